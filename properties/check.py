"""The main job: every claim about some languages, on all cores."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial

from rhosigma.judgments.language import Language
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.properties.cache.entries import Cache, Entry, continued, is_settled
from rhosigma.properties.cache.findings import Findings, findings_for
from rhosigma.properties.cache.installation import FOLDERS
from rhosigma.properties.claims.crash_results import RULE_BUG
from rhosigma.properties.claims.program_results import ON_PROGRAMS, program_results
from rhosigma.properties.claims.rule_results import RuleCheck
from rhosigma.properties.claims.store_results import CHECKED, store_results
from rhosigma.properties.parallel import Progress, cores, run_jobs
from rhosigma.properties.search.effort import bounded_in_a_variant
from rhosigma.properties.theorems.catalogue import theorems_for
from rhosigma.properties.theorems.theorem import Theorem
from rhosigma.properties.verdicts import Result

_FOR_A_THEOREM = 200_000
_SURELY_LONG = 30
"""With more jobs than this, workers start at once."""


def check_languages(
    languages: Sequence[Language],
    jobs: int | None = None,
    progress: Progress | None = None,
    theorems: bool = True,
    cache: Cache | None = None,
) -> list[Result]:
    work = [_work(language, theorems, cache) for language in languages]
    every = [job for group in work for job in group]
    kept = [job.entry.get() if job.entry else None for job in every]
    left = [job for job, found in zip(every, kept, strict=True) if found is None]
    made = iter(run_jobs(left, jobs or (cores() if len(left) > _SURELY_LONG else None), progress))
    done = (next(made) if found is None else found for found in kept)
    return [result for group in work for result in _reconciled([one for _ in group for one in next(done)])]


@dataclass(frozen=True)
class _Job:
    """It keeps its results as soon as it has them, so an interrupted check is not lost."""

    work: Callable[[], list[Result]]
    entry: Entry | None
    findings: Findings | None

    def __call__(self) -> list[Result]:
        with self.findings.in_use() if self.findings else nullcontext():
            results = self.work()
        if self.entry and is_settled(results):
            self.entry.put(results)
        return results


def _work(language: Language, theorems: bool, cache: Cache | None) -> list[_Job]:
    work = [
        partial(_claims, language),
        *(partial(_theorem, theorem, language) for theorem in (theorems_for(language) if theorems else ())),
    ]
    if not cache:
        return [_Job(one, None, None) for one in work]
    whole = continued(cache.root, language)
    may_be_edited = not all(rule.file.startswith(FOLDERS) for rule in language.rules)
    digests = [continued(whole, one.func.__name__, *one.args) for one in work]
    return [
        _Job(one, cache.entry(digest), findings_for(cache, digest) if digest and may_be_edited else None)
        for one, digest in zip(work, digests, strict=True)
    ]


@unchanging()
def _theorem(theorem: Theorem, language: Language) -> list[Result]:
    with bounded_in_a_variant(language, _FOR_A_THEOREM):
        return [theorem.check(language)]


@unchanging()
def _claims(language: Language) -> list[Result]:
    """A claim that is refuted needs no test on programs beside it."""
    results = [*RuleCheck(language).results(), *store_results(language)]
    refuted = {result.property for result in results if result.verdict == "refuted"}
    broken = [
        one for one in results if one.verdict == "refuted" and one.property in (x.name for x in CHECKED)
    ]
    refuted |= {
        "store" for one in broken if one.rule
    }  # with no rule, it is threading's fault, and the rest is tested
    are_proved = all(result.verdict in ("proved", "refuted") for result in results)
    results += program_results(language, but={name + ON_PROGRAMS for name in refuted}, are_proved=are_proved)
    judgments: dict[str | None, str] = {rule.name: rule.judgment.name for rule in language.rules}
    return [replace(result, judgment=judgments.get(result.rule)) for result in results]


def _reconciled(results: list[Result]) -> list[Result]:
    """A rule that crashes passes nothing."""
    bug = next((result for result in results if result.property == RULE_BUG), None)
    return [
        replace(result, verdict="unknown", detail=bug.detail, place=bug.place, hypotheses=())
        if bug and bug.verdict == "refuted" and result.rule == bug.rule and result.verdict != "refuted"
        else result
        for result in results
    ]
