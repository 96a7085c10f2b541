"""Symbolic runs, against real ones on a grid of inputs."""

import random
from itertools import product

import pytest

from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import run
from rhosigma.properties.equiv.search import equiv
from rhosigma.semantics.catalogue import builtin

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
            found = equiv(language, program, patched, seconds=0)
            assert found.verdict == verdict, (program, y, z, found)
            assert verdict == "proved" or found.inputs == {"y": y, "z": z}


@pytest.mark.parametrize("name", FAMILIES)
def test_symbolic_and_real_runs_agree(name):
    rng = random.Random(2)
    for _ in range(8):
        check(name, rng)
