"""The programs of a domain: generated, grown under a judgment, and bred from those that did something new."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from random import Random
from typing import Any, NamedTuple

from rhosigma.judgments.errors import DefinitionError, LimitReached, ProgramError
from rhosigma.judgments.judgment import Judgment, value_of
from rhosigma.judgments.terms import Term, belongs, size
from rhosigma.properties.predicates.asking import Asker, Predicate, Reply
from rhosigma.properties.predicates.behaviours import Behaviours
from rhosigma.properties.predicates.growing.breeder import Breeder
from rhosigma.properties.predicates.growing.grower import Grower
from rhosigma.properties.predicates.growing.sites import Judged, Site
from rhosigma.properties.predicates.property import Domain
from rhosigma.properties.predicates.searching import Search
from rhosigma.properties.search.grammar.edits import copied

_PATIENCE = 10
"""So many programs may be proposed for each that is wanted."""
_PROBES, _RECENT, _DROUGHT = 12, 30, 100
_LARGEST_BRED = 150


class Specimen(NamedTuple):
    """A program that meets the precondition, how it did, and how its run ends."""

    program: Term
    reply: Reply
    judged: Judged | None
    ending: object


@dataclass
class _Source:
    """Its share falls if what it proposes is old or fails the precondition."""

    propose: Callable[[], Term | None]
    share: float
    success: float = 1.0


class Population:
    """`tried` counts the distinct programs so far, and `undecided` those on which the precondition met a limit.

    A judgment that the precondition asks guides the writing; or else one that `predicate` asks before another.
    """

    def __init__(self, asker: Asker, domain: Domain, predicate: Predicate | None = None) -> None:
        self.asker, self.domain, self.language = asker, domain, asker.language
        self.category = domain.category or self.language.syntax.start
        self.tried = self.undecided = 0
        self._random = Random(domain.seed)
        self._grower = Grower(self.language, self._random)
        self._breeder = Breeder(self._grower, self.category, self._random)
        self._with_names: list[Judged] = []
        self.sites = self._grower.sites
        if not self.sites.forms.fitting(None, self.category):
            raise DefinitionError(
                f"{self.language.name} has no form of the category {self.category.__name__}"
            )
        self._are_programs = all(
            belongs(form, self.language.syntax.start)
            for form in self.sites.forms.fitting(None, self.category)
        )
        entries = sorted(
            self.language.entries, key=lambda one: one.main.final is not None or not one.main.gives_store
        )
        self._search = Search(entries[0], self._random)
        self._generated = (
            self._search.programs(domain.size) if self._are_programs else iter(self._any_term, False)
        )
        guide, is_required = self._guide(predicate)
        self._start = self.sites.start(guide) if guide else self.sites.plain
        running = next((one for one in entries if one.main is not guide and self._are_programs), None)
        self._behaviours = Behaviours(running, self.sites, self._random)
        self._sources = [
            _Source(lambda: next(self._generated), 0 if is_required else 3),
            _Source(self._searched, 0 if guide or not self._are_programs else 3),
            _Source(lambda: self._grown(self._grower.new), 2.5 if guide else 0.3),
            _Source(lambda: self._grown(self._grower.surveyed), 1.2 if guide else 0),
            _Source(self._bred, 3 if guide else 1),
            _Source(self._merged, 1 if guide else 0.3),
        ]

    def specimens(self) -> Iterator[Specimen]:
        """The examples that meet the precondition, and then up to `count` more programs that do."""
        seen: set[Hashable] = set()
        for example in self.domain.examples:
            yield from filter(None, [self._admitted(self._example(example), seen)])
        wanted, misses = self.domain.count, 0
        for _ in range(_PATIENCE * wanted + 100):
            weights = [one.share * (0.01 + one.success) for one in self._sources]
            (source,) = self._random.choices(self._sources, weights)
            term = source.propose()
            specimen = self._admitted(term, seen) if term and 3 * size(term) <= 4 * self.domain.size else None
            if specimen and specimen.ending == "limit" and self._random.random() < 0.85:
                specimen, self.tried = (
                    None,
                    self.tried - 1,
                )  # a long run costs most, and seldom decides anything
            source.success += 0.02 * (bool(specimen) - source.success)
            misses = 0 if specimen else misses + 1
            if misses == _DROUGHT:  # the judgment is of no help
                self._sources[0].share = 3
            if specimen:
                yield specimen
                if not (wanted := wanted - 1):
                    return

    def as_written(self, term: Term) -> Term | None:
        """The term as it is read from its own text, if it is. Only a program can be read."""
        if not self._are_programs:
            return copied(term) if self._is_ours(term) else None
        try:
            program = self.language.parse(self.language.show(term))
        except (ProgramError, LimitReached):
            return None
        return program if program == term and self._is_ours(term) else None

    def _is_ours(self, term: Term) -> bool:
        """By default, it must be a program that the main judgment takes."""
        grammar = self.sites.forms.grammar
        return grammar.fits(term, self.domain.category or grammar.start)

    def judged(self, program: Term) -> Judged | None:
        if size(program) > _LARGEST_BRED:
            return None
        return self.sites.judge(self._start, program) or self.sites.judge(self.sites.plain, program)

    def varied(self, program: Judged, room: int) -> Judged | None:
        return self._breeder.varied(*self._random.choice(list(program.walk())), room)

    def _admitted(self, term: Term, seen: set[Hashable]) -> Specimen | None:
        key = self.sites.keys.of(term)
        if key in seen or not self._is_ours(term):
            return None
        seen.add(key)
        program = copied(term)
        self.tried += 1
        reply = self.asker.meets(self.domain.given, program)
        self.undecided += reply.holds is None
        if not reply.holds:
            return None
        judged = self.judged(term)
        if judged and len(judged.names) > 2 and len(set(judged.names)) > 1:
            self._with_names.append(judged)
        return Specimen(program, reply, judged, self._behaviours.note(judged, program) if judged else None)

    def _example(self, example: str | Term) -> Term:
        try:
            term = self.language.parse(example) if isinstance(example, str) else example
        except (ProgramError, LimitReached) as error:
            raise DefinitionError(f"the example {example!r} cannot be read: {error.message}") from None
        if not belongs(type(term), self.category):
            raise DefinitionError(f"the example {example!r} is not of the category {self.category.__name__}")
        return term

    def _any_term(self) -> Term | None:
        return _term(self._grower.new(self.sites.plain, self.category, self._room()))

    def _guide(self, predicate: Predicate | None) -> tuple[Judgment | None, bool]:
        """The judgment, and whether it is the precondition's."""
        first: list[Judgment] = [
            self.language.under(one, any_category=True).main
            for one in self.domain.given
            if isinstance(one, Judgment | str)
        ]
        later: list[Judgment] = []
        for _ in range(0 if first else _PROBES):
            if (term := next(self._generated)) and (program := self.as_written(term)):
                reply = self.asker.meets(self.domain.given, program)
                first += [one.language.main for one in reply.runs]
                if predicate and reply.holds:
                    later += [one.language.main for one in self.asker.ask(predicate, program).runs]
        for judgment in first:
            evaluates = judgment.gives_store and judgment in (self.language.main, value_of)
            if judgment in self.language.judgments and judgment.final is None and not evaluates:
                return judgment, True
        is_static = later and later[0] in self.language.judgments and not later[0].gives_store
        is_first_of_two = is_static and later[0].final is None and len(set(later)) > 1
        return later[0] if is_first_of_two else None, False

    def _room(self) -> int:
        return self._random.randint(min(4, self.domain.size), self.domain.size)

    def _searched(self) -> Term | None:
        behaviour, _ = self._behaviours.chosen()
        return self._search.varied(behaviour.program.term) if behaviour else None

    def _grown(self, grow: Callable[[Site, Any, int], Judged | None]) -> Term | None:
        new = grow(self._start, self.category, self._room())
        if new and new.site.judgment and self._random.random() < 0.7:
            new = self._breeder.consumed(new, self.domain.size)
        return _term(new)

    def _bred(self) -> Term | None:
        """A change at the part that shows a behaviour, just above it, or anywhere."""
        (behaviour, oddity), chance = self._behaviours.chosen(), self._random.random()
        if not behaviour:
            return None
        program, part, route = behaviour.program, behaviour.part, behaviour.route
        room = min(8, self.domain.size - program.size)
        if oddity and chance > (0.6 if oddity == "value" else 0.2):
            return _term(self._breeder.used(part, route))
        if chance < (0.45 if oddity == "value" else 0.15) and part.site.judgment and route:
            return _term(self._breeder.looked_at(part, route))
        if not oddity and chance < 0.6:
            return _term(self.varied(program, room))
        while route and self._random.random() < 0.45:
            part, _, route = route
        return _term(self._breeder.varied(part, route, room))

    def _merged(self) -> Term | None:
        if not self._with_names:
            return None
        return _term(self._breeder.merged(self._random.choice(self._with_names[-_RECENT:])))


def _term(judged: Judged | None) -> Term | None:
    return judged.term if judged else None
