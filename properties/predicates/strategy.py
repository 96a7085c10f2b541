"""A domain's programs as a Hypothesis strategy.

Hypothesis shrinks the numbers that it draws, towards zero. So beside the choice of a program, one byte is drawn
for each cut that could be made in it, and a zero makes that cut if the precondition still holds afterwards.
"""

from collections import Counter
from collections.abc import Hashable, Iterator
from functools import cached_property
from random import Random
from typing import TypeAlias

from hypothesis import note, reject
from hypothesis import strategies as st

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.language import Language
from rhosigma.judgments.syntax import repeats, written_type
from rhosigma.judgments.terms import Term, belongs, size
from rhosigma.properties.hush import hushed
from rhosigma.properties.predicates.asking import Asker, Mistake
from rhosigma.properties.predicates.growing.forms import filled
from rhosigma.properties.predicates.growing.sites import Judged
from rhosigma.properties.predicates.population import Population
from rhosigma.properties.predicates.property import Domain
from rhosigma.properties.search.grammar.edits import Route, contents, plug, positions
from rhosigma.properties.search.shrink.shrinking import without_row

Programs: TypeAlias = st.SearchStrategy[Term]

_STAND_INS, _GRAFTS, _PLACES = 12, 48, 6
_DIGITS = st.text("0123456789", min_size=_PLACES, max_size=_PLACES)
"""A number, drawn evenly: Hypothesis's own integers are mostly small."""


def programs_of(language: Language, domain: Domain) -> Programs:
    """Hypothesis works out a deferred strategy before its clock starts."""
    corpus = Corpus(language, domain)

    @st.composite
    def program(draw: st.DrawFn) -> Term:
        try:
            return corpus.drawn(draw)
        except Mistake as mistake:
            raise _explained(language, mistake) from mistake.__cause__

    return st.deferred(lambda: program() if corpus.tickets else st.nothing())


def _explained(language: Language, mistake: Mistake) -> DefinitionError:
    return DefinitionError(f"{mistake.place}: on {language.show(mistake.program)}, {mistake.words}")


class Corpus:
    """It is grown once, and never changes afterwards: Hypothesis needs the same draws to give the same program."""

    def __init__(self, language: Language, domain: Domain) -> None:
        self._language, self._domain, self._asker = language, domain, Asker(language, domain.fuel)
        self._stand_ins: dict[Hashable, Term] = {}

    @cached_property
    def _population(self) -> Population:
        return Population(self._asker, self._domain)

    @cached_property
    @hushed
    def tickets(self) -> list[tuple[Term, Judged | None]]:
        """The programs, smallest first. Those whose runs end in a rare way are there many times."""
        try:
            found = [one for one in self._population.specimens() if self._ends(one.program)]
        except Mistake as mistake:
            raise _explained(self._language, mistake) from mistake.__cause__
        if not found:
            raise DefinitionError(
                f"none of {self._population.tried:,} programs of {self._language.name} meets the precondition and "
                f"ends within fuel={self._domain.fuel}; examples=[...] gives programs to start from"
            )
        found.sort(key=lambda one: size(one.program))
        parts = (part for one in found if one.judged for part, _ in one.judged.walk())
        for part in sorted((one for one in parts if one.size <= 3), key=lambda one: one.size):
            self._stand_ins.setdefault((part.site.judgment, part.output, part.site.bound), part.term)
        endings = Counter(one.ending for one in found)
        share = len(found) // len(endings)
        return [(one.program, one.judged) for one in found for _ in range(1 + share // endings[one.ending])]

    def _ends(self, program: Term) -> bool:
        is_program = belongs(type(program), self._language.syntax.start)
        return not is_program or self._asker.ask(self._language.main, program).holds is not None

    @hushed
    def _admitted(self, term: Term) -> Term | None:
        program = self._population.as_written(term)
        meets = program and self._asker.meets(self._domain.given, program).holds and self._ends(program)
        return program if meets else None

    def drawn(self, draw: st.DrawFn) -> Term:
        """Two draws of different types: given more, Hypothesis spends its examples on copying one to another."""
        choice = int(draw(_DIGITS)) * len(self.tickets) * _GRAFTS // 10**_PLACES
        program, judged = self.tickets[choice // _GRAFTS]
        if judged and choice % _GRAFTS >= _GRAFTS * 2 // 3:
            program = self._admitted(self._grafted(judged, Random(choice))) or program
        count = sum(1 for place in positions(program) for _ in self._cuts(*place))
        program = self._cut(program, iter(draw(st.binary(min_size=count, max_size=count))))
        note(f"program: {self._language.show(program)}")
        return self._population.as_written(program) or reject()

    def _grafted(self, program: Judged, random: Random) -> Term:
        """The program with another term in one place, which the judgment takes for the same."""
        old, route = random.choice(list(program.walk()))
        alike = [one for pool in old.site.pools.values() for one in pool.terms.get(old.output, ())] or [old]
        term = random.choice(alike).term
        while route:
            parent, index, route = route
            term = filled(parent.term, self._population.sites.forms.parts(parent.term)[index], term)
        return term if size(term) <= self._domain.size else program.term

    def _cut(self, program: Term, marks: Iterator[int]) -> Term:
        places, index = list(positions(program)), 0
        while index < len(places):
            term, route = places[index]
            index += 1
            for cuts in self._cuts(term, route):
                candidates = () if next(marks, 1) else (self._admitted(plug(route, one)) for one in cuts)
                if smaller := next(filter(None, candidates), None):
                    index -= size(smaller) < len(places)  # what has taken its place may be cut in turn
                    program, places = smaller, list(positions(smaller))
                    break
        return program

    def _cuts(self, term: Term, route: Route) -> Iterator[Iterator[Term]]:
        """Groups of simpler terms for this place. Of each group, only the first that will do is used."""
        hint = written_type(type(route[0]), route[1][0]) if route else self._population.category
        children = [child for _, child in contents(term)]
        yield self._simplest(term, hint)
        for child in children:
            yield (one for one in [child] if belongs(type(one), hint))
            if inner := [one for _, one in contents(child) if belongs(type(one), hint)]:
                yield iter(sorted(inner, key=size, reverse=True))
        for names, least in repeats(self._language.syntax, type(term)):
            count = len(getattr(term, names[0]))
            yield from (iter([without_row(term, names, row)]) for row in range(count if count > least else 0))

    def _simplest(self, term: Term, hint: type[Term]) -> Iterator[Term]:
        fitting = list(dict.fromkeys(one for one in self._stand_ins.values() if belongs(type(one), hint)))
        simpler = fitting[: fitting.index(term)] if term in fitting else fitting
        yield from [one for one in simpler if size(one) <= size(term)][:_STAND_INS]
