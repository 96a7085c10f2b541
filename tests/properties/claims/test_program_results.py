import re

import pytest

from rhosigma import check, integer, language, rule, value_of
from rhosigma.judgments.tracing import replay
from rhosigma.languages.eref import Diff, IsZero, Let, eref
from rhosigma.properties.claims.program_results import program_results
from rhosigma.semantics.catalogue import IDS
from tests.own_languages.tally import tally


def refuted(mine):
    return {
        result.property for result in program_results(mine) if result.verdict == "refuted" and result.witness
    }


@pytest.mark.sampled
@pytest.mark.parametrize("name", IDS)
def test_every_language_passes_on_programs_that_mostly_give_values(name):
    results = program_results(language(name), 40)
    assert [result.verdict for result in results] == ["proved", *["tested"] * 4]
    programs, values = map(int, re.match(r"(\d+) programs, (\d+) gave a value", results[1].detail).groups())
    assert values > programs / 2 > 15


@pytest.mark.system
def test_a_stale_store_is_found_without_z3():
    @rule
    def let(e: Let, ρ, σ0):
        v, _ = yield value_of(e.bound, ρ, σ0)
        return value_of(e.body, ρ.bind(e.name, v), σ0)

    assert refuted(eref.with_rules(let)) == {"threading-on-programs", "store-on-programs"}


@pytest.mark.system
def test_a_swap_is_found_without_z3():
    @rule
    def let(e: Let, ρ, σ0):
        _, σ1 = yield value_of(e.body, ρ, σ0)
        return value_of(e.bound, ρ.bind(e.name, 0), σ1)

    assert "order-on-programs" in refuted(eref.with_rules(let))


def test_a_wrong_symbolic_reading_is_found(monkeypatch):
    monkeypatch.setitem(replay.OPERATIONS, "-", lambda a, b: a + b)
    assert refuted(eref) == {"symbolic-reading-agrees"}


def test_no_programs_is_no_pass():
    assert {result.verdict for result in program_results(eref, 0)[1:]} == {"unknown"}


@rule
def dividing(e: Diff, ρ, σ0):
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    return integer(v1) // integer(v2), σ2


@rule
def misspelt(e: IsZero, ρ, σ0):
    _, σ1 = yield value_of(e.operand, ρ, σ0)
    return integer(valeu) == 0, σ1  # noqa: F821


@pytest.mark.system
@pytest.mark.parametrize(("buggy", "cause"), [(dividing, "ZeroDivisionError"), (misspelt, "NameError")])
def test_a_rule_that_crashes_passes_nothing_and_is_named_with_its_line(buggy, cause):
    about_it = [
        one for one in check(eref.with_rules(buggy), theorems=False, jobs=1) if one.rule == buggy.name
    ]
    assert {"threading", "order"} <= {result.property for result in about_it}
    for result in about_it:
        assert result.verdict == ("refuted" if result.property == "rules-do-not-crash" else "unknown")
        assert cause in result.detail
        assert result.place.startswith(f"{__file__}:")


def test_programs_are_run_by_each_judgment_that_stands_by_itself():
    (agreement,) = (one for one in program_results(tally, 45) if one.property == "symbolic-reading-agrees")
    assert agreement.verdict == "tested" and f"all {len(tally.rules)} rules" in agreement.detail
