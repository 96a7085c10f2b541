"""Finding a small program that tells two semantics apart."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import cycle, islice
from random import Random
from typing import NamedTuple

from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import run
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, size
from rhosigma.properties.parallel import Progress, run_jobs
from rhosigma.properties.search.comparison import Comparison, Grade, Tally
from rhosigma.properties.search.enumerate.directed import faulty_suspects, suspects
from rhosigma.properties.search.generate.generation import Generator
from rhosigma.properties.search.grammar.literals import constants_in
from rhosigma.properties.search.infer.harness import LIMITS
from rhosigma.properties.search.shrink.shrinking import Shrinker
from rhosigma.properties.search.shrink.tidying import tidied
from rhosigma.properties.verdicts import Witness

SLIDE = 25
"""The most nodes that fit a slide. A larger witness loses to a smaller one, however well it teaches."""
_SMALL = 12
"""A witness of the best grade that is no larger than this ends the search."""
_LARGE = 18
_PADDING = 3
"""About how many nodes of a scene shrinking takes away."""
_BATCHES = 9
_ENOUGH = 5


class _Budget(NamedTuple):
    """How many programs to try; and, once there is a witness, how many more for a better one or a smaller one."""

    programs: int
    for_better: int
    for_smaller: int


_DIRECTED, _FAULTY, _RANDOM = _Budget(900, 400, 30), _Budget(300, 0, 0), _Budget(200, 30, 0)
_DEEPER = _Budget(6000, 400, 30)


class _Find(NamedTuple):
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
    effort: float = 1.0,
    hints: Iterable[Term] = (),
) -> Witness | None:
    """A small program on which the two differ, or None if the search finds none, which proves nothing.

    It looks hardest at `focus`, or else at the rules in which the two differ, and tries `hints` first.
    `effort` scales the number of programs tried. The same arguments always give the same witness.
    """
    hunt = Hunt(expected, actual, focus, effort)
    hunt.direct(hints)
    return hunt.finish()


def replay(expected: Language, actual: Language, program: Term) -> Witness | None:
    """The witness, if `program` makes a difference when each language reads it from its printed text."""
    text = expected.show(program)
    try:
        outcomes = run(expected, text, LIMITS), run(actual, text, LIMITS)
    except RuleBug:
        return None
    readable = all(outcome.status != "error" or outcome.text != "syntax" for outcome in outcomes)
    return Witness(text, *outcomes, size(program)) if readable and outcomes[0].differs(outcomes[1]) else None


def differing_rules(expected: Language, actual: Language) -> list[Rule]:
    """The rules of either language that the other does not have as they are."""
    return [
        rule
        for one, other in ((expected, actual), (actual, expected))
        for rule in one.rules
        if (twin := other.by_key.get(rule.key)) is None
        or (twin.function, twin.readings) != (rule.function, rule.readings)
    ]


class Hunt:
    """One search. `ideal` is the best grade that the difference allows."""

    def __init__(
        self,
        expected: Language,
        actual: Language,
        focus: Rule | None = None,
        effort: float = 1.0,
        ideal: Grade = Grade.NUMBERS,
    ) -> None:
        self._expected, self._actual = expected, actual
        self._comparison = Comparison(expected, actual)
        self._effort = effort
        self._ideal = ideal
        changed = differing_rules(expected, actual)
        changed = [rule for rule in changed if not focus or rule.key == focus.key] or changed
        self._rules = {expected.by_key[rule.key].name for rule in changed if rule.key in expected.by_key}
        self._constants = [value for value in constants_in(changed) if value not in (0, 1, -1)]
        self._suspects = suspects(self._comparison.words, self._rules, self._constants)
        self._best: _Find | None = None
        self.tally = self._comparison.tally

    def direct(self, hints: Iterable[Term] = ()) -> bool:
        """The quick, directed half of the search. Says whether it found anything."""
        words = self._comparison.words
        self._search(hints, _DIRECTED, scaled=False)
        sound = self._suspects, _DIRECTED
        faulty = faulty_suspects(words, self._rules), _FAULTY
        first, second = (faulty, sound) if self._ideal == Grade.ERRORS else (sound, faulty)
        self._search(*first)
        if not self._best:
            self._search(*second)
        return self._best is not None

    def finish(self, jobs: int | None = 1, progress: Progress | None = None) -> Witness | None:
        """Random programs, as the net for what direction misses; then the best witness, polished."""
        if self._comparison.words.samples:
            self._search(self._random_programs(0), _RANDOM)
            if not self._best:
                self._search(self._suspects, _DEEPER)
            if not self._best or self._best.size > SLIDE:
                scans = run_jobs([partial(self._scan, seed) for seed in range(1, _BATCHES)], jobs, progress)
                for _, tally in scans:
                    self.tally.add(tally)
                hits = [self._expected.parse(text) for text, _ in scans if text]
                self._search(hits, _Budget(_BATCHES, _BATCHES, _BATCHES), scaled=False)
        if not self._best:
            return None
        best = self._best if self._best.shrunk else self._shrunk(self._best)
        named = tidied(
            self._comparison.words,
            best.term,
            self._as_good_as(best),
            grow=best.size != _SMALL and best.size < SLIDE,
        )
        return replay(self._expected, self._actual, named) or replay(self._expected, self._actual, best.term)

    def _search(self, programs: Iterable[Term], budget: _Budget, *, scaled: bool = True) -> None:
        effort = self._effort if scaled else 1
        left = round(budget.programs * effort)
        for program in programs if self._patience(budget) else ():
            left = min(left, round(self._patience(budget) * effort)) - 1
            if left < 0:
                return
            looks = self._comparison.looks
            if found := self._comparison.examine(program):
                self._weigh(_Find(*found, size(found[1])))
            left -= (self._comparison.looks - looks) // 4 if self._best else 0

    def _patience(self, budget: _Budget) -> int:
        """The most programs that are still worth trying, given what has been found."""
        if not self._best or self._best.size > SLIDE:
            return budget.programs
        if self._best.grade > self._ideal or self._best.size > _LARGE:
            return budget.for_better
        return budget.for_smaller if self._best.size > _SMALL else 0

    def _random_programs(self, seed: int) -> Iterator[Term]:
        language = self._comparison.words.lab.language
        plain = Generator(language, favour=self._rules, constants=self._constants)
        wide = Generator(language, favour=self._rules, constants=self._constants, faults=0.3, wide=True)
        random = Random(seed)
        for generator in cycle((plain, plain, plain, plain, wide)):
            yield generator.program(random.getrandbits(48), random.randint(6, 24))

    def _scan(self, seed: int) -> tuple[str, Tally]:
        """The best difference in one batch, as text. It shares no state, so any process may run it."""
        comparison = Comparison(self._expected, self._actual)
        finds = []
        for program in islice(self._random_programs(seed), round(_RANDOM.programs * self._effort)):
            if (found := comparison.examine(program)) and replay(self._expected, self._actual, found[1]):
                finds.append(found)
                if found[0] <= self._ideal or len(finds) == _ENOUGH:
                    break
        best = min(finds, key=lambda found: found[0], default=None)
        return self._expected.show(best[1]) if best else "", comparison.tally

    def _weigh(self, find: _Find) -> None:
        """Keep the better find. Shrinking is dear, so one that may well be bettered waits for it."""
        best = self._best
        if (
            best
            and best.size <= SLIDE
            and (find.grade, find.size - _PADDING * best.shrunk) >= (best.grade, best.size)
        ):
            return
        if find.grade <= self._ideal or find.size > SLIDE or (best and best.shrunk):
            find = self._shrunk(find)
        if (not best or find.rank < best.rank) and replay(self._expected, self._actual, find.term):
            self._best = find

    def _shrunk(self, find: _Find) -> _Find:
        term = Shrinker(self._comparison.words, self._as_good_as(find)).run(find.term, thorough=True)
        grade = self._comparison.grade(term)
        return _Find(find.grade if grade is None else grade, term, size(term), shrunk=True)

    def _as_good_as(self, find: _Find) -> Callable[[Term], bool]:
        well_scoped = self._comparison.is_well_scoped(find.term)
        return partial(self._comparison.differs, worst=find.grade, well_scoped=well_scoped)
