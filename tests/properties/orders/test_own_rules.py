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
from rhosigma.languages.iref import Const, Var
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
def last_needs_first(e: Three, ρ, σ0):
    a, σ1 = yield value_of(e.a, ρ, σ0)
    b, σ2 = yield value_of(e.b, ρ, σ1)
    _, σ3 = yield value_of(e.c, ρ.bind("it", a), σ2)
    return b, σ3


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
        (last_needs_first, "three(0, deref(r), setref(r, 1))", "0 1"),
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
    return (0 if v is w else w), σ2


@rule
def stale(e: Two, ρ, σ0):
    yield value_of(e.a, ρ, σ0)
    return value_of(e.b, ρ, σ0)


@pytest.mark.parametrize(
    ("own", "reason"), [(blind, "cannot be traced"), (stale, "does not use the latest store")]
)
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


def texts(found):
    return found.complete, sorted(ending.outcome.text for ending in found.outcomes)


def test_a_swap_may_read_the_store_from_before_its_own_writes():
    @rule
    def exchange(e: Two, ρ, σ0):
        a, σ1 = yield value_of(e.a, ρ, σ0)
        b, σ2 = yield value_of(e.b, ρ, σ1)
        return 0, σ2.write(reference(a), σ2.read(reference(b))).write(b, σ2.read(a))

    program = (
        "let s = newref(0) in begin two(begin setref(r, 1); r end, begin setref(r, 2); s end); deref(s) end"
    )
    assert texts(search(exchange, program)) == (True, ["1", "2"])


def test_a_caught_exception_may_decide_whether_an_operand_runs():
    @rule(runs="a, b?, c?")
    def guarded(e: Three, ρ, σ0):
        a, σ1 = yield value_of(e.a, ρ, σ0)
        try:
            chr(integer(a))
        except ValueError:
            return 0, σ1
        _, σ2 = yield value_of(e.b, ρ, σ1)
        return value_of(e.c, ρ, σ2)

    assert texts(search(guarded, "three(deref(r), setref(r, -1), deref(r))")) == (True, ["-1", "0"])
    assert texts(search(guarded, "begin three(-1, setref(r, 5), 0); deref(r) end")) == (True, ["0"])


@pytest.mark.parametrize("work", [lambda v: chr(v - 1), lambda v: v.index if v == 0 else 0])
def test_a_crash_in_another_order_is_reported(work):
    @rule
    def two(e: Two, ρ, σ0):
        _, σ1 = yield value_of(e.a, ρ, σ0)
        b, σ2 = yield value_of(e.b, ρ, σ1)
        work(integer(b))
        return 0, σ2

    with pytest.raises(RuleBug):
        search(two, "two(setref(r, 1), deref(r))")


def test_a_context_that_cannot_be_worked_out_is_left_to_the_rule():
    @rule
    def two(e: Two, ρ, σ0):
        a, σ1 = yield value_of(e.a, ρ, σ0)
        integer(a)
        return value_of(e.b, ρ.bind("n", int(str(ρ.lookup("r")))), σ1)

    assert texts(search(two, "two(r, 1)"))[1] == ["not-a-number"]


@rule
def in_line(e: Two, ρ, σ):
    values = []
    for operand in (e.a, e.b):
        if isinstance(operand, Var):
            v = σ.read(ρ.lookup(operand.name))
        elif isinstance(operand, Const):
            v = operand.value
        else:
            v, σ = yield value_of(operand, ρ, σ)
        values.append(integer(v))
    return values[0] - values[1], σ


@rule
def all_in_line(e: Many, ρ, σ):
    total = 0
    for item in e.items:
        v, σ = (σ.read(ρ.lookup(item.name)), σ) if isinstance(item, Var) else (yield value_of(item, ρ, σ))
        total += integer(v)
    return total, σ


@pytest.mark.parametrize(
    ("program", "complete", "count"),
    [
        ("two(x, set x = 1)", False, 1),
        ("two(set x = 1, x)", False, 1),
        ("two(set x = 1, 5)", True, 1),
        ("two(set x = 1, -(x, 0))", True, 2),
        ("many(1, 2, 3, 4, set x = 1, x)", False, 1),
        ("many(1, 2, 3, 4, set x = 1, -(x, 0))", True, 2),
    ],
)
def test_an_operand_whose_work_is_done_in_line(program, complete, count):
    syntax = {form: SYNTAX[form] for form in (Two, Many)}
    found = orders(builtin("iref").extend("own", rules=[in_line, all_in_line], syntax=syntax), program)
    assert (found.complete, len(found.outcomes)) == (complete, count)
    assert complete or "does an operand's work itself" in found.cuts[0]


@rule(runs="a, b*, c")
def counted(e: Three, ρ, σ):
    n, σ = yield value_of(e.a, ρ, σ)
    for _ in range(integer(n)):
        _, σ = yield value_of(e.b, ρ, σ)
    return value_of(e.c, ρ, σ)


def test_an_operand_after_a_long_loop_is_not_passed_over_in_silence():
    found = search(counted, "three(9, setref(r, -(deref(r), 1)), deref(r))")
    assert not found.complete and found.outcomes[0].outcome.text == "-9"


def test_a_late_round_of_a_loop_may_see_an_address():
    @rule(runs="a, b")
    def late(e: Two, ρ, σ):
        n, σ = yield value_of(e.a, ρ, σ)
        v, σ = yield value_of(e.b, ρ, σ)
        for k in range(integer(n)):
            if k == 6:
                return reference(v).index, σ
        return 0, σ

    assert texts(search(late, "-(two(7, newref(0)), begin newref(0); 0 end)"))[1] == ["1", "2"]


def finish(v, σ):
    return 0, σ


def test_a_helper_that_is_defined_again_counts(monkeypatch):
    @rule
    def two(e: Two, ρ, σ0):
        a, σ1 = yield value_of(e.a, ρ, σ0)
        _, σ2 = yield value_of(e.b, ρ, σ1)
        return finish(a, σ2)

    language = builtin("eref").extend("own", rules=[two], syntax={Two: SYNTAX[Two]})
    programs = "let r = newref(0) in -(two(r, 0), deref(r))", "two(newref(0), newref(0))"
    assert [texts(orders(language, one)) for one in programs] == [(True, ["0"])] * 2
    monkeypatch.setitem(globals(), "finish", lambda v, σ: (0, σ.write(reference(v), 1)))
    assert texts(orders(language, programs[0])) == (True, ["-1", "0"])
    monkeypatch.setitem(globals(), "finish", lambda v, σ: (reference(v).index, σ))
    assert texts(orders(language, programs[1])) == (True, ["0", "1"])
