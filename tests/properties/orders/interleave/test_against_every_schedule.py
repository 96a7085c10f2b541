"""The search, against an interpreter that tries every schedule, and against the search of whole orders."""

import random
from functools import partial

import pytest

import rhosigma
from rhosigma import Term, reference, rule, value_of
from rhosigma.properties.orders.interleave.contention import Contention
from rhosigma.properties.search.generate.generation import generate
from tests.own_languages.tally import tally
from tests.own_languages.updates import updates
from tests.properties.orders.interleave.oracle import brute_force


class Address(Term):
    operand: Term


@rule
def address(e: Address, ρ, σ0):
    l, σ1 = yield value_of(e.operand, ρ, σ0)
    return reference(l).index, σ1


addresses = updates.extend("addresses", syntax={Address: "address(<operand>)"}, rules=[address])


def grown(rng, depth, shapes, leaves):
    """In a shape or a leaf, X and Y are variables, and N is a small number. The first two shapes are races."""
    text = (
        rng.choice(shapes[:2] if depth > 1 and rng.random() < 0.7 else shapes)
        if depth
        else rng.choice(leaves)
    )
    text = text.replace("X", rng.choice("aab")).replace("Y", rng.choice("ab")).replace("N", rng.choice("012"))
    while "_" in text:
        text = text.replace("_", grown(rng, rng.randrange(depth), shapes, leaves), 1)
    return text


EOPL = ["-(_, _)", "-(begin _; _ end, begin _; _ end)", "begin _; _ end", "if zero?(_) then _ else _"]
EXITS = ["try -(_, _) catch (t) _", "print(_)", "try _ catch (t) t"]
IMPLICIT = ["X", "set X = N", "set X = -(Y, -1)", "print(X)", "raise X", "-(X, zero?(0))", "let t = X in t"]
EXPLICIT = [
    "deref(X)",
    "setref(X, N)",
    "inc(X)",
    "swap(X, Y)",
    "twice(X)",
    "print(deref(X))",
    "raise deref(X)",
]
EXPLICIT += ["get X", "put X N", "deref(N)", "setref(N, inc(X))", "deref(newref(N))", "addto(X, inc(Y))"]
OWN = ["orelse(-(_, _), _)", "protect(_, _)", "three(_, _, _)", "addto(X, _)", "setref(begin _; X end, _)"]
CELLS = "let a = newref(0) in let b = newref(1) in let t = try _ catch (t) t in "
SHOW = "begin print(deref(a)); print(deref(b)); print(get a); print(get b); t end"

FAMILIES = {
    "updates": (updates, CELLS + SHOW, [*EOPL, *EXITS, *OWN], EXPLICIT),
    "multi": (
        "iref+multi+print+exceptions",
        "let a = 0 b = 1 in let f = proc (p, q) set a = -(p, q) in "
        "let t = try _ catch (t) t in begin print(a); print(b); t end",
        [*EOPL, *EXITS, "(f _ _)", "let p = _ q = _ in -(p, q)", "(begin _; X end _)", "(f _)"],
        IMPLICIT,
    ),
    "pairs": (
        "mutable-pairs+print",
        "let a = newpair(0, 0) in let b = a in let t = _ in begin print(left(a)); print(left(b)); t end",
        [*EOPL, "left(newpair(_, _))", "setleft(X, _)", "(proc (y) begin setleft(X, y); y end _)"],
        ["left(X)", "setleft(X, N)", "set X = newpair(N, N)", "set X = Y", "N"],
    ),
    "addresses": (
        addresses,
        CELLS + SHOW,
        [*EOPL, *EXITS, "address(newref(_))"],
        ["address(newref(N))", "address(newref(N))", "inc(X)", "raise N", "setref(X, address(newref(0)))"],
    ),
    "tally": (tally, "_", ["both(_, _)"], ["add X Y", "add X N", "add X 1"]),
    "aaqz6": (
        "aaqz6",
        "{bind [a = 0] {bind [b = 1] {bind [t = _] {seq t a}}}}",
        ["{bind [p = _] [q = _] q}", "{bind [p = {seq {a := _} a}] [q = _] p}", "{+ _ _}", "{seq _ _}"],
        ["X", "X", "N", "{seq {X := N} 1}", "{seq {X := Y} 2}"],
    ),
}


def identity(outcome):
    return outcome.text, outcome.span and outcome.span.start, outcome.output


def compare(language, text, most, kept=()):
    """The most switches that an outcome needs, on which the two agree; None if the oracle gave up."""
    if (expected := brute_force(language, text, most, kept)) is None:
        return None
    found = rhosigma.orders(language, text, interleave=True, sequential=kept, timeout=0)
    assert found.complete, text
    # Errors that differ only in their message are one to the oracle, and the first has the fewest switches.
    assert {identity(x.outcome): x.order.schedule.switches for x in found.outcomes[::-1]} == expected, text
    assert identity(found.outcomes[0].outcome) == next(iter(expected)), text
    return max(expected.values())


def programs(family, count, seed=1):
    language, whole, shapes, leaves = FAMILIES[family]
    grow = partial(grown, random.Random(seed), 2, shapes, leaves)
    return rhosigma.language(language), [whole.replace("_", grow()) for _ in range(count)]


@pytest.mark.sampled
@pytest.mark.parametrize("family", FAMILIES)
def test_outcomes_and_fewest_switches(family):
    language, texts = programs(family, 50)
    kept = ("seq",) if family == "aaqz6" else ()
    switches = [compare(language, text, 200, kept) for text in texts]
    assert sum(count is not None for count in switches) >= 15 and sum(map(bool, switches)) >= 2


@pytest.mark.sampled
@pytest.mark.parametrize(("family", "kept"), [("updates", "-"), ("updates", "setref"), ("multi", "let")])
def test_an_operator_that_is_kept_in_order(family, kept):
    language, texts = programs(family, 25, seed=2)
    assert sum(compare(language, text, 100, (kept,)) is not None for text in texts) >= 8


def test_the_oracle_catches_a_search_that_misses_contention(monkeypatch):
    monkeypatch.setattr(Contention, "has_grown", lambda self: False)
    with pytest.raises(AssertionError):
        compare(updates, CELLS.replace("_", "-(inc(a), inc(a))") + SHOW, 100)


@pytest.mark.sampled
@pytest.mark.parametrize("name", ["bcfae", "curly-mut", "call-by-need"])
def test_whole_orders_are_among_the_schedules_with_no_switch(name):
    language = rhosigma.language(name)
    for program in generate(language, 12, size=16, faults=0.3):
        if (whole := rhosigma.orders(language, program, fuel=500)).complete:
            found = rhosigma.orders(language, program, interleave=True)
            unswitched = {identity(x.outcome) for x in found.outcomes if not x.order.schedule.switches}
            assert found.complete, language.show(program)
            assert identity(found.outcomes[0].outcome) == identity(whole.outcomes[0].outcome)
            assert {identity(x.outcome) for x in whole.outcomes} <= unswitched, language.show(program)
