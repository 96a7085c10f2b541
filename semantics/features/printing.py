"""`print`: output is part of σ."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.features import feature
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.semantics.features.needs import require_eopl


class Print(Term):
    operand: Term


@rule(name="print")
def print_line(e: Print, ρ: Env, σ0: Store) -> Derivation:
    """The value is added to the output; the 1 means nothing."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return 1, σ1.emit(v)


@feature
def print_(language: Language) -> Language:
    """output"""
    require_eopl(language)
    return language.extend("print", syntax={Print: "print(<operand>)"}, rules=[print_line])
