"""Comparing programs that print, raise, catch, keep variables in σ, or run by judgments of other shapes."""

import pytest
from click.testing import CliRunner

from rhosigma import Abrupt, Judgment, Name, ProgramError, Term, Value, Wording, integer, rule, value_of
from rhosigma.cli.commands.equiv import command
from rhosigma.judgments.outcome import run
from rhosigma.judgments.values import Loc
from rhosigma.properties.equiv.search import equiv
from rhosigma.semantics.catalogue import builtin
from rhosigma.semantics.imp import Var, aeval
from tests.own_languages.control import OrElse, Print, Raise, Thrown, Try, control, print_, raise_, try_
from tests.own_languages.effects import effects, undoing
from tests.own_languages.tally import tally

IMP = builtin("imp")


class Quit(Abrupt):
    pass


class Leave(Term):
    operand: Term


class Wrap(Term):
    operand: Term


class Wrapped(Value):
    held: object


@rule
def leave(e: Leave, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    raise Quit(v, σ1)


@rule
def wrap(e: Wrap, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return Wrapped(v), σ1


@rule(runs="body, fallback?")
def any_error(e: OrElse, ρ, σ0):
    try:
        return (yield value_of(e.body, ρ, σ0))
    except ProgramError as error:
        return value_of(e.fallback, ρ, error.store)


class Retry(Term):
    count: Term
    body: Term
    cleanup: Term


@rule(runs="count, body*, cleanup")
def retry(e: Retry, ρ, σ):
    n, σ = yield value_of(e.count, ρ, σ)
    last = 0
    for _ in range(integer(n)):
        try:
            last, σ = yield value_of(e.body, ρ, σ)
            break
        except Thrown as thrown:
            last, σ = thrown.value, thrown.store
    _, σ = yield value_of(e.cleanup, ρ, σ)
    return last, σ


@rule(runs="body, fallback?")
def unreadable(e: OrElse, ρ, σ0):
    try:
        return (yield value_of(e.body, ρ, σ0))
    except ProgramError as error:
        return error.details["value"], error.store


@rule(of=aeval)
def strict_var(a: Var, σ):
    n = σ.get(a.name)
    if n is None:
        raise ProgramError("unassigned")
    return n


SYNTAX = {Print: "print(<operand>)", Raise: "raise <operand>", Try: "try <body> catch (<name>) <handler>"}
THROWING = builtin("iref").extend("throwing", syntax=SYNTAX, rules=[print_, raise_, try_])
CATCHING = THROWING.extend("catching", syntax={OrElse: "orelse(<body>, <fallback>)"}, rules=[any_error])
WRAPPING = control.extend(
    "wrapping",
    syntax={Leave: "leave <operand>", Wrap: "wrap(<operand>)"},
    rules=[leave, wrap],
    wording=Wording(nouns={Wrapped: "<{held}>", Loc: "@{index}"}),
)
RETRYING = control.extend("retrying", syntax={Retry: "retry(<count>, <body>, <cleanup>)"}, rules=[retry])
STRICT = IMP.with_rules(strict_var)
CELL = "let r = newref(0) in "
SAME = [
    (RETRYING, "retry(5, raise print(y), 0)", "begin print(y); print(y); print(y); print(y); print(y) end"),
    (RETRYING, "retry(2, if zero?(y) then raise y else y, print(z))", "begin print(z); y end"),
    (RETRYING, "retry(2, begin print(y); break end, print(z))", "begin print(y); break end"),
    (control, "begin print(y); print(-(y, 0)) end", "begin print(y); print(y); 1 end"),
    (control, "print(newref(1))", "print(newref(2))"),
    (control, "if zero?(y) then print(0) else print(y)", "print(y)"),
    (control, "raise -(y, 0)", "-(raise y, print(1))"),
    (control, "try raise y catch (t) -(t, 1)", "-(y, 1)"),
    (control, "protect(raise y, print(z))", "begin print(z); raise y end"),
    (control, "orelse(begin print(y); deref(y) end, z)", "begin print(y); z end"),
    (control, CELL + "try begin setref(r, y); raise 1 end catch (t) deref(r)", "y"),
    (control, CELL + "begin setref(r, y); raise 1 end", "raise 1"),  # no handler can reach r
    (control, "while zero?(y) do break", "0"),
    (undoing, CELL + "attempt(begin setref(r, y); print(y); raise 1 end, deref(r))", "0"),
    (effects, "begin put a y; get a end", "begin put a y; y end"),
    (THROWING, "begin set y = 1; (1 1) end", "(1 1)"),  # no handler catches an error
    (WRAPPING, "print(wrap(-(y, 0)))", "print(wrap(y))"),
    (IMP, "x := y; x := x + 1", "x := y + 1"),
    (IMP, "if x <= y then m := y else m := x", "if y <= x then m := x else m := y"),
    (IMP, "t := x; x := y; y := t", "t := x; x := x + y; y := x - y; x := x - y"),
    (STRICT, "x := y; x := x", "x := y"),
    (tally, "both(add a b, add a 1)", "both(add a 1, add a b)"),
    (tally.under("step"), "both(add a b, add a 1)", "both(add a 1, add a b)"),
    (tally.under("scoped"), "add a 1", "add a 2"),
]
APART = [
    (RETRYING, "retry(y, raise print(1), 0)", "retry(y, print(1), 0)", ""),
    (control, "print(1)", "print(2)", ""),
    (control, "print(y)", "print(z)", ""),
    (control, "begin print(y); deref(0) end", "deref(0)", ""),
    (control, "begin print(y); deref(0) end", "begin print(0); deref(0) end", ""),
    (control, "raise 1", "raise 2", "the raised value: 1 against 2"),
    (control, "raise if zero?(-(y, 77)) then 0 else y", "raise y", "the raised value: 0 against 77"),
    (
        control,
        CELL + "begin setref(r, 1); raise r end",
        CELL + "raise r",
        "the raised value's contents: 1 against 0",
    ),
    (THROWING, "begin set r = 1; raise 1 end", "raise 1", "r's contents: 1 against 0"),
    (CATCHING, "begin set y = 1; (1 1) end", "(1 1)", "y's contents: 1 against 0"),
    (CATCHING, "orelse(let y = y in y, 0)", "0", ""),
    (effects, "begin put a 1; deref(0) end", "deref(0)", "the variable a: 1 against 0"),
    (effects, "-(get y, y)", "0", ""),
    (WRAPPING, "raise 1", "leave 1", "the exit: Thrown against Quit"),
    (WRAPPING, "print(wrap(y))", "print(wrap(0))", ""),
    (WRAPPING, "wrap(y)", "wrap(zero?(y))", ""),
    (WRAPPING, "newref(1)", CELL + "newref(1)", ""),
    (IMP, "x := y", "x := 0", ""),
    (IMP, "x := 0", "skip", ""),
    (STRICT, "x := y - y", "x := 0", ""),
    (tally, "both(add a 1, add b a)", "both(add b a, add a 1)", ""),
    (tally.under("step"), "add a b", "add a 0", ""),
    (tally.under("scoped"), "add a 1", "add b 1", ""),
]


@pytest.mark.parametrize(("language", "left", "right"), SAME)
def test_proved(language, left, right):
    found = equiv(language, left, right, seconds=0)
    assert found.verdict == "proved", found


@pytest.mark.parametrize(("language", "left", "right", "difference"), APART)
def test_refuted(language, left, right, difference):
    found = equiv(language, left, right, seconds=0)
    assert (found.verdict, found.difference) == ("refuted", difference), found
    assert difference or found.left.differs(found.right)


def test_it_counts_which_variables_are_assigned():
    found = equiv(IMP, "x := x + 0", "skip")
    assert str(found) == "refuted: the programs differ when x is unassigned"
    assert (found.inputs, found.left.text, found.right.text) == ({}, "{x = 0}", "{}")


def test_errors_that_a_handler_may_look_into_are_unknown():
    assert equiv(control, "deref(1)", "deref(2)").verdict == "proved"
    assert equiv(control.with_rules(unreadable), "deref(1)", "deref(2)").verdict == "unknown"


def test_a_judgment_that_gives_no_store_is_named_in_the_verdict():
    assert str(equiv(tally.under("scoped"), "skip", "skip")).startswith("proved: under scoped, ")


def test_a_loop_is_bounded():
    found = equiv(IMP, "while 1 <= n do n := n - 1", "if 1 <= n then n := 0 else skip", bound=6, seconds=0)
    assert (found.verdict, found.unknowns) == ("bounded", ("n",))


def test_a_refutation_is_replayed_as_programs_that_assign_their_inputs():
    left, right = "if x + 7 = 0 and y = 2 then z := 1 else z := 2", "z := 2"
    found = equiv(IMP, left, right)
    assert found.inputs == {"x": -7, "y": 2}
    assert [run(IMP, text) for text in found.programs] == [found.left, found.right]
    assert (
        found.to_json()["programs"][1]
        in CliRunner().invoke(command, ["--lang", "imp", "-e", left, "-e", right]).output
    )


def test_a_free_variable_under_a_typing_judgment_is_unknown():
    type_of = Judgment("type-of", takes="e, Γ", gives="τ")
    form = type(control.parse("y"))

    @rule(of=type_of)
    def type_var(e: form, Γ):
        return Γ.lookup(e.name)

    found = equiv(control.extend("typed", rules=[type_var], main=type_of), "y", "z")
    assert (found.verdict, found.detail[:13]) == ("unknown", "under type-of")


def test_a_command_is_compared_by_what_it_leaves_in_its_free_variables():
    perform = Judgment("perform", takes="c, ρ, σ", gives="σ′")

    class Do(Term):
        name: Name
        operand: Term

    @rule(of=perform)
    def do(c: Do, ρ, σ0):
        v, σ1 = yield value_of(c.operand, ρ, σ0)
        return σ1.write(ρ.lookup(c.name), v)

    own = THROWING.extend("own", syntax={Do: "do <name> = <operand>"}, rules=[do], main=perform)
    assert equiv(own, "do a = b", "do a = -(b, 0)").verdict == "proved"
    assert equiv(own, "do a = 1", "do a = 2").difference == "a's contents: 1 against 2"
