"""The orders of one group of independent operands.

Operands that touch no common cell commute. So the group starts as one part for each operand, parts run one after
another, and only within a part is every order tried. Whenever two parts turn out to conflict they become one, and
the group is tried again. When no more do, any order at all can be rearranged into one that was tried.

An exit cuts off the operands that have not run. So it conflicts with each whose writes could be seen after it.
"""

import math
from collections.abc import Generator, Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple, TypeAlias, TypeVar

from rhosigma.judgments.store import extent
from rhosigma.properties.orders.analyse.readiness import Operand
from rhosigma.properties.orders.execute.exits import Raised
from rhosigma.properties.orders.execute.footprints import OUTPUT, Footprint, races
from rhosigma.properties.orders.execute.machine import Machine, Request, State
from rhosigma.properties.orders.execute.results import Results
from rhosigma.properties.orders.execute.trails import departures

T = TypeVar("T")
Asking: TypeAlias = Generator[Request, Results, T]

_MOST_RACES = 1000


class _Stage(NamedTuple):
    """In `state`, the parts before `part` are over and `left` of this one remain. `values` links what has run."""

    state: State
    part: int
    left: tuple[int, ...]
    values: Any


class Group:
    __slots__ = (
        "_ends",
        "_exits",
        "_footprints",
        "_found",
        "_fuel",
        "_leaving",
        "_machine",
        "_operands",
        "_start",
        "_tied",
    )

    def __init__(self, machine: Machine, start: State, found: Results, fuel: float) -> None:
        self._machine = machine
        self._start = start
        self._found = found
        self._fuel = fuel

    def orders(self, later: list[Operand], *, plain: bool) -> Asking[list[State]]:
        """The states that follow the operand that is due and the `later` ones."""
        start, machine = self._start, self._machine
        distinct = {id(operand[1]): operand for operand in (start.goal[:3], *later)}
        if len(distinct) <= len(later):
            plain = False
            machine.readiness.gaps["one term stands for two operands, so those two ran as written"] = None
        distinct[id(start.goal[1])] = start.goal[:3]
        self._operands = [operand for key, operand in distinct.items() if key not in start.ahead]
        self._footprints = [Footprint() for _ in self._operands]
        self._ends: list[_Stage] = []
        self._exits: list[State] = []
        self._leaving: dict[tuple[int, bool], Raised] = {}
        self._tied = 0
        states = yield from (self._whole() if plain and not start.ahead else self._one_move())
        for footprint in self._footprints:
            self._found.footprint.absorb(footprint)
        return [state for state in states if machine.advanced(state, self._found, self._found.footprint)]

    def _one_move(self) -> Asking[list[State]]:
        """Where the rule does more than check and allocate between its operands, each gets a turn at going next."""
        machine, states = self._machine, []
        machine.repeating += 1
        for n in range(len(self._operands)):
            if n and not machine.optional([n]):
                break
            for state in (yield from self._run(self._start, n)):
                self._note_exit(state, n)
                if machine.advanced(state, self._found, self._footprints[n]):
                    states.append(state)
        machine.repeating -= 1
        self._conflicts()
        return states

    def _whole(self) -> Asking[list[State]]:
        machine = self._machine
        parts: list[tuple[int, ...]] = [(n,) for n in range(len(self._operands))]
        yield from self._pass(parts)
        while links := [*self._conflicts(), *((0, n) for n in range(1, self._tied + 1))]:
            count, parts = len(parts), _joined(parts, links)
            if len(parts) == count:
                break
            machine.repeating += 1
            yield from self._pass(parts)
            machine.repeating -= 1
        ends = self._ends
        if len(ends) > 1:
            ends = machine.distinct(ends, self._key, lambda end: end.state.trail())
        states = [*(end.state for end in ends), *self._exits]
        return sorted(states, key=lambda state: departures(state.trail())) if self._exits else states

    def _pass(self, parts: list[tuple[int, ...]]) -> Asking[None]:
        """Run the parts in turn, each in every order, depth first."""
        budget = self._machine.budget
        todo = [_Stage(self._start, 0, parts[0], None)]
        seen: set[Any] = set()
        while todo:
            stage = todo.pop()
            if budget.width and (len(parts) < len(self._operands) or len(self._ends) >= budget.width):
                budget.leave_out()
                return
            following = yield from self._moves(stage)
            if len(parts[stage.part]) > 1:
                keyed = {(stage.part, moved.left, self._key(moved)): moved for moved in following}
                following = [moved for key, moved in keyed.items() if key not in seen]
                seen.update(keyed)
            part = stage.part + 1
            if part < len(parts):
                following = [s if s.left else _Stage(s.state, part, parts[part], s.values) for s in following]
            for moved in following:
                if not moved.left and id(moved.state.goal[1]) in moved.state.ahead:
                    self._ends.append(moved)
            todo += [moved for moved in reversed(following) if moved.left]

    def _moves(self, stage: _Stage) -> Asking[list[_Stage]]:
        """Each operand that is left in the part goes next. The rule takes all values but the last as they come."""
        machine, last = self._machine, self._operands[-1][1]
        state, part, left, values = stage
        following: list[_Stage] = []
        for position, n in enumerate(left):
            if following and not machine.optional([n]):
                break
            rest = left[:position] + left[position + 1 :]
            machine.watcher.charge(len(rest))
            for moved in (yield from self._run(state, n)):
                own, linked = moved.exit, ((n, moved.ahead.get(id(self._operands[n][1]))), values)
                went_on = machine.advanced(moved, self._found, self._footprints[n], hold=last)
                if went_on and not moved.exit:
                    following.append(_Stage(moved, part, rest, linked))
                    continue
                if not own:
                    self._tie(moved.took)
                if went_on:
                    self._exits.append(moved)
                    self._note_exit(moved, n if own else 0)
        # A part that can only fail is put off for good: the other parts may have errors of their own.
        return following or machine.optional([_Stage(state, part, (), values)])

    def _run(self, state: State, n: int) -> Asking[list[State]]:
        machine, σ = self._machine, state.goal[3]
        premise = (*self._operands[n], σ)
        question = machine.memo.question(premise) if machine.repeating else None
        results = question and machine.memo.recall(question, σ)
        if not results:
            results = yield premise, state.place, self._fuel - state.steps
            if question:
                results = machine.memo.remember(question, σ, results)
        self._footprints[n].absorb(results.footprint)
        return machine.after(state, premise[1], results, self._found)

    def _tie(self, operand: Any) -> None:
        """A check after `operand` failed. It waits for all those before it too, so their order matters."""
        self._tied = max(self._tied, *(n for n, other in enumerate(self._operands) if other[1] is operand))

    def _note_exit(self, state: State, n: int) -> None:
        if exit := state.exit:
            self._leaving.setdefault((n, self._machine.is_caught(exit)), exit)

    def _cut_offs(self, end: float) -> Iterator[tuple[int, int]]:
        """Each operand that may end in an exit, with each other one whose writes could be seen after it."""
        for (leaver, caught), exit in self._leaving.items():
            for n, footprint in enumerate(self._footprints):
                seen = (at for i, at in footprint.writes.items() if i == OUTPUT or (caught and i < end))
                if n != leaver and (write := next(seen, None)):
                    if len(self._machine.cut_offs) < _MOST_RACES:
                        self._machine.cut_offs[exit.span, id(write)] = exit, write
                    yield leaver, n

    def _conflicts(self) -> list[tuple[int, int]]:
        machine = self._machine
        end = math.inf if machine.watcher.sees_addresses else extent(self._start.goal[3]).stop
        found = list(races(self._footprints, end))
        for race in found:
            if len(machine.races) < _MOST_RACES:
                machine.races.setdefault((id(race.write), id(race.other), race.other_writes), race)
        return [*(race.between for race in found), *self._cut_offs(end)]

    def _key(self, stage: _Stage) -> Any:
        values, link = {}, stage.values
        while link:
            (n, values[n]), link = link
        roots = chain.from_iterable((n, values[n]) for n in sorted(values))
        written = set().union(*(footprint.writes for footprint in self._footprints))
        self._machine.watcher.charge(len(written) + len(self._footprints))
        return self._machine.key(roots, stage.state.goal[3], self._start.goal[3], written)


def _joined(parts: list[tuple[int, ...]], links: Iterable[tuple[int, int]]) -> list[tuple[int, ...]]:
    """`parts`, with any two that a link connects made one."""
    home = {n: members for members in map(list, parts) for n in members}
    for a, b in links:
        small, large = sorted((home[a], home[b]), key=len)
        if small is not large:
            large += small
            home.update(dict.fromkeys(small, large))
    return sorted(tuple(sorted(members)) for members in {id(part): part for part in home.values()}.values())
