from fractions import Fraction
from pathlib import Path

import pytest

from rhosigma.input.loading import language
from rhosigma.judgments.outcome import run
from rhosigma.judgments.terms import subterms
from rhosigma.properties.search.generate.generation import Generator, generate, maker
from rhosigma.properties.search.generate.trials import try_property
from rhosigma.properties.search.grammar.edits import atoms
from rhosigma.properties.search.infer.harness import LIMITS, NUMBER, Harness, Here, watching
from rhosigma.properties.search.infer.profile import profile_of
from rhosigma.semantics.catalogue import IDS

INVENTED = [
    f"{Path(__file__).parents[1] / 'invented.py'}:{name}" for name in ("LOOPS", "STACKS", "REGISTERS")
]


@pytest.mark.sampled
@pytest.mark.parametrize("spec", [*IDS, *INVENTED], ids=lambda spec: spec.rpartition(":")[2])
def test_programs_are_well_scoped_mostly_give_values_and_use_every_rule(spec):
    lang, used = language(spec), set()
    table = watching(dict(lang.functions), lang.rules, used)
    terms = list(generate(lang, 220, size=20))
    outcomes = [run(lang, term, LIMITS, table) for term in terms]
    assert all(lang.parse(lang.show(term)) == term for term in terms[:60])
    assert sum(outcome.status == "value" for outcome in outcomes) / len(outcomes) > 0.8
    grown = profile_of(lang).is_partial  # then programs are grown from others, and a cut may lose a binding
    assert sum(outcome.text == "unbound-identifier" for outcome in outcomes) <= 4 * grown
    assert used == {rule.name for rule in lang.rules}


def test_a_seed_fixes_the_programs():
    eref = language("eref")
    assert list(generate(eref, 10, seed=3)) == list(generate(eref, 10, seed=3)) != list(generate(eref, 10))


def test_a_favoured_rule_is_used_more():
    arrays = language("arrays")
    rule = arrays.rule("arrayref")

    def uses(**options):
        return sum(type(t) is rule.form for term in generate(arrays, 60, **options) for t in subterms(term))

    assert min(uses(favour=[rule]), uses(favour=[rule.form])) > 2 * uses()


def test_wide_literals_are_those_that_the_syntax_can_spell():
    def literals(spec, wide):
        return [x for term in generate(language(spec), 60, wide=wide) for x in atoms(term, "literal")]

    assert max(literals("eref", False)) < 10
    assert min(literals("eref", True)) < -(2**31) and max(literals("eref", True)) > 2**53
    assert {type(x) for x in literals("eref", True)} == {int}
    assert {type(x) for x in literals("bcfae", True)} == {int, Fraction, float}


@pytest.mark.parametrize(("faults", "least", "most"), [(0, 0, 0), (1, 15, 50)])
def test_faults_are_on_purpose(faults, least, most):
    eref = language("eref")
    errors = sum(run(eref, term, LIMITS).status == "error" for term in generate(eref, 50, faults=faults))
    assert least <= errors <= most


def test_an_expression_uses_the_variables_of_its_state():
    eref = language("eref")
    harness = Harness(eref)
    state = harness.enter(profile_of(eref).let("cell", eref.parse("newref(3)"), Here()), harness.start)
    terms = [Generator(eref).expression(seed, 5, state, (NUMBER,)) for seed in range(20)]
    assert all(type(harness.answer(term, state)[0]) is int for term in terms)
    assert any("cell" in atoms(term, "name") for term in terms)


def test_a_trial_reports_what_it_covered():
    trial = try_property(language("eref"), lambda program: True, 60)
    assert trial.passed and trial.programs == 60 and trial.values > 45
    assert str(trial) == f"60 programs, {trial.values} gave a value, using all 15 rules"


def test_a_trial_shrinks_its_counterexample():
    eref = language("eref")
    trial = try_property(eref, lambda program: run(eref, program, LIMITS).text != "23")
    assert not trial.passed and eref.show(trial.counterexample) == "setref(newref(0), 0)"


@pytest.mark.parametrize(("answer", "count"), [(None, 20), (True, 0)])
def test_no_cases_is_no_pass(answer, count):
    eref = language("eref")
    trial = try_property(eref, lambda program: answer, count, make=maker(eref, size=6))
    assert (trial.passed, trial.programs) == (False, 0)


def test_an_exception_in_a_property_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        try_property(language("eref"), lambda program: 1 / 0)
