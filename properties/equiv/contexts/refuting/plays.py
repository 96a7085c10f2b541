"""Searching the game for plays on which the programs part."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from rhosigma.properties.equiv.algebra import Sum, Test
from rhosigma.properties.equiv.contexts.game.choices import Branch, Impossible
from rhosigma.properties.equiv.contexts.game.exchange import Function
from rhosigma.properties.equiv.contexts.game.snapshots import Snapshot
from rhosigma.properties.equiv.contexts.game.turns import START, Game, Move, State, Turn, Unfinished
from rhosigma.properties.equiv.contexts.reading.vocabulary import Unwritable
from rhosigma.properties.equiv.paths import BoundReached, NeedsValues, OutOfTime, Region

_FIRST_FUEL, _LATER_FUEL = 3000, 60_000
_BRANCHES, _USUAL_BRANCHES = 24, 6
_STALE_COST, _PATIENT_COST = 6, 30
_DEEPEST_PLAY = 2500


@dataclass(eq=False)
class _Position:
    """What a play has come to, by `turn`, which was taken with these `choices` on this `sample` of the unknowns."""

    before: "_Position | None"
    move: Move
    choices: tuple[int, ...]
    sample: dict[str, int]
    turn: Turn
    state: State
    calls: int
    cost: int
    length: int
    identities: frozenset[Any]


@dataclass(eq=False)
class _Task:
    """A turn to take. One that `is_deep` lies beyond the bound on depth, and one that is `patient` gets more fuel."""

    position: _Position | None
    move: Move
    branch: Branch
    calls: int
    is_deep: bool = False
    patient: bool = False
    done: bool = False


@dataclass
class Coverage:
    """No difference showed on `plays` plays. They include all those with at most `calls` calls, by either side, that
    are at most `depth` deep and take at most so many `branches` in a turn; but for those that met one of the
    `stops`. `doubts` spoil even that. With `is_all`, more calls lead to no new state, and if it `is_exhausted`,
    nor do deeper ones.
    """

    depth: int
    branches: int
    calls: int = 0
    plays: int = 0
    is_all: bool = False
    is_exhausted: bool = False
    stops: dict[str, None] = field(default_factory=dict)
    doubts: dict[str, None] = field(default_factory=dict)


class Plays:
    """Two queues take turns. One has the plays with the fewest calls first, and gives the bound. The other prefers
    turns that bring the called function to a state in which it has not been, and so goes far along a counter.
    """

    def __init__(self, game: Game, calls: int | None, depth: int) -> None:
        self._game = game
        self._path = game.path
        self._most_calls = calls
        self._shortest: list[tuple[int, int, _Task]] = []
        self._newest: list[tuple[int, int, _Task]] = []
        self._queues = [self._newest, self._shortest]
        self._serial = count()
        self._reached: dict[Any, tuple[bool, float]] = {}
        self._sights: Counter[Any] = Counter()
        self._beyond = self._too_deep = False
        self.turns = 0
        self.starts: list[Turn] = []
        self.coverage = Coverage(depth, game.setting.question.bound)
        self._add(_Task(None, START, Branch((), Region()), 0))

    def partings(self, turns: int, deadline: float) -> Iterator[list[Turn]]:
        """Each is a play, on the smallest numbers that make it. It stops after so many more turns, and can go on."""
        self._path.deadline, last = deadline, self.turns + turns
        while self.turns < last and (task := self._next()):
            steps = self._game.machine.steps
            try:
                play = self._take(task)
            except OutOfTime:
                task.done = False
                self._add(task)
                break
            self.turns += 1 + (self._game.machine.steps - steps) // 200
            if play:
                yield play

    def covered(self) -> Coverage:
        waiting = [task.calls for _, _, task in self._shortest if not task.done]
        coverage = self.coverage
        coverage.is_all = not (waiting or self._beyond)
        is_cut = self._too_deep or coverage.stops or any(not task.done for _, _, task in self._newest)
        coverage.is_exhausted = coverage.is_all and not is_cut
        if waiting:
            coverage.calls = min(waiting) - 1
        elif self._most_calls is not None:
            coverage.calls = self._most_calls
        return coverage

    def _add(self, task: _Task) -> None:
        if self._most_calls is not None and task.calls > self._most_calls:
            self._beyond = True
            return
        branches, serial = task.branch.region.branches, next(self._serial)
        cost = (task.position.cost if task.position else 0) + branches + _PATIENT_COST * task.patient
        heapq.heappush(self._newest, (cost, serial, task))
        if task.is_deep or task.patient:
            return
        if task.position and branches > _USUAL_BRANCHES:
            self.coverage.branches = min(self.coverage.branches, _USUAL_BRANCHES)
            self.coverage.stops[f"calls with more than {_USUAL_BRANCHES} branches on unknowns were cut"] = (
                None
            )
        else:
            heapq.heappush(self._shortest, (task.calls, serial, task))

    def _next(self) -> _Task | None:
        self._queues.reverse()
        for queue in self._queues:
            while queue:
                if not (task := heapq.heappop(queue)[2]).done:
                    task.done = True
                    return task
        return None

    def _take(self, task: _Task) -> list[Turn] | None:
        question, coverage = self._game.setting.question, self.coverage
        bound = min(question.bound, _BRANCHES) if task.position else question.bound
        forks: list[Branch] = []
        try:
            turn = self._turn(task, task.branch, bound, forks)
            if turn.parting:
                return self._smallest(task, turn)
            coverage.plays += 1
            coverage.calls = max(coverage.calls, 0 if task.is_deep else task.calls)
            if turn.state:
                self.starts += [turn] if task.move is START else []
                self._arrive(task, turn, turn.state)
        except Impossible:
            pass
        except BoundReached:
            coverage.branches = min(coverage.branches, bound)
            coverage.stops["longer paths were cut"] = None
        except (NeedsValues, Unwritable, RecursionError) as stop:
            reason = getattr(stop, "reason", "some value or call cannot be followed in this language")
            coverage.doubts[reason] = None
        except Unfinished as stop:
            words = f"a call met the {stop.limit.limit} limit"
            coverage.stops[words] = None
            if not task.patient:
                again = Branch(self._path.taken, self._path.here())
                self._add(replace(task, branch=again, patient=True, done=False))
            if stop.alone and (task.patient or self._fuel(task) == question.fuel):
                coverage.doubts[f"{words} in one program, and ended in the other"] = None
        finally:
            for fork in (fork for fork in forks if fork.region.branches <= bound):
                self._add(replace(task, branch=fork, patient=False, done=False))
            if self._path.undecided:
                coverage.doubts["Z3 could not tell whether some branch can be taken"] = None
        return None

    def _fuel(self, task: _Task | None = None) -> int:
        fuel = self._game.setting.question.fuel or 20 * _LATER_FUEL
        if task is None or task.position is None:
            return fuel
        return min(fuel, _LATER_FUEL if task.patient else _FIRST_FUEL)

    def _turn(self, task: _Task, branch: Branch, bound: int, forks: list[Branch]) -> Turn:
        self._path.enter(branch, bound, forks.append)
        self._refresh(task.position)
        self._path.script(branch.choices)
        state = task.position.state if task.position else self._game.opening()
        return self._game.turn(state, task.move, self._fuel(task))

    def _refresh(self, position: _Position | None) -> None:
        """An unknown number carries its sample, so a play is played again from where the sample has changed."""
        stale = []
        while position and not self._path.agrees_with(position.sample):
            stale.append(position)
            position = position.before
        for one in reversed(stale):
            self._path.script(one.choices)
            before = one.before.state if one.before else self._game.opening()
            turn = self._game.turn(before, one.move, self._fuel())
            assert turn.state
            one.turn, one.state = turn, self._tidied(one.before, turn.state)[0]
            one.sample = {name: self._path.sample(name) for name in one.sample}

    def _smallest(self, task: _Task, turn: Turn) -> list[Turn]:
        here, choices = self._path.here(), self._path.taken
        sample = self._path.simplest()
        if sample != here.sample:
            region = Region(here.facts, here.implied, sample)
            turn = self._turn(task, Branch(choices, region), _BRANCHES, [])
        play, position = [turn], task.position
        while position:
            play.append(position.turn)
            position = position.before
        return play[::-1]

    def _tidied(self, before: _Position | None, state: State) -> tuple[State, Any, frozenset[Any]]:
        """The state with each function once; all that its future depends on; and what tells its functions apart."""
        functions, seen = (list(before.state.functions), before.identities) if before else ([], frozenset())
        for one in state.functions[len(functions) :]:
            if (identity := self._identity(state, one)) not in seen:
                seen |= {identity}
                functions.append(one)
        snapshot = Snapshot(self._game.setting, state)
        forms = snapshot.functions(functions), snapshot.stack(), tuple(snapshot.table)
        live = frozenset(entity[1] for entity in snapshot.entities if entity[0] == "shared")
        key = forms, self._facts_on(snapshot.sums())
        return state._replace(functions=tuple(functions), live=live), key, seen

    def _identity(self, state: State, function: Function) -> Any:
        snapshot = Snapshot(self._game.setting, state, deep=False)
        return snapshot.functions([function]), tuple(snapshot.entities), snapshot.sums()

    def _facts_on(self, sums: tuple[Sum, ...]) -> Any:
        """The sums and all that the path says of them, with their unknowns numbered as they come."""
        facts = dict(self._path.region().facts)
        numbers = {atom: None for one in sums for atom, _ in one.multiples}
        every = {*numbers, *(atom for test in facts for atom, _ in test.about.multiples)}
        if numbers and not all(map(self._path.algebra.is_unknown, every)):
            return sums, frozenset(facts.items())
        bearing: dict[Test, bool] = {}
        while more := [test for test in facts if any(atom in numbers for atom, _ in test.about.multiples)]:
            bearing |= {test: facts.pop(test) for test in more}
            numbers |= {atom: None for test in more for atom, _ in test.about.multiples}
        order = {atom: n for n, atom in enumerate(numbers)}

        def renamed(one: Sum) -> Any:
            return frozenset((order[atom], factor) for atom, factor in one.multiples), one.constant

        return tuple(map(renamed, sums)), frozenset(
            (x.claim, renamed(x.about), so) for x, so in bearing.items()
        )

    def _arrive(self, task: _Task, turn: Turn, state: State) -> None:
        before = task.position
        state, key, identities = self._tidied(before, state)
        calls = task.calls + (turn.stops[0].manner == "calls")
        if self._reached.get(key, (True, math.inf)) <= (task.is_deep, calls):
            return
        self._reached[key] = task.is_deep, calls
        here = self._path.here()
        cost = (before.cost if before else 0) + here.branches + self._staleness(turn, state)
        length = before.length + 1 if before else 1
        position = _Position(
            before,
            task.move,
            self._path.taken,
            dict(here.sample),
            turn,
            state,
            calls,
            cost,
            length,
            identities,
        )
        if length > _DEEPEST_PLAY:
            self._beyond = True
            return
        for move in self._game.answers() if state.stack else ():
            self._add(_Task(position, move, Branch((), here), calls, task.is_deep))
        is_deep = task.is_deep or len(state.stack) >= self.coverage.depth
        self._too_deep |= is_deep and bool(state.functions) and self._most_calls is not None
        for n in range(len(state.functions)) if not is_deep or self._most_calls is None else ():
            self._add(_Task(position, Move("call", n), Branch((), here), calls + 1, is_deep))

    def _staleness(self, turn: Turn, state: State) -> int:
        """Whether the function that ran, with all that it reaches, has been seen so before."""
        snapshot = Snapshot(self._game.setting, state._replace(stack=state.stack[-1:]))
        ran = snapshot.functions([turn.called] if turn.called else state.functions[:1])
        waiting = snapshot.stack() if turn.stops[0].manner == "calls" else ()
        sight = turn.move.kind, ran, waiting, tuple(snapshot.table)
        self._sights[sight] += 1
        return len(state.stack) + (1 if self._sights[sight] == 1 else _STALE_COST)
