"""Which mistakes some programs catch."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias
from weakref import WeakKeyDictionary

from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.terms import Term
from rhosigma.properties.mutants.analysis import MutantReport, analyse_mutants
from rhosigma.properties.parallel import Progress, run_jobs
from rhosigma.properties.search.endless import endless_outcome
from rhosigma.properties.search.infer.harness import outcome_of

Check: TypeAlias = tuple[str, Callable[[Outcome], bool]]
"""A program, and whether an outcome of it passes."""

_LEAST_STEPS = 1_000
_SLACK = 10
_SETTLED: WeakKeyDictionary[Language, MutantReport] = WeakKeyDictionary()


def settled(language: Language, jobs: int | None = None, progress: Progress | None = None) -> MutantReport:
    """Every mistake of `language`, analysed once however many suites and audits ask."""
    if language not in _SETTLED:
        _SETTLED[language] = analyse_mutants(language, jobs=jobs, progress=progress)
    return _SETTLED[language]


def mistaken_outcome(mistaken: Language, program: Term | str, limits: Limits) -> Outcome | None:
    """What a wrong semantics gives; None if that says nothing, as at a limit that more steps might pass."""
    outcome = outcome_of(mistaken, program, limits=limits)
    return endless_outcome(mistaken, program) if outcome.status == "limit" else outcome


def caught_by(
    language: Language,
    checks: Sequence[Check],
    mistakes: Sequence[Variant],
    jobs: int | None = None,
    progress: Progress | None = None,
) -> list[bool]:
    """For each mistake, whether it fails one of `checks`, all of which `language` passes."""
    ready = [(language.parse(program), passes) for program, passes in checks]
    cheapest_first = sorted(
        ((_ample(language, term), term, passes) for term, passes in ready), key=lambda x: x[0]
    )

    def is_caught(mistake: Variant) -> bool:
        mistaken = language.with_variant(mistake)
        return any(
            (outcome := mistaken_outcome(mistaken, term, Limits(steps=steps))) and not passes(outcome)
            for steps, term, passes in cheapest_first
        )

    return run_jobs([partial(is_caught, mistake) for mistake in mistakes], jobs, progress)


def _ample(language: Language, program: Term) -> int:
    """Far more steps than the program needs, and yet soon spent by a mistake that makes it loop."""
    steps = _LEAST_STEPS
    while steps < Limits().steps and run(language, program, Limits(steps=steps)).status == "limit":
        steps *= 4
    return min(steps * _SLACK, Limits().steps)
