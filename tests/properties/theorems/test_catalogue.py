"""Each theorem has its verdict in its own language, and a broken rule takes that verdict away."""

from dataclasses import replace

import pytest

from rhosigma.judgments.environment import EMPTY_ENV
from rhosigma.judgments.kinds import boolean, integer, procedure, reference
from rhosigma.judgments.outcome import run
from rhosigma.judgments.rules import Rule, apply, value_of
from rhosigma.judgments.values import Loc
from rhosigma.properties.theorems.catalogue import theorem_named, theorems_for
from rhosigma.properties.theorems.catalogue.pairs import early_newpair
from rhosigma.semantics import curly_mut, mutable_pairs
from rhosigma.semantics.aaqz6.primops import NULL, three
from rhosigma.semantics.catalogue import IDS, builtin
from rhosigma.semantics.common import arrays, functional, records
from rhosigma.semantics.common.forms import If
from rhosigma.semantics.common.literals import Bool
from rhosigma.semantics.mutable_pairs import Pair

TESTED = {
    "set-and-set!-agree-if-old-record-unused",
    "persistent-and-mutable-tables",
    "pair-representations-agree",
    "list-store-equals-map-store",
    "iref-translates-to-eref",
    "bcfae-translates-to-eref",
}


def first_uses():
    """Each statement once, in the first language that has it; the laws of update in both of theirs."""
    seen = {}
    for name in IDS:
        for theorem in theorems_for(builtin(name)):
            text = getattr(theorem, "left", ""), name if "curly" in name or theorem.known_false else ""
            seen.setdefault((theorem.name, text), (name, theorem.name))
    return list(seen.values())


@pytest.mark.parametrize(("language", "name"), first_uses())
def test_verdict(language, name):
    language = builtin(language)
    result = theorem_named(language, name).check(language)
    assert result.verdict == ("refuted" if result.known_false else "tested" if name in TESTED else "proved")
    if result.known_false:
        witness = result.witness
        assert witness.size <= 17
        assert run(language, witness.program) == witness.expected != witness.actual
        assert (
            "error" in name
            or "single-if" in name
            or witness.expected.status == witness.actual.status == "value"
        )


def two(first, second, ρ, σ0):
    v1, σ1 = yield value_of(first, ρ, σ0)
    v2, σ2 = yield value_of(second, ρ, σ1)
    return v1, v2, σ2


def set_keeps_the_old_value(e, ρ, σ0):
    r, _, σ1 = yield from two(e.record, e.value, ρ, σ0)
    return r, σ1


def set_runs_its_value_in_no_environment(e, ρ, σ0):
    r, σ1 = yield value_of(e.record, ρ, σ0)
    v, σ2 = yield value_of(e.value, EMPTY_ENV, σ1)
    return records.Record(records.record(r).fields.bind(e.label, v)), σ2


def set_drops_other_fields(e, ρ, σ0):
    _, v, σ1 = yield from two(e.record, e.value, ρ, σ0)
    return records.Record(EMPTY_ENV.bind(e.label, v)), σ1


def set_bang_writes_the_first_field_too(e, ρ, σ0):
    r, v, σ1 = yield from two(e.record, e.value, ρ, σ0)
    σ2 = σ1.write(records.field(curly_mut.record(r), e.label), v)
    return v, σ2.write(r.fields.lookup(r.labels.first), v)


def set_bang_writes_the_next_cell_too(e, ρ, σ0):
    r, v, σ1 = yield from two(e.record, e.value, ρ, σ0)
    l = records.field(curly_mut.record(r), e.label)
    return v, σ1.write(l, v).write(l.plus(1), v)


def let_forgets_the_name(e, ρ, σ0):
    _, σ1 = yield value_of(e.bound, ρ, σ0)
    return value_of(e.body, ρ, σ1)


def let_all_forgets_the_names(e, ρ, σ):
    return value_of(e.body, ρ, σ)


def and_with_one_if(e, ρ, σ):
    return value_of(If(e.left, e.right, Bool(False)), ρ, σ)


def or_runs_both(e, ρ, σ0):
    a, b, σ1 = yield from two(e.left, e.right, ρ, σ0)
    return boolean(a) or boolean(b), σ1


def with_hides_the_rest(e, ρ, σ0):
    v, σ1 = yield value_of(e.record, ρ, σ0)
    return value_of(e.body, records.record(v).fields, σ1)


def extend_keeps_an_old_field(e, ρ, σ0):
    r, v, σ1 = yield from two(e.record, e.value, ρ, σ0)
    return records.Record(EMPTY_ENV.bind(e.label, v).merge(records.record(r).fields)), σ1


def nothing_is_written(e, ρ, σ0):
    _, σ1 = yield value_of(e.value, ρ, σ0)
    return 0, σ1


def holds_zero(e, ρ, σ0):
    _, σ1 = yield value_of(e.operand, ρ, σ0)
    return σ1.allocate(0)


def halves_are_swapped(e, ρ, σ0):
    v1, v2, σ1 = yield from two(e.left, e.right, ρ, σ0)
    l1, σ2 = σ1.allocate(v1)
    l2, σ3 = σ2.allocate(v2)
    return Pair(l2, l1), σ3


def right_is_the_neighbour(e, ρ, σ0):
    p, σ1 = yield value_of(e.pair, ρ, σ0)
    return σ1.read(mutable_pairs.pair(p).right.plus(-1)), σ1


def newbox_leaves_a_gap(e, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    l = σ1.fresh().plus(1)
    return l, σ1.write(l, v)


def setbox_writes_to_a_stale_store(e, ρ, σ0):
    b, σ1 = yield value_of(e.target, ρ, σ0)
    v, _ = yield value_of(e.value, ρ, σ1)
    return v, σ1.write(reference(b), v)


def aset_writes_the_first_element(f, vs, σ):
    a, _, v = three(vs)
    return NULL, σ.write(arrays.cell(arrays.array(a), 0), v)


def arrays_share_their_cells(e, ρ, σ0):
    n, _, σ1 = yield from two(e.size, e.fill, ρ, σ0)
    _, σ2 = σ1.allocate_fill(integer(n), 0)
    return arrays.Array(Loc(3), n), σ2


def by_value(e, ρ, σ0):
    f, σ1 = yield value_of(e.operator, ρ, σ0)
    procedure(f)
    v, σ2 = yield value_of(e.operand, ρ, σ1)
    l, σ3 = σ2.allocate(v)
    return apply(f, l, σ3)


def by_value_without_effects(e, ρ, σ):
    f, _ = yield value_of(e.operator, ρ, σ)
    v, _ = yield value_of(e.operand, ρ, σ)
    return apply(procedure(f), v, σ)


def changed(language, **functions):
    """The language with these functions, or rules, for the rules of these names."""
    language = builtin(language)
    old = [language.rule(name.replace("_bang", "!")) for name in functions]
    new = [one.function if isinstance(one, Rule) else one for one in functions.values()]
    return language.with_rules(*(replace(rule, function=f) for rule, f in zip(old, new, strict=True)))


def variant(language, name):
    return builtin(language).with_variant(next(one for one in builtin(language).variants if one.name == name))


def in_one_order(language):
    """Every rule declares that its order is its point, so there is no other order to differ from."""
    return builtin(language).with_rules(*(replace(one, sequential=True) for one in builtin(language).rules))


def with_rules_of(language, other):
    return builtin(language).with_rules(*builtin(other).rules)


def early_pairs():
    return variant("mutable-pairs", "adjacent-cells").with_rules(early_newpair)


BROKEN = [
    (changed("curly", set=set_runs_its_value_in_no_environment), ["get-after-set"]),
    (changed("curly", set=set_keeps_the_old_value), ["get-after-set"]),
    (
        changed("curly-mut", set=set_keeps_the_old_value),
        ["get-after-set", "set-and-set!-agree-on-the-new-record"],
    ),
    (changed("curly", set=set_drops_other_fields), ["set-keeps-other-fields"]),
    (variant("curly", "functional-update-mutates"), ["set-keeps-old-record", "order-changes-no-value"]),
    (
        variant("curly-mut", "functional-update-mutates"),
        [
            *("set-keeps-old-record", "set-is-copy-then-set!", "persistent-and-mutable-tables"),
            *("set-and-set!-can-be-exchanged", "set-and-set!-agree-on-all-records"),
        ],
    ),
    (
        variant("curly-mut", "imperative-update-copies"),
        ["get-after-set!", "set-and-set!-agree-if-old-record-unused", "persistent-and-mutable-tables"],
    ),
    (
        variant("curly-mut", "binding-copies-structures"),
        ["set!-is-seen-through-aliases", "mutable-table-is-persistent"],
    ),
    (changed("curly-mut", set_bang=set_bang_writes_the_first_field_too), ["set!-keeps-other-fields"]),
    (
        changed("curly-mut", set_bang=set_bang_writes_the_next_cell_too),
        ["set-and-set!-agree-on-other-records"],
    ),
    (
        changed("mutable-pairs", right=right_is_the_neighbour),
        ["pair-representations-agree", "pair-representations-agree-step", "right-half-holds-its-value"],
    ),
    (changed("mutable-pairs", newpair=halves_are_swapped), ["left-half-holds-its-value"]),
    (changed("mutable-pairs", setleft=nothing_is_written), ["left-half-can-be-written"]),
    (changed("mutable-pairs", setright=nothing_is_written), ["right-half-can-be-written"]),
    (early_pairs(), ["first-cell-can-be-allocated-early"]),
    (
        changed("bcfae", setbox=setbox_writes_to_a_stale_store),
        ["store-passing-equals-host-mutation", "bcfae-translates-to-eref", "bcfae-translates-to-eref-step"],
    ),
    (
        changed("bcfae", newbox=newbox_leaves_a_gap),
        ["list-store-equals-map-store", "list-store-equals-map-store-step"],
    ),
    (changed("bcfae", call=functional.call), ["error-checks-can-move", "bcfae-translates-to-eref-step"]),
    (changed("bcfae", newbox=holds_zero), ["box-holds-its-value"]),
    (changed("bcfae", setbox=nothing_is_written), ["box-can-be-written"]),
    (changed("eref", newref=holds_zero), ["reference-holds-its-value"]),
    (changed("eref", setref=nothing_is_written), ["reference-can-be-written"]),
    (changed("eref", call=by_value_without_effects), ["let-is-a-call"]),
    (changed("curly", let=let_forgets_the_name), ["let-is-a-call"]),
    (changed("records", let=let_all_forgets_the_names), ["let-is-a-call"]),
    (variant("iref", "dynamic-scope"), ["iref-translates-to-eref", "iref-translates-to-eref-step"]),
    (variant("iref", "letrec-once").with_rules(), ["letrec-names-are-ordinary-variables"]),
    (changed("iref", set=nothing_is_written), ["assignment-changes-only-the-store"]),
    (changed("aaqz6", assign=nothing_is_written), ["assignment-changes-only-the-store"]),
    (variant("iref", "closure-copies-variables"), ["assignment-is-seen-by-closures"]),
    (changed("records", **{"and": and_with_one_if}), ["and-is-an-if", "and-is-a-single-if"]),
    (changed("records", **{"or": or_runs_both}), ["or-is-an-if"]),
    (changed("records", **{"with": with_hides_the_rest}), ["with-is-a-let"]),
    (changed("records", extend=extend_keeps_an_old_field), ["lookup-after-extend", "last-extend-wins"]),
    (changed("records", extend=set_drops_other_fields), ["extend-keeps-other-fields", "extends-commute"]),
    (variant("records", "functional-update-mutates"), ["extend-keeps-old-record"]),
    (
        changed("aaqz6", aset_bang=aset_writes_the_first_element),
        ["array-read-after-write", "array-write-keeps-other-cells"],
    ),
    (changed("arrays", newarray=arrays_share_their_cells), ["array-write-keeps-other-arrays"]),
    (in_one_order("curly"), ["order-changes-no-error"]),
    (in_one_order("eref"), ["order-changes-no-value-with-a-store"]),
    (changed("call-by-reference", call=by_value), ["by-reference-equals-by-value"]),
    (with_rules_of("call-by-name", "mutable-pairs"), ["by-name-equals-by-value"]),
    (with_rules_of("call-by-name", "call-by-reference"), ["by-name-equals-by-reference"]),
    (with_rules_of("call-by-need", "mutable-pairs"), ["by-need-equals-by-value"]),
    (with_rules_of("call-by-need", "call-by-reference"), ["by-need-equals-by-reference"]),
    (with_rules_of("call-by-need", "call-by-name"), ["by-need-equals-by-name"]),
]
BREAKS = [
    pytest.param(language, name, id=f"{language.name}: {name}")
    for language, names in BROKEN
    for name in names
]


def test_every_theorem_has_a_broken_rule():
    assert {name for _, names in BROKEN for name in names} == {name for _, name in first_uses()}


@pytest.mark.parametrize(("language", "name"), BREAKS)
def test_a_broken_rule_makes_it_fail(language, name, shorten_search):
    theorem = theorem_named(builtin(language.name.partition("/")[0]), name)
    if theorem.known_false:
        shorten_search()
    result = theorem.check(language)
    assert not result.ok
    if not theorem.known_false:
        assert result.verdict == "refuted"
        assert run(language, result.witness.program) == result.witness.actual != result.witness.expected
        assert "is new or changed" in result.detail


def test_the_programs_that_test_the_condition_can_tell_when_it_is_dropped():
    language = builtin("curly-mut")
    theorem = theorem_named(language, "set-and-set!-agree-if-old-record-unused")
    assert replace(theorem, condition=None).check(language).verdict == "refuted"


def test_a_witness_is_the_same_each_time():
    language = builtin("curly-mut")
    first, second = (
        theorem_named(language, "set-and-set!-can-be-exchanged").check(language) for _ in range(2)
    )
    assert first == second
