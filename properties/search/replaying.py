"""A program is a witness only once it has been printed, read back, and seen to end the same way each time."""

from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, size
from rhosigma.judgments.tracing.paths import Impure
from rhosigma.judgments.tracing.purity import PRINTS
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.judgments.tracing.tracer import refusal
from rhosigma.properties.search.endless import endless_outcome
from rhosigma.properties.search.infer.harness import CRASH, outcome_of, watching
from rhosigma.properties.verdicts import Witness

_UNREADABLE = Outcome("error", "syntax")
_AGAIN = [n.bit_count() % 2 for n in range(2, 24)]
"""Whose turn it is. No count of runs keeps step with this sequence, which has no period."""


def replay(expected: Language, actual: Language, program: Term) -> Witness | None:
    """The witness, if `program` makes a difference when each language reads it from its printed text.

    Where the expected language crashes, it expects nothing. Where it ends, the other may be shown never to.
    """
    text, languages = expected.show(program), (expected, actual)
    outcomes = [outcome_of(language, text) for language in languages]
    if _UNREADABLE in outcomes or outcomes[0] == CRASH or outcomes[0].status == "limit":
        return None
    if outcomes[1].status == "limit":
        endless = None if stateful_rules(expected, text) else endless_outcome(actual, text)
        return Witness(text, outcomes[0], endless, size(program)) if endless else None
    if not outcomes[0].differs(outcomes[1]):
        return None
    for own, other in (languages, languages[::-1]):
        if kept := stateful_rules(own, text):
            # State that only one side has may have been left as it is by the search.
            if any(rule.function not in (one.function for one in other.rules) for rule in kept):
                return None
            if any(outcome_of(languages[turn], text) != outcomes[turn] for turn in _AGAIN):
                return None
    return Witness(text, outcomes[0], outcomes[1], size(program))


@unchanging()
def stateful_rules(language: Language, program: Term | str) -> list[Rule]:
    """The rules that the program uses and that may keep state, so that one run says nothing about the next."""
    used: set[str] = set()
    outcome_of(language, program, watching(dict(language.functions), language.rules, used))
    return [rule for rule in language.rules if rule.name in used and keeps_state(rule)]


def keeps_state(rule: Rule) -> bool:
    refused = refusal(rule)
    return isinstance(refused, Impure) and refused.reason != PRINTS
