"""Call by value-result (EOPL, exercise 4.37): a variable is copied in, and copied back at the return."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Derivation, apply, value_of
from rhosigma.judgments.kinds import procedure
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.semantics.common.forms import Call, Var
from rhosigma.semantics.common.functional import apply_procedure
from rhosigma.semantics.iref import location
from rhosigma.semantics.mutable_pairs import MUTABLE_PAIRS


@rule
def call(e: Call, ρ: Env, σ0: Store) -> Derivation:
    """The parameter is a copy. When the procedure returns, a variable operand gets the parameter's last value."""
    v1, σ1 = yield value_of(e.operator, ρ, σ0)
    f = procedure(v1)
    v2, σ2 = yield value_of(e.operand, ρ, σ1)
    l, σ3 = σ2.allocate(v2)
    if not isinstance(e.operand, Var):
        return apply(f, l, σ3)
    v3, σ4 = yield apply(f, l, σ3)
    home, σ5 = location(e.operand.name, ρ, σ4)
    return v3, σ5.write(home, σ5.read(l))


CALL_BY_VALUE_RESULT = MUTABLE_PAIRS.extend(
    "call-by-value-result", summary="a variable operand is copied in and out", rules=[call, apply_procedure]
)
