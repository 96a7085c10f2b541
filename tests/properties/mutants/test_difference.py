from dataclasses import replace

import pytest

from rhosigma.input.loading import language
from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.kinds import integer
from rhosigma.judgments.rules import rule
from rhosigma.judgments.terms import Term
from rhosigma.properties.mutants.difference import find_difference
from rhosigma.properties.mutants.sameness import prove_same
from rhosigma.semantics.letrec import Diff, IsZero

EREF = language("eref")
SEEN = []


@rule
def negated(e: Diff, ρ, σ0):
    a, σ1 = yield value_of(e.left, ρ, σ0)
    b, σ2 = yield value_of(e.right, ρ, σ1)
    return -(-integer(a) + integer(b)), σ2


@rule
def remembering(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    SEEN.append(v)
    return integer(v) == 0, σ1


def test_a_harmless_rewrite_is_proved():
    assert find_difference(EREF, EREF.with_rules(negated), likely_same=True).verdict == "proved"


@pytest.mark.parametrize(
    ("first", "second", "reason"),
    [
        (EREF, replace(EREF, env=Env({"i": 1, "v": 5, "x": 11})), "start in different states"),
        (EREF, replace(EREF, wording=replace(EREF.wording, true="yes")), "print values differently"),
        (EREF, EREF.extend("eref", syntax={Diff: "-(<right>, <left>)"}), "syntaxes are not the same"),
        (EREF, language("iref"), "a rule that the other lacks"),
        (EREF, EREF.with_rules(remembering, negated), "state"),
        (EREF, language("eref", "diff.stale-right-s0"), "rule diff"),
    ],
)
def test_equal_rules_are_not_enough_for_a_proof(first, second, reason):
    proof = prove_same(first, second)
    assert proof.status != "proved" and reason in proof.reason


@pytest.mark.parametrize(
    ("first", "second", "program"),
    [
        (language("mutable-pairs"), language("call-by-reference"), "begin (proc (a) set a = 0 x); x end"),
        (EREF, replace(EREF, env=Env({"i": 1, "v": 5, "x": 11})), "x"),
        (EREF, EREF.extend("eref", syntax={Diff: "-(<right>, <left>)"}), "-(0, 1)"),
    ],
)
def test_a_difference_has_a_witness(first, second, program):
    found = find_difference(first, second)
    assert (found.verdict, found.witness.program) == ("refuted", program)


def test_languages_are_compared_by_their_text_not_by_their_classes():
    class Minus(Term):
        a: Term
        b: Term

    @rule
    def minus(e: Minus, ρ, σ0):
        b, σ1 = yield value_of(e.b, ρ, σ0)
        a, σ2 = yield value_of(e.a, ρ, σ1)
        return integer(a) - integer(b), σ2

    rules = (*(old for old in EREF.rules if old.form is not Diff), minus)
    twin = replace(EREF, syntax=EREF.syntax.extend({Minus: "-(<a>, <b>)"}, drop=[Diff]), rules=rules)
    assert find_difference(EREF, twin).witness.program == "let r = newref(0) in -(deref(r), setref(r, 1))"


@pytest.mark.system
def test_agreement_on_the_shared_forms_is_only_tested():
    found = find_difference(language("curly-mut"), language("curly"), budget_scale=0.1)
    assert (found.verdict, found.witness) == ("tested", None)
    assert "only the forms that both have" in found.detail


def test_nothing_tried_is_not_tested():
    assert find_difference(EREF, language("iref"), budget_scale=0).verdict == "unknown"


def test_languages_with_different_syntaxes_are_refused():
    with pytest.raises(DefinitionError, match="do not share a syntax"):
        find_difference(EREF, language("bcfae"))
