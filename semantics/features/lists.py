"""`lists`: pairs that never change, and so need no store."""

from collections.abc import Iterator

from rhosigma.judgments.environment import Env
from rhosigma.judgments.features import feature
from rhosigma.judgments.judgment import Conclusion, Derivation, Judgment, value_of
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Cons, Empty, Seq
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Expressed, Value
from rhosigma.semantics.features.needs import (
    require_eopl,
    reworded,
)


class Nil(Value):
    noun = "()"


class ConsCell(Value):
    noun = "list"
    car: Expressed
    cdr: Expressed


cons_cell = Kind(ConsCell, error="not-a-pair", name="non-empty list")


class EmptyList(Term):
    pass


class MakeCons(Term):
    left: Term
    right: Term


class Car(Term):
    operand: Term


class Cdr(Term):
    operand: Term


class IsNull(Term):
    operand: Term


class MakeList(Term):
    items: Seq[Term]


list_of = Judgment("list-of")
"""Expressions, in ρ; it gives the language's list of their values."""


@rule
def emptylist(e: EmptyList, ρ: Env, σ: Store) -> Conclusion:
    """The empty list is a value."""
    return Nil(), σ


@rule
def cons(e: MakeCons, ρ: Env, σ0: Store) -> Derivation:
    """The pair holds its two values, and takes no location."""
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    return ConsCell(v1, v2), σ2


@rule
def car(e: Car, ρ: Env, σ0: Store) -> Derivation:
    """The first part is in the pair itself."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return cons_cell(v).car, σ1


@rule
def cdr(e: Cdr, ρ: Env, σ0: Store) -> Derivation:
    """The second part is in the pair itself."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return cons_cell(v).cdr, σ1


@rule(name="null?")
def is_null(e: IsNull, ρ: Env, σ0: Store) -> Derivation:
    """It holds of the empty list, and of no other value."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return isinstance(v, Nil), σ1


@rule(name="list")
def make_list(e: MakeList, ρ: Env, σ: Store) -> Conclusion:
    """The items run from left to right."""
    return list_of(e.items, ρ, σ)


@rule(of=list_of)
def no_items(es: Empty, ρ: Env, σ: Store) -> Conclusion:
    """No items give the empty list."""
    return Nil(), σ


@rule(of=list_of)
def items(es: Cons[Term], ρ: Env, σ0: Store) -> Derivation:
    """The first item is paired with the list of the rest."""
    v1, σ1 = yield value_of(es.first, ρ, σ0)
    v2, σ2 = yield list_of(es.rest, ρ, σ1)
    return ConsCell(v1, v2), σ2


def _as_in_scheme(rest: Expressed) -> Iterator[str | tuple[Expressed]]:
    before = "("
    while isinstance(rest, ConsCell):
        yield from (before, (rest.car,))
        before, rest = " ", rest.cdr
    if not isinstance(rest, Nil):
        yield from (" . ", (rest,))
    yield ")"


@feature
def lists(language: Language) -> Language:
    """lists that never change"""
    require_eopl(language)
    return language.extend(
        "lists",
        syntax={
            EmptyList: "emptylist",
            MakeCons: "cons(<left>, <right>)",
            Car: "car(<operand>)",
            Cdr: "cdr(<operand>)",
            IsNull: "null?(<operand>)",
            MakeList: "list({<items>}*(,))",
        },
        rules=[emptylist, cons, car, cdr, is_null, make_list, no_items, items],
        wording=reworded(
            language,
            messages={"not-a-pair": "expected a {expected}, got {value}"},
            printers={ConsCell: _as_in_scheme},
        ),
    )
