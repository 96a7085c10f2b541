"""MUTABLE-PAIRS (EOPL, section 4.4): a pair is two references."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Loc, Value
from rhosigma.semantics.iref import IREF


class Pair(Value):
    left: Loc
    right: Loc


pair = Kind(Pair, error="not-a-pair")


class NewPair(Term):
    left: Term
    right: Term


class Left(Term):
    pair: Term


class Right(Term):
    pair: Term


class SetLeft(Term):
    pair: Term
    value: Term


class SetRight(Term):
    pair: Term
    value: Term


@rule
def newpair(e: NewPair, ρ: Env, σ0: Store) -> Derivation:
    """Both operands run, and then each value gets a location."""
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    l1, σ3 = σ2.allocate(v1)
    l2, σ4 = σ3.allocate(v2)
    return Pair(l1, l2), σ4


@rule
def left(e: Left, ρ: Env, σ0: Store) -> Derivation:
    """The left half is read from the store."""
    p, σ1 = yield value_of(e.pair, ρ, σ0)
    return σ1.read(pair(p).left), σ1


@rule
def right(e: Right, ρ: Env, σ0: Store) -> Derivation:
    """The right half is read from the store."""
    p, σ1 = yield value_of(e.pair, ρ, σ0)
    return σ1.read(pair(p).right), σ1


@rule
def setleft(e: SetLeft, ρ: Env, σ0: Store) -> Derivation:
    """The left half is written after both operands; the 82 means nothing."""
    p, σ1 = yield value_of(e.pair, ρ, σ0)
    v, σ2 = yield value_of(e.value, ρ, σ1)
    return 82, σ2.write(pair(p).left, v)


@rule
def setright(e: SetRight, ρ: Env, σ0: Store) -> Derivation:
    """The right half is written after both operands; the 83 means nothing."""
    p, σ1 = yield value_of(e.pair, ρ, σ0)
    v, σ2 = yield value_of(e.value, ρ, σ1)
    return 83, σ2.write(pair(p).right, v)


MUTABLE_PAIRS = IREF.extend(
    "mutable-pairs",
    summary="pairs as two references",
    syntax={
        NewPair: "newpair(<left>, <right>)",
        Left: "left(<pair>)",
        Right: "right(<pair>)",
        SetLeft: ["setleft <pair> = <value>", "setleft(<pair>, <value>)"],
        SetRight: ["setright <pair> = <value>", "setright(<pair>, <value>)"],
    },
    rules=[newpair, left, right, setleft, setright],
)
