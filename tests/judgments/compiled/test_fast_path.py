"""The fast path gives exactly what the plain evaluator gives."""

import gc
import inspect
import json
import sys
import tracemalloc
from itertools import cycle
from pathlib import Path

import pytest

from rhosigma import Term, Value, apply, integer, language, primitive, rule, value_of
from rhosigma.judgments.compiled import plans, writer
from rhosigma.judgments.compiled.calls import Fused
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import run
from rhosigma.judgments.terms import located
from rhosigma.properties.mutants.catalogue import mutants_of
from rhosigma.semantics.catalogue import IDS, SHOWCASES, builtin
from rhosigma.semantics.common.forms import Const, Var
from rhosigma.semantics.letrec import Diff, IsZero
from tests.judgments.compiled.comparing import WAYS, agreed, generated, repeated

EREF = builtin("eref")
OWN_LANGUAGES = Path(__file__).parents[2] / "own_languages"
KEPT = json.loads(Path(__file__).with_name("programs.json").read_text(encoding="utf-8"))
"""Generated programs, by language and judgment, where the generator takes seconds to learn the language."""
FIB = """letrec fib(k) = if zero?(k) then 0 else if zero?(-(k, 1)) then 1
                         else -((fib -(k, 1)), -(0, (fib -(k, 2)))) in (fib {})"""
DOWN = "letrec f(k) = if zero?(k) then {bottom} else {step} in (f {depth})"


@pytest.fixture
def fused(monkeypatch):
    """The functions that have been written."""
    written, make = [], Fused.__init__
    monkeypatch.setattr(Fused, "__init__", lambda self, *given: (make(self, *given), written.append(self))[0])
    return written


def agreed_in_turn(language, programs):
    """The endings of some programs, each of which is run in one of the ways."""
    return [agreed(language, term, Limits(steps=700), [way]) for term, way in zip(programs, cycle(WAYS))]


@pytest.mark.sampled
@pytest.mark.parametrize("name", [name for name in IDS if name not in KEPT])
def test_generated_programs(name, fused):
    chosen = builtin(name)
    programs = generated(chosen, 18, faults=0.2, wide=True)
    outcomes = agreed_in_turn(chosen, [*programs[:12], *(repeated(chosen, term) for term in programs[12:])])
    assert sum(outcome.startswith("error") for outcome in outcomes) < len(outcomes) <= len(fused)


@pytest.mark.sampled
@pytest.mark.parametrize("name", KEPT)
def test_kept_programs(name, fused):
    chosen = language(str(OWN_LANGUAGES / name) if ".py" in name else name)
    for judgment, texts in KEPT[name].items():
        entry = chosen.under(judgment)
        agreed_in_turn(entry, [*texts, *(repeated(entry, entry.parse(text)) for text in texts[::-2])])
    assert fused


@pytest.mark.sampled
@pytest.mark.parametrize("name", [*IDS, *SHOWCASES])
def test_every_built_in_rule_is_fused_and_gets_a_mutable_store(name):
    planned = plans.plans_for(language(name))
    assert planned.linear and len(planned.rules) == len(language(name).rules)


@pytest.mark.sampled
@pytest.mark.parametrize("name", [name for name in IDS if name not in KEPT])
def test_generated_programs_under_wrong_rules(name, fused):
    language = builtin(name)
    inherited = (
        {rule.function for rule in language.parent.rules} if language.parent and name != "eref" else ()
    )
    own = [one for one in mutants_of(language) if one.rules[0].function not in inherited]
    for variant, way in zip((*own[::3], *language.variants), cycle(WAYS)):
        (term,) = generated(language, 1, size=20, favour=[variant.rules[0].form])
        agreed(language.with_variant(variant), term, Limits(steps=700), [way])
    assert fused


STALE = "let r = newref(1) in -(setref(r, 3), deref(r))"


def test_a_mistake_in_fusing_would_be_noticed(monkeypatch):
    wrong = plans.plans_for(EREF.with_rules(stale_diff))
    monkeypatch.setattr(plans, "plans_for", lambda *_: wrong)
    with pytest.raises(AssertionError):
        agreed(EREF, STALE, ways=["whole"])


def test_a_mutable_store_under_a_stale_rule_would_be_noticed(monkeypatch):
    monkeypatch.setattr(plans, "_is_linear", lambda *_: True)
    with pytest.raises(AssertionError):
        agreed(EREF.with_rules(stale_diff), STALE, ways=["whole"])


@rule
def stale_diff(e: Diff, ρ, σ0):
    v1, _ = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ0)
    return integer(v1) - integer(v2), σ2


def test_an_old_store_is_still_there_for_a_wrong_rule(fused):
    count = DOWN.format(bottom="deref(r)", step="-(begin setref(r, k); 0 end, (f -(k, 1)))", depth=1000)
    assert agreed(EREF.with_rules(stale_diff), "let r = newref(7) in " + count) == "7"
    assert fused


@pytest.mark.parametrize(
    ("name", "variant", "bottom"),
    [("eref+print", None, "0"), ("iref+print", None, "unbound"), ("eref+print", stale_diff, "zero?(0)")],
)
def test_fuel_runs_out_at_the_same_step_and_line_of_output(name, variant, bottom, fused):
    chosen = language(name).with_rules(variant) if variant else language(name)
    program = chosen.parse(DOWN.format(bottom=bottom, step="-(print((f -(k, 1))), print(k))", depth=4))
    ways = cycle(["in pieces", "as generators"])
    outcomes = [agreed(chosen, program, Limits(steps=fuel), [next(ways)]) for fuel in range(20, 75)]
    assert outcomes[0] == "limit: steps" != outcomes[-1] and fused


@pytest.mark.parametrize("way", ["whole", "as generators", "late"])
def test_depth_runs_out_at_the_same_call(way, fused):
    program = DOWN.format(bottom="0", step="-(-((f -(k, 1)), 1), 1)", depth=40)
    outcomes = [agreed(EREF, program, Limits(depth=depth), [way]) for depth in (*range(78, 86), 104, 110)]
    assert (outcomes[0], outcomes[-1]) == ("limit: depth", "-80") and fused


CHANGES = {
    "a procedure in a cell": (
        "iref",
        "let g = proc (y) 1 in letrec f(k) = if zero?(k) then 0 else "
        "begin if zero?(-(k, 4)) then set g = proc (y) y else 0; -((f -(k, 1)), (g k)) end in (f 8)",
        "-36",
    ),
    "a primitive": (
        "aaqz6",
        "{bind [f = 0] {seq {f := {(n) => {if {<= n 0} 1 "
        "{seq {if {equal? n 3} {+ := *} 0} {+ {f {- n 1}} 2}}}}} {f 6}}}",
        "14",
    ),
    "an integer, to a fraction and a double": (
        "aaqz6",
        "{bind [f = 0] {seq {f := {(n x) => {if {<= n 0} x {f {- n 1} "
        "{+ x {if {equal? n 4} 1/2 {if {equal? n 2} 0.25 1}}}}}}} {f 7 0}}}",
        "5.75",
    ),
    "a closure's environment": (
        "eref",
        "letrec f(k) = proc (g) if zero?(k) then (g 0) else ((f -(k, 1)) proc (y) (g -(y, k))) "
        "in ((f 14) proc (y) y)",
        "-105",
    ),
    "an alias": (
        "call-by-reference+multi",
        "let a = 1 b = 2 in letrec g(p, q) = begin set p = -(p, 1); set q = -(q, p); p end "
        "f(k) = if zero?(k) then a else begin (g a b); (g a a); (f -(k, 1)) end in (f 5)",
        "0",
    ),
    "a thunk, to its value": ("call-by-need", FIB.format(7), "13"),
    "a return, to a raise": (
        "iref+exceptions+setdynamic+print",
        "letrec g(k) = if zero?(k) then raise x else setdynamic x = k during print((g -(k, 1))) "
        "f(k) = if zero?(k) then (g 3) else begin try (g k) catch (e) print(-(x, e)); (f -(k, 1)) end in (f 5)",
        "error: uncaught-exception",
    ),
    "a tail call, from one procedure to another": (
        "eref",
        "letrec e(k) = if zero?(k) then 1 else (o -(k, 1)) o(k) = if zero?(k) then 0 else (e -(k, 1)) "
        "in -((e 31), (e 30))",
        "-1",
    ),
}


@pytest.mark.parametrize("what", CHANGES)
def test_what_was_so_until_now_changes(what):
    name, program, expected = CHANGES[what]
    assert agreed(language(name), program, ways=WAYS) == expected


@pytest.mark.parametrize(
    ("name", "program"),
    [
        (
            "iref+exceptions",
            "letrec f(k) = if zero?(k) then 0 else try (f raise k) catch (e) (f -(e, 1)) in (f N)",
        ),
        ("aaqz6", "{bind [f = 0] {seq {f := {(n) => {if {<= n 0} 0 {+ 1 {f {- n 1}}}}}} {f N}}}"),
        ("statements", "var k; { k = N; while not(zero?(k)) k = -(k, 1) }"),
        ("imp", "while k <= N do k := k + 1"),
    ],
)
def test_a_busy_loop_calls_no_rule(name, program, monkeypatch):
    chosen, calls = language(name).with_rules(), []
    for key, function in chosen.functions.items():
        chosen.functions[key] = lambda *given, function=function: (calls.append(0), function(*given))[1]
    assert run(chosen, program.replace("N", "20000")).status == "value"
    assert len(calls) < 7_000


@pytest.mark.parametrize("spare", [120, 500])
def test_a_recursion_needs_little_of_pythons_stack(spare):
    term = EREF.parse(DOWN.format(bottom="0", step="-((f -(k, 1)), -1)", depth=3000))
    run(EREF, term)
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack(0)) + spare)
    try:
        assert run(EREF, term).text == "3000"
    finally:
        sys.setrecursionlimit(limit)


def test_a_fault_of_the_fast_path_is_blamed_on_no_rule(monkeypatch):
    monkeypatch.setattr(writer.Writer, "_written", lambda *_: 1 / 0)
    assert run(EREF, FIB.format(14)).text == "377"


ELSEWHERE = located(Var("nowhere"), EREF.parse("-(1, 2)").right.span)


@rule
def asks_about_another_source(e: Const, ρ, σ):
    return value_of(ELSEWHERE, ρ, σ) if e.value == 7 else (e.value, σ)


def test_a_term_that_a_rule_holds_keeps_its_place():
    assert agreed(EREF.with_rules(asks_about_another_source), "-(1,\n 7)", ways=WAYS).startswith("error")


@pytest.mark.parametrize(
    ("name", "program", "expected"),
    [
        ("eref", FIB.format(14), "377"),
        ("iref", FIB.format(14), "377"),
        ("call-by-need", FIB.format(14), "377"),
        ("eref", DOWN.format(bottom="(k k)", step="-((f -(k, 1)), 1)", depth=900), "error: not-a-function"),
        (
            "eref",
            DOWN.format(bottom="proc (y) y", step="-((f -(k, 1)), 1)", depth=900),
            "error: not-a-number",
        ),
        ("eref", f"letrec f(k) = (f -(k, -(0, k))) in (f {'9' * 99_700})", "limit: size"),
        ("records", "(let ((f (lam (f n) (if (num= n 0) (f) (f f (+ n -1)))))) (f f 900))", "error: arity"),
        (
            "aaqz6",
            "{bind [f = 0] {seq {f := {(n) => {+ {/ 1 n} {f {- n 1}}}}} {f 500}}}",
            "error: division-by-zero",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_a_long_run_goes_over_by_itself(name, program, expected, fused):
    assert agreed(builtin(name), program) == expected
    assert fused


def test_memory_runs_out_at_the_same_place(fused):
    assert agreed(builtin("iref"), FIB.format(14), Limits(memory=2000)) == "error: out-of-memory"
    assert fused


def test_a_short_run_or_a_small_fuel_fuses_nothing(fused):
    fresh = EREF.with_rules()
    assert run(fresh, FIB.format(8)).text == "21"
    assert run(fresh, FIB.format(20), Limits(steps=10_000)).text == "steps"
    assert not fused


class Stray(Value):
    pass


@rule
def divides_for_nothing(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    1 // integer(v)
    return v == 0, σ1


@rule
def subtracts_for_nothing(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    if integer(v) == 0:
        v - "one"
    return v == 0, σ1


@rule
def asks_nobody(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    if integer(v) == 0:
        return apply(Stray(), v, σ1)
    return False, σ1


@rule
def forgets_the_store(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return True if integer(v) == 0 else (False, σ1)


@pytest.mark.parametrize(
    "buggy", [divides_for_nothing, subtracts_for_nothing, asks_nobody, forgets_the_store]
)
def test_a_bug_in_a_rule_is_blamed_on_the_same_line(buggy, fused):
    program = DOWN.format(bottom="0", step="-((f -(k, 1)), 1)", depth=900)
    assert f"bug in rule {buggy.name}" in agreed(EREF.with_rules(buggy), program)
    assert fused


class While(Term):
    test: Term
    body: Term


@rule(runs="test, body?, again?")
def by_tail_premise(e: While, ρ, σ0):
    v, σ1 = yield value_of(e.test, ρ, σ0)
    if integer(v) == 0:
        return 0, σ1
    _, σ2 = yield value_of(e.body, ρ, σ1)
    return value_of(e, ρ, σ2)


@rule(runs="test*, body*")
def by_python_loop(e: While, ρ, σ):
    while True:
        v, σ = yield value_of(e.test, ρ, σ)
        if integer(v) == 0:
            return 0, σ
        _, σ = yield value_of(e.body, ρ, σ)


@pytest.mark.parametrize("while_", [by_tail_premise, by_python_loop])
def test_a_users_loop(while_, fused):
    language = builtin("iref").extend("loops", rules=[while_], syntax={While: "while <test> do <body>"})
    inner = "let j = 30 in while j do begin set j = -(j, 1); set x = -(x, -1) end"
    program = f"letrec f(k) = if zero?(k) then x else begin {inner}; (f -(k, 1)) end in (f 40)"
    assert agreed(language, program) == "1210"
    assert fused


def test_a_rule_with_state_of_its_own_runs_once_for_each_application(fused):
    seen = []

    @rule
    def logging(e: IsZero, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        seen.append(v)
        return v == 0, σ1

    run(EREF.with_rules(logging), DOWN.format(bottom="0", step="(f -(k, 1))", depth=900))
    assert (seen, fused) == (list(range(900, -1, -1)), [])


def test_a_rule_that_prints_goes_on_printing(capsys):
    @rule
    def chatty(e: IsZero, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        print(v)
        return v == 0, σ1

    run(EREF.with_rules(chatty), DOWN.format(bottom="0", step="(f -(k, 1))", depth=900))
    assert len(capsys.readouterr().out.split()) == 901


def test_a_body_too_large_for_one_function(fused):
    step = "-(if zero?(k) then 1 else " * 150 + "(f -(k, 1))" + ", 1)" * 150
    assert agreed(EREF, DOWN.format(bottom="0", step=step, depth=5), ways=["whole"]) == "-750"
    assert len(fused) > 5


@pytest.mark.sampled
@pytest.mark.parametrize("plain", [False, True])
def test_a_tail_loop_runs_in_constant_memory(plain):
    def peak(rounds):
        step = "begin setref(r, k); (f -(k, 1)) end"
        term = EREF.parse("let r = newref(0) in " + DOWN.format(bottom="deref(r)", step=step, depth=rounds))
        gc.collect()
        tracemalloc.start()
        try:
            assert run(EREF, term, Limits(steps=0), EREF.functions if plain else None).text == "1"
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(3_000)  # whatever is imported or traced once
    assert peak(5_000) < peak(500) + 30_000


def subtract(a, b):
    return a - b


def test_a_long_run_uses_a_helper_that_was_defined_again(fused, monkeypatch):
    @rule
    def diff(e: Diff, ρ, σ0):
        a, σ1 = yield value_of(e.left, ρ, σ0)
        b, σ2 = yield value_of(e.right, ρ, σ1)
        return subtract(integer(a), integer(b)), σ2

    language = EREF.with_rules(diff)
    program = DOWN.format(bottom=0, step="-((f -(k, 1)), -1)", depth=2000)
    assert run(language, program).text == "2000"
    fused.clear()
    monkeypatch.setitem(globals(), "subtract", lambda a, b: a + 2 if b < 0 else a - b)
    assert run(language, program).text == "4000" and fused


@rule
def takes_items(e: Diff, ρ, σ0):
    a, σ1 = yield value_of(e.left, ρ, σ0)
    b, σ2 = yield value_of(e.right, ρ, σ1)
    quotient, _ = divide(integer(a), 1)
    return quotient - divide(integer(b), 1)[-2], σ2


@primitive
def divide(a, b):
    return divmod(a, b)


def test_a_rule_that_indexes_and_unpacks(fused):
    assert agreed(EREF.with_rules(takes_items), FIB.format(6), ways=WAYS) == "8" and fused


@rule
def counts_digits(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return len(str(v)) == 0, σ1


def test_output_is_kept_when_python_refuses_to_write_a_number():
    chosen = language("eref+print").with_rules(counts_digits)
    program = f"begin print(1); zero?({'9' * 5000}) end"
    assert agreed(chosen, program, ways=WAYS) == "limit: size"
    assert run(chosen, program).output == ("1",)
