"""Proofs take equal bindings for equal environments, and unequal keys for different ones. So must a run."""

from fractions import Fraction

from rhosigma.judgments.environment import EMPTY_ENV, Env, bindings
from rhosigma.judgments.nodes import same
from rhosigma.judgments.outcome import run
from rhosigma.semantics.catalogue import builtin


def value(program):
    return run(builtin("eref"), program).result


def test_the_order_of_bindings_does_not_show():
    one, other = EMPTY_ENV.bind("a", 1).bind("b", 2), Env({"b": 2, "a": 0}).bind("a", 1)
    assert same(one, other) and one == other and hash(one) == hash(other)
    assert not same(one, other.bind("a", True)) and one != other.bind("c", 3)


def test_closures_are_compared_through_their_cycles():
    closure = "let k = {} in letrec f(n) = (g n) g(n) = (f k) in f"
    first, twin, other = (value(closure.format(k)) for k in (1, 1, 2))
    assert same(first, twin) and hash(first) == hash(twin)
    assert not same(first, other)


def test_shared_closures_are_compared_once():
    chain = "let f = 0 in " + "let g = f in let f = proc (n) g in " * 2000 + "f"
    assert same(value(chain), value(chain))


def test_keys_of_different_kinds_stay_apart():
    keys = [1, True, 1.0, Fraction(1), "1"]
    table = EMPTY_ENV.bind_all(keys, range(5))
    assert [table.lookup(key) for key in keys] == [0, 1, 2, 3, 4]
    assert not EMPTY_ENV.bind(1, 0).has(True)
    assert len(dict(bindings(table))) == 5
