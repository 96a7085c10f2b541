"""Which of a rule's later operands could run now, read off the rule's trace.

One could if its expression and context need no premise that is still unanswered, if the rule comes to it
on every path that does not fail first, and if the rule writes nothing on the way there.
A rule that catches an exit, or takes a small step, has no such operand.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, NamedTuple

from rhosigma.judgments.judgment import Judgment, Prepare
from rhosigma.judgments.nodes import fields, item_type, seq
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import operands, subject_types
from rhosigma.judgments.tracing.paths import (
    STORE_READS,
    STORE_UPDATES,
    Assumed,
    Concluded,
    Cut,
    Exited,
    Expr,
    Path,
    Trace,
    Untraceable,
    left_by,
)
from rhosigma.judgments.tracing.tracer import explore, trace
from rhosigma.properties.addresses import is_threaded
from rhosigma.properties.orders.analyse.expressions import Getter, getter, is_known
from rhosigma.properties.orders.execute.frames import Application, Frame
from rhosigma.properties.proof.observed import handled

_WRITES = ("write", "release", "assign", "emit")


class Lookahead(NamedTuple):
    """The operands that could run now. `before` and `after` say if the rule does anything else with the store,
    allocation aside, before and after the last of them. `gap` says why there could be more."""

    operands: tuple[tuple[Judgment, Getter, Getter], ...] = ()
    busy_before: bool = False
    busy_after: bool = True
    gap: str = ""


_NOTHING = Lookahead()


class _InLine(NamedTuple):
    """An operand that has no premise on a path, and those of the path's tests that need only the subject and ρ."""

    judgment: Judgment
    operand: Getter
    tests: list[tuple[Getter, bool]]


@dataclass(frozen=True)
class _Route:
    """A path, with its uses of the store and the number of each premise."""

    path: Path
    uses: list[Expr]
    premises: list[Expr]
    asks: dict[Expr, int]

    def from_premise(self, answered: int) -> list[Expr]:
        """What the rule does after the premise on which it waits."""
        positions = [n for n, use in enumerate(self.uses) if use.op == "ask"]
        return self.uses[positions[answered] + 1 :] if answered >= 0 else self.uses

    def before_any_write(self, answered: int) -> list[Expr]:
        """The later premises that the rule comes to with no write on the way."""
        later = self.from_premise(answered) if len(self.premises) > answered else ()
        return [use for use in takewhile(lambda use: use.op not in _WRITES, later) if use.op == "ask"]


def _route(path: Path) -> _Route:
    uses = [step.expr for step in path.did("ask", "fresh", *STORE_READS, *_WRITES)]
    premises = [use for use in uses if use.op == "ask"]
    return _Route(path, uses, premises, {ask: premises.index(ask) for ask in premises})


class Schedule:
    """The look-aheads of one rule, each worked out when it is first needed."""

    def __init__(self, rule: Rule, *, has_effects: bool) -> None:
        self._rule = rule
        self._has_effects = has_effects
        self._repeated = {name for stage in rule.order if stage.repeated for name in stage.choices}
        self._optional = {name for stage in rule.order if stage.optional for name in stage.choices}
        self._plans: dict[object, Callable[[Frame], Lookahead]] = {}
        self._lists: list[str] = []
        self.gap = ""
        self.may_work_in_line = False
        self._in_line: dict[object, list[_InLine]] = {}
        self.catches = bool(handled(rule))
        self.inert = False
        """Does the rule conclude at once, with no premise, no use of the store and no way to fail?"""
        try:
            traced = trace(rule)
        except Untraceable as refusal:
            self.gap = f"rule {rule.name} cannot be traced, so its operands ran as written: {refusal}"
            self.fixed = True
            return
        self.fixed = bool(rule.sequential) or rule.supplied or rule.judgment.final is not None
        self.inert = all(not path.steps() and isinstance(path.end, Concluded) for path in traced.paths)
        routes = [_route(path) for path in traced.paths]
        if self.catches and not self.fixed:
            self.fixed = True
            if self._has_choice(routes):
                self.gap = f"rule {rule.name} catches an exit, so its operands ran as written"
        movable = self._movable(routes)
        self._movable_fields = set(map(_field_of, movable))
        self.may_work_in_line = not self.fixed and bool(self._done_in_line(traced))
        if not traced.complete:
            types = subject_types(rule.form)
            self._lists = [name for name in fields(rule.form) if item_type(types[name])]

    def lookahead(self, frame: Frame) -> Lookahead:
        """A `frame` whose count is -1 stands for an application that has not begun."""
        if self.fixed:
            return _NOTHING
        lengths = self._lengths(frame.application)
        key = (frame.count, *lengths.values()) if lengths else frame.count
        if key not in self._plans:
            traced = self._trace_at(lengths) if lengths else trace(self._rule)
            self._plans[key] = self._plan(traced, frame.count)
        return self._plans[key](frame)

    def in_line(self, application: Application) -> Iterator[tuple[Judgment, Any, None]]:
        """The independent operands whose work this application may do itself, with no premise."""
        lengths, frame = self._lengths(application), Frame(application, -1, None, None)
        key = tuple(lengths.values())
        if key not in self._in_line:
            self._in_line[key] = self._done_in_line(self._trace_at(lengths) if lengths else trace(self._rule))
        for judgment, operand, tests in self._in_line[key]:
            if all(_truth(test, frame) in (None, truth) for test, truth in tests):
                with suppress(AttributeError):  # the subject has no such part
                    yield judgment, operand(frame), None

    def _lengths(self, application: Application) -> dict[str, int]:
        return {name: len(getattr(application.subject, name)) for name in self._lists}

    def _has_choice(self, routes: list[_Route]) -> bool:
        """Could some operand run before the one that is due, however that one ends?"""
        types = subject_types(self._rule.form)
        lists = [x for x in self._rule.operands if item_type(types[x]) and x not in self._repeated]
        if lists and any(isinstance(route.path.end, Cut) for route in routes):
            return True
        for answered in range(max(len(route.premises) for route in routes)):
            taken = [r for r in routes if len(r.premises) > answered and not _fails_early(r, routes)]
            for due in {route.premises[answered] for route in taken}:
                each = [set(self._ready(r, answered)) for r in taken if r.premises[answered] is due]
                if set.intersection(*each):
                    return True
        return False

    def _movable(self, routes: list[_Route]) -> dict[Expr, Judgment]:
        """The operands that always run, and that on some path could change places with another."""
        always = {s.choices[0] for s in self._rule.order if len(s.choices) == 1 and not s.optional}
        found: dict[Expr, Judgment] = {}
        for route in routes:
            for answered, ask in enumerate(route.premises):
                later = [one for one in self._ready(route, answered) if _field_of(one[1]) in always]
                found |= {
                    one[1]: one[0] for one in (ask.args, *later) if later and _field_of(one[1]) in always
                }
        return found

    def _done_in_line(self, traced: Trace) -> list[_InLine]:
        """Each path that looks at how a movable operand is written, and ends with no premise about it."""
        routes = [_route(path) for path in traced.paths]
        movable, found = self._movable(routes), []
        for route in routes:
            tests = [event for event in route.path.events if isinstance(event, Assumed)]
            asked = {ask.args[1] for ask in route.premises}
            # To find that a list has no more items is not to look at any.
            seen = {x for t in tests if t.condition.op != "truth" for x in t.condition.walk(("ask",))}
            skipped = [x for x in movable if x in seen and x not in asked]
            if skipped and isinstance(route.path.end, Concluded):
                early = [
                    (getter(t.condition, {}), t.truth) for t in tests if is_known(t.condition, route.asks, -1)
                ]
                found += [_InLine(movable[x], getter(x, {}), early) for x in skipped]
        return found

    def _trace_at(self, lengths: dict[str, int]) -> Trace:
        """A rule that loops over a list in Python has a finite trace once the list's length is given."""
        form = self._rule.form
        types = subject_types(form)
        inputs = [(f"e.{name}", types[name]) for name in fields(form) if name not in lengths]
        inputs += [
            (f"e.{name}.{n}", item_type(types[name])) for name in lengths for n in range(lengths[name])
        ]

        def build(prepare: Prepare) -> Callable[..., Any]:
            function = self._rule.runnable(prepare)

            def applied(context: Any, σ: Any, *symbols: Any) -> Any:
                rest = iter(symbols)
                parts = {name: next(rest) for name in fields(form) if name not in lengths}
                parts |= {name: seq(next(rest) for _ in range(count)) for name, count in lengths.items()}
                return function(form(**parts), context, σ)

            return applied

        try:
            return explore(build, [("ρ", Any), ("σ", Store), *inputs])
        except Untraceable:
            return trace(self._rule)

    def _plan(self, traced: Trace, answered: int) -> Callable[[Frame], Lookahead]:
        routes = [_route(path) for path in traced.paths]
        routes = [
            route for route in routes if len(route.premises) > answered or isinstance(route.path.end, Cut)
        ]
        idle = not any(self._ready(route, answered) or self._wrapped(route, answered) for route in routes)
        if traced.complete and answered >= 0 and idle:
            fixed = self._common(routes, answered)
            return lambda frame: fixed
        tests = {
            event.condition: getter(event.condition, route.asks)
            for route in routes
            for event in route.path.events
            if isinstance(event, Assumed) and is_known(event.condition, route.asks, answered)
        }
        found: dict[tuple[bool | None, ...], Lookahead] = {}

        def look(frame: Frame) -> Lookahead:
            truths = tuple([_truth(test, frame) for test in tests.values()]) if tests else ()
            if truths not in found:
                facts = dict(zip(tests, truths, strict=True))
                found[truths] = self._common([r for r in routes if _fits(r.path, facts)], answered)
            return found[truths]

        return look

    def _ready(self, route: _Route, answered: int) -> list[tuple[Any, ...]]:
        """The judgment, subject and context of each operand that could run now, were this the path."""
        ready = []
        asked = {ask.args[1] for ask in route.premises[: answered + 1]}
        for use in route.before_any_write(answered):
            if use.args[1] not in asked:
                asked.add(use.args[1])
                field = _field_of(use.args[1])
                if field and field not in self._repeated and is_known(use.args[2], route.asks, answered):
                    ready.append(use.args[:3])
        return ready

    def _wrapped(self, route: _Route, answered: int) -> bool:
        """Is there a later premise that could run now, about a term that the rule makes of its operands?"""
        own = {Expr("var", f"e.{name}") for name in self._rule.operands if name not in self._repeated}
        for use in route.before_any_write(answered) if answered >= 0 else ():
            subject = use.args[1]
            again = subject.op == "new" and subject.args[0] is self._rule.form
            built = not (again or _field_of(subject) or own.isdisjoint(subject.walk(("ask",))))
            if built and all(is_known(part, route.asks, answered) for part in use.args[1:3]):
                return True
        return False

    def _common(self, routes: list[_Route], answered: int) -> Lookahead:
        gap = ""
        cut = [route for route in routes if isinstance(route.path.end, Cut)]
        if any(map(self._may_miss_operands, cut)):
            gap = (
                f"rule {self._rule.name} loops further than tracing follows, so some operands ran as written"
            )
        leaves = any(isinstance(r.path.end, Exited) and _fails_early(r, routes) for r in routes)
        routes = [r for r in routes if len(r.premises) > answered and not _fails_early(r, routes)]
        if not routes:
            return Lookahead(gap=gap)
        if all(self._wrapped(route, answered) for route in routes):
            gap = f"rule {self._rule.name} puts an operand inside a term of its own, so that ran as written"
        each = [self._ready(route, answered) for route in routes]
        shared = [ask for ask in each[0] if all(ask in other for other in each)]
        if leaves:  # an exit is a check that fails, unless the rule declares that it skips an operand
            shared = [ask for ask in shared if _field_of(ask[1]) not in self._optional]
        if shared and self._has_effects and not all(_asks_in_latest(route.path) for route in routes):
            gap = f"rule {self._rule.name} does not use the latest store at every step, so its operands ran as written"
            shared = []
        count, asks = len(shared), routes[0].asks if routes else {}
        rests = [[use.args[:3] for use in route.from_premise(answered)] for route in routes]
        # An operand that waits for one of these alone may run ahead of the others.
        waits = (self._ready(route, answered + n) for route in routes for n in range(1, count + 1))
        joins = any(ask not in shared for ready in waits for ask in ready)
        return Lookahead(
            tuple((judgment, getter(subject, asks), getter(ρ, asks)) for judgment, subject, ρ in shared),
            busy_before=joins or any(rest[:count] != shared for rest in rests),
            busy_after=bool(gap or cut) or any(len(rest) > count for rest in rests),
            gap=gap,
        )

    def _may_miss_operands(self, cut: _Route) -> bool:
        if self._movable_fields - {_field_of(ask.args[1]) for ask in cut.premises}:
            return True
        once = [name for name in operands(self._rule.form) if name not in self._repeated]
        return any(name in self._lists for name in once) or (len(once) > 1 and not self._repeated)


def _asks_in_latest(path: Path) -> bool:
    """An operand that runs early gets the store of the premise that is due, so all premises must have the latest."""
    latest = Expr("store", "σ")
    for step in (one.expr for one in path.did("ask", *STORE_UPDATES)):
        if step.op == "ask" and step.args[3] is not latest:
            return False
        latest = left_by(step) if step.op == "ask" else step
    return is_threaded(path)


def _field_of(subject: Expr) -> str:
    """The field of the rule's own subject that `subject` is, or is a part of."""
    while subject.op == "field":
        subject = subject.args[0]
    return subject.args[0].split(".")[1] if subject.op == "var" and subject.args[0] != "ρ" else ""


def _truth(test: Getter, frame: Frame) -> bool | None:
    try:
        return bool(test(frame))
    except Exception:  # the test belongs to a path that this application does not take, or that fails here
        return None


def _fits(path: Path, facts: dict[Expr, bool | None]) -> bool:
    assumed = (event for event in path.events if isinstance(event, Assumed))
    return all(facts.get(event.condition) in (None, event.truth) for event in assumed)


def _fails_early(route: _Route, routes: list[_Route]) -> bool:
    """Is this path only a check that fails on the way along another?"""
    if isinstance(route.path.end, Concluded | Cut):
        return False
    count = len(route.premises)
    return any(len(other.premises) > count and other.premises[:count] == route.premises for other in routes)
