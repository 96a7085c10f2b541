"""The cells that a run reads and writes, and where in the program it does so."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rhosigma.judgments.store import Store, StoreView, extent
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Expressed, Loc

NEXT = -(2**62)
"""Stands for the store's size, which allocation writes if a program can tell one address from another."""
OUTPUT = NEXT + 1
"""Stands for the output, which printing writes. The numbers after it stand for the variables of σ."""
UNASSIGNED = object()
_CELLS_PER_STEP = 8


class Footprint:
    """For each location's index, an expression that reads it and one that writes it."""

    __slots__ = ("reads", "writes")

    def __init__(self, reads: dict[int, Term] | None = None, writes: dict[int, Term] | None = None) -> None:
        self.reads = reads or {}
        self.writes = writes or {}

    def __len__(self) -> int:
        return len(self.reads) + len(self.writes)

    def absorb(self, other: "Footprint") -> None:
        """Take in `other`, which is used up. The smaller goes into the larger, so deep runs stay linear."""
        if other.reads:
            self.reads = _joined(self.reads, other.reads)
        if other.writes:
            self.writes = _joined(self.writes, other.writes)

    def below(self, end: int) -> "Footprint":
        """A copy with only the locations before `end`."""
        reads, writes = ({i: at for i, at in part.items() if i < end} for part in (self.reads, self.writes))
        return Footprint(reads, writes)


def _joined(a: dict[int, Term], b: dict[int, Term]) -> dict[int, Term]:
    small, large = (a, b) if len(a) < len(b) else (b, a)
    large.update(small)
    return large


class Race(NamedTuple):
    """The footprints at `between` share location `cell`: `write` writes it, and `other` reads or writes it."""

    between: tuple[int, int]
    cell: int
    write: Term
    other: Term
    other_writes: bool


def races(footprints: Sequence[Footprint], end: float) -> Iterator[Race]:
    """Enough of the races on locations before `end` to connect all the footprints that have any."""
    if not any(footprint.writes for footprint in footprints):
        return
    largest = max(range(len(footprints)), key=lambda n: len(footprints[n]))
    touching: dict[int, list[int]] = {}
    for n, footprint in enumerate(footprints):
        for index in () if n == largest else footprint.reads.keys() | footprint.writes.keys():
            if index < end:
                touching.setdefault(index, []).append(n)
    for index, users in sorted(touching.items()):
        if index in footprints[largest].reads or index in footprints[largest].writes:
            users = sorted([*users, largest])
        writers = [n for n in users if index in footprints[n].writes]
        for writer in writers[:2]:
            for n in users:
                if n != writer:
                    yield _race(footprints, writer, n, index)


def _race(footprints: Sequence[Footprint], a: int, b: int, index: int) -> Race:
    """The first writes the cell. A write against a read says more than two writes, so it is named if there is one."""
    for writer, reader in ((a, b), (b, a)):
        if index in footprints[writer].writes and index in footprints[reader].reads:
            return Race(
                (a, b), index, footprints[writer].writes[index], footprints[reader].reads[index], False
            )
    return Race((a, b), index, footprints[min(a, b)].writes[index], footprints[max(a, b)].writes[index], True)


class Watcher:
    """Where accesses are noted just now, and how much work the whole search has done."""

    def __init__(self, place: Term, *, sees_addresses: bool) -> None:
        self.sees_addresses = sees_addresses
        self.footprint = Footprint()
        self.place = place
        self.work = 0
        self.names: dict[int, Any] = {}
        """The variable for which a number stands."""
        self._numbers: dict[Any, int] = {}

    def number(self, name: Any) -> int:
        number = self._numbers.setdefault((type(name), name), OUTPUT + 1 + len(self._numbers))
        self.names[number] = name
        return number

    def holds(self, σ: Store, cell: int) -> bool:
        return cell in self.names or cell in extent(σ)

    def contents(self, σ: Store, cell: int) -> Expressed:
        return σ.get(self.names[cell], UNASSIGNED) if cell in self.names else σ.read(Loc(cell))

    def changed(self, σ: Store, cell: int, value: Expressed) -> Store:
        if cell not in self.names:
            return σ.write(Loc(cell), value)
        return σ if value is UNASSIGNED else σ.assign(self.names[cell], value)

    def charge(self, cells: int) -> None:
        self.work += cells // _CELLS_PER_STEP


class WatchedStore(StoreView):
    """What a rule is handed in place of `store`."""

    __slots__ = ("store", "watcher")

    def __init__(self, store: Store, watcher: Watcher) -> None:
        self.store = store
        self.watcher = watcher

    def read(self, l: Loc) -> Expressed:
        self._note(self.watcher.footprint.reads, l)
        return self.store.read(l)

    def write(self, l: Loc, value: Expressed) -> "WatchedStore":
        self._note(self.watcher.footprint.writes, l)
        return WatchedStore(self.store.write(l, value), self.watcher)

    def get(self, name: str, default: Expressed = None) -> Expressed:
        self.watcher.footprint.reads[self.watcher.number(name)] = self.watcher.place
        return self.store.get(name, default)

    def assign(self, name: str, value: Expressed) -> "WatchedStore":
        self.watcher.footprint.writes[self.watcher.number(name)] = self.watcher.place
        return WatchedStore(self.store.assign(name, value), self.watcher)

    def emit(self, value: Expressed) -> "WatchedStore":
        self.watcher.footprint.writes[OUTPUT] = self.watcher.place
        return WatchedStore(self.store.emit(value), self.watcher)

    def _note(self, accesses: dict[int, Term], l: Loc) -> None:
        accesses[l.index] = self.watcher.place
        if self.watcher.sees_addresses and l.index not in extent(self.store):
            accesses[NEXT] = self.watcher.place

    def fresh(self) -> Loc:
        self.watcher.footprint.reads[NEXT] = self.watcher.place
        return self.store.fresh()

    def release(self, l: Loc) -> "WatchedStore":
        released = self.store.release(l)
        gone = NEXT, *range(l.index, extent(self.store).stop)
        self.watcher.footprint.writes.update(dict.fromkeys(gone, self.watcher.place))
        return WatchedStore(released, self.watcher)

    def _allocating(self, method: str, *arguments: Any) -> tuple[Any, "WatchedStore"]:
        if self.watcher.sees_addresses:
            self.watcher.footprint.writes[NEXT] = self.watcher.place
        where, σ = getattr(self.store, method)(*arguments)
        return where, WatchedStore(σ, self.watcher)

    def allocate(self, value: Expressed) -> tuple[Any, "WatchedStore"]:
        return self._allocating("allocate", value)

    def allocate_fill(self, count: int, value: Expressed) -> tuple[Any, "WatchedStore"]:
        allocation = self._allocating("allocate_fill", count, value)
        self.watcher.charge(count)
        return allocation

    def allocate_row(self, values: Any) -> tuple[Any, "WatchedStore"]:
        return self._allocating("allocate_row", values)

    def allocate_each(self, values: Any) -> tuple[Any, "WatchedStore"]:
        return self._allocating("allocate_each", values)
