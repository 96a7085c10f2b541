"""σ: a persistent map from locations, which are handed out in order; with the output, and variables kept by name."""

from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import Any

from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.errors import AnyStore, LimitReached, ProgramError
from rhosigma.judgments.limits import MAX_CELLS
from rhosigma.judgments.nodes import Seq, seq
from rhosigma.judgments.values import Expressed, Loc
from rhosigma.judgments.vector import EMPTY_VECTOR


class Store(AnyStore):
    """Every method that changes a cell gives a new store and leaves this one as it was.

    It holds the locations from `_first` up to `_next`, which may not pass `_end`.
    `_rest` is the output, as nested pairs from the last line back, and the variables.
    """

    __slots__ = ("_cells", "_end", "_first", "_next", "_rest")

    def __init__(
        self, cells: Any, first: int, next_: int, end: int, rest: tuple[Any, Env] = (None, EMPTY_ENV)
    ) -> None:
        self._cells = cells
        self._first = first
        self._next = next_
        self._end = end
        self._rest = rest

    def read(self, l: Loc) -> Expressed:
        """σ(l)"""
        if self._first <= l.index < self._next:
            return self._cells[l.index - self._first]
        raise ProgramError("dangling-location", index=l.index)

    def write(self, l: Loc, value: Expressed) -> "Store":
        """[l = value]σ, where `l` is in the store or is `fresh()`."""
        if self._first <= l.index < self._next:
            return Store(
                self._cells.set(l.index - self._first, value), self._first, self._next, self._end, self._rest
            )
        if l.index == self._next:
            return self.allocate(value)[1]
        raise ProgramError("dangling-location", index=l.index)

    def fresh(self) -> Loc:
        """The location that the next allocation takes: the highest so far, plus one."""
        return Loc(self._next)

    def allocate(self, value: Expressed) -> tuple[Loc, "Store"]:
        """A new location, and the store in which it holds `value`."""
        if self._next >= self._end:
            raise self._full()
        return Loc(self._next), Store(
            self._cells.append(value), self._first, self._next + 1, self._end, self._rest
        )

    def allocate_fill(self, count: int, value: Expressed) -> tuple[Loc, "Store"]:
        """The first of `count` new neighbours that all hold `value`, and the store with them."""
        if count < 0:
            raise ProgramError("bad-index", index=count)
        if self._next + count > self._end:
            raise self._full()
        return self._extended(repeat(value, count), count)

    def allocate_row(self, values: Seq[Expressed]) -> tuple[Loc, "Store"]:
        """The first of the new neighbours that hold `values`, and the store with them."""
        row = list(values)
        if self._next + len(row) > self._end:
            raise self._full()
        return self._extended(row, len(row))

    def allocate_each(self, values: Seq[Expressed]) -> tuple[Seq[Loc], "Store"]:
        """A new location for each of `values`, and the store with them."""
        _, σ = self.allocate_row(values)
        return seq(map(Loc, range(self._next, σ._next))), σ

    def release(self, l: Loc) -> "Store":
        """The store without `l` and every later location, as when a stack frame is popped."""
        self.read(l)
        return Store(self._cells[: l.index - self._first], self._first, l.index, self._end, self._rest)

    def emit(self, value: Expressed) -> "Store":
        """The store with one more line of output, which shows `value`."""
        lines, named = self._rest
        return Store(self._cells, self._first, self._next, self._end, ((value, lines), named))

    def get(self, name: str, default: Expressed = None) -> Expressed:
        """σ(name), or `default` if that variable was never assigned."""
        named = self._rest[1]
        return named.lookup(name) if named.has(name) else default

    def assign(self, name: str, value: Expressed) -> "Store":
        """σ[name ↦ value]"""
        lines, named = self._rest
        return Store(self._cells, self._first, self._next, self._end, (lines, named.bind(name, value)))

    def _extended(self, values: Iterable[Expressed], count: int) -> tuple[Loc, "Store"]:
        return Loc(self._next), Store(
            self._cells.extend(values), self._first, self._next + count, self._end, self._rest
        )

    def _full(self) -> Exception:
        if self._end < MAX_CELLS:
            return ProgramError("out-of-memory", capacity=self._end)
        return LimitReached("size", f"the store has more than {MAX_CELLS:,} cells")

    def __repr__(self) -> str:
        return f"Store({self._first}..{self._next - 1})"


class StoreView(AnyStore):
    """The base of whatever is handed to a rule in place of a store, and has its methods."""

    __slots__ = ()

    def arrive(self) -> None:
        """Note that this is now the last store to have come to a rule, though by no premise."""


def new_store(values: Iterable[Expressed] = (), first: int = 0) -> Store:
    """A store that holds `values` from location `first` on."""
    held = EMPTY_VECTOR.extend(values)
    return Store(held, first, first + len(held), MAX_CELLS)


def with_memory(σ: Store, memory: int) -> Store:
    """σ, with room for only `memory` more locations."""
    return Store(σ._cells, σ._first, σ._next, min(σ._next + memory, MAX_CELLS), σ._rest)


def extent(σ: Store) -> range:
    """The indices of σ's locations. This and `cells` are for tools, not for rules."""
    return range(σ._first, σ._next)


def cells(σ: Store) -> Iterator[tuple[int, Expressed]]:
    return enumerate(σ._cells, σ._first)


def output(σ: Store, since: Store | None = None) -> list[Expressed]:
    """The values that have been emitted, from the first; or `since` a store from which σ was made."""
    values, lines, older = [], σ._rest[0], since and since._rest[0]
    while lines and lines is not older:
        value, lines = lines
        values.append(value)
    return values[::-1]


def printed(σ: Store) -> tuple[Expressed, Any] | None:
    """The last value emitted and, in the same way, those before it. Stores share what they have in common."""
    return σ._rest[0]  # type: ignore[no-any-return]


def variables(σ: Store) -> Env:
    return σ._rest[1]
