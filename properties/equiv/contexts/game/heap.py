"""One program's σ in the game: rows of its own, and cells that it shares with the context."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from rhosigma.judgments.environment import EMPTY_ENV
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.store import Store
from rhosigma.judgments.values import Expressed, Loc
from rhosigma.properties.equiv.contexts.game.knowledge import STRIDE
from rhosigma.properties.equiv.paths import Interruption, NeedsValues
from rhosigma.properties.equiv.symbols import fixed

if TYPE_CHECKING:
    from rhosigma.properties.equiv.contexts.game.opponent import Opponent

_LONGEST_ROW = 2000


class Changes(Interruption):
    """The rows from `site` were taken for constants, and one of them is written, shared or compared. Or the like."""

    def __init__(self, site: Any) -> None:
        self.site = site


class Row(NamedTuple):
    """The cells of one allocation, and where in the program that was. A predefined one has no `site`.

    `stint` says in which stretch of a rule between two premises it was.
    """

    cells: tuple[Any, ...]
    site: Any
    constant: bool = False
    stint: int = 0

    def check_variable(self) -> None:
        if self.constant and self.site is None:
            raise NeedsValues("a predefined name that was taken to keep its value may be assigned")
        if self.constant:
            raise Changes(self.site)


class Heap(Store):
    """`written` has what this turn has put in shared cells. Any other holds whatever the context has put there."""

    __slots__ = ("opponent", "rows", "side", "written")

    def __init__(
        self, opponent: "Opponent", side: int, rows: dict[int, Row], written: Any = None, rest: Any = None
    ) -> None:
        self.opponent = opponent
        self.side = side
        self.rows = rows
        self.written: dict[int, Any] = written or {}
        self._rest = rest or (None, EMPTY_ENV)

    def settled(self) -> "Heap":
        """For the next turn: with no output, and with the shared cells given back to the context."""
        return Heap(self.opponent, self.side, self.rows)

    def place(self, l: Any) -> tuple[int, int]:
        """Its row, which is below 0 if it is shared, and its offset."""
        row, offset = divmod(fixed(self.opponent.location(l).index), STRIDE)
        row = self.opponent.known.leaked.get((self.side, row), row)
        if row >= 0 and not (row in self.rows and offset < max(1, len(self.rows[row].cells))):
            raise NeedsValues("a rule uses a location outside the cells that were allocated with it")
        return row, offset

    def read(self, l: Loc) -> Expressed:
        row, offset = self.place(l)
        if row >= 0:
            return self.rows[row].cells[offset]
        return self.shared(self.opponent.cell(row * STRIDE + offset))

    def shared(self, cell: int) -> Expressed:
        return self.written[cell] if cell in self.written else self.opponent.content(cell)

    def write(self, l: Loc, value: Expressed) -> "Heap":
        if type(l) is Loc and type(l.index) is int and l.index == self.fresh().index:
            return self.allocate(value)[1]
        row, offset = self.place(l)
        if row < 0:
            written = {**self.written, self.opponent.cell(row * STRIDE + offset): value}
            return Heap(self.opponent, self.side, self.rows, written, self._rest)
        old = self.rows[row]
        old.check_variable()
        return self._with({row: Row((*old.cells[:offset], value, *old.cells[offset + 1 :]), old.site)})

    def fresh(self) -> Loc:
        if self._is_adjoining():
            return Loc((len(self.rows) - 1) * STRIDE + len(self.rows[len(self.rows) - 1].cells))
        return Loc(len(self.rows) * STRIDE)

    def allocate(self, value: Expressed, ordinal: int = 0) -> tuple[Loc, "Heap"]:
        return self._allocated([(value,)], ordinal)

    def allocate_fill(self, count: int, value: Expressed) -> tuple[Loc, "Heap"]:
        count = self.opponent.settle(count)
        if count < 0:
            raise ProgramError("bad-index", index=count)
        if (count := fixed(count)) > _LONGEST_ROW:
            raise NeedsValues(f"an array of more than {_LONGEST_ROW:,} cells is not followed")
        return self._allocated([(value,) * count])

    def allocate_row(self, values: Seq[Expressed]) -> tuple[Loc, "Heap"]:
        cells = tuple(self.opponent.settle(values))
        return self._allocated([(one,) for one in cells] if self.opponent.is_spreading() else [cells])

    def emit(self, value: Expressed) -> "Heap":
        return Heap(self.opponent, self.side, self.rows, self.written, ((value, self._rest[0]), EMPTY_ENV))

    def _is_adjoining(self) -> bool:
        """A rule that makes a block may allocate its cells one after another."""
        opponent = self.opponent
        if opponent.running[0] not in opponent.setting.powers.adjoining or not self.rows:
            return False
        return self.rows[len(self.rows) - 1].stint == opponent.stint

    def _allocated(self, rows: Iterable[tuple[Any, ...]], first: int = 0) -> tuple[Loc, "Heap"]:
        if self._is_adjoining():
            last = self.rows[len(self.rows) - 1]
            longer = last._replace(cells=sum(rows, last.cells))
            return self.fresh(), self._with({len(self.rows) - 1: longer})
        site, stint = (self.side, self.opponent.site()), self.opponent.stint
        return self.fresh(), self._with(
            {len(self.rows) + n: Row(cells, (*site, first + n), stint=stint) for n, cells in enumerate(rows)}
        )

    def _with(self, rows: dict[int, Row]) -> "Heap":
        return Heap(self.opponent, self.side, self.rows | rows, self.written, self._rest)
