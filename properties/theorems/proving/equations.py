"""Proving that two schemas end alike, whatever their metavariables, ρ and σ are."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.syntax import repeats
from rhosigma.judgments.terms import subterms
from rhosigma.judgments.tracing.paths import Expr, Untraceable
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.judgments.values import Loc
from rhosigma.properties.cache.ledgers import ledger_of
from rhosigma.properties.proof.encode.formulas import ending, settle
from rhosigma.properties.proof.facts.unfolding import unfoldings
from rhosigma.properties.proof.facts.wellformed import well_formed
from rhosigma.properties.proof.invariants import Invariant, assume, established
from rhosigma.properties.proof.models.wishes import Wishes
from rhosigma.properties.proof.observed import Observed, observed
from rhosigma.properties.proof.solver import Proof, prove
from rhosigma.properties.proof.terms import (
    FALSE,
    Formula,
    all_of,
    implies,
    negation,
)
from rhosigma.properties.proof.trust import unread
from rhosigma.properties.staleness import is_plain
from rhosigma.properties.theorems.proving.layouts import assume_layouts
from rhosigma.properties.theorems.proving.lemmas import assume_lemmas, premises
from rhosigma.properties.theorems.proving.tables import TableEncoder
from rhosigma.properties.theorems.schemas import is_list
from rhosigma.properties.theorems.sides import Sides
from rhosigma.properties.theorems.unfolding import input_types

Known = Iterator[tuple[list[Formula], Sequence[str]]]
"""Facts, and what is worth saying of them; a little more each time, so that a proof rests on no more than it needs."""
Knowledge = Callable[[TableEncoder, Sides, Observed], Known]


@dataclass(frozen=True)
class Countermodel(Proof):
    """Z3 has a model, though it knew the `hypotheses`. `integers` are what it gives some metavariables."""

    integers: tuple[tuple[str, int], ...] = ()


@unchanging()
def prove_sides(sides: Sides) -> Proof:
    try:
        return _by_its_own_rules(sides) if _is_read_whole(sides) else _prove(sides, _knowledge)
    except Untraceable as refusal:
        return Proof("unknown", str(refusal))


def _is_read_whole(sides: Sides) -> bool:
    return sides.other is sides.language and not unread(sides.language)


def _by_its_own_rules(sides: Sides) -> Proof:
    """Most equations need only the rules that they unfold, or those and the invariants. Such a proof is the quickest to
    find, and it outlives an edit to any other rule.
    """
    language = sides.language
    ledger = ledger_of(language, "equation", sides.statement, int(observed(language)))
    if ledger and (found := ledger.read()):
        (used, hypotheses), edited = found
        if edited.isdisjoint(used) and (not hypotheses or hypotheses == _statements(established(language))):
            return Proof("proved", hypotheses=hypotheses)
    proof = own = _prove(sides, _nothing, hints=False)
    if not proof.holds:
        proof = _prove(sides, _knowledge)
        if ledger and proof.holds and proof.hypotheses:
            own = _prove(sides, _invariants, hints=False)
    if ledger and proof == own and proof.status == "proved":
        ledger.write([sides.rules, proof.hypotheses])
    return proof


def _prove(sides: Sides, knowledge: Knowledge, *, hints: bool = True) -> Proof:
    """With `hints`, a model comes with integers for the search."""
    z, traces = TableEncoder(), sides.traces
    if (others := unread(sides.other) + unread(sides.language)) and not all(map(is_plain, traces)):
        return Proof(
            "unknown", f"rule {others[0].name} cannot be read, so it may keep state outside the store"
        )
    seen = observed(sides.language, sides.other, *traces)
    left, right, *conditions = ends = [ending(z, traced, seen) for traced in traces]
    given = [*_about_metavariables(z, sides), *(end.concludes() for end in conditions)]
    given += [negation(end.cut) for end in ends]
    differ = left.differs(right, None if sides.same_store else FALSE)
    if sides.language.assigns:
        z.tell_apart(left.store.named, right.store.named)
    used: list[str] = []
    for more, statements in knowledge(z, sides, seen):
        given += more
        used += statements
        proof = prove([*given, *z.all_facts()], differ)
        if proof.status != "differs":
            return settle(replace(proof, hypotheses=tuple(used)), *traces)
    both = all_of([left.concludes(), right.concludes()])
    integers = _integers(z, sides, [*given, differ], both) if hints else ()
    return Countermodel("differs", hypotheses=tuple(used), integers=integers)


def _integers(
    z: TableEncoder, sides: Sides, differ: list[Formula], both: Formula
) -> tuple[tuple[str, int], ...]:
    """From a model in which, as far as can be, `both` sides give a value and the inputs are integers."""
    values = {name: Expr("var", name) for name in sides.schemas.having("value", "integer")}
    for ask in reversed(premises(sides.traces)):
        if ask.args[1].op == "var":
            values[ask.args[1].args[0]] = Expr("result", ask)
    terms = {name: (z.exactly(z.value(x), [int]), z.int_of(z.value(x))) for name, x in values.items()}
    wishes = Wishes(z, [*differ, *z.all_facts()])
    if not wishes.possible:
        return ()
    for wish in (both, *(is_int for is_int, _ in terms.values())):
        wishes.grant(wish)
    return tuple((name, wishes.number(n)) for name, (is_int, n) in terms.items() if wishes.holds(is_int))


def unseen(sides: Sides) -> set[object]:
    """What the proof cannot look into: primitives, and judgments on anything but a term's metavariable."""
    steps = [step.expr for one in sides.traces for path in one.paths for step in path.did("ask", "call")]
    on_terms = {value_of, *(one for one in sides.language.judgments if sides.schemas.categories)}
    return {x.args[0] for x in steps if x.args[0] not in on_terms or x.args[1].op != "var"}


def _nothing(z: TableEncoder, sides: Sides, seen: Observed) -> Known:
    yield [], ()


def _invariants(z: TableEncoder, sides: Sides, seen: Observed) -> Known:
    others = established(sides.other)
    invariants = [one for one in established(sides.language) if one in others]
    yield assume(z, invariants, sides.traces), _statements(invariants)


def _statements(invariants: Sequence[type[Invariant]]) -> tuple[str, ...]:
    return tuple(one.statement for one in invariants)


def _knowledge(z: TableEncoder, sides: Sides, seen: Observed) -> Known:
    """All that is proved of the language."""
    traces = sides.traces
    shared = set(sides.language.rules) <= set(sides.other.rules)
    units = [(("schema", *input_types(sides.schemas).values(), Env), traced) for traced in traces]
    if (
        not shared
    ):  # a translation's right side runs in another language, on ρ and σ that only the left describes
        del units[1]
    known = well_formed(sides.other if shared else sides.language, *units)
    facts = [fact for unit in units for fact in known.facts(z, *unit)]
    facts += unfoldings(z, sides.other, traces, seen, but=()) if shared else []
    yield facts, [*known.hypotheses, *(assume_lemmas(z, sides.language, premises(traces)) if shared else [])]
    yield from _invariants(z, sides, seen)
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
    for name in schemas.having("value"):
        yield implies(z.exactly(term[name], [Loc]), z.exactly(z.field(term[name], "index"), [int]))
    for group in sides.distinct:
        yield from (term[a] != term[b] for a, b in combinations(group, 2))
    for part in subterms(schemas.terms[0]):
        for columns, _ in repeats(sides.language.syntax, type(part)):
            lists = [name for column in columns if (name := schemas.list_at(getattr(part, column)))]
            yield from (z.length(term[a]) == z.length(term[b]) for a, b in combinations(lists, 2))
