"""A run that gives a value and never writes has no other outcome, so the evaluator alone can answer."""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.tracer import trace

_DEPTH = 250_000
_READ_ONLY: WeakKeyDictionary[Language, Language] = WeakKeyDictionary()


def only_outcome(language: Language, program: Term, fuel: int) -> Outcome | None:
    """The program's value, if it comes to one without writing. No rule of `language` may see addresses."""
    if language not in _READ_ONLY:
        rules = [
            replace(rule, function=_stop, readings=()) if _may_write(rule) else rule
            for rule in language.rules
        ]
        _READ_ONLY[language] = replace(language, rules=tuple(rules), parent=None)
    outcome = run(_READ_ONLY[language], program, Limits(steps=fuel, depth=_DEPTH))
    return outcome if outcome.status == "value" else None


def _may_write(rule: Rule) -> bool:
    return not trace(rule).complete or any(path.did("write") for path in trace(rule).paths)


def _stop(subject: Any, context: Any, σ: Any) -> Any:
    raise ProgramError("may-write")
