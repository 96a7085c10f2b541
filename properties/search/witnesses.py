"""Finding a small program that tells two semantics apart."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from random import Random

from judgments.errors import RuleBug
from judgments.language import Language
from judgments.outcome import run
from judgments.rules import Rule
from judgments.terms import Term, size
from properties.search.comparison import Comparison, Grade
from properties.search.directed import faulty_suspects, suspects
from properties.search.generation import Generator
from properties.search.lab import LIMITS
from properties.search.literals import constants_in
from properties.search.shrinking import shrink
from properties.verdicts import Witness

SLIDE = 25
"""The most nodes that fit a slide. A larger witness loses to a smaller one, however well it teaches."""
_SMALL = 12
_DIRECTED = 500
_FAULTY = 250
_RANDOM = 1500
_SECOND_THOUGHTS = 120
"""How many more random programs are tried once there is a witness that might be bettered."""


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
        self._best: tuple[tuple[bool, Grade, int], Term] | None = None
        self.tally = self._comparison.tally

    def direct(self, hints: Iterable[Term] = ()) -> bool:
        """The quick, directed half of the search. Says whether it found anything."""
        words = self._comparison.words
        sound = islice(suspects(words, self._rules, self._constants), self._scaled(_DIRECTED))
        faulty = islice(faulty_suspects(words, self._rules), self._scaled(_FAULTY))
        self._search(chain(hints, *((faulty, sound) if self._ideal == Grade.ERRORS else (sound, faulty))))
        return self._best is not None

    def finish(self) -> Witness | None:
        """Random programs, as the net for what direction misses; then the best witness, polished."""
        if self._comparison.words.samples and not self._content():
            self._search(self._random_programs())
        if not self._best:
            return None
        (_, grade, _), term = self._best
        polished = self._shrunk(term, grade, thorough=True)
        return replay(self._expected, self._actual, polished) or replay(self._expected, self._actual, term)

    def _search(self, programs: Iterable[Term]) -> None:
        for program in programs:
            self._try(program)
            if self._content():
                return

    def _content(self) -> bool:
        return self._best is not None and self._best[0][1] <= self._ideal and self._best[0][2] <= _SMALL

    def _scaled(self, count: int) -> int:
        return round(count * self._effort)

    def _random_programs(self) -> Iterator[Term]:
        options = {"favour": self._rules, "constants": self._constants}
        plain = Generator(self._expected, faults=0.1, **options)  # type: ignore[arg-type]
        wide = Generator(self._expected, faults=0.3, wide=True, **options)  # type: ignore[arg-type]
        random = Random(0)
        left = self._scaled(_RANDOM)
        while left > 0:
            yield (plain if left % 5 else wide).program(random.getrandbits(48), random.randint(6, 24))
            left -= 1
            if self._best and not self._best[0][0]:
                left = min(left, self._scaled(_SECOND_THOUGHTS))

    def _try(self, program: Term) -> None:
        found = self._comparison.examine(program)
        if found is None:
            return
        grade, term = found
        if self._best and not self._best[0][0]:
            _, best_grade, best_size = self._best[0]
            if grade > best_grade or (
                grade == best_grade and (best_size <= _SMALL or size(term) > 2 * best_size)
            ):
                return
        term = self._shrunk(term, grade, False)
        final = self._comparison.grade(term)
        rank = (size(term) > SLIDE, grade if final is None else final, size(term))
        if (not self._best or rank < self._best[0]) and replay(self._expected, self._actual, term):
            self._best = rank, term

    def _shrunk(self, term: Term, grade: Grade, thorough: bool) -> Term:
        def as_good(candidate: Term) -> bool:
            found = self._comparison.grade(candidate)
            return found is not None and found <= grade

        return shrink(self._expected, term, as_good, thorough=thorough)
