"""Symbolic runs, against real ones on a grid of inputs."""

import random
from itertools import product

import pytest

from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import run
from rhosigma.properties.equiv.search import equiv
from rhosigma.semantics.catalogue import builtin
from tests.own_languages.effects import undoing

GRID = list(product(range(-1, 4), repeat=2))


def eopl(rng, depth):
    if depth == 0:
        return rng.choice(["y", "z", "y", "z", "0", "1", "2", "arraylength(a)"])
    shapes = ["-({}, {})", "if zero?({}) then {} else {}", "arrayref(a, {})", "arrayref(b, {})"]
    shapes += [
        "begin arrayset(a, {}, {}); {} end",
        "begin arrayset(b, {}, {}); {} end",
        "begin set z = {}; {} end",
    ]
    return rng.choice(shapes).format(*(eopl(rng, rng.randrange(depth)) for _ in range(3)))


def aaqz6(rng, depth):
    if depth == 0:
        return rng.choice(["y", "z", "y", "z", "1", "2", "1/2"])
    shapes = ["{{+ {} {}}}", "{{- {} {}}}", "{{* 3 {}}}", "{{/ {} 2}}", "{{if {{<= {} {}}} {} 0}}"]
    shapes += ["{{if {{equal? {} {}}} {} 1}}", "{{aref a {}}}", "{{seq {{aset! a {} {}}} {}}}"]
    return rng.choice(shapes).format(*(aaqz6(rng, rng.randrange(depth)) for _ in range(3)))


FAMILIES = {
    "arrays": (
        eopl,
        "let a = newarray(y, 1) in let b = newarray(3, z) in {}",
        "let y = {} in let z = {} in {}",
    ),
    "aaqz6": (aaqz6, "{{bind [a = {{array 2 y 0}}] {}}}", "{{bind [y = {}] [z = {}] {}}}"),
}
CHOICE = {"arrays": "if zero?(-({}, {})) then {} else {}", "aaqz6": "{{if {{equal? {} {}}} {} {}}}"}
FAILURES = {"arrays": "newarray(-1, 0)", "aaqz6": "{make-array 0 0}"}


def check(name, rng):
    """A program is proved equal to itself with its real outcome put in at one input, and to no other outcome."""
    language, (expression, frame, closed) = builtin(name), FAMILIES[name]
    program = frame.format(expression(rng, 3))
    for y, z in rng.sample(GRID, 2):
        outcome = run(language, closed.format(y, z, program), Limits(steps=3000))
        real = outcome.text if outcome.status == "value" else FAILURES[name]
        for claimed, verdict in ((real, "proved"), ("999", "refuted")):
            patched = CHOICE[name].format("y", y, CHOICE[name].format("z", z, claimed, program), program)
            found = equiv(language, program, patched, seconds=0, contexts=False)
            assert found.verdict == verdict, (program, y, z, found)
            assert verdict == "proved" or found.inputs == {"y": y, "z": z}


@pytest.mark.sampled
@pytest.mark.parametrize("name", FAMILIES)
def test_symbolic_and_real_runs_agree(name):
    rng = random.Random(2)
    for _ in range(8):
        check(name, rng)


def effectful(rng, depth):
    if depth == 0:
        return rng.choice(["y", "z", "y", "z", "1", "deref(r)", "deref(r)", "raise y", "deref(z)"])
    shapes = ["-({}, {})", "if zero?({}) then {} else {}", "print({})", "begin setref(r, {}); {} end"]
    shapes += ["try {} catch (z) {}", "orelse({}, {})", "protect({}, {})", "attempt({}, {})", "raise {}"]
    return rng.choice(shapes).format(*(effectful(rng, rng.randrange(depth)) for _ in range(3)))


def test_symbolic_and_real_runs_agree_on_exits_and_output():
    rng = random.Random(3)
    for _ in range(16):
        body = f"orelse(try {effectful(rng, 3)} catch (t) print(t), 9)"
        program = f"let r = newref(z) in protect({body}, print(deref(r)))"
        y, z = rng.choice(GRID)
        outcome = run(undoing, f"let y = {y} in let z = {z} in {program}")
        for lines, verdict in ((outcome.output, "proved"), ((*outcome.output[:-1], "999"), "refuted")):
            claimed = f"begin {''.join(f'print({line}); ' for line in lines)}{outcome.text} end"
            choice = CHOICE["arrays"]
            patched = choice.format("y", y, choice.format("z", z, claimed, program), program)
            found = equiv(undoing, program, patched, seconds=0)
            assert found.verdict == verdict, (program, y, z, found)
            assert verdict == "proved" or found.inputs == {"y": y, "z": z}


def command(rng, depth):
    x, y = rng.choice("yz"), rng.choice("yz01")
    if depth == 0:
        return rng.choice(["skip", f"{x} := {y}", f"{x} := {x} + {y}", f"{x} := {y} - {x}", f"{x} := 0"])
    shapes = ["({}; {})", f"if {x} <= {y} then {{}} else {{}}", f"if {x} = {y} then {{}} else {{}}"]
    return rng.choice(shapes).format(*(command(rng, rng.randrange(depth)) for _ in range(2)))


def test_commands_are_proved_equal_only_if_they_are_in_every_state():
    rng, imp, verdicts = random.Random(4), builtin("imp"), []
    starts = [["", *(f"{x} := {n}; " for n in ("0 - 1", 0, 1, 2))] for x in "yz"]
    for _ in range(30):
        a, b = command(rng, 1), command(rng, 1)
        left, right = f"{a}; {b}", f"{b}; {a}"
        found = equiv(imp, left, right, seconds=0)
        verdicts.append(found.verdict)
        if found.verdict == "proved":
            assert all(run(imp, y + z + left) == run(imp, y + z + right) for y, z in product(*starts)), left
        else:
            whole = found.programs or (left, right)
            assert run(imp, whole[0]).differs(run(imp, whole[1])), (left, found)
    assert min(verdicts.count("proved"), verdicts.count("refuted")) >= 5
