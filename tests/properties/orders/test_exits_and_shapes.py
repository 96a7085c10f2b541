"""Orders in languages that print, raise, catch, keep variables in σ, or have judgments of other shapes."""

from dataclasses import replace

import pytest
from click.testing import CliRunner

from rhosigma import Name, Seq, Term, Wording, rule, value_of, values_of
from rhosigma.cli.commands.orders import command
from rhosigma.judgments.values import Loc
from rhosigma.languages.eref import Diff
from rhosigma.properties.orders.analyse.store_use import store_use
from rhosigma.properties.orders.outcomes import orders
from rhosigma.semantics.imp import IMP
from tests.own_languages import control as control_file
from tests.own_languages.control import Thrown, control, finally_
from tests.own_languages.effects import effects, undoing
from tests.own_languages.tally import Amount, Command, Skip, amount, execute, step, tally

CELL = "let r = newref(0) in "
UNCAUGHT = "error: uncaught-exception"


def outcomes(language, program):
    found = orders(language, program, seconds=0)
    assert found.complete, found.cuts
    return [str(ending.outcome) for ending in found.outcomes]


@pytest.mark.parametrize(
    ("language", "program", "expected"),
    [
        (control, "-(print(1), print(2))", ["0, after printing 1, 2", "0, after printing 2, 1"]),
        (control, "-(print(1), print(1))", ["0, after printing 1, 1"]),
        (control, "-(print(1), raise 2)", [f"{UNCAUGHT}, after printing 1", UNCAUGHT]),
        (control, "-(zero?(0), print(1))", ["error: not-a-number, after printing 1"]),
        (control, "try -(raise 1, raise 2) catch (t) t", ["1", "2"]),
        (control, CELL + "try -(raise 1, setref(r, 5)) catch (t) deref(r)", ["0", "5"]),
        (control, CELL + "orelse(-(setref(r, 5), deref(0)), deref(r))", ["5", "0"]),
        (control, "try -(raise newref(1), raise newref(2)) catch (t) deref(t)", ["1", "2"]),
        (
            control,
            "protect(-(raise 1, print(2)), print(3))",
            [f"{UNCAUGHT}, after printing {x}" for x in ("3", "2, 3")],
        ),
        (effects, "-(put a 5, get a)", ["-3", "2"]),
        (undoing, CELL + "attempt(-(setref(r, 5), raise print(1)), deref(r))", ["0"]),
        (tally, "both(add a 1, add b a)", ["{a = 1, b = 1}", "{a = 1, b = 0}"]),
        (tally.under("step"), "both(add a 1, add b a)", ["⟨skip, {a = 1, b = 1}⟩"]),
        (tally.under("scoped"), "both(add a 1, add b a)", ["⟨{a = 0, b = 1}, 2⟩"]),
        (tally.under("scoped"), "both(add b a, add a 1)", ["error: used-before-set"]),
        (IMP, "n := 3; while 1 <= n do (k := k + n * n; n := n - 1)", ["{k = 14, n = 0}"]),
        (IMP, "if x = 0 then skip else x := 1", ["{}"]),
    ],
)
def test_outcomes(language, program, expected):
    assert outcomes(language, program) == expected


@pytest.mark.parametrize(
    ("program", "conflict"),
    [
        ("-(print(1), print(2))", "`print(1)` at 1:3 and `print(2)` at 1:13 both print"),
        ("-(raise 1, print(2))", "`raise 1` at 1:3 may cut off `print(2)` at 1:12"),
        ("-(put a 5, get a)", "`put a 5` at 1:3 writes the variable a, which `get a` at 1:12 reads"),
    ],
)
def test_the_conflict_is_named(program, conflict):
    assert list(map(str, orders(effects, program).conflicts)) == [conflict]


def test_the_command_shows_output():
    shown = (
        CliRunner().invoke(command, ["--lang", control_file.__file__, "-e", "-(print(1), print(2))"]).output
    )
    assert "0, after printing 1, 2" in shown
    assert "0, after printing 2, 1" in shown


class Guarded(Term):
    items: Seq[Term]


@rule
def guarded(e: Guarded, ρ, σ0):
    try:
        _, σ1 = yield values_of(e.items, ρ, σ0)
    except Thrown as thrown:
        return thrown.value, thrown.store
    return 0, σ1


def test_a_list_under_a_handler_runs_in_every_order():
    own = control.extend("own", syntax={Guarded: "guarded({<items>}*(,))"}, rules=[guarded])
    assert set(outcomes(own, "guarded(raise 1, print(3), raise 2)")) == {
        f"{n}{printed}" for n in (1, 2) for printed in ("", ", after printing 3")
    }


def test_a_rule_that_catches_keeps_its_order_and_says_so():
    found = orders(control.with_rules(replace(finally_, sequential=False)), "protect(print(1), print(2))")
    assert found.cuts == ("rule finally catches an exit, so its operands ran as written",)


class Unless(Term):
    test: Term
    rest: Term


@rule(runs="test, rest?")
def unless(e: Unless, ρ, σ0):
    v, σ1 = yield value_of(e.test, ρ, σ0)
    if v is True:
        raise Thrown(0, σ1)
    return value_of(e.rest, ρ, σ1)


@pytest.mark.parametrize(("runs", "count"), [("test, rest?", 1), ("test, rest", 2)])
def test_an_exit_skips_an_operand_if_the_rule_says_so_and_else_is_a_check(runs, count):
    own = control.extend("own", syntax={Unless: "unless(<test>, <rest>)"}, rules=[replace(unless, runs=runs)])
    assert len(outcomes(own, "unless(zero?(0), print(1))")) == count


class Then(Command):
    name: Name
    amount: Amount
    rest: Command


@rule(of=execute)
def then(c: Then, σ0):
    n = yield amount(c.amount, σ0)
    σ1 = yield execute(c.rest, σ0)
    return σ1.assign(c.name, n)


def test_no_command_runs_ahead_of_a_premise_that_gives_no_store():
    own = tally.extend("own", syntax={Then: "then <name> <amount> <rest>"}, rules=[then])
    found = orders(own, "then b a add a 1")
    assert [str(ending.outcome) for ending in found.outcomes] == ["{a = 1, b = 0}"]
    assert "amount gives back no store" in found.cuts[0]


def test_a_term_with_no_step_is_stuck():
    own = tally.extend("own", syntax={Then: "then <name> <amount> <rest>"}, rules=[then], main=step)
    assert outcomes(own, "both(add a 1, then b a skip)") == ["error: stuck"]
    assert outcomes(own, Skip()) == ["⟨skip, {}⟩"]


def test_locations_that_print_their_numbers_are_not_renamed():
    own = control.extend("own", wording=Wording(nouns={Loc: "@{index}"}))
    assert len(outcomes(own, "-(deref(newref(1)), print(newref(2)))")) == 2


class Quoted(Term):
    value: object


@rule
def quoted(e: Quoted, ρ, σ):
    return e.value, σ


@rule
def quoting(e: Diff, ρ, σ0):
    v, σ1 = yield value_of(e.left, ρ, σ0)
    return value_of(Quoted(v), ρ, σ1)


def test_a_location_in_a_term_is_never_taken_for_garbage():
    assert not store_use(control).sees_addresses
    assert store_use(control.with_rules(quoted, quoting)).sees_addresses
