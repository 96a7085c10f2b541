"""Equations that only restate a definition say so, in any language."""

import pytest

from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.kinds import integer
from rhosigma.judgments.rules import rule
from rhosigma.judgments.terms import Term
from rhosigma.properties.theorems.catalogue import theorem_named
from rhosigma.properties.theorems.equation import Equation
from rhosigma.semantics.catalogue import builtin
from rhosigma.semantics.common.forms import Call, Const, Let, Proc
from rhosigma.semantics.letrec import Diff

NOTE = "only restates a definition"


class Neg(Term):
    operand: Term


class Plus(Term):
    left: Term
    right: Term


class Minus(Term):
    operand: Term


@rule
def neg(e: Neg, ρ, σ0):
    v, σ1 = yield value_of(Diff(Const(0), e.operand), ρ, σ0)
    return v, σ1


@rule
def plus(e: Plus, ρ, σ):
    return value_of(Diff(e.left, Neg(e.right)), ρ, σ)


@rule
def minus(e: Minus, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return 0 - integer(v), σ1


@rule
def let(e: Let, ρ, σ):
    return value_of(Call(Proc(e.name, e.body), e.bound), ρ, σ)


SUGARED = builtin("eref").extend(
    "sugared",
    syntax={
        Neg: ["neg(<operand>)", "negate(<operand>)"],
        Plus: "+(<left>, <right>)",
        Minus: "minus(<operand>)",
    },
    rules=[neg, plus, minus, let],
)


@pytest.mark.parametrize(
    ("left", "right", "reason"),
    [
        ("neg(E)", "-(0, E)", "the sugar of rule neg makes"),
        ("-(0, E)", "neg(E)", "the sugar of rule neg makes"),
        ("+(E1, E2)", "-(E1, -(0, E2))", "the sugar of rules plus and neg makes"),
        ("let X = neg(E1) in E2", "let X = -(0, E1) in E2", "the sugar of rule neg makes"),
        ("neg(E)", "negate(E)", "read as the same term"),
        ("minus(E)", "-(0, E)", None),
        ("neg(neg(N))", "N", None),
    ],
)
def test_an_equation_of_a_user(left, right, reason):
    result = Equation("mine", "It holds.", left, right).check(SUGARED)
    assert result.verdict == "proved"
    assert (NOTE in result.detail and reason in result.detail) if reason else NOTE not in result.detail


@pytest.mark.parametrize(("language", "is_sugar"), [(SUGARED, True), (builtin("eref"), False)])
def test_the_note_on_an_inherited_theorem_follows_the_rules(language, is_sugar):
    assert (NOTE in theorem_named(language, "let-is-a-call").check(language).detail) == is_sugar
