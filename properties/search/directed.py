"""Directed search: the suspect form inside a scene, its operands drawn from the scene's bank.

An operand is offered only what the form accepts there, and the fillings that do least come first.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from heapq import heappop, heappush, merge
from typing import Any, TypeAlias

from judgments.terms import Term
from properties.search.idioms import Idiom
from properties.search.lab import NUMBER, sort_of
from properties.search.scenes import Entry, Scene, binders, faulty_bank, scenes
from properties.search.vocabulary import Vocabulary

_Weighted: TypeAlias = Iterator[tuple[int, Term]]


def suspects(words: Vocabulary, rules: Collection[str], constants: Sequence[Any]) -> Iterator[Term]:
    """Programs whose main form uses one of `rules`, and has operands that suit it."""
    special = [Entry(term, sort_of(value), 0) for value in constants if (term := words.literal(value))]
    return _merged(
        stream
        for idiom in _using(words, rules)
        for rank, scene in enumerate(scenes(words))
        for stream in _in_scene(words, idiom, scene, scene.bank + special, min(rank, 1))
    )


def faulty_suspects(words: Vocabulary, rules: Collection[str]) -> Iterator[Term]:
    """The same forms on operands that are of the wrong sort or that fail, since checks too have an order."""
    bank = faulty_bank(words)
    for_idioms = [
        _fillings(
            idiom,
            dict.fromkeys(_term_slots(idiom), bank),
            binders(words, idiom) | dict.fromkeys(idiom.uses, words.names[0]),
            _oddness(idiom),
        )
        for idiom in _using(words, rules)
    ]
    return _merged(for_idioms)


def _merged(streams: Iterable[_Weighted]) -> Iterator[Term]:
    return (term for _, term in merge(*streams, key=lambda found: found[0]))


def _using(words: Vocabulary, rules: Collection[str]) -> list[Idiom]:
    """If no form is known to use the rules, as with a variable's, then any might."""
    return [idiom for idiom in words.idioms if not idiom.rules.isdisjoint(rules)] or words.working


def _term_slots(idiom: Idiom) -> list[int]:
    return [index for index in idiom.accepts if index not in idiom.uses]


def _oddness(idiom: Idiom) -> int:
    """Lists of one or two come first, and forms before the primitives that share their rule."""
    length = max(idiom.shape.lengths, default=1)
    return (length not in (1, 2)) + bool(idiom.head) + (not idiom.results)


def _in_scene(
    words: Vocabulary, idiom: Idiom, scene: Scene, bank: list[Entry], base: int
) -> Iterator[_Weighted]:
    """The fillings of `idiom` when what it binds is new, and when that hides the scene's number."""
    if idiom.uses and not scene.names:
        return
    fresh = binders(words, idiom)
    hiding = [fresh | {min(fresh): scene.names[0]}] if fresh and scene.names else []
    uses = [dict.fromkeys(idiom.uses, name) for name in scene.names] if idiom.uses else [{}]
    if len(idiom.uses) > 1 and words.binds:
        spare = (words.names[-4], words.samples[0].term)
        uses = [dict.fromkeys(idiom.uses, spare[0]) | {index: scene.names[-1]} for index in idiom.uses] + uses
    rows = scene.rows + ([spare] if len(idiom.uses) > 1 and words.binds else [])
    own = [words.variable(name) for name in (*list(fresh.values())[:1], *words.labels_as_variables(idiom))]
    bank = bank + [Entry(variable, NUMBER, 1) for variable in own if variable]
    menus = {index: [entry for entry in bank if _suits(idiom, index, entry)] for index in _term_slots(idiom)}
    menus = {index: [_as_operand(idiom, index, entry) for entry in menu] for index, menu in menus.items()}
    for extra, names in enumerate([fresh, *hiding]):
        for used in uses:
            stream = _fillings(idiom, menus, names | used, base + extra + _oddness(idiom))
            yield ((weight, words.lets(rows, term)) for weight, term in stream)


def _suits(idiom: Idiom, index: int, entry: Entry) -> bool:
    return entry.sort is not None and idiom.takes(index, entry.sort)


def _as_operand(idiom: Idiom, index: int, entry: Entry) -> Entry:
    """Where anything will do, a number does first. Elsewhere, what is known to work does."""
    if idiom.accepts[index] is None:
        return entry if entry.sort == NUMBER else Entry(entry.term, entry.sort, entry.weight + 2)
    example = idiom.example[index]
    if entry.term is example.term and entry.sort == NUMBER:
        return Entry(entry.term, entry.sort, 0)
    return entry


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
