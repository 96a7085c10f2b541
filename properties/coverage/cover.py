"""A few small programs that between them catch every mistake that has a witness."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.terms import Term
from rhosigma.properties.coverage.catching import mistaken_outcome
from rhosigma.properties.parallel import run_jobs
from rhosigma.properties.search.infer.harness import outcome_of, watching
from rhosigma.properties.verdicts import Witness

_LIMITS = Limits(steps=2_000)
_PLAIN, _BY_OUTPUT, _BY_LUCK, _BY_KIND, _BY_HANGING = range(5)


@dataclass(frozen=True)
class Catcher(Displayed):
    """A program, and the mistakes that it is there to catch. Those `by_kind` only change which error it gives,
    and those `by_output` only what it prints. It is run by `judgment`, if not by the language's main one.
    """

    program: str
    expected: Outcome
    catches: tuple[Variant, ...]
    by_kind: tuple[Variant, ...]
    by_output: tuple[Variant, ...] = ()
    judgment: str | None = None


def cover(
    language: Language, witnessed: Sequence[tuple[Variant, Witness]], jobs: int | None = None
) -> list[Catcher]:
    """Choose among the witnesses. Each mistake is caught in the plainest way in which any of them catches it."""
    pool = sorted(
        {w.program: w for _, w in witnessed}.values(), key=lambda w: (w.size, len(w.program), w.program)
    )
    terms = [language.parse(witness.program) for witness in pool]
    uses = [_keys_used(language, term) for term in terms]

    def best_catchers(variant: Variant, own: Witness) -> tuple[int, list[int]]:
        mistaken, changed = language.with_variant(variant), {rule.key for rule in variant.rules}
        changed |= set() if changed <= language.by_key.keys() else set(language.by_key)

        def outcome(term: Term, used: set[object]) -> Outcome | None:
            return mistaken_outcome(mistaken, term, _LIMITS) if used & changed else None

        actual = [
            own.actual if witness.program == own.program else outcome(term, used)
            for witness, term, used in zip(pool, terms, uses, strict=True)
        ]
        ways = {
            i: _way(pool[i].expected, got) for i, got in enumerate(actual) if got and got != pool[i].expected
        }
        best = min(ways.values())
        return best, [index for index, way in ways.items() if way == best]

    found = run_jobs([partial(best_catchers, *pair) for pair in witnessed], jobs)
    catches: list[set[int]] = [set() for _ in pool]
    for mistake, (_, indices) in enumerate(found):
        for index in indices:
            catches[index].add(mistake)
    return [
        Catcher(
            pool[index].program,
            pool[index].expected,
            tuple(witnessed[mistake][0] for mistake in mistakes),
            tuple(witnessed[mistake][0] for mistake in mistakes if found[mistake][0] == _BY_KIND),
            tuple(witnessed[mistake][0] for mistake in mistakes if found[mistake][0] == _BY_OUTPUT),
        )
        for index, mistakes in _shared_out(_fewest(catches), catches)
    ]


def _keys_used(language: Language, program: Term) -> set[object]:
    """A mistake in any other rule cannot change its run."""
    used: set[str] = set()
    outcome_of(language, program, watching(dict(language.functions), language.rules, used), _LIMITS)
    return {rule.key for rule in language.rules if rule.name in used}


def _way(expected: Outcome, actual: Outcome) -> int:
    """Another interpreter may not notice a dangling location, and may not tell errors apart.

    Nor can every test framework see what is printed.
    """
    if actual.status == "limit":
        return _BY_HANGING
    if expected.status == actual.status == "error":
        return _BY_KIND if expected.output == actual.output else _BY_OUTPUT
    if expected.ending == actual.ending:
        return _BY_OUTPUT
    return _BY_LUCK if actual.ending == "error: dangling-location" else _PLAIN


def _fewest(catches: list[set[int]]) -> list[int]:
    """A greedy cover, with no member that the others make needless. Of equals, the earliest is taken."""
    chosen: list[int] = []
    left: set[int] = set().union(*catches)
    while left:
        chosen.append(max(range(len(catches)), key=lambda index: len(catches[index] & left)))
        left -= catches[chosen[-1]]
    for index in sorted(chosen, reverse=True):
        if catches[index] <= set().union(*(catches[other] for other in chosen if other != index)):
            chosen.remove(index)
    return sorted(chosen)


def _shared_out(chosen: list[int], catches: list[set[int]]) -> list[tuple[int, list[int]]]:
    """Each mistake goes to the smallest program that catches it. The programs come in the order of the rules."""
    shares, given = [], set[int]()
    for index in chosen:
        shares.append((index, sorted(catches[index] - given)))
        given |= catches[index]
    return sorted(shares, key=lambda share: share[1])
