"""Putting programs to an interpreter, each once, and keeping what it said."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.terms import Term
from rhosigma.properties.audit.battery import Battery
from rhosigma.properties.audit.diagnosis.traits import ASSIGNS_THE_TOP_LEVEL, traits_of
from rhosigma.properties.audit.dialects.dialect import Dialect
from rhosigma.properties.audit.observations import (
    Fault,
    Interpreter,
    Observation,
    Question,
    alike,
    cells_taken,
)
from rhosigma.properties.audit.spellings import respelt, respelt_line

MOST_HANGS = 4
MOST_FAULTS = 20
_MOST_LAPSES = 12
_BETWEEN_CHECKS = 100
_AMPLE_CELLS = 40


class Interview:
    """`seen` has each program that was asked in the interpreter's `dialect`.

    The `canaries` were answered rightly at first. If one no longer is, the interpreter has kept something from an
    earlier program: that is its first `lapse`, and from then on it is started anew whenever they say so.
    """

    def __init__(self, battery: Battery, interpreter: Interpreter) -> None:
        self.battery, self.language = battery, battery.language
        self.interpreter = interpreter
        self.dialect = Dialect()
        self.seen: dict[str, Observation] = {}
        self.canaries: list[Question] = []
        self.lapse: Observation | None = None
        self.faults: list[Outcome] = []
        self._lapses = 0
        self._sounded: dict[str, Outcome] = {}
        self._quotes_everything = False

    @property
    def has_given_up(self) -> bool:
        hangs = sum(fault.status == "limit" for fault in self.faults)
        return hangs >= MOST_HANGS or len(self.faults) >= MOST_FAULTS or self._lapses >= _MOST_LAPSES

    def greet(self, asked: Question) -> Observation:
        (answer,) = self.interpreter.ask([asked.program])
        self._quotes_everything = (
            answer.text.strip() == f'"{asked.expected.text}"'
        )  # it prints a printed value
        self.seen[asked.program] = seen = self._observed(asked, answer)
        self.canaries += [asked] * seen.agrees
        return seen

    def fitted(self, term: Term) -> Question | None:
        return self.battery.question(term, self.dialect.subset)

    def written(self, asked: Question, dialect: Dialect | None = None) -> str:
        dialect = dialect or self.dialect
        return dialect.write(self.language, asked.term) if dialect.spellings else asked.program

    def sound_out(self, asked: Question, dialect: Dialect) -> Observation:
        """Ask in a dialect that may not be the interpreter's. The answer counts for nothing."""
        if (text := self.written(asked, dialect)) not in self._sounded:
            (self._sounded[text],) = self.interpreter.ask([text])
            # One that dies at every error must not be given up for the spellings that were tried on it.
            self.faults += [x for x in [self._sounded[text]] if isinstance(x, Fault) and x.status == "limit"]
        return self._observed(asked, self._sounded[text])

    def ask(self, questions: Iterable[Question], report: Callable[[int], None] = lambda done: None) -> bool:
        """Says whether any was new. `questions` is drawn from as the answers come, so it may depend on them."""
        before, unchecked, group = len(self.seen), list[Question](), list[Question]()
        for done, asked in enumerate(questions, 1):
            if self.has_given_up:
                break
            if asked.program not in self.seen and asked not in group and not self._would_spoil(asked):
                group.append(asked)
            if len(group) == self.interpreter.width:
                self._record(group)
                unchecked, group = unchecked + group, []
                if self.interpreter.slow or len(unchecked) % _BETWEEN_CHECKS == 0:
                    report(done)
                    unchecked = self._check(unchecked)
        self._record(group)
        self._check(unchecked if len(unchecked) > 1 else [])
        return len(self.seen) > before

    def has_lapsed(self) -> bool:
        """Does a canary fail now, and not after a fresh start? If so, the interpreter is fresh again."""
        if self.interpreter.slow or self.has_given_up:
            return False
        for asked in self.canaries:
            if (seen := self._asked_now(asked)).differs:
                self.interpreter.forget()
                if not self._asked_now(asked).agrees:
                    self.canaries.remove(asked)
                    return False
                self.interpreter.forget()
                self.lapse, self._lapses = self.lapse or seen, self._lapses + 1
                self._sounded.clear()
                return True
        return False

    def _would_spoil(self, asked: Question) -> bool:
        """Most that keep anything keep their top level."""
        return bool(self.lapse) and ASSIGNS_THE_TOP_LEVEL in traits_of(self.language, asked).marks

    def _check(self, questions: list[Question]) -> list[Question]:
        """After the first lapse, what differed since the last check is asked again."""
        first = self.lapse is None
        if questions and self.has_lapsed() and first:
            for asked in [asked for asked in questions if self.seen[asked.program].differs]:
                del self.seen[asked.program]
                self._record([] if self.has_given_up or self._would_spoil(asked) else [asked])
        return []

    def _record(self, group: Sequence[Question]) -> None:
        texts = list(map(self.written, group))
        new = [text for text in texts if text not in self._sounded]
        answers = dict(zip(new, self.interpreter.ask(new) if new else [], strict=True))
        self.faults += [answer for answer in answers.values() if isinstance(answer, Fault)]
        for asked, text in zip(group, texts, strict=True):
            seen = self._observed(asked, answers.get(text) or self._sounded[text])
            if seen.differs and self.lapse and self.has_lapsed():
                seen = self._asked_now(asked)
            self.seen[asked.program] = seen

    def _asked_now(self, asked: Question) -> Observation:
        return self._observed(asked, self.interpreter.ask([self.written(asked)])[0])

    def _observed(self, asked: Question, answer: Outcome) -> Observation:
        answer = self._read(asked, answer)
        return Observation(
            asked, answer, alike(self.language, asked.expected, answer, self.battery.strict_errors)
        )

    def _read(self, asked: Question, answer: Outcome) -> Outcome:
        """The answer, with its value and its output spelt as the language spells them."""
        if isinstance(answer, Fault) or (answer == asked.expected and not self._quotes_everything):
            return answer
        if (
            answer.ending == "error: out-of-memory"
            and cells_taken(self.language, asked.expected) > _AMPLE_CELLS
        ):
            return Outcome("limit", "size", answer.message)  # how large its store is, no rule says
        lines = [respelt_line(self.language, line) for line in answer.output if self.language.prints]
        answer = replace(answer, output=tuple(lines), prints=self.language.prints)
        if answer.status != "value":
            return answer
        text = answer.text.strip()
        if self._quotes_everything and text.startswith('"') and text.endswith('"'):
            text = re.sub(r'\\(["\\])', r"\1", text[1:-1])
        return replace(answer, text=respelt(self.language, text))
