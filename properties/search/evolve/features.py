"""What a corpus looks for in a run, and what it takes for a rule to have worked."""

from collections.abc import Iterator
from typing import Any

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.paths import Concluded, Failed
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.search.evolve.runs import (
    BEHAVIOURS,
    WRITES,
    Use,
)

PREMISES = 4

Feature = tuple[Any, ...]
"""A rule's name, whether the program gave a value, and something that the rule did."""


def only_fails(rule: Rule) -> bool:
    return not refusal(rule) and all(isinstance(path.end, Failed) for path in trace(rule).paths)


def overwrites(rule: Rule) -> bool:
    """Then it has worked only once a program has seen what it wrote."""
    paths = () if refusal(rule) else trace(rule).paths
    return any(step.expr.args[1].op != "fresh" for path in paths for step in path.did("write"))


def comes_back(rule: Rule) -> bool:
    """Does it hand on its own subject, as a loop does? Then it has worked only once it has gone round."""
    if refusal(rule) or not issubclass(rule.form, Term) or not rule.operands:
        return False
    traced = trace(rule)
    asked = [ask.args[1] for ask in traced.premises() if ask.args[0] is rule.judgment]
    if rule.judgment.final is not None:
        asked += [path.end.value for path in traced.paths if isinstance(path.end, Concluded)]
    return any(traced.inputs[0] in one.walk(stop_at=("result",)) for one in asked)


def features_of(use: Use, ok: bool) -> Iterator[Feature]:
    """Of a run that failed, only where and how counts."""
    name, premises = use.rule.name, use.premises[:PREMISES]
    turns = use.turns(PREMISES)
    passed_on = use.exit and premises and use.premises[-1].exit
    if ok or (use.exit and not passed_on):
        yield name, ok, use.sort, turns, ok and use.does & WRITES, "ends"
    for n, premise in zip(turns, premises, strict=True):
        if premise.exit:
            yield name, ok, n, isinstance(premise.exit, ProgramError) or premise.sort, bool(use.exit)
        if ok:
            yield name, ok, n, "gives", premise.sort
            for bit in BEHAVIOURS if premise.does else ():
                if premise.does & bit:
                    yield name, ok, n, bit, bool(premise.exit)
