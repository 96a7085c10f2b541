"""Users' rules and primitives are followed exactly, or the verdict is not `proved`."""

import math
import operator
import random
import sys
from fractions import Fraction

import pytest

from rhosigma import (
    Env,
    Kind,
    Loc,
    ProgramError,
    RuleBug,
    Seq,
    Term,
    Value,
    integer,
    primitive,
    rule,
    seq,
    value_of,
)
from rhosigma.properties.equiv.search import equiv
from rhosigma.properties.equiv.symbols import Symbol
from rhosigma.properties.proof import trust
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


@pytest.mark.parametrize("operation", [lambda a, b: SEEN.append(a) or 0, lambda a, b: random.randrange(1)])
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
    assert equiv(language, "second(op(1, y))", "y", contexts=False).verdict == "proved"


class Many(Term):
    items: Seq[Term]


@rule
def summed(e: Many, ρ, σ):
    values = []
    for item in e.items:
        v, σ = yield value_of(item, ρ, σ)
        values.append(integer(v))
    return sum(values), σ


@rule(runs="a, b*")
def repeat(e: Op, ρ, σ):
    n, σ = yield value_of(e.a, ρ, σ)
    for _ in range(integer(n)):
        _, σ = yield value_of(e.b, ρ, σ)
    return 0, σ


LOOPS = builtin("iref").extend(
    "own", rules=[summed, repeat], syntax={Many: "sum({<items>}*(,))", Op: "repeat <a> do <b>"}
)


@pytest.mark.parametrize(
    ("left", "right", "verdict"),
    [
        ("sum(y, 1, 2, 3, 4, 5, 6, 7, 8, z)", "sum(z, y, 36)", "proved"),
        ("sum(y, 1, 2, 3, 4, 5, 6, 7, 8, z)", "sum(y, 36)", "refuted"),
        ("begin repeat 300 do set y = -(y, 1); y end", "-(y, 300)", "proved"),
        ("begin repeat 5 do repeat 4 do set y = -(y, z); y end", f"-(y, sum({'z, ' * 19}z))", "proved"),
        (
            "begin repeat z do set y = -(y, 1); y end",
            "begin repeat z do set y = sum(y, -1); y end",
            "bounded",
        ),
        ("let w = 0 in begin repeat z do set w = -(w, 1); zero?(-(w, -7)) end", "zero?(1)", "refuted"),
        ("let unused = 1 in proc (a) y", "proc (a) y", "proved"),
    ],
)
def test_a_loop_is_followed_for_any_length(left, right, verdict):
    assert equiv(LOOPS, left, right, bound=10, seconds=0, contexts=False).verdict == verdict


def multiplied(a, b):
    return 0 if b == 0 else a + multiplied(a, b - 1)


@primitive
def multiplied_unseen(a, b):
    return 0 if b == 0 else a + multiplied_unseen(a, b - 1)


def caught(a, b):
    try:
        return a // b
    except ZeroDivisionError:
        return 0


@primitive
def caught_unseen(a, b):
    try:
        return math.floor(Fraction(a, b))
    except ArithmeticError:
        return 0


@primitive
def digit_sum(a, b):
    return sum(int(digit) for digit in sorted(set(str(abs(a))))) + b


@pytest.mark.parametrize(
    ("operation", "left", "right"),
    [
        (multiplied, "op(y, 45)", "-(op(y, 44), -(0, y))"),
        (multiplied_unseen, "op(y, 45)", "-(op(y, 44), -(0, y))"),
        (caught, "op(0, y)", "0"),
        (caught, "op(y, 0)", "0"),
        (caught_unseen, "op(y, -(z, z))", "0"),
        (caught_unseen, "op(y, 1)", "y"),
        (by_type, "op(y, z)", "-(y, z)"),
        (digit_sum, at(123, "op(y, 0)"), at(123, 6)),
        (lambda a, b: math.ceil(Fraction(a, b)) + a // -b, "op(y, 3)", "0"),
        (lambda a, b: int(Fraction(a, b)) + int(Fraction(-a, b)), "op(y, 3)", "0"),
        (lambda a, b: (Fraction(a) * b).numerator, "op(y, -1)", "-(0, y)"),
        (lambda a, b: (Fraction(a, b).denominator != 1) == (a % b > 0), "op(y, 3)", "zero?(0)"),
        (lambda a, b: a**b - a * a, "op(y, 2)", "0"),
        (lambda a, b: a**b, "op(y, 0)", "1"),
        (lambda a, b: a in seq([b, 1]), "op(y, y)", "zero?(0)"),
    ],
)
def test_followed_for_all_inputs(operation, left, right):
    assert compare(operation, left, right).verdict == "proved"
    assert compare(operation, left, f"if zero?(-(y, 123)) then 77777 else {right}").inputs["y"] == 123


class Sized(Value):
    n: int

    @property
    def twice(self):
        return 2 * self.n

    def __str__(self):
        return str(1 // (self.n - 5))


def test_no_code_of_the_users_runs_on_an_unknown_number():
    def watch(frame, event, _):
        if event == "call" and frame.f_code.co_filename == __file__:
            held = [getattr(x, "n", x) for x in frame.f_locals.values()]
            seen.extend(frame.f_code.co_name for x in held if type(x) is Symbol)

    seen = []
    sys.setprofile(watch)
    try:
        for operation in (
            digit_sum,
            peeks_by_match,
            lambda a, b: Sized(a).twice,
            lambda a, b: str(Sized(-a * a)),
        ):
            equiv(with_operation(operation), "op(y, 1)", "op(y, 1)", bound=1)
    finally:
        sys.setprofile(None)
    assert seen == []


def unused_quotient(a, b):
    _ = 1 // (a - 123456)
    return 0


def unused_field(a, b):
    _ = (b if a == 123456 else Loc(0)).index
    return 0


@primitive
def crashes_rarely(a, b):
    return [0][a == 123456]


@pytest.mark.parametrize("operation", [unused_quotient, unused_field, crashes_rarely])
def test_a_crash_equals_nothing(operation):
    for right in ("0", "op(y, 1)"):
        with pytest.raises(RuleBug):
            compare(operation, "op(y, 1)", right)


def test_a_message_that_may_crash_is_not_an_error():
    def fail(a, b):
        raise ProgramError("bad-index", f"{Sized(a)}")

    with pytest.raises(RuleBug):
        compare(fail, at(5, "op(y, 1)"), at(5, "op(1, 1)"))


def test_an_unreadable_rule_costs_only_the_runs_that_use_it():
    operation = eval("lambda a, b: a - b")
    found = compare(operation, "op(2, 1)", "1")
    assert found.verdict == "unknown" and "rule op cannot be read" in found.detail
    assert compare(operation, "op(y, 1)", "y").verdict == "refuted"
    assert compare(operation, "if zero?(-(y, y)) then y else op(y, 1)", "y").verdict == "proved"
    assert compare(operation, "newref(y)", "newref(-(y, 0))").verdict == "proved"
    assert compare(operation, "newref(y)", "begin newref(0); newref(y) end").verdict == "unknown"


def test_a_rule_whose_reading_is_doubted_gives_no_proof(monkeypatch):
    monkeypatch.setattr(trust, "disagreement", lambda rule: "it differs" if rule.name == "op" else "")
    assert "it differs" in compare(operator.sub, "op(y, y)", "0").detail
    assert compare(operator.sub, "-(y, y)", "0").verdict == "proved"


def test_a_name_that_a_rule_itself_finds_unbound_is_an_input():
    @rule
    def var(e: builtin("eref").rule("var").form, ρ, σ):
        if not ρ.has(e.name):
            raise ProgramError("unbound-identifier", name=e.name)
        return ρ.lookup(e.name), σ

    language = builtin("eref").with_rules(var)
    assert equiv(language, "let y = y in -(y, z)", "let y = y in z").inputs == {"y": 0, "z": 1}


def combine(a, b):
    return a - b


def test_a_helper_that_is_defined_again_counts(monkeypatch):
    language = with_operation(lambda a, b: combine(a, b))
    references = "newref(op(y, 0))", "begin newref(0); newref(y) end"
    assert equiv(language, *references).verdict == "proved"
    monkeypatch.setitem(globals(), "combine", lambda a, b: b - a)
    assert equiv(language, *references).verdict == "refuted"
    monkeypatch.setitem(globals(), "combine", lambda a, b: Loc(b).plus(a).index)
    assert "addresses" in equiv(language, *references).detail
