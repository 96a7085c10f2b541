"""Judgments of any shape."""

import pytest

from rhosigma import DefinitionError, Judgment, RuleBug, rule, run
from tests.own_languages.tally import Add, Both, Get, Skip, amount, execute, step, tally

PROGRAM = "both(add y 2, both(add x y, add y x))"


@pytest.mark.parametrize(
    ("judgment", "program", "printed"),
    [
        ("execute", PROGRAM, "{x = 2, y = 4}"),
        ("execute", "skip", "{}"),
        ("step", PROGRAM, "⟨skip, {x = 2, y = 4}⟩"),
        ("scoped", PROGRAM, "⟨{x = 1, y = 2}, 3⟩"),
        ("scoped", "add x y", "error: used-before-set"),
    ],
)
def test_each_judgment_runs_a_program(judgment, program, printed):
    assert str(run(tally.under(judgment), program)) == printed


def test_entries_are_the_judgments_that_stand_by_themselves():
    assert [entry.main.name for entry in tally.entries] == ["execute", "step", "scoped"]
    assert tally.entry_for(tally.rule("both-step")).main is step
    assert tally.entry_for(tally.rule("get")) is tally


def test_a_term_that_is_not_final_and_has_no_rule_is_stuck():
    @rule(of=step)
    def add_step(c: Add, σ):
        return c.amount, σ

    assert run(tally.with_rules(add_step).under(step), "add x 1").text == "stuck"


def test_a_long_run_is_the_same_on_the_fast_path():
    @rule(of=execute)
    def both(c: Both, σ0):
        if σ0.get("n", 0) >= 5000:
            return σ0
        σ1 = yield execute(c.first, σ0)
        σ2 = yield execute(c.second, σ1)
        return execute(c, σ2)

    assert run(tally.with_rules(both), "both(add n 1, add m n)").text == "{m = 12502500, n = 5000}"


@rule(of=execute, name="skip")
def forgets_the_store(c: Skip, σ):
    return 0


@rule(of=execute, name="add")
def returns_another_shape(c: Add, σ):
    return amount(c.amount, σ)


@rule(of=execute, name="add")
def too_few_inputs(c: Add, σ):
    yield amount(c.amount)


@rule(of=amount, name="get")
def drops_effects(a: Get, σ):
    yield execute(Skip(), σ)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (forgets_the_store, "a rule of execute must return σ′"),
        (returns_another_shape, "a premise of amount, which does not give σ′"),
        (too_few_inputs, "amount takes a, σ"),
        (drops_effects, "amount gives no store"),
    ],
)
def test_a_rule_of_the_wrong_shape_is_a_bug(wrong, message):
    with pytest.raises(RuleBug, match=message):
        run(tally.with_rules(wrong), "both(skip, add x y)")


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ({"takes": "σ"}, "its subject"),
        ({"takes": "e, σ, ρ"}, "last input"),
        ({"takes": "e", "gives": "σ′"}, "must be σ"),
        ({"takes": "c, σ", "gives": "σ"}, "call the second σ′"),
        ({"gives": "τ"}, "needs takes="),
        ({"takes": "e, Γ", "gives": "τ", "notation": "e : τ"}, "no place for Γ"),
        ({"takes": "e, Γ", "initial": {"ρ": 1}}, "initial= names ρ"),
        ({"takes": "c, σ", "gives": "σ′", "final": Skip}, "the next term"),
    ],
)
def test_a_judgment_that_makes_no_sense(declared, message):
    with pytest.raises(DefinitionError, match=message):
        Judgment("j", **declared)


def test_a_rule_must_take_its_judgment_s_inputs():
    with pytest.raises(DefinitionError, match="the inputs of execute: c, σ"):

        @rule(of=execute)
        def skip(c: Skip):
            return None
