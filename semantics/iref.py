"""IMPLICIT-REFS (EOPL, section 4.3): every variable names a location, and `set` writes to it."""

from rhosigma.judgments.environment import Env, Procedure
from rhosigma.judgments.judgment import Conclusion, Derivation, apply, value_of
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store, new_store
from rhosigma.judgments.terms import Name
from rhosigma.judgments.values import Expressed, Loc
from rhosigma.semantics.common.forms import Assign, Let, Var
from rhosigma.semantics.letrec import INITIAL, LETREC


def location(name: Name, ρ: Env, σ: Store) -> tuple[Loc, Store]:
    """Where a variable is. Each look-up of a `letrec` name allocates, as in the book."""
    denoted = ρ.lookup(name)
    if isinstance(denoted, Procedure):
        return σ.allocate(denoted)
    return denoted, σ


@rule
def var(e: Var, ρ: Env, σ0: Store) -> Conclusion:
    """The environment gives the location, and the store gives the value."""
    l, σ1 = location(e.name, ρ, σ0)
    return σ1.read(l), σ1


@rule
def let(e: Let, ρ: Env, σ0: Store) -> Derivation:
    """The name is bound to a new location that holds the value."""
    v, σ1 = yield value_of(e.bound, ρ, σ0)
    l, σ2 = σ1.allocate(v)
    return value_of(e.body, ρ.bind(e.name, l), σ2)


@rule(of=apply)
def apply_procedure(f: Procedure, v: Expressed, σ0: Store) -> Conclusion:
    """The parameter is a new location that holds a copy of the argument."""
    l, σ1 = σ0.allocate(v)
    return value_of(f.body, f.env.bind(f.param, l), σ1)


@rule
def set_(e: Assign, ρ: Env, σ0: Store) -> Derivation:
    """Assignment changes the store and never the environment; the 27 means nothing."""
    l, σ1 = location(e.name, ρ, σ0)
    v, σ2 = yield value_of(e.value, ρ, σ1)
    return 27, σ2.write(l, v)


IREF = LETREC.extend(
    "iref",
    summary="implicit references and assignment",
    syntax={Assign: "set <name> = <value>"},
    rules=[var, let, apply_procedure, set_],
    env=Env({name: Loc(index) for index, name in enumerate(INITIAL)}),
    store=new_store(INITIAL.values()),
)
