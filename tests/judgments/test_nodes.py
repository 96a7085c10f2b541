import pytest

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.nodes import EMPTY, same, seq
from rhosigma.judgments.terms import Term, operands, replaced, size
from rhosigma.judgments.values import Value
from rhosigma.semantics.catalogue import builtin
from rhosigma.semantics.common.forms import Const
from rhosigma.semantics.letrec import Diff, Letrec


class Holder(Value):
    held: object


def nested(depth, leaf):
    term = Const(leaf)
    for _ in range(depth):
        term = Diff(term, Const(1))
    return term


@pytest.mark.parametrize(("a", "b"), [(True, 1), (1, 1.0), (0, False), (0.0, -0.0), ("1", 1)])
def test_values_of_different_kinds_are_never_the_same(a, b):
    assert not same(a, b)
    assert Holder(a) != Holder(b)
    assert len({Holder(a), Holder(b), Holder(a)}) == 2


def test_deep_terms_compare_hash_and_print():
    a, b = nested(5000, 0), nested(5000, 0)
    assert a == b
    assert hash(a) == hash(b)
    assert a != nested(5000, 1)
    assert repr(a).count("Diff(") == 5000


def test_equality_ignores_places():
    eref = builtin("eref")
    a, b = eref.parse("-(1,2)"), eref.parse("\n  -(1,  2)")
    assert a == b
    assert (b.span.line, b.span.column) == (2, 3)
    assert b.right.span.excerpt() == "  -(1,  2)\n        ^"


def test_nodes_are_immutable():
    term = Const(1)
    with pytest.raises(AttributeError, match="immutable"):
        term.value = 2
    assert (replaced(term, value=2), term) == (Const(2), Const(1))


def test_size_counts_expressions_and_not_names():
    assert size(builtin("eref").parse("letrec f(a) = a in begin (f 1); 2 end")) == 7


def test_operands_are_the_fields_that_hold_terms():
    assert operands(Letrec) == ("bodies", "body")
    assert operands(Const) == ()


def test_lists():
    items = seq("abc")
    assert (list(items), len(items), items[-1], list(reversed(items))) == (
        ["a", "b", "c"],
        3,
        "c",
        ["c", "b", "a"],
    )
    assert (bool(items), bool(EMPTY), items.rest.first) == (True, False, "b")


def test_a_field_takes_no_default():
    with pytest.raises(DefinitionError, match="may not have a default"):

        class Wrong(Term):
            count: int = 1
