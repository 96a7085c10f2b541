"""The checker accepts right rules and refutes wrong ones with a program."""

import linecache

import pytest

from rhosigma import (
    Name,
    Procedure,
    Seq,
    Term,
    apply,
    boolean,
    integer,
    language,
    reference,
    rule,
    value_of,
)
from rhosigma.judgments.outcome import run
from rhosigma.languages.eref import Call, DeRef, Diff, If, IsZero, NewRef, Proc, SetRef, eref
from rhosigma.languages.iref import location
from rhosigma.properties.claims.rule_proofs import prove_order, prove_threading
from rhosigma.properties.claims.rule_results import RuleCheck
from rhosigma.semantics.catalogue import IDS


def verdicts(mine, name):
    return {result.property: result for result in RuleCheck(mine).results() if result.rule == name}


@pytest.mark.sampled
@pytest.mark.parametrize("name", IDS)
def test_every_built_in_rule_is_proved_with_no_hypothesis(name):
    results = RuleCheck(language(name)).results()
    assert len(results) == sum(1 + rule.claims_order for rule in language(name).rules)
    assert {(result.verdict, result.hypotheses) for result in results} == {("proved", ())}


@rule
def stale_premise(e: Diff, ρ, σ0):
    v1, _ = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ0)  # here
    return integer(v1) - integer(v2), σ2


@rule
def stale_read(e: DeRef, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return σ0.read(reference(v)), σ1  # here


@rule
def stale_write(e: SetRef, ρ, σ0):
    v1, σ1 = yield value_of(e.target, ρ, σ0)
    l = reference(v1)
    v2, _ = yield value_of(e.value, ρ, σ1)
    return 23, σ1.write(l, v2)  # here


@rule
def stale_conclusion(e: IsZero, ρ, σ0):
    v, _ = yield value_of(e.operand, ρ, σ0)
    return integer(v) == 0, σ0  # here


@rule
def lost_write(e: SetRef, ρ, σ0):
    v1, σ1 = yield value_of(e.target, ρ, σ0)
    v2, σ2 = yield value_of(e.value, ρ, σ1)
    σ2.write(reference(v1), v2)
    return 23, σ2  # here


@rule
def stale_in_one_branch(e: If, ρ, σ0):
    v, σ1 = yield value_of(e.test, ρ, σ0)
    if boolean(v):
        return value_of(e.yes, ρ, σ1)
    return value_of(e.no, ρ, σ0)  # here


@rule
def stale_on_one_number(e: Diff, ρ, σ0):
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ0 if v1 == 987654 else σ1)  # here
    return integer(v1) - integer(v2), σ2


@rule
def early_location(e: NewRef, ρ, σ0):
    l = σ0.fresh()  # here
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return l, σ1.write(l, v)


@rule
def swapped(e: Diff, ρ, σ0):
    v2, σ1 = yield value_of(e.right, ρ, σ0)  # here
    v1, σ2 = yield value_of(e.left, ρ, σ1)
    return integer(v1) - integer(v2), σ2


@rule  # here
def swapped_in_a_built_term(e: SetRef, ρ, σ0):
    return value_of(Diff(e.value, e.target), ρ, σ0)


@rule
def doubled(e: IsZero, ρ, σ0):
    _, σ1 = yield value_of(e.operand, ρ, σ0)
    v, σ2 = yield value_of(e.operand, ρ, σ1)  # here
    return integer(v) == 0, σ2


@rule
def skipping(e: Diff, ρ, σ0):
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    if integer(v1) == 0:
        return 0, σ1  # here
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    return v1 - integer(v2), σ2


@rule
def both_branches(e: If, ρ, σ0):
    v, σ1 = yield value_of(e.test, ρ, σ0)
    yes, σ2 = yield value_of(e.yes, ρ, σ1)
    no, σ3 = yield value_of(e.no, ρ, σ2)  # here
    return (yes if boolean(v) else no), σ3


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("wrong", "claim", "words"),
    [
        (stale_premise, "threading", "the premise on `right` uses σ0"),
        (stale_read, "threading", "the read uses σ0"),
        (stale_write, "threading", "the write uses σ1"),
        (stale_conclusion, "threading", "the conclusion gives σ0"),
        (lost_write, "threading", "not σ3 (left by the write)"),
        (stale_in_one_branch, "threading", "the premise on `no` uses σ0"),
        (stale_on_one_number, "threading", "the premise on `right` uses σ0"),
        (early_location, "threading", "a premise runs before it is filled"),
        (swapped, "order", "`right` runs before `left`"),
        (swapped_in_a_built_term, "order", "`value` runs before `target`"),
        (doubled, "order", "`operand` runs twice"),
        (skipping, "order", "without running `right`"),
        (both_branches, "order", "it runs both `yes` and `no`"),
    ],
    ids=lambda x: getattr(x, "name", ""),
)
def test_a_wrong_rule_is_refuted(wrong, claim, words):
    mine = eref.with_rules(wrong)
    results = verdicts(mine, wrong.name)
    result = results.pop(claim)
    assert result.verdict == "refuted"
    assert [other.verdict for other in results.values()] == ["proved"]
    assert words in result.detail
    file, line = result.place.rsplit(":", 1)
    assert "# here" in linecache.getline(file, int(line))
    witness = result.witness
    assert run(mine, witness.program) == witness.actual != witness.expected
    assert witness.size <= 16


@pytest.mark.parametrize(
    "wrong", [stale_premise, stale_read, stale_conclusion, swapped, doubled, both_branches]
)
def test_a_witness_has_two_values_and_expects_what_the_true_rule_gives(wrong):
    (witness,) = (one.witness for one in verdicts(eref.with_rules(wrong), wrong.name).values() if one.witness)
    assert witness.expected == run(eref, witness.program)
    assert (witness.expected.status, witness.actual.status) == ("value", "value")


def test_each_of_two_wrong_rules_gets_its_own_witness():
    mine = eref.with_rules(swapped, stale_conclusion)
    refuted = {result.rule: result.witness for result in RuleCheck(mine).results() if result.witness}
    assert set(refuted) == {"swapped", "stale-conclusion"}
    assert all(witness.expected == run(eref, witness.program) for witness in refuted.values())


def both(e, ρ, σ):
    v1, σ = yield value_of(e.left, ρ, σ)
    v2, σ = yield value_of(e.right, ρ, σ)
    return integer(v1), integer(v2), σ


@rule
def rewritten(e: Diff, env, store):
    a, b, store = yield from both(e, env, store)
    return (a if b == 0 else -(b - a)), store


@rule
def looping_over_operands(e: Diff, ρ, σ):
    values = []
    for operand in (e.left, e.right):
        v, σ = yield value_of(operand, ρ, σ)
        values.append(v)
    return integer(values[0]) - integer(values[1]), σ


@rule
def never_stale(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    n = integer(v)
    return n == 0, (σ0 if n + 1 == n else σ1)


@rule
def fresh_then_write(e: NewRef, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    l = σ1.fresh()
    return l, σ1.write(l, v)


@rule(runs="right, left")
def right_to_left(e: Diff, ρ, σ0):
    return (yield from swapped(e, ρ, σ0))


@pytest.mark.parametrize(
    "right", [rewritten, looping_over_operands, never_stale, fresh_then_write, right_to_left]
)
def test_a_harmless_rewrite_is_proved(right):
    assert [one.verdict for one in verdicts(eref.with_rules(right), right.name).values()] == ["proved"] * 2


def test_a_stale_store_is_harmless_where_nothing_has_an_effect():
    curly = language("curly")

    @rule
    def call(e: Call, ρ, σ0):
        f, _ = yield value_of(e.operator, ρ, σ0)
        v, _ = yield value_of(e.operand, ρ, σ0)
        return apply(f, v, σ0)

    proof = prove_threading(curly.with_rules(call), call)
    assert proof.status == "proved"
    assert "no expression changes the store" in proof.hypotheses
    assert prove_threading(language("curly-mut").with_rules(call), call).status == "differs"


class Swap(Term):
    one: Name
    other: Name


class Sum(Term):
    terms: Seq[Term]


class Also(Term):
    first: Term
    second: Term


def test_a_new_form_is_proved():
    @rule
    def swap(e: Swap, ρ, σ0):
        l1, σ1 = location(e.one, ρ, σ0)
        l2, σ2 = location(e.other, ρ, σ1)
        v1, v2 = σ2.read(l1), σ2.read(l2)
        return 0, σ2.write(l1, v2).write(l2, v1)

    mine = language("iref").extend("mine", syntax={Swap: "swap <one> <other>"}, rules=[swap])
    assert run(mine, "begin swap x v; -(x, v) end").text == "-5"
    assert {result.verdict for result in RuleCheck(mine).results()} == {"proved"}


def test_sugar_is_proved_through_the_rules_that_it_stands_for():
    @rule
    def also(e: Also, ρ, σ):
        return value_of(Call(Proc("_", e.second), e.first), ρ, σ)

    mine = eref.extend("mine", syntax={Also: "also(<first>, <second>)"}, rules=[also])
    assert prove_order(mine, also).status == "proved"


@pytest.mark.parametrize(("backwards", "verdict"), [(False, "proved"), (True, "refuted")])
def test_a_python_loop_over_operands_is_settled_for_every_length(backwards, verdict):
    @rule
    def total(e: Sum, ρ, σ):
        n = 0
        for term in reversed(e.terms) if backwards else e.terms:
            v, σ = yield value_of(term, ρ, σ)
            n = n + integer(v)
        return n, σ

    results = verdicts(eref.extend("mine", syntax={Sum: "sum({<terms>}*(,))"}, rules=[total]), "total")
    assert (results["threading"].verdict, results["order"].verdict) == ("proved", verdict)
    assert "by induction" in results["threading"].detail


def test_an_operand_that_is_hidden_in_the_store_is_not_proved_in_order():
    @rule
    def hiding(e: IsZero, ρ, σ0):
        l, σ1 = σ0.allocate(Procedure("_", e.operand, ρ))
        _, σ2 = yield value_of(e.operand, ρ, σ1)
        return apply(σ2.read(l), 0, σ2)

    assert prove_order(eref.with_rules(hiding), hiding).status == "unknown"


USES = []


def test_a_rule_with_state_or_an_unseen_branch_is_never_proved():
    @rule
    def counting(e: IsZero, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        USES.append(v)
        return integer(v) == 0, (σ1 if len(USES) < 10**9 else σ0)

    @rule
    def peeking(e: IsZero, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return integer(v) == 0, (σ0 if hash(v) == hash(v) else σ1)

    stateful = verdicts(eref.with_rules(counting), "counting")
    assert [(one.verdict, "state belongs in σ" in one.detail) for one in stateful.values()] == [
        ("unknown", True)
    ] * 2
    assert prove_threading(eref.with_rules(counting, rewritten), rewritten).status == "proved"

    @rule
    def watching(e: Diff, ρ, σ0):
        v, σ1 = yield from rewritten(e, ρ, σ0)
        return v, (σ1 if len(USES) < 10**9 else σ0)

    assert prove_threading(eref.with_rules(watching), watching).status == "proved"
    assert "may change" in prove_threading(eref.with_rules(counting, watching), watching).reason
    assert [one.verdict for one in verdicts(eref.with_rules(peeking), "peeking").values()] == [
        "refuted",
        "unknown",
    ]
