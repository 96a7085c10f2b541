"""Changing a program a little, mostly near one use of a rule."""

from collections.abc import Callable, Iterator
from itertools import accumulate, product
from typing import Any

from rhosigma.judgments.nodes import field_types, seq
from rhosigma.judgments.syntax import repeats, written_type
from rhosigma.judgments.terms import Name, Term, replaced
from rhosigma.properties.search.evolve.runs import ALLOCATES, LOOKS_UP, PRINTS, RAISES, READS, WRITES
from rhosigma.properties.search.evolve.spots import Spot, without_item
from rhosigma.properties.search.evolve.stock import Part, host_of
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


class Varier:
    def __init__(self, writer: Writer) -> None:
        self._writer, self._grammar, self._random = writer, writer.grammar, writer.random
        moves: dict[Callable[[], Term | None], float] = {
            self._replace: 5,
            self._precede: 3,
            self._follow: 2,
            self._wrap: 3,
            self._lengthen: 1.5,
            self._transplant: 6,
            self._disturb: 2,
            self._observe: 3,
            self._accumulate: 1.5,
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

    def affected(self, spot: Spot, operand: int, does: int, seen: str) -> Term | None:
        """A program in which this operand of the spot may do this, or make a write that is `seen`."""
        self._look_at(spot, spot.program)
        at = next((x for x in self._below if x[0] is spot.operands[operand][0]), None)
        return at and self._affected(at, does, seen)

    def exercising(self, form: type[Term]) -> Term | None:
        """Where some variable stood, a term of this form works on it, and then it is looked at."""
        random, writer, grammar = self._random, self._writer, self._grammar
        if not (parts := list(writer.stock.variables.values())):
            return None
        fields = [field for field, category in grammar.slots(form) if grammar.fits(parts[0].term, category)]
        field = random.choice([*fields, *fields[:1], *[""] * (2 * len(_names(form)))] or [""])
        sorts = writer.stock.accepted.get((form, field), ())
        part = random.choice([x for x in parts if x.sort in sorts and random.random() < 0.9] or parts)
        writer.names = atoms(part.term, "name")
        given = dict.fromkeys(_names(form)[: len(writer.names)], "".join(writer.names[:1]))
        write = writer.around(form, given | ({field: copied(part.term)} if field else {}), plain=True)
        read = copied(part.term)
        read = writer.printed(writer.opened(read) if random.random() < (0.9 if field else 0.2) else read)
        route = self._out_to_fit(part.route, write)
        if not (program := self._put(route, read)):
            return None
        at = next(x for x in positions(program) if _places(x[1]) == _places(route))
        return self._beside(at, write, after=False)

    def accumulating(self, program: Term) -> Term:
        self._look_at(Spot(program, 0), program)
        return self._accumulate() or program

    def _accumulate(self) -> Term | None:
        """A write comes to store what is worked out from a read."""
        random, writer, stock = self._random, self._writer, self._writer.stock
        writes = [x for x in self._every if type(x[0]) in stock.writing and contents(x[0])]
        reads = [term for term, _ in self._every if type(term) in writer.words.reading]
        if not writes:
            return None
        (write, route), part = random.choice(writes), stock.part(random, does=READS)
        read = (
            copied(random.choice(reads)) if reads and random.random() < 0.8 else part and writer.adopted(part)
        )
        target = contents(write)[0][1]
        readers = [one for one in writer.words.holders[type(target)] if one[0] in writer.words.reading]
        if readers and len(contents(write)) > 1 and random.random() < 0.6:
            form, field = random.choice(readers)
            read = writer.around(form, {field: copied(target)}, plain=True)
        holders = writer.words.holders[type(read)] if read else []
        sums = [one for one in holders if stock.accepted.get(one) == [int] and one[0] not in stock.writing]
        if not (read and sums):
            return None
        form, field = random.choice(sums)
        stored = write, contents(write)[-1][0], route
        return self._put(stored, writer.around(form, {field: read}, plain=True))

    def naming(self, spot: Spot, known: list[str]) -> Iterator[Term]:
        """The program with each of its names, and each `known` one, as a variable for each operand of the spot."""
        self._look_at(spot, spot.program)
        forms = list(filter(_is_variable, self._grammar.reachable))
        names = list(dict.fromkeys([*self._writer.names, *known]))
        for (_, route), form, name in product(self._below, forms, names):
            if program := self._put(route, self._grammar.smallest(form, **{form._fields[0]: name})):
                yield program

    def lengthened(self, spot: Spot) -> Term:
        self._look_at(spot, spot.program)
        return self._lengthen() or spot.program

    def disturbed(self, spot: Spot) -> Term:
        """A loop that may now end: its body writes a variable, and often its test is a new one, of that variable."""
        random, writer = self._random, self._writer
        self._look_at(spot, spot.program)
        names = [*atoms(spot.program, "name"), *writer.words.known[:1]]
        tests = [x for x in self._below if type(self._sorts.get(id(x[0]))) is bool]
        bodies = [
            x for x in self._below if x[1] and x[1][0] is self._here[0] and not any(x is y for y in tests)
        ]
        forms = list(filter(_is_variable, self._grammar.reachable))
        holders = [
            x for form in forms[:1] for x in writer.words.holders[form] if x[0] in writer.stock.testing
        ]
        if not (names and tests and bodies and holders and random.random() < 0.6):
            return self._disturb() or spot.program
        name, (form, field), (loop, route) = random.choice(names), random.choice(holders), self._here
        variable = self._grammar.smallest(forms[0], **{forms[0]._fields[0]: name})
        test = writer.respelt(writer.around(form, {field: variable}, plain=True))
        write = copied(writer.respelt(self._effect(bodies[-1][1], WRITES)), "name", lambda *_: name)
        for (_, at), new in ((tests[0], test), (bodies[-1], write)):
            if (
                at
                and at[0] is self._here[0]
                and (fitted := writer.fitted(new, self._grammar.category_at(at)))
            ):
                loop = put(loop, at[1], fitted)
        return plug(route, loop)

    def observed(self, spot: Spot) -> Term:
        self._look_at(spot, spot.program)
        return self._observe() or spot.program

    def holding(self, spot: Spot, form: type[Term]) -> Term:
        """A program with a new term of this form: mostly around a part, where that stood; or else in this one."""
        random, slots = self._random, self._grammar.slots(form)
        field, category = random.choice(slots) if slots and random.random() < 0.7 else ("", None)
        stock, part = self._writer.stock, None
        if category and random.random() < 0.4:
            sort = random.choice(stock.accepted.get((form, field)) or [None])
            part = stock.part(random, category, does=LOOKS_UP | READS, sort=sort)
        if part := part or (category and stock.sample(random, category)):
            self._writer.names = atoms(part.term, "name")
            new = self._writer.around(form, {field: part.term}, plain=True)
            if placed := self._put(self._out_to_fit(part.route, new), new):
                return placed
        self._look_at(spot, spot.program)
        return self._placed(self._writer.around(form, {}))

    def beneath(self, spot: Spot, form: type[Term]) -> Term:
        """The program with a new term of this form for an operand of the spot, or after one."""
        self._look_at(spot, spot.program)
        new = self._writer.around(form, {}, plain=True)
        fitting = [x for x in self._below if self._grammar.fits(new, self._grammar.category_at(x[1]))]
        at = self._random.choice(fitting or self._below or self._every)
        placed = self._put(at[1], new) if self._random.random() < 0.5 else self._beside(at, new, after=True)
        return placed or spot.program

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
        self._above, self._is_open = [self._here], spot.is_open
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
        count = len(getattr(term, field))
        program = plug(route, self._with_row(term, field, self._random.randint(0, count)))
        twins = [
            (other, up, names[0])
            for other, up in positions(program)
            for names, _ in repeats(syntax, type(other))
            if type(other) is not type(term) and len(getattr(other, names[0])) == count
        ]
        if (
            twins and self._random.random() < 0.5
        ):  # a function gains a parameter as its call gains an argument
            other, up, field = self._random.choice(twins)
            return plug(up, self._with_row(other, field, count))
        return program

    def _transplant(self) -> Term | None:
        seen = self._random.random() < 0.4
        at = self._random.choice(self._below) if self._below and self._random.random() < 0.85 else None
        return self._affected(at, 0 if seen else self._random.choice((*_DOES, ALLOCATES, RAISES)), seen)

    def _affected(self, at: Position | None, does: int, seen: bool | str) -> Term | None:
        """A part that did this takes the place of a term, or stands beside it; and the spot moves to where it did."""
        random, stock = self._random, self._writer.stock
        apt = None
        if at and at[1] and random.random() < 0.7:
            sorts = stock.accepted.get((type(at[1][0]), at[1][1][0])) or [None]
            sort = self._sorts.get(id(at[0])) if random.random() < 0.6 else random.choice(sorts)
            category = self._grammar.category_at(at[1])
            apt = stock.part(random, category, does=does, sort=None if does == RAISES else sort, seen=seen)
        if not (part := apt or stock.part(random, does=does, seen=seen)):
            return None
        stays = at and not seen and not part.does & LOOKS_UP and random.random() < 0.7
        whole = stays or random.random() < (0.8 if self._is_open else 0.2)
        top = self._above[-1] if whole else random.choice([self._here, random.choice(self._above)])
        inside = [term for term, _ in positions(top[0])]
        index = next((n for n, term in enumerate(inside) if at and term is at[0]), 0)
        guest: Term | None = (
            self._apart(top[0], part) if random.random() < 0.7 and not stays else copied(top[0])
        )
        if guest and index:
            here, own = list(positions(guest))[index], copied(part.term)
            if random.random() < (0.75 if apt else 0.1):
                guest = self._put(here[1], own)
            else:
                guest = self._beside(here, own, after=random.random() < (0.7 if does == RAISES else 0.15))
        return guest if stays or not guest else self._lodged(guest, part.route)

    def _apart(self, term: Term, part: Part) -> Term:
        """A copy that has none of the names of the part's program."""
        known, taken, own = self._writer.words.known, atoms(host_of(part), "name"), atoms(term, "name")
        spare = (name for name in self._grammar.names if name not in (*known, *taken, *own))
        new = {name: next(spare, name) for name in own if name in taken and name not in known}
        return copied(term, "name", lambda _, __, name: new.get(name, name))

    def _lodged(self, guest: Term, route: Route) -> Term | None:
        """The host's program with `guest` at the end of `route`. Two whole programs have their lists joined."""
        if not route or self._writer.words.holders[type(guest)]:
            return self._put(self._out_to_fit(route, guest), guest)
        top = route
        while top[2]:
            top = top[2]
        host, (field, row), _ = top
        if type(host) is not type(guest):
            return guest
        joined = {}
        for names, _ in repeats(self._grammar.syntax, type(host)):
            for name in names:
                old = list(getattr(host, name))
                cut = row if field in names and row is not None else len(old)
                joined[name] = seq([*old[:cut], *getattr(guest, name), *old[cut + 1 :]])
        if row is None:
            own = getattr(guest, field)
            plugged = self._put(self._out_to_fit(route, own), own)
            joined[field] = getattr(plugged or guest, field) if type(plugged) is type(guest) else own
        return replaced(guest, **joined)

    def _disturb(self) -> Term | None:
        """One operand comes to write a variable that the spot uses."""
        random, writer = self._random, self._writer
        names = atoms(self._here[0], "name") or writer.names
        if not (names and self._below):
            return None
        at, name = random.choice(self._below), random.choice(names)
        new = writer.respelt(self._effect(at[1], WRITES))
        new = copied(new, "name", lambda _, __, old: old if old in writer.words.known else name)
        if type(new) in writer.stock.writing and contents(new) and random.random() < 0.5:
            stored = new, contents(new)[-1][0], None  # it stores something like what the program has
            alike = [x for x, _ in self._every if self._grammar.fits(x, self._grammar.category_at(stored))]
            new = plug(stored, writer.respelt(random.choice(alike[:3]))) if alike else new
        return self._put(at[1], new) if random.random() < 0.4 else self._beside(at, new, after=False)

    def _observe(self) -> Term | None:
        """A variable is read after the spot, or the spot's own value; it is taken apart, and perhaps printed."""
        random, writer = self._random, self._writer
        at = random.choice(self._above)
        variables = [form for form in self._grammar.reachable if _is_variable(form)]
        names = atoms(self._above[-1][0], "name")
        in_place = not (variables and names) or random.random() < 0.3
        if in_place:
            term = at[0]
        else:
            form = random.choice(variables)
            term = self._grammar.smallest(form, **{form._fields[0]: random.choice(names)})
        for _ in range(random.choice((0, 1, 1, 2)) or in_place):
            term = writer.opened(term)
        term = writer.printed(term) if random.random() < 0.8 else term
        return self._put(at[1], term) if in_place else self._beside(at, term, after=True)

    def _name(self) -> Term | None:
        """A term gives way to a variable, and goes into some form that has the same name, further out."""
        random, grammar = self._random, self._grammar
        term, route = self._somewhere(0.5, 0.2)
        name = random.choice([x for x in self._writer.words.pool if x not in self._writer.names] or [None])
        variables = list(filter(_is_variable, grammar.forms(grammar.category_at(route))))
        binders = [one for one in self._writer.words.holders[type(term)] if _names(one[0])]
        if not (name and route and binders and variables):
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
        if self._random.random() < 0.6 and (shorter := without_item(self._grammar, route)):
            return shorter
        inside = [part for part, up in positions(term) if up and self._grammar.fits(part, category)]
        return plug(route, self._random.choice(inside)) if inside else None


def _places(route: Route) -> list[Any]:
    found = []
    while route:
        _, place, route = route
        found.append(place)
    return found


def _names(form: Any) -> list[str]:
    return [field for field in field_types(form) if written_type(form, field) is Name]


def _is_variable(form: Any) -> bool:
    return list(field_types(form).values()) == [Name]
