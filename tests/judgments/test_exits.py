"""Abrupt completion, errors that are caught, and output."""

import pytest

from rhosigma import Abrupt, DefinitionError, ProgramError, RuleBug, integer, rule, run, value_of
from rhosigma.judgments.derivation import derive
from tests.own_languages.control import OrElse, Print, Thrown, Try, control

COUNT = "letrec f(n) = if zero?(n) then raise 7 else begin print(n); -((f -(n, 1)), 1) end in "
CASES = [
    ("try -(1, raise 5) catch (x) -(x, 1)", "4", []),
    ("let r = newref(0) in try begin setref(r, 3); raise 1 end catch (x) deref(r)", "3", []),
    ("try try raise 1 catch (x) raise 2 catch (y) y", "2", []),
    ("try deref(1) catch (x) 0", "error: not-a-reference", []),
    ("begin print(1); raise 2; print(3) end", "error: uncaught-exception", ["1"]),
    ("begin print(zero?(0)); deref(1) end", "error: not-a-reference", ["#t"]),
    ("-(print(4), zero?(0))", "error: not-a-number", ["4"]),
    ("orelse(deref(1), 7)", "7", []),
    ("orelse(begin print(1); deref(1) end, print(2))", "1", ["1", "2"]),
    ("orelse(nowhere, 7)", "error: unbound-identifier", []),
    ("orelse(raise 1, 7)", "error: uncaught-exception", []),
    ("try protect(raise 1, print(2)) catch (x) x", "1", ["2"]),
    ("protect(deref(1), print(2))", "error: not-a-reference", ["2"]),
    ("while zero?(0) do begin print(1); break end", "0", ["1"]),
    ("try break catch (x) 1", "error: break-outside-a-loop", []),
    (COUNT + "try (f 2) catch (x) x", "7", ["2", "1"]),
]


@pytest.mark.parametrize(("program", "ending", "output"), CASES)
def test_outcome(program, ending, output):
    for outcome in (run(control, program), derive(control, program)[0]):
        assert (outcome.ending, outcome.to_json()["output"]) == (ending, output)


def test_an_exit_leaves_a_long_run_on_the_fast_path_with_its_store():
    outcome = run(control, COUNT + "try (f 3000) catch (x) x")
    assert (outcome.text, outcome.output) == ("7", tuple(str(n) for n in range(3000, 0, -1)))


def test_output_tells_outcomes_apart_and_only_a_language_that_prints_has_it():
    assert run(control, "print(1)").differs(run(control, "print(2)"))
    assert run(control, "1") == run("eref", "1") and "output" not in run("eref", "1").to_json()


def test_a_run_that_meets_a_limit_keeps_its_output():
    outcome = run(control, "protect(while zero?(0) do print(1), 0)", fuel=50)
    assert outcome.status == "limit" and set(outcome.output) == {"1"}


def test_a_derivation_shows_where_an_exit_passed():
    _, root = derive(control, "try -(raise 1, 2) catch (x) x")
    assert [(step.rule.name, type(step.exit)) for step in root.walk() if step.exit] == [
        ("diff", Thrown),
        ("raise", Thrown),
    ]
    assert root.answer[0] == 1


def test_a_rule_s_own_error_has_no_store_yet():
    @rule
    def or_else(e: OrElse, ρ, σ0):
        try:
            v, σ1 = yield value_of(e.body, ρ, σ0)
            return integer(v), σ1
        except ProgramError as error:
            return value_of(e.fallback, ρ, error.store)

    with pytest.raises(RuleBug, match="has a store only once"):
        run(control.with_rules(or_else), "orelse(zero?(0), 1)")


def test_an_error_may_be_given_a_store():
    @rule(name="print")
    def failing(e: Print, ρ, σ):
        raise ProgramError("failed").at(σ.emit(9))

    assert run(control.with_rules(failing), "print(1)").output == ("9",)


def test_mistaken_declarations():
    with pytest.raises(DefinitionError, match="no constructor"):
        type("Odd", (Abrupt,), {"__init__": lambda self: None})
    with pytest.raises(DefinitionError, match="'bodies' is not one of: body, handler"):

        @rule(rollback="bodies")
        def try_(e: Try, ρ, σ):
            return 0, σ
