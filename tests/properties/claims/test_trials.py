"""Small language files on which a checker is easily wrong, each with its right verdict."""

import linecache
from pathlib import Path

import pytest

from rhosigma import Seq, Term, diff, integer, language, primitive, rule, run, seq, value_of, values_of
from rhosigma.judgments.errors import RuleBug
from rhosigma.languages.eref import Const, Diff, IsZero, Let, SetRef, Var, eref
from rhosigma.properties.claims.crash_results import crash_result
from rhosigma.properties.claims.rule_results import RuleCheck
from rhosigma.properties.claims.store_results import store_results

TRIALS = Path(__file__).parents[2] / "trials"


def findings(mine):
    return [result for result in RuleCheck(mine).results() if result.verdict != "proved"]


def line_of(result):
    file, line = result.place.rsplit(":", 1)
    return linecache.getline(file, int(line))


def test_a_variable_that_is_read_before_its_turn_is_out_of_order():
    early = language(str(TRIALS / "early_and.py"))
    assert run(early, "let b = zero?(1) in and(begin set b = zero?(0); zero?(0) end, b)").text == "#f"
    (found,) = findings(early)
    assert (found.property, found.rule, found.verdict) == ("order", "and", "refuted")
    assert found.witness.actual == run(early, found.witness.program) != found.witness.expected


def test_a_fast_path_that_skips_a_check_is_not_the_rule_that_asks():
    (found,) = findings(language(str(TRIALS / "minus_zero.py")))
    assert (found.property, found.verdict, found.witness.expected.text) == (
        "order",
        "refuted",
        "not-a-number",
    )


@pytest.mark.parametrize("name", ["exchange.py", "plain_python.py"])
def test_a_right_file_is_proved(name):
    assert findings(language(str(TRIALS / name))) == []


def test_plain_python_is_proved_equal_to_what_it_respells():
    assert diff("eref", str(TRIALS / "plain_python.py"), jobs=1).verdict == "proved"


@pytest.mark.system
def test_a_method_that_is_never_called_gets_a_message_at_its_line():
    @rule
    def forgetful(e: IsZero, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        if integer.holds:
            return v == 0, σ1
        return False, σ1

    found = findings(eref.with_rules(forgetful))
    assert {(one.verdict, "never called" in one.detail, line_of(one).strip()) for one in found} == {
        ("unknown", True, "if integer.holds:")
    }


def test_of_two_returns_the_stale_one_is_blamed():
    @rule
    def twice(e: IsZero, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        is_zero = bool(integer(v) == 0)
        if not is_zero:
            return False, σ1
        return True, σ0

    (found,) = findings(eref.with_rules(twice))
    assert (found.verdict, line_of(found).strip()) == ("refuted", "return True, σ0")


def test_a_primitive_that_gives_a_generator_is_not_pure():
    @primitive
    def digits(n):
        return (int(digit) for digit in str(abs(n)))

    @rule
    def summing(e: IsZero, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return sum(digits(integer(v))) == 0, σ1

    assert {(one.verdict, "iterator" in one.detail) for one in findings(eref.with_rules(summing))} == {
        ("unknown", True)
    }


@pytest.mark.system
def test_an_operand_that_a_primitive_finds_trivial_is_not_run_in_the_wrong_scope():
    @primitive
    def is_just(term, name):
        return isinstance(term, Var) and term.name == name

    @rule
    def let(e: Let, ρ, σ0):
        v, σ1 = yield value_of(e.bound, ρ, σ0)
        return (v, σ1) if is_just(e.body, e.name) else value_of(e.body, ρ.bind(e.name, v), σ1)

    assert [(one.property, one.verdict) for one in findings(eref.with_rules(let))] == [("order", "unknown")]


class Many(Term):
    terms: Seq[Term]


@primitive
def copied(term):
    return Diff(copied(term.left), term.right) if isinstance(term, Diff) else Diff(term, Const(0))


@rule
def relisted(e: Many, ρ, σ):
    values, σ = yield values_of(seq([*e.terms, Const(0)]), ρ, σ)
    return len(values), σ


@rule
def rewritten(e: IsZero, ρ, σ):
    v, σ = yield value_of(copied(e.operand), ρ, σ)
    return integer(v) == 0, σ


@rule
def rebuilt(e: IsZero, ρ, σ):
    term = e.operand
    v, σ = yield value_of(SetRef(term.target, term.value) if isinstance(term, SetRef) else term, ρ, σ)
    del term
    return integer(v) == 0, σ


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("right", "verdict"), [(relisted, "bounded"), (rewritten, "unknown"), (rebuilt, "unknown")]
)
def test_an_operand_that_runs_inside_a_new_term_is_not_run_again_to_refute_the_rule(right, verdict):
    mine = eref.extend(
        "mine", syntax={Many: "many({<terms>}*(,))"} if right is relisted else None, rules=[right]
    )
    assert {one.property: one.verdict for one in findings(mine)}["order"] == verdict


def taking_at_most(count):
    @rule
    def many(e: Many, ρ, σ):
        for term in list(e.terms)[:count]:
            _, σ = yield value_of(term, ρ, σ)
        return 0, σ

    return eref.extend("mine", syntax={Many: "many({<terms>}*(,))"}, rules=[many])


def test_a_mistake_beyond_the_bound_is_found_with_a_long_list():
    right, wrong = taking_at_most(None), taking_at_most(8)
    (found,) = findings(wrong)
    assert (found.property, found.verdict) == ("order", "refuted")
    assert found.witness.expected == run(right, found.witness.program) != found.witness.actual
    assert diff(right, wrong, jobs=1).verdict == "refuted"


def test_a_python_list_in_a_premise_is_told_to_be_a_seq():
    @rule
    def many(e: Many, ρ, σ):
        _, σ = yield values_of(e.terms[:1], ρ, σ)
        return 0, σ

    with pytest.raises(RuleBug, match=r"seq\(items\)"):
        run(eref.extend("mine", syntax={Many: "many({<terms>}*(,))"}, rules=[many]), "many(1, 2)")


def test_a_location_that_dangles_only_after_five_rounds_is_found():
    @rule
    def many(e: Many, ρ, σ):
        l, σ = σ.allocate(0)
        a = b = c = d = f = l
        for term in e.terms:
            _, σ = yield value_of(term, ρ, σ)
            a, b, c, d, f = b, c, d, f, σ.fresh()
        return a, σ

    mine = eref.extend("mine", syntax={Many: "many({<terms>}*(,))"}, rules=[many])
    assert {one.property: one.verdict for one in store_results(mine)}["no-dangling-location"] == "refuted"


def test_a_crash_in_the_eleventh_round_is_found():
    @rule
    def many(e: Many, ρ, σ):
        a, b = 0, 1
        for term in e.terms:
            _, σ = yield value_of(term, ρ, σ)
            a, b = b, a + b
        return 100 // (a - 89), σ

    found = crash_result(eref.extend("mine", syntax={Many: "many({<terms>}*(,))"}, rules=[many]), [])
    assert (found.verdict, found.witness.program.count(",")) == ("refuted", 10)
