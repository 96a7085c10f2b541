"""Making a program smaller and plainer while it stays interesting."""

from collections.abc import Callable, Iterator
from itertools import permutations, product
from typing import Any

from judgments.environment import Env
from judgments.language import Language
from judgments.nodes import same, seq
from judgments.terms import Term, replaced
from properties.search.edits import Route, atoms, contents, graft, positions, put, respell, rewrite
from properties.search.shapes import can_spell, repeats
from properties.search.spelling import LABELS
from properties.search.vocabulary import Vocabulary, vocabulary

_NODE = 1000
_REBUILT_UP_TO = 16
"""Trying every form on every pair of a term's parts takes time in the square of its size."""


def shrink(
    language: Language,
    term: Term,
    still_interesting: Callable[[Term], bool],
    *,
    budget: int = 5000,
    thorough: bool = True,
) -> Term:
    """A term that is still interesting and no larger, with plain names and small numbers.

    `still_interesting` is asked at most `budget` times, never twice about one program. It may be shown
    programs with unbound variables. Unless `thorough`, forms are only taken away and none is tried in place of another.
    """
    return _Shrinker(vocabulary(language), term, still_interesting, budget).run(thorough)


class _Shrinker:
    def __init__(self, words: Vocabulary, term: Term, test: Callable[[Term], bool], budget: int) -> None:
        self.words = words
        self.term = term
        self.test = test
        self.budget = budget
        self.asked: set[int] = set()
        self.measured: dict[int, tuple[Term, int, int]] = {}
        self.numbers: dict[tuple[Any, ...], int] = {}
        self.leaves = [*words.literals((0, 1, 2)), *(s.term for s in words.samples if s.sort != (int,))]

    def run(self, thorough: bool) -> Term:
        original = self.term
        passes = [self.cuts, self.inlinings, self.simpler_atoms, *([self.rebuildings] if thorough else [])]
        index = 0
        while index < len(passes) and self.budget > 0:
            index = 0 if self.sweep(passes[index]) and index else index + 1
        self.rename()
        return self.term if can_spell(self.words.lab.language.syntax, self.term) else original

    def sweep(self, moves: Callable[[Term], Iterator[Term]]) -> bool:
        """Try `moves` at each position until none helps. Says whether any did."""
        start = self.term
        places = list(positions(self.term))
        index = unchanged = 0
        while unchanged < len(places) and self.budget > 0:
            old, route = places[index % len(places)]
            limit = self.cost(old)
            if any(self.cost(new) < limit and self.accept(route, new) for new in moves(old)):
                places, unchanged = list(positions(self.term)), 0
            else:
                index, unchanged = (index + 1) % len(places), unchanged + 1
        return self.term is not start

    def accept(self, route: Route, new: Term) -> bool:
        candidate = graft(route, new)
        number = self.measure(candidate)[2]
        if number in self.asked or self.budget <= 0:
            return False
        self.asked.add(number)
        self.budget -= 1
        if interesting := self.test(candidate):
            self.term = candidate
        return interesting

    def cost(self, term: Term) -> int:
        return self.measure(term)[1]

    def measure(self, root: Term) -> tuple[Term, int, int]:
        """The term, how far from simple it is, and a number that only equal terms share."""
        known = self.measured
        todo = [root]
        while id(root) not in known:
            term = todo[-1]
            children = contents(term)
            if missing := [child for _, child in children if id(child) not in known]:
                todo += missing
                continue
            todo.pop()
            inside = [known[id(child)] for _, child in children]
            words = contents(term, "name") + contents(term, "label")
            literals = [literal for _, literal in contents(term, "literal")]
            cost = _NODE + sum(x[1] for x in inside) + 5 * len(words) + sum(map(_awkwardness, literals))
            key = (
                type(term),
                *[x[2] for x in inside],
                *words,
                *map(repr, literals),
                *[p for p, _ in children],
            )
            known[id(term)] = term, cost, self.numbers.setdefault(key, len(self.numbers))
        return known[id(root)]

    def variables(self) -> list[Term]:
        return [v for name in atoms(self.term, "name") if (v := self.words.variable(name))]

    def cuts(self, term: Term) -> Iterator[Term]:
        """A constant, a part of the term, the term with a row fewer, or a variable."""
        yield from self.leaves[:2]
        yield from sorted((part for part, route in positions(term) if route), key=self.cost)[:40]
        yield from (child for _, child in contents(term))
        for names, least in repeats(self.words.lab.language.syntax, type(term)):
            count = len(getattr(term, names[0]))
            for row in range(count if count > least else 0):
                yield _without_row(term, names, row)
        yield from self.leaves[2:]
        if contents(term):
            yield from self.variables()

    def inlinings(self, term: Term) -> Iterator[Term]:
        """A body with a value in place of a name, and a call or the like as a plain binding."""
        children = [child for _, child in contents(term)]
        for owner in [term, *children] if children else []:
            inner = [child for _, child in contents(owner)]
            for (_, name), body in product(contents(owner, "name"), inner):
                values = [child for child in children if child is not body and child is not owner]
                for value in values:
                    yield self.substituted(body, name, value)
                    if owner is not term and (binding := self.words.let(name, value, body)):
                        yield binding
                if owner is term:
                    for other in dict.fromkeys([*atoms(self.term, "name"), *self.numeric_globals()]):
                        yield respell(body, "name", _swap(name, other))
                    yield from (self.substituted(body, name, leaf) for leaf in self.leaves[:2])

    def numeric_globals(self) -> list[str]:
        return [name for name, value in self.words.globals.items() if type(value) is int][::-1]

    def substituted(self, body: Term, name: str, value: Term) -> Term:
        return rewrite(body, lambda part: replaced(value) if self.words.name_of(part) == name else part)

    def simpler_atoms(self, term: Term) -> Iterator[Term]:
        """Smaller literals: each on its own, and all equal ones at once."""
        for place, literal in contents(term, "literal"):
            yield from (put(term, place, simpler) for simpler in _simpler(literal))
        if term is self.term:
            for literal in atoms(term, "literal"):
                yield from (respell(term, "literal", _swap(literal, new)) for new in _simpler(literal))

    def rebuildings(self, term: Term) -> Iterator[Term]:
        """Another form on the term's parts, and a binding moved out of the way."""
        if self.cost(term) > _REBUILT_UP_TO * _NODE or not contents(term):
            return
        found = {self.measure(part)[2]: part for part, route in positions(term) if route}
        parts = sorted(found.values(), key=self.cost)
        room = self.cost(term) // _NODE - 2
        for first, second in permutations(parts, 2):
            fits = self.cost(first) // _NODE + self.cost(second) // _NODE <= room
            if fits and contents(first) and (both := self.words.then(first, second)):
                yield both
        for idiom in self.words.working:
            if not idiom.uses and 1 <= len(idiom.accepts) <= 2 and not idiom.shape.having("name"):
                for chosen in product(parts, repeat=len(idiom.accepts)):
                    if sum(self.cost(part) // _NODE for part in chosen) <= room - bool(idiom.head):
                        yield idiom.written(dict(zip(idiom.accepts, chosen, strict=True)))

    def rename(self) -> None:
        """Call the names a, b, c and the labels p, q, s, in order of appearance."""
        start: Env = self.words.lab.language.env
        for role, plain in (("name", self.words.names), ("label", LABELS)):
            used = [atom for atom in atoms(self.term, role) if role == "label" or not start.has(atom)]
            if len(used) <= len(plain):
                names = dict(zip(used, plain, strict=False))
                self.budget += 1
                self.accept(None, respell(self.term, role, lambda atom, names=names: names.get(atom, atom)))  # type: ignore[misc]


def _without_row(term: Term, names: tuple[str, ...], row: int) -> Term:
    kept = {name: seq(x for index, x in enumerate(getattr(term, name)) if index != row) for name in names}
    return replaced(term, **kept)


def _swap(old: Any, new: Any) -> Callable[[Any], Any]:
    return lambda atom: new if same(atom, old) else atom


def _awkwardness(literal: Any) -> int:
    if isinstance(literal, str):
        return min(len(literal) * 2 + sum(letter != "a" for letter in literal), 900)
    if type(literal) in (int, bool):
        return min(abs(literal), 20) + min(abs(literal).bit_length() * 2, 800) + 3 * (literal < 0)
    return 30 + len(str(literal)[:100])


def _simpler(literal: Any) -> list[Any]:
    if isinstance(literal, str):
        return ["", "a", "b", literal[1:], literal[:-1]]
    if isinstance(literal, bool):
        return [False]
    if type(literal) is not int:
        return [0, 1, 2, type(literal)(1) / 2, abs(literal)]
    return [0, 1, 2, 3, -1, abs(literal), literal // 2**32, literal // 16, literal // 2, literal - 1]
