"""Proving that two schemas end alike, whatever their metavariables, ρ and σ are."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations

import z3

from judgments.terms import subterms
from judgments.tracing.paths import Expr, Trace, Untraceable
from properties.proof.formulas import ending, settle
from properties.proof.invariants import assume, established
from properties.proof.solver import Formula, Proof, prove
from properties.search.shapes import repeats
from properties.theorems.proving.layouts import assume_layouts
from properties.theorems.proving.lemmas import assume_lemmas, premises
from properties.theorems.proving.tables import TableEncoder
from properties.theorems.schemas import is_list
from properties.theorems.sides import Sides

OPEN_MODEL = "Z3's model may rest on what it cannot see: a premise, a primitive or an invariant"
"""The reason in a proof that `differs`, when that is no sign that the claim is false."""


def prove_sides(sides: Sides, assuming: Callable[[TableEncoder], list[Formula]] = lambda z: []) -> Proof:
    """`assuming` gives further hypotheses, which the caller must show with the verdict."""
    try:
        return _prove(sides, assuming)
    except Untraceable as refusal:
        return Proof("unknown", str(refusal))


def _prove(sides: Sides, assuming: Callable[[TableEncoder], list[Formula]]) -> Proof:
    z, traces = TableEncoder(), sides.traces
    left, right, *conditions = ends = [ending(z, traced) for traced in traces]
    given = [*assuming(z), *_about_metavariables(z, sides), *(end.concludes() for end in conditions)]
    given += [z3.Not(end.cut) for end in ends]
    differ = (left if sides.same_store else replace(left, store=right.store)).differs(right)
    used: list[str] = []
    for more, statements in _knowledge(z, sides):
        given += more
        used += statements
        proof = prove([*given, *z.all_facts()], differ)
        if proof.status != "differs":
            return settle(replace(proof, hypotheses=tuple(used)), *traces)
    return Proof("differs", OPEN_MODEL if used or any(map(_is_open, traces)) else "")


def _knowledge(z: TableEncoder, sides: Sides) -> Iterator[tuple[list[Formula], list[str]]]:
    """What is proved of the language, a little more each time, so that a proof rests on no more than it needs."""
    traces = sides.traces
    shared = set(sides.language.rules) <= set(sides.other.rules)
    yield [], assume_lemmas(z, sides.language, premises(traces)) if shared else []
    invariants = [one for one in established(sides.language) if one in established(sides.other)]
    yield assume(z, invariants, traces), [one.statement for one in invariants]
    values = [z.value(Expr("var", name)) for name in sides.schemas.having("value")]
    yield [], assume_layouts(z, sides.language, values, z.store(traces[0].inputs[-1]))


def _about_metavariables(z: TableEncoder, sides: Sides) -> Iterator[Formula]:
    schemas = sides.schemas
    term = {name: z.value(Expr("var", name)) for name in schemas.roles}
    for name in schemas.having("integer", "name", "label"):
        if not is_list(name):
            yield z.exactly(term[name], [int if schemas.roles[name] == "integer" else str])
    for name in (name for name in schemas.having("name") if not is_list(name)):
        yield from (term[name] != z.constant(str, written) for written in sides.reserved)
    for group in sides.distinct:
        yield from (term[a] != term[b] for a, b in combinations(group, 2))
    for part in subterms(schemas.terms[0]):
        for columns, _ in repeats(sides.language.syntax, type(part)):
            lists = [name for column in columns if (name := schemas.list_at(getattr(part, column)))]
            yield from (z.length(term[a]) == z.length(term[b]) for a, b in combinations(lists, 2))


def _is_open(traced: Trace) -> bool:
    return any(path.did("ask", "call") for path in traced.paths)
