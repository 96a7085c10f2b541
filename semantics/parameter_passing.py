"""Call by reference, by name and by need (EOPL, section 4.5): the caller chooses the parameter's location."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Conclusion, Derivation, apply, value_of
from rhosigma.judgments.kinds import procedure
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Value
from rhosigma.semantics.common.forms import Call, Var
from rhosigma.semantics.common.functional import apply_procedure
from rhosigma.semantics.iref import location
from rhosigma.semantics.mutable_pairs import MUTABLE_PAIRS


class Thunk(Value):
    """An operand that has not run, with the environment of its call."""

    body: Term
    env: Env


@rule(name="call", runs="operator, operand?")
def call_by_reference(e: Call, ρ: Env, σ0: Store) -> Derivation:
    """A variable passes its own location; any other operand runs, and its value gets a new one."""
    v1, σ1 = yield value_of(e.operator, ρ, σ0)
    f = procedure(v1)
    if isinstance(e.operand, Var):
        l, σ2 = location(e.operand.name, ρ, σ1)
        return apply(f, l, σ2)
    v2, σ2 = yield value_of(e.operand, ρ, σ1)
    l, σ3 = σ2.allocate(v2)
    return apply(f, l, σ3)


@rule(name="call", runs="operator")
def call_by_name(e: Call, ρ: Env, σ0: Store) -> Derivation:
    """A variable passes its own location; any other operand waits in a new one, as a thunk."""
    v, σ1 = yield value_of(e.operator, ρ, σ0)
    f = procedure(v)
    if isinstance(e.operand, Var):
        l, σ2 = location(e.operand.name, ρ, σ1)
    else:
        l, σ2 = σ1.allocate(Thunk(e.operand, ρ))
    return apply(f, l, σ2)


@rule(name="var")
def var_by_name(e: Var, ρ: Env, σ0: Store) -> Conclusion:
    """A thunk runs each time that its variable is used."""
    l, σ1 = location(e.name, ρ, σ0)
    w = σ1.read(l)
    if isinstance(w, Thunk):
        return value_of(w.body, w.env, σ1)
    return w, σ1


@rule(name="var")
def var_by_need(e: Var, ρ: Env, σ0: Store) -> Derivation:
    """A thunk runs when its variable is first used, and its value takes its place."""
    l, σ1 = location(e.name, ρ, σ0)
    w = σ1.read(l)
    if isinstance(w, Thunk):
        v, σ2 = yield value_of(w.body, w.env, σ1)
        return v, σ2.write(l, v)
    return w, σ1


CALL_BY_REFERENCE = MUTABLE_PAIRS.extend(
    "call-by-reference",
    summary="a parameter is an alias of a variable operand",
    rules=[call_by_reference, apply_procedure],
)
CALL_BY_NAME = CALL_BY_REFERENCE.extend(
    "call-by-name", summary="an operand runs at each use", rules=[call_by_name, var_by_name]
)
CALL_BY_NEED = CALL_BY_NAME.extend(
    "call-by-need", summary="an operand runs at its first use", rules=[var_by_need]
)
