"""A run that gives a value and never writes, prints or catches has no other outcome: the evaluator can answer."""

from dataclasses import replace
from typing import Any

from rhosigma.judgments.errors import LimitReached
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, concluded, run
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, subterms
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.orders.analyse.caching import until_a_rule_changes

_DEPTH = 250_000


def only_outcome(language: Language, program: Term, fuel: int) -> Outcome | None:
    """The program's value, if it comes to one without writing. No rule of `language` may see addresses."""
    outcome = run(_read_only(language), program, Limits(steps=fuel, depth=_DEPTH))
    return None if outcome.store is None else concluded(language, outcome.result, outcome.store)


def has_a_write(language: Language, program: Term) -> bool:
    """Is one written in it, whether or not it runs?"""
    forms = set(map(type, subterms(program)))
    return any(_may_write(rule) for rule in language.rules if rule.form in forms)


@until_a_rule_changes
def _read_only(language: Language) -> Language:
    rules = [
        replace(rule, function=_stop, readings=()) if _may_write(rule) else rule for rule in language.rules
    ]
    return replace(language, rules=tuple(rules), parent=None)


def _may_write(rule: Rule) -> bool:
    traced = trace(rule)
    writes = any(path.did("write", "assign", "emit") for path in traced.paths)
    return writes or traced.catches or not traced.complete


def _stop(*inputs: Any) -> Any:
    raise LimitReached("steps", "a rule may write")
