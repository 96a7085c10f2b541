"""Changing a program a little, mostly near one use of a rule."""

from collections.abc import Callable
from itertools import accumulate
from typing import Any, NamedTuple

from rhosigma.judgments.nodes import field_types, seq
from rhosigma.judgments.syntax import repeats, written_type
from rhosigma.judgments.terms import Name, Term, replaced
from rhosigma.properties.search.evolve.runs import LOOKS_UP, PRINTS, READS, WRITES, Use
from rhosigma.properties.search.evolve.writing import Writer
from rhosigma.properties.search.grammar.edits import (
    Route,
    atoms,
    contents,
    copied,
    plug,
    positions,
    put,
)

Position = tuple[Term, Route]
_DOES = (WRITES, WRITES, WRITES | PRINTS, PRINTS, READS, READS | LOOKS_UP, LOOKS_UP, 0)


class Spot(NamedTuple):
    """A program of `size` nodes; the term at which to vary it, if any; and each of its operands, with what it gave."""

    program: Term
    size: int
    term: Term | None = None
    operands: tuple[tuple[Any, Any], ...] = ()


def spot_at(program: Term, size: int, use: Use, uses: list[Use]) -> Spot:
    """A rule on a list or a function is used at the nearest term above it."""
    above = use
    for later in () if isinstance(use.subject, Term) else uses[uses.index(use) :]:
        if isinstance(above.subject, Term):
            break
        above = later if above in later.premises else above
    ran = [*use.operands(), *(above.operands() if above is not use else ())]
    term = above.subject if isinstance(above.subject, Term) else None
    return Spot(program, size, term, tuple((one.subject, None if one.exit else one.sort) for one in ran))


class Varier:
    def __init__(self, writer: Writer) -> None:
        self._writer, self._grammar, self._random = writer, writer.grammar, writer.random
        moves: dict[Callable[[], Term | None], float] = {
            self._replace: 5,
            self._precede: 3,
            self._follow: 2,
            self._wrap: 3,
            self._lengthen: 1.5,
            self._transplant: 4,
            self._name: 1,
            self._respell: 2,
            self._repeat: 1,
            self._cut: 2,
        }
        self._known: tuple[Term | None, list[Position], list[str]] = None, [], []
        self._moves, self._totals = list(moves), list(accumulate(moves.values()))

    def varied(self, spot: Spot) -> Term:
        """The program after one change, or now and then after several."""
        program = spot.program
        for _ in range(20):
            self._look_at(spot, program)
            if changed := self._random.choices(self._moves, cum_weights=self._totals)[0]():
                program = changed
                if self._random.random() < 0.7:
                    break
        return program

    def holding(self, spot: Spot, form: type[Term]) -> Term:
        """A program with a new term of this form: mostly around a part, where that stood; or else in this one."""
        random, slots = self._random, self._grammar.slots(form)
        field, category = random.choice(slots) if slots and random.random() < 0.7 else ("", None)
        if part := category and self._writer.stock.sample(random, category):
            self._writer.names = atoms(part.term, "name")
            new = self._writer.around(form, {field: part.term}, plain=True)
            if placed := self._put(self._out_to_fit(part.route, new), new):
                return placed
        self._look_at(spot, spot.program)
        return self._placed(self._writer.around(form, {}))

    def including(self, spot: Spot, new: Term) -> Term:
        """The program with `new` for the term at the spot, if it fits there."""
        self._look_at(spot, spot.program)
        return self._put(self._here[1], new) or self._placed(new)

    def _out_to_fit(self, route: Route, term: Term) -> Route:
        while (
            route
            and not self._grammar.fits(term, self._grammar.category_at(route))
            and self._random.random() < 0.85
        ):
            route = route[2]
        return route

    def _placed(self, new: Term) -> Term:
        fitting = [x for x in self._every if self._grammar.fits(new, self._grammar.category_at(x[1]))]
        at, chance = self._random.choice(fitting or self._every), self._random.random()
        placed = self._put(at[1], new) if chance < 0.6 else self._beside(at, new, after=chance < 0.85)
        return placed or self._grammar.enclosed(new)

    def _look_at(self, spot: Spot, program: Term) -> None:
        """A change makes new terms all the way up, so the spot may be known only by its form."""
        if program is not self._known[0]:
            every = list(positions(program))
            written = (x for part, _ in every for role in ("name", "label") for _, x in contents(part, role))
            self._known = program, every, [x for x in written if x not in self._writer.words.known]
        _, every, self._writer.names = self._known
        self._every = every
        alike = [x for x in every if x[0] is spot.term] or [x for x in every if type(x[0]) is type(spot.term)]
        self._here = term, route = self._random.choice(alike or every)
        self._sorts = {id(operand): sort for operand, sort in spot.operands}
        self._below = [x for x in every if id(x[0]) in self._sorts or (x[1] and x[1][0] is term)]
        self._above = [self._here]
        while route:
            self._above.append((route[0], route[2]))
            route = route[2]

    def _somewhere(self, below: float, above: float) -> Position:
        chance = self._random.random()
        near = self._below if chance < below else self._above if chance < below + above else None
        return self._random.choice(near or self._every)

    def _put(self, route: Route, term: Term | None) -> Term | None:
        fitted = self._writer.fitted(term, self._grammar.category_at(route))
        return fitted and plug(route, fitted)

    def _beside(self, at: Position, new: Term, *, after: bool) -> Term | None:
        """The program with `new` just before or after a term: as another item of its list, or in a sequence."""
        term, route = at
        category = self._grammar.category_at(route)
        if route and route[1][1] is not None and self._random.random() < 0.7:
            parent, (field, row), up = route
            fitted = self._writer.fitted(new, category)
            return fitted and plug(up, self._with_row(parent, field, (row or 0) + after, fitted))
        pair = (term, new) if after else (new, term)
        return self._put(route, self._writer.then(*pair, category))

    def _with_row(self, term: Term, field: str, row: int, item: Any = None) -> Term:
        names = next(names for names, _ in repeats(self._grammar.syntax, type(term)) if field in names)
        for _ in range(8):
            model = self._writer.around(type(term), {}, plain=item is not None)
            if getattr(model, field):
                new = {name: getattr(model, name).first for name in names}
                new |= {} if item is None else {field: item}
                lists = {name: list(getattr(term, name)) for name in names}
                return replaced(
                    term, **{x: seq([*old[:row], new[x], *old[row:]]) for x, old in lists.items()}
                )
        return term

    def _replace(self) -> Term | None:
        term, route = self._somewhere(0.65, 0.05)
        sort = self._sorts.get(id(term)) if self._random.random() < 0.6 else None
        does = self._random.choice(_DOES) if self._random.random() < 0.5 else 0
        return plug(route, self._writer.term(self._grammar.category_at(route), sort, does))

    def _effect(self, route: Route, does: int) -> Term:
        """A term that does this: of the category here, if there is one."""
        writer, category = self._writer, self._grammar.category_at(route)
        part = writer.stock.part(self._random, category, does=does) if self._random.random() < 0.8 else None
        part = part or writer.stock.part(self._random, does=does)
        return writer.adopted(part) if part else writer.term(category)

    def _precede(self) -> Term | None:
        at = self._somewhere(0.65, 0.25)
        return self._beside(at, self._effect(at[1], self._random.choice(_DOES[:4] + _DOES[-1:])), after=False)

    def _follow(self) -> Term | None:
        at = self._somewhere(0.2, 0.7)
        return self._beside(at, self._effect(at[1], self._random.choice(_DOES[3:])), after=True)

    def _wrap(self) -> Term | None:
        term, route = self._somewhere(0.3, 0.55)
        return self._put(route, self._writer.wrapped(term, self._grammar.category_at(route)))

    def _lengthen(self) -> Term | None:
        syntax = self._grammar.syntax
        listed = [x for x in (self._here, *self._above, *self._every) if repeats(syntax, type(x[0]))]
        if not listed:
            return None
        term, route = self._random.choice(listed)
        field = self._random.choice(repeats(syntax, type(term)))[0][0]
        return plug(route, self._with_row(term, field, self._random.randint(0, len(getattr(term, field)))))

    def _transplant(self) -> Term | None:
        """The spot moves to where some part of another program did something, and mostly takes that as an operand."""
        random, writer, stock = self._random, self._writer, self._writer.stock
        guest = copied(random.choice([self._here, self._above[-1], random.choice(self._above)])[0])
        if random.random() < 0.3:
            order = random.sample(writer.words.pool, len(writer.words.pool))
            apart = dict(zip(writer.words.pool, order, strict=True))
            guest = copied(guest, "name", lambda _, __, name: apart.get(name, name))
        forms, inside = {type(term) for term, _ in self._below}, [x for x in positions(guest) if x[1]]
        near = [x for x in inside if x[1] and type(x[1][0]) is type(self._here[0])]
        near = near if random.random() < 0.7 else [x for x in inside if type(x[0]) in forms]
        at = random.choice(near) if near and random.random() < 0.8 else None
        seen = random.random() < 0.4
        does = 0 if seen else random.choice(_DOES)
        apt = None
        if at and at[1] and random.random() < 0.6:
            sort = random.choice(stock.accepted.get((type(at[1][0]), at[1][1][0])) or [None])
            apt = stock.part(random, self._grammar.category_at(at[1]), does=does, sort=sort, seen=seen)
        if not (part := apt or stock.part(random, does=does, seen=seen) or stock.part(random)):
            return None
        writer.names = [*writer.names, *atoms(part.term, "name")]
        mixed: Term | None = guest
        if at:
            own = copied(part.term)
            mixed = (
                self._put(at[1], own) if apt or random.random() < 0.2 else self._beside(at, own, after=False)
            )
        return mixed and self._put(self._out_to_fit(part.route, mixed), mixed)

    def _name(self) -> Term | None:
        """A term gives way to a variable, and goes into some form that has the same name, further out."""
        random, grammar = self._random, self._grammar
        term, route = self._somewhere(0.5, 0.2)
        name = random.choice([x for x in self._writer.words.pool if x not in self._writer.names] or [None])
        variables = [
            form for form in grammar.forms(grammar.category_at(route)) if _names(form) == [*form._fields]
        ]
        binders = [one for one in self._writer.words.holders[type(term)] if _names(one[0])]
        if not (name and route and binders and (variables := [x for x in variables if len(x._fields) == 1])):
            return None
        variable = random.choice(variables)
        inner = grammar.smallest(variable, **{variable._fields[0]: name})
        while route and (not contents(inner) or (route[2] and random.random() < 0.6)):
            inner, route = put(route[0], route[1], inner), route[2]
        form, field = random.choice(binders)
        given = {field: term, random.choice(_names(form)): name}
        bodies = [x for x, category in grammar.slots(form) if x != field and grammar.fits(inner, category)]
        if bodies:
            return self._put(route, self._writer.around(form, given | {bodies[-1]: inner}))
        if route:
            route = put(*route[:2], inner), *route[1:]
        return self._beside((inner, route), self._writer.around(form, given), after=False)

    def _respell(self) -> Term | None:
        near = [x for x in (self._here, *self._below, *self._every) if contents(x[0], "atom")]
        if not near:
            return None
        term, route = self._random.choice(near)
        place, _ = self._random.choice(contents(term, "atom"))
        model = self._writer.around(type(term), {}, plain=True) if place[1] is not None else None
        if model is None:
            new = self._writer.atom(type(term), place[0], written_type(type(term), place[0]))
        elif items := getattr(model, place[0]):
            new = items.first
        else:
            return None
        return plug(route, put(term, place, new))

    def _repeat(self) -> Term | None:
        """A copy of one of the program's own terms, with other literals, in place of another or beside it."""
        at, (term, _) = self._somewhere(0.5, 0.3), self._random.choice(self._every[1:] or self._every)
        twin = copied(term)
        if self._random.random() < 0.5:
            twin = copied(twin, "literal", lambda _, __, x: x + 1 if type(x) is int else x)
        if self._random.random() < 0.5:
            return self._beside(at, twin, after=self._random.random() < 0.5)
        return self._put(at[1], twin)

    def _cut(self) -> Term | None:
        term, route = self._random.choice(self._every)
        category = self._grammar.category_at(route)
        if route and route[1][1] is not None and self._random.random() < 0.6:
            parent, (field, row), up = route
            names, fewest = next(x for x in repeats(self._grammar.syntax, type(parent)) if field in x[0])
            if len(getattr(parent, field)) > fewest:
                kept = {x: seq(item for n, item in enumerate(getattr(parent, x)) if n != row) for x in names}
                return plug(up, replaced(parent, **kept))
        inside = [part for part, up in positions(term) if up and self._grammar.fits(part, category)]
        return plug(route, self._random.choice(inside)) if inside else None


def _names(form: Any) -> list[str]:
    return [field for field in field_types(form) if written_type(form, field) is Name]
