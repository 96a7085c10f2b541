"""A store that is kept as a value of one's own, such as a list."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, NoReturn

from rhosigma.judgments.errors import DefinitionError, LimitReached
from rhosigma.judgments.evaluation import evaluate
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Node
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, cells, new_store
from rhosigma.judgments.values import Expressed, Loc
from rhosigma.semantics.syntax.sexp import SExpressionSyntax


@dataclass(frozen=True, eq=False)
class Representation:
    """`write(kept, address, value)` builds on the `empty` store. The two that recurse are judgments, with `rules`.

    `lookup(kept, address, σ)` reads a cell, and `highest(kept, 0, σ)` gives the address before the next one.
    They ignore σ. `name` is what to call such a store, as in "a list".
    """

    name: str
    _: KW_ONLY
    empty: Node
    write: Callable[[Any, int, Expressed], Node]
    lookup: Judgment
    highest: Judgment
    rules: Sequence[Rule]

    def __post_init__(self) -> None:
        for is_right, words in (
            (isinstance(self.empty, Node), "empty= takes a value of a class of yours"),
            (_takes_three(self.write), "write= takes a function of the store, an address and a value"),
            (isinstance(self.lookup, Judgment), "lookup= takes a Judgment"),
            (
                isinstance(self.highest, Judgment) and self.highest is not self.lookup,
                "highest= takes another Judgment",
            ),
            (isinstance(self.rules, list | tuple), "rules= takes a list of rules"),
        ):
            if not is_right:
                raise DefinitionError(f"representation {self.name!r}: {words}")

    @cached_property
    def functions(self) -> Language:
        return Language(self.name, SExpressionSyntax({}), tuple(self.rules))

    def holding(self, σ: Store) -> Store:
        """The cells of σ, kept in this way."""
        kept = self.empty
        for address, value in cells(σ):
            kept = self.write(kept, address, value)
        return _Represented(self, kept, σ._rest)


def _takes_three(function: Any) -> bool:
    try:
        inspect.signature(function).bind(*range(3))
    except (TypeError, ValueError):
        return False
    return True


USES = ("read", "write", "fresh", "allocate")
"""All that a rule may do with such a store."""


class _Represented(Store):
    __slots__ = ("_how", "_kept")

    def __init__(self, how: Representation, kept: Node, rest: Any) -> None:
        super().__init__((), 1, 1, 1, rest)
        self._how, self._kept = how, kept

    def read(self, l: Loc) -> Expressed:
        return self._ask(self._how.lookup, l.index)

    def write(self, l: Loc, value: Expressed) -> Store:
        return _Represented(self._how, self._how.write(self._kept, l.index, value), self._rest)

    def fresh(self) -> Loc:
        return Loc(self._ask(self._how.highest, 0) + 1)

    def allocate(self, value: Expressed) -> tuple[Loc, Store]:
        l = self.fresh()
        return l, self.write(l, value)

    def _lacking(self, *_: Any, **named: Any) -> NoReturn:
        """Such a run says nothing about the representation."""
        raise LimitReached("size", f"{self._how.name} has only {', '.join(USES)}")

    allocate_fill = allocate_row = release = emit = assign = _lacking

    def _ask(self, judgment: Judgment, address: int) -> Any:
        functions = self._how.functions
        return evaluate(
            functions, (judgment, self._kept, address, new_store()), Limits(), functions.functions
        )[0]
