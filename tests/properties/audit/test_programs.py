"""Mistakes that are in no catalogue, planted in each language, must show on the first programs of an audit."""

from functools import cache
from itertools import islice

import pytest

from rhosigma.api.audit import PROGRAMS_BY_FILE, classics
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import run
from rhosigma.properties.audit.diagnosis.traits import shapes
from rhosigma.properties.audit.observations import alike, question
from rhosigma.properties.audit.programs import exploring
from rhosigma.properties.audit.programs.top_level import top_level_probes
from rhosigma.properties.search.infer.profile import profile_of
from rhosigma.semantics.catalogue import IDS, builtin
from tests.properties.audit.planting import PLANTED, results


@cache
def first_questions(name):
    language = builtin(name)
    fair = filter(None, (question(language, term) for term in exploring(language, classics(language))))
    return list(islice(fair, PROGRAMS_BY_FILE))


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("name", "rule", "plant"), [(name, rule, plant) for name in IDS for rule, plant in PLANTED[name]]
)
def test_a_planted_mistake_shows_even_to_a_slow_audit(name, rule, plant):
    language = builtin(name)
    key = language.rule(rule).key
    table = {**language.functions, key: plant(language.functions[key])}
    answers = (
        (asked, run(language, asked.term, Limits(steps=20_000), table)) for asked in first_questions(name)
    )
    assert any(
        got.status != "limit" and not alike(language, asked.expected, got, False) for asked, got in answers
    )


@pytest.mark.system
@pytest.mark.parametrize("name", ["arrays", "aaqz6"])
def test_the_planting_itself_changes_nothing(name):
    language = builtin(name)
    table = {key: results(lambda _, value: value)(function) for key, function in language.functions.items()}
    assert all(
        run(language, asked.term, functions=table) == asked.expected for asked in first_questions(name)
    )


@pytest.mark.system
@pytest.mark.parametrize(
    ("program", "is_variable"), [("{seq 0}", False), ("{seq seq}", True), ("{seq {seq := 0}}", True)]
)
def test_a_primitive_is_a_variable_wherever_it_is_not_called(program, is_variable):
    language = builtin("aaqz6")
    assert (("is a variable", "seq") in shapes(profile_of(language), language.parse(program))) == is_variable


@pytest.mark.system
def test_the_top_level_is_hidden_assigned_and_called_amiss():
    language = builtin("aaqz6")
    programs = set(map(language.show, top_level_probes(profile_of(language))))
    assert programs >= {
        "{bind [true = 7] true}",
        "{seq {aref := 7} aref}",
        "{array}",
        "{make-array 0 1}",
        "{make-array -1 1}",
        '{substring "" 1 1}',
        "{equal? null false}",
        "{bind [a = {array 1}] {equal? a a}}",
    }
