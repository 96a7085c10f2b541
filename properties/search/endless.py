"""Showing that a run never ends. Running out of steps shows nothing; coming back to an open question does."""

from dataclasses import replace
from types import GeneratorType
from typing import Any

from rhosigma.judgments.errors import EXITS, LimitReached
from rhosigma.judgments.judgment import Derivation, RuleFunction
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import same
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, cells, extent, variables
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.tracer import refusal
from rhosigma.properties.search.infer.harness import LIMITS, outcome_of

_NEVER_ENDS = "it never ends"


def is_endless(outcome: Outcome) -> bool:
    return outcome.status == "limit" and outcome.message.startswith(_NEVER_ENDS)


def endless_outcome(language: Language, program: Term | str, limits: Limits = LIMITS) -> Outcome | None:
    """The limit that the run would meet with any number of steps, if that can be shown.

    Rules are functions. So a question that is asked again while it waits for its answer is asked again for ever.
    """
    waiting: list[tuple[Rule, Any, Any, Store]] = []
    used: set[Rule] = set()

    def watched(rule: Rule, function: RuleFunction) -> RuleFunction:
        def application(subject: Any, context: Any, σ: Store) -> Derivation:
            # In a cycle, the question at half the depth is sooner or later the same one.
            if waiting and _is_same(waiting[(len(waiting) - 1) // 2], (rule, subject, context, σ)):
                words = f"rule {rule.name} comes back to the question that it is answering, in the same state"
                raise LimitReached("steps", f"{_NEVER_ENDS}: {words}")
            used.add(rule)
            waiting.append((rule, subject, context, σ))
            try:
                out = function(subject, context, σ)
                out = (yield from out) if type(out) is GeneratorType else out
                out = (yield out) if type(out) is tuple and len(out) == 4 else out
            except EXITS:
                waiting.pop()
                raise
            waiting.pop()
            return out

        return application

    table = {rule.key: watched(rule, language.functions[rule.key]) for rule in language.rules}
    outcome = outcome_of(language, program, table, limits)
    pure = is_endless(outcome) and not any(
        refusal(replace(x, readings=()) if x.readings else x) for x in used
    )
    return outcome if pure else None


def _is_same(first: tuple[Rule, Any, Any, Store], second: tuple[Rule, Any, Any, Store]) -> bool:
    """No rule can look at the output."""
    σ1, σ2 = first[3], second[3]
    if first[0] is not second[0] or extent(σ1) != extent(σ2) or not all(map(same, first[1:3], second[1:3])):
        return False
    pairs = zip(cells(σ1), cells(σ2), strict=True)
    return σ1 is σ2 or (variables(σ1) == variables(σ2) and all(same(x, y) for (_, x), (_, y) in pairs))
