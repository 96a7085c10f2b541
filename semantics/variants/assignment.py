"""Misconceptions about variables that can be assigned."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.values import Expressed
from rhosigma.semantics.common.forms import Assign
from rhosigma.semantics.variants.making import Premises, instead_of, misconception, true_rule


def parameter_aliases_variable(*rules: Rule) -> Variant:
    summary = "assigning to a parameter assigns to the variable that was passed"
    return misconception("parameter-aliases-variable", summary, *rules)


def parameter_copies_variable(*rules: Rule) -> Variant:
    return misconception(
        "parameter-copies-variable", "a parameter is a copy of the variable that was passed", *rules
    )


def let_aliases_variable(*rules: Rule) -> Variant:
    summary = "a name that is bound to a variable is another name for it"
    return misconception("let-aliases-variable", summary, *rules)


def rebound(e: Assign, ρ: Env, σ0: Store) -> Premises:
    """`ρ`, with the assigned name at a new location."""
    v, σ1 = yield value_of(e.value, ρ, σ0)
    l, σ2 = σ1.allocate(v)
    return ρ.bind(e.name, l), σ2


def assignment_makes_binding(language: Language, result: Expressed, block: Rule) -> Variant:
    """An assignment gives `result`. In a `block`, it binds its name for the steps after it."""

    def assign(e: Assign, ρ: Env, σ0: Store) -> Derivation:
        """The assignment makes a new variable, which nothing after it can see."""
        _, σ1 = yield value_of(e.value, ρ, σ0)
        return result, σ1

    summary = "assignment makes a new variable for the rest of its block"
    return misconception(
        "assignment-makes-binding", summary, instead_of(true_rule(language, Assign), assign), block
    )
