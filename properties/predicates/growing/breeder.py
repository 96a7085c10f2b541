"""Changing a program so that it is still accepted."""

from random import Random
from typing import Any

from rhosigma.judgments.terms import Term, belongs
from rhosigma.properties.predicates.growing.forms import filled
from rhosigma.properties.predicates.growing.grower import Draft, Grower
from rhosigma.properties.predicates.growing.sites import Judged, Route
from rhosigma.properties.search.grammar.edits import map_atoms, swap


class Breeder:
    """Each method takes a part of a program with its route, and gives a whole program of the category, or None."""

    def __init__(self, grower: Grower, category: Any, random: Random) -> None:
        self._grower, self._category, self._random = grower, category, random
        self._sites, self._forms = grower.sites, grower.sites.forms

    def varied(self, old: Judged, route: Route, room: int) -> Judged | None:
        """The part inside a new form, or another in its place."""
        grower, hint, chance = self._grower, self._hint(route), self._random.random()
        grower.begin()
        if chance < 0.4 and room > 1:
            new = grower.around(old, hint, old.size + room)
        elif chance < 0.55:
            new = grower.picked(old.site, hint, old.size + room, old.output, 0.3)
        elif chance < 0.75:
            new = grower.picked(old.site, hint, max(room, 1), None, 0.5)
        elif chance < 0.85 and old.parts:
            term = self._random.choice(old.parts).term
            new = self._sites.judge(old.site, term) if belongs(type(term), hint) else None
        else:
            draft = Draft(old.term)
            grower.change(old.site, draft, {})
            new = grower.completed(old.site, draft, old.size + room)
        return self._refitted(new, route)

    def consumed(self, program: Judged, room: int) -> Judged:
        """The program inside forms that take its value apart, so that the code in a function runs."""
        keys = self._sites.keys
        self._grower.begin()
        for _ in range(4):
            if keys[program.output].size > 1 and program.size < room:
                new = self._grower.around(program, self._category, min(room, program.size + 6), choosiness=3)
                program = new if new and keys[new.output].size < keys[program.output].size else program
        return program

    def used(self, part: Judged, route: Route) -> Judged | None:
        """The part's value is taken apart where it stands."""
        self._grower.begin()
        return self._refitted(self._use_of(part, route), route)

    def _use_of(self, part: Judged, route: Route) -> Judged:
        for _ in range(self._random.randint(1, 3)):
            part = self._grower.around(part, self._hint(route), part.size + 5, choosiness=3) or part
        return part

    def merged(self, program: Judged) -> Judged | None:
        """One name for two. That is where a rule with the wrong scope shows."""
        names = list(dict.fromkeys(program.names))
        if len(names) < 2:
            return None
        old, new = self._random.sample(names, 2)
        return self._sites.judge(program.site, map_atoms(program.term, "name", swap(old, new)))

    def looked_at(self, part: Judged, route: Route) -> Judged | None:
        """The program goes on to take apart the part's value. For that, the part is given a name if it is none."""
        self._grower.begin()
        found = (part, route) if part.uses and not part.parts else self._named(part, route)
        if not found:
            return None
        variable, route = found
        use, old = self._use_of(variable, route), variable
        while (
            route
            and route[0].site.bound == old.site.bound
            and (old is variable or self._random.random() < 0.8)
        ):
            old, _, route = route
        if (new := self._after(old, use.term, route)) and self._random.random() < 0.7:
            return self._refitted(new, route)
        room = old.size + use.size + 3
        return self._refitted(self._grower.around(old, self._hint(route), room, then=use.term), route)

    def _after(self, first: Judged, second: Term, route: Route) -> Judged | None:
        """A binding whose name is not used runs any two terms in turn."""
        found = self._bound(first, second, self._grower.atoms.unused(first, route), self._hint(route))
        return self._sites.judge(first.site, found[0]) if found else None

    def _bound(self, value: Judged, body: Term, name: str | None, hint: Any) -> tuple[Term, int] | None:
        """A term like a `let`, and the index of its body."""
        if not (name and (binding := self._grower.precedents.binding(value))):
            return None
        term, bound_at, body_at = binding
        term = filled(term, self._forms.parts(term, "name")[0], name)
        for index, operand in (bound_at, value.term), (body_at, body):
            term = filled(term, self._forms.parts(term)[index], operand)
        return (term, body_at) if self._forms.grammar.is_well_formed(term, hint) else None

    def _named(self, part: Judged, route: Route) -> tuple[Judged, Route] | None:
        """Bind the part to a name, as far out as its variables allow. Gives the use of that name."""
        name, variable = self._grower.atoms.unused(part, route), self._grower.precedents.variable
        if not (variable and name):
            return None
        body, whole, indices = variable(name), part, list[int]()
        while route and route[0].site.bound == part.site.bound:
            whole, index, route = route
            body, indices = filled(whole.term, self._forms.parts(whole.term)[index], body), [index, *indices]
        found = self._bound(part, body, name, self._hint(route))
        if not (found and (judged := self._sites.judge(whole.site, found[0]))):
            return None
        for index in found[1], *indices:
            judged, route = judged.parts[index], (judged, index, route)
        return judged, route

    def _hint(self, route: Route) -> Any:
        return self._forms.parts(route[0].term)[route[1]].hint if route else self._category

    def _refitted(self, new: Judged | None, route: Route) -> Judged | None:
        """The program with `new` at the end of the route, and whatever else must change for that to be accepted."""
        while new and route:
            parent, index, route = route
            draft = Draft(filled(parent.term, self._forms.parts(parent.term)[index], new.term), fixed=index)
            accepted = self._sites.judge(parent.site, draft.term)
            new = accepted or self._grower.completed(parent.site, draft, parent.size)
        return new
