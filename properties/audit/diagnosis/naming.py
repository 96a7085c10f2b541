"""Weighing a known mistake against the answers, and against its rivals. A wrong name is worse than none."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from rhosigma.judgments.language import Variant
from rhosigma.properties.audit.diagnosis.account import Account
from rhosigma.properties.audit.diagnosis.models import Model
from rhosigma.properties.audit.diagnosis.traits import writers
from rhosigma.properties.audit.dialects.dialect import WHOLE
from rhosigma.properties.audit.observations import Fault, Observation
from rhosigma.properties.search.infer.profile import profile_of

_CONFIRMING, _CONFIRMING_IF_SLOW = 12, 4
_SPLITTING = 4
_LEAST_SUPPORT = 3
_RIGHT_FOR_EACH_WRONG = 10
_WEIGHED = 60
_FORGIVEN = 5
"""A few answers may speak against a true mistake, since a defect that is yet to be found may be at work in them."""


class _Tally(NamedTuple):
    """Where a mistake would change the model's prediction: from wrong to right, the other way, or in vain."""

    gained: int
    lost: int
    missed: int


def candidates(account: Account) -> Iterator[Model]:
    """The model with one more mistake."""
    allowed = (one for one in account.battery.mistakes if one not in account.refuted)
    return (account.model.plus(one) for one in allowed if account.model.can_take(one))


def best_for(account: Account, smallest: Observation) -> Variant | None:
    """Of the mistakes that would give this answer, the one that gives most others, if few speak against it."""
    wrong, plain = account.unexplained()[:_WEIGHED], list(islice(account.evidence(), _WEIGHED))
    fitting = [
        model for model in candidates(account) if model.reaches(smallest.asked) and model.allows(smallest)
    ]
    fitting = [model for model in fitting if _tally(account.model, model, plain).lost <= _FORGIVEN]
    most = _CONFIRMING_IF_SLOW if account.interview.interpreter.slow else _CONFIRMING
    aimed = {model: list(islice(account.telling(model, model.mistakes[-1:]), most)) for model in fitting}
    account.interview.ask(chain(*aimed.values()))
    evidence = list(dict.fromkeys([smallest, *account.answers(chain(*aimed.values())), *wrong, *plain]))
    scores = {}
    for model in fitting:
        mistake, (gained, lost, missed) = model.mistakes[-1], _tally(account.model, model, evidence)
        is_hit = _tally(account.model, model, account.answers(aimed[model])).gained
        can_be_aimed_at = account.battery.mistakes[mistake] or aimed[model]
        if (
            (is_hit or not can_be_aimed_at)
            and gained >= max(_LEAST_SUPPORT, 4 * lost)
            and missed < 2 * gained
        ):
            scores[mistake] = gained - lost
    return max(scores, key=scores.__getitem__, default=None)


def is_supported(account: Account, mistake: Variant) -> bool:
    """Where locations are dropped nothing speaks against it, so there it must be right nearly always."""
    model, support = account.model, list(_support(account, mistake))
    firm = islice((seen for seen in support if not model.is_open(seen.asked)), _LEAST_SUPPORT)
    if len(list(firm)) == _LEAST_SUPPORT:
        return True
    excused = sum(not model.predicts(x) and account.matters(mistake, x.asked) for x in account.evidence())
    return len(support) >= max(_LEAST_SUPPORT, _RIGHT_FOR_EACH_WRONG * excused)


def is_half_of_a_defect(account: Account, mistake: Variant) -> bool:
    """A write to the wrong place looks like a lost write, until a program reads the place that it went to.

    That program is a defect's witness, which needs the very write that the mistake would change.
    """
    writes = {
        (rule.name, 1)
        for rule in mistake.rules
        if rule.name in writers(profile_of(account.interview.language))
    }
    shown = (defect.witnesses[0] for defect in account.defects if writes & defect.ingredients)
    model, rest = account.model, account.without(mistake)
    return any(
        model.final_cells(seen.asked) != rest.final_cells(seen.asked)
        for seen in shown
        if not isinstance(seen.actual, Fault)
    )


def rivals(account: Account, mistake: Variant) -> dict[Variant, int]:
    """Those that could stand in its place even after programs chosen to tell them apart, each with how many more
    answers it would predict exactly.
    """
    ours, rest, found = account.model, account.without(mistake), dict[Variant, int]()
    support = list(islice(_support(account, mistake), _CONFIRMING))
    for rival in account.battery.mistakes:
        if rival is mistake or (mistake, rival) in account.ruled_out or not rest.can_take(rival):
            continue
        model = rest.plus(rival)
        if all(map(model.allows, support)) and 2 * sum(map(model.predicts, support)) > len(support):
            telling = list(islice(account.telling(model, (mistake, rival)), _SPLITTING))
            account.interview.ask(telling)
            evidence = list(account.evidence())
            if all(model.allows(x) or not ours.allows(x) for x in chain(account.answers(telling), evidence)):
                edge = sum(map(model.predicts, evidence)) - sum(map(ours.predicts, evidence))
                # What turns on how locations are handed out decides only if the model has that right throughout.
                found |= {rival: edge} if edge >= 0 or not all(map(ours.predicts, evidence)) else {}
        if rival not in found:
            account.ruled_out.add((mistake, rival))
    return found


def names(account: Account, mistake: Variant, witness: Observation) -> tuple[Variant, ...]:
    """It, and those that are the same mistake by another name; or none, if a real rival could not be ruled out."""
    battery, model, rest = account.battery, account.model, account.without(mistake)
    alone, others = battery.true.plus(mistake), rivals(account, mistake)
    if not alone.predicts(witness) or any(account.matters(mistake, x.asked) for x in account.unexplained()):
        return ()
    for rival in others:
        other = battery.true.plus(rival)
        firm = (x for x in battery.suite(WHOLE) if not (alone.is_open(x) or other.is_open(x)))
        programs = chain([witness.asked], *(battery.aimed_at(one, WHOLE) for one in (mistake, rival)), firm)
        if any(alone.differs(other, asked) for asked in programs):
            return ()
    # Even what was set aside must not mostly speak against it.
    at_work = [seen for seen in account.interview.seen.values() if model.differs(rest, seen.asked)]
    if sum(map(rest.predicts, at_work)) >= sum(map(model.predicts, at_work)):
        return ()
    return tuple(one for one in battery.mistakes if one is mistake or one in others)


def witness_for(account: Account, mistake: Variant) -> Observation | None:
    """A smallest program that is wrong for this mistake; if there is one, just as it alone would make it."""
    alone, rest = account.battery.true.plus(mistake), account.without(mistake)

    def is_its_doing(seen: Observation) -> bool:
        return seen.differs and account.model.predicts(seen) and not rest.predicts(seen)

    def is_wholly_its_doing(seen: Observation) -> bool:
        return is_its_doing(seen) and alone.predicts(seen) and account.is_clear(seen.asked)

    def is_so_in_any_store(seen: Observation) -> bool:
        return is_wholly_its_doing(seen) and not alone.is_open(seen.asked)

    def is_plain(seen: Observation) -> bool:
        return not account.meddles(seen.asked)

    for shows in (is_so_in_any_store, is_wholly_its_doing, is_its_doing):
        found = chain(filter(is_plain, filter(shows, account.ranked())), filter(shows, account.ranked()))
        if start := next(found, None):
            return account.shrunk(start, shows)
    return None


def _support(account: Account, mistake: Variant) -> Iterator[Observation]:
    rest = account.without(mistake)
    return (x for x in account.evidence() if x.differs and account.model.predicts(x) and not rest.predicts(x))


def _tally(ours: Model, model: Model, evidence: Iterable[Observation]) -> _Tally:
    gained = lost = missed = 0
    for seen in evidence:
        if model.outcome(seen.asked) != ours.outcome(seen.asked):
            before, after = ours.predicts(seen), model.predicts(seen)
            gained += after and not before
            lost += before and not after and not model.is_open(seen.asked)
            missed += not before and not after
    return _Tally(gained, lost, missed)
