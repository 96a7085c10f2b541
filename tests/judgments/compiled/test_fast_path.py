"""The fast path gives exactly what the plain evaluator gives."""

import gc
import tracemalloc

import pytest

from rhosigma import Term, Value, apply, integer, rule, value_of
from rhosigma.judgments import evaluation, meter
from rhosigma.judgments.compiled import driver
from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Node, parts
from rhosigma.judgments.outcome import run
from rhosigma.judgments.store import cells
from rhosigma.properties.mutants.catalogue import mutants_of
from rhosigma.properties.search.generate.generation import generate
from rhosigma.semantics.catalogue import IDS, builtin
from rhosigma.semantics.letrec import Diff, IsZero

EREF = builtin("eref")
FIB = """letrec fib(k) = if zero?(k) then 0 else if zero?(-(k, 1)) then 1
                         else -((fib -(k, 1)), -(0, (fib -(k, 2)))) in (fib {})"""
DOWN = "letrec f(k) = if zero?(k) then {bottom} else {step} in (f {depth})"


@pytest.fixture
def fused(monkeypatch):
    """The subjects whose rules have been fused."""
    subjects, fuse = [], driver.fuse

    def noted(traces, judgment, subject, exactly):
        subjects.append(subject)
        return fuse(traces, judgment, subject, exactly=exactly)

    monkeypatch.setattr(driver, "fuse", noted)
    return subjects


@pytest.fixture
def at_once(monkeypatch, fused):
    """Fuse everything, from the first step on."""
    monkeypatch.setattr(evaluation, "_is_long", lambda *_: True)
    monkeypatch.setattr(meter, "_STEPS_BETWEEN_CHECKS", 0)
    monkeypatch.setattr(driver, "BUSY", 0)
    return fused


def everything_in(roots):
    """A flat description of values, through closures and environments, with the places of their terms."""
    found, todo, seen = [], list(roots), {}
    while todo:
        item = todo.pop()
        if isinstance(item, Env):
            if id(item) not in seen:
                todo += [part for binding in bindings(item) for part in binding]
            found.append(seen.setdefault(id(item), len(seen)))
        elif isinstance(item, Node):
            found.append((type(item), getattr(item, "span", None)))
            todo += parts(item)
        else:
            found.append((type(item), repr(item) if isinstance(item, float) else item))
    return found


def observed(language, term, limits, functions=None):
    """All that can be seen of a run, and for one that gives a value, the steps it took."""
    steps = []
    with pytest.MonkeyPatch.context() as patch:
        close = meter.Meter.close
        patch.setattr(meter.Meter, "close", lambda self: (steps.append(self.steps), close(self)))
        try:
            outcome = run(language, term, limits, functions)
        except RuleBug as bug:
            return str(bug), None
    if outcome.status != "value":
        return str(outcome), outcome.message, outcome.span
    return str(outcome), steps, everything_in([outcome.result, *(value for _, value in cells(outcome.store))])


def agreed(language, program, limits=Limits()):
    term = language.parse(program) if isinstance(program, str) else program
    plain = observed(language, term, limits, language.functions)
    assert observed(language, term, limits) == plain, language.show(term)
    return plain[0]


def generated(language, count, **options):
    """Programs that have been through their source text, and so have places."""
    return [language.parse(language.show(term)) for term in generate(language, count, **options)]


@pytest.mark.sampled
@pytest.mark.parametrize("name", IDS)
def test_generated_programs(name, at_once):
    language = builtin(name)
    assert sum(map(len, driver.fusable(language).values())) == len(language.rules)
    programs = generated(language, 40, faults=0.3, wide=True)
    outcomes = [agreed(language, term, Limits(steps=600)) for term in programs]
    errors = sum(outcome.startswith("error") for outcome in outcomes)
    assert errors < len(programs) <= len(at_once) and (errors > 0) == (name != "imp")  # nothing fails in IMP


@pytest.mark.sampled
@pytest.mark.parametrize("name", IDS)
def test_generated_programs_under_wrong_rules(name, at_once):
    language = builtin(name)
    inherited = (
        {rule.function for rule in language.parent.rules} if language.parent and name != "eref" else ()
    )
    for variant in (*mutants_of(language), *language.variants):
        if variant in language.variants or variant.rules[0].function not in inherited:
            wrong = language.with_variant(variant)
            for term in generated(language, 2, size=16, favour=[variant.rules[0].form]):
                agreed(wrong, term, Limits(steps=600))
    assert at_once


def test_a_mistake_in_fusing_would_be_noticed(at_once, monkeypatch):
    traces = driver.fusable(EREF)
    traces[value_of][Diff] = driver.trace(stale_diff)
    monkeypatch.setattr(driver, "fusable", lambda language: traces)
    with pytest.raises(AssertionError):
        agreed(EREF, "let r = newref(1) in -(setref(r, 3), deref(r))")


@rule
def stale_diff(e: Diff, ρ, σ0):
    v1, _ = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ0)
    return integer(v1) - integer(v2), σ2


def test_an_old_store_is_still_there_for_a_wrong_rule(fused):
    count = DOWN.format(bottom="deref(r)", step="-(begin setref(r, k); 0 end, (f -(k, 1)))", depth=1000)
    assert agreed(EREF.with_rules(stale_diff), "let r = newref(7) in " + count) == "7"
    assert fused


@pytest.mark.parametrize("bottom", ["0", "zero?(0)", "unbound"])
def test_fuel_runs_out_at_the_same_step(bottom, at_once):
    program = DOWN.format(bottom=bottom, step="-((f -(k, 1)), if zero?(k) then 1 else 2)", depth=3)
    outcomes = [agreed(EREF, program, Limits(steps=fuel)) for fuel in range(1, 75)]
    assert outcomes[0] == "limit: steps" != outcomes[-1]


def test_depth_runs_out_at_the_same_call(at_once):
    program = DOWN.format(bottom="0", step="-(-((f -(k, 1)), 1), 1)", depth=40)
    outcomes = [agreed(EREF, program, Limits(depth=depth)) for depth in range(70, 115)]
    assert (outcomes[0], outcomes[-1]) == ("limit: depth", "-80")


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


def test_a_body_too_large_for_one_function(at_once):
    step = "-(if zero?(k) then 1 else " * 150 + "(f -(k, 1))" + ", 1)" * 150
    assert agreed(EREF, DOWN.format(bottom="0", step=step, depth=5)) == "-750"
    assert len(at_once) > 10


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
