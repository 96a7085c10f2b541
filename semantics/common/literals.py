"""The literals of the S-expression languages."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Conclusion
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Number


class Num(Term):
    value: Number


class Str(Term):
    value: str


class Bool(Term):
    value: bool


@rule
def num(e: Num, ρ: Env, σ: Store) -> Conclusion:
    """A number is its own value."""
    return e.value, σ


@rule
def str_(e: Str, ρ: Env, σ: Store) -> Conclusion:
    """A string is its own value."""
    return e.value, σ


@rule
def bool_(e: Bool, ρ: Env, σ: Store) -> Conclusion:
    """A boolean is its own value."""
    return e.value, σ
