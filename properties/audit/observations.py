"""What an outside interpreter answered, beside what it should have."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import parts
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.store import extent
from rhosigma.judgments.terms import Term, size
from rhosigma.judgments.values import Value
from rhosigma.properties.audit.spellings import is_same_text, may_print, may_spell

_FAIR = Limits(steps=5_000)
_MOST_CELLS = 600


FAULTS = ("crash", "nonsense", "time", "memory", "output")


class Fault(Outcome):
    """No answer at all: the error `crash` or `nonsense`, or the limit `time`, `memory` or `output`."""


class Interpreter(Protocol):
    """Someone's interpreter. It is `slow` if it is started anew for each program."""

    slow: bool
    width: int
    """How many programs it can work on at once."""

    def ask(self, programs: Sequence[str]) -> list[Outcome]: ...

    def forget(self) -> None:
        """See to it that the next answer owes nothing to earlier programs."""


@dataclass(frozen=True, eq=False)
class Question:
    """`source` is what `term` was before it was fitted to an interpreter's dialect."""

    term: Term
    program: str
    expected: Outcome
    size: int
    source: Term


def question(language: Language, term: Term, source: Term | None = None) -> Question | None:
    """None for a program that it is unfair to ask: one that is long, or needs much memory."""
    program = language.show(term)
    try:
        parsed = language.parse(program)
    except (ProgramError, LimitReached):
        return None
    expected = run(language, parsed, _FAIR)
    if expected.status == "limit" or expected.ending == "error: syntax":
        return None
    if cells_taken(language, expected) > _MOST_CELLS:
        return None
    return Question(parsed, program, expected, size(parsed), source or term)


def cells_taken(language: Language, outcome: Outcome) -> int:
    return 0 if outcome.store is None else len(extent(outcome.store)) - len(extent(language.store))


def alike(language: Language, ours: Outcome, theirs: Outcome, strict_errors: bool) -> bool:
    """Is `theirs` a way of saying `ours`? A limit or a fault never is."""
    if isinstance(theirs, Fault) or ours.status != theirs.status or ours.status == "limit":
        return False
    if len(ours.output) != len(theirs.output) or not all(map(may_print, ours.output, theirs.output)):
        return False
    if ours.status == "error":
        return not strict_errors or ours.text == theirs.text
    return (may_spell if _is_opaque(language, ours) else is_same_text)(ours.text, theirs.text)


def _is_opaque(language: Language, outcome: Outcome) -> bool:
    """Does the value print as a mere noun, as a function does? A state, a term or a type says all that it is."""
    value, main = outcome.result, language.main
    if not isinstance(value, Value) or len(main.results) != 1:
        return False
    if main.declared and language.assigns and main.gives_store:
        return False
    nouns = language.wording.nouns
    noun = next((nouns[kind] for kind in type(value).__mro__ if kind in nouns), value.noun)
    return outcome.text == (noun or type(value).__name__.lower()) and (
        not main.declared or bool(parts(value))
    )


@dataclass(frozen=True, eq=False)
class Observation:
    asked: Question
    actual: Outcome
    agrees: bool

    @property
    def undecided(self) -> bool:
        """The interpreter said that it met a limit, which is neither agreement nor a difference."""
        return self.actual.status == "limit" and not isinstance(self.actual, Fault)

    @property
    def differs(self) -> bool:
        return not self.agrees and not self.undecided

    @property
    def is_bungled_error(self) -> bool:
        """An error is due, and it dies of that or says nothing that has a kind. This tells nothing of its rules."""
        return self.differs and self.fails_for(self.asked.expected)

    def fails_for(self, ours: Outcome) -> bool:
        """Is `ours` an error, where it died, or failed without saying why?"""
        if isinstance(self.actual, Fault):
            return ours.status == self.actual.status == "error"
        return ours.status == "error" and self.actual == replace(ours, text="unknown")

    @property
    def rank(self) -> tuple[int, int, int]:
        """Two different values teach most, and a short program more than a long one."""
        failures = (self.asked.expected.status != "value") + (self.actual.status != "value")
        return failures + 3 * isinstance(self.actual, Fault), self.asked.size, len(self.asked.program)
