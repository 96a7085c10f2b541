"""What a form needs and gives."""

from dataclasses import dataclass
from typing import Any

from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Expressed
from rhosigma.properties.search.grammar.shapes import Shape
from rhosigma.properties.search.infer.harness import Sort


@dataclass(frozen=True, eq=False)
class Sample:
    """A closed term and its value. In the value, a function's body is a `Given`."""

    term: Term
    value: Expressed
    sort: Sort
    size: int


@dataclass(frozen=True, eq=False)
class Signature:
    """A shape, perhaps with a primitive's name as its `head`, and how to fill it so that it runs.

    The operands are the slots that take a term, and the `uses`: names that must be bound already.
    `example` has a `Sample` for each operand, and what is written in every other slot.
    """

    shape: Shape
    head: str | None
    example: tuple[Any, ...]
    uses: tuple[int, ...]
    accepts: dict[int, tuple[Sort, ...] | None]  # for each operand; None if it takes anything
    passed: tuple[int, ...] = ()  # operands whose value becomes the form's own
    delayed: tuple[int, ...] = ()  # operands that did not run
    results: tuple[Sort, ...] = ()  # empty if it was never seen to give a value
    writes: bool = False
    rules: frozenset[str] = frozenset()

    def written(self, chosen: dict[int, Any]) -> Term:
        """The example, with the `chosen` slots changed. A name must be chosen for each of the `uses`."""
        values = [chosen.get(index, value) for index, value in enumerate(self.example)]
        terms = [value.term if isinstance(value, Sample) else value for value in values]
        return self.shape.build([term.__copy__() if isinstance(term, Term) else term for term in terms])

    def takes(self, index: int, sort: Sort) -> bool:
        accepted = self.accepts[index]
        return accepted is None or sort in accepted
