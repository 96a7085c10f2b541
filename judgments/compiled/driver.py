"""Running fused functions under the plain evaluator, which sees a busy part of the program as one long rule."""

from collections import defaultdict
from collections.abc import Sized
from typing import Any

from rhosigma.judgments.compiled.fusion import MAX_NESTED, Traces, fuse
from rhosigma.judgments.errors import LimitReached
from rhosigma.judgments.judgment import Derivation, Judgment, Premise, RuleFunction
from rhosigma.judgments.language import Language
from rhosigma.judgments.meter import Meter
from rhosigma.judgments.nodes import Cons, parts
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.paths import Trace
from rhosigma.judgments.tracing.tracer import refusal, trace

BUSY = 8
"""How often a subject is asked about before its rules are fused. Each later one must wait that much longer."""
_MAX_COUNTED = 50_000


def fusable(language: Language) -> Traces:
    """The traces that cover their whole rule. There are none if any rule may be impure: some are run twice."""
    found: dict[Judgment, dict[type, Trace]] = {}
    for rule in language.rules:
        if refusal(rule):
            return {}
        traced = trace(rule)
        if traced.complete and not any(x.op == "raises" for path in traced.paths for x in path.expressions()):
            found.setdefault(rule.judgment, {})[rule.form] = traced
    return found


class FastPath:
    """`functions` are the language's own, except that they go over to fused ones where a subject is busy."""

    def __init__(self, language: Language, meter: Meter, waiting: Sized) -> None:
        self._plain = language.functions
        self._traces = fusable(language)
        self._meter = meter
        self._waiting = waiting
        self._fused: dict[Judgment, dict[object, RuleFunction]] = defaultdict(dict)
        self._visits: dict[object, tuple[int, object]] = {}  # with the subject, so that its id stays its own
        self.functions: dict[tuple[Judgment, Any], RuleFunction] = dict(self._plain)
        for judgment, forms in self._traces.items():
            for form in forms:
                self.functions[judgment, form] = self._watching(judgment, self._plain[judgment, form])

    def _watching(self, judgment: Judgment, function: RuleFunction) -> RuleFunction:
        fused = self._fused[judgment]

        def application(subject: Any, context: Any, σ: Any) -> Any:
            is_syntax = isinstance(subject.first if type(subject) is Cons else subject, Term)
            key = id(subject) if is_syntax else type(subject)
            if key not in fused and self._is_busy(key, subject):
                try:
                    fused[key] = fuse(self._traces, judgment, subject, exactly=is_syntax)
                except (RecursionError, SyntaxError):  # a rule with more branches than Python can nest
                    self._stop()
            if key in fused and len(self._waiting) + MAX_NESTED < self._meter.room:
                return self._drive((judgment, subject, context, σ))
            return function(subject, context, σ)

        return application

    def _is_busy(self, key: object, subject: Any) -> bool:
        if len(self._visits) > _MAX_COUNTED:
            self._visits.clear()
        visits = self._visits[key][0] + 1 if key in self._visits else 1
        self._visits[key] = visits, subject
        if visits == 2 and type(key) is int:  # so a whole loop becomes busy before any of its parts does
            for part in parts(subject):
                self._visits.pop(id(part), None)
        turn = 1 + sum(map(len, self._fused.values()))
        return visits >= BUSY * (
            turn if type(key) is int else 2 * turn
        )  # a value's rule is often fused with its user

    def _drive(self, goal: Premise) -> Derivation:
        """Answer `goal` on a stack of fused functions, and yield the premises that none of them takes.

        `room` is how many more rules could wait, had each been applied by itself. `call` is the running
        function, with all that is needed to start it again.
        """
        meter, fused = self._meter, self._fused
        steps, span, room = meter.steps - 1, meter.span, meter.room - len(self._waiting)
        room_outside = meter.room
        stack: list[Any] = []
        out: Any = (*goal, 0, 0, None)
        call: Any = None
        while True:
            if len(out) == 3:
                steps += out[2]
                if not stack:
                    self._count(steps)
                    return out[0], out[1]
                running, _, _, room, span = call = stack.pop()
                answer = out
            else:
                judgment, subject, context, σ, taken, waiting, place = out
                steps, room, span = steps + taken, room - waiting, place or span
                function = fused[judgment].get(id(subject)) or fused[judgment].get(type(subject))
                if function is None or room <= MAX_NESTED:
                    if (judgment, type(subject)) not in self._plain:
                        out, steps, room, span = self._give_up(stack.pop() if waiting else call)
                        continue
                    self._count(steps)
                    meter.span = span
                    if not stack:
                        return judgment, subject, context, σ
                    meter.room = len(self._waiting) + 1 + room
                    try:  # no fused rule catches an exit
                        value, σ = yield judgment, subject, context, σ
                    finally:
                        meter.room = room_outside
                    out, steps = (value, σ, 0), meter.steps
                    continue
                try:
                    running = function(subject, context, σ)
                except Exception:
                    out, steps, room, span = self._give_up((None, out, steps, room, span))
                    continue
                call, answer = (running, out, steps, room, span), None
            if steps > meter.alarm:
                try:
                    self._count(steps)
                except LimitReached as limit:
                    limit.store = σ
                    raise
            if type(running) is tuple:
                out = running
                continue
            try:
                out = running.send(answer)
            except Exception:
                out, steps, room, span = self._give_up(call)
                continue
            if len(out) > 3 and out[5]:
                stack.append(call)
            else:
                next(running, None)

    def _count(self, steps: int) -> None:
        self._meter.steps = steps
        if steps > self._meter.alarm:
            self._meter.check()

    def _give_up(self, call: Any) -> Any:
        """Go back to where `call` began, for the rules themselves to find out what is wrong, and where."""
        self._stop()
        _, premise, steps, room, span = call
        return (*premise[:4], 0, 0, None), steps, room, span

    def _stop(self) -> None:
        self.functions.update(self._plain)
        self._fused.clear()
