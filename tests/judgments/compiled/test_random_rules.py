"""Random rules in the modelled Python do the same when they are fused. Give a range of seeds for a longer run."""

import sys
import warnings
from itertools import cycle
from random import Random

import pytest

from rhosigma import Env, Loc, Term, language, rule, value_of
from rhosigma.judgments.compiled.operations import Operations
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.store import new_store
from tests.judgments.compiled.comparing import WAYS, agreed
from tests.judgments.tracing.test_against_cpython import VALUES, Two, generated

NAMES = [f"n{n}" for n in range(len(VALUES))]
BASE = language("iref+print").extend(
    "base",
    env=Env({name: Loc(n) for n, name in enumerate(["result", *NAMES])}),
    store=new_store([0, *VALUES]),
)


class Third(Term):
    """Every third use of this leaves abruptly."""

    operand: Term


def with_random_rule(seed):
    with warnings.catch_warnings(action="ignore"):
        made, text = generated(seed)
    leave = made.function.__globals__["LeaveFar" if seed % 2 else "Leave"]

    @rule
    def third(e: Third, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        uses = σ1.get("uses", 0) + 1
        if uses % 3 == 0:
            raise leave(v, σ1.assign("uses", uses))
        return v, σ1.assign("uses", uses)

    syntax = {Two: "two(<left>, <right>)", Third: "third(<operand>)"}
    return BASE.extend("random", rules=[made, third], syntax=syntax), text


def compare(seeds, programs=3):
    """How many runs gave a value. The second call of each has other values than the code was written for."""
    endings, ways = [], cycle(WAYS)
    for seed in seeds:
        (chosen, text), random = with_random_rule(seed), Random(seed)
        for _ in range(programs):
            a, b, c = (
                random.choice([name, name, str(random.randrange(4))]) for name in random.sample(NAMES, 3)
            )
            left = random.choice(["p", "third(p)"])
            program = f"let f = proc (p) set result = two({left}, {b}) in begin (f {a}); (f {c}) end"
            try:
                endings.append(agreed(chosen, program, Limits(steps=700), [next(ways)]))
            except AssertionError as error:
                error.add_note(f"seed {seed}:\n{text}")
                raise
    return endings.count("27")


def test_a_random_rule_does_the_same_when_it_is_fused():
    assert compare(range(14)) > 8


def test_a_fault_in_an_operation_would_be_noticed(monkeypatch):
    monkeypatch.delattr(Operations, "_new")
    with pytest.raises(AssertionError):
        compare(range(14))


if __name__ == "__main__":
    print(compare(range(*map(int, sys.argv[1:]))), "runs gave a value, and all agree")
