"""σ where a size or an index may be unknown: a list of rows, one for each allocation."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.limits import MAX_CELLS
from rhosigma.judgments.maps import put
from rhosigma.judgments.nodes import Seq, seq
from rhosigma.judgments.store import Store, cells, extent
from rhosigma.judgments.values import Expressed, Loc
from rhosigma.judgments.vector import EMPTY_VECTOR
from rhosigma.properties.equiv.paths import NeedsValues, Path
from rhosigma.properties.equiv.symbols import Symbol, equality, fixed, number, sample_of, sum_of

Outset: TypeAlias = Callable[[Any, Expressed], Expressed]
_NO_CELLS: Mapping[int, Expressed] = {}
_MOST_CANDIDATES = 500


class _Row(NamedTuple):
    """A cell holds the latest of `writes` that hit it, or else what `known` has for it, or else `fill`.

    `writes` links (offset, value) pairs from the latest back to the first whose offset was unknown.
    """

    start: Any
    length: Any
    fill: Expressed
    known: Mapping[int, Expressed] = _NO_CELLS
    writes: Any = None


class SymbolicStore(Store):
    """Has the methods of `Store`, and of its state only `_rest`.

    The variables there are those that the run has assigned. `outset` gives what any other held, or else a default.
    """

    __slots__ = ("_following", "_outset", "_path", "_rows")

    def __init__(self, path: Path, outset: Outset, rows: Any, following: Any, rest: tuple[Any, Env]) -> None:
        self._path = path
        self._outset = outset
        self._rows = rows
        self._following = following
        self._rest = rest

    @staticmethod
    def holding(path: Path, σ: Store, outset: Outset) -> "SymbolicStore":
        rows = EMPTY_VECTOR.extend(_Row(i, 1, v) for i, v in cells(σ))
        return SymbolicStore(path, outset, rows, extent(σ).stop, (None, EMPTY_ENV))

    def _with(self, rows: Any, following: Any, rest: tuple[Any, Env] | None = None) -> "SymbolicStore":
        return SymbolicStore(self._path, self._outset, rows, following, rest or self._rest)

    def emit(self, value: Expressed) -> Store:
        return self._with(self._rows, self._following, ((value, self._rest[0]), self._rest[1]))

    def get(self, name: str, default: Expressed = None) -> Expressed:
        return self._rest[1].lookup(name) if self._rest[1].has(name) else self._outset(name, default)

    def assign(self, name: str, value: Expressed) -> Store:
        return self._with(self._rows, self._following, (self._rest[0], self._rest[1].bind(name, value)))

    def cell(self, l: Loc) -> tuple[int, int]:
        """A name for `l` that is no other location's, for any input on the path."""
        position, offset = self._find(l)
        return position, fixed(offset)

    def _find(self, l: Loc) -> tuple[int, Any]:
        """The sample says which row to ask about, and the comparisons make sure of it for the whole path."""
        rows, index = self._rows, _index(l)
        if len(rows) and sample_of(rows[0].start) <= sample_of(index) < sample_of(self._following):
            position = bisect_right(rows, sample_of(index), key=lambda row: sample_of(row.start)) - 1
            offset = index - rows[position].start
            if 0 <= offset < rows[position].length:
                return position, offset
        elif not len(rows) or index < rows[0].start or index >= self._following:
            raise ProgramError("dangling-location", index=index)
        raise AssertionError("the rows of a store have a gap between them")

    def read(self, l: Loc) -> Expressed:
        position, offset = self._find(l)
        row = self._rows[position]
        if type(offset) is Symbol and len(row.known) > _MOST_CANDIDATES:
            offset = fixed(offset)
        if row.writes is None and type(offset) is not Symbol:
            return row.known.get(offset, row.fill)
        *candidates, (_, value) = _candidates(row, offset)
        if not all(type(sample_of(held)) is int for held in (value, *(held for _, held in candidates))):
            return next((held for at, held in candidates if at == offset), value)
        for at, held in reversed(candidates):  # integers need no branch
            hit = sample_of(at) == sample_of(offset)
            total = self._path.algebra.either(equality(at, offset), sum_of(held), sum_of(value))
            value = number(self._path, total, sample_of(held if hit else value))
        return value

    def write(self, l: Loc, value: Expressed) -> Store:
        if sample_of(_index(l)) == sample_of(self._following) and l.index == self._following:
            return self.allocate(value)[1]
        if sample_of(l.index) > sample_of(self._following) and l.index > self._following:
            raise ProgramError("dangling-location", index=l.index)
        position, offset = self._find(l)
        row = self._rows[position]
        if row.writes is None and type(offset) is not Symbol:
            row = row._replace(known=put(row.known, offset, value))
        else:
            row = row._replace(writes=((offset, value), row.writes))
        return self._with(self._rows.set(position, row), self._following)

    def fresh(self) -> Loc:
        return Loc(self._following)

    def allocate(self, value: Expressed) -> tuple[Loc, Store]:
        return self._with_row(_Row(self._following, 1, value))

    def allocate_fill(self, count: int, value: Expressed) -> tuple[Loc, Store]:
        if type(sample_of(count)) is not int:
            raise TypeError("a size must be an integer")
        if count < 0:
            raise ProgramError("bad-index", index=count)
        return self._with_row(_Row(self._following, count, value))

    def allocate_row(self, values: Seq[Expressed]) -> tuple[Loc, Store]:
        row = list(values)
        known = dict(enumerate(row[:-1]))
        return self._with_row(_Row(self._following, len(row), row[-1] if row else None, known))

    def allocate_each(self, values: Seq[Expressed]) -> tuple[Seq[Loc], Store]:
        start, σ = self.allocate_row(values)
        return seq(map(start.plus, range(len(values)))), σ

    def release(self, l: Loc) -> Store:
        position, offset = self._find(l)
        shortened = self._rows.set(position, self._rows[position]._replace(length=offset))
        return self._with(shortened[: position + 1], l.index)

    def _with_row(self, row: _Row) -> tuple[Loc, Store]:
        following = row.start + row.length
        if any(type(size) is int and size > MAX_CELLS for size in (following, row.length)):
            raise LimitReached("size", f"the store has more than {MAX_CELLS:,} cells")
        return Loc(row.start), self._with(self._rows.append(row), following)


def _index(l: Loc) -> Any:
    if not isinstance(l, Loc) or type(sample_of(l.index)) is not int:
        raise NeedsValues("a rule uses the store at something that is not a location")
    return l.index


def _candidates(row: _Row, offset: Any) -> Iterator[tuple[Any, Expressed]]:
    """The offsets that `offset` could be and their values, the latest first. The last stands if no other does."""
    link = row.writes
    while link:
        (at, value), link = link
        distance = equality(at, offset).about
        if distance.multiples or not distance.constant:
            yield at, value
            if not distance.multiples:
                return
    if type(offset) is Symbol:
        yield from sorted(row.known.items(), key=lambda cell: cell[0])
        yield offset, row.fill
    else:
        yield offset, row.known.get(offset, row.fill)
