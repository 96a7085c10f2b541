import pytest

from rhosigma.judgments.environment import Procedure
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.kinds import integer
from rhosigma.judgments.outcome import run
from rhosigma.judgments.rules import rule
from rhosigma.properties.readings.threaded import threaded
from rhosigma.properties.search.endless import endless_outcome
from rhosigma.properties.search.replaying import replay
from rhosigma.properties.search.witnesses import find_witness
from rhosigma.semantics.eref import EREF
from rhosigma.semantics.letrec import Diff, Letrec


def subtracting(compute, pick=lambda v1, σ0, σ1: σ1):
    @rule
    def diff(e: Diff, ρ, σ0):
        v1, σ1 = yield value_of(e.left, ρ, σ0)
        v2, σ2 = yield value_of(e.right, ρ, pick(v1, σ0, σ1))
        return compute(integer(v1), integer(v2)), σ2

    return EREF.with_rules(diff)


@rule
def letrec_one_at_a_time(e: Letrec, ρ, σ):
    for name, param, body in zip(e.names, e.params, e.bodies, strict=True):
        ρ = ρ.bind_recursive([name], [param], [body])
    return value_of(e.body, ρ, σ)


@rule
def letrec_without_recursion(e: Letrec, ρ, σ):
    procedures = [Procedure(param, body, ρ) for param, body in zip(e.params, e.bodies, strict=True)]
    return value_of(e.body, ρ.bind_all(e.names, procedures), σ)


@rule
def endless(e: Diff, ρ, σ):
    return value_of(e, ρ, σ)


@rule
def filling(e: Diff, ρ, σ):
    return value_of(e, ρ, σ.allocate(0)[1])


STALE = subtracting(lambda a, b: a - b, lambda v1, σ0, σ1: σ0)


def test_a_stale_store_shows_as_two_numbers():
    witness = find_witness(EREF, STALE)
    assert witness.program == "let r = newref(0) in -(setref(r, 1), deref(r))"
    assert (witness.expected.text, witness.actual.text, witness.size) == ("22", "23", 9)


def test_the_true_side_may_be_a_reading_of_the_wrong_one():
    wrong = STALE.rule("diff")
    assert find_witness(STALE.with_rules(threaded(wrong)), STALE, wrong) == find_witness(EREF, STALE)


@pytest.mark.parametrize(
    ("wrong", "most"),
    [
        pytest.param(subtracting(lambda a, b: b - a), 3, id="backwards"),
        pytest.param(subtracting(lambda a, b: abs(a - b)), 3, id="never negative"),
        pytest.param(subtracting(lambda a, b: 0 if b == 31337 else a - b), 3, id="one number"),
        pytest.param(subtracting(lambda a, b: (a - b + 2**31) % 2**32 - 2**31), 3, id="32 bits"),
        pytest.param(
            subtracting(lambda a, b: a - b, lambda v1, σ0, σ1: σ0 if integer(v1) > 5000 else σ1),
            13,
            id="stale for large numbers",
        ),
        pytest.param(EREF.with_rules(letrec_one_at_a_time), 12, id="no mutual recursion"),
        pytest.param(EREF.with_rules(letrec_without_recursion), 12, id="no recursion"),
    ],
)
def test_a_planted_mistake_is_found_and_replays(wrong, most):
    witness = find_witness(EREF, wrong)
    assert witness.size <= most and witness.expected.status == "value"
    assert (run(EREF, witness.program), run(wrong, witness.program)) == (witness.expected, witness.actual)
    assert witness.expected.differs(witness.actual)


def test_a_crash_is_a_difference():
    witness = find_witness(EREF, subtracting(lambda a, b: a.no_such_thing), budget_scale=0.1)
    assert (witness.program, str(witness.actual)) == ("-(0, 0)", "error: rule-bug")


def test_no_difference_no_witness():
    witness = find_witness(EREF, subtracting(lambda a, b: -(b - a)), budget_scale=0.1)
    assert witness is None


def test_a_limit_is_no_difference():
    assert find_witness(EREF, EREF.with_rules(filling), budget_scale=0.02) is None
    assert replay(EREF, EREF.with_rules(filling), EREF.parse("-(1, 1)")) is None


def test_a_run_that_comes_back_to_an_open_question_is_shown_never_to_end():
    witness = replay(EREF, EREF.with_rules(endless), EREF.parse("-(1, 1)"))
    assert witness.expected.text == "0" and witness.actual.message.startswith("it never ends: rule endless")


@pytest.mark.parametrize(
    "text",
    [
        "letrec f(n) = if zero?(n) then 0 else (f -(n, 1)) in (f 5000)",
        "let r = newref(5000) in letrec f(n) = if zero?(deref(r)) then 0 else "
        "begin setref(r, -(deref(r), 1)); (f n) end in (f 0)",
        "let f = proc (n) n in begin (f 0); (f 0); (f 0); (f 0) end",
    ],
)
def test_a_run_that_is_only_long_or_repeats_an_answered_question_is_not(text):
    assert endless_outcome(EREF, text) is None


def test_a_hint_is_tried_and_shrunk():
    wrong = subtracting(lambda a, b: 0 if a * a == 841 * 841 and b else a - b)
    witness = find_witness(EREF, wrong, budget_scale=0, hints=[EREF.parse("let big = 841 in -(big, 77)")])
    assert witness.program == "-(841, 1)"


@pytest.mark.parametrize(
    "is_rare",
    [lambda n: n * 7 == 8652, lambda n: n % 1009 == 500 and n // 1009 == 3, lambda n: 2 * n + 1 == -999],
)
def test_a_fault_behind_arithmetic_is_found(is_rare):
    wrong = subtracting(lambda a, b: a - b, lambda v1, σ0, σ1: σ0 if is_rare(integer(v1)) else σ1)
    witness = find_witness(EREF, wrong)
    assert witness.expected.status == witness.actual.status == "value" and witness.size <= 12
