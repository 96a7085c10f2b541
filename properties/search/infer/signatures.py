"""What a form needs and gives."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Expressed
from rhosigma.properties.search.grammar.shapes import Shape, Slot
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

    @cached_property
    def terms(self) -> list[int]:
        """The operands that are no names."""
        return [index for index in self.accepts if index not in self.uses]

    @cached_property
    def atoms(self) -> list[tuple[int, Slot]]:
        """The slots that take no term."""
        return [(index, slot) for index, slot in enumerate(self.shape.slots) if slot.role != "term"]

    @cached_property
    def binds(self) -> bool:
        return len(self.shape.having("name")) > len(self.uses)

    def written(self, chosen: dict[int, Any], *, copies: bool = True) -> Term:
        """The example, with the `chosen` slots changed. A name must be chosen for each of the `uses`.

        Unless it `copies`, the chosen terms must stand nowhere else.
        """
        values = []
        for index, value in enumerate(self.example):
            if copies or index not in chosen:
                value = chosen.get(index, value)
                value = value.term if type(value) is Sample else value
                values.append(value.__copy__() if isinstance(value, Term) else value)
            else:
                values.append(chosen[index])
        return self.shape.build(values)

    def takes(self, index: int, sort: Sort) -> bool:
        accepted = self.accepts[index]
        return accepted is None or sort in accepted
