"""How a program ends, and how much of that can be seen from outside it."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from rhosigma.judgments.environment import bindings
from rhosigma.judgments.errors import Abrupt, Exit
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.store import Store, output, variables
from rhosigma.judgments.values import Loc
from rhosigma.properties.equiv.comparison import Comparison, Difference, Root

_UNASSIGNED = object()


class End(NamedTuple):
    """An answer; or an `exit`, with the value and store that it carries and the `kind` of its error."""

    value: Any
    store: Store
    exit: Exit | None = None
    kind: str = ""

    @property
    def manner(self) -> tuple[str, type | None]:
        return self.kind, type(self.exit) if isinstance(self.exit, Abrupt) else None


def compare_ends(
    comparison: Comparison,
    language: Language,
    ends: list[End],
    public: Mapping[int, str],
    caught: tuple[type, ...],
    *,
    leftovers: bool = False,
) -> Comparison:
    """Output always counts. An exit's store does if it could be `caught`, as far as a handler around could reach it.

    What an expression leaves in the `public` cells counts only with `leftovers`.
    """
    left, right = ends
    lines = output(left.store), output(right.store)
    if left.manner != right.manner:
        comparison.difference = Difference("the exit", *(type(end.exit).__name__ for end in ends))
    elif len(lines[0]) != len(lines[1]):
        comparison.difference = Difference("the number of lines", *(str(len(one)) for one in lines))
    else:
        is_caught = isinstance(left.exit, caught)
        named = list(_variables(left.store, right.store)) if is_caught or not left.exit else []
        for label, *held in named:
            if any(one is _UNASSIGNED for one in held):
                states = ["unassigned" if one is _UNASSIGNED else "assigned" for one in held]
                comparison.difference = Difference(label, *states)
                return comparison
        own = [Root("the raised value" if left.exit else "the result", left.value, right.value), *named]
        # What a command leaves in its free variables is its whole result.
        exposed = is_caught if left.exit else leftovers or language.main is not value_of
        cells = [Root(name, Loc(index), Loc(index)) for index, name in public.items() if exposed]
        printed = [Root(f"line {n}", *pair) for n, pair in enumerate(zip(*lines, strict=True), 1)]
        comparison.compare(left.store, right.store, [*own, *cells], [*printed, *([] if left.exit else own)])
        if left.exit and Exit in caught:
            comparison.doubt = "a handler cannot be read, and may tell two exits of one kind apart"
    return comparison


def _variables(*stores: Store) -> Iterator[Root]:
    tables = [dict(bindings(variables(σ))) for σ in stores]
    for name in tables[0] | tables[1]:
        held = [
            table[name] if name in table else σ.get(name, _UNASSIGNED) if type(name) is str else _UNASSIGNED
            for table, σ in zip(tables, stores, strict=True)
        ]
        yield Root(f"the variable {name}", *held)
