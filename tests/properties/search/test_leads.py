"""Faults that only Z3's model leads to: each is behind something that no other part of the search would write."""

import pytest

from rhosigma import Cons, Seq, Term, diff, integer, primitive, reference, rule, run, value_of, values_of
from rhosigma.languages import iref
from rhosigma.languages.eref import Const, DeRef, Diff, IsZero, NewRef, eref, last_of
from rhosigma.properties.claims.crash_results import crash_result
from rhosigma.properties.claims.rule_results import RuleCheck
from rhosigma.properties.claims.store_results import store_results


class Sum(Term):
    items: Seq[Term]


class Repeat(Term):
    times: Term
    body: Term


SYNTAX = {Sum: "sum({<items>}*(,))", Repeat: "repeat(<times>, <body>)"}


def having(new):
    return eref.extend("mine", rules=[new], syntax={x: text for x, text in SYNTAX.items() if x is new.form})


@rule
def related(e: Diff, ρ, σ0):
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    a, b = integer(v1), integer(v2)
    return a - b, σ1 if a == 3 * b + 38888 and b > 500 else σ2


@rule
def stale_in_five(e: Sum, ρ, σ0):
    values, σ1 = yield values_of(e.items, ρ, σ0)
    return 0, σ0 if len(values) == 5 else σ1


@rule
def swapped_for_a_literal(e: Diff, ρ, σ0):
    if isinstance(e.left, Diff) and isinstance(e.left.right, Const) and e.left.right.value * 7 == 8652:
        v2, σ1 = yield value_of(e.right, ρ, σ0)
        v1, σ2 = yield value_of(e.left, ρ, σ1)
    else:
        v1, σ1 = yield value_of(e.left, ρ, σ0)
        v2, σ2 = yield value_of(e.right, ρ, σ1)
    return integer(v1) - integer(v2), σ2


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("wrong", "claim"),
    [(related, "threading"), (stale_in_five, "threading"), (swapped_for_a_literal, "order")],
)
def test_a_claim_about_a_rule_is_refuted_by_two_values(wrong, claim):
    mine = having(wrong)
    (result,) = (x for x in RuleCheck(mine).results() if (x.rule, x.property) == (wrong.name, claim))
    assert result.verdict == "refuted"
    assert result.witness.expected.status == result.witness.actual.status == "value"
    assert run(mine, result.witness.program) == result.witness.actual != result.witness.expected


@rule
def by_content(e: DeRef, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    held = σ1.read(reference(v))
    return 0 if integer.holds(held) and held * 2 == 77776 else held, σ1


@rule
def by_age(e: DeRef, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return 0 if reference(v).index == 9 else σ1.read(v), σ1


@rule(of=last_of, sequential=True)
def six_steps(es: Cons[Term], ρ, σ0):
    if not es.rest:
        return value_of(es.first, ρ, σ0)
    v, σ1 = yield value_of(es.first, ρ, σ0)
    return (v, σ1) if len(es.rest) == 11 and v == 4242 else last_of(es.rest, ρ, σ1)


@pytest.mark.parametrize("wrong", [related, by_content, by_age, six_steps])
def test_diff_follows_the_model(wrong):
    found = diff(eref, having(wrong), jobs=1)
    assert found.verdict == "refuted"
    assert found.witness.expected.status == found.witness.actual.status == "value"


@rule
def forgets_sometimes(e: NewRef, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    l, σ2 = σ1.allocate(v)
    return l, σ1 if integer.holds(v) and v + v == 77776 else σ2


def test_an_invariant_is_refuted_behind_a_constant():
    result = store_results(having(forgets_sometimes))[-1]
    assert (result.property, result.verdict) == ("no-dangling-location", "refuted")
    assert "38888" in result.witness.program and result.witness.expected != result.witness.actual


@rule
def rare(e: Diff, ρ, σ0):
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    a, b = integer(v1), integer(v2)
    return a - b + 0 // (3 * a - 38888 - b if b > 500 else 1), σ2


@primitive
def is_nothing(n):
    return n + 0 // (2 * n - 77776) == 0


@rule
def in_a_primitive(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return is_nothing(integer(v)), σ1


@rule
def fifth_item(e: Sum, ρ, σ):
    total = 0
    for n, item in enumerate(e.items):
        v, σ = yield value_of(item, ρ, σ)
        total += integer(v) // (1 if n != 4 else v - 777)
    return total, σ


@rule(runs="times, body*")
def late_round(e: Repeat, ρ, σ):
    times, σ = yield value_of(e.times, ρ, σ)
    for n in range(integer(times)):
        _, σ = yield value_of(e.body, ρ, σ)
        _ = 1 // (n * 2 - 60)
    return 0, σ


@pytest.mark.parametrize("wrong", [rare, in_a_primitive, fifth_item, late_round])
def test_a_crash_is_refuted_with_a_program(wrong):
    result = crash_result(having(wrong), [])
    assert (result.verdict, result.rule) == ("refuted", wrong.name)
    assert str(result.witness.actual) == "error: rule-bug"
    assert "ZeroDivisionError" in result.detail


@rule
def by_name(e: iref.Var, ρ, σ0):
    l, σ1 = iref.location(e.name, ρ, σ0)
    return 0 if e.name == "total" and σ1.read(l) == 4711 else σ1.read(l), σ1


def test_a_name_comes_from_the_model():
    assert (
        diff(iref.iref, iref.iref.with_rules(by_name), jobs=1).witness.program == "let total = 4711 in total"
    )
