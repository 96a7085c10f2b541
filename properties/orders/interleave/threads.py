"""What one thread is doing, and what it does next given an answer. Each such step is worked out once.

A rule that has independent operands forks a thread for each, and waits for their values as it comes to ask for them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.evaluation import blame, no_rule
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.source import Span
from rhosigma.properties.orders.analyse.readiness import Readiness
from rhosigma.properties.orders.execute.exits import Raised, raised
from rhosigma.properties.orders.execute.frames import Application, Frame
from rhosigma.properties.orders.interleave.interning import NO_ROWS, Interned
from rhosigma.properties.orders.interleave.replay import Asking, Operation, Replay, Setting

_STEPS_AT_A_TIME = 200


class Goal(NamedTuple):
    """A premise without its store, and the nearest place in the source."""

    judgment: Judgment
    subject: Interned
    context: Interned
    place: Span | None


class Operand(NamedTuple):
    """A goal that runs in a thread of its own for `form`. `twin` tells equal ones apart."""

    form: Interned
    goal: Goal
    twin: int


class Point:
    """A use of `rule` for `goal`, once it has had `answer` at the point `before`. `out` is what it comes to."""

    __slots__ = ("answer", "before", "following", "goal", "known", "out", "replay", "rule")
    out: Operation | Goal | Interned | LimitReached

    def __init__(self, rule: Rule, goal: Goal, before: "Point | None", answer: Interned | None) -> None:
        self.rule = rule
        self.goal = goal
        self.before = before
        self.answer = answer
        self.following: dict[Interned, Point] = {}
        self.replay: Replay | None = None
        self.known: tuple[Any, int, Any] | None = None
        """The first store, the count and the history of a rule that waits on a premise."""

    def answers(self) -> Iterator[Interned]:
        """From the last to the first."""
        point: Point | None = self
        while point and point.answer:
            yield point.answer
            point = point.before


class Stack:
    """If it is `joined`, the top rule is for a list whose items count as operands of the rule below."""

    __slots__ = ("below", "frame", "is_locked", "joined", "point")

    def __init__(self, point: Point, below: "Stack | None", joined: bool, unsplit: bool) -> None:
        self.point = point
        self.below = below
        self.joined = joined
        self.is_locked: bool = (unsplit and point.before is not None) or bool(below and below.is_locked)
        self.frame: Frame | None = None


class Status(Enum):
    RUNNING = "it has a goal or an answer in hand"
    OPERATING = "it needs a store operation"
    WAITING = "it needs the value of an operand"
    LEAVING = "an exit is about to cut off other threads: its own operands, or else those beside it"
    DONE = "it has its value"
    STALLED = "it has met a limit"


@dataclass(eq=False)
class Local:
    """The state of a thread. `operands` are the threads that it has forked and has not had the value of.

    `outer` is the stack below the rule that forked them, and `attached` says that the top rule is that one.
    """

    status: Status
    need: Any
    stack: Stack | None = None
    attached: bool = False
    operands: tuple[Operand, ...] = ()
    outer: Stack | None = None
    following: dict[Interned | None, tuple["Local", int]] = field(default_factory=dict)

    @cached_property
    def rows(self) -> frozenset[int]:
        """The rows of the heap that it names."""
        held = [self.need] if type(self.need) is Interned else []
        goals = [self.need] if type(self.need) is Goal else []
        goals += [operand.goal for operand in self.operands]
        stack = self.stack
        while stack:
            goals.append(stack.point.goal)
            held += stack.point.answers()
            stack = stack.below
        held += [part for goal in goals for part in (goal.subject, goal.context)]
        return NO_ROWS.union(*(one.rows for one in held))


class Threads:
    """Makes and steps the states of threads. `work` counts the rule applications that were really run."""

    def __init__(self, setting: Setting, readiness: Readiness) -> None:
        self.setting = setting
        self._language = setting.language
        self._readiness = readiness
        self._points: dict[Goal, Point] = {}
        self._stacks: dict[Any, Stack] = {}
        self._locals: dict[Any, Local] = {}
        self.work = 0

    def local(self, status: Status, need: Any, stack: Stack | None = None, *fork: Any) -> Local:
        key: tuple[Any, ...] = status, need, stack, *(fork or (False, (), None))
        return self._locals.get(key) or self._locals.setdefault(key, Local(*key))

    def goal(self, judgment: Judgment, subject: Any, context: Any, around: Span | None) -> Goal:
        intern = self.setting.intern
        return Goal(judgment, intern(subject), intern(context), getattr(subject, "span", None) or around)

    def after(self, local: Local, answer: Interned | None) -> tuple[Local, int]:
        """What the thread comes to once it has what it needs, and in how many rule applications."""
        stack, operands, point = local.stack, local.operands, None
        item, attached = answer or local.need, local.attached
        if local.status is Status.OPERATING:
            assert stack and answer
            point, attached, stack = self._next(stack.point, answer), stack.joined, stack.below
        elif local.status is Status.WAITING:
            operands = tuple(one for one in operands if one is not local.need)
        local.following[answer] = self._run(point, item, stack, attached, operands, local.outer)
        return local.following[answer]

    def _run(
        self,
        point: Point | None,
        item: Any,
        stack: Stack | None,
        attached: bool,
        operands: tuple[Operand, ...],
        outer: Stack | None,
    ) -> tuple[Local, int]:
        """Go on from `point`, or else with `item`: a goal, or an answer for the top rule."""
        steps, outer = 0, outer if operands else None
        while True:
            if point:
                item = point.out
                if isinstance(item, LimitReached):
                    return self.local(Status.STALLED, item), steps
                if type(item) is Operation:
                    stack = self._pushed(point, stack, attached)
                    return self.local(Status.OPERATING, item, stack, True, operands, outer), steps
                if point.known:
                    stack, attached = self._pushed(point, stack, attached), True
            if type(item) is Interned:
                is_exit = type(item.value) is Raised
                if operands and (is_exit or not attached):
                    return self.local(Status.LEAVING, item, outer, False, operands, outer), steps
                if stack is None:
                    return self.local(Status.LEAVING if is_exit else Status.DONE, item), steps
                point, attached, stack = self._next(stack.point, item), stack.joined, stack.below
                continue
            if steps >= _STEPS_AT_A_TIME:
                return self.local(Status.RUNNING, item, stack, attached, operands, outer), steps
            asker = stack if attached else None
            if (asker or operands) and not self._opens(item, asker):
                forked = self._forked(item, asker, operands)
                is_inert = self._readiness.is_inert((item.judgment, item.subject.value, None))
                if forked and not (is_inert and len(forked) == len(operands) + 1):
                    outer = outer if operands else _base(stack).below
                    return self.local(Status.WAITING, forked[0], stack, attached, forked, outer), steps
                attached = attached and is_inert
            steps += 1
            point = self._first(item)
            if point is None:
                item = self._stuck(item)

    def _opens(self, goal: Goal, asker: Stack | None) -> bool:
        is_open = self._readiness.is_open_list(goal.judgment, goal.subject.value)
        return is_open and not self._readiness.catches(asker.frame if asker else None)

    def _forked(self, due: Goal, stack: Stack | None, running: tuple[Operand, ...]) -> tuple[Operand, ...]:
        """The operand that is due and all the others that may run now, as written; or none if it is alone."""
        later = self._readiness.later(due.judgment, stack.frame)[0] if stack else []
        goals = [
            self.goal(*one, due.place)
            for one in later
            if not self._readiness.is_inert(one) and (one[0], type(one[1])) in self._language.by_key
        ]
        self.work += len(later) // 8
        if not (goals or running):
            return ()
        form = running[0].form if running else _base(stack).point.goal.subject
        waiting: dict[Any, list[Operand]] = {}
        for operand in running:
            waiting.setdefault(operand.goal[:2], []).append(operand)
        twins = {key: max(one.twin for one in equal) for key, equal in waiting.items()}
        forked = []
        for goal in (due, *goals):
            if equal := waiting.get(goal[:2]):
                forked.append(equal.pop(0))
            else:
                twins[goal[:2]] = twins.get(goal[:2], -1) + 1
                forked.append(Operand(form, goal, twins[goal[:2]]))
        return *forked, *(operand for equal in waiting.values() for operand in equal)

    def _stuck(self, goal: Goal) -> Interned:
        if not isinstance(error := no_rule(goal.judgment, goal.subject.value), ProgramError):
            raise error
        return self.setting.intern(raised(error)._replace(span=error.span or goal.place))

    def _pushed(self, point: Point, below: Stack | None, joined: bool) -> Stack:
        key = point, below, joined
        if key not in self._stacks:
            stack = self._stacks[key] = Stack(*key, point.rule in self.setting.unsplit)
            if point.known:
                parent = below.frame if below and joined else None
                stack.frame = Frame(self._application(point, point.known[0], parent), *point.known[1:], None)
        return self._stacks[key]

    def _application(self, point: Point, σ: Any, parent: Frame | None) -> Application:
        judgment, subject, context, _ = point.goal
        function = self._language.functions[point.rule.key]
        return Application(point.rule, function, (judgment, subject.value, context.value, σ), parent)

    def _first(self, goal: Goal) -> Point | None:
        if goal not in self._points:
            if (rule := self._language.by_key.get((goal.judgment, type(goal.subject.value)))) is None:
                return None
            point = Point(rule, goal, None, None)
            self._readiness.begin(self._application(point, None, None))
            self._points[goal] = self._worked_out(point)
            self.work += 1
        return self._points[goal]

    def _next(self, point: Point, answer: Interned) -> Point:
        if answer not in point.following:
            point.following[answer] = self._worked_out(Point(point.rule, point.goal, point, answer))
        return point.following[answer]

    def _worked_out(self, point: Point) -> Point:
        rule, (_, subject, context, place), before = point.rule, point.goal, point.before
        if before and before.replay and point.answer:
            replay, before.replay, answers = before.replay, None, [point.answer]
        else:
            function = self._language.functions[rule.key]
            replay = Replay(self.setting, rule, function, subject.value, context.value)
            answers = [*point.answers()][::-1]
            self.work += len(answers) // 8
        try:
            out = replay.proceed(answers)
            if isinstance(out, Asking):
                point.out = self.goal(out.judgment, out.subject.value, out.context.value, place)
                if (out.judgment, type(out.subject.value)) not in self._language.by_key:
                    self._stuck(point.out)
                if not out.tail:
                    point.known = replay.first, replay.count, replay.history
                    # Otherwise it might go on to read a view that this point's look-ahead still uses.
                    point.replay = replay if out.judgment.gives_store else None
            elif isinstance(out, Interned) and type(out.value) is Raised and not out.value.span:
                point.out = self.setting.intern(out.value._replace(span=place))
            else:
                point.out = out
        except LimitReached as limit:
            point.out = limit
        except Exception as error:
            raise blame(rule, error) from error
        return point


def _base(stack: Stack | None) -> Stack:
    """The rule whose operands those of the top one are."""
    while stack and stack.joined:
        stack = stack.below
    assert stack
    return stack
