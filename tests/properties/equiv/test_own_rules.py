"""Users' rules and primitives are followed exactly, or the verdict is not `proved`."""

import math
import operator
import random
from fractions import Fraction

import pytest

from rhosigma import (
    Env,
    Kind,
    Loc,
    ProgramError,
    RuleBug,
    Term,
    Value,
    integer,
    primitive,
    rule,
    seq,
    value_of,
)
from rhosigma.properties.equiv.search import equiv
from rhosigma.semantics.catalogue import builtin


class Op(Term):
    a: Term
    b: Term


def with_operation(operation):
    @rule
    def op(e: Op, ρ, σ0):
        a, σ1 = yield value_of(e.a, ρ, σ0)
        b, σ2 = yield value_of(e.b, ρ, σ1)
        return operation(integer(a), integer(b)), σ2

    return builtin("eref").extend("own", rules=[op], syntax={Op: "op(<a>, <b>)"})


def compare(operation, left, right):
    return equiv(with_operation(operation), left, right, bound=12, fuel=2000, seconds=0)


def at(y, program):
    return f"if zero?(-(y, {y})) then {program} else 0"


@primitive
def by_type(a, b):
    return a - b if type(a) is int else 0


@primitive
def halved(a, b):
    return math.floor(Fraction(a, b))


@pytest.mark.parametrize(
    "operation",
    [
        lambda a, b: a // b,
        lambda a, b: a % b,
        lambda a, b: divmod(a, b)[0],
        lambda a, b: max(abs(a), b),
        lambda a, b: a**2 * b,
        lambda a, b: a & b,
        lambda a, b: int(a / b),
        lambda a, b: a if isinstance(a, int) and not isinstance(a, bool | Fraction) else b,
        by_type,
        halved,
    ],
)
@pytest.mark.parametrize(("a", "b"), [(7, -2), (-7, 2), (-7, -2)])
def test_python_arithmetic(operation, a, b):
    for left in (f"op(y, {b})", f"op({a}, -(y, {a - b}))"):
        assert compare(operation, at(a, left), at(a, operation(a, b))).verdict == "proved"


def test_floor_division_for_all_inputs():
    assert compare(lambda a, b: a % b <= 0, "op(y, -3)", "zero?(0)").verdict == "proved"
    assert compare(lambda a, b: a // b, "op(y, -2)", "-(0, op(y, 2))").verdict == "refuted"


@primitive
def peeks_by_attribute(a, b):
    return 1 if hasattr(a, "bit_length") and a == 123456 else 0


@primitive
def peeks_by_match(a, b):
    match a:
        case int():
            return 1 if a == 123456 else 0
    return 0


@primitive
def peeks_by_failure(a, b):
    try:
        return 1 if a.bit_length() > 16 else 0
    except AttributeError:
        return 0


@primitive
def peeks_by_identity(a, b):
    return 1 if a is b else 0


@primitive
def peeks_by_library(a, b):
    return 1 if operator.is_(a, b) else 0


def fails_with_number(a, b):
    raise ProgramError(f"code-{a}")


@pytest.mark.parametrize(
    ("operation", "right"),
    [
        (lambda a, b: 1 if type(a) is int and a == 123456 else 0, "0"),
        (lambda a, b: 1 if len(str(a)) == 6 else 0, "0"),
        (lambda a, b: 1 if Loc(a) in {Loc(123456)} else 0, "0"),
        (lambda a, b: {123456: 1}.get(a, 0), "0"),
        (lambda a, b: 1 if a / 1 != a else 0, "0"),
        (peeks_by_attribute, "0"),
        (peeks_by_match, "0"),
        (peeks_by_failure, "0"),
        (peeks_by_identity, "0"),
        (peeks_by_library, "0"),
        (fails_with_number, "op(-(y, 1), 0)"),
    ],
)
def test_code_that_peeks_at_a_number_is_never_proved(operation, right):
    assert compare(operation, "op(y, 200)", right).verdict in ("refuted", "unknown")


SEEN = []


@pytest.mark.parametrize("operation", [lambda a, b: len(SEEN), lambda a, b: random.randrange(1)])
@pytest.mark.parametrize("left", ["op(y, 1)", "op(1, 1)"])
def test_a_rule_that_may_keep_state_is_never_proved(operation, left):
    found = compare(operation, left, "0")
    assert found.verdict == "unknown" and "may not be a pure function" in found.detail
    assert compare(operation, "-(y, y)", "0").verdict == "proved"


def test_a_loop_in_a_rule_is_bounded():
    assert compare(lambda a, b: sum(b for _ in range(abs(a))), "op(y, 0)", "0").verdict == "bounded"


def test_a_message_may_show_an_unknown_number():
    def positive(a, b):
        if a < 0:
            raise ProgramError("bad-index", f"{a} is negative")
        return b

    assert compare(positive, "op(y, 1)", "op(y, -(2, 1))").verdict == "proved"


def test_a_bug_in_a_rule_is_no_verdict():
    with pytest.raises(RuleBug, match="ZeroDivisionError"):
        compare(lambda a, b: a // b, "op(1, y)", "op(1, y)")


def test_functions_keep_what_a_rule_looks_up_by_itself():
    @rule(runs="")
    def it(e: Op, ρ: Env, σ):
        return ρ.lookup("it"), σ

    language = builtin("eref").extend("own", rules=[it], syntax={Op: "op(<a>, <b>)"})
    found = equiv(language, *(f"let it = {n} in proc (a) op(0, 0)" for n in (1, 2)))
    assert found.verdict == "refuted"


def test_cells_that_a_value_reaches_only_by_arithmetic_are_not_overlooked():
    class Twins(Value):
        start: Loc

    class Second(Term):
        twins: Term

    twins = Kind(Twins, error="not-a-pair")

    @rule
    def make(e: Op, ρ, σ0):
        a, σ1 = yield value_of(e.a, ρ, σ0)
        b, σ2 = yield value_of(e.b, ρ, σ1)
        l, σ3 = σ2.allocate_row(seq([a, b]))
        return Twins(l), σ3

    @rule
    def second(e: Second, ρ, σ0):
        v, σ1 = yield value_of(e.twins, ρ, σ0)
        return σ1.read(twins(v).start.plus(1)), σ1

    syntax = {Op: "op(<a>, <b>)", Second: "second(<twins>)"}
    language = builtin("eref").extend("own", rules=[make, second], syntax=syntax)
    assert equiv(language, "op(1, 2)", "op(1, 3)").verdict == "unknown"
    assert equiv(language, "second(op(1, y))", "y").verdict == "proved"
