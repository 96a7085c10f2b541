"""`arithmetic`: more operators on integers. Both operands run before either is checked."""

from collections.abc import Generator
from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.features import feature
from rhosigma.judgments.judgment import Answer, Derivation, Premise, value_of
from rhosigma.judgments.kinds import boolean, integer
from rhosigma.judgments.language import Language
from rhosigma.judgments.primitives import primitive
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.semantics.features.needs import require_eopl


class Plus(Term):
    left: Term
    right: Term


class Times(Term):
    left: Term
    right: Term


class Quotient(Term):
    left: Term
    right: Term


class Minus(Term):
    operand: Term


class IsEqual(Term):
    left: Term
    right: Term


class IsGreater(Term):
    left: Term
    right: Term


class IsLess(Term):
    left: Term
    right: Term


class Not(Term):
    operand: Term


def integers(e: Any, ρ: Env, σ0: Store) -> Generator[Premise, Answer, tuple[int, int, Store]]:
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    return integer(v1), integer(v2), σ2


@rule
def plus(e: Plus, ρ: Env, σ0: Store) -> Derivation:
    """The operands are added."""
    m, n, σ2 = yield from integers(e, ρ, σ0)
    return m + n, σ2


@rule
def times(e: Times, ρ: Env, σ0: Store) -> Derivation:
    """The operands are multiplied."""
    m, n, σ2 = yield from integers(e, ρ, σ0)
    return m * n, σ2


@primitive(notation="quotient({0}, {1})", errors=("division-by-zero",))
def toward_zero(m: int, n: int) -> int:
    if n == 0:
        raise ProgramError("division-by-zero")
    return m // n if (m < 0) == (n < 0) else -(-m // n)


@rule
def quotient(e: Quotient, ρ: Env, σ0: Store) -> Derivation:
    """The quotient is rounded toward zero."""
    m, n, σ2 = yield from integers(e, ρ, σ0)
    return toward_zero(m, n), σ2


@rule
def minus(e: Minus, ρ: Env, σ0: Store) -> Derivation:
    """The operand is negated."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return -integer(v), σ1


@rule(name="equal?")
def is_equal(e: IsEqual, ρ: Env, σ0: Store) -> Derivation:
    """It holds if the two integers are the same."""
    m, n, σ2 = yield from integers(e, ρ, σ0)
    return m == n, σ2


@rule(name="greater?")
def is_greater(e: IsGreater, ρ: Env, σ0: Store) -> Derivation:
    """It holds if the left integer is the greater."""
    m, n, σ2 = yield from integers(e, ρ, σ0)
    return m > n, σ2


@rule(name="less?")
def is_less(e: IsLess, ρ: Env, σ0: Store) -> Derivation:
    """It holds if the left integer is the less."""
    m, n, σ2 = yield from integers(e, ρ, σ0)
    return m < n, σ2


@rule
def not_(e: Not, ρ: Env, σ0: Store) -> Derivation:
    """It holds if its operand, a boolean, does not."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return not boolean(v), σ1


@feature
def arithmetic(language: Language) -> Language:
    """more operators on integers"""
    require_eopl(language)
    return language.extend(
        "arithmetic",
        syntax={
            Plus: "+(<left>, <right>)",
            Times: "*(<left>, <right>)",
            Quotient: "/(<left>, <right>)",
            Minus: "minus(<operand>)",
            IsEqual: "equal?(<left>, <right>)",
            IsGreater: "greater?(<left>, <right>)",
            IsLess: "less?(<left>, <right>)",
            Not: "not(<operand>)",
        },
        rules=[plus, times, quotient, minus, is_equal, is_greater, is_less, not_],
    )
