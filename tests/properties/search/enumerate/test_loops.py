"""Loops of a user's own: they bind a name, drop their body's value, and must be made to go round."""

import pytest

from rhosigma import Name, Term, boolean, check, integer, mutants, rule, run, value_of
from rhosigma.judgments.errors import DefinitionError
from rhosigma.languages.iref import iref
from rhosigma.properties.audit.programs import exploring
from rhosigma.properties.claims.crash_results import RULE_BUG
from rhosigma.properties.claims.program_results import program_results


class For(Term):
    name: Name
    low: Term
    high: Term
    body: Term


class Repeat(Term):
    body: Term
    test: Term


@rule(runs="body, test, again?", sequential=True)
def repeat(e: Repeat, ρ, σ0):
    v, σ1 = yield value_of(e.body, ρ, σ0)
    done, σ2 = yield value_of(e.test, ρ, σ1)
    return (v, σ2) if boolean(done) else value_of(e, ρ, σ2)


def loops(cell=lambda σ, k: σ.allocate(k)):
    @rule(runs="low, high, body*")
    def for_(e: For, ρ, σ):
        k, σ = yield value_of(e.low, ρ, σ)
        last, σ = yield value_of(e.high, ρ, σ)
        while integer(k) <= integer(last):
            l, σ = cell(σ, k)
            _, σ = yield value_of(e.body, ρ.bind(e.name, l), σ)
            k += 1
        return 0, σ

    syntax = {For: "for <name> = <low> to <high> do <body>", Repeat: "repeat <body> until <test>"}
    return iref.extend("loops", syntax=syntax, rules=[for_, repeat])


def test_a_name_that_is_bound_to_a_bare_value_is_found():
    (result,) = program_results(loops(lambda σ, k: (k, σ)), count=5)
    assert result.property == RULE_BUG and "bound a name to a bare value" in result.detail


def test_an_audit_soon_asks_what_the_name_holds():
    right, wrong = loops(), loops(lambda σ, k: σ.allocate(k + 1))
    first = zip(exploring(right), range(80), strict=False)
    assert any(run(right, term, fuel=999).differs(run(wrong, term, fuel=999)) for term, _ in first)


@pytest.mark.system
def test_mutants_that_need_a_second_round_are_caught():
    found = mutants(loops(), ["repeat.env-value-of-initial", "for.stale-each-allocate-s2"], jobs=1)
    assert [finding.status for finding in found] == ["caught", "caught"]


@pytest.mark.system
def test_a_premise_with_ρ_and_σ_swapped_is_blamed_on_its_rule():
    @rule
    def swapped(e: Repeat, ρ, σ0):
        _, σ1 = yield value_of(e.body, ρ, σ0)
        return value_of(e.test, σ1, ρ)

    mine = iref.extend("mine", syntax={Repeat: "repeat <body> until <test>"}, rules=[swapped])
    places = {result.place for result in check(mine, theorems=False, jobs=1) if not result.ok}
    assert places == {f"{__file__}:{swapped.line}"}


def test_a_python_list_as_a_field_is_named():
    class Each(Term):
        items: list[Term]

    with pytest.raises(DefinitionError, match=r"Each.items is a Python list"):
        iref.extend("mine", syntax={Each: "each({<items>}*(,))"})
