"""A right rule is proved however a Python programmer spells it."""

import functools
import operator
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import pytest

from rhosigma import (
    Equation,
    Loc,
    ProgramError,
    boolean,
    integer,
    language,
    reference,
    rule,
    same,
    seq,
    value_of,
    values_of,
)
from rhosigma.languages.eref import Begin, Const, DeRef, Diff, If, IsZero, Let, NewRef, SetRef, Var, eref
from rhosigma.languages.iref import iref, location
from rhosigma.properties.claims.rule_proofs import prove_order, prove_threading
from rhosigma.properties.proof.crashes import crash_proofs
from rhosigma.properties.proof.equivalence import prove_equal

RIGHT = []
TABLE = {"-": operator.sub, "+": operator.add}


def right(function=None, base=eref):
    if function is None:
        return functools.partial(right, base=base)
    RIGHT.append(pytest.param(base, rule(function), id=function.__name__))
    return function


def both(e, ρ, σ):
    a, σ = yield value_of(e.left, ρ, σ)
    b, σ = yield value_of(e.right, ρ, σ)
    return a, b, σ


def subtracting(function):
    def diff(e: Diff, ρ, σ):
        a, b, σ = yield from both(e, ρ, σ)
        return function(a, b), σ

    diff.__name__ = function.__name__
    return right(diff)


class NotANumber(ProgramError):
    def __init__(self, value):
        super().__init__("not-a-number", f"not a number: {value!r}")


@dataclass(frozen=True)
class Operands:
    left: int
    right: int

    def __post_init__(self):
        integer(self.left), integer(self.right)

    def difference(self):
        return self.left - self.right


class Answer(NamedTuple):
    value: object
    store: object


class Sign(Enum):
    PLUS = 1
    MINUS = -1


@subtracting
def exact_types(a, b):
    if type(a) is not int or type(b) is not int:
        raise ProgramError("not-a-number", "got %s and %s" % (a, b))  # noqa: UP031
    return a - b


@subtracting
def instances(a, b):
    for v in (a, b):
        if not isinstance(v, int) or isinstance(v, bool):
            raise ProgramError("not-a-number", "got " + str(v) + ", a " + type(v).__name__)
    return a - b


@subtracting
def matched(a, b):
    match a, b:
        case (bool(), _) | (_, bool()):
            raise NotANumber(a)
        case int(x), int(y):
            return x - y
    raise NotANumber(b)


@subtracting
def caught(a, b):
    try:
        return integer(a) - integer(b)
    except ProgramError as error:
        raise ProgramError(error.kind, f"in a difference: {error}") from error


@subtracting
def all_of_them(a, b):
    if not all(integer.holds(v) for v in (a, b)):
        bad = [v for v in (a, b) if not integer.holds(v)]
        raise ProgramError("not-a-number", "got {} ({n})".format(", ".join(map(repr, bad)), n=len(bad)))
    return sum([a, -b])


@subtracting
def reduced(a, b):
    return functools.reduce(operator.sub, map(integer, [a, b]))


@subtracting
def from_a_table(a, b):
    return TABLE["-"](*(integer(v) for v in (a, b)))


@subtracting
def zipped(a, b):
    return sum(sign.value * integer(v) for sign, v in zip((Sign.PLUS, Sign.MINUS), (a, b), strict=True))


@subtracting
def enumerated(a, b):
    total = 0
    for position, v in enumerate([a, b]):
        total += -n if (n := integer(v)) and position else n
    return total


@subtracting
def with_a_dataclass(a, b):
    return Operands(a, b).difference()


@subtracting
def by_distance(a, b):
    a, b = integer(a), integer(b)
    return abs(a - b) if max(a, b) == a else min(a, b) - max(a, b)


@subtracting
def curried(a, b):
    def minus(x):
        return lambda y: x - y

    return minus(integer(a))(integer(b))


@right
def with_a_named_tuple(e: IsZero, ρ, σ):
    answer = Answer(*(yield value_of(e.operand, ρ, σ)))
    return not integer(answer.value), answer.store


@right
def chained(e: IsZero, ρ, σ):
    v, σ = yield value_of(e.operand, ρ, σ)
    return -1 < integer(v) < 1, σ


@right
def by_same(e: IsZero, ρ, σ):
    v, σ = yield value_of(e.operand, ρ, σ)
    return same(integer(v), 0), σ


@right
def by_identity(e: If, ρ, σ):
    v, σ = yield value_of(e.test, ρ, σ)
    if v is True:
        return value_of(e.yes, ρ, σ)
    if v is False:
        return value_of(e.no, ρ, σ)
    raise ProgramError("not-a-boolean", value=v)


@right
def by_a_dict(e: If, ρ, σ):
    v, σ = yield value_of(e.test, ρ, σ)
    return value_of({True: e.yes, False: e.no}[boolean(v)], ρ, σ)


@right
def by_an_index(e: If, ρ, σ):
    v, σ = yield value_of(e.test, ρ, σ)
    return (yield value_of((e.no, e.yes)[boolean(v)], ρ, σ))


@right
def by_a_class_pattern(e: DeRef, ρ, σ):
    match (yield value_of(e.operand, ρ, σ)):
        case Loc() as l, σ1:
            return σ1.read(l), σ1
        case other, _:
            raise ProgramError("not-a-reference", f"{other}")


@right
def with_keywords(e: SetRef, ρ, σ):
    l, σ = yield value_of(e.target, ρ, σ)
    reference(l, op="setref")
    v, σ = yield value_of(subject=e.value, context=ρ, σ=σ)
    return 23, σ.write(l, value=v)


@right
def looked_up_with_care(e: Var, ρ, σ):
    try:
        return ρ.lookup(e.name), σ
    except ProgramError:
        raise ProgramError("unbound-identifier", f"what is {e.name}?") from None


@right
def with_a_literal_in_line(e: Diff, ρ, σ):
    a, σ = yield value_of(e.left, ρ, σ)
    if isinstance(e.right, Const):
        return integer(a) - e.right.value, σ
    b, σ = yield value_of(e.right, ρ, σ)
    return integer(a) - integer(b), σ


@right
def with_zero_in_line(e: Diff, ρ, σ):
    a, σ = yield value_of(e.left, ρ, σ)
    if e.right == Const(0):
        return integer(a), σ
    b, σ = yield value_of(e.right, ρ, σ)
    return integer(a) - integer(b), σ


@right
def with_its_own_variable_in_line(e: Let, ρ, σ):
    v, σ = yield value_of(e.bound, ρ, σ)
    if isinstance(e.body, Var) and e.body.name == e.name:
        return v, σ
    return value_of(e.body, ρ.bind(e.name, v), σ)


def simple(term, ρ, σ):
    match term:
        case Const(n):
            return n, σ
        case Var(name):
            l, σ = location(name, ρ, σ)
            return σ.read(l), σ
    return (yield value_of(term, ρ, σ))


@right(base=iref)
def with_variables_in_line(e: Diff, ρ, σ):
    a, σ = yield from simple(e.left, ρ, σ)
    b, σ = yield from simple(e.right, ρ, σ)
    return integer(a) - integer(b), σ


@pytest.mark.sampled
@pytest.mark.parametrize(("base", "mine"), RIGHT)
def test_it_is_proved_and_equal_to_the_rule_that_it_replaces(base, mine):
    changed = base.with_rules(mine)
    own = changed.by_key[mine.key]
    proofs = [
        prove_threading(changed, own),
        prove_order(changed, own),
        prove_equal(base, base.by_key[mine.key], mine),
    ]
    proofs += [proof for one, proof in crash_proofs(changed, [own])]
    assert [(proof.status, proof.reason) for proof in proofs] == [("proved", "")] * 4


def test_sugar_equals_what_it_stands_for():
    @rule
    def listed(e: Diff, ρ, σ):
        (a, b), σ = yield values_of(seq([e.left, e.right]), ρ, σ)
        return integer(a) - integer(b), σ

    mine = eref.with_rules(listed)
    assert prove_equal(mine, mine.by_key[listed.key], eref.rule("diff")).status == "proved"


def test_a_rule_that_asks_about_itself_for_ever_does_not_equal_it():
    @rule
    def endless(e: IsZero, ρ, σ):
        return value_of(e, ρ, σ)

    assert prove_equal(eref, eref.rule("zero?"), endless).status == "differs"


def test_passing_a_variables_location_is_not_doing_its_work():
    by_reference = language("call-by-reference")
    assert prove_order(by_reference, by_reference.rule("call")).status == "proved"


def test_a_law_about_values_is_proved_of_a_rule_that_does_their_work_in_line():
    @rule
    def newref(e: NewRef, ρ, σ):
        v, σ = (e.operand.value, σ) if isinstance(e.operand, Const) else (yield value_of(e.operand, ρ, σ))
        return σ.allocate(v)

    law = Equation("held", "A reference holds its value.", "deref(newref(V))", "V", same_store=False)
    assert law.check(eref.with_rules(newref)).verdict == "proved"


def test_a_loop_equals_a_judgment_on_lists_as_far_as_it_is_followed():
    @rule
    def begin(e: Begin, ρ, σ):
        for step in e.steps:
            v, σ = yield value_of(step, ρ, σ)
        return v, σ

    assert prove_equal(eref, eref.rule("begin"), begin).status == "bounded"
