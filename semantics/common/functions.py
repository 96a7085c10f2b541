"""Functions of any number of parameters, and the `let` that is sugar for calling one."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import Conclusion, value_of
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Name, Term
from rhosigma.judgments.values import Expressed, Value


class Closure(Value):
    noun = "function"
    params: Seq[Name]
    body: Term
    env: Env


class Lambda(Term):
    params: Seq[Name]
    body: Term


class App(Term):
    operator: Term
    operands: Seq[Term]


class LetAll(Term):
    names: Seq[Name]
    bounds: Seq[Term]
    body: Term


def check_arity(expected: int, vs: Seq[Expressed]) -> None:
    if len(vs) != expected:
        raise ProgramError("arity", expected=expected, found=len(vs))


@rule(runs="")
def lambda_(e: Lambda, ρ: Env, σ: Store) -> Conclusion:
    """A function keeps the environment in which it is made, but not the store."""
    return Closure(e.params, e.body, ρ), σ


@rule(name="let")
def let_all(e: LetAll, ρ: Env, σ: Store) -> Conclusion:
    """Binding names is calling a function of them, so no right side sees any of the names."""
    return value_of(App(Lambda(e.names, e.body), e.bounds), ρ, σ)
