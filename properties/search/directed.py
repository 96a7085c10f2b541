"""Directed search: the suspect form inside a scene, its operands drawn from a bank of behaviours.

A scene binds one variable to something that can change, as in `let a = newref(1) in ...`. Its bank has one
smallest term for each value and effect that matters: read it, write it, step it, allocate, fail.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush, merge
from typing import Any
from weakref import WeakKeyDictionary

from judgments.errors import ProgramError
from judgments.nodes import Node
from judgments.terms import Term, size
from properties.search.idioms import Idiom
from properties.search.lab import NUMBER, Here, Sort, State, sort_of
from properties.search.probes import fingerprint, probes
from properties.search.vocabulary import Vocabulary

_SCENES: WeakKeyDictionary[Vocabulary, list["Scene"]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Entry:
    """A term of the bank. `sort` is None if it fails."""

    term: Term
    sort: Sort | None
    size: int


class Scene:
    def __init__(
        self, words: Vocabulary, rows: list[tuple[str, Term]], names: list[str], state: State
    ) -> None:
        self.rows = rows
        self.names = names
        self.size = sum(1 + size(bound) for _, bound in rows)
        self._words = words
        self._states = [state]
        self._behaviours: dict[Any, Entry] = {}
        reads, writes = probes(words, state, names)
        reads = reads[:1]
        numbers = words.literals((2, 0))
        effects = [write(number) for write in writes[:1] for number in numbers]
        self._states += [(state[0], ran[1]) for term in effects[:1] if (ran := words.lab.answer(term, state))]
        computed = [term for read in reads for term in self._computed_from(read)]
        effects += [write(term) for write in writes[:1] for term in self._steps(reads, computed)[:1]]
        variables = [variable for name in names if (variable := words.variable(name))]
        plain = variables + [sample.term for sample in words.samples if sample.size <= 3]
        bodies = [*reads, *effects[::2], *self._variables_bound_later()]
        functions = [term for body in bodies for term in self._delaying(body)]
        after = [both for effect in effects for term in plain if (both := words.then(effect, term))]
        for term in sorted([*plain, *reads, *effects, *computed, *functions, *after], key=size):
            self._consider(term)
        self.bank = list(self._behaviours.values())

    def _computed_from(self, read: Term) -> Iterator[Term]:
        """For each sort, a term that depends on what `read` finds."""
        sorts = set()
        for idiom, index in self._words.takers(NUMBER):
            if not idiom.uses and not idiom.writes and idiom.results[0] not in sorts:
                term = idiom.written({index: read})
                if self._behaviour(term)[0] != self._behaviour(read)[0]:
                    sorts.add(idiom.results[0])
                    yield term

    def _steps(self, reads: list[Term], computed: list[Term]) -> list[Term]:
        return [term for term in computed if self._behaviour(term)[1] == NUMBER] if reads else []

    def _variables_bound_later(self) -> list[Term]:
        return [variable] if (variable := self._words.variable(self._words.names[1])) else []

    def _delaying(self, body: Term) -> Iterator[Term]:
        """Functions, and whatever else keeps a term for later."""
        for idiom in self._words.working:
            if idiom.delayed and not idiom.passed and max(idiom.shape.lengths, default=1) <= 1:
                yield idiom.written(binders(self._words, idiom) | dict.fromkeys(idiom.delayed, body))

    def _behaviour(self, term: Term) -> tuple[Any, Sort | None]:
        marks: list[Any] = []
        sort = None
        for ρ, σ in self._states[::-1]:
            result = self._words.lab.attempt(term, (ρ, σ))
            if isinstance(result, Exception):
                return getattr(result, "kind", None), None
            sort = sort_of(result[0])
            roots = [result[0], *(ρ.lookup(name) for name in self.names)]
            marks.append(fingerprint(roots, result[1], self._words.lab.start[0]))
            marks.append(
                term if isinstance(result[0], Node) and size(term) <= 8 and _keeps_term(result[0]) else 0
            )
        return tuple(marks), sort

    def _consider(self, term: Term) -> None:
        behaviour, sort = self._behaviour(term)
        if sort is not None:
            self._behaviours.setdefault(behaviour, Entry(term, sort, size(term)))


def _keeps_term(value: Node) -> bool:
    return any(isinstance(part, Term) for part in vars(value).values())


def binders(words: Vocabulary, idiom: Idiom) -> dict[int, Any]:
    """Names for what `idiom` binds, which leave the scene's variable in sight."""
    slots = [index for index in idiom.shape.having("name") if index not in idiom.uses]
    return {index: words.names[1 + rank % (len(words.names) - 1)] for rank, index in enumerate(slots)}


def scenes(words: Vocabulary) -> list[Scene]:
    """One for a variable that holds a number, and one for each class of structure that can be written."""
    if words not in _SCENES:
        lab, name = words.lab, words.names[0]
        found = []
        numeric = [name for name, value in words.globals.items() if sort_of(value) == NUMBER]
        if not words.binds:
            found.append(Scene(words, [], numeric[-1:], lab.start))
        classes = set()
        for sample in words.samples if words.binds else ():
            writable = any(idiom.writes and not idiom.uses for idiom, _ in words.takers(sample.sort))
            if sample.sort[0] not in classes and (
                not classes or (writable and isinstance(sample.value, Node))
            ):
                classes.add(sample.sort[0])
                rows = [(name, sample.term)]
                if state := lab.enter(words.lets(rows, Here()), lab.start):
                    found.append(Scene(words, rows, [name], state))
        _SCENES[words] = found
    return _SCENES[words]


def failures(words: Vocabulary) -> list[Entry]:
    """The smallest term for each of a few kinds of error."""
    found: dict[str, Entry] = {}
    for idiom in sorted(words.idioms, key=lambda idiom: len(idiom.accepts)):
        for sample in words.samples[:1] + words.samples[-1:] if not idiom.uses else ():
            term = idiom.written(dict.fromkeys(idiom.accepts, sample.term))
            if isinstance(stop := words.lab.attempt(term, words.lab.start), ProgramError):
                entry = Entry(term, None, size(term))
                found[stop.kind] = min(found.get(stop.kind, entry), entry, key=lambda entry: entry.size)
    return sorted(found.values(), key=lambda entry: entry.size)[:3]


def suspects(words: Vocabulary, rules: Collection[str], constants: Sequence[Any]) -> Iterator[Term]:
    """Programs whose main form uses one of `rules` and has operands that suit it, smallest first."""
    special = [Entry(term, sort_of(value), 1) for value in constants if (term := words.literal(value))]
    streams = [
        _fillings(words, idiom, scene, scene.bank + special, strict=True)
        for idiom in _using(words, rules)
        for scene in scenes(words)
    ]
    return (term for _, term in merge(*streams, key=lambda found: found[0]))


def faulty_suspects(words: Vocabulary, rules: Collection[str]) -> Iterator[Term]:
    """The same forms on operands that are of the wrong sort or that fail, since checks too have an order."""
    first = {
        sample.sort[0]: Entry(sample.term, sample.sort, sample.size) for sample in reversed(words.samples)
    }
    bank = [*list(first.values())[::-1], *failures(words)]
    streams = [
        _fillings(words, idiom, scene, bank, strict=False)
        for idiom in _using(words, rules)
        for scene in scenes(words)[:1]
    ]
    return (term for _, term in merge(*streams, key=lambda found: found[0]))


def _using(words: Vocabulary, rules: Collection[str]) -> list[Idiom]:
    idioms = [idiom for idiom in words.idioms if not idiom.rules.isdisjoint(rules)]
    plain = [idiom for idiom in idioms if not idiom.head]
    return plain + [idiom for idiom in idioms if idiom.head and max(idiom.shape.lengths, default=0) <= 3]


def _fillings(
    words: Vocabulary, idiom: Idiom, scene: Scene, bank: list[Entry], *, strict: bool
) -> Iterator[tuple[int, Term]]:
    """Each way to fill `idiom`, with its size, in order of size."""
    fixed = binders(words, idiom)
    own = [Entry(v, NUMBER, 1) for name in list(fixed.values())[:1] if (v := words.variable(name))]
    if idiom.uses and not scene.names:
        return
    fixed |= dict.fromkeys(idiom.uses, scene.names[0]) if idiom.uses else {}
    slots = [index for index in idiom.accepts if index not in idiom.uses]
    menus = [
        sorted(
            (
                entry
                for entry in own * (index != slots[0]) + bank
                if not strict or _suits(idiom, index, entry)
            ),
            key=lambda entry: entry.size,
        )
        for index in slots
    ]
    if not all(menus):
        return
    base = scene.size + 1 + bool(idiom.head)
    heap = [(base + sum(menu[0].size for menu in menus), (0,) * len(slots), 0)]
    while heap:
        total, picks, last = heappop(heap)
        chosen = {index: menu[pick].term for index, menu, pick in zip(slots, menus, picks, strict=True)}
        yield total, words.lets(scene.rows, idiom.written(fixed | chosen))
        for at in range(last, len(slots)):
            if picks[at] + 1 < len(menus[at]):
                grown = total - menus[at][picks[at]].size + menus[at][picks[at] + 1].size
                heappush(heap, (grown, (*picks[:at], picks[at] + 1, *picks[at + 1 :]), at))


def _suits(idiom: Idiom, index: int, entry: Entry) -> bool:
    """An operand that takes anything gets numbers, and whatever is small."""
    if idiom.accepts[index] is None:
        return entry.sort == NUMBER or entry.size <= 3
    return entry.sort is not None and idiom.takes(index, entry.sort)
