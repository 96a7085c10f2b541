"""Directed search: the suspect form inside a scene, its operands drawn from the scene's bank.

An operand is offered only what the form accepts there, and the fillings that do least come first.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from heapq import heappop, heappush, merge
from itertools import product
from typing import Any, TypeAlias

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.nodes import same
from rhosigma.judgments.rules import value_of
from rhosigma.judgments.terms import Term, size
from rhosigma.properties.search.enumerate.contexts import Entry, Scene, binders
from rhosigma.properties.search.enumerate.selection import scenes
from rhosigma.properties.search.grammar.edits import contents
from rhosigma.properties.search.infer.harness import NUMBER
from rhosigma.properties.search.infer.profile import Vocabulary
from rhosigma.properties.search.infer.signatures import Idiom

_Weighted: TypeAlias = Iterator[tuple[int, Term]]


def suspects(words: Vocabulary, rules: Collection[str], constants: Sequence[Any]) -> Iterator[Term]:
    """Programs whose main form uses one of `rules`, and has operands that suit it."""
    yield from _merged(
        stream
        for idiom, weight in _using(words, rules)
        for rank, scene in enumerate(scenes(words))
        for stream in _in_scene(
            words, idiom, scene, scene.bank_with(constants), weight + min(rank, 1) + scene.cell
        )
    )


def faulty_suspects(words: Vocabulary, rules: Collection[str]) -> Iterator[Term]:
    """The same forms on operands that are of the wrong sort or that fail, since checks too have an order."""
    bank = _faulty_bank(words)
    streams = []
    for idiom, weight in _using(words, rules):
        names = binders(words, idiom) | dict.fromkeys(idiom.uses, words.names[0])
        streams.append(_fillings(idiom, dict.fromkeys(_term_slots(idiom), bank), names, weight))
    yield from _merged(streams)


def _merged(streams: Iterable[_Weighted]) -> Iterator[Term]:
    return (term for _, term in merge(*streams, key=lambda found: found[0]))


def _using(words: Vocabulary, rules: Collection[str]) -> list[tuple[Idiom, int]]:
    """The idioms to try, each with a weight. A rule that none is known to use is reached through a name."""
    known = [idiom for idiom in words.idioms if not idiom.rules.isdisjoint(rules)]
    if not known:
        return [
            (idiom, _oddness(idiom) + 2 * (bool(idiom.passed) or not idiom.delayed))
            for idiom in words.working
        ]
    by_key = words.lab.language.by_key

    def remoteness(idiom: Idiom) -> tuple[bool, int, bool, int]:
        own = not idiom.head and by_key[value_of, idiom.shape.form].name in rules
        return not own, _oddness(idiom), not idiom.passed, -len(idiom.accepts)

    return [(idiom, _oddness(idiom) + rank // 3) for rank, idiom in enumerate(sorted(known, key=remoteness))]


def _term_slots(idiom: Idiom) -> list[int]:
    return [index for index in idiom.accepts if index not in idiom.uses]


def _oddness(idiom: Idiom) -> int:
    """Lists of one or two come first, and so does what is known to work."""
    operands = max(idiom.shape.lengths, default=1)
    return (operands not in (1, 2)) + (not idiom.results)


def _in_scene(
    words: Vocabulary, idiom: Idiom, scene: Scene, bank: list[Entry], base: int
) -> Iterator[_Weighted]:
    """The fillings of `idiom` when what it binds is new, and when that hides the scene's number."""
    fresh = binders(words, idiom)
    hiding = [fresh | {min(fresh): name} for name in scene.names[:1] if fresh]
    own = [words.variable(name) for name in (*list(fresh.values())[:1], *words.labels_as_variables(idiom))]
    menus = {}
    for index in _term_slots(idiom):
        in_scope = index in idiom.passed or index in idiom.delayed
        offered = bank + [Entry(variable, NUMBER, 1) for variable in own if variable and in_scope]
        menus[index] = [
            _as_operand(words, idiom, index, entry) for entry in offered if _suits(idiom, index, entry)
        ]
    for extra, names in enumerate([fresh, *hiding]):
        for more, used, around in _variables_for(words, idiom, scene):
            yield _placed(words, scene, around, _fillings(idiom, menus, names | used, base + extra + more))


def _placed(words: Vocabulary, scene: Scene, around: Idiom | None, stream: _Weighted) -> _Weighted:
    for weight, term in stream:
        if around:
            term = around.written(binders(words, around) | {around.passed[0]: term})
        yield weight, words.lets(scene.rows, term)


def _variables_for(
    words: Vocabulary, idiom: Idiom, scene: Scene
) -> Iterator[tuple[int, dict[int, Any], Idiom | None]]:
    """A weight, and names for the variables that `idiom` uses: the scene's, or one that another form binds."""
    for names in product(scene.names, repeat=len(idiom.uses)):
        yield 0, dict(zip(idiom.uses, names, strict=True)), None
    for around in words.working if idiom.uses else ():
        bound = list(binders(words, around).values())
        if bound and around.passed and not around.uses and max(around.shape.lengths, default=1) == 1:
            for names in product((bound[0], *scene.names[-1:]), repeat=len(idiom.uses)):
                if bound[0] in names:
                    yield 1, dict(zip(idiom.uses, names, strict=True)), around


def _suits(idiom: Idiom, index: int, entry: Entry) -> bool:
    return entry.sort is not None and idiom.takes(index, entry.sort)


def _as_operand(words: Vocabulary, idiom: Idiom, index: int, entry: Entry) -> Entry:
    """Where anything will do, a number does first, and then a variable. Where 1 fails, what worked comes first."""
    if idiom.accepts[index] is None:
        penalty = (
            0
            if entry.sort == NUMBER
            else 1
            if contents(entry.term, "name") and not contents(entry.term)
            else 2
        )
        return replace(entry, weight=entry.weight + penalty)
    example = idiom.example[index]
    if example.sort != NUMBER or example is words.sample[NUMBER]:
        return entry
    return replace(
        entry, weight=max(entry.weight - 2, 0) if same(entry.value, example.value) else entry.weight + 2
    )


def _fillings(idiom: Idiom, menus: dict[int, list[Entry]], fixed: dict[int, Any], base: int) -> _Weighted:
    """Each way to fill `idiom` from the menus, lightest first."""
    rows = [sorted(menu, key=lambda entry: entry.weight) for menu in menus.values()]
    heap = [(base + sum(row[0].weight for row in rows), (0,) * len(rows), 0)] if all(rows) else []
    while heap:
        total, picks, last = heappop(heap)
        chosen = {index: row[pick].term for index, row, pick in zip(menus, rows, picks, strict=True)}
        yield total, idiom.written(fixed | chosen)
        for at in range(last, len(rows)):
            if picks[at] + 1 < len(rows[at]):
                grown = total - rows[at][picks[at]].weight + rows[at][picks[at] + 1].weight
                heappush(heap, (grown, (*picks[:at], picks[at] + 1, *picks[at + 1 :]), at))


def _faulty_bank(words: Vocabulary) -> list[Entry]:
    """A value of each class, and the smallest term for each of a few kinds of error."""
    values = {sample.sort[0]: sample for sample in reversed(words.samples)}
    failures: dict[str, Term] = {}
    for term in sorted(_misuses(words), key=size):
        if isinstance(stop := words.lab.attempt(term, words.lab.start), ProgramError):
            failures.setdefault(stop.kind, term)
    bank = [Entry(sample.term, sample.sort, sample.sort != NUMBER) for sample in values.values()][::-1]
    return bank + [Entry(term, None, rank > 1) for rank, term in enumerate(list(failures.values())[:4])]


def _misuses(words: Vocabulary) -> Iterable[Term]:
    samples = words.samples[:1] + [sample for sample in words.samples if sample.sort != NUMBER][:1]
    usable = [idiom for idiom in words.idioms if idiom.accepts and not idiom.uses]
    return [
        idiom.written(dict.fromkeys(idiom.accepts, sample.term)) for idiom in usable for sample in samples
    ]
