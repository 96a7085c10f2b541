"""Making a structure or a function with a different number in each place, using it, and looking at every part."""

from collections.abc import Iterator
from itertools import islice, product
from random import Random
from typing import Any, NamedTuple

from rhosigma.judgments.nodes import Node
from rhosigma.judgments.terms import Term, replaced
from rhosigma.properties.audit.ranking import Probe, most_telling_first
from rhosigma.properties.search.grammar.spelling import LABELS
from rhosigma.properties.search.infer.harness import NUMBER, Sort, sort_of
from rhosigma.properties.search.infer.profile import Vocabulary
from rhosigma.properties.search.infer.signatures import Idiom

_CONTENTS = (3, 5, 7, 11, 13)
_INDICES = (0, 1, 2, 3, -1)
_MOST_WAYS = 40
_MOST_PAIRS = 120


class _Use(NamedTuple):
    """A form with a structure for its operand `slot`, and `chosen` for the rest."""

    idiom: Idiom
    slot: int
    chosen: dict[int, Any]

    def of(self, subject: Term) -> Term:
        return self.idiom.written(self.chosen | {self.slot: subject})


def structure_probes(words: Vocabulary, maker: Idiom) -> list[Term]:
    """What `maker` makes, under each operation that takes it, and then read again, beside a twin."""
    a, b = (words.variable(name) for name in words.names[-2:])
    if not (words.binds and a and b) or maker.passed or maker.uses or maker.writes:
        return []
    probes = []
    for number, made in enumerate(_made(words, maker)):
        outcome = words.lab.outcome(made)
        if not outcome or not isinstance(outcome.result, Node):
            continue
        probes.append(Probe(made, {"itself"}))
        rows = [(words.names[-2], made), (words.names[-1], replaced(made))]
        for body, twin, what in _scenes(words, sort_of(outcome.result), a, b):
            term = words.lets(rows[: 1 + twin], body)
            if outcome := words.lab.outcome(term):
                features = {(what[:2], outcome.status), (number, what[0], str(outcome))}
                probes.append(Probe(term, features | ({what} if outcome.status == "value" else set())))
    return most_telling_first(probes)


def _made(words: Vocabulary, maker: Idiom) -> Iterator[Term]:
    """A function gives each of its parameters in turn; a structure also comes with one label throughout."""
    if not any(issubclass(sort[0], Node) for sort in maker.results):
        return
    open_slots = [index for index in maker.accepts if maker.takes(index, NUMBER)]
    filled: dict[int, Any] = dict(zip(open_slots, words.literals(_CONTENTS), strict=False))
    params = [words.variable(maker.example[index]) for index in maker.shape.having("name")]
    for param in params if maker.delayed and params else [None]:
        yield maker.written(filled | dict.fromkeys(maker.delayed if param else (), param))
    if len(labels := maker.shape.having("label")) == 2:
        yield maker.written(filled | dict.fromkeys(labels, LABELS[0]))


def _scenes(words: Vocabulary, sort: Sort, a: Term, b: Term) -> Iterator[tuple[Term, bool, tuple[Any, ...]]]:
    """A body, whether it needs the twin `b`, and what it tries."""
    uses = list(_uses(words, sort))
    for number, use in enumerate(uses):
        yield use.of(a), False, (use.idiom, None, number)
    for idiom in words.working:
        if list(idiom.accepts.values()) == [None, None] and idiom.results == ((bool,),):
            for other in (a, b):
                yield (
                    idiom.written(dict(zip(idiom.accepts, (a, other), strict=True))),
                    other is b,
                    (idiom, other),
                )
    readers = [use for use in uses if not use.idiom.writes and not _rebuilds(use.idiom, sort)]
    for idiom in dict.fromkeys(use.idiom for use in uses if use.idiom.writes or _rebuilds(use.idiom, sort)):
        pairs = list(product((use for use in uses if use.idiom is idiom), readers))
        for change, read in Random(0).sample(pairs, min(len(pairs), _MOST_PAIRS)):
            alike = all(change.chosen.get(index) == atom for index, atom in read.chosen.items())
            if _rebuilds(idiom, sort):
                yield read.of(change.of(a)), False, (idiom, read.idiom, alike, "result")
            for subject in (a, b):
                if body := words.then(change.of(a), read.of(subject)):
                    yield body, subject is b, (idiom, read.idiom, alike, subject)


def _rebuilds(idiom: Idiom, sort: Sort) -> bool:
    return all(result[0] is sort[0] for result in idiom.results)


def _uses(words: Vocabulary, sort: Sort) -> Iterator[_Use]:
    for idiom in words.working:
        for slot, accepted in idiom.accepts.items():
            if slot in idiom.uses or not any(taken[0] is sort[0] for taken in accepted or ()):
                continue
            others = {
                index: _choices(words, idiom, index) for index in range(len(idiom.example)) if index != slot
            }
            others = {index: choices for index, choices in others.items() if choices}
            for chosen in islice(product(*others.values()), _MOST_WAYS):
                yield _Use(idiom, slot, dict(zip(others, chosen, strict=True)))


def _choices(words: Vocabulary, idiom: Idiom, index: int) -> list[Any]:
    if idiom.shape.slots[index].role == "label":
        return list(LABELS)
    if index not in idiom.accepts or index in idiom.uses:
        return []
    if idiom.accepts[index]:
        return words.literals(_INDICES) if idiom.takes(index, NUMBER) else []
    opened = index in idiom.passed and not idiom.writes  # a body, which may see the structure's labels
    return [words.variable(label) for label in LABELS] if opened else words.literals([20 + index])
