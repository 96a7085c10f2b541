"""A Python loop is proved for every number of rounds, and a fault in a late round is never proved away."""

import pytest

from rhosigma import Name, ProgramError, Seq, Term, boolean, integer, reference, rule, seq, value_of
from rhosigma.languages.eref import eref
from rhosigma.properties.claims.rule_proofs import prove_order, prove_threading
from rhosigma.properties.proof.crashes import crash_proofs
from rhosigma.properties.proof.invariants import NoDangling, StoreGrows, induction


class Sum(Term):
    terms: Seq[Term]


class Block(Term):
    terms: Seq[Term]


class Lets(Term):
    names: Seq[Name]
    bounds: Seq[Term]
    body: Term


class Cond(Term):
    tests: Seq[Term]
    bodies: Seq[Term]


class Repeat(Term):
    count: Term
    body: Term


SYNTAX = {
    Sum: "sum({<terms>}*(,))",
    Block: "block({<terms>}+(,))",
    Lets: "lets {<names> = <bounds>}* in <body>",
    Cond: "cond {<tests> ==> <bodies>}* end",
    Repeat: "repeat(<count>, <body>)",
}


@rule
def plainly(e: Sum, ρ, σ):
    total = 0
    for term in e.terms:
        v, σ = yield value_of(term, ρ, σ)
        total += integer(v)
    return total, σ


@rule
def collecting(e: Sum, ρ, σ):
    values = []
    for term in e.terms:
        v, σ = yield value_of(term, ρ, σ)
        values.append(v)
    return sum(integer(v) for v in values), σ


@rule
def by_index(e: Sum, ρ, σ0):
    values, σ = [], σ0
    for n in range(len(e.terms)):
        v, σ1 = yield value_of(e.terms[n], ρ, σ)
        values, σ = [*values, integer(v)], σ1
    return max(values, default=0), σ


@rule
def by_tails(e: Sum, ρ, σ):
    rest, total = e.terms, 0
    while rest:
        v, σ = yield value_of(rest.first, ρ, σ)
        rest, total = rest.rest, total + integer(v)
    return total, σ


@rule
def by_a_counter(e: Sum, ρ, σ):
    n = 0
    while n < len(e.terms):
        _, σ = yield value_of(e.terms[n], ρ, σ)
        n += 1
    return n, σ


@rule(runs="terms?")
def until_false(e: Sum, ρ, σ):
    for term in e.terms:
        v, σ = yield value_of(term, ρ, σ)
        if not boolean(v):
            return False, σ
    return True, σ


@rule
def last_value(e: Block, ρ, σ):
    for term in e.terms:
        v, σ = yield value_of(term, ρ, σ)
    return v, σ


@rule
def last_in_tail_position(e: Block, ρ, σ):
    *earlier, last = e.terms
    for term in earlier:
        _, σ = yield value_of(term, ρ, σ)
    return value_of(last, ρ, σ)


@rule
def in_sequence(e: Lets, ρ, σ):
    for name, bound in zip(e.names, e.bounds, strict=True):
        v, σ = yield value_of(bound, ρ, σ)
        ρ = ρ.bind(name, v)
    return value_of(e.body, ρ, σ)


def each(terms, ρ, σ):
    values = []
    for term in terms:
        v, σ = yield value_of(term, ρ, σ)
        l, σ = σ.allocate(v)
        values.append(l)
    return seq(values), σ


@rule
def at_once(e: Lets, ρ, σ):
    values, σ = yield from each(e.bounds, ρ, σ)
    return value_of(e.body, ρ.bind_all(e.names, values), σ)


@rule(runs="tests?, bodies?")
def first_clause(e: Cond, ρ, σ):
    for test, body in zip(e.tests, e.bodies, strict=False):
        v, σ = yield value_of(test, ρ, σ)
        if boolean(v):
            return value_of(body, ρ, σ)
    raise ProgramError("no-clause", "no test holds")


@rule(runs="count, body*")
def times(e: Repeat, ρ, σ):
    n, σ = yield value_of(e.count, ρ, σ)
    for _ in range(integer(n)):
        _, σ = yield value_of(e.body, ρ, σ)
    return 0, σ


@rule(runs="count*, body*")
def so_long_as(e: Repeat, ρ, σ):
    while True:
        v, σ = yield value_of(e.count, ρ, σ)
        if not boolean(v):
            return 0, σ
        _, σ = yield value_of(e.body, ρ, σ)


@rule
def bumping(e: Repeat, ρ, σ):
    n, σ = yield value_of(e.count, ρ, σ)
    v, σ = yield value_of(e.body, ρ, σ)
    for _ in range(integer(n)):
        for _ in range(n):
            σ = σ.write(reference(v), integer(σ.read(reference(v))) + 1)
    return 0, σ


def statuses(one):
    mine = eref.extend("mine", syntax={one.form: SYNTAX[one.form]}, rules=[one])
    proofs = {"threading": prove_threading(mine, one), "order": prove_order(mine, one)}
    ((_, proofs["crash"]),) = crash_proofs(mine, [one])
    proofs |= {invariant.name: induction(invariant, mine)[0] for invariant in (StoreGrows, NoDangling)}
    return {name: proof.status for name, proof in proofs.items()}


RIGHT = [
    plainly,
    collecting,
    by_index,
    by_tails,
    by_a_counter,
    until_false,
    last_value,
    last_in_tail_position,
]
RIGHT += [in_sequence, at_once, first_clause, times, so_long_as, bumping]


@pytest.mark.sampled
@pytest.mark.parametrize("right", RIGHT, ids=lambda one: one.name)
def test_a_plain_loop_is_proved(right):
    assert {name: status for name, status in statuses(right).items() if status != "proved"} == {}


def late(mistake):
    @rule
    def total(e: Sum, ρ, σ):
        first, l = σ, 0
        for n, term in enumerate(e.terms):
            if n == 7 and mistake == "skip":
                continue
            if n == 7 and mistake == "stop":
                break
            if n == 7 and mistake == "twice":
                _, σ = yield value_of(term, ρ, σ)
            if n == 7 and mistake == "other":
                term = e.terms.first
            if n == 7 and mistake == "lost":
                l, _ = σ.allocate(0)
            if n == 7 and mistake == "release":
                l, σ = σ.allocate(0)
                σ = σ.release(l)
            v, σ = yield value_of(term, ρ, first if n == 7 and mistake == "stale" else σ)
            l = v.index if n == 7 and mistake == "crash" else l
        return l, σ

    return total


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("mistake", "claim"),
    [
        ("skip", "order"),
        ("stop", "order"),
        ("twice", "order"),
        ("other", "order"),
        ("stale", "threading"),
        ("lost", "threading"),
        ("lost", "no-dangling-location"),
        ("release", "store-grows"),
        ("crash", "crash"),
    ],
)
def test_a_fault_in_a_late_round_is_not_proved(mistake, claim):
    assert statuses(late(mistake))[claim] != "proved"


def test_state_that_a_summary_would_miss_leaves_a_loop_bounded():
    @rule(runs="count, body*")
    def counting(e: Repeat, ρ, σ):
        n, σ = yield value_of(e.count, ρ, σ)
        first, rounds = σ, 0

        def is_late():
            nonlocal rounds
            rounds += 1
            return rounds > 7

        for _ in range(integer(n)):
            _, σ = yield value_of(e.body, ρ, first if is_late() else σ)
        return 0, σ

    assert statuses(counting)["threading"] == "bounded"
