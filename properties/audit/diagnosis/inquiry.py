"""Accounting for every wrong answer, one defect at a time.

The smallest answer that nothing accounts for is shrunk. If a known mistake gives it, and many more, that mistake joins
the model. If none does it is a defect of its own, and programs that would meet it are set aside. A mistake that is
at work in a smallest program which the model gets wrong has been refuted, and leaves the model for good.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from rhosigma.judgments.language import Variant
from rhosigma.judgments.terms import Term
from rhosigma.properties.audit.diagnosis.defects import Defect, defect_of, with_one_more
from rhosigma.properties.audit.diagnosis.models import Model
from rhosigma.properties.audit.diagnosis.traits import meddles, traits_of, traits_under
from rhosigma.properties.audit.dialects.dialect import WHOLE, Subset
from rhosigma.properties.audit.interview import Interview
from rhosigma.properties.audit.observations import Fault, Observation, Question
from rhosigma.properties.search.infer.profile import profile_of
from rhosigma.properties.search.shrink.shrinking import shrink

_MOST_ROUNDS, _MOST_ROUNDS_IF_SLOW = 120, 8
_ASKED_TO_SHRINK, _ASKED_TO_SHRINK_IF_SLOW = 600, 40
_CONFIRMING, _CONFIRMING_IF_SLOW = 12, 4
_LEAST_SUPPORT = 3
_RIGHT_FOR_EACH_WRONG = 10
_WEIGHED = 60
_FORGIVEN = 5
"""A few answers may speak against a true mistake, since a defect that is yet to be found may be at work in them."""
_SPLITTING = 4
_SUPPORT_TRIED = 12
_MOST_TRIED_TO_EXPOSE = 60


class _Tally(NamedTuple):
    """Where a mistake would change the model's prediction: from wrong to right, the other way, or in vain."""

    gained: int
    lost: int
    missed: int


class Inquiry:
    def __init__(self, interview: Interview) -> None:
        self.model = interview.battery.true
        self.defects: list[Defect] = []
        self._interview, self._battery, self._language = interview, interview.battery, interview.language
        self._slow = interview.interpreter.slow
        self._rounds = _MOST_ROUNDS_IF_SLOW if self._slow else _MOST_ROUNDS
        self._has_primitives = any(one.head for one in profile_of(self._language).signatures)
        self._refuted: set[Variant] = set()
        self._accounted: set[Observation] = set()  # under the present model
        self._ruled_out: set[tuple[Variant, Variant]] = set()  # a mistake and a rival, likewise
        self._passed: set[Observation] = set()

    @property
    def is_finished(self) -> bool:
        return not self._unaccounted()

    def is_clear(self, asked: Question) -> bool:
        """Is it clear of every defect that has no name?"""
        return not (self.defects and self._is_triggered(traits_of(self._language, asked).every))

    def is_worth_asking(self, asked: Question) -> bool:
        """Where it is likely to loop, asking would only wait for the time-out."""
        if not any(fault.status == "limit" for fault in self._interview.faults):
            return not self.model.mistakes or self.model.outcome(asked).status != "limit"
        self.account()
        return self.model.outcome(asked).status != "limit" and not self._would_hang(asked)

    def account(self) -> None:
        """For all that has been seen."""
        while self._rounds > 0 and (start := min(self._unaccounted(), key=self._order, default=None)):
            self._rounds -= 1
            smallest = self.shrunk(start, self._is_unaccounted)
            if mistake := self._best_for(smallest):
                self._adopt((*self.model.mistakes, mistake))
            elif at_work := [one for one in self.model.mistakes if self._matters(one, smallest.asked)]:
                self._refute(at_work[-1])
            else:
                self._note(smallest)

    def settle(self) -> None:
        """Account for all, and ask more for as long as that might change the account."""
        self.account()
        while self._rounds > 0 and (self._name_one() or self._drop_one() or self._split() or self._expose()):
            self.account()

    def verdicts(self) -> Iterator[tuple[Variant, Observation, tuple[Variant, ...]]]:
        """Each mistake of the model, with its witness and the names that may be given to that."""
        while True:  # shrinking a witness asks more, which may yet refute its mistake
            model, witnesses = self.model, {one: self._witness(one) for one in self.model.mistakes}
            self.settle()
            if self.model is model:
                break
        left = self._unaccounted()  # only if the rounds ran out
        for mistake, seen in witnesses.items():
            if seen:
                doubted = any(self._matters(mistake, one.asked) for one in left)
                sure = self._battery.true.plus(mistake).predicts(seen) and not doubted
                yield mistake, seen, self._names(mistake) if sure else ()

    def _names(self, mistake: Variant) -> tuple[Variant, ...]:
        """It, and those that are the same mistake by another name; or none, if a real rival could not be ruled out."""
        true, rivals = self._battery.true, self._rivals(mistake)
        for rival in rivals:
            programs = chain(*(self._battery.aimed_at(x, WHOLE) for x in (mistake, rival)))
            if any(true.plus(mistake).differs(true.plus(rival), asked) for asked in programs):
                return ()
        rest = self._without(mistake)
        at_work = [seen for seen in self._interview.seen.values() if self.model.differs(rest, seen.asked)]
        if sum(map(rest.predicts, at_work)) >= sum(map(self.model.predicts, at_work)):
            return ()
        return tuple(one for one in self._battery.mistakes if one is mistake or one in rivals)

    def _witness(self, mistake: Variant) -> Observation | None:
        """A smallest program that is wrong for this mistake, and just as it alone would make it."""
        alone, rest = self._battery.true.plus(mistake), self._without(mistake)

        def is_its_doing(seen: Observation) -> bool:
            return seen.differs and self.model.predicts(seen) and not rest.predicts(seen)

        def is_wholly_its_doing(seen: Observation) -> bool:
            return is_its_doing(seen) and alone.predicts(seen) and self.is_clear(seen.asked)

        def is_so_in_any_store(seen: Observation) -> bool:
            return is_wholly_its_doing(seen) and not alone.is_open(seen.asked)

        for shows in (is_so_in_any_store, is_wholly_its_doing, is_its_doing):
            first = islice(filter(shows, self._ranked()), _WEIGHED if self._has_primitives else 1)
            if start := min(first, key=lambda seen: self._meddles(seen.asked), default=None):
                return self.shrunk(start, shows)
        return None

    def shrunk(self, start: Observation, is_wanted: Callable[[Observation], bool]) -> Observation:
        """A smaller program that is still wanted. Two values stay two values, and a fault is not waited for again."""
        interview, best = self._interview, start
        allowance = len(interview.seen) + (_ASKED_TO_SHRINK_IF_SLOW if self._slow else _ASKED_TO_SHRINK)

        def still_wanted(term: Term) -> bool:
            nonlocal best
            asked = interview.fitted(term)
            if not asked or (asked.expected.status != "value" and start.asked.expected.status == "value"):
                return False
            if self._meddles(asked) and not self._meddles(start.asked):
                return False
            if asked.program not in interview.seen and len(interview.seen) < allowance:
                interview.ask([asked] if self.model.outcome(asked).status != "limit" else [])
            seen = interview.seen.get(asked.program)
            if seen is None or seen.rank[0] > start.rank[0] or not is_wanted(seen):
                return False
            best = seen
            return True

        if not isinstance(start.actual, Fault):
            shrink(self._language, start.asked.source, still_wanted, thorough=not self._slow)
        return best

    @property
    def _subset(self) -> Subset:
        return self._interview.dialect.subset

    def _ranked(self) -> list[Observation]:
        return sorted(self._interview.seen.values(), key=lambda seen: seen.rank)

    def _evidence(self) -> Iterator[Observation]:
        return (x for x in self._ranked() if not x.undecided and self._counts(x) and self.is_clear(x.asked))

    def _counts(self, seen: Observation) -> bool:
        return seen not in self._passed and not seen.is_bungled_error

    def _unaccounted(self) -> list[Observation]:
        fresh = [seen for seen in self._interview.seen.values() if seen not in self._accounted]
        left = list(filter(self._is_unaccounted, fresh))
        self._accounted |= set(fresh).difference(left)
        return left

    def _is_unaccounted(self, seen: Observation) -> bool:
        if not self._counts(seen) or self.model.allows(seen) or not self.is_clear(seen.asked):
            return False
        if not (self.defects and self.model.mistakes):
            return True
        return not self._is_triggered(traits_under(self.model.language, self._language, seen.asked))

    def _is_triggered(self, traits: frozenset[Hashable]) -> bool:
        return any(trigger <= traits for defect in self.defects for trigger in defect.triggers)

    def _order(self, seen: Observation) -> tuple[bool, bool, tuple[int, ...]]:
        """First where no mistake of the model is at work, since what is wrong there may be wrong in the others too."""
        return self.model.differs(self._battery.true, seen.asked), self._meddles(seen.asked), seen.rank

    def _meddles(self, asked: Question) -> bool:
        return self._has_primitives and meddles(self._language, asked)

    def _would_hang(self, asked: Question) -> bool:
        traits = traits_of(self._language, asked).every
        hanging = (one for one in self.defects if one.symptom[1] == "limit")
        return any(trigger <= traits for defect in hanging for trigger in defect.triggers)

    def _without(self, mistake: Variant) -> Model:
        return self._battery.true.plus(*(one for one in self.model.mistakes if one is not mistake))

    def _matters(self, mistake: Variant, asked: Question) -> bool:
        return self.model.differs(self._without(mistake), asked)

    def _adopt(self, mistakes: Sequence[Variant]) -> None:
        self.model = self._battery.true.plus(*mistakes)
        self._accounted.clear()
        self._ruled_out.clear()

    def _refute(self, mistake: Variant) -> None:
        self._refuted.add(mistake)
        self._adopt(self._without(mistake).mistakes)

    def _note(self, smallest: Observation) -> None:
        self.defects = with_one_more(self.defects, defect_of(self._language, smallest))
        self._passed.add(smallest)
        self._ruled_out.clear()

    def _candidates(self, model: Model) -> Iterator[Model]:
        allowed = (one for one in self._battery.mistakes if one not in self._refuted)
        return (model.plus(one) for one in allowed if model.can_take(one))

    def _best_for(self, smallest: Observation) -> Variant | None:
        """Of the mistakes that would give this answer, the one that gives most others, if few speak against it."""
        fitting = [
            x for x in self._candidates(self.model) if x.reaches(smallest.asked) and x.allows(smallest)
        ]
        wrong = sorted(self._unaccounted(), key=self._order)[:_WEIGHED]
        plain = list(islice(self._evidence(), _WEIGHED))
        fitting = [model for model in fitting if self._tally(model, plain).lost <= _FORGIVEN]
        most = _CONFIRMING_IF_SLOW if self._slow else _CONFIRMING
        aimed = {x: list(islice(self._telling(x, self.model, x.mistakes[-1:]), most)) for x in fitting}
        self._interview.ask(chain(*aimed.values()))
        answers = {model: self._answers(questions) for model, questions in aimed.items()}
        evidence = list(dict.fromkeys([smallest, *chain(*answers.values()), *wrong, *plain]))
        scores = {}
        for model in fitting:
            gained, lost, missed = self._tally(model, evidence)
            is_borne_out = (
                self._tally(model, answers[model]).gained or not self._battery.mistakes[model.mistakes[-1]]
            )
            if is_borne_out and gained >= _LEAST_SUPPORT and 4 * lost <= gained and missed < 2 * gained:
                scores[model.mistakes[-1]] = gained - lost
        return max(scores, key=scores.__getitem__, default=None)

    def _answers(self, questions: Iterable[Question]) -> list[Observation]:
        return list(filter(None, (self._interview.seen.get(asked.program) for asked in questions)))

    def _tally(self, model: Model, evidence: Iterable[Observation]) -> _Tally:
        gained = lost = missed = 0
        for seen in evidence:
            if model.outcome(seen.asked) != self.model.outcome(seen.asked):
                before, after = self.model.predicts(seen), model.predicts(seen)
                gained += after and not before
                lost += before and not after and not model.is_open(seen.asked)
                missed += not before and not after
        return _Tally(gained, lost, missed)

    def _telling(self, model: Model, other: Model, aims: Iterable[Variant]) -> Iterator[Question]:
        """Programs on which the two would differ, and neither loop."""
        for asked in chain(*(self._battery.aimed_at(mistake, self._subset) for mistake in aims)):
            if model.differs(other, asked) and self.is_clear(asked):
                yield from [asked] * all(one.outcome(asked).status != "limit" for one in (model, other))

    def _name_one(self) -> bool:
        """A known mistake may have gone unnamed for defects that had not been found then."""
        for index, defect in enumerate(self.defects):
            if not defect.has_been_retried and (len(self.defects) > 1 or self.model.mistakes):
                defect.has_been_retried = True
                del self.defects[index]
                self._passed -= set(defect.witnesses)
                first = defect.witnesses[0]
                if self.model.allows(first):
                    self._adopt(self.model.mistakes)
                    return True
                if mistake := self._best_for(first):
                    self._adopt((*self.model.mistakes, mistake))
                    return True
                self._passed |= set(defect.witnesses)
                self.defects.insert(index, defect)
        return False

    def _drop_one(self) -> bool:
        """A mistake may have been made needless by later ones, or have lost its support to a defect."""
        for mistake in self.model.mistakes:
            if not self._is_supported(mistake):
                self._refute(mistake)
                return True
        return False

    def _is_supported(self, mistake: Variant) -> bool:
        """Where locations are dropped nothing speaks against it, so there it must be right nearly always."""
        model, rest = self.model, self._without(mistake)
        support = [x for x in self._evidence() if x.differs and model.predicts(x) and not rest.predicts(x)]
        if (
            len(list(islice((x for x in support if not model.is_open(x.asked)), _LEAST_SUPPORT)))
            == _LEAST_SUPPORT
        ):
            return True
        excused = [x for x in self._evidence() if not model.predicts(x) and model.differs(rest, x.asked)]
        return len(support) >= _LEAST_SUPPORT and len(excused) * _RIGHT_FOR_EACH_WRONG <= len(support)

    def _rivals(self, mistake: Variant) -> dict[Variant, int]:
        """Those that could stand in its place even after programs chosen to tell them apart, each with how many more
        answers it would predict exactly.
        """
        rest, found = self._without(mistake), dict[Variant, int]()
        wrong = (seen for seen in self._evidence() if seen.differs)
        support = list(
            islice((x for x in wrong if self.model.predicts(x) and not rest.predicts(x)), _SUPPORT_TRIED)
        )
        for model in self._candidates(rest):
            rival = model.mistakes[-1]
            if rival is mistake or (mistake, rival) in self._ruled_out:
                continue
            if all(map(model.allows, support)) and 2 * sum(map(model.predicts, support)) > len(support):
                telling = list(islice(self._telling(model, self.model, (mistake, rival)), _SPLITTING))
                self._interview.ask(telling)
                evidence = list(self._evidence())
                if all(
                    model.allows(x) or not self.model.allows(x)
                    for x in chain(self._answers(telling), evidence)
                ):
                    edge = sum(map(model.predicts, evidence)) - sum(map(self.model.predicts, evidence))
                    # What turns on how locations are handed out decides only if the model has that right throughout.
                    is_exact = all(map(self.model.predicts, evidence))
                    found |= {rival: edge} if edge >= 0 or not is_exact else {}
            if rival not in found:
                self._ruled_out.add((mistake, rival))
        return found

    def _split(self) -> bool:
        """A rival that does better takes a mistake's place."""
        asked = len(self._interview.seen)
        for mistake in self.model.mistakes:
            rivals = self._rivals(mistake)
            if rivals and rivals[best := max(rivals, key=rivals.__getitem__)] > 0:
                self._refuted.add(mistake)
                self._adopt([best if one is mistake else one for one in self.model.mistakes])
                return True
        return len(self._interview.seen) > asked

    def _expose(self) -> bool:
        """Where a mistake's own witness could not be asked, or met another defect, look for a program that shows it."""
        if not (self.model.mistakes or self.defects or self._subset != WHOLE) or self._slow:
            return False
        found: list[Question] = []
        for model in self._candidates(self.model):
            aimed = islice(self._battery.aimed_at(model.mistakes[-1], self._subset), _MOST_TRIED_TO_EXPOSE)
            telling = (x for x in aimed if self.is_clear(x) and model.differs(self.model, x))
            found += islice((x for x in telling if self.is_worth_asking(x)), 1)
        return self._interview.ask(found)
