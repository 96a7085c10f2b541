"""The store that the threads share.

Where no program can tell one address from another, each allocation is a row, named after the thread that makes it.
Then the order of allocations changes nothing, and rows that nothing names are dropped, so that more states are equal.
"""

from itertools import count
from typing import Any

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.limits import MAX_CELLS
from rhosigma.judgments.store import Store, extent
from rhosigma.judgments.values import Loc
from rhosigma.properties.orders.execute.exits import raised
from rhosigma.properties.orders.interleave.interning import Interned, Interner, Rows
from rhosigma.properties.orders.interleave.replay import ALLOCATIONS, Operation


class Heap:
    """σ, and beside it the rows, unless `names` is None. It changes in place during a turn."""

    __slots__ = ("_intern", "_key", "_names", "_numbers", "_size", "rows", "σ")

    def __init__(self, σ: Store, names: Rows | None, intern: Interner) -> None:
        self.σ = σ
        self.rows: dict[int, tuple[Interned, ...]] = {}
        self._names = names
        self._intern = intern
        self._key: Interned | None = None
        self._numbers: dict[Any, Any] = {}
        self._size = 0

    def copy(self) -> "Heap":
        twin = Heap(self.σ, self._names, self._intern)
        twin.rows, twin._key, twin._size = self.rows.copy(), self._key, self._size
        return twin

    def __len__(self) -> int:
        return self._size + len(extent(self.σ))

    def do(self, operation: Operation, thread: Any) -> Interned:
        """Its result, or the error with which it fails."""
        name, arguments, names = operation.name, operation.arguments, self._names
        if names and name in ("read", "write") and names.base <= (index := arguments[0].value) < names.end:
            start = index if index in self.rows else names.start(index)
            row = self.rows[start]
            offset: int = index - start
            if name == "read":
                return row[offset]
            self.rows[start] = (*row[:offset], arguments[1], *row[offset + 1 :])
            return self._intern(None)
        try:
            if names and name in ALLOCATIONS:
                return self._allocate(self._contents(operation), names, thread)
            return self._intern(self._in_store(name, [argument.value for argument in arguments]))
        except ProgramError as error:
            return self._intern(raised(error))

    def _contents(self, operation: Operation) -> tuple[Interned, ...]:
        if operation.name == "allocate":
            return operation.arguments
        if operation.name == "allocate_row":
            return tuple(map(self._intern, operation.arguments[0].value))
        length: int = operation.arguments[0].value
        if not 0 <= length <= MAX_CELLS - len(self):
            self.σ.allocate_fill(length if length < 0 else MAX_CELLS + len(self), None)  # it fails
        return operation.arguments[1:] * length

    def _allocate(self, row: tuple[Interned, ...], names: Rows, thread: Any) -> Interned:
        numbers = self._numbers.get((thread, len(row))) or self._numbers.setdefault(
            (thread, len(row)), count()
        )
        while (l := names.named(thread, len(row), next(numbers))).index in self.rows:
            pass
        self.rows[l.index] = row
        self._size += len(row)
        return self._intern(l)

    def _in_store(self, name: str, arguments: list[Any]) -> Any:
        if name == "snapshot":
            return self.σ
        if name in ("read", "write", "release"):
            arguments[0] = Loc(arguments[0])
        result = arguments[0] if name == "restore" else getattr(self.σ, name)(*arguments)
        if name in ("read", "get", "fresh"):
            return result
        result, self.σ = result if name in ALLOCATIONS else (None, result)
        self._key = None
        return result

    def key(self, roots: list[frozenset[int]]) -> Any:
        """Drop the rows that neither `roots` nor σ reach, and give what equal heaps share."""
        rows = self.rows
        self._key = self._key or self._intern(self.σ)
        live = set(self._key.rows).union(*roots)
        todo = list(live)
        for start in todo:
            for cell in rows[start]:
                if not live.issuperset(cell.rows):
                    todo += cell.rows - live
                    live |= cell.rows
        if len(live) < len(rows):
            self.rows = rows = {start: rows[start] for start in live}
            self._size = sum(map(len, rows.values()))
        return self._key, frozenset(rows.items())

    def store(self) -> Store:
        """All of it as one store. The cells between the rows mean nothing."""
        σ = self.σ
        for start, row in sorted(self.rows.items()):
            σ = σ.allocate_fill(start - extent(σ).stop, 0)[1]
            σ = σ.allocate_row([cell.value for cell in row])[1]  # type: ignore[arg-type]
        return σ
