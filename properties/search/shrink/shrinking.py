"""Making a program smaller and plainer while it stays interesting."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, product
from typing import Any

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq, seq
from rhosigma.judgments.syntax import repeats
from rhosigma.judgments.terms import Term, replaced
from rhosigma.properties.search.grammar.edits import (
    Route,
    atoms,
    contents,
    map_atoms,
    plug,
    positions,
    put,
    rewrite,
    swap,
)
from rhosigma.properties.search.grammar.shapes import round_trips
from rhosigma.properties.search.infer.harness import NUMBER
from rhosigma.properties.search.infer.profile import Profile, profile_of
from rhosigma.properties.search.shrink.normalising import normalised

_NODE = 1000
_HOISTED = 30
_REBUILT_UP_TO = 24
_MOST_LOST = 4
"""A term is rebuilt only from parts that hold all but this many of its nodes; cutting has found the rest."""


def shrink(
    language: Language,
    term: Term,
    still_interesting: Callable[[Term], bool],
    *,
    budget: int = 5000,
    thorough: bool = True,
) -> Term:
    """A term that is still interesting and no larger, with plain names and small numbers.

    `still_interesting` is asked about `budget` times at most. It may be shown programs that loop or have
    unbound variables. Unless `thorough`, forms are only taken away, and none is tried in place of another.
    """
    profile = profile_of(language)
    smaller = Shrinker(profile, still_interesting, budget).run(term, thorough=thorough)
    smaller = normalised(profile, smaller, still_interesting)
    return smaller if round_trips(language.syntax, smaller) else term


class Shrinker:
    def __init__(self, profile: Profile, test: Callable[[Term], bool], budget: int = 5000) -> None:
        self._profile = profile
        self._test = test
        self._budget = budget
        self._measured: dict[int, tuple[int, int, Term]] = {}
        self._numbers: dict[tuple[Any, ...], int] = {}
        self._grammar = profile.grammar
        self._constants = profile.literals((0, 1, 2)) + (self._grammar.leaves if profile.is_partial else [])
        self._samples = [sample.term for sample in profile.samples if sample.sort != NUMBER]

    def run(self, term: Term, *, thorough: bool) -> Term:
        """Go through the passes; when a later one helps, the earlier ones get another turn."""
        self._term = term
        passes = [self._cuts, self._inlinings, *([self._rebuildings] if thorough else [])]
        index = 0
        while index < len(passes):
            index = 0 if self._sweep(passes[index]) and index else index + 1
        self._sweep(self._simpler_literals, slack=_NODE)
        return self._term

    def _sweep(self, moves: Callable[[Term], Iterator[Term]], slack: int = 0) -> bool:
        """Try `moves` at each position until none helps. Says whether any did.

        A move must lower the cost, unless it has `slack`: then it answers for making progress itself.
        """
        start = self._term
        places = list(positions(start))
        index = unchanged = 0
        while unchanged < len(places) and self._budget > 0:
            old, route = places[index % len(places)]
            limit, asked = self._cost(old) + slack, set()
            for new in moves(old):
                cost, number, _ = self._measure(new)
                if cost < limit and number not in asked and self._budget > 0 and self._fits(new, route):
                    asked.add(number)
                    self._budget -= 1
                    if self._test(candidate := plug(route, new)):
                        self._term, places, unchanged = candidate, list(positions(candidate)), 0
                        break
            else:
                index, unchanged = (index + 1) % len(places), unchanged + 1
        return self._term is not start

    def _fits(self, term: Term, route: Route) -> bool:
        grammar = self._grammar
        return grammar.is_uniform or grammar.is_well_formed(term, grammar.category_at(route))

    def _cost(self, term: Term) -> int:
        return self._measure(term)[0]

    def _size(self, term: Term) -> int:
        return self._measure(term)[0] // _NODE

    def _measure(self, root: Term) -> tuple[int, int, Term]:
        """How far from simple the term is, and a number that only equal terms share."""
        known = self._measured
        todo = [root]
        while id(root) not in known:
            term = todo[-1]
            children = contents(term)
            if missing := [child for _, child in children if id(child) not in known]:
                todo += missing
                continue
            todo.pop()
            cost = _NODE
            key: list[Any] = [type(term)]
            for place, child in children:
                cost += known[id(child)][0]
                key += place, known[id(child)][1]
            for _, atom in contents(term, "atom"):
                cost += _awkwardness(atom)
                key += type(atom), atom
            known[id(term)] = cost, self._numbers.setdefault(tuple(key), len(self._numbers)), term
        return known[id(root)]

    def _names(self) -> list[str]:
        """The program's variables. A primitive's name would serve too, but it is not a plain one."""
        profile = self._profile
        return [
            x for x in atoms(self._term, "name") if x not in profile.globals or x in profile.numeric_globals
        ]

    def _cuts(self, term: Term) -> Iterator[Term]:
        """A part of the term, a constant, the term with a row fewer, or a variable."""
        children = [child for _, child in contents(term)]
        inner = [part for child in children for part, _ in positions(child) if contents(part)]
        yield from sorted(inner, key=self._cost)[-_HOISTED:]
        yield from children
        yield from self._constants if children or contents(term, "name") else ()
        for names, least in repeats(self._profile.harness.language.syntax, type(term)):
            count = len(getattr(term, names[0]))
            # A form that binds nothing, as in `letrec in x`, is legal, but looks like a misprint.
            fewest = max(least, len(names) > 1 and bool(contents(term, "name")))
            yield from (without_row(term, names, row) for row in range(count if count > fewest else 0))
        if term is self._term:
            yield from self._without_rows_everywhere()
        if children and self._profile.is_partial:
            yield from self._spliced(term)
            yield from (part for child in children for part, _ in positions(child) if not contents(part))
        if children:
            yield from self._samples
            yield from filter(None, map(self._profile.variable, self._names()))

    def _spliced(self, term: Term) -> Iterator[Term]:
        """The term with the operands of an item of its list in that item's place, as when a block is opened."""
        single = [names[0] for names, _ in repeats(self._grammar.syntax, type(term)) if len(names) == 1]
        for (name, row), child in contents(term):
            if name in single and row is not None:
                inner, items = [part for _, part in contents(child)], list(getattr(term, name))
                for kept in filter(None, (inner, inner[1:])):
                    yield replaced(term, **{name: seq([*items[:row], *kept, *items[row + 1 :]])})

    def _without_rows_everywhere(self) -> Iterator[Term]:
        """A function loses a parameter only if its calls lose an argument."""
        syntax = self._profile.harness.language.syntax

        def shortened(term: Term, length: int, row: int) -> Term:
            for names, least in repeats(syntax, type(term)):
                if len(getattr(term, names[0])) == length > least and len(names) == 1:
                    term = without_row(term, names, row)
            return term

        lists = [
            getattr(part, names[0])
            for part, _ in positions(self._term)
            for names, _ in repeats(syntax, type(part))
        ]
        for length, count in sorted(Counter(map(len, lists)).items()):
            for row in range(length if count > 1 and length <= 3 else 0):
                yield rewrite(self._term, partial(shortened, length=length, row=row))

    def _inlinings(self, term: Term) -> Iterator[Term]:
        """A body with a value or another name in place of a name; a call, or the like, as a plain binding."""
        children = [child for _, child in contents(term)]
        for owner in [term, *children]:
            for (_, name), (_, body) in product(contents(owner, "name"), contents(owner)):
                values = [child for child in children if child is not body and child is not owner]
                if name in atoms(body, "name"):
                    yield from (self._substituted(body, name, value) for value in values)
                    for inner in (x for value in values for x in (value, *(c for _, c in contents(value)))):
                        yield self._unfolded(body, name, inner)
                    others = [*self._profile.numeric_globals[:2], *self._names()]
                    yield from (
                        map_atoms(body, "name", swap(name, other)) for other in others if other != name
                    )
                if owner is not term:
                    yield from filter(None, (self._profile.let(name, value, body) for value in values))

    def _substituted(self, body: Term, name: str, value: Term) -> Term:
        return rewrite(body, lambda part: replaced(value) if self._profile.name_of(part) == name else part)

    def _unfolded(self, body: Term, name: str, inner: Term) -> Term:
        """`body` with `inner` for each call of `name`, or any other form that begins with it."""

        def unfolded(part: Term) -> Term:
            first = [self._profile.name_of(child) for _, child in contents(part)[:1]]
            return replaced(inner) if first == [name] else part

        return rewrite(body, unfolded)

    def _simpler_literals(self, term: Term) -> Iterator[Term]:
        """Each on its own, and all equal ones at once."""
        for place, literal in contents(term, "literal"):
            yield from (put(term, place, simpler) for simpler in _simpler(literal))
        if term is self._term:
            for literal in atoms(term, "literal"):
                yield from (map_atoms(term, "literal", swap(literal, new)) for new in _simpler(literal))

    def _rebuildings(self, term: Term) -> Iterator[Term]:
        """Another form on two of the term's parts, or one part put in the place of a leaf of another."""
        whole = self._size(term)
        inside = (
            [(part, route) for part, route in positions(term) if route] if whole <= _REBUILT_UP_TO else []
        )
        for (at, (first, _)), (to, (second, _)) in combinations(enumerate(inside), 2):
            kept = self._size(first) + self._size(second)
            if to < at + self._size(first) or kept < whole - _MOST_LOST or not contents(first):
                continue
            for host, guest in ((first, second), (second, first)) if contents(second) else ():
                yield from (plug(route, guest) for leaf, route in positions(host) if not contents(leaf))
            for signature in self._profile.binary if kept < whole - 1 else ():
                yield signature.written(dict(zip(signature.accepts, (first, second), strict=True)))


def without_row(term: Term, names: tuple[str, ...], row: int) -> Term:
    kept = {name: seq(x for index, x in enumerate(getattr(term, name)) if index != row) for name in names}
    return replaced(term, **kept)


def _awkwardness(atom: Any) -> int:
    if isinstance(atom, str):
        return 6 + min(len(atom), 100)
    if type(atom) in (int, bool):
        return int(min(abs(atom), 8) + 3 * (atom < 0))
    return 12 + len(str(atom)) if type(atom) is float else 20


def _simpler(literal: Any) -> list[Any]:
    """Literals that are strictly simpler. An integer closes in on a boundary by halves."""
    if isinstance(literal, str):
        return [
            text
            for text in ("", "a", "b", literal[1:], literal[:-1])
            if (len(text), text) < (len(literal), literal)
        ]
    if isinstance(literal, bool):
        return [False] * literal
    if isinstance(literal, Seq):
        return []
    if type(literal) is not int:
        return [0, 1, 2, *[type(literal)(1) / 2] * (literal != 0.5)]
    sign, size = (-1 if literal < 0 else 1), abs(literal)
    nearer = [
        size >> 32,
        size >> 4,
        *(size - (size >> shift) for shift in range(1, min(size.bit_length(), 70))),
    ]
    candidates = [0, 1, 2, 3, -1, size, *(sign * number for number in nearer)]
    return [number for number in candidates if (abs(number), number < 0) < (size, literal < 0)]
