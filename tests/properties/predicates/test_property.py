"""Stating a property, and its verdicts."""

import inspect
import json
import re
from dataclasses import replace

import pytest

from examples.small_step_imp import small_step_imp
from examples.typed_eref import Bool, expect, type_of, typed_eref
from rhosigma import DefinitionError, Property, assert_theorem, language, rule, run, waive
from rhosigma.judgments.terms import size, subterms
from rhosigma.languages.eref import DeRef, If, SetRef, eref
from rhosigma.languages.imp import Aexp, While, aeval, imp
from rhosigma.properties.check import check_languages
from rhosigma.properties.theorems.catalogue import theorem_named, theorems_for

(SOUNDNESS,), (AGREEMENT,) = typed_eref.theorems, small_step_imp.theorems


def claim(holds, count=30, **options):
    return Property("mine", "It is so.", holds, count=count, **options)


def line_of(function, offset=0):
    return f"{__file__}:{inspect.getsourcelines(function)[1] + offset}"


def has(form):
    return lambda language, program: any(isinstance(one, form) for one in subterms(program))


@rule(of=type_of, name="t-if")
def careless_if(e: If, Γ):
    expect((yield type_of(e.test, Γ)), Bool())
    yield type_of(e.no, Γ)
    return type_of(e.yes, Γ)


@rule(name="deref")
def crashing_deref(e: DeRef, ρ, σ):
    return e.missing, σ


CARELESS = typed_eref.extend("careless", rules=[careless_if])


def test_a_property_that_holds_is_tested_with_a_count_of_the_programs_that_met_its_precondition():
    result = replace(SOUNDNESS, count=100).check(typed_eref)
    assert (result.verdict, result.hypotheses) == ("tested", ("type-of accepts the program",))
    met, tried = map(int, re.match(r"(\d+) of (\d+) programs met the precondition", result.detail).groups())
    assert met == 100 > 0.9 * tried


def test_the_unsound_variant_of_the_example_is_refuted_by_a_small_well_typed_program():
    unsound = language(typed_eref, "unchecked-setref")
    result = theorem_named(unsound, "type-soundness").check(unsound)
    witness = result.witness
    assert result.verdict == "refuted" and witness.size <= 14
    assert result.detail.endswith("rule t-setref is new or changed")
    assert [label for label, _ in witness.seen] == ["type-of", "value-of"]
    assert run(unsound, witness.program, judgment=type_of) == witness.seen[0][1]
    assert run(unsound, witness.program) == witness.actual and witness.actual.status == "error"
    assert run(typed_eref, witness.program, judgment=type_of).text == "type-error"
    assert json.loads(json.dumps(result.to_json()))["witness"]["seen"][1]["judgment"] == "value-of"
    assert "<dt>type-of</dt>" in result._repr_html_()


def test_small_steps_agree_with_big_ones_but_not_in_the_wrong_variant():
    assert replace(AGREEMENT, count=100).check(small_step_imp).verdict == "tested"
    with pytest.raises(AssertionError, match=r"(?s)refuted.*while.*saw +execute: \{.*saw +step: ⟨skip"):
        assert_theorem(small_step_imp, "small-steps-agree", variant="loop-unrolls-once")


def test_an_extension_is_judged_by_its_own_rules_unless_it_waives_the_property():
    result = theorem_named(CARELESS, "type-soundness").check(CARELESS)
    assert (result.verdict, result.place) == ("refuted", line_of(careless_if.function))
    excused = CARELESS.extend("excused", theorems=[waive("type-soundness")])
    assert "type-soundness" not in [one.name for one in theorems_for(excused)]


def test_a_mutant_is_judged_by_its_own_rules():
    writes = claim(lambda it, program: run(it, program) == run("eref", program), 300, given=has(SetRef))
    assert writes.check(language("eref", "setref.stale-result-s2")).verdict == "refuted"


@pytest.mark.parametrize(
    "stated",
    [
        replace(SOUNDNESS, given=lambda it, p: run(it, p, judgment="type-of").status == "value"),
        replace(
            SOUNDNESS,
            given=None,
            holds=lambda it, p: run(it, p, judgment=type_of).status == "error" or SOUNDNESS.holds(it, p),
        ),
    ],
    ids=["in a precondition", "in the predicate"],
)
def test_a_judgment_that_a_function_asks_guides_the_programs_too(stated):
    assert stated.check(CARELESS).verdict == "refuted"


def test_a_witness_keeps_the_precondition():
    result = claim(lambda it, program: False, given=has(SetRef)).check(eref)
    program = eref.parse(result.witness.program)
    assert isinstance(program, SetRef) and size(program) == 3


def test_zero_cases_is_no_pass():
    result = claim(lambda it, program: True, 5, given=lambda it, program: False).check(eref)
    assert result.verdict == "unknown" and result.detail.startswith("0 of ")


@pytest.mark.parametrize(
    "compare", [lambda a, b: a == b, lambda a, b: a != b, lambda a, b: a.result + b.result]
)
def test_runs_that_meet_a_limit_neither_agree_nor_differ(compare):
    def holds(it, program):
        return compare(run(it, "while true do skip"), run(it, program))

    result = claim(holds, 5, fuel=50).check(imp)
    assert (result.verdict, result.detail) == (
        "unknown",
        "all 5 met a limit (fuel=50), which decides nothing",
    )


def test_examples_are_tried_first():
    rare = claim(lambda it, program: run(it, program).text != "987654", 1, examples=["-(987655, 1)"])
    assert rare.check(eref).witness.actual.text == "987654"
    assert "cannot be read" in claim(lambda it, program: True, examples=["-("]).check(eref).detail


def raises(it, program):
    loops = [one for one in subterms(program) if isinstance(one, While)]
    return not loops or loops[0].missing


def forgets(it, program):
    run(it, "skip")


def asserts(it, program):
    assert not isinstance(program, While), "no loops"
    return True


@pytest.mark.parametrize(
    ("holds", "offset", "verdict", "words"),
    [
        (raises, 2, "unknown", "do skip, the predicate raises AttributeError"),
        (forgets, 0, "unknown", "on skip, the predicate must return True or False, but it returns None"),
        (lambda it, program: run(it, "skip"), 0, "unknown", "returns a Python Outcome"),
        (asserts, 1, "refuted", "no loops"),
    ],
)
def test_a_predicate_that_does_not_answer_is_named_with_its_line(holds, offset, verdict, words):
    result = claim(holds, 200).check(imp)
    assert (result.verdict, result.place) == (verdict, line_of(holds, offset))
    assert words in result.detail


def test_a_predicate_that_runs_the_original_in_place_of_the_variant_does_not_pass():
    closed = replace(
        SOUNDNESS, count=10, given=lambda _, p: run(typed_eref, p, judgment=type_of).status == "value"
    )
    result = closed.check(language(typed_eref, "unchecked-setref"))
    assert result.verdict == "unknown" and "must run the language that it is given" in result.detail


def test_a_rule_that_crashes_passes_nothing():
    crashing = typed_eref.extend("crashing", rules=[crashing_deref])
    assert SOUNDNESS.check(crashing).witness.actual.text == "rule-bug"
    result = claim(lambda it, p: run(it, p) == run(it, p), 1, examples=["deref(1)"]).check(crashing)
    assert (result.verdict, result.place) == ("unknown", line_of(crashing_deref.function, 2))


def test_a_property_may_be_about_any_category():
    result = claim(lambda it, a: run(it, a, judgment=aeval).result >= 0, 200, category=Aexp).check(imp)
    assert result.verdict == "refuted" and result.witness.size <= 3
    assert result.witness.actual.result < 0


def test_a_property_that_is_known_to_be_false_must_be_refuted():
    assert claim(lambda it, program: False, known_false=True).check(imp).ok
    assert not claim(lambda it, program: True, 5, known_false=True).check(imp).ok


@pytest.mark.parametrize(
    ("holds", "options", "message"),
    [
        (lambda program: True, {}, r"must take \(language, program\)"),
        ("true", {}, "must be a function"),
        (asserts, {"given": 3}, "given="),
        (asserts, {"count": 0}, "count="),
        (asserts, {"category": int}, "category="),
        (asserts, {"examples": "skip"}, "examples="),
    ],
)
def test_a_property_that_makes_no_sense_is_refused(holds, options, message):
    with pytest.raises(DefinitionError, match=message):
        claim(holds, **options)


def test_a_judgment_that_the_language_lacks_is_named():
    assert "no judgment types" in claim(asserts, given="types").check(imp).detail


@pytest.mark.system
@pytest.mark.parametrize("file", ["typed_eref.py", "small_step_imp.py"])
def test_the_examples_pass_in_workers(file, request):
    results = check_languages([language(request.config.rootpath / "examples" / file)], jobs=2)
    assert all(one.ok for one in results)
    verdicts = {one.property: one.verdict for one in results}
    assert verdicts["rules-do-not-crash"] == "proved"
    assert "tested" in (verdicts.get("type-soundness"), verdicts.get("small-steps-agree"))
