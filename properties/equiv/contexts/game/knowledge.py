"""What the context supplies, and what has been settled about it so far."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, NoReturn

from rhosigma.judgments.environment import Env
from rhosigma.judgments.nodes import Unknown
from rhosigma.judgments.terms import Term
from rhosigma.properties.equiv.paths import NeedsValues

STRIDE = 1 << 24
"""A location's index is its row times this, plus its offset. The rows that the context shares are below 0."""
PARAMETER = "□"
"""How the parameters of the context's functions begin, which no name in a program does."""
OWN = "own"
"""The role of a shared row that is a free variable, or that the programs allocated. No two such rows are one."""


def _opaque(*_: object) -> NoReturn:
    raise NeedsValues("a rule does something with a value from the context that is not followed")


class Supplied(Unknown):
    """A value from the context, the same for both programs. It is settled only as far as a rule looks at it."""

    __slots__ = ("_settle", "number")

    def __init__(self, number: int, settle: Callable[[Any], Any]) -> None:
        self.number = number
        self._settle = settle

    def __bool__(self) -> bool:
        return bool(self._settle(self))

    __eq__ = __hash__ = __repr__ = _compare_inside_node = _opaque  # type: ignore[assignment]


class Labels(Unknown):
    """The list of the names in an `Open` table."""

    __slots__ = ("number",)

    def __init__(self, number: int) -> None:
        self.number = number

    __bool__ = __eq__ = __hash__ = __repr__ = _compare_inside_node = _opaque  # type: ignore[assignment]


class Open(Env):
    """A table from the context. Whether it has a name is settled when a rule asks."""

    __slots__ = ("number",)

    def __init__(self, number: int) -> None:
        self.number = number

    _map = property(_opaque)


class Turnover(Term):
    """The body of one of the context's functions or thunks. To run it is to give the context a turn."""

    number: int


class Other:
    """Stands for every class of values that the rules are not seen to make."""


class Route(NamedTuple):
    """How the context comes by something: from a `root`, by `steps`, each a value and the part of it to take.

    A root is `("result", turn)`, `("argument", turn, n)`, `("content", turn, cell)`, `("made", number)` or
    `("reference", name)` for a value, and `("parameter", turn, n)` or `("variable", name)` for a variable's location.
    """

    root: tuple[Any, ...]
    steps: tuple[tuple[Any, Any], ...] = ()

    def then(self, owner: Any, step: Any) -> "Route":
        return Route(self.root, (*self.steps, (owner, step)))


class Home(NamedTuple):
    """The route to a shared row: to a `block`, or else to the one cell at `offset`."""

    route: Route
    block: Any = None
    offset: int = 0


class Held(NamedTuple):
    """A structure with the shared `rows`, which the context has had since `turn` and may pass again."""

    value: Any
    rows: frozenset[int]
    route: Route
    turn: int


@dataclass
class Knowledge:
    """Supplied values, open tables and shared rows are known by a number, from `count`.

    A supplied value has its possible `classes`, and a value in `values` once it is settled. `entries` has None for a
    name that a table lacks. `leaked` gives the shared row that a side's private row has become. Rows with different
    `roles` are different. The rest only serves to write a play as a context.
    """

    turn: int = -1
    count: int = 0
    classes: dict[int, tuple[type, ...]] = field(default_factory=dict)
    values: dict[int, Any] = field(default_factory=dict)
    entries: dict[int, dict[str, Any]] = field(default_factory=dict)
    leaked: dict[tuple[int, int], int] = field(default_factory=dict)
    roles: dict[int, str] = field(default_factory=dict)
    born: dict[int, int] = field(default_factory=dict)
    homes: dict[int, Home] = field(default_factory=dict)
    tables: dict[int, tuple[Route, bool]] = field(default_factory=dict)
    again: dict[int, Route] = field(default_factory=dict)
    held: tuple[Held, ...] = ()

    def next_turn(self) -> "Knowledge":
        copies: Any = {name: dict(value) for name, value in vars(self).items() if type(value) is dict}
        return replace(self, turn=self.turn + 1, **copies)

    def number(self) -> int:
        self.count += 1
        return self.count

    def seen(self, value: Any) -> Any:
        """The value, if it has been settled."""
        return self.values.get(value.number, value) if type(value) is Supplied else value

    def route_to(self, cell: int) -> Route | None:
        row, offset = divmod(cell, STRIDE)
        home = self.homes.get(row)
        if home and home.block is not None:
            return home.route.then(home.block, offset)
        return home.route if home and home.offset == offset else None
