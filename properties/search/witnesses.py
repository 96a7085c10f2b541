"""Finding a small program that tells two semantics apart."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import cycle, islice
from random import Random
from typing import NamedTuple

from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, size
from rhosigma.properties.leads import Lead
from rhosigma.properties.parallel import Progress, run_jobs
from rhosigma.properties.search.comparison import Comparison, Grade, Tally, grade_of
from rhosigma.properties.search.effort import is_spent
from rhosigma.properties.search.enumerate.binding import assigning_probes
from rhosigma.properties.search.enumerate.blind import smallest
from rhosigma.properties.search.enumerate.directed import faulty_suspects, suspects
from rhosigma.properties.search.enumerate.following import following
from rhosigma.properties.search.evolve.corpus import corpus_of
from rhosigma.properties.search.evolve.hunting import Hunt
from rhosigma.properties.search.generate.generation import Generator
from rhosigma.properties.search.grammar.literals import constants_in
from rhosigma.properties.search.infer.harness import CRASH
from rhosigma.properties.search.replaying import keeps_state, replay
from rhosigma.properties.search.shrink.normalising import normalised
from rhosigma.properties.search.shrink.shrinking import Shrinker
from rhosigma.properties.verdicts import Witness

SLIDE = 25
"""The most nodes that fit a slide. A larger witness loses to a smaller one, however well it teaches."""
_SMALL = 12
"""A witness of the best grade that is no larger than this ends the search."""
_LARGE = 18
_PADDING = 3
"""About how many nodes of a context shrinking takes away."""
_BATCHES = 9
_ENOUGH = 5
_BEFORE_ASSIGNMENTS = 150
_OBSERVATIONS = 1500
"""For each stage. Where two semantics only lay values out differently, every state invites a look."""


class _Budget(NamedTuple):
    """How many programs to try; and, once there is a witness, how many more for a better one or a smaller one."""

    programs: int
    for_better: int
    for_smaller: int


_DIRECTED, _FAULTY, _RANDOM = _Budget(900, 400, 30), _Budget(300, 0, 0), _Budget(200, 30, 0)
_LED, _BLIND, _DEEPER = _Budget(3000, 120, 0), _Budget(2000, 30, 0), _Budget(6000, 400, 30)
_GLANCE, _BRIEF_HUNT, _LONG_HUNT = _Budget(120, 20, 0), _Budget(250, 40, 0), _Budget(4500, 60, 0)
"""Where signatures cover only part of a language, directed search gets a glance before evolution takes over."""
_WORTH_A_CORPUS = 0.5
"""Where signatures cover a language, a shorter search than this share of a whole one does without evolution."""
_ENDLESS_SUSPECTS = 12
_FOR_AN_ENDING = 400


class _Candidate(NamedTuple):
    grade: Grade
    term: Term
    size: int
    shrunk: bool = False

    @property
    def rank(self) -> tuple[bool, Grade, int]:
        return self.size > SLIDE, self.grade, self.size


def find_witness(
    expected: Language,
    actual: Language,
    focus: Rule | None = None,
    *,
    budget_scale: float = 1.0,
    hints: Iterable[Term] = (),
    leads: Iterable[Lead] = (),
    ideal: Grade = Grade.NUMBERS,
) -> Witness | None:
    """A small program on which the two differ, or None if the search finds none, which proves nothing.

    It looks hardest at `focus`, or else at the rules in which the two differ, and tries `hints` first.
    It takes up `leads` only if it has no good witness without them.
    `budget_scale` scales the number of programs tried. The same arguments always give the same witness.
    """
    search = WitnessSearch(expected, actual, focus, budget_scale, ideal)
    search.direct(hints)
    return search.finish(leads=leads)


def differing_rules(expected: Language, actual: Language) -> list[Rule]:
    """The rules of either language that the other does not have as they are."""
    return [
        rule
        for one, other in ((expected, actual), (actual, expected))
        for rule in one.rules
        if (twin := other.by_key.get(rule.key)) is None
        or (twin.function, twin.readings) != (rule.function, rule.readings)
    ]


class WitnessSearch:
    """One search. `ideal` is the best grade that the difference allows."""

    def __init__(
        self,
        expected: Language,
        actual: Language,
        focus: Rule | None = None,
        budget_scale: float = 1.0,
        ideal: Grade = Grade.NUMBERS,
    ) -> None:
        self._anew = partial(WitnessSearch, expected, actual, focus, budget_scale, ideal)
        self._expected, self._actual = expected, actual
        self._comparison = Comparison(expected, actual)
        self._budget_scale = budget_scale
        self._is_partial = self._comparison.profile.is_partial
        self._ideal = max(ideal, Grade.VALUES) if self._is_partial else ideal
        self._suspected = 0
        changed = differing_rules(expected, actual)
        changed = [rule for rule in changed if not focus or rule.key == focus.key] or changed
        self._rules = {expected.by_key[rule.key].name for rule in changed if rule.key in expected.by_key}
        self._constants = [value for value in constants_in(changed) if value not in (0, 1, -1)]
        self._suspects = suspects(self._comparison.profile, self._rules, self._constants)
        self._best: _Candidate | None = None
        self.tally, self.crashing = self._comparison.tally, self._comparison.crashing

    def direct(self, hints: Iterable[Term] = ()) -> bool:
        """The quick, directed half of the search. Says whether it found anything."""
        profile = self._comparison.profile
        self._search(hints, _DIRECTED, scaled=False)
        if self._is_partial:
            self._search(self._suspects, _GLANCE)
            self._evolve(_BRIEF_HUNT)
            return self._best is not None
        sound = self._with_assignments(), _DIRECTED
        faulty = faulty_suspects(profile, self._rules), _FAULTY
        first, second = (faulty, sound) if self._ideal == Grade.ERRORS else (sound, faulty)
        self._search(*first)
        if not self._best:
            self._search(*second)
        return self._best is not None

    def finish(
        self, jobs: int | None = 1, progress: Progress | None = None, leads: Iterable[Lead] = ()
    ) -> Witness | None:
        """Other programs, for what directed search misses; then the best witness, shrunk and normalised."""
        profile = self._comparison.profile
        if self._is_partial:
            if not self._best:
                self._search(self._suspects, _DIRECTED)
            if not self._best:
                self._evolve(_LONG_HUNT._replace(programs=_LONG_HUNT.programs // 3))
            if not self._best:
                self._evolve(_LONG_HUNT, islice(following(profile, leads), _LED.programs // 5))
            if not self._best:
                self._search(smallest(profile, self._rules), _BLIND)
        else:
            self._search(self._random_programs(0), _RANDOM)
            self._search(following(profile, leads), _LED)
            if not self._best:
                self._search(smallest(profile, self._rules), _BLIND)
            if not self._best and self._budget_scale >= _WORTH_A_CORPUS:
                self._evolve(_LONG_HUNT._replace(programs=_LONG_HUNT.programs * 2 // 3))
            if not self._best:
                self._search(self._suspects, _DEEPER)
            if (not self._best or self._best.size > SLIDE) and not is_spent():
                batches = [partial(WitnessSearch._scan, self._anew, seed) for seed in range(1, _BATCHES)]
                scans = run_jobs(batches, jobs, progress)
                for _, tally in scans:
                    self.tally.add(tally)
                hits = [self._expected.parse(text) for text, _ in scans if text]
                self._search(hits, _Budget(_BATCHES, _BATCHES, _BATCHES), scaled=False)
        if not self._best:
            return None
        best = self._best if self._best.shrunk else self._shrunk(self._best)
        named = normalised(
            self._comparison.profile,
            best.term,
            self._as_good_as(best),
            grow=best.size != _SMALL and best.size < SLIDE,
        )
        return replay(self._expected, self._actual, named) or replay(self._expected, self._actual, best.term)

    def _with_assignments(self) -> Iterator[Term]:
        """No context has an operand that assigns to what its own form binds. Those come once others have failed."""
        yield from islice(self._suspects, _BEFORE_ASSIGNMENTS)
        yield from () if self._best else assigning_probes(self._comparison.profile, self._rules)
        yield from islice(self._suspects, None)  # so that closing this leaves them open

    def _search(self, programs: Iterable[Term], budget: _Budget, *, scaled: bool = True) -> None:
        budget_scale = self._budget_scale if scaled else 1
        left = round(budget.programs * budget_scale)
        enough = self._comparison.observations + _OBSERVATIONS * budget_scale
        for program in programs if self._remaining(budget) else ():
            left = min(left, round(self._remaining(budget) * budget_scale)) - 1
            if left < 0 or (scaled and is_spent()):
                return
            observations = self._comparison.observations
            if found := self._comparison.examine(program, observe=observations < enough):
                self._keep_better(_Candidate(*found, size(found[1])))
            left -= (self._comparison.observations - observations) // 4 if self._best else 0

    @cached_property
    def _hunt(self) -> Hunt:
        corpus = corpus_of(self._comparison.profile.harness.language)
        self.crashing += corpus.crashing
        languages = self._expected, self._actual
        return Hunt(corpus, languages, self._rules, self._comparison.theirs, self._constants)

    def _evolve(self, budget: _Budget, hints: Iterable[Term] = ()) -> None:
        left = round(budget.programs * self._budget_scale)
        for trial in self._hunt.trials(hints) if left and self._remaining(budget) else ():
            if trial and trial.expected == CRASH:
                self.crashing.append(trial.program)
            if trial and trial.actual:
                self.tally.count_outcomes(trial.expected, trial.actual)
                grade = grade_of(trial.expected, trial.actual)
                statuses = trial.expected.status, trial.actual.status
                if statuses == ("value", "limit") and not self._best and self._suspected < _ENDLESS_SUSPECTS:
                    self._suspected += 1
                    grade = Grade.ENDLESS if self._comparison.is_endless(trial.program) else None
                if grade is not None:
                    self._keep_better(_Candidate(grade, trial.program, size(trial.program)))
            endless = self._best and self._best.grade == Grade.ENDLESS
            if (
                left := min(left, _FOR_AN_ENDING if endless else self._remaining(budget)) - 1
            ) <= 0 or is_spent():
                return

    def _remaining(self, budget: _Budget) -> int:
        """The most programs that are still worth trying, given what has been found."""
        if not self._best or self._best.size > SLIDE:
            return budget.programs
        if self._best.grade > self._ideal or self._best.size > _LARGE:
            return budget.for_better
        return budget.for_smaller if self._best.size > _SMALL else 0

    def _random_programs(self, seed: int) -> Iterator[Term]:
        language = self._comparison.profile.harness.language
        plain = Generator(language, favour=self._rules, constants=self._constants)
        wide = Generator(language, favour=self._rules, constants=self._constants, faults=0.3, wide=True)
        random = Random(seed)
        for generator in cycle((plain, plain, plain, plain, wide)):
            yield generator.program(random.getrandbits(48), random.randint(6, 24))

    @staticmethod
    def _scan(anew: Callable[[], "WitnessSearch"], seed: int) -> tuple[str, Tally]:
        """The best difference in one batch, as text. It shares no state, so any process may run it."""
        search = anew()
        comparison = search._comparison
        candidates = []
        count = round(_RANDOM.programs * search._budget_scale)
        for program in islice(search._random_programs(seed), count):
            found = comparison.examine(program, observe=comparison.observations < count)
            if found and replay(search._expected, search._actual, found[1]):
                candidates.append(found)
                if found[0] <= search._ideal or len(candidates) == _ENOUGH:
                    break
        best = min(candidates, key=lambda found: found[0], default=None)
        return search._expected.show(best[1]) if best else "", comparison.tally

    def _keep_better(self, candidate: _Candidate) -> None:
        """Keep the better find. Shrinking is dear, so one that may well be bettered waits for it."""
        best = self._best
        if (
            best
            and best.size <= SLIDE
            and (candidate.grade, candidate.size - _PADDING * best.shrunk) >= (best.grade, best.size)
        ):
            return
        if not replay(self._expected, self._actual, candidate.term) and self._is_erratic():
            return
        if candidate.grade <= self._ideal or candidate.size > SLIDE or (best and best.shrunk):
            candidate = self._shrunk(candidate)
        if (not best or candidate.rank < best.rank) and replay(self._expected, self._actual, candidate.term):
            self._best = candidate

    def _is_erratic(self) -> bool:
        return any(map(keeps_state, (*self._expected.rules, *self._actual.rules)))

    def _shrunk(self, candidate: _Candidate) -> _Candidate:
        term = Shrinker(self._comparison.profile, self._as_good_as(candidate)).run(
            candidate.term, thorough=True
        )
        grade = self._comparison.grade(term)
        return _Candidate(candidate.grade if grade is None else grade, term, size(term), shrunk=True)

    def _as_good_as(self, candidate: _Candidate) -> Callable[[Term], bool]:
        well_scoped = self._comparison.is_well_scoped(candidate.term)
        return partial(self._comparison.differs, worst=candidate.grade, well_scoped=well_scoped)
