"""Which theorems a variant or an extension is held to."""

from dataclasses import replace

import pytest

from rhosigma import language
from rhosigma.judgments.environment import EMPTY_ENV
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.kinds import reference
from rhosigma.judgments.rules import rule
from rhosigma.judgments.terms import Label, Term
from rhosigma.properties.theorems.catalogue import theorem_named, theorems_for
from rhosigma.properties.theorems.equation import Equation
from rhosigma.properties.waivers import waive
from rhosigma.semantics.catalogue import builtin
from rhosigma.semantics.common.forms import Assign
from rhosigma.semantics.common.records import field
from rhosigma.semantics.curly_mut import MutableRecord, SetBang, record
from rhosigma.semantics.eref import NewRef, SetRef, newref
from rhosigma.semantics.iref import location

EREF, IREF, CURLY_MUT = builtin("eref"), builtin("iref"), builtin("curly-mut")
MINE = Equation("mine", "It holds.", "-(N, 0)", "N")


def names(language):
    return [one.name for one in theorems_for(language)]


def verdict(language, name):
    return theorem_named(language, name).check(language).verdict


class View(Term):
    record: Term
    label: Label


@rule
def view(e: View, ρ, σ0):
    """A record of one field, which it shares with its operand."""
    v, σ1 = yield value_of(e.record, ρ, σ0)
    r = record(v)
    return MutableRecord(EMPTY_ENV.bind(e.label, field(r, e.label)), r.labels), σ1


@rule(name="set")
def set_gives_the_value(e: Assign, ρ, σ0):
    l, σ1 = location(e.name, ρ, σ0)
    v, σ2 = yield value_of(e.value, ρ, σ1)
    return v, σ2.write(l, v)


@rule(name="set!")
def set_bang_misses_one_number(e: SetBang, ρ, σ0):
    v1, σ1 = yield value_of(e.record, ρ, σ0)
    r = record(v1)
    v2, σ2 = yield value_of(e.value, ρ, σ1)
    l = field(r, e.label)
    if isinstance(v2, int) and v2 - 500_000 == 487_654:
        return v2, σ2
    return v2, σ2.write(l, v2)


@rule
def setbox(e: SetRef, ρ, σ0):
    b, σ1 = yield value_of(e.target, ρ, σ0)
    v, σ2 = yield value_of(e.value, ρ, σ1)
    return v, σ2.write(reference(b), v)


def test_a_change_of_design_keeps_the_laws_and_not_the_comparisons():
    language = IREF.extend("mine", rules=[set_gives_the_value])
    assert names(language) == [
        "assignment-changes-only-the-store",
        "assignment-is-seen-by-closures",
    ]
    assert verdict(language, "assignment-changes-only-the-store") == "proved"


def test_a_wrong_rule_fails_an_inherited_law_even_on_one_input():
    assert (
        verdict(CURLY_MUT.extend("mine", rules=[set_bang_misses_one_number]), "get-after-set!") == "refuted"
    )


def test_a_proof_that_rests_on_all_the_rules_is_lost_to_a_new_one(shorten_search):
    shorten_search()
    language = CURLY_MUT.extend("mine", syntax={View: "{view <record> <label>}"}, rules=[view])
    assert verdict(language, "set-and-set!-agree-on-other-records") != "proved"
    assert verdict(language, "get-after-set!") == "proved"


def test_another_declared_order_is_another_design():
    lazy = replace(EREF.rule("call"), runs="operator")
    assert names(EREF.extend("mine", rules=[lazy])) == [
        "reference-holds-its-value",
        "reference-can-be-written",
    ]


def test_order_is_not_claimed_of_an_extension_that_adds_a_store():
    syntax = {NewRef: "{box <operand>}", SetRef: "{set-box! <target> <value>}"}
    assert "order-changes-no-value" in names(builtin("curly").extend("mine"))
    assert "order-changes-no-value" not in names(
        builtin("curly").extend("mine", syntax=syntax, rules=[newref, setbox])
    )


def test_a_misconception_is_held_to_everything_and_a_sound_design_to_the_laws():
    for variant in IREF.variants:
        assert (names(IREF.with_variant(variant)) == names(IREF)) == variant.misconception


def test_own_theorems_reach_variants_and_extensions():
    language = EREF.extend("mine", theorems=[MINE])
    assert "mine" in names(language.with_variant(language.variants[0]))
    assert "mine" in names(language.extend("yours"))


def test_an_inherited_theorem_is_read_in_the_syntax_that_it_was_stated_in():
    assert (
        verdict(EREF.extend("mine", syntax={NewRef: "box(<operand>)"}), "reference-holds-its-value")
        == "proved"
    )


def test_a_theorem_can_be_waived():
    assert "let-is-a-call" not in names(EREF.extend("mine", theorems=[waive("let-is-a-call")]))


@pytest.mark.parametrize(
    ("theorems", "message"),
    [
        ([waive("let-is-call")], "did you mean 'let-is-a-call'"),
        (["let-is-a-call"], "must each be an Equation"),
        ([MINE, MINE], "two theorems named mine"),
    ],
)
def test_a_list_of_theorems_that_makes_no_sense_is_refused(theorems, message):
    with pytest.raises(DefinitionError, match=message):
        theorems_for(EREF.extend("mine", theorems=theorems))


def test_a_claim_that_is_known_to_be_false_stays_refuted_in_a_variant():
    mutant = language("aaqz6", "if.twice-test")
    assert theorem_named(mutant, "order-changes-no-value-with-a-store").check(mutant).ok
