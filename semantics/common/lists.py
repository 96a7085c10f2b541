"""Any number of operands. Each list judgment takes one item at a time, so its proof covers every length."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Conclusion, Derivation, Judgment, value_of, values_of
from rhosigma.judgments.nodes import EMPTY, Cons, Empty
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.semantics.common.forms import Begin

last_of = Judgment("last-of")
"""A list of one expression or more, in ρ; it gives the value of the last."""


@rule(of=values_of)
def no_operands(es: Empty, ρ: Env, σ: Store) -> Conclusion:
    """No operands give no values."""
    return EMPTY, σ


@rule(of=values_of)
def operands(es: Cons[Term], ρ: Env, σ0: Store) -> Derivation:
    """The first operand runs, and the rest run in the store that it leaves."""
    v, σ1 = yield value_of(es.first, ρ, σ0)
    vs, σ2 = yield values_of(es.rest, ρ, σ1)
    return Cons(v, vs), σ2


@rule(sequential=True)
def begin(e: Begin, ρ: Env, σ: Store) -> Conclusion:
    """A block gives the value of its last step."""
    return last_of(e.steps, ρ, σ)


@rule(of=last_of, sequential=True)
def steps(es: Cons[Term], ρ: Env, σ0: Store) -> Derivation:
    """Every step but the last runs only for the store that it leaves."""
    if not es.rest:
        return value_of(es.first, ρ, σ0)
    _, σ1 = yield value_of(es.first, ρ, σ0)
    return last_of(es.rest, ρ, σ1)
