"""Visiting every state that turns lead to, in the order of the fewest switches that reach it."""

from heapq import heappop, heappush
from itertools import combinations, count
from typing import Any, NamedTuple

from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import DEFAULT_STEPS, Limits
from rhosigma.judgments.outcome import Outcome, opening, run, stopped
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import extent
from rhosigma.judgments.terms import Term
from rhosigma.properties.orders.analyse.readiness import Readiness
from rhosigma.properties.orders.analyse.sequential import Sequential
from rhosigma.properties.orders.execute.exits import Raised
from rhosigma.properties.orders.execute.results import stop_key
from rhosigma.properties.orders.explore.budget import Budget
from rhosigma.properties.orders.explore.fingerprints import Fingerprints, told_apart
from rhosigma.properties.orders.interleave.contention import Thread
from rhosigma.properties.orders.interleave.interning import Interner, NeedsRealStores, Rows
from rhosigma.properties.orders.interleave.replay import Setting
from rhosigma.properties.orders.interleave.tables import Tables
from rhosigma.properties.orders.interleave.threads import Local, Status, Threads
from rhosigma.properties.orders.interleave.turns import Event, Restart, Spent, Turn, Turns, World, check_width
from rhosigma.properties.orders.report import Conflict, Ending, Order, Orders, Schedule

_ENDLESS = "it comes back to a state that it was in, and can go on for ever"


class _State:
    """It gives up its `world` once the turns from it are known."""

    __slots__ = ("edges", "world")

    def __init__(self, world: World) -> None:
        self.world: World | None = world
        self.edges: list[_Edge] = []


class _Edge(NamedTuple):
    thread: Thread
    events: list[Event]
    target: _State
    focus: Thread
    steps: int


class _Way(NamedTuple):
    """A schedule so far. `departures` counts the turns that are not as written, and `events` links them all."""

    switches: int
    departures: int
    number: int
    state: _State
    focus: Thread
    steps: int
    events: Any


def interleavings(
    language: Language,
    program: Term,
    budget: Budget,
    *,
    memory: int | None,
    sequential: tuple[str, ...],
    sees_addresses: bool,
) -> Orders:
    unsplit: frozenset[Rule] = frozenset()
    work = 0
    while True:
        search = _Search(language, program, budget, memory, sequential, unsplit, sees_addresses, work)
        try:
            return search.orders()
        except NeedsRealStores as need:
            unsplit, sees_addresses = unsplit.union(filter(None, [need.rule])), True
            work = search.turns.work + search.turns.threads.work


class _Search:
    def __init__(
        self,
        language: Language,
        program: Term,
        budget: Budget,
        memory: int | None,
        sequential: tuple[str, ...],
        unsplit: frozenset[Rule],
        numbered: bool,
        work: int,
    ) -> None:
        self._language, self._program, self._budget, self._memory = language, program, budget, memory
        self._names = None if numbered else Rows(extent(language.store).stop)
        self._setting = Setting(language, Interner(self._names), unsplit, numbered)
        self._readiness = Readiness(language, Sequential(language, sequential), unsplit)
        self._fingerprints = Fingerprints(rename=not numbered)
        self.turns = Turns(Threads(self._setting, self._readiness), budget, work)
        self._tables = Tables(self.turns)

    def orders(self) -> Orders:
        while True:
            self._states: dict[Any, _State] = {}
            self._endings: dict[Any, tuple[Outcome, _Way]] = {}
            self._pairs: set[tuple[Local, Local]] = set()
            self._conflicts: dict[Conflict, None] = {}
            self._numbers = count()
            self._start: _Way | None = None
            try:
                self._visit_all()
            except Restart:
                continue
            except Spent as spent:
                return self._report(str(spent))
            return self._report("")

    def _visit_all(self) -> None:
        judgment, subject, context, σ = opening(self._language, self._program, Limits(memory=self._memory))
        turn = self.turns.first(self.turns.threads.goal(judgment, subject, context, None), σ, self._names)
        self._start = _Way(0, 0, 0, self._state(turn), turn.focus, turn.steps, (turn.events, None))
        ways, seen = [self._start], set()
        while ways:
            way = heappop(ways)
            if (way.state, way.focus) in seen:
                continue
            seen.add((way.state, way.focus))
            if world := way.state.world:
                self._expand(way, world)
            for further in self._further(way):
                if (further.state, further.focus) not in seen:
                    heappush(ways, further)

    def _further(self, way: _Way) -> list[_Way]:
        """It takes a switch to give the turn to a thread outside the focus."""
        ways, is_first = [], True
        for thread, done, target, focus, steps in way.state.edges:
            stays = thread is way.focus or thread.is_within(way.focus)
            cost = way.switches + (not stays), way.departures + (not (stays and is_first))
            is_first &= not stays
            events = (done, way.events)
            ways.append(_Way(*cost, next(self._numbers), target, focus, way.steps + steps, events))
        return ways

    def _state(self, turn: Turn) -> _State:
        threads, heap = turn.world
        key = frozenset(threads.items()), *heap.key([local.rows for local in threads.values()])
        return self._states.get(key) or self._states.setdefault(key, _State(turn.world))

    def _expand(self, way: _Way, world: World) -> None:
        turns, root = self.turns, world.threads[self.turns.root]
        way.state.world = None
        if root.status is Status.STALLED:
            self._stop(root.need, way)
        elif root.status in (Status.DONE, Status.LEAVING) and not root.operands:
            self._end(root.need.value, world, way)
        elif way.steps > self._budget.fuel:
            self._stop(self._budget.out_of_fuel(turns.work), way)
        else:
            ready = turns.ready(world)
            self._note_conflicts(
                world, [one for one in ready if world.threads[one].status is not Status.STALLED]
            )
            for thread in ready:
                if world.threads[thread].status is Status.STALLED:
                    turn = Turn(World({turns.root: world.threads[thread]}, world.heap.copy()), [], thread, 0)
                else:
                    turn = turns.take(world, thread)
                way.state.edges.append(_Edge(thread, turn.events, self._state(turn), turn.focus, turn.steps))

    def _note_conflicts(self, world: World, ready: list[Thread]) -> None:
        check_width(ready)
        for a, b in combinations(ready, 2):
            if (pair := (world.threads[a], world.threads[b])) not in self._pairs:
                conflicts, is_settled = self._tables.conflicts(world, a, b)
                self._conflicts.update(dict.fromkeys(conflicts))
                self._pairs.update([pair] * is_settled)

    def _stop(self, reason: Any, way: _Way) -> None:
        outcome = stopped(self._language, reason)
        self._endings.setdefault(stop_key(outcome), (outcome, way))

    def _end(self, value: Any, world: World, way: _Way) -> None:
        if type(value) is Raised:
            self._stop(value.error(world.heap.σ), way)
            return
        σ = world.heap.store()
        outcome, key = told_apart(self._language, self._program, value, σ, self._fingerprints)
        self.turns.work += len(extent(σ)) // 32
        self._endings.setdefault(key, (outcome, way))

    def _endless(self) -> _Way | None:
        """A way that comes back to a state on it, and the one as written if that does."""
        path = [(self._start, iter(self._further(self._start)))] if self._start else []
        is_on_path = {way.state: True for way, _ in path}
        while path:
            if (further := next(path[-1][1], None)) is None:
                is_on_path[path.pop()[0].state] = False
            elif is_on_path.get(further.state):
                return further
            elif further.state not in is_on_path:
                is_on_path[further.state] = True
                path.append((further, iter(self._further(further))))
        return None

    def _report(self, cut: str) -> Orders:
        reached = list(self._endings.values())
        if not cut and (way := self._endless()):
            reached.insert(len(reached) if way.departures else 0, (Outcome("limit", "steps", _ENDLESS), way))
        endings = [Ending(outcome, Order((), self._schedule(way))) for outcome, way in reached]
        if not reached or reached[0][1].departures:
            written = run(
                self._language,
                self._program,
                Limits(int(min(self._budget.fuel, DEFAULT_STEPS)), memory=self._memory),
            )
            endings = [Ending(written, Order((), Schedule())), *(x for x in endings if x.outcome != written)]
        limits = [o for o in (ending.outcome for ending in endings) if o.status == "limit"]
        met = [f"a schedule met the {limit.text} limit: {limit.message}" for limit in limits]
        cuts = [*filter(None, [cut, *met, *self._readiness.gaps, *self._setting.gaps])]
        if len(cuts) == 1 and limits and limits[0].message == _ENDLESS:
            cuts[0] += "; all the schedules that end are covered"
        conflicts = sorted(self._conflicts, key=lambda c: (c.write.span[1:], c.other.span[1:]))
        return Orders(tuple(endings), tuple(conflicts), tuple(cuts))

    def _schedule(self, way: _Way) -> Schedule:
        turns, link = [], way.events
        while link:
            done, link = link
            turns.append(done)
        events = [event for done in reversed(turns) for event in done]
        return self._tables.schedule(events, way.switches, is_as_written=not way.departures)
