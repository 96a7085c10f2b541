"""Users' own equations."""

from pathlib import Path

import pytest

from rhosigma.input.loading import language
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.kinds import integer
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.primitives import primitive
from rhosigma.judgments.rules import rule
from rhosigma.judgments.terms import Term
from rhosigma.properties.theorems.agreement import Agreement
from rhosigma.properties.theorems.equation import Equation, defined, distinct
from rhosigma.properties.theorems.replaying import refuted
from rhosigma.semantics.catalogue import builtin
from rhosigma.semantics.letrec import Diff

EREF, IREF, CURLY = builtin("eref"), builtin("iref"), builtin("curly")


def checked(language, left, right, **options):
    return Equation("mine", "It holds.", left, right, **options).check(language)


class Twice(Term):
    operand: Term


class Repeat(Term):
    count: Term
    body: Term


@primitive
def doubled(n: int) -> int:
    return 2 * n


@rule
def twice(e: Twice, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return doubled(integer(v)), σ1


@rule(runs="count, body*")
def repeat(e: Repeat, ρ, σ0):
    n, σ = yield value_of(e.count, ρ, σ0)
    for _ in range(integer(n)):
        _, σ = yield value_of(e.body, ρ, σ)
    return 0, σ


MORE = language(str(Path(__file__).parents[3] / "examples" / "while_loop.py")).extend(
    "more",
    syntax={Twice: "twice(<operand>)", Repeat: "repeat <count> do <body>"},
    rules=[twice, repeat],
)


@pytest.mark.parametrize(
    ("language", "left", "right", "options"),
    [
        (EREF, "-(N, 0)", "N", {}),
        (EREF, "begin begin E1; E2 end; E3 end", "begin E1; E2; E3 end", {}),
        (EREF, "if zero?(0) then E1 else E2", "E1", {}),
        (
            EREF,
            "begin setref(R, V); deref(S) end",
            "deref(S)",
            {"given": [defined("deref(R)"), distinct("R", "S")], "same_store": False},
        ),
        (IREF, "begin set X = N1; set X = N2 end", "set X = N2", {"same_store": False}),
        (MORE, "while E1 do E2", "if E1 then begin E2; while E1 do E2 end else 0", {}),
        (
            builtin("aaqz6"),
            "{aref {make-array N V} 0}",
            "V",
            {"given": [defined("{make-array N 0}")], "same_store": False},
        ),
    ],
)
def test_proved(language, left, right, options):
    assert checked(language, left, right, **options).verdict == "proved"


@pytest.mark.parametrize(
    ("language", "left", "right"),
    [
        (EREF, "-(E, 0)", "E"),  # E may be no number
        (EREF, "begin E; E end", "E"),  # only the store differs
        (EREF, "begin setref(R, V); 0 end", "begin deref(R); 0 end"),
        (EREF, "if zero?(-(-(N, 500000), 500003)) then 0 else N", "N"),  # one input in a million
        (MORE, "twice(E)", "-(E, -(0, E))"),
        (IREF, "let X = E1 in E2", "begin E1; E2 end"),
        (CURLY, "{get {set R F V} F}", "V"),  # R may lack the field
        (MORE, "while E1 do E2", "if E1 then begin E2; 0 end else 0"),
    ],
)
def test_refuted(language, left, right):
    result = checked(language, left, right)
    assert result.verdict == "refuted"
    assert run(language, result.witness.program) == result.witness.actual != result.witness.expected


def test_a_witness_has_two_values_where_it_can():
    witness = checked(IREF, "begin set X = N; 0 end", "0").witness
    assert witness.expected.status == witness.actual.status == "value"


def test_a_model_is_no_pass_even_where_z3_cannot_see_all(shorten_search):
    shorten_search()
    result = checked(MORE, "twice(N)", "-(N, -(0, N))")
    assert (result.verdict, result.ok) == ("unknown", False)
    assert "cannot see into" in result.detail and "prove=False" in result.detail
    assert checked(MORE, "twice(N)", "-(N, -(0, N))", prove=False).verdict == "tested"


def test_a_python_loop_bounds_the_proof():
    assert checked(MORE, "repeat N do E", "begin repeat N do E; 0 end").verdict == "bounded"


@pytest.mark.system
def test_a_value_passed_by_reference_is_no_variable():
    language = builtin("call-by-reference")
    result = checked(language, "(proc (X) E V)", "let X = V in E")
    assert result.verdict == "tested" and "how an operand is written" in result.detail


def test_a_model_with_no_program_is_no_pass_unless_the_proof_is_waived(shorten_search):
    shorten_search()
    # No variable's location is ever shared here, but nothing that Z3 knows says so.
    sides = "begin set X = N; Y end", "Y"
    options = {"given": [distinct("X", "Y"), defined("X")], "same_store": False}
    assert checked(IREF, *sides, **options).verdict == "unknown"
    assert checked(IREF, *sides, **options, prove=False).verdict == "tested"


@pytest.mark.parametrize("given", [[distinct("N", "N")], [defined("deref(N)")]])
def test_hypotheses_that_cannot_hold_prove_nothing(given, shorten_search):
    shorten_search()
    result = checked(EREF, "-(N, 1)", "0", given=given)
    assert result.verdict == "unknown"
    assert "vacuous" in result.detail


def test_a_limit_is_never_agreement(shorten_search):
    shorten_search()
    loop = "letrec f(y) = (f y) in (f N)"
    assert checked(EREF, loop, loop).verdict == "unknown"


def test_a_true_claim_that_is_said_to_be_false_is_not_ok(shorten_search):
    shorten_search()
    result = checked(EREF, "-(N, 0)", "N", known_false=True)
    assert (result.verdict, result.ok) == ("proved", False)


@pytest.mark.parametrize(
    ("left", "right", "options", "message"),
    [
        ("-(E1,", "E1", {}, r"test_equation.py:\d+: theorem mine: '-\(E1,' is not eref: column \d+"),
        ("E1", "E2", {}, "E2 is not a metavariable of its left side"),
        ("-(Es, 1)", "1", {}, "Es stands for a list"),
        ("Es", "Es", {}, "Es stands for a list"),
        ("begin Vs end", "1", {}, "cannot be a list of values"),
        ("-(V, W)", "0", {"given": [distinct("V", "U")]}, "U is not a metavariable"),
        ("-(E1, E2)", "0", {"given": [distinct("E1", "E2")]}, "distinct takes names, labels and values"),
        ("V", "V", {"given": ["V is a number"]}, "given takes a list of"),
        ("V", 1, {}, "must be program text"),
        ("V", "V", {"auxiliary": lambda one: one.with_rules(backwards)}, "may replace none"),
    ],
)
def test_a_claim_that_makes_no_sense_is_refused(left, right, options, message):
    with pytest.raises(DefinitionError, match=message):
        checked(EREF, left, right, **options)


@rule
def backwards(e: Diff, ρ, σ0):
    v2, σ1 = yield value_of(e.right, ρ, σ0)
    v1, σ2 = yield value_of(e.left, ρ, σ1)
    return integer(v1) - integer(v2), σ2


@rule
def negated(e: Diff, ρ, σ0):
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    return integer(v1) + -integer(v2), σ2


@pytest.mark.parametrize(("other", "verdict"), [(negated, "proved"), (backwards, "refuted")])
def test_agreement(other, verdict):
    assert Agreement("mine", "It holds.", [other]).check(EREF).verdict == verdict


@rule
def wrong_in_secret(e: Diff, ρ, σ0):
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    return (0 if is_secret(integer(v1)) else v1 - integer(v2)), σ2


@primitive
def is_secret(n: int) -> bool:
    return str(n) == "8675309"


@pytest.mark.system
def test_an_agreement_with_a_model_and_no_program_is_no_pass(shorten_search):
    shorten_search()
    assert Agreement("mine", "It holds.", [wrong_in_secret]).check(EREF).verdict == "unknown"


def test_an_inherited_equation_with_a_model_and_no_program_is_no_pass(shorten_search):
    shorten_search()
    theorem = Equation("mine", "It holds.", "-(N, 0)", "N", home=EREF)
    result = theorem.check(EREF.extend("mine", rules=[wrong_in_secret]))
    assert result.verdict == "unknown" and "waive" in result.detail


@pytest.mark.parametrize("other", [Outcome("value", "0"), Outcome("limit", "steps")])
def test_outcomes_that_do_not_differ_refute_nothing(other):
    finding = refuted("0", 1, Outcome("value", "0"), other, "it", known_false=False)
    assert (finding.verdict, finding.witness) == ("unknown", None)


def test_a_side_that_a_lazy_operand_keeps_in_a_thunk_can_be_looked_at():
    lazy = language("bcfae", "lazy-operands")
    result = checked(lazy, "{with {X E1} E2}", "{{fun {X} E2} E1}")
    assert result.verdict == "proved"
