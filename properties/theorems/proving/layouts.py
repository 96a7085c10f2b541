"""What is true of every value of a class, because it is true wherever a rule makes one.

A value never changes, so that is an induction over all the rules of the language.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import z3

from rhosigma.judgments.environment import bindings
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, fields, walk
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import cells, variables
from rhosigma.judgments.tracing.objects import family
from rhosigma.judgments.tracing.paths import Expr, Path, Trace, left_by
from rhosigma.judgments.tracing.source import attributes_used, reached, until_redefined
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.orders.analyse.store_use import store_use
from rhosigma.properties.proof.encode.formulas import stations
from rhosigma.properties.proof.encode.operations import Memory
from rhosigma.properties.proof.equivalence import prove_equal
from rhosigma.properties.proof.facts.wellformed import well_formed
from rhosigma.properties.proof.invariants import NoDangling, established
from rhosigma.properties.proof.solver import prove
from rhosigma.properties.proof.terms import (
    Formula,
    all_of,
    any_of,
    implies,
    negation,
)
from rhosigma.properties.proof.trust import doubt, unread
from rhosigma.properties.readings.threaded import threaded
from rhosigma.properties.theorems.proving.lemmas import assume_lemmas, premises
from rhosigma.properties.theorems.proving.tables import Claim, TableEncoder
from rhosigma.semantics.common.arrays import Array
from rhosigma.semantics.curly_mut import MutableRecord

Test = Callable[[Formula], Formula]


@dataclass(frozen=True)
class Layout:
    """A class whose values own cells that no other value of it has.

    `claims(z, x, allowed)` say that x is well formed and that the index of each of its cells is `allowed`.
    `apart(z, x, y)` says that x and y have no cell in common.
    """

    kind: type[Node]
    statement: str
    claims: Callable[[TableEncoder, Formula, Test], list[Claim]]
    apart: Callable[[TableEncoder, Formula, Formula], Claim]


def _field(z: TableEncoder, record: Formula, k: Formula) -> tuple[Formula, Formula]:
    """Whether the record has this field, and the index of its cell."""
    table = z.field(record, "fields")
    return z.has(table, k), z.index(z.lookup(table, k))


def _record(z: TableEncoder, x: Formula, allowed: Test) -> list[Claim]:
    labels = Expr("field", z.named(x), "labels")

    def placed(k: Formula) -> Formula:
        has, index = _field(z, x, k)
        cell = all_of([z.is_location(z.lookup(z.field(x, "fields"), k)), allowed(index)])
        return all_of([has == z.member(labels, k), implies(has, cell)])

    apart = _records_apart(z, x, x).holds
    return [Claim("k", placed), Claim("kk", lambda j, k: any_of([j == k, apart(j, k)]))]


def _records_apart(z: TableEncoder, x: Formula, y: Formula) -> Claim:
    def holds(j: Formula, k: Formula) -> Formula:
        (has_j, at_j), (has_k, at_k) = _field(z, x, j), _field(z, y, k)
        return negation(all_of([has_j, has_k, at_j == at_k]))

    return Claim("kk", holds)


def _covers(z: TableEncoder, array: Formula, i: Formula) -> Formula:
    start = z.index(z.field(array, "start"))
    return all_of([start <= i, i < start + z.int_of(z.field(array, "length"))])


def _array(z: TableEncoder, x: Formula, allowed: Test) -> list[Claim]:
    return [
        Claim("", lambda: z.exactly(z.field(x, "length"), [int])),
        Claim("i", lambda i: implies(_covers(z, x, i), allowed(i))),
    ]


def _arrays_apart(z: TableEncoder, x: Formula, y: Formula) -> Claim:
    return Claim("i", lambda i: negation(all_of([_covers(z, x, i), _covers(z, y, i)])))


_LAYOUTS = (
    Layout(MutableRecord, "each field of each record has a location of its own", _record, _records_apart),
    Layout(Array, "two arrays have no cell in common", _array, _arrays_apart),
)


def assume_layouts(z: TableEncoder, language: Language, values: Sequence[Formula], σ: Memory) -> list[str]:
    """Assume, of values that one run has made by the time its store is σ, each layout that is proved."""
    used = []
    for layout in _LAYOUTS:
        if values and _is_kept(layout, language):
            used.append(layout.statement)
            members = [(x, z.exactly(x, family(layout.kind))) for x in values]
            for x, is_one in members:
                z.assume(c.given(is_one) for c in layout.claims(z, x, lambda i: z.holds_location(σ, i)))
            for (x, first), (y, second) in combinations(members, 2):
                z.assume([layout.apart(z, x, y).given(all_of([first, second, x != y]))])
    return used


@until_redefined
def _is_kept(layout: Layout, language: Language) -> bool:
    """Each value takes its cells from those that its own rule adds; and one threaded store never repeats a cell."""
    if unread(language) or not any(makings(language, layout.kind)) or NoDangling not in established(language):
        return False
    if any(rule.rollback for rule in language.rules) and store_use(language).computes_addresses:
        return False  # after a rollback, such a rule could allocate the cells of a value that it has kept
    makers = _makers(language, layout.kind)

    def claims(z: TableEncoder, made: Expr, path: Path) -> list[Claim]:
        spans = []
        for step in (event.expr for event in path.did("ask", "allocate", "allocate_row", "allocate_fill")):
            if step.op != "ask":
                spans.append((z.store(step.args[0]).next, z.store(step).next))
            elif step.args[0] not in makers:
                spans.append((z.store(step.args[3]).next, z.store(left_by(step)).next))
        alone = Claim("", lambda: z3.BoolVal(len(_made_on(path, layout.kind)) == 1))
        own = layout.claims(z, z.value(made), lambda i: any_of([all_of([a <= i, i < b]) for a, b in spans]))
        return [alone, *own]

    return holds_where_made(language, layout.kind, claims) and all(
        prove_equal(language, rule, threaded(rule), up_to_garbage=False).status == "proved"
        for rule in language.rules
    )


def holds_where_made(
    language: Language, kind: type[Node], claims: Callable[[TableEncoder, Expr, Path], list[Claim]]
) -> bool:
    """Are the claims proved of each value of `kind` that a rule makes, and can nothing else make one?"""
    if any(doubt(language, rule) for rule in language.rules):
        return False
    traces = [trace(rule) for rule in language.rules]
    initial = [
        value
        for _, value in (
            *bindings(language.env),
            *bindings(variables(language.store)),
            *cells(language.store),
        )
    ]
    if any(isinstance(part, kind) for value in initial for part in walk(value)):
        return False
    if not all(one.complete for one in traces) or any(primitive_sees(one, kind) for one in traces):
        return False
    for rule, path, made in makings(language, kind):
        z, traced = TableEncoder(), trace(rule)
        z.facts += well_formed(language).facts(z, rule.key, traced)
        steps = list(stations(z, path))
        reached = next(when for when, step in steps if not step or made in step.expr.walk())
        assume_lemmas(z, language, premises([traced]))
        tables = [part.args[1:] for part in made.walk() if part.op == "bind_all"]
        in_step = [z.length(z.value(names)) == z.length(z.value(values)) for names, values in tables]
        broken = all_of([reached, *in_step, z.refute(claims(z, made, path))])
        if prove(z.all_facts(), broken).status != "proved":
            return False
    return True


def makings(language: Language, kind: type[Node]) -> Iterator[tuple[Rule, Path, Expr]]:
    for rule in language.rules:
        yield from ((rule, path, made) for path in trace(rule).paths for made in _made_on(path, kind))


def primitive_sees(traced: Trace, kind: type[Node]) -> bool:
    """Might a primitive, which no proof looks into, make a value of `kind` or take one apart?"""
    functions = [step.expr.args[0].function for path in traced.paths for step in path.did("call")]
    if any(attributes_used(function) & set(fields(kind)) for function in functions):
        return True
    return any(
        isinstance(x, type) and issubclass(x, kind) for function in functions for x in reached(function)
    )


def _made_on(path: Path, kind: type[Node]) -> set[Expr]:
    parts = (part for whole in path.expressions() for part in whole.walk())
    return {part for part in parts if part.op == "new" and issubclass(part.args[0], kind)}


def _makers(language: Language, kind: type[Node]) -> set[Judgment]:
    """The judgments in whose derivations a value of `kind` may be made."""
    traces = {rule: trace(rule) for rule in language.rules}
    found = {r.judgment for r, one in traces.items() if any(_made_on(path, kind) for path in one.paths)}
    asks = {(rule.judgment, ask.args[0]) for rule, one in traces.items() for ask in premises([one])}
    while more := {asker for asker, asked in asks if asked in found} - found:
        found |= more
    return found
