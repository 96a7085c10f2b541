"""`letref` (EOPL, exercise 4.34): a second name for a location."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.features import feature
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Name, Term
from rhosigma.semantics import iref
from rhosigma.semantics.common.forms import Var
from rhosigma.semantics.features.by_reference import referred
from rhosigma.semantics.features.needs import locating
from rhosigma.semantics.letmutable import Mutable


class LetRef(Term):
    name: Name
    bound: Term
    body: Term


@rule(name="letref", runs="bound?, body")
def let_alias(e: LetRef, ρ: Env, σ0: Store) -> Derivation:
    """The name is bound as call by reference would bind a parameter."""
    l, σ1 = yield from referred(e.bound, ρ, σ0)
    return value_of(e.body, ρ.bind(e.name, l), σ1)


@rule(name="letref", runs="bound?, body")
def let_mutable_alias(e: LetRef, ρ: Env, σ0: Store) -> Derivation:
    """The name shares a mutable variable's location. The value of any other variable gets a new one."""
    if not isinstance(e.bound, Var):
        l, σ1 = yield from referred(e.bound, ρ, σ0)
    elif isinstance(denoted := ρ.lookup(e.bound.name), Mutable):
        l, σ1 = denoted.at, σ0
    else:
        l, σ1 = σ0.allocate(denoted)
    return value_of(e.body, ρ.bind(e.name, Mutable(l)), σ1)


@feature
def letref(language: Language) -> Language:
    """a second name for a location"""
    own = let_alias if locating(language) is iref.location else let_mutable_alias
    return language.extend("letref", syntax={LetRef: "letref <name> = <bound> in <body>"}, rules=[own])
