"""A pair as one reference and its neighbour (EOPL, section 4.4.2)."""

from typing import ClassVar

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.language import Variant
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.values import Block
from rhosigma.semantics.mutable_pairs import Left, NewPair, Right, SetLeft, SetRight


class Cells(Block):
    noun = "pair"
    length: ClassVar[int] = 2


pair = Kind(Cells, error="not-a-pair")


@rule
def newpair(e: NewPair, ρ: Env, σ0: Store) -> Derivation:
    """Nothing runs between the two allocations, so the second location is the first one's neighbour."""
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    l, σ3 = σ2.allocate(v1)
    _, σ4 = σ3.allocate(v2)
    return Cells(l), σ4


@rule
def left(e: Left, ρ: Env, σ0: Store) -> Derivation:
    """The left half is at the pair's location."""
    p, σ1 = yield value_of(e.pair, ρ, σ0)
    return σ1.read(pair(p).start), σ1


@rule
def right(e: Right, ρ: Env, σ0: Store) -> Derivation:
    """The right half is one cell further on."""
    p, σ1 = yield value_of(e.pair, ρ, σ0)
    return σ1.read(pair(p).start.plus(1)), σ1


@rule
def setleft(e: SetLeft, ρ: Env, σ0: Store) -> Derivation:
    """The pair's location is written after both operands."""
    p, σ1 = yield value_of(e.pair, ρ, σ0)
    v, σ2 = yield value_of(e.value, ρ, σ1)
    return 82, σ2.write(pair(p).start, v)


@rule
def setright(e: SetRight, ρ: Env, σ0: Store) -> Derivation:
    """The cell after the pair's location is written after both operands."""
    p, σ1 = yield value_of(e.pair, ρ, σ0)
    v, σ2 = yield value_of(e.value, ρ, σ1)
    return 83, σ2.write(pair(p).start.plus(1), v)


ADJACENT_CELLS = Variant(
    "adjacent-cells", "a pair is one reference and its neighbour", (newpair, left, right, setleft, setright)
)
