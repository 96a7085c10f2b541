"""A term that is made quickly is the one that Z3's own functions make."""

import operator

import pytest
import z3

from rhosigma.properties.proof import terms
from rhosigma.properties.proof.solver import satisfiable

INT, BOOL = z3.IntSort(), z3.BoolSort()


@pytest.mark.parametrize("name", "eq ne lt le gt ge add sub".split())
def test_operators(name):
    op, (x, y) = getattr(operator, name), (terms.constant(one, INT) for one in "xy")
    assert op(x, y).eq(op(*z3.Ints("x y")))
    assert op(y, x).eq(op(*z3.Ints("y x")))
    assert satisfiable([op(x, 3) != op(z3.Int("x"), 3)]) == "unsat"


def test_connectives():
    p, q = (terms.constant(one, BOOL) for one in "pq")
    pairs = [
        (terms.all_of([p, q, True]), z3.And(p, q, True)),
        (terms.any_of([p, q, False]), z3.Or(p, q, False)),
        (terms.all_of([]), z3.BoolVal(True)),
        (terms.any_of([]), z3.BoolVal(False)),
        (terms.implies(p, q), z3.Implies(p, q)),
        (terms.negation(p), z3.Not(p)),
        (terms.choice(p, 1, 0), z3.If(p, 1, 0)),
        (terms.choice(p, True, q), z3.If(p, True, q)),
    ]
    assert all(ours.eq(theirs) for ours, theirs in pairs)


def test_a_term_that_is_forgotten_is_never_taken_for_another(monkeypatch):
    """Z3 uses an address again once its term is gone."""
    monkeypatch.setattr(terms, "_MOST_KEPT", 7)
    x = terms.constant("x", INT)
    for n in range(200):
        assert (x - z3.IntVal(n)).arg(1).as_long() == n
        assert satisfiable([x == z3.IntVal(n), x > z3.IntVal(n - n % 2)]) == ("sat" if n % 2 else "unsat")
