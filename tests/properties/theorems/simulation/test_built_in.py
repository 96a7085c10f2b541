"""The five theorems about whole programs, with a wrong rule on one side."""

from dataclasses import replace
from fractions import Fraction

import pytest

from benchmarks.simulations import one_sided, simulations
from rhosigma import Binder, Procedure, old_record_unused, run
from rhosigma.judgments.limits import Limits
from rhosigma.properties.theorems.catalogue import list_store, theorem_named
from rhosigma.properties.theorems.catalogue.list_store import LIST_STORE, Entry, store_lookup
from rhosigma.properties.theorems.simulation.consumption import consumptions
from rhosigma.semantics.catalogue import builtin

OLD_RECORD = "set-and-set!-agree-if-old-record-unused"
STATED = {theorem.name: (language, theorem) for language, theorem in simulations()}
WRONG = [
    ("pair-representations-agree", "left", "newpair.swap-left-right"),
    ("pair-representations-agree", "right", "setleft.swap-pair-value"),
    ("pair-representations-agree", "right", "diff.stale-right-s0"),
    ("iref-translates-to-eref", "left", "call.stale-operand-s0"),
    ("iref-translates-to-eref", "right", "call.late-check-operator"),
    ("iref-translates-to-eref", "right", "letrec.twice-body"),
    ("bcfae-translates-to-eref", "left", "setbox.swap-target-value"),
    ("bcfae-translates-to-eref", "right", "diff.swap-left-right"),
    (OLD_RECORD, "left", "set.stale-value-s0"),
    (OLD_RECORD, "left", "set.swap-record-value"),
    (OLD_RECORD, "right", "set-bang.stale-value-s0"),
    (OLD_RECORD, "right", "call.stale-operand-s0"),
]


@pytest.mark.sampled
@pytest.mark.parametrize(("name", "side", "mutant"), WRONG)
def test_a_mutant_on_either_side_gets_a_witness(name, side, mutant):
    [(left, claim)] = [(left, claim) for one, left, claim in one_sided(*STATED[name], side) if one == mutant]
    result = claim.check(left)
    assert result.verdict == "refuted"
    assert run(left, result.witness.program) == result.witness.actual != result.witness.expected


@pytest.mark.system
@pytest.mark.parametrize("name", STATED)
def test_no_mutant_of_a_rule_that_the_theorem_is_about_is_proved(name):
    """Each of these mutants changes some program's outcome, and the other side keeps the right rule."""
    rules = ("newpair.", "setright.", "set.", "let.", "setbox.", "with.")
    wrong = [one for one in one_sided(*STATED[name], "left") if one[0].startswith(rules)][::3]
    assert len(wrong) > 2
    assert [mutant for mutant, left, claim in wrong if claim.proof(left).holds] == []


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("name", "change"),
    [
        (OLD_RECORD, {"consumes": {}}),
        ("bcfae-translates-to-eref", {"excluding": [float, Fraction, "i", "v"]}),
        ("iref-translates-to-eref", {"start": ""}),
    ],
)
def test_each_hypothesis_is_needed(name, change):
    language, theorem = STATED[name]
    assert replace(theorem, **change).check(language).verdict == "refuted"


@pytest.mark.system
def test_a_fraction_has_no_translation():
    language, theorem = STATED["bcfae-translates-to-eref"]
    assert not replace(theorem, excluding=["i", "v", "x"]).proof(language).holds


@pytest.mark.system
@pytest.mark.parametrize("dropped", range(5))
def test_a_translation_with_the_wrong_scope_is_not_proved(dropped):
    language, theorem = STATED["iref-translates-to-eref"]
    binders = list(theorem.binders)
    old = binders[dropped]
    binders[dropped] = (
        Binder(old.form, old.names, "body", marks=Procedure) if old.marks else replace(old, over="")
    )
    assert not replace(theorem, binders=binders).proof(language).holds


def test_the_translation_knows_which_names_a_letrec_binds():
    language, theorem = STATED["iref-translates-to-eref"]
    relation = theorem.relation(language)
    program = language.parse("letrec f(g) = (f g) g(n) = g in let f = f in set g = f")
    assert relation.right.show(relation.translation.program(program, language)).endswith(
        "in letrec f(g) = (deref(newref(f)) newref(deref(g))) g(n) = deref(newref(g)) "
        "in let f = newref(deref(newref(f))) in begin setref(newref(g), deref(f)); 27 end"
    )


def test_a_name_that_the_translation_binds_captures_none_of_the_program():
    language, theorem = STATED[OLD_RECORD]
    program = language.parse("{let {[updated 7]} {get {set {record {x 1}} x updated} x}}")
    assert run(language, theorem.relation(language).translation.program(program, language)).text == "7"


@pytest.mark.parametrize(
    ("body", "count"),
    [
        ("{get r x}", 0),
        ("{get {set {set r x 2} y {+ 1 1}} x}", 2),
        ("{begin {set r x 2} r}", 1),
        ("{begin {set r x 2} {get r y}}", None),
        ("{begin {set r x 2} {set! r x 3}}", None),
        ("{set r x {set r x 2}}", None),
        ("{begin {set r x 2} {0 0}}", 1),
    ],
)
def test_the_hypothesis_on_a_run_is_the_check_that_users_have(body, count):
    language, theorem = STATED[OLD_RECORD]
    text = f"{{let {{[r {{record {{x 1}} {{y 2}}}}]}} {body}}}"
    assert consumptions(theorem.relation(language), language.parse(text), Limits()) == count
    assert old_record_unused(text) == (count is not None)


def oldest_entry_wins(entries, address: int, σ):
    return store_lookup(entries.rest, address, σ)


def newest_address_is_highest(entries, _, σ):
    return entries.address, σ


def asks_itself(entries, address: int, σ):
    return store_lookup(entries, address, σ)


def with_rule(old, function):
    return {"rules": [replace(one, function=function) if one is old else one for one in LIST_STORE.rules]}


@pytest.mark.sampled
@pytest.mark.parametrize(
    "change",
    [
        with_rule(list_store.lookup_in_entry, oldest_entry_wins),
        with_rule(list_store.max_of_entry, newest_address_is_highest),
        {"write": lambda entries, address, value: Entry(address, 0, entries)},
    ],
)
def test_a_wrong_list_store_gets_a_witness(change):
    language = builtin("bcfae")
    theorem = replace(
        theorem_named(language, "list-store-equals-map-store"), store=replace(LIST_STORE, **change)
    )
    assert not theorem.proof(language).holds
    assert theorem.check(language).verdict == "refuted"


def test_a_look_up_that_never_ends_is_not_the_map():
    theorem = theorem_named(builtin("bcfae"), "list-store-equals-map-store")
    endless = replace(LIST_STORE, **with_rule(list_store.lookup_in_entry, asks_itself))
    assert not replace(theorem, store=endless).proof(builtin("bcfae")).holds


def test_malloc_starts_from_one():
    theorem = theorem_named(builtin("bcfae"), "list-store-equals-map-store")
    assert replace(theorem, home=None).proof(builtin("eref")).status == "differs"
