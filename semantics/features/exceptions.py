"""`exceptions`: two new rules, and no change to any other. What is raised carries σ."""

from functools import cache

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import Abrupt
from rhosigma.judgments.features import feature
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule, rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Name, Term
from rhosigma.semantics.features.needs import Binding, binding_of


class Thrown(Abrupt):
    """What `raise` raises."""


class Try(Term):
    body: Term
    name: Name
    handler: Term


class Raise(Term):
    operand: Term


@rule
def raise_(e: Raise, ρ: Env, σ0: Store) -> Derivation:
    """The value is raised with the store that its operand leaves."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    raise Thrown(v, σ1)


@cache
def try_rule(binding: Binding) -> Rule:
    @rule(runs="body, handler?", sequential=True)
    def try_(e: Try, ρ: Env, σ0: Store) -> Derivation:
        """The handler runs outside the `try`, in the store that came with what was raised."""
        try:
            return (yield value_of(e.body, ρ, σ0))
        except Thrown as thrown:
            d, σ2 = binding.denote(thrown.value, thrown.store)
            return value_of(e.handler, ρ.bind(e.name, d), σ2)

    return try_


@feature
def exceptions(language: Language) -> Language:
    """raising and catching"""
    return language.extend(
        "exceptions",
        syntax={Try: "try <body> catch (<name>) <handler>", Raise: "raise <operand>"},
        rules=[try_rule(binding_of(language)), raise_],
    )
