"""The run reading: answer each premise with its real result, on an explicit stack."""

from collections.abc import Mapping
from traceback import walk_tb
from types import GeneratorType
from typing import Any

from judgments.errors import LimitReached, ProgramError, RuleBug
from judgments.language import Language
from judgments.limits import MAX_BITS, Limits, check_size
from judgments.rules import Answer, Judgment, Premise, Rule, RuleFunction
from judgments.store import Store


class Malformed(Exception):
    """A rule gave something that is neither a premise nor an answer."""


def evaluate(
    language: Language,
    goal: Premise,
    limits: Limits,
    functions: Mapping[tuple[Judgment, Any], RuleFunction] | None = None,
) -> Answer:
    """Answer `goal`, or raise `ProgramError`, `LimitReached` or `RuleBug`.

    `functions` replaces the language's own, for a tool that watches each rule application.
    """
    table = language.functions if functions is None else functions
    fuel = limits.steps or -1
    waiting: list[tuple[Any, Any, Any]] = []  # a suspended rule, its key, and the nearest place in the source
    key = span = None
    out: Any = goal
    try:
        while True:
            if type(out) is not tuple:
                raise Malformed(f"it gave a {type(out).__name__}, not a premise or (value, σ)")
            if len(out) == 4:
                judgment, subject, context, σ = out
                function = table.get((judgment, type(subject)))
                if function is None:
                    raise Malformed(f"no rule of {judgment} takes a {type(subject).__name__}")
                if not isinstance(σ, Store):
                    raise Malformed("the last argument of a premise must be a store")
                if not fuel:
                    raise LimitReached("steps", f"stopped after {limits.steps:,} rule applications")
                fuel -= 1
                key, span = (judgment, type(subject)), getattr(subject, "span", None) or span
                out = function(subject, context, σ)
                if type(out) is not GeneratorType:
                    continue
                if len(waiting) >= limits.depth:
                    raise LimitReached("depth", f"more than {limits.depth:,} rules are waiting on a premise")
                suspended, answer = out, None
            else:
                if len(out) != 2 or not isinstance(out[1], Store):
                    raise Malformed("a conclusion must be (value, σ)")
                if type(out[0]) is not int or out[0].bit_length() > MAX_BITS:
                    check_size(out[0])
                if not waiting:
                    return out
                (suspended, key, span), answer = waiting.pop(), out
            try:
                out = suspended.send(answer)
            except StopIteration as concluded:
                out = concluded.value
            else:
                if type(out) is not tuple or len(out) != 4:
                    raise Malformed("it must yield a premise, such as value_of(e, ρ, σ)")
                waiting.append((suspended, key, span))
    except ProgramError as error:
        error.span = error.span or span
        raise
    except (LimitReached, RuleBug):
        raise
    except MemoryError:
        raise LimitReached("size", "the machine's memory ran out") from None
    except Exception as error:
        if key is None:
            raise
        raise blame(language.by_key[key], error) from error


def blame(rule: Rule, error: Exception) -> RuleBug:
    """The bug that `error` shows in `rule`, at the last line of the rule's file that it passed."""
    lines = [line for frame, line in walk_tb(error.__traceback__) if frame.f_code.co_filename == rule.file]
    cause = str(error) if isinstance(error, Malformed) else f"{type(error).__name__}: {error}"
    if "too many values to unpack" in cause:
        cause += "; is a `yield` missing before the premise?"
    return RuleBug(rule.name, rule.file, lines[-1] if lines else rule.line, cause)
