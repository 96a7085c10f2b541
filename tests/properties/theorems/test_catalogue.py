"""Each theorem has its verdict in its own language, and a broken rule takes that verdict away."""

import re
from dataclasses import replace

import pytest

from rhosigma.judgments.environment import EMPTY_ENV
from rhosigma.judgments.judgment import apply, value_of
from rhosigma.judgments.kinds import boolean, integer, procedure, reference
from rhosigma.judgments.nodes import parts
from rhosigma.judgments.outcome import run
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.values import Loc
from rhosigma.properties.theorems.catalogue import theorem_named, theorems_for
from rhosigma.properties.theorems.catalogue.pairs import early_newpair
from rhosigma.properties.theorems.catalogue.tables import Tables
from rhosigma.properties.theorems.equation import Equation
from rhosigma.properties.theorems.instances import Instances
from rhosigma.semantics import curly_mut, imp, mutable_pairs
from rhosigma.semantics.aaqz6.primops import NULL, three
from rhosigma.semantics.catalogue import IDS, builtin
from rhosigma.semantics.common import arrays, functional, records
from rhosigma.semantics.common.forms import If
from rhosigma.semantics.common.literals import Bool
from rhosigma.semantics.mutable_pairs import Pair

TESTED = {"value-result-equals-reference-without-aliases", "persistent-and-mutable-tables"}
DEFINITIONS = {
    *((language, "let-is-a-call") for language in ("bcfae", "records", "aaqz6")),
    *(("records", name) for name in ("and-is-an-if", "or-is-an-if")),
}


def first_uses():
    """Each statement once, in the first language that has it; the laws of update in both of theirs."""
    seen = {}
    for name in IDS:
        for theorem in theorems_for(builtin(name)):
            left = getattr(getattr(theorem, "equations", [theorem])[0], "left", "")
            text = left, name if "curly" in name or theorem.known_false else ""
            seen.setdefault((theorem.name, text), (name, theorem.name))
    return list(seen.values())


@pytest.mark.sampled
@pytest.mark.parametrize(("language", "name"), first_uses())
def test_verdict(language, name):
    language = builtin(language)
    result = theorem_named(language, name).check(language)
    assert result.verdict == ("refuted" if result.known_false else "tested" if name in TESTED else "proved")
    assert ("only restates a definition" in result.detail) == ((language.name, name) in DEFINITIONS)
    if result.known_false:
        witness = result.witness
        assert witness.size <= 17
        assert run(language, witness.program) == witness.expected != witness.actual
        assert (
            "error" in name
            or "single-if" in name
            or "letmutable" in name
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


def is_recent(l, σ, cells):
    return l.index + cells >= σ.fresh().index


def writer(cell_of, write):
    """A rule for any form with two operands, the first of which has a cell. `write` gives the store."""

    def function(e, ρ, σ0):
        target, v, σ1 = yield from two(*parts(e), ρ, σ0)
        return 0, write(cell_of(target), v, σ1)

    return function


def only_the_newest(cells):
    return lambda l, v, σ: σ.write(l, v) if is_recent(l, σ, cells) else σ


def an_old_cell_spills(cells):
    return lambda l, v, σ: σ.write(l, v) if is_recent(l, σ, cells) else σ.write(l, v).write(l.plus(cells), v)


def a_change_spills(l, v, σ):
    """Writing what an old cell holds already does no harm, and the cell itself always ends up right."""
    old = σ.read(l)
    if is_recent(l, σ, 1) or not (integer.holds(v) and integer.holds(old)) or old == v:
        return σ.write(l, v)
    return σ.write(l, v).write(l.plus(1), v)


def left_of(p):
    return mutable_pairs.pair(p).left


def right_of(p):
    return mutable_pairs.pair(p).right


def assigns_only(is_written):
    def function(e, ρ, σ0):
        v, σ1 = yield value_of(e.value, ρ, σ0)
        l = reference(ρ.lookup(e.name))
        return 0, σ1.write(l, v) if is_written(l, σ1) else σ1

    return function


def newref_clears_the_last(e, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    l, σ2 = σ1.allocate(v)
    return l, σ2.write(l.plus(-1), 0) if l.index > 1 else σ2


def newpair_clears_the_last(e, ρ, σ0):
    p, σ1 = yield from mutable_pairs.newpair.function(e, ρ, σ0)
    return p, σ1.write(p.left.plus(-2), 0).write(p.left.plus(-3), 0)


def arrayset_writes_only_the_newest(e, ρ, σ0):
    a, i, σ1 = yield from two(e.array, e.index, ρ, σ0)
    v, σ2 = yield value_of(e.value, ρ, σ1)
    l = arrays.cell(arrays.array(a), i)
    return 0, σ2.write(l, v) if is_recent(a.start, σ2, a.length + 1) else σ2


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


def second_of_a_nested_sequence_only(c, σ0):
    if isinstance(c.first, imp.Sequence):
        return imp.execute(c.second, σ0)
    return (yield from imp.sequence(c, σ0))


def assigns_nothing(c, σ):
    return σ


def copies_back_nothing(e, ρ, σ0):
    v1, v2, σ1 = yield from two(e.operator, e.operand, ρ, σ0)
    l, σ2 = σ1.allocate(v2)
    return apply(procedure(v1), l, σ2)


BROKEN = [
    (variant("imp", "while-runs-once"), ["while-unrolls"]),
    (changed("imp", sequence=second_of_a_nested_sequence_only), ["sequence-is-associative"]),
    (changed("imp", assign=assigns_nothing), ["assignments-commute"]),
    (variant("statements", "do-tests-first"), ["do-is-while"]),
    (variant("letmutable", "let-is-mutable"), ["let-is-letmutable"]),
    (
        changed("call-by-value-result", call=copies_back_nothing),
        ["value-result-equals-reference-without-aliases"],
    ),
    (variant("call-by-value-result", "parameter-aliases-variable"), ["by-value-result-equals-by-reference"]),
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
    (changed("eref", setref=writer(reference, only_the_newest(1))), ["reference-can-be-written"]),
    (changed("bcfae", setbox=writer(reference, only_the_newest(1))), ["box-can-be-written"]),
    (changed("mutable-pairs", setleft=writer(left_of, only_the_newest(3))), ["left-half-can-be-written"]),
    (changed("mutable-pairs", setright=writer(right_of, only_the_newest(2))), ["right-half-can-be-written"]),
    (changed("arrays", arrayset=arrayset_writes_only_the_newest), ["array-read-after-write"]),
    (
        changed("aaqz6", assign=assigns_only(lambda l, σ: is_recent(l, σ, 1))),
        ["assignment-changes-only-the-store"],
    ),
    (changed("bcfae", newbox=newref_clears_the_last), ["box-holds-its-value"]),
    (
        changed("mutable-pairs", newpair=newpair_clears_the_last),
        ["left-half-holds-its-value", "right-half-holds-its-value"],
    ),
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


def agrees_on(theorem, language, text):
    """Is the claim true of this program, under the rules of `language`?"""
    program = language.parse(text)
    if isinstance(theorem, Equation) and language.main is value_of:
        sides = theorem._sides(language)
        return Instances(sides, sides).holds(program)
    if isinstance(theorem, Tables | Equation):
        return replace(theorem, known_false=False).check(language).ok
    return run(language, program).agrees(run(theorem.other(language), program))


@pytest.mark.sampled
@pytest.mark.parametrize(("language", "name"), BREAKS)
def test_a_broken_rule_makes_it_fail(language, name, shorten_search):
    theorem = theorem_named(builtin(language.name.partition("/")[0]), name)
    if theorem.known_false:
        assert agrees_on(theorem, language, theorem.check(theorem.home).witness.program)
        shorten_search()
    result = theorem.check(language)
    assert not result.ok
    if not theorem.known_false:
        assert result.verdict == "refuted"
        assert run(language, result.witness.program) == result.witness.actual != result.witness.expected
        assert "is new or changed" in result.detail


LATER_EQUATIONS = [
    (changed("eref", newref=newref_clears_the_last), "reference-holds-its-value", 1),
    (changed("eref", setref=writer(reference, only_the_newest(1))), "reference-can-be-written", 1),
    (changed("eref", setref=writer(reference, a_change_spills)), "reference-can-be-written", 2),
    (changed("eref", setref=writer(reference, an_old_cell_spills(1))), "reference-can-be-written", 3),
    (
        changed("iref", set=assigns_only(lambda l, σ: is_recent(l, σ, 1))),
        "assignment-changes-only-the-store",
        1,
    ),
    (
        changed("iref", set=assigns_only(lambda l, σ: is_recent(l, σ, 2))),
        "assignment-changes-only-the-store",
        2,
    ),
    (variant("curly-mut", "storing-copies-structures"), "set!-is-seen-through-aliases", 1),
]


def test_every_later_equation_has_a_broken_rule():
    """Boxes and the halves of a pair have the equations of references, in another syntax."""
    stated = {
        (re.sub("^(box|left-half|right-half)", "reference", theorem.name), number)
        for language in IDS
        for theorem in theorems_for(builtin(language))
        for number in range(1, len(getattr(theorem, "equations", ())))
    }
    assert stated == {(name, number) for _, name, number in LATER_EQUATIONS}


@pytest.mark.sampled
@pytest.mark.parametrize(("language", "name", "number"), LATER_EQUATIONS)
def test_each_later_equation_refutes_a_rule_that_the_first_lets_pass(language, name, number, shorten_search):
    theorem = theorem_named(builtin(language.name.partition("/")[0]), name)
    first, later = (replace(theorem.equations[n], home=theorem.home) for n in (0, number))
    assert later.check(language).verdict == "refuted"
    shorten_search()
    assert first.check(language).verdict != "refuted"


def test_an_old_reference_that_cannot_be_written_is_shown_with_two_references():
    language = builtin("eref").extend(
        "newest",
        rules=[replace(builtin("eref").rule("setref"), function=writer(reference, only_the_newest(1)))],
    )
    witness = theorem_named(language, "reference-can-be-written").check(language).witness
    assert witness.program.count("newref") == 2


def test_a_witness_is_the_same_each_time():
    language = builtin("curly-mut")
    first, second = (
        theorem_named(language, "set-and-set!-can-be-exchanged").check(language) for _ in range(2)
    )
    assert first == second
