import pytest

from rhosigma import DefinitionError, Equivalent, language, run
from rhosigma.properties.theorems.catalogue import theorem_named, theorems_for

PRIVATE = "proc (f) let c = 5 in begin (f c); c end", "proc (f) begin (f 5); 5 end"


def stating(*sides, **options):
    return language("iref").extend("mine", theorems=[Equivalent("claim", "It holds.", *sides, **options)])


def checked(chosen):
    return theorem_named(chosen, "claim").check(chosen)


def test_it_is_proved_from_the_rules_and_catches_a_wrong_one():
    mine = stating(*PRIVATE)
    assert checked(mine).verdict == "proved"
    wrong = mine.with_variant(
        next(x for x in language("iref").variants if x.name == "parameter-aliases-variable")
    )
    result = checked(wrong)
    assert (result.verdict, result.ok) == ("refuted", False)
    assert run(wrong, result.witness.program) == result.witness.actual != result.witness.expected


@pytest.mark.parametrize("sides", [("proc (a) y", "let y = y in proc (a) y"), ("zero?(-(y, 7))", "zero?(1)")])
def test_a_false_one_has_a_whole_program_for_a_witness(sides):
    mine = stating(*sides, known_false=True)
    result = checked(mine)
    assert result.ok and run(mine, result.witness.program) == result.witness.expected != result.witness.actual


@pytest.mark.parametrize("inherited", [False, True])
def test_an_extension_is_held_to_it_only_on_request(inherited):
    extension = stating(*PRIVATE, inherited=inherited).extend("more")
    assert ("claim" in [one.name for one in theorems_for(extension)]) == inherited


@pytest.mark.parametrize(
    ("sides", "options", "cause"),
    [
        ((1, "1"), {}, "program text"),
        (("1", "1"), {"calls": 0}, "1 or more"),
        (("1", "-(1"), {}, "right side"),
    ],
)
def test_a_mistake_names_its_place(sides, options, cause):
    with pytest.raises(DefinitionError, match=f"test_equivalent.py:.*{cause}"):
        checked(stating(*sides, **options))
