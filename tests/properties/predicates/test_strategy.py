"""The public strategy, as a user's own tests meet it."""

from functools import cache

import pytest
from hypothesis import Phase, given, settings

from examples.typed_eref import Type, type_of
from rhosigma import DefinitionError, programs, run
from rhosigma.judgments.terms import size
from rhosigma.languages.imp import Bexp
from tests.own_languages.type_systems import references

seeded = settings(derandomize=True, database=None, deadline=None, phases=[Phase.generate, Phase.shrink])
UNSOUND = references.language("branches_may_differ")


@cache
def well_typed():
    return programs(UNSOUND, given=type_of, count=250)


def drawn(strategy, count):
    found = []

    @settings(seeded, max_examples=count)
    @given(strategy)
    def collect(program):
        found.append(program)

    collect()
    return found


def test_every_program_meets_the_precondition_and_they_are_many_and_not_small():
    before = settings.default
    found = drawn(well_typed(), 100)
    assert all(run(UNSOUND, one, judgment=type_of).status == "value" for one in found)
    assert len(set(found)) > 60 and sum(map(size, found)) > 900
    assert settings.default is before


@pytest.mark.system
def test_a_users_test_catches_an_unsound_rule_and_shrinks_to_a_well_typed_program():
    failing = []

    @seeded
    @given(well_typed())
    def does_not_go_wrong(program):
        failing.append(program)
        assert run(UNSOUND, program).status == "value"

    with pytest.raises(AssertionError) as failure:
        does_not_go_wrong()
    assert size(failing[-1]) <= 9 and run(UNSOUND, failing[-1], judgment=type_of).status == "value"
    assert f"program: {UNSOUND.show(failing[-1])}" in failure.value.__notes__


@pytest.mark.parametrize(("language", "category"), [("imp", Bexp), (UNSOUND, Type)])
def test_it_writes_any_category(language, category):
    found = drawn(programs(language, category=category, count=40), 30)
    assert all(isinstance(one, category) for one in found) and len(set(found)) > 8


@pytest.mark.parametrize(
    ("precondition", "message"),
    [
        (lambda it, program: False, "none of .* meets the precondition"),
        (lambda it, program: None, r"py:\d+: on "),
    ],
)
def test_a_precondition_that_gives_no_programs_is_an_error(precondition, message):
    with pytest.raises(DefinitionError, match=message):
        drawn(programs("imp", given=precondition, count=3), 1)
