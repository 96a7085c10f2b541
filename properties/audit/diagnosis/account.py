"""What is believed of an interpreter so far, and which of its answers that leaves unexplained."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import chain

from rhosigma.judgments.language import Variant
from rhosigma.judgments.terms import Term
from rhosigma.properties.audit.diagnosis.defects import Defect, defect_of, with_one_more
from rhosigma.properties.audit.diagnosis.models import Model
from rhosigma.properties.audit.diagnosis.traits import meddles, traits_of, traits_under
from rhosigma.properties.audit.interview import Interview
from rhosigma.properties.audit.observations import Fault, Observation, Question
from rhosigma.properties.search.infer.profile import profile_of
from rhosigma.properties.search.shrink.shrinking import shrink

_ASKED_TO_SHRINK, _ASKED_TO_SHRINK_IF_SLOW = 600, 40


class Account:
    """Its known mistakes are in `model`. A program that would meet one of its other `defects` is no evidence.

    `ruled_out` has each mistake with a rival that cannot take its place, for as long as the account stays as it is.
    """

    def __init__(self, interview: Interview) -> None:
        self.interview, self.battery = interview, interview.battery
        self.model = self.battery.true
        self.defects: list[Defect] = []
        self.refuted: set[Variant] = set()
        self.ruled_out: set[tuple[Variant, Variant]] = set()
        self._language = interview.language
        self._has_primitives = any(one.head for one in profile_of(self._language).signatures)
        self._explained: set[Observation] = set()

    def adopt(self, mistakes: Sequence[Variant]) -> None:
        self.model = self.battery.true.plus(*mistakes)
        self._explained.clear()
        self.ruled_out.clear()

    def refute(self, mistake: Variant) -> None:
        self.refuted.add(mistake)
        self.adopt(self.without(mistake).mistakes)

    def note(self, smallest: Observation) -> None:
        self.defects = with_one_more(self.defects, defect_of(self._language, smallest))
        self.ruled_out.clear()

    def without(self, mistake: Variant) -> Model:
        return self.battery.true.plus(*(one for one in self.model.mistakes if one is not mistake))

    def matters(self, mistake: Variant, asked: Question) -> bool:
        return self.model.differs(self.without(mistake), asked)

    def is_clear(self, asked: Question) -> bool:
        """Of every defect that has no name."""
        return not (self.defects and _meets(self.defects, traits_of(self._language, asked).every))

    def is_met_by_a_smaller(self, seen: Observation) -> bool:
        """Does it meet a defect whose witness is far smaller?"""
        smaller = (defect for defect in self.defects if 2 * defect.witnesses[0].asked.size < seen.asked.size)
        return _meets(smaller, traits_of(self._language, seen.asked).every)

    def would_hang(self, asked: Question) -> bool:
        hanging = [defect for defect in self.defects if defect.symptom[1] == "limit"]
        loops = bool(self.model.mistakes) and self.model.outcome(asked).status == "limit"
        return loops or (bool(hanging) and _meets(hanging, traits_of(self._language, asked).every))

    def meddles(self, asked: Question) -> bool:
        return self._has_primitives and meddles(self._language, asked)

    def ranked(self) -> list[Observation]:
        return sorted(self.interview.seen.values(), key=lambda seen: seen.rank)

    def evidence(self) -> Iterator[Observation]:
        return filter(self._counts, self.ranked())

    def answers(self, questions: Iterable[Question]) -> list[Observation]:
        return list(filter(None, (self.interview.seen.get(asked.program) for asked in questions)))

    def unexplained(self) -> list[Observation]:
        """First those in which no mistake of the model is at work: what is wrong there may be wrong in the rest too."""
        fresh = [seen for seen in self.interview.seen.values() if seen not in self._explained]
        left = list(filter(self.is_unexplained, fresh))
        self._explained |= set(fresh).difference(left)
        true = self.battery.true
        return sorted(left, key=lambda x: (self.model.differs(true, x.asked), self.meddles(x.asked), x.rank))

    def is_unexplained(self, seen: Observation) -> bool:
        if self.model.allows(seen) or not self._counts(seen):
            return False
        if not (self.defects and self.model.mistakes):
            return True
        return not _meets(self.defects, traits_under(self.model.language, self._language, seen.asked))

    def telling(self, model: Model, aims: Iterable[Variant]) -> Iterator[Question]:
        """Programs aimed at some mistakes, on which `model` differs from ours and neither loops."""
        subset = self.interview.dialect.subset
        for asked in chain(*(self.battery.aimed_at(mistake, subset) for mistake in aims)):
            differs = model.differs(self.model, asked) and self.is_clear(asked)
            if differs and model.outcome(asked).status != "limit" and not self.would_hang(asked):
                yield asked

    def shrunk(self, start: Observation, is_wanted: Callable[[Observation], bool]) -> Observation:
        """A smaller program that is still wanted. Two values stay two values, and a fault is not waited for again."""
        interview, best, slow = self.interview, start, self.interview.interpreter.slow
        allowance = len(interview.seen) + (_ASKED_TO_SHRINK_IF_SLOW if slow else _ASKED_TO_SHRINK)

        def still_wanted(term: Term) -> bool:
            nonlocal best
            asked = interview.fitted(term)
            if not asked or (asked.expected.status != "value" and start.asked.expected.status == "value"):
                return False
            if self.meddles(asked) and not self.meddles(start.asked):
                return False
            if asked.program not in interview.seen and len(interview.seen) < allowance:
                interview.ask([] if self.would_hang(asked) else [asked])
            seen = interview.seen.get(asked.program)
            if seen is None or seen.rank[0] > start.rank[0] or not is_wanted(seen):
                return False
            best = seen
            return True

        if not isinstance(start.actual, Fault):
            shrink(self._language, start.asked.source, still_wanted, thorough=not slow)
        return best

    def _counts(self, seen: Observation) -> bool:
        if (
            seen.undecided
            or seen.is_bungled_error
            or any(seen in defect.witnesses for defect in self.defects)
        ):
            return False
        return self.is_clear(seen.asked)


def _meets(defects: Iterable[Defect], traits: frozenset[Hashable]) -> bool:
    return any(trigger <= traits for defect in defects for trigger in defect.triggers)
