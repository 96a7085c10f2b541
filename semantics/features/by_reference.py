"""Passing by reference, as `multi`, `letref` and `arrays` share it."""

from collections.abc import Generator

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Answer, Derivation, Premise, apply, value_of
from rhosigma.judgments.kinds import procedure
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Loc
from rhosigma.semantics import iref
from rhosigma.semantics.arrays import ArrayRef, location_of
from rhosigma.semantics.common.forms import Call, Var


def referred(e: Term, ρ: Env, σ0: Store) -> Generator[Premise, Answer, tuple[Loc, Store]]:
    """A variable or an element gives its own location; any other operand runs, and its value gets a new one."""
    if isinstance(e, Var):
        return iref.location(e.name, ρ, σ0)
    if isinstance(e, ArrayRef):
        return (yield location_of(e, ρ, σ0))
    v, σ1 = yield value_of(e, ρ, σ0)
    return σ1.allocate(v)


@rule(name="call", runs="operator, operand?")
def call(e: Call, ρ: Env, σ0: Store) -> Derivation:
    """A variable or an element passes its own location; any other operand's value gets a new one."""
    v, σ1 = yield value_of(e.operator, ρ, σ0)
    f = procedure(v)
    l, σ2 = yield from referred(e.operand, ρ, σ1)
    return apply(f, l, σ2)
