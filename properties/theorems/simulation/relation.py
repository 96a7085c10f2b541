"""What a simulation relates: two languages, their terms, and their values."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.judgment import Prepare
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, walk
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.objects import annotations
from rhosigma.judgments.tracing.paths import Concluded, Expr, Path, Trace, Untraceable
from rhosigma.judgments.tracing.tracer import Instance, explore
from rhosigma.judgments.values import Value
from rhosigma.properties.theorems.simulation.translation import Hole, Translation


class Clause(NamedTuple):
    """A `left` and a `right` are related if the author's function ends, and all that it gives holds."""

    left: type[Node]
    right: type[Node]
    trace: Trace
    words: str

    def ways(self) -> list[tuple[Path, tuple[Expr, ...]]]:
        """Each path that ends, with what it gives: a `tuple` of two related parts, or a condition."""
        return [(path, path.end.value.args) for path in self.trace.paths if isinstance(path.end, Concluded)]


def _given(function: Callable[..., Any], left: Any, right: Any, σ: Store) -> tuple[Any, Store]:
    return tuple(function(left, right)), σ


def clause_of(function: Callable[..., Any]) -> Clause:
    """The function is read as a rule is, on a value of each class."""
    names = list(inspect.signature(function).parameters) if inspect.isfunction(function) else []
    kinds: list[Any] = [annotations(function).get(name) for name in names]
    title = getattr(function, "__name__", repr(function))
    if len(kinds) != 2 or not all(isinstance(x, type) and issubclass(x, Value) for x in kinds):
        raise DefinitionError(
            f"{title} must take two values and name their classes, as in (p: Pair, c: Cells)"
        )

    def build(prepare: Prepare) -> Callable[..., Any]:
        return lambda *given: prepare(_given)(function, *given)

    try:
        traced = explore(build, [*zip(names, map(Instance, kinds), strict=True), ("", Store)])
    except Untraceable as refused:
        raise DefinitionError(f"{title} cannot be read: {refused}") from None
    clause = Clause(kinds[0], kinds[1], traced, " ".join((function.__doc__ or "").split()))
    ways = clause.ways()
    if not ways or not traced.complete or any(path.end.value.op != "tuple" for path, _ in ways):  # type: ignore[union-attr]
        raise DefinitionError(
            f"{title} must give a fixed number of things: pairs of related parts, and conditions"
        )
    if any(item.op == "tuple" and len(item.args) != 2 for _, items in ways for item in items):
        raise DefinitionError(f"{title} gives a tuple that is not a pair of related parts")
    return clause


@dataclass(frozen=True)
class Relation:
    """Values of a class that has no clause are related part by part.

    No program has the names, literals and forms that are `excluded`. `consumed` has forms, each with an operand whose
    cells its result takes over.
    """

    left: Language
    right: Language
    translation: Translation
    clauses: tuple[Clause, ...]
    excluded: tuple[str | type, ...]
    consumed: tuple[tuple[type[Node], str], ...]

    @property
    def names(self) -> list[str]:
        return [one for one in self.excluded if isinstance(one, str)]

    @property
    def classes(self) -> list[type]:
        return [one for one in self.excluded if isinstance(one, type)]

    @property
    def is_equality(self) -> bool:
        """Do both sides run the same programs by the same rules?"""
        translation = self.translation
        same_terms = not translation.rows and isinstance(translation.start, Hole)
        return self.left is self.right and same_terms and not self.clauses

    def takes(self, program: Term) -> bool:
        return not any(type(x) in self.classes or (type(x) is str and x in self.names) for x in walk(program))
