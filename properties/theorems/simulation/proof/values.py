"""The relation on values: the greatest that the clauses allow, since a recursive procedure holds itself.

`related` is what is assumed, and its axioms take it apart as far as the rules look. `shown` is what must be proved: it
means the same, and its axioms build it up, to a fixed depth.
"""

from collections.abc import Callable, Iterator
from types import NoneType
from typing import Any, NamedTuple

from rhosigma.judgments.environment import Env
from rhosigma.judgments.nodes import Cons, Node, field_types, fields
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.objects import SCALARS
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.values import Block, Loc
from rhosigma.properties.proof.encode.formulas import progress
from rhosigma.properties.proof.encode.universe import BOOL, INT, VALUE, uninterpreted
from rhosigma.properties.proof.terms import (
    Formula,
    all_of,
    any_of,
    equals,
    implies,
)
from rhosigma.properties.theorems.simulation.proof.frames import Frame, mentioned, some_store
from rhosigma.properties.theorems.simulation.proof.syntax import NO_SCOPE, Terms, nth
from rhosigma.properties.theorems.simulation.relation import Clause, Relation
from rhosigma.properties.theorems.simulation.translation import Hole, holes, sort_of

_DEPTH = 5
Relating = Callable[[Formula, Formula], Formula]


def related(x: Formula, y: Formula) -> Formula:
    return uninterpreted("related", [x, y], BOOL)


def shown(x: Formula, y: Formula, depth: int = _DEPTH) -> Formula:
    return uninterpreted(f"shown{depth}", [x, y], BOOL) if depth else related(x, y)


def supposed(x: Formula, y: Formula) -> Formula:
    """What a coinduction may assume of the pair that it is about."""
    return all_of([shown(x, y, depth) for depth in range(1, _DEPTH + 1)])


def is_paired(i: Formula) -> Formula:
    return uninterpreted("paired", [i], BOOL)


def partner(i: Formula) -> Formula:
    """β. Each location is allocated once, so one function serves a whole run: `stores` fixes it then."""
    return uninterpreted("partner", [i], INT)


class _Part(NamedTuple):
    """A part of a clause, for all keys or indices if there is a `sort`. `wanted` gives its triggers."""

    says: Callable[..., Formula]
    sort: Any = None
    wanted: Callable[..., list[list[Formula]]] | None = None


class Values:
    """`kinds` are the classes of all that the left side's runs can hold."""

    def __init__(self, relation: Relation, terms: Terms, kinds: list[type]) -> None:
        self._relation, self._terms = relation, terms
        kinds = [kind for kind in kinds if kind not in relation.classes]
        self._scalars = [kind for kind in SCALARS if kind in kinds or kind is NoneType]
        self._forms = [kind for kind in kinds if issubclass(kind, Term)]
        own = {clause.left for clause in relation.clauses}
        plain: list[type] = [x for x in kinds if issubclass(x, Node) and x not in (Loc, *own, *self._forms)]
        self.pairs: list[tuple[type, type]] = [
            *((kind, kind) for kind in [Env, *plain]),
            *dict.fromkeys((clause.left, clause.right) for clause in relation.clauses),
        ]
        """The classes of the values that have related parts."""

    def axioms(self, z: Frame) -> Iterator[Formula]:
        def outside(x: Formula, y: Formula) -> tuple[Formula, list[Formula]]:
            ways = [self._flat(z, x, y), *(_are(z, x, y, pair) for pair in self.pairs)]
            return implies(related(x, y), any_of(ways)), [related(x, y)]

        yield z.for_all([VALUE, VALUE], outside)
        for pair in self.pairs:
            for n, part in enumerate(self._parts(z, pair, z.none, z.none, related)):

                def inside(x: Formula, y: Formula, *at: Formula, pair: Any = pair, n: int = n) -> Any:
                    part = self._parts(z, pair, x, y, related)[n]
                    looks = [
                        [z.field(one, name)]
                        for one, kind in zip((x, y), pair, strict=True)
                        for name in _fields(kind)
                    ]
                    wanted = part.wanted(*at) if part.wanted else looks
                    given = all_of([related(x, y), _are(z, x, y, pair)])
                    return implies(given, part.says(*at)), [[related(x, y), *one] for one in wanted or [[]]]

                yield z.for_all([VALUE, VALUE, *([] if part.sort is None else [part.sort])], inside)
        yield from self._introductions(z)

    def _introductions(self, z: Frame) -> Iterator[Formula]:
        """Each depth is built from the one below, so that Z3 comes to an end."""
        for depth in range(1, _DEPTH + 1):

            def builds(x: Formula, y: Formula, depth: int = depth) -> tuple[Formula, list[Formula]]:
                ways = any_of([related(x, y), self.unfolded(z, x, y, depth - 1)])
                return implies(ways, shown(x, y, depth)), [shown(x, y, depth)]

            yield z.for_all([VALUE, VALUE], builds)

    def unfolded(self, z: Frame, x: Formula, y: Formula, depth: int = _DEPTH) -> Formula:
        """Does a clause hold of the two? For "all keys" it takes one, which would be a counterexample if any were."""
        ways = [self._flat(z, x, y)]
        for pair in self.pairs:
            parts = self._parts(z, pair, x, y, lambda a, b: shown(a, b, depth))
            said = [
                part.says()
                if part.sort is None
                else part.says(_worst(f"{depth}-{part.sort}", x, y, part.sort))
                for part in parts
                if pair[0] is not Cons or not part.wanted  # the others follow
            ]
            ways.append(all_of([_are(z, x, y, pair), *said]))
        return any_of(ways)

    def _flat(self, z: Frame, x: Formula, y: Formula) -> Formula:
        ways = [
            all_of([z.exactly(x, self._scalars), equals(x, y)]),
            all(clause.left is not Loc for clause in self._relation.clauses) and _are_partners(z, x, y),
            all_of([z.exactly(x, self._forms), self._terms.related(z, Hole((), "term"), x, NO_SCOPE, y)]),
        ]
        return any_of(ways)

    def _parts(self, z: Frame, pair: tuple[Any, Any], x: Formula, y: Formula, both: Relating) -> list[_Part]:
        kind = pair[0]
        if own := [one for one in self._relation.clauses if (one.left, one.right) == pair]:
            return [_Part(lambda: any_of([way for one in own for way in self._stated(z, one, x, y, both)]))]
        if kind is Env:
            return [self._table(z, x, y, both)]
        names = [name for name in fields(kind) if not (issubclass(kind, Block) and name == "start")]
        found = [
            _Part(lambda: all_of([self._field(z, kind, name, x, z.field(y, name), both) for name in names]))
        ]
        return found + (
            _list(z, x, y, both) if kind is Cons else _row(z, x, y) if issubclass(kind, Block) else []
        )

    def _table(self, z: Frame, x: Formula, y: Formula, both: Relating) -> _Part:
        def entry(ρ: Formula, k: Formula) -> list[Formula]:
            return [uninterpreted("has", [ρ, k], BOOL), uninterpreted("lookup", [ρ, k])]

        def says(k: Formula) -> Formula:
            (has, held), (other_has, other) = entry(x, k), entry(y, k)
            alike = all_of([equals(has, other_has), implies(has, both(held, other))])
            return any_of([self._terms.is_reserved(z, k), alike])

        return _Part(says, VALUE, lambda k: [[one] for ρ in (x, y) for one in entry(ρ, k)])

    def _field(
        self, z: Frame, kind: type[Node], name: str, x: Formula, y: Formula, both: Relating
    ) -> Formula:
        """Is y related to this field of x? A closure's code is in the scope of its environment."""
        types = {} if kind is Cons else field_types(kind)
        if not sort_of(types.get(name)):
            return both(z.field(x, name), y)
        scopes = [self._terms.scope_of(z.field(x, other)) for other, hint in types.items() if hint is Env]
        hole = holes(kind, self._relation.translation.binders)[fields(kind).index(name)]
        return self._terms.related(z, hole, x, next(iter(scopes), NO_SCOPE), y)

    def _stated(self, z: Frame, clause: Clause, x: Formula, y: Formula, both: Relating) -> Iterator[Formula]:
        frame = z.applying(clause.trace, x, y, some_store())
        own: dict[Expr, str] = dict(zip(clause.trace.inputs[0].args[1:], fields(clause.left), strict=True))
        for path, items in clause.ways():
            said = [progress(frame, path)[-1]]
            for item in items:
                if item.op != "tuple":
                    said.append(frame.condition(item))
                elif clause.left is Loc and item.args[0] is clause.trace.inputs[0]:
                    said.append(_are_partners(z, x, frame.value(item.args[1])))
                elif item.args[0] in own:
                    said.append(
                        self._field(z, clause.left, own[item.args[0]], x, frame.value(item.args[1]), both)
                    )
                else:
                    said.append(both(*map(frame.value, item.args)))
            yield all_of(said)


def _fields(kind: type) -> tuple[str, ...]:
    return fields(kind) if issubclass(kind, Node) else ()


def _are_partners(z: Frame, x: Formula, y: Formula) -> Formula:
    l, m = (uninterpreted("as-integer", [z.field(one, "index")], INT) for one in (x, y))
    return all_of([z.is_location(x), z.is_location(y), is_paired(l), equals(m, partner(l))])


def _are(z: Frame, x: Formula, y: Formula, pair: tuple[type, type]) -> Formula:
    return all_of([z.exactly(x, pair[:1]), z.exactly(y, pair[1:])])


def _worst(name: str, x: Formula, y: Formula, sort: Any) -> Formula:
    return uninterpreted(f"worst{name}", [x, y], sort)


def _list(z: Frame, x: Formula, y: Formula, both: Relating) -> list[_Part]:
    """What follows from the relation on `first` and `rest`, by induction."""

    def item(n: Formula) -> Formula:
        return implies(all_of([n >= 0, n < z.length(x)]), both(nth(x, n), nth(y, n)))

    return [
        _Part(lambda: equals(z.length(x), z.length(y)), None, list),
        _Part(item, INT, lambda n: [[nth(x, n)], [nth(y, n)]]),
    ]


def _row(z: Frame, x: Formula, y: Formula) -> list[_Part]:
    """The cells of a block are paired in order. One with no cells starts anywhere."""
    starts = [z.field(one, "start") for one in (x, y)]

    def cell(i: Formula) -> Formula:
        l, m = map(z.index, starts)
        inside = all_of([l <= i, i < l + z.int_of(z.attribute(x, "length"))])
        return implies(inside, all_of([is_paired(i), equals(partner(i), m + i - l)]))

    return [
        _Part(lambda: all_of([z.is_location(one) for one in starts])),
        _Part(cell, INT, lambda i: [[mentioned("i", i)]]),
    ]
