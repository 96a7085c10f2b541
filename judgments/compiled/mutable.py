"""The store as one list that changes in place, for a language whose rules never go back to an older one."""

from collections.abc import Iterable
from typing import Any

from rhosigma.judgments.environment import _holding, _stored
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.nodes import Seq, seq
from rhosigma.judgments.store import Store
from rhosigma.judgments.values import Expressed, Loc
from rhosigma.judgments.vector import vector_of


class MutableStore(Store):
    """Only the output is still persistent, since an error must not show what its own rule emitted.

    While there is a `tape`, a rule is doing again what fused code did for it: each method does nothing, and takes its
    result from the end of the tape.
    """

    __slots__ = ("named", "tape")
    named: dict[Any, Expressed]
    tape: list[Any]

    def __init__(self, σ: Store, lines: Any) -> None:
        self._first, self._end, self._rest = σ._first, σ._end, (lines, σ._rest[1])
        if isinstance(σ, MutableStore):
            self._cells, self.named, self.tape = σ._cells, σ.named, σ.tape
        else:
            self._cells = list(σ._cells)
            self.named = dict(σ._rest[1]._map.items())
            self.tape = []

    @property
    def _next(self) -> int:  # type: ignore[override]
        return self._first + len(self._cells)

    def frozen(self) -> Store:
        rest = self._rest[0], _holding(self.named)
        return Store(vector_of(self._cells), self._first, self._next, self._end, rest)

    def read(self, l: Loc) -> Expressed:
        return self.tape.pop() if self.tape else Store.read(self, l)

    def write(self, l: Loc, value: Expressed) -> Store:
        if self.tape:
            self.tape.pop()
        elif self._first <= l.index < self._next:
            self._cells[l.index - self._first] = value
        elif l.index == self._next:
            self.allocate(value)
        else:
            raise ProgramError("dangling-location", index=l.index)
        return self

    def fresh(self) -> Loc:
        return self.tape.pop() if self.tape else Loc(self._next)

    def allocate(self, value: Expressed) -> tuple[Loc, Store]:
        return self._extended((value,), 1)

    def allocate_fill(self, count: int, value: Expressed) -> tuple[Loc, Store]:
        return (self.tape.pop(), self) if self.tape else super().allocate_fill(count, value)

    def allocate_row(self, values: Seq[Expressed]) -> tuple[Loc, Store]:
        row: Any = list(values)  # first, since an iterator may read the store
        return (self.tape.pop(), self) if self.tape else super().allocate_row(row)

    def allocate_each(self, values: Seq[Expressed]) -> tuple[Seq[Loc], Store]:
        row: Any = list(values)
        start = self.allocate_row(row)[0].index
        return seq(map(Loc, range(start, start + len(row)))), self

    def emit(self, value: Expressed) -> Store:
        if self.tape:
            self.tape.pop()
            return self
        return MutableStore(self, (value, self._rest[0]))

    def get(self, name: str, default: Expressed = None) -> Expressed:
        return self.tape.pop() if self.tape else self.named.get(_stored(name), default)

    def assign(self, name: str, value: Expressed) -> Store:
        if self.tape:
            self.tape.pop()
        else:
            self.named[_stored(name)] = value
        return self

    def _extended(self, values: Iterable[Expressed], count: int) -> tuple[Loc, Store]:
        if self.tape:
            return self.tape.pop(), self
        start = self._next
        if start + count > self._end:
            raise self._full()
        self._cells.extend(values)
        return Loc(start), self
