"""Running one program under two semantics, and bringing a hidden difference into its value."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import islice, product, starmap
from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import LimitReached, ProgramError, RuleBug
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq, same, seq
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.store import Store, output
from rhosigma.judgments.terms import Term, replaced, size
from rhosigma.properties.search.endless import endless_outcome
from rhosigma.properties.search.enumerate.contexts import containers
from rhosigma.properties.search.enumerate.probes import fingerprint, probes
from rhosigma.properties.search.grammar.edits import atoms, map_atoms, rewrite, swap
from rhosigma.properties.search.grammar.intersection import Intersection
from rhosigma.properties.search.infer.harness import (
    CRASH,
    NUMBER,
    Given,
    Harness,
    Here,
    State,
    outcome_of,
    sort_of,
)
from rhosigma.properties.search.infer.profile import guide_to, profile_of

_OBSERVERS = 30
_UNBOUND = "unbound-identifier"


class Grade(IntEnum):
    """How well a difference teaches, best first."""

    NUMBERS = 0
    VALUES = 1
    ONE_ERROR = 2
    ERRORS = 3
    CRASH = 4
    ENDLESS = 5
    """One side gives a value, and the other is shown never to."""


@dataclass
class Tally:
    """How many programs ended alike, how many of those gave a value, and how many ended on one side only."""

    agreed: int = 0
    values: int = 0
    one_sided: int = 0

    def count(self, ends: list[Any]) -> None:
        """Note the two ends of a program that showed no difference."""
        self.agreed += all(isinstance(end, tuple | ProgramError) for end in ends)
        self.values += all(isinstance(end, tuple) for end in ends)
        self.one_sided += sum(isinstance(end, LimitReached) for end in ends) == 1

    def count_outcomes(self, expected: Outcome, actual: Outcome) -> None:
        self.agreed += expected.agrees(actual) and expected != CRASH
        self.values += expected.agrees(actual) and expected.status == "value"
        self.one_sided += (expected.status == "limit") != (actual.status == "limit")

    def add(self, other: "Tally") -> None:
        self.agreed += other.agreed
        self.values += other.values
        self.one_sided += other.one_sided

    def __str__(self) -> str:
        text = f"{self.agreed:,} programs agree, and {self.values:,} of them gave a value"
        limits = (
            f"; {self.one_sided:,} more meet a limit on one side only, which is no evidence of a difference"
        )
        return text + (limits if self.one_sided else "")


class _Ending(Term):
    """Its value is the environment that its body runs in, and then the values of the body and of `variables`."""

    body: Term
    names: Any
    variables: Seq[Term]


def _ending(e: _Ending, ρ: Env, σ: Store) -> Derivation:
    value, σ = yield value_of(e.body, ρ, σ)
    values = [value]
    for name, variable in zip(e.names, e.variables, strict=False):
        value, σ = (yield value_of(variable, ρ, σ)) if isinstance(ρ, Env) and ρ.has(name) else (None, σ)
        values.append(value)
    return (ρ, values), σ


def grade_of(expected: Outcome | None, actual: Outcome | None) -> Grade | None:
    """None unless they differ. A limit is no difference, and nor is a missing outcome."""
    if expected is None or actual is None or not expected.differs(actual):
        return None
    if CRASH in (expected, actual):
        return Grade.CRASH
    if expected.status == actual.status == "value":
        numbers = sort_of(expected.result) == sort_of(actual.result) == NUMBER
        return Grade.NUMBERS if numbers and expected.text != actual.text else Grade.VALUES
    return Grade.ERRORS if expected.status == actual.status else Grade.ONE_ERROR


class Comparison:
    def __init__(self, expected: Language, actual: Language) -> None:
        common = Intersection(guide_to(expected), actual)
        self.profile = profile_of(common.language)
        self.theirs = common.translated
        self._harnesses = Harness(expected), Harness(actual)
        for harness in self._harnesses:
            harness.table[value_of, _Ending] = _ending
        self._observed: set[Any] = set()
        self.tally = Tally()
        self.crashing: list[Term] = []  # programs on which the expected language crashes
        self.observations = 0  # at a state that differed, through an observer

    def grade(self, program: Term) -> Grade | None:
        expected = self._expected(program)
        return grade_of(expected, self._actual(program)) if expected else None

    def _expected(self, program: Term) -> Outcome | None:
        """None if it says nothing."""
        expected = self._harnesses[0].outcome(program)
        if expected is None:
            self.crashing.append(program)
        return expected if expected and expected.status != "limit" else None

    def _actual(self, program: Term) -> Outcome:
        return outcome_of(self._harnesses[1].language, self.theirs(program), self._harnesses[1].table)

    def is_endless(self, program: Term) -> bool:
        """Under the second semantics."""
        return endless_outcome(self._harnesses[1].language, self.theirs(program)) is not None

    def differs(self, program: Term, worst: Grade, well_scoped: bool) -> bool:
        """Is the program's grade at least as good as `worst`? Most are settled by the first run."""
        if worst == Grade.NUMBERS:
            own = self._harnesses[0].answer(program, self._harnesses[0].start)
            if not own or sort_of(own[0]) != NUMBER:
                return False
            other = self._harnesses[1].answer(self.theirs(program), self._harnesses[1].start)
            return bool(other and sort_of(other[0]) == NUMBER and not same(own[0], other[0]))
        expected = self._expected(program)
        if not expected:
            return False
        if expected.status == "error" and (
            worst <= Grade.VALUES or (well_scoped and expected.text == _UNBOUND)
        ):
            return False
        if worst == Grade.ENDLESS:
            return expected.status == "value" and self.is_endless(program)
        grade = grade_of(expected, self._actual(program))
        return grade is not None and grade <= worst

    def is_well_scoped(self, program: Term) -> bool:
        return not _is_unbound(self._harnesses[0].attempt(program, self._harnesses[0].start))

    def examine(self, program: Term, *, observe: bool = True) -> tuple[Grade, Term] | None:
        """The best difference that `program` shows, as it is or with a look at the state that it leaves."""
        if not self.profile.samples:
            return self._as_it_is(program)
        rows, body = self.profile.unlet(program)
        names = list(dict.fromkeys([name for name, _ in rows] + self.profile.numeric_globals))
        variables = seq(filter(None, map(self.profile.variable, names)))
        ending = self.profile.lets(rows, _Ending(body, names, variables))
        ends = [
            harness.attempt(term, harness.start)
            for harness, term in zip(self._harnesses, (ending, self.theirs(ending)), strict=True)
        ]
        states = [end for end in ends if not isinstance(end, Exception) and type(end[0]) is tuple]
        marks = tuple(fingerprint(values, σ, self.profile.harness.start[0]) for (_, values), σ in states)
        alike = (len(marks) == 2 and marks[0] == marks[1]) or _fail_alike(*ends)
        grade = None if alike else self.grade(program)
        if grade is None:
            self.tally.count(ends)
        if alike:
            return None
        best = None if grade is None else (grade, program)
        if (
            observe
            and len(marks) == 2
            and grade != Grade.NUMBERS
            and (marks, len(rows)) not in self._observed
        ):
            self._observed.add((marks, len(rows)))
            (ρ, values), σ = states[0]
            for observer in self._observers(body, values[0], (ρ, σ), names):
                self.observations += 1
                candidate = self.profile.lets(rows, observer)
                if (grade := self.grade(candidate)) is not None and (not best or grade < best[0]):
                    best = grade, candidate
                    if grade == Grade.NUMBERS:
                        break
        return best

    def _as_it_is(self, program: Term) -> tuple[Grade, Term] | None:
        if not (expected := self._expected(program)):
            return None
        grade = grade_of(expected, actual := self._actual(program))
        self.tally.count_outcomes(expected, actual)
        return None if grade is None else (grade, program)

    def _observers(self, body: Term, value: Any, state: State, names: list[str]) -> Iterator[Term]:
        """`body`, then a read; or then a write or an allocation, and a read."""
        profile = self.profile
        result = profile.names[-2]
        context = profile.let(result, Given(value), Here())
        if context and (entered := profile.harness.enter(context, state)):
            state, names = entered, [result, *names]
        reads, writes = probes(profile, state, names)
        stores = [write(number) for write in writes for number in profile.literals((4,))]
        stores += [map_atoms(sample.term, "literal", swap(1, 4)) for sample in containers(profile)[:1]]

        def after_body(term: Term, then: Term | None = None) -> Term | None:
            """The body stands where `term` needs its value, if that is the one place; or else it comes first."""
            whole = profile.then(term, then) if then else term
            if not whole or result not in atoms(whole, "name"):
                return whole and profile.then(body, whole)
            if then and result in atoms(then, "name"):
                return profile.let(result, body, whole)
            inlined = rewrite(whole, lambda part: replaced(body) if profile.name_of(part) == result else part)
            return (
                inlined if size(inlined) == size(whole) + size(body) - 1 else profile.let(result, body, whole)
            )

        yield from filter(None, map(after_body, sorted(reads, key=size)))
        pairs = islice(product(stores, reads), _OBSERVERS)
        yield from sorted(filter(None, starmap(after_body, pairs)), key=size)


def _is_unbound(result: Any) -> bool:
    return isinstance(result, ProgramError) and result.kind == _UNBOUND


def _fail_alike(first: Any, second: Any) -> bool:
    if RuleBug in (type(first), type(second)) and type(first) is not type(second):
        return False
    both = isinstance(first, Exception) and isinstance(second, Exception)
    printed = any(isinstance(end, ProgramError) and output(end.store) for end in (first, second))
    return both and not printed and getattr(first, "kind", None) == getattr(second, "kind", None)
