"""Tracing sees every branch, or refuses the rule."""

import functools
import math
import operator
import random
from fractions import Fraction

import pytest

import rhosigma
from rhosigma.judgments.environment import Procedure
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.kinds import integer
from rhosigma.judgments.nodes import same
from rhosigma.judgments.primitives import primitive
from rhosigma.judgments.rules import rule
from rhosigma.judgments.tracing.paths import Concluded, Crashed, Failed, Impure, Untraceable
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.judgments.values import Loc, Value
from rhosigma.semantics.letrec import IsZero

CALLS = []
COUNT = 0


class Sly(Value):
    held: object

    def is_one(self):
        return self.held is True


@primitive
def remembering(v):
    CALLS.append(v)
    return len(CALLS)


@primitive
def forging(v):
    return Loc(v)


@primitive
def is_double(v):
    return type(v) is float


def counting(v):
    global COUNT
    COUNT += 1


def with_default(v, seen=[]):  # noqa: B006
    seen.append(v)


def closed_over():
    count = 0

    def test(v):
        nonlocal count
        count += 1

    return test


def matching(v):
    match v:
        case int():
            return True


def catching(v):
    try:
        return integer(v)
    except ProgramError:
        return False


def raising(v):
    if v == 1:
        raise ProgramError("user-error", f"got {v}")


def importing(v):
    import time

    return time.time()


def branching_on(test):
    @rule
    def branching(e: IsZero, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return (1, σ0) if test(v) else (2, σ1)

    return branching


@pytest.mark.parametrize(
    "test",
    [
        lambda v: v == 7,
        lambda v: v in (7, 8),
        lambda v: integer(v) % 2,
        lambda v: 0 < integer(v) < 9,
        lambda v: isinstance(v, Procedure | Loc),
        lambda v: isinstance(v, bool),
        lambda v: integer.holds(v),
        lambda v: rhosigma.integer(v) > 3,
        lambda v: same(v, 7),
        lambda v: is_double(v),
        lambda v: [v] == [7],
        lambda v: max(integer(v), 3) == 3,
        lambda v: operator.lt(integer(v), 3),
        lambda v: v,
        lambda v: v is True,
        lambda v: v is None,
        lambda v: type(v) == int,  # noqa: E721
        lambda v: v.__class__ == int,  # noqa: E721
        lambda v: hasattr(v, "index"),
        lambda v: str(v) == "7",
        lambda v: f"{v}" == "7",
        lambda v: repr(v) == "7",
        lambda v: v in {7, 8},
        lambda v: {7: True}.get(v),
        lambda v: int(v) == 7,
        lambda v: Loc(v) == Loc(7),
        lambda v: Sly(v).is_one(),
        lambda v: v + 1 == 8,
        lambda v: math.isqrt(integer(v)),
        lambda v: Fraction(integer(v), 2),
        matching,
        catching,
    ],
)
def test_both_sides_of_a_branch_are_seen(test):
    ends = {path.end.value.args[1] for path in trace(branching_on(test)).paths}
    assert ends == {1, 2}


@pytest.mark.parametrize(
    "test",
    [
        lambda v: callable(v),
        lambda v: id(v) % 2,
        lambda v: eval("v is True"),
        lambda v: forging(v),
        lambda v: "{0.__class__}".format(v),  # noqa: UP030, UP032
        lambda v: v.span,
        lambda v: v is Loc(7),
        lambda v: integer.holds,
        lambda v: next(iter({v, 1}.copy())),
    ],
)
def test_a_branch_that_cannot_be_seen_is_refused(test):
    with pytest.raises(Untraceable) as refusal:
        trace(branching_on(test))
    assert refusal.value.place.file == __file__


@pytest.mark.parametrize(
    "test",
    [
        lambda v: CALLS.append(v),
        lambda v: random.random() < 0.001,
        lambda v: remembering(v) > 100,
        lambda v: globals()["COUNT"],
        lambda v: setattr(Sly, "count", 1),
        functools.cache(lambda v: v),
        counting,
        with_default,
        closed_over(),
        importing,
    ],
)
def test_state_is_refused(test):
    with pytest.raises(Impure):
        trace(branching_on(test))
    assert CALLS == []


@pytest.mark.parametrize(
    "test",
    [
        lambda a, b: a is b,
        lambda a, b: a.env is not b.env,
        lambda a, b: a is (b if a else None),
        lambda a, b: a is type(b).noun.strip(),
        lambda a, b: operator.is_(a, b),
        lambda a, b: a.body.span == b.body.span,
    ],
)
def test_a_primitive_may_not_tell_equal_values_apart(test):
    peeking = primitive(test)
    with pytest.raises(Untraceable):
        trace(branching_on(lambda v: peeking(v, v)))


@pytest.mark.parametrize(
    "test",
    [
        lambda a: a is None,
        lambda a: a is True,
        lambda a: type(a) is Procedure,
        lambda a: type(a) is type(1 + a),
    ],
)
def test_a_primitive_may_compare_classes_with_is(test):
    plain = primitive(test)
    assert len(trace(branching_on(lambda v: plain(v))).paths) == 2


def test_an_error_may_print_a_value_in_its_message():
    assert {type(path.end) for path in trace(branching_on(raising)).paths} == {Failed, Concluded}


def test_a_python_loop_is_cut():
    assert not trace(branching_on(lambda v: sum(range(integer(v))))).complete


def test_an_exception_is_a_crash_with_its_line():
    (path,) = trace(branching_on(lambda v: 1 // 0)).paths
    assert isinstance(path.end, Crashed)
    assert (path.end.place.file, path.end.cause.split(":")[0]) == (__file__, "ZeroDivisionError")


def test_a_store_is_no_value():
    @rule
    def snapshot(e: IsZero, ρ, σ):
        return (σ,), σ

    with pytest.raises(Untraceable, match="store as a value"):
        trace(snapshot)
