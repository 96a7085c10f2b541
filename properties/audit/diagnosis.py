"""Which known mistakes would have answered as the interpreter did."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from types import GeneratorType
from typing import Any

from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.judgment import Derivation, RuleFunction
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.store import Store, extent
from rhosigma.properties.audit.observations import Fault, Observation, Question, alike

_PATIENT = Limits(steps=20_000)
_SAMPLED = 60
_MOST_PAIRED = 25


class Suspect:
    """A language with some variants swapped in, and whether that could be the interpreter."""

    def __init__(self, language: Language, variants: Sequence[Variant], strict_errors: bool) -> None:
        self.variants = tuple(variants)
        self.language = language.with_rules(*(rule for variant in variants for rule in variant.rules))
        self._strict_errors = strict_errors
        self._outcomes: dict[str, Outcome] = {}

    def outcome(self, asked: Question) -> Outcome:
        if asked.program not in self._outcomes:
            try:
                self._outcomes[asked.program] = run(self.language, asked.term, _PATIENT)
            except RuleBug:
                self._outcomes[asked.program] = Outcome("error", "rule-bug")
        return self._outcomes[asked.program]

    def predicts(self, seen: Observation) -> bool:
        ours = self.outcome(seen.asked)
        if ours.status == "limit":  # an endless recursion hangs, or overflows its host's stack
            return seen.actual.status != "value" and not seen.agrees
        crashed = isinstance(seen.actual, Fault) and seen.actual.text == "crash"
        return alike(self.language, ours, seen.actual, self._strict_errors) or (
            crashed and ours.status == "error"
        )

    def allows(self, seen: Observation) -> bool:
        """After a store with new locations is dropped, what follows depends on how locations are handed out."""
        return seen.undecided or self.predicts(seen) or _drops_locations(self.language, seen.asked)


def evidence(observations: Iterable[Observation]) -> list[Observation]:
    """The differences that a wrong rule could explain. A crash where an error is due says nothing of the rules."""
    return [
        seen
        for seen in observations
        if seen.differs and not (isinstance(seen.actual, Fault) and seen.asked.expected.status == "error")
    ]


def explaining(suspects: Iterable[Suspect], observations: Sequence[Observation]) -> list[Suspect]:
    """Those that answer as the interpreter did: always if there are any such, or else wherever that is defined."""
    differences = evidence(observations)
    ordered = differences + [seen for seen in observations if seen.agrees]
    allowed = [suspect for suspect in suspects if all(map(suspect.allows, ordered))]
    exact = [suspect for suspect in allowed if all(map(suspect.predicts, ordered))]
    likely = (each for each in allowed if 2 * sum(map(each.predicts, differences)) > len(differences))
    return (exact or list(likely)) if differences else []


def explaining_pairs(
    language: Language, suspects: Sequence[Suspect], observations: Sequence[Observation], strict_errors: bool
) -> list[Suspect]:
    """Two mistakes, in different rules, that explain together what neither does alone."""
    scores = _scores(suspects, observations)
    likeliest = sorted((suspect for suspect in suspects if scores[suspect]), key=lambda each: -scores[each])
    pairs = []
    for first, second in combinations(likeliest[:_MOST_PAIRED], 2):
        (a,), (b,) = first.variants, second.variants
        keys, names = {rule.key for rule in a.rules}, {rule.name for rule in a.rules}
        if not any(rule.key in keys or rule.name in names for rule in b.rules):
            pairs.append(Suspect(language, (a, b), strict_errors))
    return explaining(pairs, observations)


def explaining_part(suspects: Sequence[Suspect], observations: Sequence[Observation]) -> list[Suspect]:
    """Those that explain the most differences, of all that answer rightly wherever the interpreter did."""
    scores, agreed = _scores(suspects, observations), [seen for seen in observations if seen.agrees]
    fitting = [suspect for suspect in suspects if scores[suspect] > 1 and all(map(suspect.allows, agreed))]
    best = max((scores[suspect] for suspect in fitting), default=0)
    return [suspect for suspect in fitting if scores[suspect] == best]


def _scores(suspects: Sequence[Suspect], observations: Sequence[Observation]) -> dict[Suspect, int]:
    """How many of the first differences each predicts."""
    sample = evidence(observations)[:_SAMPLED]
    return {suspect: sum(map(suspect.predicts, sample)) for suspect in suspects}


def _drops_locations(language: Language, asked: Question) -> bool:
    """Does the run ever go on with a store that is smaller than the one before?"""
    sizes = [0]

    def note(step: Any) -> Any:
        if type(step) is tuple and step and isinstance(step[-1], Store):
            sizes.append(len(extent(step[-1])))
        return step

    def noting(rule: Derivation) -> Derivation:
        return note((yield from rule))  # type: ignore[no-any-return]

    def watched(function: RuleFunction) -> RuleFunction:
        def application(*premise: Any) -> Any:
            result = function(*note(premise))
            return noting(result) if type(result) is GeneratorType else note(result)

        return application

    try:
        outcome = run(
            language, asked.term, _PATIENT, {key: watched(f) for key, f in language.functions.items()}
        )
    except RuleBug:
        return False
    return outcome.ending == "error: dangling-location" or sizes != sorted(sizes)
