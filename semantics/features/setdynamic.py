"""`setdynamic` (EOPL, exercise 4.21): an assignment that lasts while a body runs."""

from functools import cache

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import Abrupt
from rhosigma.judgments.features import feature
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule, rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Name, Term
from rhosigma.semantics.features.needs import Locating, locating


class SetDynamic(Term):
    name: Name
    value: Term
    body: Term


@cache
def setdynamic_rule(location: Locating) -> Rule:
    @rule(sequential=True)
    def setdynamic(e: SetDynamic, ρ: Env, σ0: Store) -> Derivation:
        """The old value is read after the first operand, and put back however the body is left."""
        l, σ1 = location(e.name, ρ, σ0)
        v1, σ2 = yield value_of(e.value, ρ, σ1)
        old = σ2.read(l)
        try:
            v2, σ3 = yield value_of(e.body, ρ, σ2.write(l, v1))
        except Abrupt as left:
            raise left.at(left.store.write(l, old)) from None
        return v2, σ3.write(l, old)

    return setdynamic


@feature
def setdynamic(language: Language) -> Language:
    """assignment for the duration of a body"""
    return language.extend(
        "setdynamic",
        syntax={SetDynamic: "setdynamic <name> = <value> during <body>"},
        rules=[setdynamic_rule(locating(language))],
    )
