"""Programs for languages with categories, other judgments, no `let` or no numbers."""

import pytest

from rhosigma import language
from rhosigma.judgments.terms import subterms
from rhosigma.properties.search.enumerate.blind import smallest
from rhosigma.properties.search.generate.generation import generate
from rhosigma.properties.search.generate.trials import try_property
from rhosigma.properties.search.infer.harness import outcome_of, watching
from rhosigma.properties.search.infer.profile import profile_of
from rhosigma.properties.search.shrink.shrinking import shrink
from tests.own_languages.control import Raise, control
from tests.own_languages.reduction import reduction
from tests.own_languages.statements import statements
from tests.own_languages.states import states
from tests.own_languages.typed import typed

IMP = language("imp")


@pytest.mark.sampled
@pytest.mark.parametrize("lang", [IMP, statements, typed.under("type-of"), reduction, states], ids=str)
def test_programs_are_well_formed_mostly_end_well_and_use_the_rules(lang):
    used, terms = set(), list(generate(lang, 70, size=16))
    table = watching(dict(lang.functions), lang.rules, used)
    assert all(lang.parse(lang.show(term)) == term for term in terms)
    assert sum(outcome_of(lang, term, table).status == "value" for term in terms) > 55
    assert len(used) >= 0.85 * len(lang.rules) / len(lang.entries)
    assert terms[:5] == list(generate(lang, 5, size=16)) and len(set(terms)) > 60


@pytest.mark.system
def test_some_programs_raise_and_still_give_a_value():
    raising = [x for x in generate(control, 60, favour=[Raise]) if Raise in map(type, subterms(x))]
    assert sum(outcome_of(control, term).status == "value" for term in raising) > 5


def test_blind_enumeration_keeps_to_the_categories():
    terms = list(smallest(profile_of(IMP), ["sub"]))
    assert "a := 1 - 0" in map(IMP.show, terms)
    assert all(IMP.parse(IMP.show(term)) == term for term in terms[::10])


def test_shrinking_shows_only_programs():
    def prints_a_negative(term):
        assert statements.parse(statements.show(term)) == term
        return any(line.startswith("-") for line in outcome_of(statements, term).output)

    text = "var n = 3; fun f(x) { if (x < 9) { print x - 7; } else return 1; } f(n); print 2;"
    assert statements.show(shrink(statements, statements.parse(text), prints_a_negative)) == "print 0 - 1;"


def test_a_trial_shrinks_a_program_of_commands():
    trial = try_property(IMP, lambda program: "-" not in outcome_of(IMP, program).text)
    assert IMP.show(trial.counterexample) in ("a := 0 - 1", "a := -1")
