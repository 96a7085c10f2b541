"""Turns as people see them: schedules with a column for each operand, and the conflicts between operands."""

import re
from collections.abc import Sequence
from typing import Any

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.source import Span
from rhosigma.judgments.values import Loc
from rhosigma.properties.orders.execute.exits import Raised
from rhosigma.properties.orders.execute.footprints import NEXT, OUTPUT
from rhosigma.properties.orders.interleave.contention import Access, Thread, access_of
from rhosigma.properties.orders.interleave.interning import Interned
from rhosigma.properties.orders.interleave.replay import ALLOCATIONS
from rhosigma.properties.orders.interleave.threads import Local, Status
from rhosigma.properties.orders.interleave.turns import Event, Turns, World, actor
from rhosigma.properties.orders.report import Action, Conflict, Schedule, Site, Step, site_of

_NOWHERE = Span("", 0, 0)
_SHOWN_CHARACTERS = 30
_ACTIONS: dict[str, Action] = {
    **dict.fromkeys(("read", "get"), "read"),
    **dict.fromkeys(("write", "assign"), "write"),
    **dict.fromkeys((*ALLOCATIONS, "fresh"), "allocate"),
    "emit": "print",
    "release": "release",
    "snapshot": "run",
}


class Tables:
    def __init__(self, turns: Turns) -> None:
        self._turns = turns
        self._setting = turns.setting
        self._described: dict[Any, tuple[Site, Action, str, str]] = {}

    def schedule(self, events: Sequence[Event], switches: int, *, is_as_written: bool) -> Schedule:
        """A step goes in the column of the innermost operand around it that contends with one beside it."""
        forks = self._turns.contention.forks
        columns = {
            thread: next((one for one in thread.line() if one.fork in forks), None)
            for thread in dict.fromkeys(event.thread for event in events)
        }
        rows = _in_turns([(column, event) for event in events if (column := columns[event.thread])])
        heads = sorted(dict.fromkeys(column for column, _ in rows), key=_position)
        numbers = {thread: n for n, thread in enumerate(heads)}
        steps, left = [], None
        for column, (_, local, answer, _) in rows:
            if local.need is not left:  # one exit may leave many forks
                if (key := (local, answer)) not in self._described:
                    self._described[key] = self._describe(local, answer)
                steps.append(Step(numbers[column], *self._described[key]))
            left = local.need if local.status is Status.LEAVING else None
        return Schedule(tuple(map(_head, heads)), tuple(steps), switches, is_as_written)

    def _describe(self, local: Local, answer: Interned | None) -> tuple[Site, Action, str, str]:
        site = _site(local)
        if local.status is Status.LEAVING:
            exit = local.need.value
            is_error = type(exit) is Raised and issubclass(exit.kind, ProgramError)
            return site, "fail" if is_error else "exit", exit.args[0] if is_error else "", ""
        name, arguments = local.need.name, [argument.value for argument in local.need.arguments]
        action = _ACTIONS[name]
        if answer and type(answer.value) is Raised:
            return site, "fail", answer.value.args[0], ""
        if action not in ("read", "write", "print"):
            return site, action, "", ""
        value = self._shown(answer.value if answer and action == "read" else arguments[-1])
        if name in ("read", "write"):
            return site, action, value, _name_of(arguments[0], local, site)
        return site, action, value, "" if name == "emit" else str(arguments[0])

    def _shown(self, value: Any) -> str:
        try:
            text = self._setting.language.show_value(value)
        except LimitReached:
            return "..."
        return text if len(text) <= _SHOWN_CHARACTERS else text[: _SHOWN_CHARACTERS - 3] + "..."

    def conflicts(self, world: World, a: Thread, b: Thread) -> tuple[list[Conflict], bool]:
        """Those between what two threads are about to do; and whether they are the same wherever these two do it."""
        found = [*self._conflicts(world, a, b), *self._conflicts(world, b, a)]
        statuses = world.threads[a].status, world.threads[b].status
        return found[:1], Status.LEAVING not in statuses and not self._setting.numbered

    def _conflicts(self, world: World, writer: Thread, other: Thread) -> list[Conflict]:
        first, second = world.threads[writer], world.threads[other]
        mine, theirs = self._access(world, first), self._access(world, second)
        if first.status is Status.OPERATING and first.need.name == "snapshot" and first.stack:
            why = f"rule {first.stack.point.rule.name} goes back to an older store"
            self._setting.gaps[f"{why}, so no operand beside it took a turn while it ran"] = None
            return []
        if not (mine and mine[1]):
            return []
        sites = _site(first), _site(second)
        if second.status is Status.LEAVING:
            owner = actor(other, second).parent
            is_seen = mine[0] == OUTPUT or self._turns.is_caught(second.need.value)
            return [Conflict("exit", *sites)] if is_seen and owner and writer.is_within(owner) else []
        if not theirs or theirs[0] != mine[0] or second.need.name == "snapshot":
            return []
        if mine[0] in (NEXT, OUTPUT):
            return [Conflict("allocation" if mine[0] == NEXT else "output", *sites)]
        variable = str(mine[0].value) if isinstance(mine[0], Interned) else ""
        return [Conflict("write-write" if theirs[1] else "read-write", *sites, variable)]

    def _access(self, world: World, local: Local) -> Access | None:
        is_operating = local.status is Status.OPERATING
        return access_of(local.need, world.heap, self._setting.numbered) if is_operating else None


def _in_turns(rows: list[tuple[Thread, Event]]) -> list[tuple[Thread, Event]]:
    """The search does an uncontended step as early as it can. Here it waits for the turn of its own operand."""
    placed: list[tuple[Thread, Event]] = []
    waiting: list[tuple[Thread, Event]] = []
    for column, event in rows:
        if event.is_quiet and (not placed or placed[-1][0] is not column):
            waiting.append((column, event))
            continue
        placed += [row for row in waiting if not row[0].is_beside(column)]
        waiting = [row for row in waiting if row[0].is_beside(column)]
        if event.local.status is Status.LEAVING and column.parent:
            waiting = [row for row in waiting if not row[0].is_within(column.parent)]
        placed.append((column, event))
    return placed + waiting


def _position(thread: Thread) -> list[tuple[int, int]]:
    return [_head(one).span[1:] for one in thread.line()][::-1]


def _site(local: Local) -> Site:
    if local.status is Status.LEAVING:
        return Site(getattr(local.need.value, "span", None) or _NOWHERE)
    return Site((local.stack and local.stack.point.goal.place) or _NOWHERE)


def _head(thread: Thread) -> Site:
    """An operand; or the form, for what its own rule does while operands are under way."""
    return site_of(thread.operand.goal.subject.value if thread.operand else thread.fork[1].value)


def _name_of(index: int, local: Local, site: Site) -> str:
    """A name that the expression uses, and that ρ binds to this location."""
    ρ = local.stack.point.goal.context.value if local.stack else None
    names = (
        [x for x, l in bindings(ρ) if isinstance(l, Loc) and l.index == index] if isinstance(ρ, Env) else []
    )
    return next((word for word in re.split(r"[\s()\[\]{},;]+", site.text) if word in names), "")
