"""Making a structure or a function with a different number in each place, using it, and looking at every part."""

from collections.abc import Iterator
from itertools import islice, product
from random import Random
from typing import Any, NamedTuple

from rhosigma.judgments.nodes import Node
from rhosigma.judgments.terms import Term, replaced
from rhosigma.properties.audit.programs.ranking import Probe, most_telling_first
from rhosigma.properties.search.grammar.builder import LABELS
from rhosigma.properties.search.infer.harness import NUMBER, Sort, sort_of
from rhosigma.properties.search.infer.profile import Profile
from rhosigma.properties.search.infer.signatures import Signature

_CONTENTS = (3, 5, 7, 11, 13)
_INDICES = (0, 1, 2, 3, -1)
_MOST_WAYS = 40
_MOST_PAIRS = 120


class _Use(NamedTuple):
    """A form with a structure for its operand `slot`, and `chosen` for the rest."""

    signature: Signature
    slot: int
    chosen: dict[int, Any]

    def of(self, subject: Term) -> Term:
        return self.signature.written(self.chosen | {self.slot: subject})


def structure_probes(profile: Profile, maker: Signature) -> list[Term]:
    """What `maker` makes, under each operation that takes it, and then read again, beside a twin."""
    a, b = (profile.variable(name) for name in profile.names[-2:])
    if not (profile.binds and a and b) or maker.passed or maker.uses or maker.writes:
        return []
    probes = []
    for number, made in enumerate(_made(profile, maker)):
        outcome = profile.harness.outcome(made)
        if not outcome or not isinstance(outcome.result, Node):
            continue
        probes.append(Probe(made, {"itself"}))
        rows = [(profile.names[-2], made), (profile.names[-1], replaced(made))]
        for body, twin, what in _bodies(profile, sort_of(outcome.result), a, b):
            term = profile.lets(rows[: 1 + twin], body)
            if outcome := profile.harness.outcome(term):
                features = {(what[:2], outcome.status), (number, what[0], str(outcome))}
                probes.append(Probe(term, features | ({what} if outcome.status == "value" else set())))
    return most_telling_first(probes)


def _made(profile: Profile, maker: Signature) -> Iterator[Term]:
    """A function gives each of its parameters in turn; a structure also comes with one label throughout."""
    if not any(issubclass(sort[0], Node) for sort in maker.results):
        return
    open_slots = [index for index in maker.accepts if maker.takes(index, NUMBER)]
    filled: dict[int, Any] = dict(zip(open_slots, profile.literals(_CONTENTS), strict=False))
    params = [profile.variable(maker.example[index]) for index in maker.shape.having("name")]
    for param in params if maker.delayed and params else [None]:
        yield maker.written(filled | dict.fromkeys(maker.delayed if param else (), param))
    if len(labels := maker.shape.having("label")) == 2:
        yield maker.written(filled | dict.fromkeys(labels, LABELS[0]))


def _bodies(profile: Profile, sort: Sort, a: Term, b: Term) -> Iterator[tuple[Term, bool, tuple[Any, ...]]]:
    """A body, whether it needs the twin `b`, and what it tries."""
    uses = list(_uses(profile, sort))
    for number, use in enumerate(uses):
        yield use.of(a), False, (use.signature, None, number)
    for signature in profile.working:
        if list(signature.accepts.values()) == [None, None] and signature.results == ((bool,),):
            for other in (a, b):
                yield (
                    signature.written(dict(zip(signature.accepts, (a, other), strict=True))),
                    other is b,
                    (signature, other),
                )
    readers = [use for use in uses if not use.signature.writes and not _rebuilds(use.signature, sort)]
    for signature in dict.fromkeys(
        use.signature for use in uses if use.signature.writes or _rebuilds(use.signature, sort)
    ):
        pairs = list(product((use for use in uses if use.signature is signature), readers))
        for change, read in Random(0).sample(pairs, min(len(pairs), _MOST_PAIRS)):
            alike = all(change.chosen.get(index) == atom for index, atom in read.chosen.items())
            if _rebuilds(signature, sort):
                yield read.of(change.of(a)), False, (signature, read.signature, alike, "result")
            for subject in (a, b):
                if body := profile.then(change.of(a), read.of(subject)):
                    yield body, subject is b, (signature, read.signature, alike, subject)


def _rebuilds(signature: Signature, sort: Sort) -> bool:
    return all(result[0] is sort[0] for result in signature.results)


def _uses(profile: Profile, sort: Sort) -> Iterator[_Use]:
    for signature in profile.working:
        for slot, accepted in signature.accepts.items():
            if slot in signature.uses or not any(taken[0] is sort[0] for taken in accepted or ()):
                continue
            others = {
                index: _choices(profile, signature, index)
                for index in range(len(signature.example))
                if index != slot
            }
            others = {index: choices for index, choices in others.items() if choices}
            for chosen in islice(product(*others.values()), _MOST_WAYS):
                yield _Use(signature, slot, dict(zip(others, chosen, strict=True)))


def _choices(profile: Profile, signature: Signature, index: int) -> list[Any]:
    if signature.shape.slots[index].role == "label":
        return list(LABELS)
    if index not in signature.accepts or index in signature.uses:
        return []
    if signature.accepts[index]:
        return profile.literals(_INDICES) if signature.takes(index, NUMBER) else []
    opened = (
        index in signature.passed and not signature.writes
    )  # a body, which may see the structure's labels
    return [profile.variable(label) for label in LABELS] if opened else profile.literals([20 + index])
