"""The run reading: answer each premise with its real result, on an explicit stack."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial
from traceback import walk_tb
from types import GeneratorType
from typing import Any, TypeAlias
from weakref import WeakSet

from rhosigma.judgments.errors import (
    EXITS,
    Abrupt,
    Exit,
    LimitReached,
    Malformed,
    ProgramError,
    RuleBug,
    explained,
)
from rhosigma.judgments.judgment import Answer, Judgment, Premise, RuleFunction
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import MAX_BITS, Limits, check_size
from rhosigma.judgments.meter import Meter
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term

Functions: TypeAlias = Mapping[tuple[Judgment, Any], RuleFunction]

_LONG, _LONG_AGAIN, _LEAST_FUEL = 4_000, 200, 20_000
_SIZED = frozenset((Fraction, str))
_been_long: WeakSet[Language] = WeakSet()


def evaluate(
    language: Language,
    goal: Premise,
    limits: Limits,
    functions: Functions | None = None,
) -> Answer:
    """Answer `goal`, or raise `ProgramError`, `LimitReached` or `RuleBug`. An exit that nothing catches is an error.

    `functions` replaces the language's own, for a tool that watches each rule application.
    Without it, a long run goes over to the fast path.
    """
    meter = Meter(limits)
    try:
        if functions is None:
            return _quickly(language, meter, goal)
        return _derive(language, meter, functions, [], goal)
    except Abrupt as exit:
        error = exit.uncaught()
    finally:
        meter.close()
    raise error


class _Long(BaseException):
    """The run is to begin again on the fast path, with these plans."""


def _quickly(language: Language, meter: Meter, goal: Premise) -> Answer:
    try:
        return _derive(language, meter, language.functions, [], goal, may_stop=True)
    except _Long as long:
        plans = long.args[0]
    from rhosigma.judgments.compiled.machine import Machine

    meter.restart()
    if answer := Machine(language, plans, meter, partial(_derive, language, meter)).run(goal):
        return answer
    meter.restart()
    return _derive(language, meter, language.functions, [], goal)


def _derive(
    language: Language,
    meter: Meter,
    table: Functions,
    waiting: list[tuple[Any, Any, Any]],
    goal: Premise,
    *,
    may_stop: bool = False,
) -> Answer:
    """`waiting` begins empty. It has each suspended rule, its key, and the nearest place in the source.

    With `may_stop`, a run that turns out long raises `_Long`.
    """
    key = None
    σ = goal[3]  # the last store to pass
    out: Any = goal
    answer: Any
    exit: Exit | None = None
    try:
        while True:
            try:
                if exit is not None:
                    suspended, key, meter.span = waiting.pop()
                    resume, answer, exit = suspended.throw, exit, None
                elif type(out) is not tuple:
                    raise Malformed(f"it gave a Python {type(out).__name__}, not a premise or (value, σ)")
                elif len(out) == 4:
                    judgment, subject, context, σ = out
                    asked = judgment, type(subject)
                    function = table.get(asked)
                    if not isinstance(σ, Store):
                        raise Malformed("the last argument of a premise must be a store" + _hint(σ))
                    if function is None:
                        raise no_rule(judgment, subject)
                    meter.steps += 1
                    if meter.steps > meter.alarm:
                        meter.check()
                        if may_stop and _is_long(language, meter):
                            may_stop = False
                            _stop_if_fusable(language, meter.limits)
                    key = asked
                    meter.span = getattr(subject, "span", None) or meter.span
                    out = function(subject, context, σ)
                    if type(out) is not GeneratorType:
                        continue
                    if len(waiting) >= meter.room:
                        raise LimitReached(
                            "depth", f"more than {meter.limits.depth:,} rules are waiting on a premise"
                        )
                    suspended = out
                    resume, answer = out.send, None
                else:
                    if len(out) != 2 or not isinstance(out[1], Store):
                        raise Malformed("a conclusion must be (value, σ)" + _hint(out[-1] if out else out))
                    if out[0].bit_length() > MAX_BITS if type(out[0]) is int else type(out[0]) in _SIZED:
                        check_size(out[0])
                    if not waiting:
                        return out
                    suspended, key, meter.span = waiting.pop()
                    resume, answer, σ = suspended.send, out, out[1]
                try:
                    out = resume(answer)
                except StopIteration as concluded:
                    out = concluded.value
                else:
                    if type(out) is not tuple or len(out) != 4:
                        raise Malformed("it must yield a premise, such as value_of(e, ρ, σ)")
                    waiting.append((suspended, key, meter.span))
            except EXITS as raised:
                exit = raised.at(σ) if raised.store is None else raised.with_traceback(None)
                exit.span, σ = exit.span or meter.span, exit.store
                if not isinstance(σ, Store):
                    raise Malformed(f"the last argument of {type(exit).__name__} must be a store") from raised
                if not waiting:
                    break
    except LimitReached as limit:
        limit.store = limit.store or σ
        raise
    except RuleBug:
        raise
    except MemoryError:
        waiting.clear()
        raise _too_large("the machine's memory ran out", σ) from None
    except (Exception, SystemExit) as error:
        if key is None:
            raise
        if isinstance(error, ValueError) and "integer string conversion" in str(error):
            raise _too_large("a number has more digits than Python turns into text", σ) from None
        raise blame(language.by_key[key], error) from error
    finally:
        for suspended, *_ in waiting:
            with suppress(Exception):  # a rule may have a premise in a `finally`
                suspended.close()
        waiting.clear()
    try:
        raise exit
    finally:
        exit = answer = None  # its traceback holds this frame, and the cycle would keep the whole run


def no_rule(judgment: Judgment, subject: Any) -> Exception:
    """What comes of a premise that no rule takes."""
    if judgment.final is not None and isinstance(subject, Term):
        return ProgramError("stuck", "{value} can take no step", span=subject.span, value=subject)
    hint = "; write seq(items)" if type(subject) in (list, tuple) else ""
    return Malformed(f"no rule of {judgment} takes a {type(subject).__name__}{hint}")


def _too_large(message: str, σ: Store) -> LimitReached:
    limit = LimitReached("size", message)
    limit.store = σ
    return limit


def _hint(σ: Any) -> str:
    return "; an error has a store only once it has left the rule that raised it" if σ is None else ""


def _is_long(language: Language, meter: Meter) -> bool:
    """Is the fast path likely to pay? A language's first use of it costs most, since its rules are traced."""
    if 0 < meter.limits.steps < _LEAST_FUEL:
        return False
    return meter.steps > (_LONG_AGAIN if language in _been_long else _LONG)


def _stop_if_fusable(language: Language, limits: Limits) -> None:
    from rhosigma.judgments.compiled.plans import plans_for  # here, so that a short run never pays for it

    _been_long.add(language)
    if plans := plans_for(language, limits.memory):
        raise _Long(plans)


def blame(rule: Rule, error: BaseException) -> RuleBug:
    """The bug that `error` shows in `rule`, at the last line of the rule's file that it passed."""
    lines = [line for frame, line in walk_tb(error.__traceback__) if frame.f_code.co_filename == rule.file]
    cause = str(error) if isinstance(error, Malformed) else explained(error)
    return RuleBug(rule.name, rule.file, lines[-1] if lines else rule.line, cause)
