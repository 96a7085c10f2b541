"""Programs are grown from any typing judgment, richly enough to catch a wrong rule."""

import pytest

from rhosigma import run
from rhosigma.properties.predicates.asking import Asker
from rhosigma.properties.predicates.population import Population
from rhosigma.properties.predicates.property import Domain
from tests.own_languages.type_systems import commands, lambdas, references, subtypes


def population(system, flaw=None, count=1500):
    return Population(Asker(system.language(flaw), 1000), Domain((system.type_of,), count=count))


@pytest.mark.parametrize(
    "system", [references, subtypes, commands], ids=lambda one: one.__name__.rpartition(".")[2]
)
def test_nearly_all_programs_are_well_typed_and_those_of_a_sound_system_do_not_go_wrong(system):
    programs = population(system, count=120)
    found = [one.program for one in programs.specimens()]
    assert len(set(found)) == 120 > 0.9 * programs.tried
    assert all(run(programs.language, one, fuel=200).status != "error" for one in found)


@pytest.mark.parametrize(
    ("system", "flaw"),
    [
        (references, "argument_unchecked"),
        (references, "deref_of_anything"),
        (references, "let_does_not_shadow"),
        (subtypes, "arms_swapped"),
        (subtypes, "narrower_record_will_do"),
        (commands, "branch_declarations_leak"),
        (lambdas, "first_of_two_equal_names_wins"),
    ],
)
def test_an_unsound_rule_lets_through_a_program_that_goes_wrong(system, flaw):
    programs = population(system, flaw)
    assert any(
        run(programs.language, one.program, fuel=200).status == "error" for one in programs.specimens()
    )


def test_the_same_domain_gives_the_same_programs():
    first, second = ([one.program for one in population(references, count=40).specimens()] for _ in range(2))
    assert first == second
