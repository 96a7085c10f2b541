"""Simulations that a user states, with nothing but the public names."""

from dataclasses import replace

import pytest

from rhosigma import (
    Kind,
    Loc,
    Name,
    Row,
    Simulation,
    Term,
    Value,
    Wording,
    integer,
    language,
    reference,
    rule,
    run,
    value_of,
)
from rhosigma.languages.eref import DeRef, NewRef, SetRef
from rhosigma.languages.mutable_pairs import Pair, pair
from rhosigma.semantics.letrec import Diff


class Swap(Term):
    left: Name
    right: Name


@rule
def swap(e: Swap, ρ, σ):
    a, b = reference(ρ.lookup(e.left)), reference(ρ.lookup(e.right))
    return 0, σ.write(a, σ.read(b)).write(b, σ.read(a))


class Twice(Term):
    operand: Term


@rule
def twice(e: Twice, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return integer(v) + integer(v), σ1


class Same(Term):
    operand: Term


@rule
def same(e: Same, ρ, σ):
    return value_of(e.operand, ρ, σ)


class Forever(Term): ...


@rule
def forever(e: Forever, ρ, σ):
    return value_of(e, ρ, σ)


class Headed(Value):
    noun = "reference"
    header: Loc


headed = Kind(Headed, error="not-a-reference")


@rule(name="newref")
def newref_with_a_spare_cell(e: NewRef, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    l, σ2 = σ1.allocate(v)
    return Headed(l), σ2.allocate(0)[1]


@rule(name="deref")
def deref_headed(e: DeRef, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return σ1.read(headed(v).header), σ1


@rule(name="setref")
def setref_headed(e: SetRef, ρ, σ0):
    r, σ1 = yield value_of(e.target, ρ, σ0)
    l = headed(r).header
    v, σ2 = yield value_of(e.value, ρ, σ1)
    return 23, σ2.write(l, v)


HEADED = [newref_with_a_spare_cell, deref_headed, setref_headed]


def at_its_header(l: Loc, h: Headed):
    """A reference is the cell that its header names."""
    yield l, h.header


class WithLeft(Term):
    pair: Term
    value: Term


@rule
def withleft(e: WithLeft, ρ, σ0):
    p, σ1 = yield value_of(e.pair, ρ, σ0)
    v, σ2 = yield value_of(e.value, ρ, σ1)
    l, σ3 = σ2.allocate(v)
    r, σ4 = σ3.allocate(σ3.read(pair(p).right))
    return Pair(l, r), σ4


@rule(name="withleft")
def withleft_in_place(e: WithLeft, ρ, σ0):
    p, σ1 = yield value_of(e.pair, ρ, σ0)
    v, σ2 = yield value_of(e.value, ρ, σ1)
    return p, σ2.write(pair(p).left, v)


def two_cells(p: Pair, q: Pair):
    return [(p.left, q.left), (p.right, q.right), p.left != p.right]


@rule(name="diff")
def diff_with_garbage(e: Diff, ρ, σ0):
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1.allocate(v1)[1])
    return integer(v1) - integer(v2), σ2


class Number(Term):
    operand: Term


@rule
def number(e: Number, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return reference(v).index, σ1


def stated(base, syntax=None, rules=(), other=(), **options):
    claim = Simulation("mine", "They agree.", other, **options)
    made = language(base).extend("mine", syntax=syntax, rules=rules, theorems=[claim])
    return made, replace(claim, home=made)


def twice_as(target, base="eref", **options):
    rows = [Row("twice(E)", target)]
    return stated(base, {Twice: "twice(<operand>)"}, [twice], language(base), translation=rows, **options)


ONCE = "let t = E in -(t, -(0, t))"
WITHLEFT = {WithLeft: "withleft(<pair>, <value>)"}
TRUE = {
    "sugar with a fresh name": lambda: twice_as(ONCE),
    "sugar that leaves garbage": lambda: twice_as(ONCE, "iref"),
    "sugar beside output and exceptions": lambda: twice_as(ONCE, "eref+print+exceptions"),
    "sugar beside functions of many parameters": lambda: twice_as(ONCE, "iref+multi"),
    "another class for a location": lambda: stated("eref", other=HEADED, values=[at_its_header]),
    "garbage beside arrays": lambda: stated("arrays", other=[diff_with_garbage]),
    "a nested source": lambda: stated("eref", translation=[Row("-(-(E1, E2), 0)", "-(E1, E2)")]),
    "a pair that is updated in place": lambda: stated(
        "mutable-pairs",
        WITHLEFT,
        [withleft],
        [withleft_in_place],
        values=[two_cells],
        consumes={WithLeft: "pair"},
    ),
    "commands": lambda: stated("imp", translation=[Row("if B then C1 else C2", "if not B then C2 else C1")]),
    "a row with no rule on the right": lambda: stated(
        "eref", {Same: "same(<operand>)"}, [same], language("eref"), translation=[Row("same(E)", "E")]
    ),
}


@pytest.mark.sampled
@pytest.mark.parametrize("name", TRUE)
def test_it_is_proved(name):
    made, claim = TRUE[name]()
    result = claim.check(made)
    assert (result.verdict, "errors and divergence are covered" in result.detail) == ("proved", True), (
        result.detail
    )
    assert result.relation


FALSE = {
    "an operand that runs twice": lambda: twice_as("-(E, -(0, E))"),
    "a name that the right has from the start": lambda: twice_as("let x = 0 in let t = E in -(t, -(x, t))"),
    "an error that is lost": lambda: stated("eref", translation=[Row("-(E, 0)", "E")]),
    "a variable that is a procedure": lambda: stated(
        "iref",
        {Swap: "swap <left> <right>"},
        [swap],
        language("iref"),
        translation=[Row("swap X Y", "let t = X in begin set X = Y; set Y = t; 0 end")],
    ),
    "garbage that a rule can count": lambda: stated(
        "eref", {Number: "number(<operand>)"}, [number], [diff_with_garbage]
    ),
    "an old pair that is used again": lambda: stated(
        "mutable-pairs", WITHLEFT, [withleft], [withleft_in_place], values=[two_cells]
    ),
    "another word for a reference": lambda: stated(
        "eref", other=replace(language("eref"), wording=Wording(nouns={Loc: "box"}))
    ),
    "another start": lambda: stated("eref", start="let x = 11 in E"),
    "output in another order": lambda: stated(
        "eref+print", translation=[Row("-(E1, E2)", "let b = E2 in -(E1, b)")]
    ),
}


@pytest.mark.sampled
@pytest.mark.parametrize("name", FALSE)
def test_it_is_refuted(name):
    made, claim = FALSE[name]()
    assert not claim.proof(made).holds
    result = claim.check(made)
    assert result.verdict == "refuted", result.detail
    assert run(made, result.witness.program) == result.witness.actual != result.witness.expected


@pytest.mark.system
def test_a_printed_address_is_not_proved_whatever_the_programs_show():
    made = replace(language("eref"), wording=Wording(nouns={Loc: "@{index}"}))
    proof = Simulation("mine", "They agree.", [diff_with_garbage]).proof(made)
    assert (proof.status, "print differently" in proof.reason) == ("differs", True)


@pytest.mark.system
def test_a_loop_that_the_right_leaves_out_is_not_said_to_be_covered():
    made, claim = stated(
        "eref", {Forever: "forever"}, [forever], language("eref"), translation=[Row("forever", "0")]
    )
    proof = claim.proof(made)
    assert not proof.holds or proof.reason == "errors are covered, and divergence is not"


@pytest.mark.system
def test_a_relation_that_is_too_weak_names_its_case(shorten_search):
    shorten_search()
    made, claim = stated("eref", other=HEADED)
    result = claim.check(made)
    assert (result.verdict, "in the case of rule newref, the two values" in result.detail) == (
        "unknown",
        True,
    )
    assert replace(claim, prove=False).check(made).verdict == "tested"
