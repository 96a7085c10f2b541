"""Accounting for every wrong answer, one defect at a time.

The smallest answer that nothing accounts for is shrunk. If a known mistake gives it, and many more, that mistake joins
the model. If none does it is a defect of its own, and programs that would meet it are set aside. A mistake that is
at work in a smallest program which the model gets wrong has been refuted, and leaves the model for good.
"""

from itertools import islice

from rhosigma.judgments.language import Variant
from rhosigma.properties.audit.diagnosis import naming
from rhosigma.properties.audit.diagnosis.account import Account
from rhosigma.properties.audit.dialects.dialect import WHOLE
from rhosigma.properties.audit.interview import Interview
from rhosigma.properties.audit.observations import Observation, Question

_MOST_ROUNDS, _MOST_ROUNDS_IF_SLOW = 120, 8
_MOST_TRIED_TO_EXPOSE = 60


class Inquiry:
    def __init__(self, interview: Interview) -> None:
        self.account = Account(interview)
        self._interview = interview
        self._rounds = _MOST_ROUNDS_IF_SLOW if interview.interpreter.slow else _MOST_ROUNDS

    def is_worth_asking(self, asked: Question) -> bool:
        """Where it is likely to loop, asking would only wait for the time-out."""
        if any(fault.status == "limit" for fault in self._interview.faults):
            self.explain()
        return not self.account.would_hang(asked)

    def explain(self) -> None:
        """All that has been seen."""
        account = self.account
        while self._rounds > 0 and (left := account.unexplained()):
            self._rounds -= 1
            smallest = account.shrunk(left[0], account.is_unexplained)
            if mistake := naming.best_for(account, smallest):
                account.adopt((*account.model.mistakes, mistake))
            elif at_work := [one for one in account.model.mistakes if account.matters(one, smallest.asked)]:
                account.refute(at_work[-1])
            else:
                account.note(smallest)

    def conclude(self) -> list[tuple[Variant, Observation, tuple[Variant, ...]]]:
        """Each mistake of the model, with its witness and the names that may be given to that."""
        account, model, witnesses = self.account, None, dict[Variant, Observation | None]()
        self._settle()
        while model is not account.model:  # shrinking a witness asks more, which may yet refute its mistake
            model = account.model
            witnesses = {mistake: naming.witness_for(account, mistake) for mistake in model.mistakes}
            self._settle()
        return [(one, seen, naming.names(account, one, seen)) for one, seen in witnesses.items() if seen]

    def _settle(self) -> None:
        """Ask more for as long as that might change the account."""
        self.explain()
        while self._rounds > 0 and (self._name_one() or self._drop_one() or self._split() or self._expose()):
            self.explain()

    def _name_one(self) -> bool:
        """A mistake may have gone unnamed for defects that had not been found then; or a defect be one of them."""
        account = self.account
        for index, defect in enumerate(account.defects):
            if not defect.has_been_retried and (len(account.defects) > 1 or account.model.mistakes):
                defect.has_been_retried = True
                first = account.defects.pop(index).witnesses[0]
                if account.model.allows(first) or account.is_met_by_a_smaller(first):
                    account.adopt(account.model.mistakes)
                    return True
                if mistake := naming.best_for(account, first):
                    account.adopt((*account.model.mistakes, mistake))
                    return True
                account.defects.insert(index, defect)
        return False

    def _drop_one(self) -> bool:
        """A mistake may have been made needless by later ones, or have lost its support to a defect."""
        for mistake in self.account.model.mistakes:
            if not naming.is_supported(self.account, mistake) or naming.is_half_of_a_defect(
                self.account, mistake
            ):
                self.account.refute(mistake)
                return True
        return False

    def _split(self) -> bool:
        """A rival that does better takes a mistake's place."""
        account, asked = self.account, len(self._interview.seen)
        for mistake in account.model.mistakes:
            edges = {
                x: edge for x, edge in naming.rivals(account, mistake).items() if x not in account.refuted
            }
            if edges and edges[best := max(edges, key=edges.__getitem__)] > 0:
                account.refute(mistake)
                account.adopt((*account.model.mistakes, best))
                return True
        return len(self._interview.seen) > asked

    def _expose(self) -> bool:
        """Where a mistake's own witness could not be asked, or met another defect, look for a program that shows it."""
        account, subset = self.account, self._interview.dialect.subset
        if (
            not (account.model.mistakes or account.defects or subset != WHOLE)
            or self._interview.interpreter.slow
        ):
            return False
        found: list[Question] = []
        for model in naming.candidates(account):
            aimed = islice(account.battery.aimed_at(model.mistakes[-1], subset), _MOST_TRIED_TO_EXPOSE)
            telling = (x for x in aimed if account.is_clear(x) and model.differs(account.model, x))
            found += islice((asked for asked in telling if not account.would_hang(asked)), 1)
        return self._interview.ask(found)
