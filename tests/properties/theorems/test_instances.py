"""An inherited equation is tried on variables and literals, since a replaced rule may treat those apart."""

import pytest

from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.kinds import integer, reference
from rhosigma.judgments.outcome import run
from rhosigma.judgments.rules import rule
from rhosigma.properties.theorems.catalogue import theorem_named
from rhosigma.properties.theorems.equation import Equation
from rhosigma.properties.theorems.instances import Instances
from rhosigma.semantics.catalogue import builtin
from rhosigma.semantics.common.forms import Const, Var
from rhosigma.semantics.eref import NewRef, SetRef
from rhosigma.semantics.letrec import Diff

EREF, IREF = builtin("eref"), builtin("iref")


def newref_that_forgets(form):
    @rule
    def newref(e: NewRef, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return σ1.allocate(7 if isinstance(e.operand, form) else v)

    return newref


def diff_that_adds_one(form):
    @rule
    def diff(e: Diff, ρ, σ0):
        v1, σ1 = yield value_of(e.left, ρ, σ0)
        v2, σ2 = yield value_of(e.right, ρ, σ1)
        return integer(v1) - integer(v2) + (1 if isinstance(e.left, form) else 0), σ2

    return diff


@rule
def setref(e: SetRef, ρ, σ0):
    v1, σ1 = yield value_of(e.target, ρ, σ0)
    l = reference(v1)
    if isinstance(e.value, Const):
        return 23, σ1.write(l, e.value.value)
    v2, σ2 = yield value_of(e.value, ρ, σ1)
    return 23, σ2.write(l, v2)


@pytest.mark.parametrize("form", [Var, Const])
@pytest.mark.parametrize(
    ("wrong", "left", "right", "same_store"),
    [
        (newref_that_forgets, "deref(newref(V))", "V", False),
        (newref_that_forgets, "newref(V)", "newref(begin V end)", True),  # only the stores differ
        (diff_that_adds_one, "-(N, 0)", "N", True),
    ],
)
def test_a_wrong_fast_path_is_refuted(wrong, left, right, same_store, form):
    language = EREF.extend("mine", rules=[wrong(form)])
    result = Equation("mine", "It holds.", left, right, same_store=same_store, home=EREF).check(language)
    assert result.verdict == "refuted"
    assert run(language, result.witness.program) == result.witness.actual != result.witness.expected


def test_a_right_fast_path_passes(shorten_search):
    shorten_search()
    language = EREF.extend("mine", rules=[setref])
    assert theorem_named(language, "reference-can-be-written").check(language).ok


@pytest.mark.parametrize(
    ("left", "right", "program"),
    [
        ("let X = 1 in V", "V", "let a = 2 in let a = 1 in a"),
        ("begin E; V end", "let kept = V in begin E; kept end", "let a = 2 in begin set a = 3; a end"),
    ],
)
def test_a_variable_that_is_hidden_or_assigned_stands_for_no_value(left, right, program):
    language = IREF.extend("mine", rules=[diff_that_adds_one(Var)])
    theorem = Equation("mine", "It holds.", left, right, same_store=False, home=IREF)
    assert Instances(theorem._sides(language), theorem._sides(IREF)).holds(IREF.parse(program)) is True
