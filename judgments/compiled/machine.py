"""One run on the fast path. The plain evaluator is still in charge, and sees a fused function as one long rule.

Fused functions call one another directly while Python's own stack has room. Past that, the same code runs as
generators on the evaluator's stack. So no recursion limit is changed, and no C stack is needed.
"""

import sys
from collections.abc import Callable
from math import inf
from typing import Any

from rhosigma.judgments.compiled.calls import FIRST_LINE, Fused
from rhosigma.judgments.compiled.checkpoints import Checkpoint, Doubt, Question, Rebuilding
from rhosigma.judgments.compiled.code import GLOBALS
from rhosigma.judgments.compiled.fusion import MAX_APPLICATIONS, MAX_WAITING
from rhosigma.judgments.compiled.mutable import MutableStore
from rhosigma.judgments.compiled.operations import is_syntax
from rhosigma.judgments.compiled.partial import Realiser
from rhosigma.judgments.compiled.plans import Plans
from rhosigma.judgments.compiled.versions import Version
from rhosigma.judgments.compiled.writer import Writer
from rhosigma.judgments.errors import Abrupt, Exit, LimitReached, RuleBug
from rhosigma.judgments.judgment import Answer, Judgment, Premise, RuleFunction
from rhosigma.judgments.language import Language
from rhosigma.judgments.meter import Meter
from rhosigma.judgments.store import Store, extent, printed

_STEPS_BETWEEN_TICKS = 800
_MAX_FRAMES, _SPARE_FRAMES = 300, 350
"""How many calls of fused functions may be on Python's stack, and what they must leave of it for fusing."""

_CALL, _RESUME = Judgment("fused"), Judgment("resumed")
_TAIL, _DEEP = object(), object()
_ENDINGS = (Exit, LimitReached, RuleBug, MemoryError)


class _Fault(BaseException):
    """The fast path itself has failed, as it does if Python's stack runs out. No rule is to blame."""


class Machine:
    """`derive` is the plain evaluator's loop, which takes the functions, an empty stack and a goal."""

    store: Store
    pending: tuple[Version, tuple[Any, ...]]

    def __init__(self, language: Language, plans: Plans, meter: Meter, derive: Callable[..., Answer]) -> None:
        self._language, self._plans, self._meter, self._derive = language, plans, meter, derive
        self._waiting: list[Any] = []
        self._is_nested = self._declines = False
        self._frames = _free_frames()
        self._last_step = (meter.limits.steps or inf) - MAX_APPLICATIONS
        self._scope: dict[str, Any] = dict(GLOBALS, M=self, m=meter, TAIL=_TAIL, CALL=_CALL, due=0)
        for name in ("aside", "bounce", "leaving", "nested", "recover", "tick", "unfused"):
            self._scope[name] = getattr(self, f"_{name}")
        self._writer = Writer(plans, self._scope, self._aside)
        self._functions: dict[tuple[Judgment, Any], RuleFunction] = {
            key: self._watching(key[0], function) if key in plans.rules else self._plainly(function)
            for key, function in language.functions.items()
        } | {(_CALL, Version): self._call, (_RESUME, tuple): self._resume}

    def run(self, goal: Premise) -> Answer | None:
        """What the plain evaluator would give or raise; or None, if only that can tell."""
        σ = goal[3]
        self._first = extent(σ).start
        if self._plans.linear:
            σ = MutableStore(σ, printed(σ))
            self._scope |= {"cells": σ._cells, "named": σ.named}
        try:
            value, σ = self._derive(self._functions, self._waiting, (*goal[:3], σ))
            return value, _frozen(σ)
        except (Exit, LimitReached) as stop:
            stop.store = _frozen(stop.store)
            raise
        except (_Fault, Exception) as fault:
            if isinstance(fault, RuleBug) and not isinstance(fault.__cause__, RecursionError):
                raise
            return None
        finally:
            self._scope.clear()  # the code and the machine refer to each other, and would keep the store
            vars(self).clear()

    # ---- From the plain evaluator to fused code.

    def _plainly(self, function: RuleFunction) -> RuleFunction:
        def application(subject: Any, context: Any, σ: Store) -> Any:
            self._declines = False
            return function(subject, context, σ)

        return application

    def _watching(self, judgment: Judgment, function: RuleFunction) -> RuleFunction:
        entries, by_term = self._writer.versions.entries(judgment), judgment.final is None

        def application(subject: Any, context: Any, σ: Store) -> Any:
            if self._declines:
                self._declines = False
                return function(subject, context, σ)
            key: Any = id(subject) if by_term and is_syntax(subject) else type(subject)
            version = entries.get(key) or self._writer.visited(judgment, key, subject, context)
            return (version and self._enter(version, (subject, context), σ)) or function(subject, context, σ)

        return application

    def _call(self, version: Version, arguments: tuple[Any, ...], σ: Store) -> Any:
        """A premise from fused code. Unless there is code for it, it is asked again as an ordinary one."""
        if out := self._enter(version, arguments, σ):
            return out
        self._meter.steps -= 1
        real = Realiser({f"p{n}": x for n, x in enumerate(arguments)}, self._first)
        return version.judgment, real(version.subject), real(version.context), σ

    def _enter(self, version: Version, arguments: tuple[Any, ...], σ: Store) -> Any:
        """What a rule would give; or None, if there is no code, or a limit is so near that each rule must count."""
        try:
            return self._entered(version, arguments, σ)
        except _ENDINGS:
            raise
        except Exception as error:
            raise _Fault from error

    def _entered(self, version: Version, arguments: tuple[Any, ...], σ: Store) -> Any:
        meter = self._meter
        room = meter.room - len(self._waiting) - MAX_WAITING - 1
        if version.is_retired or room <= 0 or meter.steps > self._last_step:
            return None
        self.store = σ
        if version.fused is None:
            self._writer.called(version, arguments, σ, meter.steps)
            if version.fused is None:
                return None
        meter.steps -= 1  # the code counts its own first rule
        if self._frames <= 0:
            return self._descend(version.fused.deep(*arguments))
        if self._is_nested and not self._waiting:
            self.pending = version, arguments  # so that a loop which keeps coming here does not nest
            return _TAIL, σ
        d = meter.limits.depth - meter.room + len(self._waiting)
        outer, self._scope["cap"] = self._scope.get("cap"), d + min(self._frames, room - 1)
        try:
            value = version.direct(d, *arguments)
            while value is _TAIL and self.pending[0].fused:
                version, arguments = self.pending
                value = version.direct(d, *arguments)
        finally:
            self._scope["cap"] = outer
        return (_CALL, *self.pending, self.store) if value is _TAIL else (value, self.store)

    def _descend(self, running: Any) -> Any:
        """Run fused generators on the evaluator's stack, until one gives what only the evaluator can deal with."""
        waiting, meter, last_step, margin = self._waiting, self._meter, self._last_step, MAX_WAITING + 1
        answer = None
        while True:
            try:
                out = running.send(answer)
            except StopIteration as concluded:
                out = concluded.value
            else:
                waiting.append((running, _DEEP, None))  # the code keeps its own place in the source
            if out[0] is _CALL:
                _, version, arguments, self.store = out
                if not version.fused or meter.steps >= last_step or len(waiting) + margin >= meter.room:
                    return out
                running, answer = version.fused.deep(*arguments), None
            elif out[0] is not _RESUME and waiting and waiting[-1][1] is _DEEP:
                running, answer = waiting.pop()[0], out
            else:
                return out

    # ---- What fused code calls.

    def _bounce(self, d: int) -> Any:
        value = _TAIL
        while value is _TAIL:
            version, arguments = self.pending
            value = version.direct(d, *arguments)
        return value

    def _aside(self, version: Version, d: int, *arguments: Any) -> Any:
        return self._nested((_CALL, version, arguments, self.store), d)

    def _nested(self, premise: Premise, d: int) -> Any:
        """Answer a premise on a stack of its own, under `d` waiting rules."""
        meter = self._meter
        outer = self._waiting, self._is_nested, self._frames, meter.room
        self._waiting, self._is_nested = [], True
        self._frames, meter.room = self._scope["cap"] - d - 4, meter.limits.depth - d
        try:
            value, self.store = self._derive(self._functions, self._waiting, premise)
            return value
        finally:
            self._waiting, self._is_nested, self._frames, meter.room = outer

    def _unfused(self, judgment: Judgment, subject: Any) -> Version:
        if (judgment, type(subject)) not in self._language.functions:
            raise Doubt
        return self._writer.versions.entries(judgment)[None]

    def _tick(self) -> None:
        meter = self._meter
        if meter.steps > self._last_step:
            raise Doubt
        try:
            meter.check()
        except LimitReached as limit:
            limit.store = self.store
            raise
        due = meter.steps + _STEPS_BETWEEN_TICKS
        self._scope["due"] = due if due < self._last_step else self._last_step

    def _leaving(self, kind: type[Abrupt] | Exit, value: Any, σ: Store, span: Any) -> Exit:
        """A new exit, or one that was caught and goes on."""
        exit = kind.at(σ) if isinstance(kind, Exit) else kind(value, σ)
        if isinstance(exit, Abrupt):
            exit.value = value
        exit.span, self._meter.span = exit.span or span, span
        return exit

    # ---- From fused code back to the plain evaluator.

    def _recover(self, error: Exception, fused: Fused) -> Premise:
        """The premise that goes on from the checkpoint of the line that failed. What a callee raised passes through."""
        place: Any = error.__traceback__
        line = fused.lines[place.tb_lineno - FIRST_LINE]
        if line.checkpoint is None or getattr(error, "store", None):
            raise error if isinstance(error, _ENDINGS) else _Fault
        self._writer.failed(fused, line.guess)
        self._meter.steps += line.checkpoint.steps - 1  # to be resumed counts as a step
        real = Realiser(dict(place.tb_frame.f_locals), self._first)
        return _RESUME, (line.checkpoint, real), None, self.store

    def _resume(self, state: tuple[Checkpoint, Realiser], _: None, σ: Store) -> Any:
        checkpoint, real = state
        rebuilding = Rebuilding(self._language, real, σ)
        self._waiting += rebuilding.waiting(checkpoint)
        self._meter.span = real(checkpoint.span)
        self._declines = isinstance(checkpoint.next, Question)
        out = rebuilding.outcome(checkpoint.next)
        if isinstance(out, Exit):
            raise out
        return out


def _frozen(σ: Any) -> Any:
    return σ.frozen() if isinstance(σ, MutableStore) else σ


def _free_frames() -> int:
    """A call may take two frames, if it ends in a tail call."""
    frame: Any = sys._getframe()
    used = 0
    while frame:
        frame, used = frame.f_back, used + 1
    return min(_MAX_FRAMES, (sys.getrecursionlimit() - used - _SPARE_FRAMES) // 2)
