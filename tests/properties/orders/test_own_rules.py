"""Independence comes from a rule's trace, so it works for rules that the search has never seen."""

import pytest

from rhosigma import (
    ProgramError,
    RuleBug,
    Seq,
    Term,
    boolean,
    integer,
    reference,
    rule,
    value_of,
)
from rhosigma.properties.orders.outcomes import orders
from rhosigma.semantics.catalogue import builtin


class Two(Term):
    a: Term
    b: Term


class Three(Term):
    a: Term
    b: Term
    c: Term


class Many(Term):
    items: Seq[Term]


SYNTAX = {Two: "two(<a>, <b>)", Three: "three(<a>, <b>, <c>)", Many: "many({<items>}*(,))"}


def search(own, program):
    language = builtin("eref").extend("own", rules=[own], syntax={own.form: SYNTAX[own.form]})
    return orders(language, f"let r = newref(0) in {program}", seconds=0)


@rule
def second(e: Two, ρ, σ0):
    _, σ1 = yield value_of(e.a, ρ, σ0)
    return value_of(e.b, ρ, σ1)


@rule(sequential=True)
def then(e: Two, ρ, σ0):
    _, σ1 = yield value_of(e.a, ρ, σ0)
    return value_of(e.b, ρ, σ1)


@rule(runs="b, a")
def backwards(e: Two, ρ, σ0):
    v, σ1 = yield value_of(e.b, ρ, σ0)
    _, σ2 = yield value_of(e.a, ρ, σ1)
    return v, σ2


@rule(runs="a, b?, again?")
def while_(e: Two, ρ, σ0):
    v, σ1 = yield value_of(e.a, ρ, σ0)
    if not boolean(v):
        return 0, σ1
    _, σ2 = yield value_of(e.b, ρ, σ1)
    return value_of(e, ρ, σ2)


@rule(runs="a, b*")
def repeat(e: Two, ρ, σ):
    n, σ = yield value_of(e.a, ρ, σ)
    for _ in range(integer(n)):
        _, σ = yield value_of(e.b, ρ, σ)
    return 0, σ


@rule
def add_to(e: Two, ρ, σ0):
    l, σ1 = yield value_of(e.a, ρ, σ0)
    old = σ1.read(reference(l))
    v, σ2 = yield value_of(e.b, ρ, σ1)
    return integer(old) + integer(v), σ2


@rule
def clear_then(e: Two, ρ, σ0):
    l, σ1 = yield value_of(e.a, ρ, σ0)
    return value_of(e.b, ρ, σ1.write(reference(l), 9))


@rule
def distance(e: Two, ρ, σ0):
    a, σ1 = yield value_of(e.a, ρ, σ0)
    b, σ2 = yield value_of(e.b, ρ, σ1)
    return reference(b).index - reference(a).index, σ2


@rule
def fail(e: Two, ρ, σ0):
    _, σ1 = yield value_of(e.a, ρ, σ0)
    yield value_of(e.b, ρ, σ1)
    raise ProgramError("user-error")


@rule
def middle_needs_first(e: Three, ρ, σ0):
    a, σ1 = yield value_of(e.a, ρ, σ0)
    b, σ2 = yield value_of(e.b, ρ.bind("it", a), σ1)
    _, σ3 = yield value_of(e.c, ρ, σ2)
    return 10 * integer(a) + integer(b), σ3


@rule
def checks_two(e: Three, ρ, σ0):
    _, σ1 = yield value_of(e.a, ρ, σ0)
    b, σ2 = yield value_of(e.b, ρ, σ1)
    boolean(b)
    return value_of(e.c, ρ, σ2)


@rule
def digits(e: Many, ρ, σ):
    total = 0
    for item in e.items:
        v, σ = yield value_of(item, ρ, σ)
        total = 10 * total + integer(v)
    return total, σ


@pytest.mark.parametrize(
    ("own", "program", "outcomes"),
    [
        (second, "two(setref(r, 1), deref(r))", "1 0"),
        (then, "two(setref(r, 1), deref(r))", "1"),
        (backwards, "two(setref(r, 1), deref(r))", "0 1"),
        (while_, "begin two(zero?(deref(r)), setref(r, 1)); deref(r) end", "1"),
        (repeat, "begin two(-(9, deref(r)), setref(r, -(deref(r), 1))); deref(r) end", "-9"),
        (add_to, "two(r, setref(r, 1))", "23 24"),
        (clear_then, "two(r, deref(r))", "9"),
        (distance, "two(newref(0), newref(0))", "1 -1"),
        (fail, "two(y, deref(1))", "unbound-identifier not-a-reference"),
        (middle_needs_first, "three(deref(r), deref(r), setref(r, 1))", "0 1 11"),
        (
            checks_two,
            "three(0, setref(r, 1), if zero?(deref(r)) then 0 else y)",
            "not-a-boolean unbound-identifier",
        ),
        (digits, "many(deref(r), 0, 0, 0, 0, begin setref(r, 1); 0 end, deref(r))", "1 0 1000000 1000001"),
    ],
)
def test_independent_operands(own, program, outcomes):
    found = search(own, program)
    first, *others = (ending.outcome.text for ending in found.outcomes)
    assert (first, sorted(others), found.cuts) == (outcomes.split()[0], sorted(outcomes.split()[1:]), ())


@rule
def blind(e: Two, ρ, σ0):
    v, σ1 = yield value_of(e.a, ρ, σ0)
    w, σ2 = yield value_of(e.b, ρ, σ1)
    return (0 if v is None else w), σ2


@rule
def stale(e: Two, ρ, σ0):
    yield value_of(e.a, ρ, σ0)
    return value_of(e.b, ρ, σ0)


@pytest.mark.parametrize(("own", "reason"), [(blind, "cannot be traced"), (stale, "does not thread")])
def test_a_rule_that_cannot_be_reordered_leaves_the_search_incomplete(own, reason):
    found = search(own, "two(setref(r, 1), deref(r))")
    assert len(found.outcomes) == 1 and reason in found.cuts[0]
    assert search(own, "-(setref(r, 1), deref(r))").complete


def test_a_bug_in_a_rule_is_reported_as_one():
    @rule
    def forgetful(e: Two, ρ, σ):
        return 0

    with pytest.raises(RuleBug, match="forgetful"):
        search(forgetful, "two(1, 2)")
