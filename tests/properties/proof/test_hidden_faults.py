"""Faults that hide where a model of Python is easily too simple: in a tuple, an alias, a message or a neighbour."""

from dataclasses import InitVar, dataclass
from itertools import pairwise
from typing import ClassVar, NamedTuple

import pytest

from rhosigma import (
    EMPTY_ENV,
    Loc,
    ProgramError,
    Seq,
    Term,
    Value,
    integer,
    reference,
    rule,
    run,
    seq,
    value_of,
)
from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.languages.eref import eref
from rhosigma.properties.claims.rule_proofs import prove_order, prove_threading
from rhosigma.properties.mutants.sameness import prove_same
from rhosigma.properties.proof.crashes import crash_proofs
from rhosigma.properties.proof.invariants import NoDangling, preserves

RARE = 73519


class One(Term):
    operand: Term


class Two(Term):
    left: Term
    right: Term


class Many(Term):
    terms: Seq[Term]


SYNTAX = {One: "one(<operand>)", Two: "two(<left>, <right>)", Many: "many({<terms>}*(,))"}


def having(*rules):
    return eref.extend("mine", syntax={one.form: SYNTAX[one.form] for one in rules}, rules=rules)


def unary(compute):
    @rule
    def one(e: One, ρ, σ):
        v, σ = yield value_of(e.operand, ρ, σ)
        return compute(v, σ), σ

    return one


def crash_status(mine):
    ((_, proof),) = crash_proofs(mine, [mine.rule("one")])
    return proof.status


class Listed(Value):
    items: Seq[int]


@rule
def in_a_cell(e: Two, ρ, σ):
    a, σ = yield value_of(e.left, ρ, σ)
    b, σ = yield value_of(e.right, ρ, σ)
    return σ.allocate((a, b))


@rule
def declared_a_list(e: Two, ρ, σ):
    a, σ = yield value_of(e.left, ρ, σ)
    b, σ = yield value_of(e.right, ρ, σ)
    return Listed((a, b)), σ


def unpacked(n):
    def pick(v, σ):
        if not isinstance(v, Loc | Listed):
            return v
        a, b = σ.read(v) if isinstance(v, Loc) else v.items
        return (a, b)[n]

    return pick


def indexed(n):
    return lambda v, σ: σ.read(v)[n] if isinstance(v, Loc) else v.items[n] if isinstance(v, Listed) else v


@pytest.mark.parametrize("maker", [in_a_cell, declared_a_list])
@pytest.mark.parametrize("picking", [unpacked, indexed])
def test_a_tuple_is_not_taken_for_a_path_that_no_run_takes(maker, picking):
    first, second = (having(maker, unary(picking(n))) for n in (0, 1))
    assert [run(mine, "one(two(1, 2))").text for mine in (first, second)] == ["1", "2"]
    assert not prove_same(first, second).holds


@pytest.mark.parametrize("from_round", [0, 9])
def test_a_loop_that_gives_a_list_a_second_name_is_not_summarised(from_round):
    @rule
    def many(e: Many, ρ, σ):
        values, before = [], []
        for n, term in enumerate(e.terms):
            count = len(before)
            v, σ = yield value_of(term, ρ, σ)
            values.append(v)
            if n == 16 and len(before) != count:
                break
            before = values if n >= from_round else []
        return 0, σ

    assert run(having(many), f"many({'1, ' * 17}deref(0))").text == "0"
    assert prove_order(having(many), many).status == "bounded"


class Log:
    seen: ClassVar[list] = []


class Book(NamedTuple):
    seen: list


class Counter:
    def bump(self):
        global COUNT
        COUNT += 1


class Counted(Value):
    made = 0


SEEN, BOOK, COUNT, COUNTER = Log.seen, Book([]), 0, Counter()
REMEMBER = SEEN.append


def adding(v, σ):
    log = SEEN
    log += [v]


def counting(v, σ):
    Counted.made += 1


@pytest.mark.parametrize(
    ("change", "look"),
    [
        (lambda v, σ: Log.seen.append(v), lambda v: len(SEEN)),
        (lambda v, σ: BOOK.seen.append(v), lambda v: len(BOOK.seen)),
        (lambda v, σ: REMEMBER(v), lambda v: len(SEEN)),
        (adding, lambda v: len(SEEN)),
        (lambda v, σ: COUNTER.bump(), lambda v: COUNT),
        (lambda v, σ: globals().update(COUNT=1), lambda v: COUNT),
        (counting, lambda v: isinstance(v, Counted) and v.made and False),
    ],
)
def test_state_that_a_neighbour_may_change_is_no_constant(change, look):
    @rule
    def two(e: Two, ρ, σ0):
        v, σ1 = yield value_of(e.left, ρ, σ0)
        _, σ2 = yield value_of(e.right, ρ, σ1)
        return 0, σ1 if look(v) else σ2

    assert prove_threading(having(two), two).status == "proved"
    assert "may change" in prove_threading(having(two, unary(change)), two).reason


def detail(key):
    def compute(v, σ):
        try:
            return reference(v)
        except ProgramError as error:
            raise ProgramError("bad", f"got {error.details[key]}") from None

    return compute


@pytest.mark.parametrize(
    ("compute", "is_safe"),
    [
        (lambda v, σ: f"{integer(v):>8,d}", True),
        (lambda v, σ: f"{integer(v):.1%}", False),
        (lambda v, σ: "%c" % integer(v), False),  # noqa: UP031
        (detail("value"), True),
        (detail("got"), False),
    ],
)
def test_making_text_may_crash(compute, is_safe):
    assert (crash_status(having(unary(compute))) == "proved") == is_safe


def test_the_sum_of_nothing_is_its_start():
    plain, added = (having(unary(lambda v, σ, xs=xs: sum(xs, integer(v) == 0))) for xs in ((), (0,)))
    assert not prove_same(plain, added).holds


def extended(v, σ):
    seen = []
    seen.extend(n for n in (integer(v) * 3 + 1, 3 * RARE + 1) if n not in seen)
    return len(seen)


def summed(items):
    def compute(v, σ):
        try:
            return sum(items(x if n == 0 else integer(x) for n, x in enumerate((v, v))))
        except TypeError:
            return -1

    return compute


def ascending(items):
    return lambda v, σ: all(a < b for a, b in pairwise(items(map(integer, (2, 1, v)))))


@pytest.mark.parametrize(
    ("first", "second", "operand"),
    [
        (extended, lambda v, σ: 2 + 0 * integer(v), RARE),
        (ascending(iter), ascending(list), "zero?(0)"),
        (summed(iter), summed(list), "newref(0)"),
        (lambda v, σ: {1: 0, 2: 0}.keys() == {2: 0, 1: 0}.keys(), lambda v, σ: False, 0),
    ],
)
def test_an_iterator_is_no_list(first, second, operand):
    languages = [having(unary(compute)) for compute in (first, second)]
    assert run(languages[0], f"one({operand})") != run(languages[1], f"one({operand})")
    assert not prove_same(*languages).holds


class Guard(Term):
    terms: Seq[Term]
    handler: Term


def test_a_delayed_operand_that_a_late_round_keeps_may_run():
    @rule(runs="terms")
    def guard(e: Guard, ρ, σ):
        pending = None
        for n, term in enumerate(e.terms):
            v, σ = yield value_of(term, ρ, σ)
            pending = e.handler if n >= 5 and v == RARE else pending
        return (0, σ) if pending is None else value_of(pending, ρ, σ)

    mine = eref.extend("mine", syntax={Guard: "guard({<terms>}*(,)) else <handler>"}, rules=[guard])
    assert prove_order(mine, guard).status == "bounded"


class Sized(Value):
    size: int

    def __len__(self):
        return self.size


def test_a_value_with_special_methods_may_be_false():
    @rule
    def sized(e: Many, ρ, σ):
        return Sized(0), σ

    tests = (lambda v, σ: isinstance(v, Sized) and bool(v)), (lambda v, σ: isinstance(v, Sized))
    assert not prove_same(*(having(sized, unary(test)) for test in tests)).holds


class Anchored(Value):
    anchor = Loc(RARE)


def test_a_location_that_is_a_constant_of_a_class_may_dangle():
    assert (
        preserves(NoDangling, trace(unary(lambda v, σ: v.anchor if isinstance(v, Anchored) else v))).status
        == "differs"
    )


@pytest.mark.parametrize(
    "show",
    [str, repr, lambda n: f"{n:5d}", lambda n: "%d" % n, lambda n: str([n]), lambda n: f"{(n, 1)}"],  # noqa: UP031
)
def test_a_handler_can_catch_the_refusal_to_print_a_long_integer(show):
    @rule
    def one(e: One, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        n = integer(v)
        try:
            show(n)
        except ValueError:
            return 0, σ0
        return 0, σ1

    mine = having(one)
    program = f"let r = newref(0) in begin one(begin setref(r, 1); 1{'0' * 5000} end); deref(r) end"
    assert run(mine, program).text == "0"
    assert not prove_threading(mine, one).holds


@dataclass(frozen=True)
class Number:
    n: int


@dataclass(frozen=True, eq=False)
class Sided(Number):
    side: str


class Unchecked(Number):
    def __post_init__(self):
        if self.n == RARE:
            raise ProgramError("rare")


@dataclass(frozen=True)
class Scaled:
    n: int
    by: InitVar[int] = 1

    def __post_init__(self, by=1):  # noqa: RUF033
        if self.n * by == 2 * RARE:
            raise ProgramError("rare")


def refusing(n):
    def compute(v, σ):
        if integer(v) == n:
            raise ProgramError("rare")
        return v

    return compute


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (lambda v, σ: Sided(integer(v), "left") == Sided(RARE, "right"), lambda v, σ: integer(v) is None),
        (lambda v, σ: Unchecked(integer(v)).n, refusing(RARE)),
        (lambda v, σ: Scaled(integer(v), 2).n, refusing(2 * RARE)),
    ],
)
def test_a_dataclass_may_be_made_or_compared_by_other_fields_than_its_own(first, second):
    languages = having(unary(first)), having(unary(second))
    assert run(languages[0], f"one({RARE})") != run(languages[1], f"one({RARE})")
    assert not prove_same(*languages).holds


def span_of_a_value(v):
    raise ProgramError("rare", f"at {v.span}")


def added_to_in_a_tuple(v):
    held = ([], 0)
    held[0] += [v]


@pytest.mark.parametrize(
    "slip",
    [
        span_of_a_value,
        added_to_in_a_tuple,
        lambda v: EMPTY_ENV.bind_all(seq([v]), seq(["x"])),
        lambda v: EMPTY_ENV.bind_all((v,), ("x",)),
        lambda v: EMPTY_ENV.bind_all(Listed(seq([v])).items.rest or [v], ["x"]),
    ],
)
def test_a_crash_is_seen_behind_a_test_that_no_model_passes(slip):
    @rule
    def two(e: Two, ρ, σ):
        a, σ = yield value_of(e.left, ρ, σ)
        b, σ = yield value_of(e.right, ρ, σ)
        if integer(a) & 0xFFFFF == RARE:
            slip(b)
        return 0, σ

    mine = having(two)
    with pytest.raises(RuleBug):
        run(mine, f"two({RARE}, newref(1))")
    assert [proof.holds for _, proof in crash_proofs(mine, [two])] == [False]
