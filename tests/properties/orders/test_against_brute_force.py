"""The search, against an oracle that knows the independent operands by name and tries every permutation."""

import random
from functools import partial
from itertools import islice, permutations

import pytest

from rhosigma.judgments.judgment import as_generator, is_premise, values_of
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Seq, seq
from rhosigma.judgments.outcome import run
from rhosigma.judgments.terms import operands
from rhosigma.properties.orders.outcomes import orders
from rhosigma.properties.search.generate.generation import generate
from rhosigma.semantics.catalogue import IDS, builtin
from tests.own_languages.effects import effects, undoing
from tests.own_languages.tally import tally

INDEPENDENT = set(
    "Diff Call SetRef NewPair SetLeft SetRight NewArray ArrayRef ArraySet Add Sub Mul App NewRecord "
    "Set SetBang Extend Append NumEq StrEq Both Three Plus Times Quotient IsEqual IsGreater IsLess".split()
)
MOST_RUNS = 150


def independent_operands(language, e):
    name = type(e).__name__
    if name not in INDEPENDENT or (name, language.name) == ("Add", "tally"):
        return []
    if name == "Call" and language.name.startswith("call-by") and "value" not in language.name:
        by_value = language.name == "call-by-reference" and type(e.operand).__name__ != "Var"
        return [e.operator, e.operand] if by_value else []
    fields = [getattr(e, field) for field in operands(type(e))]
    return [term for field in fields for term in (field if isinstance(field, Seq) else [field])]


def with_no_tail(result, terms):
    conclusion = yield from as_generator(result)
    is_operand = is_premise(conclusion) and any(conclusion[1] is term for term in terms)
    return (yield conclusion) if is_operand else conclusion


def run_in_order(language, program, choose):
    """Run with `choose(e, operands)` giving the order at each use."""

    def reordered(own, function):
        def application(e, ρ, σ):
            terms = independent_operands(language, e)
            waiting, values = list(choose(e, terms)) if len(terms) > 1 else [], {}
            if len(terms) < 2:
                return (yield from as_generator(function(e, ρ, σ)))
            running, answer = with_no_tail(function(e, ρ, σ), terms), None
            while True:
                try:
                    judgment, subject, _, σ = premise = running.send(answer)
                except StopIteration as concluded:
                    assert not waiting or not is_premise(concluded.value)
                    return concluded.value
                wanted = list(subject) if judgment is values_of else [subject]
                if not all(any(term is w for term in terms) for w in wanted):
                    answer = yield premise
                    continue
                while any(id(term) not in values for term in wanted):
                    term = waiting.pop(0)
                    values[id(term)], σ = yield own, term, ρ, σ
                found = [values[id(term)] for term in wanted]
                answer = seq(found) if judgment is values_of else found[0], σ

        return application

    functions = {key: reordered(key[0], f) for key, f in language.functions.items()}
    return run(language, program, Limits(steps=2000), functions)


def identity(outcome):
    return outcome, outcome.message, outcome.span


def brute_force(language, program, preamble):
    """Every outcome, or None if there are too many orders. The first `preamble` characters only set things up."""
    found, todo = set(), [()]
    for _ in range(MOST_RUNS):
        if not todo:
            return found
        given, taken = todo.pop(), []

        def choose(e, terms, given=given, taken=taken):
            if terms[-1].span.start < preamble:
                return terms
            options = list(islice(permutations(terms), MOST_RUNS + 2))
            if len(taken) < len(given):
                taken.append(given[len(taken)])
            else:
                todo.extend((*taken, n) for n in range(1, len(options)))
                taken.append(0)
            return options[taken[-1]]

        outcome = run_in_order(language, program, choose)
        if outcome.status == "limit" or len(todo) > MOST_RUNS:
            return None
        found.add(identity(outcome))
    return None


def follow(language, program, order):
    uses = {}

    def choose(e, terms):
        place = e.span or terms[-1].span
        uses[place] = uses.get(place, 0) + 1
        for step in order.reorderings:
            first = [t for site in step.operands for t in terms if t.span == site.span]
            if first and step.use == uses[place]:
                return first + [t for t in terms if not any(t is f for f in first)]
        return terms

    return run_in_order(language, program, choose)


def compare(language, text, preamble=0):
    """How many outcomes the oracle and the search agree on; 0 if the oracle gave up."""
    program = language.parse(text)
    expected = brute_force(language, program, preamble)
    if expected is None:
        return 0
    found = orders(language, program, fuel=4000, seconds=0)
    assert found.complete, text
    assert {identity(ending.outcome) for ending in found.outcomes} == expected, text
    assert identity(found.outcomes[0].outcome) == identity(run(language, program)), text
    for ending in found.outcomes:
        assert identity(follow(language, program, ending.order)) == identity(ending.outcome), text
    return len(expected)


@pytest.mark.sampled
@pytest.mark.parametrize("name", IDS)
def test_generated_programs(name):
    language = builtin(name)
    programs = generate(language, 25, size=16, faults=0.4)
    counts = [compare(language, language.show(program)) for program in programs]
    assert sum(count > 0 for count in counts) >= 5


def tangled_eopl(rng, depth):
    """An expression that does little but read, write, allocate and fail."""
    x, y = rng.choice("ab"), rng.choice("ab")
    if depth == 0:
        variables = [x, x, "(g 1)", f"set {x} = {rng.randrange(3)}", f"set {x} = {y}"]
        structures = ["left(p)", f"setleft(p, {x})", "set p = newpair(1, 2)", "arrayref(r, a)"]
        tests = [f"if zero?({x}) then set {y} = 1 else {other}" for other in ("0", f"left({y})")]
        return rng.choice([*variables, *structures, *tests, "set g = 0"])
    shape = rng.choice(
        [
            "-({}, {})",
            "-({}, {})",
            "left(newpair({}, {}))",
            "(begin {}; g end {})",
            "arrayset(begin {}; r end, begin {}; 0 end, {})",
            "let t = {} in begin {}; t end",
            "let q = newpair({}, 0) in begin {}; set p = q end",
        ]
    )
    return shape.format(*(tangled_eopl(rng, rng.randrange(depth)) for _ in range(3)))


def eopl_program(rng):
    start = "let a = 0 in let b = 0 in let r = newarray(2, 0) in let p = newpair(0, 0) in "
    start += "let g = proc (z) begin set a = b; z end in "
    end = "if zero?(a) then if zero?(b) then t else left(p) else if zero?(b) then 100 else 200"
    return f"{start} let t = {tangled_eopl(rng, 3)} in {end}", len(start)


def aaqz6_program(rng):
    def operand():
        x, y = rng.choice("abc"), rng.choice("abc")
        variables = [x, x, f"{{{x} := {rng.randrange(3)}}}", f"{{{x} := {y}}}", "{f := 1}"]
        tests = [f"{{if {x} {{{y} := false}} {{error {y}}}}}", f"{{if {x} {{{y} := true}} 0}}"]
        return rng.choice(variables + tests)

    start = "{bind [a = true] [b = false] [c = true] [f = seq] "
    return f"{start}{{f {operand()} {operand()} {operand()}}}}}", len(start)


@pytest.mark.sampled
@pytest.mark.parametrize(("name", "program"), [("arrays", eopl_program), ("aaqz6", aaqz6_program)])
def test_programs_full_of_conflicts(name, program):
    rng = random.Random(1)
    counts = [compare(builtin(name), *program(rng)) for _ in range(40)]
    assert sum(count > 1 for count in counts) >= 10


def effectful(rng, depth, handler):
    """An expression that does little but print, write, raise and catch."""
    r, n = rng.choice("ab"), rng.randrange(3)
    if depth == 0:
        cells = [f"deref({r})", f"setref({r}, {n})", f"get {r}", f"put {r} {n}", "deref(newref(1))"]
        exits = [f"raise {n}", f"raise deref({r})", "deref(0)", "zero?(0)", "raise newref(1)", "break"]
        tested = [f"if zero?(deref({r})) then raise 4 else 5", f"if zero?(get {r}) then 6 else print(7)"]
        return rng.choice([*cells, *cells, *exits, *tested, f"print({n})", f"print(deref({r}))"])
    shapes = ["-({}, {})", "-({}, {})", "three({}, {}, {})", "setref(begin {}; a end, {})"]
    shapes += ["begin {}; {} end", "try {} catch (t) {}", "orelse({}, {})", "protect({}, {})"]
    shapes += [handler, "while zero?(0) do begin {}; break end"]
    shape = rng.choice(shapes[:3] if depth > 1 and rng.random() < 0.7 else shapes)
    return shape.format(*(effectful(rng, rng.randrange(depth), handler) for _ in range(3)))


def effects_program(rng, handler="try {} catch (t) {}"):
    start = "let a = newref(0) in let b = newref(0) in "
    body = rng.choice(["{}", "orelse(try {} catch (t) t, 8)", "orelse(try {} catch (t) t, 8)"])
    end = "begin print(deref(a)); print(deref(b)); print(get a); print(get b); t end"
    return f"{start}let t = {body.format(effectful(rng, rng.choice([2, 2, 3]), handler))} in {end}", len(
        start
    )


def tally_program(rng):
    def command(depth):
        if depth:
            return f"both({command(rng.randrange(depth))}, {command(rng.randrange(depth))})"
        return f"add {rng.choice('abc')} {rng.choice('abc012')}"

    return command(3), 0


@pytest.mark.parametrize(
    ("language", "program"),
    [
        (effects, effects_program),
        (undoing, partial(effects_program, handler="attempt({}, {})")),
        (tally, tally_program),
    ],
    ids=["effects", "undoing", "tally"],
)
def test_programs_full_of_exits_output_and_variables(language, program):
    rng = random.Random(1)
    counts = [compare(language, *program(rng)) for _ in range(60)]
    assert sum(count > 1 for count in counts) >= 15
