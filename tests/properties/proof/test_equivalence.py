from dataclasses import replace

import pytest
import z3

from rhosigma import ProgramError, Term, integer, language, number, reference, rule, value_of
from rhosigma.languages.eref import Diff, IsZero, eref
from rhosigma.languages.iref import Var, location
from rhosigma.properties.proof import solver
from rhosigma.properties.proof.equivalence import prove_equal


def computing(result, kind=integer):
    @rule
    def diff(e: Diff, ρ, σ0):
        v1, σ1 = yield value_of(e.left, ρ, σ0)
        v2, σ2 = yield value_of(e.right, ρ, σ1)
        return result(kind(v1), kind(v2)), σ2

    return diff


class Half(Term):
    pass


@rule
def half(e: Half, ρ, σ):
    return 0.5, σ


WITH_DOUBLES = eref.extend("doubles", syntax={Half: "half"}, rules=[half])


def test_a_language_with_no_doubles_has_the_laws_of_integers():
    rules = computing(lambda a, b: a + b - b, number), computing(lambda a, b: a, number)
    assert prove_equal(eref, *rules).status == "proved"


@pytest.mark.parametrize(
    ("one", "other", "kind", "status"),
    [
        (lambda a, b: a - b, lambda a, b: -(b - a), integer, "proved"),
        (lambda a, b: a - b, lambda a, b: b - a, integer, "differs"),
        (lambda a, b: a < b, lambda a, b: a + 1 <= b, integer, "proved"),
        (lambda a, b: a < b, lambda a, b: a + 1 <= b, number, "differs"),
        (lambda a, b: a + b - b, lambda a, b: a, number, "differs"),
        (lambda a, b: a == a, lambda a, b: True, number, "differs"),
        (lambda a, b: a == a, lambda a, b: 1, integer, "differs"),
        (lambda a, b: 1, lambda a, b: 1.0, integer, "differs"),
        (lambda a, b: 0.0, lambda a, b: -0.0, integer, "differs"),
        (lambda a, b: a // b, lambda a, b: a // b, integer, "proved"),
        (lambda a, b: a // b, lambda a, b: a // b if b else 0, integer, "differs"),
        (lambda a, b: a // b if b else 0, lambda a, b: 0 if b == 0 else a // b, integer, "proved"),
    ],
)
def test_arithmetic_is_exact_only_on_integers(one, other, kind, status):
    assert prove_equal(WITH_DOUBLES, computing(one, kind), computing(other, kind)).status == status


def test_the_kind_of_an_error_counts():
    def failing(kind):
        @rule
        def fail(e: IsZero, ρ, σ):
            raise ProgramError(kind)

        return fail

    assert prove_equal(eref, failing("arity"), failing("arity")).status == "proved"
    assert prove_equal(eref, failing("arity"), failing("user-error")).status == "differs"


def test_a_premise_whose_answer_is_dropped_still_counts_since_it_may_fail():
    @rule
    def asking(e: IsZero, ρ, σ):
        yield value_of(e.operand, ρ, σ)
        return True, σ

    @rule
    def silent(e: IsZero, ρ, σ):
        return True, σ

    assert prove_equal(eref, asking, silent).status == "differs"


def test_garbage_is_ignored_only_while_no_rule_can_see_a_location_s_number():
    @rule
    def var(e: Var, ρ, σ0):
        l, σ1 = location(e.name, ρ, σ0)
        return σ1.read(l), σ0

    @rule
    def address(e: IsZero, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        l, σ2 = σ1.allocate(v)
        return reference(l).index, σ2

    iref = language("iref")
    assert prove_equal(iref, iref.rule("var"), var).status == "proved"
    assert prove_equal(iref, iref.rule("var"), var, up_to_garbage=False).status == "differs"
    assert prove_equal(iref.with_rules(address), iref.rule("var"), var).status == "differs"


def test_a_rule_that_never_ends_is_not_proved():
    @rule
    def endless(e: IsZero, ρ, σ):
        while True:
            _, σ = yield value_of(e.operand, ρ, σ)

    assert prove_equal(eref, endless, replace(endless)).status == "unknown"


def test_contradictory_hypotheses_prove_nothing():
    n = z3.Int("n")
    assert solver.prove([n > 0], n == 0).status == "proved"
    assert solver.prove([n > 0, n < 0], n == 0).status == "unknown"


def test_giving_up_proves_nothing(monkeypatch):
    monkeypatch.setattr(solver, "_WORK_LIMIT", 1000)
    a, b, c = z3.Ints("a b c")
    assert solver.prove([a > 0, b > 0], a * a * a + b * b * b == c * c * c).status == "unknown"
