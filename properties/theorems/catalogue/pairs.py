"""Pairs as two references, and as one reference and its neighbour."""

import z3

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.tracing.paths import Expr, Trace
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.judgments.values import Loc
from rhosigma.properties.proof.encode.formulas import ending, settle
from rhosigma.properties.proof.facts.wellformed import well_formed
from rhosigma.properties.proof.observed import observed
from rhosigma.properties.proof.solver import Formula, Proof, prove
from rhosigma.properties.theorems.proving.layouts import holds_where_made, primitive_sees
from rhosigma.properties.theorems.proving.tables import Claim, TableEncoder
from rhosigma.properties.theorems.whole_programs import SameOutcomes, Step
from rhosigma.semantics import mutable_pairs
from rhosigma.semantics.mutable_pairs import NewPair, Pair
from rhosigma.semantics.variants import adjacent_cells
from rhosigma.semantics.variants.adjacent_cells import ADJACENT_CELLS, Cells


@rule(name="newpair")
def early_newpair(e: NewPair, ρ: Env, σ0: Store) -> Derivation:
    """The first cell is taken before the second operand runs, which may then take its neighbour."""
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    l, σ2 = σ1.allocate(v1)
    v2, σ3 = yield value_of(e.right, ρ, σ2)
    _, σ4 = σ3.allocate(v2)
    return Cells(l), σ4


def _as_two_references(expr: Expr) -> Expr:
    """An expression of a rule for adjacent cells, with Pair(l, l + 1) for each Cells(l)."""
    args = [_as_two_references(x) if isinstance(x, Expr) else x for x in expr.args]
    if expr.op == "new" and args[0] is Cells:
        return Expr("new", Pair, args[1], Expr("plus", args[1], Expr("const", int, 1)))
    if expr.op == "field" and args[1] == "start":
        return Expr("field", args[0], "left")
    return Expr(expr.op, *(mutable_pairs.pair if x is adjacent_cells.pair else x for x in args))


def _renamed(traced: Trace) -> Trace:
    return Trace(traced.inputs, tuple(path.mapped(_as_two_references) for path in traced.paths))


def _adjacent(z: TableEncoder, pair: Expr) -> Formula:
    left, right = (z.field(z.value(pair), half) for half in ("left", "right"))
    return z3.And(z.exactly(left, [Loc]), right == z.location(z.index(left) + 1))


def _tells_them_apart(traced: Trace) -> bool:
    """Does a rule that both representations share test for either, or make one?"""
    named = [x for path in traced.paths for e in path.expressions() for part in e.walk() for x in part.args]
    classes = [kind for x in named for kind in getattr(x, "types", [x]) if isinstance(kind, type)]
    tests = any(
        issubclass(Pair, kind) != issubclass(Cells, kind) or issubclass(kind, Pair) for kind in classes
    )
    return tests or any(primitive_sees(traced, kind) for kind in (Pair, Cells))


def _prove_in_step(language: Language) -> Proof:
    changed = {one.key: one for one in ADJACENT_CELLS.rules}
    for own in language.rules:
        if own.key not in changed and _tells_them_apart(trace(own)):
            return Proof("differs", f"rule {own.name} looks inside a pair")
    if not holds_where_made(language, Pair, lambda z, made, _: [Claim("", lambda: _adjacent(z, made))]):
        return Proof("differs", "the two halves of a pair are not always neighbours")
    for key, other in changed.items():
        traces = trace(language.by_key[key]), _renamed(trace(other))
        z = TableEncoder()
        left, right = (ending(z, traced, observed(language)) for traced in traces)
        operands = [Expr("result", step.expr) for path in traces[0].paths for step in path.did("ask")]
        given = [z3.Implies(z.has_kind(z.value(v), mutable_pairs.pair), _adjacent(z, v)) for v in operands]
        given += well_formed(language).facts(z, key, traces[0])
        given += [z3.Not(left.cut), *z.all_facts()]
        proof = settle(prove(given, left.differs(right), left.concludes()), *traces)
        if proof.status != "proved":
            return Proof("differs", proof.reason or f"the two rules for {other.name} part")
    return Proof("proved", hypotheses=("the second location of every pair is the neighbour of its first",))


_ALIKE = SameOutcomes(
    "pair-representations-agree",
    "No program can tell pairs as two references from pairs as adjacent cells.",
    lambda language: language.with_variant(ADJACENT_CELLS),
    prove=None,
    favour=ADJACENT_CELLS.rules,
)

PAIRS = (
    Step(
        "pair-representations-agree-step",
        "Each rule for adjacent cells does what the rule for two references does, with l in place of (l, l + 1).",
        _prove_in_step,
        _ALIKE,
    ),
    _ALIKE,
    SameOutcomes(
        "first-cell-can-be-allocated-early",
        "With adjacent cells, newpair may allocate its first cell before its second operand runs.",
        lambda language: language.with_variant(ADJACENT_CELLS).extend(
            f"{language.name} with adjacent cells, the first allocated early", rules=[early_newpair]
        ),
        known_false=True,
        favour=[early_newpair],
    ),
)
