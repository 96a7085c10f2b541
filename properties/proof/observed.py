"""How much a program can learn of a run that ends in an exit. A proof of equality must cover that much."""

import ast
from enum import IntEnum
from types import FunctionType

from rhosigma.judgments.errors import Exit
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import Exited, Trace, Untraceable
from rhosigma.judgments.tracing.source import attributes_used, definition, is_users, reached
from rhosigma.judgments.tracing.tracer import is_read_whole, refusal, trace


class Observed(IntEnum):
    KIND = 0
    OUTPUT = 1
    EVERYTHING = 2
    """A handler is given its store and its value."""


def observed(*among: Language | Trace) -> Observed:
    """In a language that has all these rules."""
    return max(
        (
            seen
            for one in among
            for seen in ([_in_trace(one)] if isinstance(one, Trace) else map(_in_rule, one.rules))
        ),
        default=Observed.KIND,
    )


def handled(rule: Rule) -> set[type]:
    """The classes of exit that the rule may catch. `Exit` itself stands for a handler that cannot be read."""
    seen = None if refusal(rule) else trace(rule)
    whole = seen if seen is None or seen.complete else seen.summary
    if whole is None:
        return {Exit} if _in_rule(rule) is Observed.EVERYTHING else set()
    return {step.caught for path in whole.paths for step in path.did("ask") if step.caught}


def _in_trace(traced: Trace) -> Observed:
    if "observed" not in vars(traced):
        paths = (*traced.paths, *(traced.summary.paths if traced.summary else ()))
        exits = traced.catches or any(isinstance(path.end, Exited) for path in paths)
        prints = any(path.did("emit") for path in paths)
        vars(traced)["observed"] = Observed.EVERYTHING if exits else Observed(prints)
    return vars(traced)["observed"]  # type: ignore[no-any-return]


def _in_rule(rule: Rule) -> Observed:
    if is_read_whole(rule):
        return _in_trace(trace(rule))
    own = [one for one in reached(rule.function) if isinstance(one, FunctionType) and is_users(one)]
    return (
        Observed.EVERYTHING
        if any(map(_may_catch, own))
        else Observed("emit" in attributes_used(rule.function))
    )


def _may_catch(function: FunctionType) -> bool:
    try:
        nodes = list(ast.walk(definition(function)))
    except Untraceable:
        return True
    guarded = [one for one in nodes if isinstance(one, ast.Try | ast.TryStar | ast.With)]
    return any(isinstance(x, ast.Yield | ast.YieldFrom) for one in guarded for x in ast.walk(one))
