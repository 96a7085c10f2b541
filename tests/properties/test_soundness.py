"""Rules written in good faith, of which a proof could easily say something false.

Each difference hides behind one rare number, so that no random program can make up for an unsound proof.
"""

import itertools
import random
from decimal import Decimal

import pytest

from rhosigma import (
    EMPTY_ENV,
    Env,
    Equation,
    Kind,
    Name,
    ProgramError,
    Seq,
    Term,
    Value,
    apply,
    boolean,
    equiv,
    integer,
    language,
    orders,
    primitive,
    procedure,
    reference,
    rule,
    run,
    same,
    step_through,
    typeset_derivation,
    value_of,
    values_of,
)
from rhosigma.judgments.tracing.paths import Impure, Untraceable
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.languages.aaqz6 import App, Var, aaqz6, function
from rhosigma.languages.arrays import array, arrays
from rhosigma.languages.eref import Const, Diff, IsZero, Let, NewRef, eref
from rhosigma.properties.claims.rule_proofs import prove_order, prove_threading
from rhosigma.properties.mutants.sameness import prove_same
from rhosigma.properties.theorems.catalogue.boxes import _prove_threaded
from rhosigma.properties.theorems.proving.equations import prove_sides

RARE = 38888


class One(Term):
    operand: Term


class Two(Term):
    left: Term
    right: Term


def unary(compute, base=eref):
    """`base`, in which `one(e)` gives `compute` of e's value."""

    @rule
    def one(e: One, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return compute(v), σ1

    return base.extend("mine", syntax={One: "one(<operand>)"}, rules=[one])


def binary(two, base=eref):
    return base.extend("mine", syntax={Two: "two(<left>, <right>)"}, rules=[two])


def pairwise(compute, base=eref):
    @rule
    def two(e: Two, ρ, σ0):
        v, σ1 = yield value_of(e.left, ρ, σ0)
        w, σ2 = yield value_of(e.right, ρ, σ1)
        return compute(v, w), σ2

    return binary(two, base)


def is_proved(mine, left, right):
    return prove_sides(Equation("mine", "It holds.", left, right)._sides(mine)).holds


def outcomes(mine, program):
    found = orders(mine, program)
    return found.complete, sorted(ending.outcome.text for ending in found.outcomes)


@primitive
def halved(n):
    return n // 2


def zero_if_rare(thing, other, v):
    return 0 if thing == other and integer(v) == RARE else integer(v)


@pytest.mark.parametrize(
    "compute",
    [
        lambda v: zero_if_rare(integer, _again(), v),
        lambda v: zero_if_rare(halved, _halved_again(), v),
        lambda v: zero_if_rare(value_of(v, v, v)[0], value_of, v),
    ],
)
def test_a_check_a_primitive_and_a_judgment_equal_themselves(compute):
    mine = unary(compute)
    assert run(mine, f"one({RARE})").text == "0"
    assert prove_same(mine, unary(lambda v: integer(v))).status == "differs"
    assert equiv(mine, "one(y)", "y").verdict == "refuted"


def _again():
    return integer


def _halved_again():
    return halved


@primitive
def limbs(n) -> tuple[int]:
    return (n,) if n != RARE else (3, 8888)


def test_a_tuple_may_be_longer_than_its_annotation_says():
    first = unary(lambda v: limbs(v)[0])
    assert not prove_same(first, unary(lambda v: limbs(v)[-1])).holds
    assert not prove_same(first, unary(lambda v: max(limbs(v)))).holds
    assert not prove_same(unary(lambda v: limbs(v) and False), unary(lambda v: limbs(v)[:1] == (3,))).holds
    assert not prove_same(first, unary(lambda v: _only(limbs(v)))).holds


def _only(items):
    (item,) = items
    return item


class Held(Value):
    item: object


def _counter(n):
    def tick():
        nonlocal n
        n = n + 1
        return n

    return Held(tick)


class Typed(Value):
    types: int  # a primitive may take a field of this name, but not of a kind


def _each(n):
    yield n


@pytest.mark.parametrize(
    "function",
    [
        lambda n: Held(itertools.count(n)),
        lambda n: Held(x for x in range(n)),
        lambda n: tuple([map(abs, range(n))]),  # noqa: C409
        lambda n: list(map(reversed, [range(n)])) and Held(iter("ab")),
        lambda n: Held(_each(n)),
        _each,
        _counter,
        lambda l: type(l)(l.index + 1),
        lambda l: reference.types[0](1),
    ],
)
def test_a_primitive_gives_nothing_that_changes_and_no_new_location(function):
    marked = primitive(function)
    with pytest.raises(Untraceable):
        trace(unary(lambda v: marked(v)).rule("one"))


@pytest.mark.parametrize(
    "function",
    [
        lambda n: sum(x * y for x, y in zip(range(n), reversed(range(n)), strict=True)),
        lambda n: "".join(map(str, range(n))),
        lambda n: [x for x in enumerate("ab")][n][0],  # noqa: C416
        lambda n: sorted(range(n), key=lambda x: -x)[0],
        lambda n: list(itertools.islice(itertools.count(n), 3))[-1],
        lambda n: max(_each(n)),
        lambda n: type(n) in (int, float),
    ],
)
def test_a_primitive_may_use_iterators_up(function):
    marked = primitive(function)
    assert trace(unary(lambda v: marked(v)).rule("one")).complete


def test_state_in_a_module_is_seen_behind_a_blind_branch():
    with pytest.raises(Impure):
        trace(unary(lambda v: v is not None and random.random()).rule("one"))


def test_a_rule_that_could_hide_state_costs_the_laws_that_ask_twice_in_one_store():
    @rule
    def two(e: Two, ρ, σ):
        v, _ = yield value_of(e.left, ρ, σ)
        w, _ = yield value_of(e.right, ρ, σ)
        return integer(v) - integer(w), σ

    plain, hiding = (binary(two, unary(compute)) for compute in (lambda v: v, lambda v: Held([v])))
    assert is_proved(hiding, "let X = E in X", "E")
    assert is_proved(plain, "two(E, E)", "-(two(E, E), two(E, E))")
    assert not is_proved(hiding, "two(E, E)", "-(two(E, E), two(E, E))")


def test_a_number_stands_for_a_literal_whose_rule_may_fail():
    @rule
    def const(e: Const, ρ, σ):
        if e.value == RARE:
            raise ProgramError("reserved")
        return e.value, σ

    assert is_proved(eref, "begin N; 0 end", "0")
    assert not is_proved(eref.extend("mine", rules=[const]), "begin N; 0 end", "0")


def test_a_rule_may_look_for_a_literal_deep_in_its_operand():
    @rule(runs="operand?")
    def one(e: One, ρ, σ):
        t = e.operand
        if isinstance(t, Let) and isinstance(t.bound, Const) and t.bound.value == RARE:
            return 0, σ
        return value_of(t, ρ, σ)

    mine = eref.extend("mine", syntax={One: "one(<operand>)"}, rules=[one])
    assert not is_proved(mine, "one(let q = N in q)", "N")


class Thunk(Value):
    body: Term
    env: Env


thunk = Kind(Thunk, error="not-a-thunk")


def test_a_delayed_operand_may_come_back_from_the_store():
    @rule(runs="left")
    def two(e: Two, ρ, σ0):
        n, σ1 = yield value_of(e.left, ρ, σ0)
        l, σ2 = σ1.allocate(Thunk(e.right, ρ))
        if integer(n) == RARE:
            t = thunk(σ2.read(l))
            _, σ2 = yield value_of(t.body, t.env, σ2)
        return l, σ2

    mine = binary(two)
    assert prove_threading(mine, mine.rule("two")).holds and not prove_order(mine, mine.rule("two")).holds


def test_an_empty_array_does_not_show_where_it_is():
    mine = pairwise(lambda v, w: array(v) == array(w), arrays)
    assert run(mine, "two(newarray(0, 0), begin newpair(1, 1); newarray(0, 0) end)").text == "#t"
    assert run(mine, "two(newarray(1, 0), newarray(1, 0))").text == "#f"


def test_orders_says_that_it_left_a_wrapped_operand_as_written():
    @rule
    def two(e: Two, ρ, σ0):
        v, σ1 = yield value_of(e.left, ρ, σ0)
        w, σ2 = yield value_of(Diff(Const(0), e.right), ρ, σ1)
        return integer(v) - integer(w), σ2

    assert outcomes(binary(two), "let r = newref(1) in two(setref(r, 3), deref(r))") == (False, ["26"])


def test_orders_sees_a_step_back_from_a_new_location():
    @rule
    def top(e: One, ρ, σ0):
        l, σ1 = σ0.allocate(0)
        return σ1.read(l.plus(-1)), σ1

    mine = eref.extend("mine", syntax={One: "one(<operand>)"}, rules=[top])
    assert outcomes(mine, "begin newref(5); -(begin newref(1); 0 end, one(0)) end") == (True, ["-1", "-5"])


def test_orders_sees_an_index_that_is_not_checked():
    @rule
    def two(e: Two, ρ, σ0):
        a, σ1 = yield value_of(e.left, ρ, σ0)
        n, σ2 = yield value_of(e.right, ρ, σ1)
        return σ2.read(array(a).start.plus(integer(n))), σ2

    program = "two(newarray(1, 0), begin -(left(newpair(7, 7)), left(newpair(8, 8))); 1 end)"
    assert {"7", "8"} <= set(outcomes(binary(two, arrays), program)[1])


@pytest.mark.parametrize("show", [lambda v: "%s" % v, lambda v: "".join(map(str, [v]))])  # noqa: UP031
def test_orders_sees_a_location_that_is_printed(show):
    text = primitive(show)
    program = "(begin newref(1); proc (r) r end one(newref(2)))"
    assert outcomes(unary(lambda v: text(v)), program) == (True, ['"Loc(0)"', '"Loc(1)"'])


def test_equiv_follows_a_comparison_with_a_decimal():
    dollars = primitive(lambda cents: Decimal(cents) / 100)
    mine = pairwise(lambda v, w: integer(v) >= dollars(integer(w)))
    assert equiv(mine, "two(y, 250)", "zero?(1)").verdict == "refuted"


class Captured(Term):
    function: Term
    name: Name


@rule
def captured(e: Captured, ρ, σ0):
    f, σ1 = yield value_of(e.function, ρ, σ0)
    return procedure(f).env.lookup(e.name), σ1


def test_equiv_compares_all_of_a_closure_if_a_rule_can_see_it():
    programs = [f"let s = {n} in proc (a) a" for n in (1, 2)]
    assert equiv(eref, *programs).verdict == "proved"
    peeking = eref.extend("mine", syntax={Captured: "captured(<function>, <name>)"}, rules=[captured])
    assert equiv(peeking, *programs).context == "captured(□, s)"
    assert equiv(pairwise(lambda v, w: same(v, w)), *programs).verdict == "unknown"


def test_a_predefined_name_is_a_variable_to_the_rules():
    @rule
    def call(e: App, ρ, σ0):
        v, σ1 = yield value_of(e.operator, ρ, σ0)
        f = function(v)
        vs, σ2 = yield values_of(e.operands, ρ, σ1)
        w, σ3 = yield apply(f, vs, σ2)
        return (0 if isinstance(e.operator, Var) and w == RARE else w), σ3

    @rule
    def var(e: Var, ρ, σ):
        return (0 if e.name == "seq" else σ.read(ρ.lookup(e.name))), σ

    assert is_proved(aaqz6, "{seq E}", "E")
    assert not any(is_proved(aaqz6.extend("mine", rules=[one]), "{seq E}", "E") for one in (call, var))


@rule(name="zero?")
def littering(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    n = integer(v)
    return n == 0, σ1.allocate(n)[1]


@rule
def allocates(e: Two, ρ, σ0):
    _, σ1 = yield value_of(e.left, ρ, σ0)
    return σ1.fresh() != σ0.fresh(), σ1


@rule
def forked(e: Two, ρ, σ):
    v, _ = yield value_of(e.left, ρ, σ)
    w, _ = yield value_of(e.right, ρ, σ)
    return v == w, σ


@pytest.mark.parametrize("two", [allocates, forked])
def test_garbage_counts_where_a_rule_can_tell_how_much_was_allocated(two):
    assert prove_same(eref, eref.with_rules(littering)).holds
    assert not prove_same(binary(two), binary(two).with_rules(littering)).holds


def test_keys_of_different_kinds_make_different_tables():
    mine = unary(lambda v: Held(EMPTY_ENV.bind(v if boolean.holds(v) else integer(v), 0)), language("iref"))
    assert equiv(mine, "one(1)", "one(zero?(0))").verdict == "refuted"
    assert len(orders(mine, "begin -(set x = one(1), set x = one(zero?(0))); x end").outcomes) == 2
    assert "1" in typeset_derivation(mine, "one(1)").text() and step_through(mine, "one(1)").html()


def test_a_key_of_any_kind_may_crash():
    keyed = pairwise(lambda v, w: EMPTY_ENV.bind(v, 0).has(v))
    assert not prove_same(keyed, pairwise(lambda v, w: True)).holds


def test_orders_says_that_it_left_a_doubled_operand_as_written():
    @rule(runs="operand*")
    def one(e: One, ρ, σ):
        return value_of(Diff(e.operand, e.operand), ρ, σ)

    mine = eref.extend("mine", syntax={One: "one(<operand>)"}, rules=[one])
    program = "let r = newref(0) in one(begin setref(r, -(deref(r), 1)); deref(r) end)"
    assert outcomes(mine, program) == (False, ["1"])


class Cond(Term):
    tests: Seq[Term]
    bodies: Seq[Term]


@rule(runs="tests?, bodies?, again?")
def forgetful(e: Cond, ρ, σ0):
    if not e.tests:
        return 0, σ0
    v, σ1 = yield value_of(e.tests.first, ρ, σ0)
    return value_of(e.bodies.first if boolean(v) else Cond(e.tests.rest, e.bodies), ρ, σ1)


@rule(runs="left, again?")
def turning(e: Two, ρ, σ0):
    v, σ1 = yield value_of(e.left, ρ, σ0)
    return value_of(Two(e.right, e.left), ρ, σ1) if integer(v) == 0 else (v, σ1)


@pytest.mark.parametrize("looping", [forgetful, turning])
def test_again_is_about_the_same_operands(looping):
    assert "own form" in prove_order(eref.with_rules(looping), looping).reason


def test_the_host_has_no_next_location():
    @rule
    def one(e: One, ρ, σ0):
        n, σ1 = yield value_of(e.operand, ρ, σ0)
        return (σ1.fresh(), σ1.allocate(n)[1]) if n == RARE else σ1.allocate(n)

    mine = language("bcfae").extend("mine", syntax={One: "{one <operand>}"}, rules=[one])
    assert not _prove_threaded(mine, mine).holds


def test_a_value_may_be_written_as_a_variable():
    @rule
    def newref(e: NewRef, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return σ1.allocate(0 if isinstance(e.operand, Var) else v)

    assert not is_proved(eref.with_rules(newref), "deref(newref(V))", "V")


def test_the_host_has_no_address_for_a_primitive_to_read():
    address = primitive(lambda l: l.index)

    @rule
    def one(e: One, ρ, σ0):
        l, σ1 = yield value_of(e.operand, ρ, σ0)
        return address(reference(l)), σ1

    mine = language("bcfae").with_rules(one)
    assert not _prove_threaded(mine, mine).holds


@rule(runs="tests")
def spilling(e: Cond, ρ, σ0):
    _, σ1 = yield values_of(e.tests, ρ, σ0)
    return values_of(e.bodies.rest, ρ, σ1) if e.bodies else (0, σ1)


@rule(runs="left, right?, again?")
def doubling(e: Two, ρ, σ0):
    v, σ1 = yield value_of(e.left, ρ, σ0)
    return value_of(Two(e.left, Let("_", e.right, e.right)), ρ, σ1) if boolean(v) else (0, σ1)


@pytest.mark.parametrize("wrong", [spilling, doubling])
def test_an_operand_does_not_run_more_than_is_declared(wrong):
    mine = eref.with_rules(wrong)
    assert prove_threading(mine, wrong).holds and not prove_order(mine, wrong).holds
