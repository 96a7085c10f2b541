"""Pairs as two references, and as one reference and its neighbour."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.values import Loc
from rhosigma.properties.theorems.simulation.step import Step
from rhosigma.properties.theorems.simulation.theorem import Simulation
from rhosigma.properties.theorems.whole_programs import SameOutcomes
from rhosigma.semantics.mutable_pairs import NewPair, Pair
from rhosigma.semantics.variants.adjacent_cells import ADJACENT_CELLS, Cells


@rule(name="newpair")
def early_newpair(e: NewPair, ρ: Env, σ0: Store) -> Derivation:
    """The first cell is taken before the second operand runs, which may then take its neighbour."""
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    l, σ2 = σ1.allocate(v1)
    v2, σ3 = yield value_of(e.right, ρ, σ2)
    _, σ4 = σ3.allocate(v2)
    return Cells(l), σ4


def _halves(p: Pair, c: Cells) -> list[tuple[Loc, Loc]]:
    """A pair's left half is at the one location, and its right half is next to it."""
    return [(p.left, c.start), (p.right, c.start.plus(1))]


_ALIKE = Simulation(
    "pair-representations-agree",
    "No program can tell pairs as two references from pairs as adjacent cells.",
    ADJACENT_CELLS,
    values=[_halves],
)

PAIRS = (
    Step(
        "pair-representations-agree-step",
        "Each rule for adjacent cells does what the rule for two references does, with l in place of (l, l + 1).",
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
