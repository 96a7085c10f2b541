"""The parts from which programs are varied: small terms, filed by what they were seen to do."""

from collections import defaultdict
from collections.abc import Mapping
from random import Random
from typing import Any, NamedTuple

from rhosigma.judgments.terms import Term
from rhosigma.properties.search.evolve.runs import ALLOCATES, LOOKS_UP, RAISES, WRITES, Run, Use
from rhosigma.properties.search.grammar.categories import Grammar
from rhosigma.properties.search.grammar.edits import Place, Route, contents

_LARGEST = 12
_ALIKE = 4


class Part(NamedTuple):
    """A term, where it stood in a program of `around` nodes, and what it did there.

    It is `sound` if the program gave a value. If that depends on what it wrote, `seen` names the write.
    """

    term: Term
    route: Route
    size: int
    around: int
    does: int
    sort: Any
    sound: bool
    seen: str


class Sequencer(NamedTuple):
    """A term that ran its operand at `first`, and then ended as the one at `second` did."""

    term: Term
    first: Place
    second: Place


class Stock:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._kinds = {
            form: tuple(one for one in grammar.categories if form in grammar.forms(one))
            for form in grammar.least
        }
        self._shelves: dict[tuple[Any, ...], dict[Any, Part]] = {}
        self._chosen: dict[tuple[Any, ...], list[dict[Any, Part]]] = {}
        self._sequencers: dict[tuple[Any, ...], tuple[int, Sequencer]] = {}
        self._plainest: dict[tuple[Any, Any], Part] = {}
        self._sorts: dict[Any, list[Any]] = defaultdict(list)
        self.accepted: dict[tuple[type, str], list[Any]] = defaultdict(list)
        """For each field of a form, the sorts with which that has worked."""
        self.usual: dict[tuple[type, str], Part] = {}
        """For each, the plainest term with which it has."""
        self.variables: dict[Any, Part] = {}
        """For each sort, a variable that has held it."""
        self.writing: set[type] = set()
        self.testing: set[type] = set()
        """The forms that have made a truth value of numbers."""
        self._variety: dict[tuple[Any, ...], set[Any]] = defaultdict(set)

    def add(
        self, run: Run, places: dict[int, tuple[Route, int]], around: int, seen: Mapping[Use, str]
    ) -> None:
        """`places` has the route and the size of each of the program's terms, by identity."""
        ok = run.ok
        for use in run.uses:
            if id(use.subject) not in places:
                continue
            term, (route, size) = use.subject, places[id(use.subject)]
            if size <= _LARGEST and (ok or use.exit):
                part = Part(term, route, size, around, use.does, use.sort, ok, seen.get(use, ""))
                self._file(part)
                if ok and size == 1 and use.does & LOOKS_UP and not use.exit:
                    self.variables[use.sort] = min(
                        self.variables.get(use.sort, part), part, key=lambda x: x.around
                    )
                if route and ok:
                    at = type(route[0]), route[1][0]
                    if _plainness(part)[:2] < _plainness(self.usual.get(at))[:2]:
                        self.usual[at] = part
            if type(use.sort) is bool and use.premises and all(x.sort is int for x in use.operands()):
                self.testing.add(type(term))
            if use.does & WRITES and not any(one.does & WRITES for one in use.premises):
                self.writing.add(type(term))
            if route and ok and not use.exit:
                sorts = self.accepted[type(route[0]), route[1][0]]
                if use.sort not in sorts:
                    sorts += (True, False) if type(use.sort) is bool else (use.sort,)
            if (
                ok
                and use.premises
                and len(ran := use.operands()) == 2
                and ran[1].value is use.value
                and not use.exit
            ):
                self._file_sequencer(term, size, ran)

    def _file(self, part: Part) -> None:
        """A shelf has the smallest term of each of a few forms."""
        key = (
            self._kinds[type(part.term)],
            *((part.does, part.sort) if part.sound else (part.does & RAISES, part.sort)),
            part[-2:],
        )
        if key not in self._shelves:
            self._shelves[key], self._chosen = {}, {}
        shelf, form, plainness = self._shelves[key], type(part.term), _plainness(part)
        for category in key[0] if part.sound else ():
            if (category, part.sort) not in self._plainest:
                self._sorts[category].append(part.sort)
            for sort in (part.sort, None):
                if plainness < _plainness(self._plainest.get((category, sort))):
                    self._plainest[category, sort] = part
        if form not in shelf or part[2:4] < shelf[form][2:4]:
            shelf[form] = part
            if len(shelf) > _ALIKE:
                del shelf[max(shelf, key=lambda other: shelf[other][2:4])]

    def _file_sequencer(self, term: Term, size: int, ran: list[Use]) -> None:
        at = {id(child): place for place, child in contents(term)}
        first, second = (at.get(id(use.subject)) for use in ran)
        if first and second and first != second and not ran[0].exit:
            key = type(term), first, second
            self._variety[key] |= {(n, type(use.value), use.does) for n, use in enumerate(ran)}
            if key not in self._sequencers or size < self._sequencers[key][0]:
                self._sequencers[key] = size, Sequencer(term, first, second)

    def plainest(self, category: Any, sort: Any = None) -> Part | None:
        return self._plainest.get((category, sort))

    def hosts(self) -> list[Term]:
        """The programs in which a write is seen."""
        parts = (part for shelf in self._shelves.values() for part in shelf.values() if part.seen)
        return [host_of(part) for part in parts]

    def sorts(self, category: Any) -> list[Any]:
        return self._sorts[category]

    def sample(self, random: Random, category: Any) -> Part | None:
        """One that stood in a program that gave a value. Each sort is as likely as any other."""
        if not self._sorts[category]:
            return None
        sort = random.choice(self._sorts[category])
        other = self.part(random, category, sort=sort) if random.random() < 0.5 else None
        return other if other and other.sound else self._plainest[category, sort]

    def part(
        self,
        random: Random,
        category: Any = None,
        *,
        does: int = 0,
        sort: Any = None,
        seen: bool | str = False,
    ) -> Part | None:
        """One of this category and sort, if those are given, that does any of these things."""
        asked = category, does, sort, seen
        if asked not in self._chosen:
            self._chosen[asked] = [
                shelf
                for (kinds, did, gave, (sound, was_seen)), shelf in self._shelves.items()
                if (category is None or category in kinds)
                and (not does or did & does)
                and (sort is None or gave == sort)
                and (not seen or was_seen == seen or (seen is True and was_seen))
                for _ in range((1 + 2 * sound) * (2 if (did & ~(does | ALLOCATES)).bit_count() < 2 else 1))
            ]
        if not (shelves := self._chosen[asked]):
            return None
        drawn = [random.choice([*x.values()]) for x in random.choices(shelves, k=random.choice((1, 2, 4)))]
        return min(drawn, key=lambda part: part.size + part.around)

    def sequencer(self, random: Random, category: Any, first: Term, second: Term) -> Sequencer | None:
        """One that takes these terms, or else the second. The more kinds of operand it has run, the likelier it is."""
        grammar = self._grammar

        def takes(one: Sequencer, place: Place, term: Term) -> bool:
            return grammar.fits(term, grammar.category_at((one.term, place, None)))

        found = [
            (one, len(self._variety[key]) ** 3 * (1 + 3 * takes(one, one.first, first)))
            for key, (_, one) in self._sequencers.items()
            if grammar.fits(one.term, category) and takes(one, one.second, second)
        ]
        return random.choices(found, [weight for _, weight in found])[0][0] if found else None


def host_of(part: Part) -> Term:
    host, route = part.term, part.route
    while route:
        host, _, route = route
    return host


def _plainness(part: Part | None) -> tuple[float, ...]:
    """A term that looks nothing up may stand anywhere."""
    return (bool(part.does & LOOKS_UP), part.size, part.around) if part else (2,)
