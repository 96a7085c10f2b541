"""`refs` (EOPL, exercise 4.35): explicit references beside implicit ones."""

from functools import cache

from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.features import feature
from rhosigma.judgments.judgment import Conclusion, Derivation, value_of
from rhosigma.judgments.kinds import reference
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule, rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Name, Term
from rhosigma.semantics import iref
from rhosigma.semantics.common.forms import Var
from rhosigma.semantics.eref import DeRef, NewRef, SetRef, deref, newref, setref
from rhosigma.semantics.features.needs import Locating, locating


class Ref(Term):
    name: Name


@cache
def ref_rule(location: Locating) -> Rule:
    @rule
    def ref(e: Ref, ρ: Env, σ: Store) -> Conclusion:
        """A variable's location becomes a value."""
        return location(e.name, ρ, σ)

    return ref


@rule(name="deref")
def deref_as_a_variable(e: DeRef, ρ: Env, σ0: Store) -> Derivation:
    """A cell is read as a variable at its location would be, so a thunk in it runs."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return value_of(Var(Name("cell")), EMPTY_ENV.bind("cell", reference(v)), σ1)


@feature
def refs(language: Language) -> Language:
    """explicit references beside implicit ones"""
    location = locating(language)
    plain = location is not iref.location or language.by_key[value_of, Var].function is iref.var.function
    return language.extend(
        "refs",
        syntax={
            Ref: "ref <name>",
            NewRef: "newref(<operand>)",
            DeRef: "deref(<operand>)",
            SetRef: "setref(<target>, <value>)",
        },
        rules=[ref_rule(location), newref, deref if plain else deref_as_a_variable, setref],
    )
