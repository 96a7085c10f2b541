"""Constants, `if`, variables that name values, and procedures of one parameter."""

from rhosigma.judgments.environment import Env, Procedure
from rhosigma.judgments.judgment import Conclusion, Derivation, apply, value_of
from rhosigma.judgments.kinds import boolean, procedure
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.values import Expressed
from rhosigma.semantics.common.forms import Call, Const, If, Let, Proc, Var


@rule
def const(e: Const, ρ: Env, σ: Store) -> Conclusion:
    """A constant is its own value."""
    return e.value, σ


@rule
def var(e: Var, ρ: Env, σ: Store) -> Conclusion:
    """A variable's value is in the environment."""
    return ρ.lookup(e.name), σ


@rule(runs="test, yes | no")
def if_(e: If, ρ: Env, σ0: Store) -> Derivation:
    """One branch runs, in the store that the test leaves."""
    v, σ1 = yield value_of(e.test, ρ, σ0)
    if boolean(v):
        return value_of(e.yes, ρ, σ1)
    return value_of(e.no, ρ, σ1)


@rule
def let(e: Let, ρ: Env, σ0: Store) -> Derivation:
    """The body runs with the name bound to the value."""
    v, σ1 = yield value_of(e.bound, ρ, σ0)
    return value_of(e.body, ρ.bind(e.name, v), σ1)


@rule(runs="")
def proc(e: Proc, ρ: Env, σ: Store) -> Conclusion:
    """A procedure keeps the environment in which it is made, but not the store."""
    return Procedure(e.param, e.body, ρ), σ


@rule
def call(e: Call, ρ: Env, σ0: Store) -> Derivation:
    """The operator runs, then the operand, then the procedure."""
    v1, σ1 = yield value_of(e.operator, ρ, σ0)
    f = procedure(v1)
    v2, σ2 = yield value_of(e.operand, ρ, σ1)
    return apply(f, v2, σ2)


@rule(of=apply)
def apply_procedure(f: Procedure, v: Expressed, σ: Store) -> Conclusion:
    """The body runs in the procedure's own environment and the caller's store."""
    return value_of(f.body, f.env.bind(f.param, v), σ)
