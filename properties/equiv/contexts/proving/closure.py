"""A proof: a finite set of states, each with an invariant, that holds every state that a context can bring about.

Four things keep the set finite. States that differ in garbage, numbering or integers are one. Functions that reach no
private variable in common are played apart. A state has only the latest of the calls that wait for the context:
what the context may do before it returns is a *level* of its own, whose states remember how it began, so that each of
them says what may have become of the caller's cells. Last, of many functions with the same code that change nothing,
a state has one at a time.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from rhosigma.judgments.values import Loc
from rhosigma.properties.equiv.algebra import Sum, Test
from rhosigma.properties.equiv.contexts.game.choices import Branch, Impossible
from rhosigma.properties.equiv.contexts.game.exchange import Function
from rhosigma.properties.equiv.contexts.game.heap import Changes
from rhosigma.properties.equiv.contexts.game.knowledge import STRIDE, Open, Supplied, Turnover
from rhosigma.properties.equiv.contexts.game.snapshots import Form, Snapshot
from rhosigma.properties.equiv.contexts.game.turns import START, Game, Move, State, Turn
from rhosigma.properties.equiv.contexts.proving.invariants import Invariant, holds_outright
from rhosigma.properties.equiv.contexts.proving.restoring import Restorer
from rhosigma.properties.equiv.contexts.reading.code import code_of
from rhosigma.properties.equiv.paths import Interruption, NeedsValues, Region
from rhosigma.properties.equiv.symbols import sample_of

_MOST_STATES = 600
_MOST_TURNS = 4000
_MOST_GROWTH = 2
_MOST_ENTITIES = 30
_BRANCHES = 16
_FUEL = 20_000
Pins = Sequence[tuple[int, Any]]
"""The entities and integers with which a level began, each with its side."""


class Parts(Interruption):
    """The programs part in some state that the invariants allow, which no context may be able to bring about."""


class Grows(NeedsValues):
    """There seems to be no end to the states."""


class Tactic(NamedTuple):
    """States are told apart by the integers in `exact`. With `identities`, the same code on the same cells is not
    run, at the price of taking all of its cells for variables. With `lumps`, nested data is any value of its class.
    """

    exact: frozenset[int]
    thresholds: tuple[int, ...]
    identities: bool = False
    lumps: bool = False


@dataclass(eq=False)
class _Level:
    idle: list["_Node"] = field(default_factory=list)
    callers: list["_Caller"] = field(default_factory=list)


@dataclass(eq=False)
class _Node:
    level: _Level | None
    functions: Form
    pins: Form
    stack: Form
    table: tuple[Form, ...]
    invariant: Invariant
    version: int = 0


class _Caller(NamedTuple):
    """A waiting state, of which these functions begin a level. The pins are these of its entities, and these sums."""

    node: _Node
    version: int
    functions: list[int]
    entities: list[int]
    sums: tuple[Sum, ...]


class Closure:
    """`variable` has the sites whose rows are known to change, and the origins of the functions that are known to
    change something. Where the opposite has been relied on, `Changes` is raised, and all must start again.
    """

    def __init__(self, game: Game, tactic: Tactic, variable: set[Any]) -> None:
        self._game = game
        self._path = game.path
        self._tactic = tactic
        self._variable = variable
        self._nodes: dict[Any, _Node] = {}
        self._levels: dict[Any, _Level] = {}
        self._todo: dict[_Node, None] = {}
        self._forgotten: set[Any] = set()
        self.turns = 0
        self.passed_over_identity = False

    @property
    def states(self) -> int:
        return len(self._nodes)

    def close(self) -> None:
        """Returns only if the programs agree in every context."""
        question = self._game.setting.question
        self._play(Region(), lambda: (self._game.opening(), ()), START, None, question.bound)
        while self._todo:
            del self._todo[node := next(iter(self._todo))]
            region, restore = self._region(node, "v"), partial(self._restored, replace(node))
            moves = (
                self._game.answers() if node.stack else [Move("call", n) for n in range(len(node.functions))]
            )
            for move in moves:  # with the invariant as it is now; if it weakens, the node is played again
                self._play(region, restore, move, node.level, min(question.bound, _BRANCHES))
            if node.stack:
                self._descend(node)
            for caller in list(node.level.callers) if node.level and not node.stack else ():
                self._come_back(caller, node)

    def _play(
        self, region: Region, restore: Callable[[], tuple[Any, ...]], move: Move, level: Any, bound: int
    ) -> None:
        branches, fuel = deque([Branch((), region)]), self._game.setting.question.fuel or 50 * _FUEL
        while branches:
            self.turns += 1
            if self.turns > _MOST_TURNS:
                raise NeedsValues("there are too many ways for a context to go on")
            self._path.enter(branches.popleft(), bound, branches.append)
            state, pins, *_ = restore()
            try:
                turn = self._game.turn(state, move, fuel if move is START else min(fuel, _FUEL))
            except Impossible:
                turn = None
            if turn and turn.parting:
                raise Parts
            if turn and turn.called and not self._changes_nothing(state, turn):
                if (origin := self._origin(turn.called)) in self._forgotten:
                    raise Changes(origin)
                self._variable.add(origin)
            if turn and turn.state and not (move is START and self._is_identity(turn.state)):
                self._reach(turn.state, pins, level)
            self._check_decided()

    def _changes_nothing(self, before: State, turn: Turn) -> bool:
        """Does the call end at once, leave the private rows as they were, and give the context no more of them?"""
        if (after := turn.state) is None:
            return True
        return not (after.stack or after.known.leaked or after.functions[len(before.functions) :]) and all(
            new.rows[number] is row
            for old, new in zip(before.heaps, after.heaps, strict=True)
            for number, row in old.rows.items()
        )

    def _check_decided(self) -> None:
        if self._path.undecided:
            raise NeedsValues("Z3 could not tell whether some branch can be taken")

    def _region(self, node: _Node, prefix: str) -> Region:
        names = [f"{prefix}{n}" for n in range(len(node.invariant.point))]
        sums = [self._sum(node, prefix, n) for n in range(len(names))]
        facts = {test: True for test in node.invariant.tests(sums) if test.about.multiples}
        return Region(facts, sample=dict(zip(names, node.invariant.point, strict=True)))

    def _sum(self, node: _Node, prefix: str, position: int) -> Sum:
        if node.invariant.is_constant(position):
            return Sum((), node.invariant.point[position])
        return self._path.algebra.unknown(f"{prefix}{position}")

    def _integers(self, node: _Node, prefix: str) -> Callable[[int], Any]:
        invariant = node.invariant
        return lambda n: (
            invariant.point[n] if invariant.is_constant(n) else self._path.integer(f"{prefix}{n}")
        )

    def _restored(self, node: _Node) -> tuple[State, Pins, Restorer]:
        restorer = Restorer(self._game.opponent)
        restorer.use(node.table, self._integers(node, "v"), {})
        functions = restorer.functions(node.functions)
        pins = [(side, restorer.value(side, form)) for side, form in node.pins]
        return restorer.state(functions, node.stack), pins, restorer

    def _snapshot(self, state: State, *, deep: bool = True) -> Snapshot:
        kept = self._tactic.exact.__contains__ if deep else lambda _: True
        return Snapshot(
            self._game.setting,
            state,
            kept=kept,
            variable=self._variable.__contains__,
            deep=deep,
            lumps=deep and self._tactic.lumps,
        )

    def _groups(self, state: State) -> list[tuple[list[int], set[Any]]]:
        """The functions, by position, in groups that share no private variable; each with its variables."""
        groups: list[tuple[list[int], set[Any]]] = []
        for position, function in enumerate(state.functions):
            snapshot = self._snapshot(state)
            snapshot.functions([function])
            members, rows = [position], snapshot.rows()
            for group in [group for group in groups if group[1] & rows]:
                groups.remove(group)
                members, rows = members + group[0], rows | group[1]
            groups.append((sorted(members), rows))
        return groups

    def _distinct(self, state: State) -> Iterator[Function]:
        seen = set()
        for function in sorted(state.functions, key=self._origin):
            snapshot = self._snapshot(state, deep=False)
            identity = snapshot.functions([function]), tuple(snapshot.entities), snapshot.sums()
            if identity not in seen:
                seen.add(identity)
                yield function

    def _origin(self, function: Function) -> tuple[int, ...]:
        bodies = [getattr(f, code.body) for f in function[:2] if (code := code_of(type(f)))]
        return tuple(-1 if type(x) is Turnover else self._game.setting.terms.number(x) for x in bodies)

    def _reach(self, state: State, pins: Pins, level: _Level | None) -> None:
        state = state._replace(functions=tuple(self._distinct(state)))
        snapshot = self._snapshot(state)
        snapshot.stack()
        for side, pin in pins:
            snapshot.value(side, pin)
        held, kept = snapshot.rows(), []
        for members, rows in self._groups(state):
            alone = _with_only(state, members)
            if rows & held:
                kept += members
            elif not self._can_be_skipped(alone):
                self._record_views(alone, (), None)
        if level or state.stack:
            self._record_views(_with_only(state, sorted(kept))._replace(stack=state.stack), pins, level)

    def _record_views(self, state: State, pins: Pins, level: _Level | None) -> None:
        origins = [*map(self._origin, state.functions)]
        repeated = next((x for x in origins if origins.count(x) > 1 and x not in self._variable), None)
        if repeated is None:
            self._record(state, pins, level)
            return
        self._forgotten.add(repeated)
        for chosen in (n for n, origin in enumerate(origins) if origin == repeated):
            view = _with_only(
                state, (n for n, origin in enumerate(origins) if origin != repeated or n == chosen)
            )
            self._record_views(view._replace(stack=state.stack), pins, level)

    def _can_be_skipped(self, state: State) -> bool:
        """Code that is not run might write a row that is taken for a constant, of which others have copies."""
        if self._forgotten.intersection(map(self._origin, state.functions)) or not self._is_identity(state):
            return False
        snapshot = self._snapshot(state)
        snapshot.functions(state.functions)
        if snapshot.constant_sites and self._tactic.identities:
            self._variable |= snapshot.constant_sites
            raise Changes(next(iter(snapshot.constant_sites)))
        self.passed_over_identity |= bool(snapshot.constant_sites)
        return not snapshot.constant_sites

    def _is_identity(self, state: State) -> bool:
        """Are the functions the same in both programs, up to the names of variables and of private locations?"""
        described = []
        for side in (0, 1):
            snapshot = Snapshot(self._game.setting, state, renamed=True)
            forms = [snapshot.value(side, function[side]) for function in state.functions]
            common = [entity for entity in snapshot.entities if entity[0] != "row"]
            described.append((forms, snapshot.table, common, snapshot.sums()))
        return not state.stack and described[0] == described[1]

    def _record(self, state: State, pins: Pins, level: _Level | None) -> None:
        snapshot = self._snapshot(state)
        functions = snapshot.functions(state.functions)
        pinned = tuple((side, snapshot.value(side, pin)) for side, pin in pins)
        key = level, functions, pinned, snapshot.stack(), tuple(snapshot.table)
        sample = tuple(map(sample_of, snapshot.integers))
        if any(type(n) is not int for n in sample):
            raise NeedsValues("the programs keep an unknown fraction")
        if is_new := key not in self._nodes:
            origins = [*map(self._origin, state.functions)]
            most = max(map(origins.count, origins), default=0)
            if self.states >= _MOST_STATES or most > _MOST_GROWTH + 1 or len(snapshot.table) > _MOST_ENTITIES:
                raise Grows("the states that a context can bring about keep growing")
            self._nodes[key] = _Node(*key, Invariant(sample, self._tactic.thresholds))
            if level and not state.stack:
                level.idle.append(self._nodes[key])
        node = self._nodes[key]
        weaker = node.invariant.covering(self._path, snapshot.sums(), sample)
        if is_new or weaker is not node.invariant:
            node.invariant, node.version, self._todo[node] = weaker, node.version + 1, None

    def _descend(self, node: _Node) -> None:
        """Begin a level for each group of the functions that the context may call before it returns."""
        version = node.version
        self._path.enter(Branch((), self._region(node, "v")), 0, _no_fork)
        state, _, restorer = self._restored(node)
        callers = []
        for members, _ in self._groups(state):
            alone = _with_only(state, members)
            snapshot = self._snapshot(alone)
            key = snapshot.functions(alone.functions), tuple(snapshot.table)
            level = self._levels.setdefault(key, _Level())
            pins = [self._pin(entity) for entity in snapshot.entities]
            positions = {_identity(node.table[n], x): n for n, x in restorer.entities.items()}
            entities = [positions[entity] for entity in snapshot.entities]
            self._record(alone, [*pins, *((0, n) for n in snapshot.integers)], level)
            level.callers.append(caller := _Caller(node, version, members, entities, snapshot.sums()))
            callers.append((caller, level))
        self._check_decided()
        for caller, level in callers:
            for idle in list(level.idle):
                self._come_back(caller, idle)

    def _pin(self, entity: tuple[Any, ...]) -> tuple[int, Any]:
        kind, number = entity[0], entity[-1]
        if kind in ("row", "shared"):
            return entity[1] if kind == "row" else 0, Loc(number * STRIDE)
        if kind == "supplied":
            return 0, Supplied(number, self._game.opponent.settle)
        return 0, Open(number) if kind == "open" else Turnover(number)

    def _come_back(self, caller: _Caller, idle: _Node) -> None:
        """The caller's state, after the context has taken some of its functions to the state `idle`."""
        node = caller.node
        if caller.version != node.version:
            return  # it is to be played again
        ghosts = [
            self._sum(idle, "x", form[1]) if form[0] == "integer" else Sum((), form[2])
            for _, form in idle.pins[len(caller.entities) :]
        ]
        links = [Test("zero", a.plus(b.times(-1))) for a, b in zip(ghosts, caller.sums, strict=True)]
        if not self._enter_all([self._region(node, "v"), self._region(idle, "x")], links):
            return
        restorer = Restorer(self._game.opponent)
        restorer.use(idle.table, self._integers(idle, "x"), {})
        functions = restorer.functions(idle.functions)
        became = [restorer.value(side, form) for side, form in idle.pins]
        restorer.use(node.table, self._integers(node, "v"), dict(zip(caller.entities, became, strict=False)))
        functions += restorer.functions(
            tuple(x for n, x in enumerate(node.functions) if n not in caller.functions)
        )
        pins = [(side, restorer.value(side, form)) for side, form in node.pins]
        self._reach(restorer.state(functions, node.stack), pins, node.level)
        self._check_decided()

    def _enter_all(self, regions: list[Region], links: list[Test]) -> bool:
        """Go where all of these hold, if there is such a place."""
        if not all(holds_outright(link) for link in links if not link.about.multiples):
            return False
        facts = {test: True for test in links if test.about.multiples}
        sample = {name: n for region in regions for name, n in region.sample.items()}
        needs_solving = bool(facts)
        facts |= {test: True for region in regions for test in region.facts}
        self._path.enter(Branch((), Region(facts, sample=sample)), 0, _no_fork)
        if needs_solving:
            found = self._path.inputs_where([])
            self._check_decided()
            if found is None:
                return False
            self._path.move_to(found)
        return True


def _no_fork(_: Branch) -> None:
    raise NeedsValues("the programs keep a location at an unknown index")


def _with_only(state: State, positions: Iterable[int]) -> State:
    return state._replace(functions=tuple(state.functions[n] for n in positions), stack=())


def _identity(description: Form, made: Any) -> tuple[Any, ...]:
    """The entity that a snapshot would find a restored one to be."""
    if description[0] == "row":
        return "row", description[1], made.index // STRIDE
    return description[0], made.index // STRIDE if description[0] == "shared" else made.number
