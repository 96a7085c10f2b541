"""Settling each wrong rule: a witness, or a proof that there is none."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, TypeAlias

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.language import Language, Variant
from rhosigma.properties.mutants.catalogue import Mutant, mutants_of
from rhosigma.properties.mutants.difference import Difference, find_difference
from rhosigma.properties.parallel import Progress, run_jobs
from rhosigma.properties.search.comparison import Grade
from rhosigma.properties.search.enumerate.selection import contexts
from rhosigma.properties.search.evolve.corpus import corpus_of
from rhosigma.properties.search.infer.profile import guide_to, profile_of
from rhosigma.properties.verdicts import Witness

Status: TypeAlias = Literal["caught", "equivalent", "unknown"]
_STATUS: dict[str, Status] = {"refuted": "caught", "proved": "equivalent"}


@dataclass(frozen=True)
class Finding(Displayed):
    """What became of a mutant or a misconception. `reason` gives a proof's hypotheses, or why there is none."""

    variant: Variant
    status: Status
    witness: Witness | None
    reason: str

    @property
    def id(self) -> str:
        return self.variant.name

    @property
    def rule(self) -> str:
        return ", ".join(rule.name for rule in self.variant.rules)

    @property
    def description(self) -> str:
        return self.variant.summary

    @property
    def misconception(self) -> bool:
        return self.variant.misconception

    def to_json(self) -> dict[str, Any]:
        data = {key: getattr(self, key) for key in ("id", "rule", "description", "status")}
        witness = self.witness.to_json() if self.witness else None
        return data | {"witness": witness, "misconception": self.misconception, "reason": self.reason}


class MutantReport(tuple[Finding, ...], Displayed):
    """The findings for one language: its mutants, rule by rule, and then its misconceptions."""

    @property
    def counts(self) -> Counter[Status]:
        return Counter(finding.status for finding in self)

    def to_json(self) -> dict[str, Any]:
        return {"mutants": [finding.to_json() for finding in self]}


def wrong_variants(language: Language) -> tuple[Variant, ...]:
    """The mutants, and then the misconceptions."""
    return *mutants_of(language), *(variant for variant in language.variants if variant.misconception)


def analyse_mutants(
    language: Language,
    variants: Sequence[Variant] | None = None,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> MutantReport:
    """Settle `variants`, or else every mutant and misconception. The result does not depend on `jobs`."""
    variants = wrong_variants(language) if variants is None else variants
    for entry in dict.fromkeys(language.entry_for(rule) for variant in variants for rule in variant.rules):
        contexts(profile := profile_of(guide_to(entry)))  # first, or the jobs would look longer than they are
        if profile.is_partial:
            corpus_of(guide_to(entry))
    differences = run_jobs([partial(_settle, language, variant) for variant in variants], jobs, progress)
    return MutantReport(
        Finding(variant, _STATUS.get(found.verdict, "unknown"), found.witness, found.detail)
        for variant, found in zip(variants, differences, strict=True)
    )


def _settle(language: Language, variant: Variant) -> Difference:
    """What kind of mistake it is says what to hope for, and so when to stop looking for a better witness."""
    profile = profile_of(guide_to(language))
    symptom = variant.shows_in if isinstance(variant, Mutant) else "names"
    idle = symptom == "effects" and not profile.has_effects and not profile.is_partial
    ideal = Grade.NUMBERS
    if idle or symptom == "errors":
        ideal = Grade.ERRORS
    elif symptom == "checks" or (symptom == "lost names" and not profile.numeric_globals):
        ideal = Grade.ONE_ERROR
    return find_difference(
        language, language.with_variant(variant), ideal=ideal, likely_same=idle, either_way=False
    )
