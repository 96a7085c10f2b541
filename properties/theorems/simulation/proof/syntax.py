"""The relation on syntax: the right term is the translation of the left one, which `fits` the hypotheses.

A scope is the set of the names that are marked. That of an environment is read off what its names denote, so a
translation whose binders are not the rules' is not proved.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import combinations

import z3

from rhosigma.judgments.environment import Procedure
from rhosigma.judgments.nodes import Cons, Empty, Node, fields
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.objects import SCALARS
from rhosigma.judgments.tracing.paths import Expr, const
from rhosigma.judgments.values import Loc
from rhosigma.properties.proof.encode.universe import BOOL, INT, LISTS, VALUE, uninterpreted
from rhosigma.properties.proof.terms import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    any_of,
    choice,
    constant,
    equals,
    implies,
    negation,
)
from rhosigma.properties.theorems.simulation.proof.frames import Frame
from rhosigma.properties.theorems.simulation.relation import Relation
from rhosigma.properties.theorems.simulation.translation import (
    Built,
    Entering,
    Fresh,
    Hole,
    Piece,
    Route,
    Sort,
)

SCOPES = z3.DeclareSort("Scope")
NO_SCOPE = constant("no-scope", SCOPES)


def nth(items: Formula, n: Formula) -> Formula:
    return uninterpreted("nth", [items, n])


class Terms:
    """`nodes` are the classes that the left side's syntax may hold."""

    def __init__(self, relation: Relation, nodes: list[type[Node]]) -> None:
        self._relation, self._translation = relation, relation.translation
        self._nodes = [kind for kind in nodes if kind not in relation.classes]
        self.fresh = {name: constant(f"fresh-{name}", VALUE) for name in self._translation.fresh}
        self._restricts = bool(relation.excluded or self.fresh)

    def is_reserved(self, z: Frame, x: Formula) -> Formula:
        names = [*self.fresh.values(), *(z.constant(str, name) for name in self._relation.names)]
        return any_of([equals(x, name) for name in names])

    def fits(self, x: Formula) -> Formula:
        """Is there nothing in x, however deep, that is excluded or fresh?"""
        return uninterpreted("fits", [x], BOOL) if self._restricts else TRUE

    def scope_of(self, ρ: Formula) -> Formula:
        return uninterpreted("scope", [ρ], SCOPES) if self._translation.marks else NO_SCOPE

    def related(self, z: Frame, hole: Hole, whole: Formula, scope: Formula, y: Formula) -> Formula:
        """Is y what becomes of this part of `whole`?"""
        return all_of([self.fits(_at(z, whole, hole.route)), equals(y, self.filled(z, hole, whole, scope))])

    def cases(
        self, z: Frame, form: type[Node], x: Formula, scope: Formula
    ) -> Iterator[tuple[Formula, Formula]]:
        """For an x of this form: when each case applies, and what x then becomes."""
        earlier: list[Formula] = []
        for case in self._translation.cases(form):
            tests = [z.among(_at(z, x, route), [kind]) for route, kind in case.classes]
            tests += [z.same(_at(z, x, route), z.value(const(atom.value))) for route, atom in case.atoms]
            tests += [] if case.marked is None else [_is_marked(scope, _at(z, x, case.marked))]
            y = self.filled(z, case.target, x, scope) if self._translation.rows else x
            yield all_of([*tests, *earlier]), y
            if not tests:
                return
            earlier.append(negation(all_of(tests)))

    def definition(self, z: Frame, form: type[Node], x: Formula, scope: Formula) -> Formula:
        """What is known of a term or a list of terms, from its form."""
        y = self._translated("term" if issubclass(form, Term) else "terms", scope, x)
        inside = [self.fits(z.field(x, name)) for name in fields(form)]
        return all_of(
            [
                equals(self.fits(x), all_of([*inside, form not in self._relation.classes])),
                *(implies(when, equals(y, built)) for when, built in self.cases(z, form, x, scope)),
            ]
        )

    def scope_made(self, z: Frame, made: Expr) -> Formula:
        """The scope of an environment, from how it was made. Z3's own extensionality would never come to an end."""
        marks = self._translation.marks
        if not marks or not (made.op in ("bind", "bind_recursive") or made.args[-1].op == "row"):
            return TRUE
        older, names = self.scope_of(z.value(made.args[0])), z.value(made.args[1])
        if made.op == "bind":
            scope = _one_entered(older, names, z.exactly(z.value(made.args[2]), marks))
        else:
            scope = _all_entered(
                older, names, TRUE if (Loc if made.op == "bind_all" else Procedure) in marks else FALSE
            )
        return equals(self.scope_of(z.value(made)), scope)

    def filled(self, z: Frame, piece: Piece, x: Formula, scope: Formula) -> Formula:
        if isinstance(piece, Built):
            return z.new(piece.form, [self.filled(z, one, x, scope) for one in piece.parts])
        if not isinstance(piece, Hole):
            return self.fresh[piece.name] if isinstance(piece, Fresh) else z.value(const(piece.value))
        part = _at(z, x, piece.route)
        if not self._translation.marks:
            return self._translated(piece.sort, scope, part)
        for one in piece.scope:
            scope = _entered(scope, _at(z, x, one.names), one)
        if piece.each and self._translation.rows:
            return _each(scope, _at(z, x, piece.each.names), z3.BoolVal(piece.each.marks), part)
        return self._translated(piece.sort, scope, part)

    def _translated(self, sort: Sort, scope: Formula, x: Formula) -> Formula:
        """`terms` maps over a list, and leaves anything else as it is."""
        return (
            uninterpreted(f"translated-{sort}", [scope, x])
            if sort != "atom" and self._translation.rows
            else x
        )

    def axioms(self, z: Frame) -> Iterator[Formula]:
        names = list(self.fresh.values())
        yield from (z.exactly(name, [str]) for name in names)
        yield from (a != b for a, b in combinations(names, 2))
        yield from (
            name != z.constant(str, other) for name in names for other in sorted(self._translation.taken)
        )
        yield from self._of_fitting(z) if self._restricts else ()
        yield from self._of_lists(z) if self._translation.rows else ()
        yield from self._of_scopes(z) if self._translation.marks else ()

    def _of_fitting(self, z: Frame) -> Iterator[Formula]:
        fits, excluded = self.fits, self._relation.classes

        def at_the_top(x: Formula) -> Formula:
            allowed = negation(any_of([self.is_reserved(z, x), z.exactly(x, excluded)]))
            return all_of(
                [implies(fits(x), allowed), implies(all_of([allowed, z.exactly(x, SCALARS)]), fits(x))]
            )

        def in_field(name: str, x: Formula) -> Formula:
            having = z.exactly(x, [kind for kind in self._nodes if name in fields(kind)])
            return implies(all_of([fits(x), having]), fits(z.field(x, name)))

        def in_list(x: Formula, n: Formula) -> Formula:
            return implies(all_of([fits(x), _is_index(z, x, n)]), fits(nth(x, n)))

        yield z.for_all([VALUE], lambda x: (at_the_top(x), [fits(x)]))
        for name in dict.fromkeys(name for kind in self._nodes for name in fields(kind)):
            yield z.for_all([VALUE], lambda x, name=name: (in_field(name, x), [[fits(x), z.field(x, name)]]))
        yield z.for_all([VALUE, INT], lambda x, n: (in_list(x, n), [[fits(x), nth(x, n)]]))

    def _of_lists(self, z: Frame) -> Iterator[Formula]:
        def alike(x: Formula, y: Formula) -> tuple[Formula, list[Formula]]:
            return all_of([equals(z.tag(x), z.tag(y)), equals(z.length(x), z.length(y))]), [y]

        def item(scope: Formula, x: Formula, n: Formula, y: Formula) -> tuple[Formula, list[Formula]]:
            own = self._translated("term", scope, nth(x, n))
            return implies(_is_index(z, x, n), equals(nth(y, n), own)), [nth(y, n)]

        def cell(scope: Formula, x: Formula) -> tuple[Formula, list[object]]:
            y = self._translated("terms", scope, x)
            [(_, built)] = self.cases(z, Cons, x, scope)
            return implies(z.exactly(x, [Cons]), equals(y, built)), [
                [y, z.field(x, name)] for name in fields(Cons)
            ]

        yield z.for_all([SCOPES, VALUE], lambda s, x: alike(x, self._translated("terms", s, x)))
        yield z.for_all([SCOPES, VALUE, INT], lambda s, x, n: item(s, x, n, self._translated("terms", s, x)))
        yield z.for_all([SCOPES, VALUE], cell)
        yield self.definition(z, Empty, z.new(Empty, []), NO_SCOPE)
        if self._translation.marks:
            yield z.for_all([SCOPES, VALUE, BOOL, VALUE], lambda s, xs, m, x: alike(x, _each(s, xs, m, x)))
            yield z.for_all(
                [SCOPES, VALUE, BOOL, VALUE, INT],
                lambda s, xs, m, x, n: item(_one_entered(s, nth(xs, n), m), x, n, _each(s, xs, m, x)),
            )

    def _of_scopes(self, z: Frame) -> Iterator[Formula]:
        def of_env(ρ: Formula, k: Formula) -> Formula:
            return all_of([z.has(ρ, k), z.exactly(z.lookup(ρ, k), self._translation.marks)])

        def means(scope: Formula, k: Formula, meaning: Formula) -> tuple[Formula, list[Formula]]:
            return equals(_is_marked(scope, k), meaning), [_is_marked(scope, k)]

        yield z.for_all([VALUE, VALUE], lambda ρ, k: means(self.scope_of(ρ), k, of_env(ρ, k)))
        yield z.for_all(
            [SCOPES, VALUE, BOOL, VALUE],
            lambda s, x, m, k: means(_one_entered(s, x, m), k, choice(equals(x, k), m, _is_marked(s, k))),
        )
        yield z.for_all(
            [SCOPES, VALUE, BOOL, VALUE],
            lambda s, xs, m, k: means(
                _all_entered(s, xs, m), k, choice(z.member(z.named(xs), k), m, _is_marked(s, k))
            ),
        )


def _is_index(z: Frame, items: Formula, n: Formula) -> Formula:
    return all_of([z.exactly(items, LISTS), n >= 0, n < z.length(items)])


def _at(z: Frame, x: Formula, route: Route) -> Formula:
    return reduce(lambda part, step: z.field(part, step[1]), route, x)


def _entered(scope: Formula, names: Formula, how: Entering) -> Formula:
    return (_all_entered if how.listed else _one_entered)(scope, names, z3.BoolVal(how.marks))


def _is_marked(scope: Formula, name: Formula) -> Formula:
    return uninterpreted("marked", [scope, name], BOOL)


def _one_entered(scope: Formula, name: Formula, marks: Formula) -> Formula:
    return uninterpreted("one-entered", [scope, name, marks], SCOPES)


def _all_entered(scope: Formula, names: Formula, marks: Formula) -> Formula:
    return uninterpreted("all-entered", [scope, names, marks], SCOPES)


def _each(scope: Formula, names: Formula, marks: Formula, terms: Formula) -> Formula:
    return uninterpreted("translated-each", [scope, names, marks, terms])
