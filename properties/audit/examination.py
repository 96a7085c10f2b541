"""An audit from start to end: ask, shrink what differs, and name the mistake."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.terms import Term, operands, size
from rhosigma.properties.audit.diagnosis import Suspect, explaining, explaining_pairs, explaining_part
from rhosigma.properties.audit.findings import Findings
from rhosigma.properties.audit.observations import Fault, Interpreter, Observation, Question, alike, question
from rhosigma.properties.audit.programs import exploring, simplest
from rhosigma.properties.audit.spellings import is_atom, is_readable, respelt, respelt_line
from rhosigma.properties.parallel import Progress
from rhosigma.properties.search.infer.harness import watching
from rhosigma.properties.search.shrink.shrinking import shrink

_MOST_HANGS = 2
_MOST_FAULTS = 20
_MOST_WITNESSES = 5
_CHUNK = 20
_TIE_BREAKERS = 300


class Examination:
    """`seen` has every program that was asked. None is asked twice."""

    def __init__(self, language: Language, interpreter: Interpreter, strict_errors: bool = False) -> None:
        self.language = language
        self.interpreter = interpreter
        self.strict_errors = strict_errors
        self.seen: dict[str, Observation] = {}
        self._faults: list[Outcome] = []
        self._quotes_everything = False

    def greet(self) -> Findings | None:
        """Ask the simplest program. If the answer shows that asking more is pointless, the findings."""
        if not (asked := simplest(self.language)):
            return Findings(self.language.name, 0, complete=False)
        (answer,) = self.interpreter.ask([asked.program])
        self._quotes_everything = (
            answer.text.strip() == f'"{asked.expected.text}"'
        )  # it prints a printed value
        seen = self._record(asked, answer)
        readable = self.language.main.declared or is_readable(seen.actual.text)
        if seen.agrees or (seen.actual.status == "value" and readable):
            return None
        if seen.actual.status == "value":
            seen = replace(
                seen, actual=Fault("error", "nonsense", f"{seen.actual.text[:200]!r} is not a value")
            )
        faults = int(isinstance(seen.actual, Fault))
        return Findings(
            self.language.name, 1, (seen.witness(),), differences=1 - faults, faults=faults, complete=False
        )

    def conduct(
        self,
        suite: Sequence[Term],
        classics: Sequence[Term],
        variants: Sequence[Variant],
        count: int,
        progress: Progress,
    ) -> Findings:
        """Ask the suite and `count` programs more, and see which of `variants` explain the answers."""
        everyone = [Suspect(self.language, [variant], self.strict_errors) for variant in variants]
        further = self._fresh(exploring(self.language, classics))
        first = list(self._fresh(suite))
        # An interpreter that dies at every error still shows what it does with the other programs.
        rest = sorted(islice(further, count), key=lambda asked: asked.expected.status == "error")
        self._ask_all(first, lambda done: progress(done, len(first) + len(rest)))
        if suspects := explaining(everyone, self._observations()):
            # Where the likely mistake loops, asking would only wait for the time-out.
            rest = [asked for asked in rest if suspects[0].outcome(asked).status != "limit"]
        self._ask_all(rest, lambda done: progress(len(first) + done, len(first) + len(rest)))
        suspects = explaining(everyone, self._observations())
        if len(suspects) > 1 and self.interpreter.slow:
            self._ask_all([q for q in islice(further, _TIE_BREAKERS) if self._splits(suspects, q)][:_CHUNK])
        complete = not self._given_up()
        pairs = [] if suspects else self._pairs(everyone)
        both = [one for one in everyone if pairs and one.variants[0] in pairs[0].variants]
        some = [] if suspects or pairs else explaining_part(everyone, self._observations())
        shown = self._witnesses(1 if suspects else len(both) or _MOST_WITNESSES, both or some)
        suspects = explaining(suspects, self._observations())  # shrinking has asked more
        pairs = [] if suspects else explaining(pairs, self._observations()) or self._pairs(everyone)
        some = [] if suspects or pairs else explaining_part(everyone, self._observations())
        return Findings(
            self.language.name,
            len(self.seen),
            tuple(seen.witness() for seen in shown),
            tuple(suspect.variants[0] for suspect in suspects),
            tuple(pair.variants for pair in pairs),
            differences=len(self._differences()) - len(self._faults),
            faults=len(self._faults),
            undecided=sum(seen.undecided for seen in self.seen.values()),
            complete=complete,
            partial=tuple(suspect.variants[0] for suspect in some),
            remembers=any(map(self._is_right_alone, shown)),
        )

    def _is_right_alone(self, seen: Observation) -> bool:
        if self.interpreter.slow or isinstance(seen.actual, Fault):
            return False
        self.interpreter.forget()
        (answer,) = self.interpreter.ask([seen.asked.program])
        return alike(self.language, seen.asked.expected, self._read(seen.asked, answer), self.strict_errors)

    def _observations(self) -> list[Observation]:
        return list(self.seen.values())

    def _pairs(self, suspects: Sequence[Suspect]) -> list[Suspect]:
        return explaining_pairs(self.language, suspects, self._observations(), self.strict_errors)

    def _differences(self) -> list[Observation]:
        return [seen for seen in self.seen.values() if seen.differs]

    def _fresh(self, terms: Iterable[Term]) -> Iterator[Question]:
        """The fair questions among `terms`, each once. It ends if a tiny language has run out of them."""
        known, wasted = set(), 0
        for term in terms:
            asked = question(self.language, term)
            if asked and asked.program not in known and asked.program not in self.seen:
                known.add(asked.program)
                wasted = 0
                yield asked
            elif (wasted := wasted + 1) > 500:
                return

    def _given_up(self) -> bool:
        hangs = sum(fault.status == "limit" for fault in self._faults)
        return hangs >= _MOST_HANGS or len(self._faults) >= _MOST_FAULTS

    def _ask_all(self, questions: Sequence[Question], report: Callable[[int], None] | None = None) -> None:
        questions = [asked for asked in questions if asked.program not in self.seen]
        width = self.interpreter.width
        for start in range(0, len(questions), width):
            if self._given_up():
                return
            group = questions[start : start + width]
            for asked, answer in zip(
                group, self.interpreter.ask([asked.program for asked in group]), strict=True
            ):
                self._record(asked, answer)
            if report and (self.interpreter.slow or start % _CHUNK == 0):
                report(start + len(group))

    def _record(self, asked: Question, answer: Outcome) -> Observation:
        if isinstance(answer, Fault):
            self._faults.append(answer)
        answer = self._read(asked, answer)
        self.seen[asked.program] = Observation(
            asked, answer, alike(self.language, asked.expected, answer, self.strict_errors)
        )
        return self.seen[asked.program]

    def _read(self, asked: Question, answer: Outcome) -> Outcome:
        """The answer, with its value and its output spelt as the language spells them."""
        if isinstance(answer, Fault) or (answer == asked.expected and not self._quotes_everything):
            return answer
        lines = [respelt_line(self.language, line) for line in answer.output if self.language.prints]
        answer = replace(answer, output=tuple(lines), prints=self.language.prints)
        if answer.status != "value":
            return answer
        text = answer.text.strip()
        if self._quotes_everything and text.startswith('"') and text.endswith('"'):
            text = re.sub(r'\\(["\\])', r"\1", text[1:-1])
        return replace(answer, text=respelt(self.language, text))

    def _splits(self, suspects: Sequence[Suspect], asked: Question) -> bool:
        first, *others = (suspect.outcome(asked) for suspect in suspects)
        return any(
            first.differs(other) and not alike(self.language, first, other, self.strict_errors)
            for other in others
        )

    def _witnesses(self, most: int, culprits: Sequence[Suspect]) -> list[Observation]:
        """Shrink the best difference; pass over all that show the same mistake; and again.

        Those are the ones that the same culprit predicts or, if none does, that use the same rules. But a wrong
        number is not put down to a structure or an error that differs.
        """
        faults = [seen for seen in self._differences() if isinstance(seen.actual, Fault)]
        left = sorted((seen for seen in self._differences() if seen not in faults), key=_rank)
        found: dict[str, Observation] = {}
        for _ in range(most):
            if left:
                smallest = self._shrunk(left[0])
                found[smallest.asked.program] = smallest
                if culprit := next((one for one in culprits if one.predicts(smallest)), None):
                    left = [seen for seen in left[1:] if not culprit.predicts(seen)]
                else:
                    rules = self._rules(smallest.asked)
                    alike_in_rules = (seen for seen in left[1:] if rules <= self._rules(seen.asked))
                    passed = {seen for seen in alike_in_rules if _is_plain(smallest) or not _is_plain(seen)}
                    left = [seen for seen in left[1:] if seen not in passed]
        by_kind = {seen.actual.text: seen for seen in sorted(faults, key=_rank, reverse=True)}
        return [*found.values(), *by_kind.values()]

    def _rules(self, asked: Question) -> set[str]:
        """The rules that a program uses, but for those that merely give a constant or a variable."""
        used: set[str] = set()
        run(self.language, asked.term, functions=watching(self.language.functions, self.language.rules, used))
        leaves = {rule.name for rule in self.language.rules if _is_leaf(rule.form)}
        return used - leaves or used

    def _shrunk(self, start: Observation) -> Observation:
        """A smaller program that differs in the same way: two values stay two values."""
        best, allowance = start, len(self.seen) + (40 if self.interpreter.slow else 2000)

        def still_differs(term: Term) -> bool:
            nonlocal best
            asked = question(self.language, term)
            if asked is None or not _same_way(asked.expected, start.asked.expected):
                return False
            if len(self.seen) < allowance:
                self._ask_all([asked])
            seen = self.seen.get(asked.program)
            if seen is None or not seen.differs or _rank(seen)[0] > _rank(start)[0]:
                return False
            best = seen
            return True

        shrink(self.language, start.asked.term, still_differs, thorough=not self.interpreter.slow)
        return best


def _same_way(new: Outcome, old: Outcome) -> bool:
    return (
        is_atom(new.text) == is_atom(old.text)
        if new.status == old.status == "value"
        else new.ending == old.ending
    )


def _is_plain(seen: Observation) -> bool:
    return seen.asked.expected.status == "value" and is_atom(seen.asked.expected.text)


def _is_leaf(form: Any) -> bool:
    return issubclass(form, Term) and not operands(form)


def _rank(seen: Observation) -> tuple[int, int, int]:
    """Two different values teach most, and a short program more than a long one."""
    failures = (seen.asked.expected.status != "value") + (seen.actual.status != "value")
    return failures + 3 * isinstance(seen.actual, Fault), size(seen.asked.term), len(seen.asked.program)
