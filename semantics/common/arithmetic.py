"""Arithmetic forms. Both operands run before either is checked."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.kinds import number
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.semantics.common.racket import minus, plus, times


class Add(Term):
    left: Term
    right: Term


class Sub(Term):
    left: Term
    right: Term


class Mul(Term):
    left: Term
    right: Term


@rule
def add(e: Add, ρ: Env, σ0: Store) -> Derivation:
    """The right operand runs in the store that the left one leaves, and the two are added."""
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    return plus(number(v1, op="+"), number(v2, op="+")), σ2


@rule
def sub(e: Sub, ρ: Env, σ0: Store) -> Derivation:
    """The right operand runs in the store that the left one leaves, and is subtracted from it."""
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    return minus(number(v1, op="-"), number(v2, op="-")), σ2


@rule
def mul(e: Mul, ρ: Env, σ0: Store) -> Derivation:
    """The right operand runs in the store that the left one leaves, and the two are multiplied."""
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    return times(number(v1, op="*"), number(v2, op="*")), σ2
