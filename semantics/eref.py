"""EXPLICIT-REFS (EOPL, section 4.2): a reference is a value, and the program says when to make one."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.kinds import reference
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.semantics.letrec import LETREC


class NewRef(Term):
    operand: Term


class DeRef(Term):
    operand: Term


class SetRef(Term):
    target: Term
    value: Term


@rule
def newref(e: NewRef, ρ: Env, σ0: Store) -> Derivation:
    """The location is chosen after the operand has run."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    l, σ2 = σ1.allocate(v)
    return l, σ2


@rule
def deref(e: DeRef, ρ: Env, σ0: Store) -> Derivation:
    """The location is read in the store that the operand leaves."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return σ1.read(reference(v)), σ1


@rule
def setref(e: SetRef, ρ: Env, σ0: Store) -> Derivation:
    """The write comes after both operands; the 23 means nothing."""
    v1, σ1 = yield value_of(e.target, ρ, σ0)
    l = reference(v1)
    v2, σ2 = yield value_of(e.value, ρ, σ1)
    return 23, σ2.write(l, v2)


EREF = LETREC.extend(
    "eref",
    summary="explicit references",
    syntax={NewRef: "newref(<operand>)", DeRef: "deref(<operand>)", SetRef: "setref(<target>, <value>)"},
    rules=[newref, deref, setref],
)
