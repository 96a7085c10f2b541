"""LETREC with `letmutable` (EOPL, exercise 4.20): only a variable that asks for a location has one."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import Conclusion, Derivation, value_of
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Name, Term
from rhosigma.judgments.values import Loc, Value
from rhosigma.semantics.common.forms import Assign, Var
from rhosigma.semantics.letrec import LETREC


class Mutable(Value):
    """What a mutable variable denotes. It is no reference, which a program might bind as a value."""

    noun = "variable"
    at: Loc


class LetMutable(Term):
    name: Name
    bound: Term
    body: Term


def location(name: Name, ρ: Env, σ: Store) -> tuple[Loc, Store]:
    denoted = ρ.lookup(name)
    if not isinstance(denoted, Mutable):
        raise ProgramError("immutable-variable", "{name} is not mutable", name=name)
    return denoted.at, σ


@rule
def var(e: Var, ρ: Env, σ: Store) -> Conclusion:
    """A mutable variable's value is in the store, and any other's in the environment."""
    denoted = ρ.lookup(e.name)
    return (σ.read(denoted.at) if isinstance(denoted, Mutable) else denoted), σ


@rule
def letmutable(e: LetMutable, ρ: Env, σ0: Store) -> Derivation:
    """The name is bound to a new location that holds the value."""
    v, σ1 = yield value_of(e.bound, ρ, σ0)
    l, σ2 = σ1.allocate(v)
    return value_of(e.body, ρ.bind(e.name, Mutable(l)), σ2)


@rule
def set_(e: Assign, ρ: Env, σ0: Store) -> Derivation:
    """Only a mutable variable can be assigned; the 27 means nothing."""
    l, σ1 = location(e.name, ρ, σ0)
    v, σ2 = yield value_of(e.value, ρ, σ1)
    return 27, σ2.write(l, v)


LETMUTABLE = LETREC.extend(
    "letmutable",
    summary="only some variables can be assigned",
    syntax={LetMutable: "letmutable <name> = <bound> in <body>", Assign: "set <name> = <value>"},
    rules=[var, letmutable, set_],
)
