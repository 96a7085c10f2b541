"""MUTABLE-PAIRS with arrays (after EOPL, section 4.4): an array is a block of neighbouring cells."""

from dataclasses import replace

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import Derivation, Judgment, value_of
from rhosigma.judgments.kinds import integer
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule, rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.syntax import Spellings
from rhosigma.judgments.terms import Term
from rhosigma.semantics.common.arrays import Array, array, cell
from rhosigma.semantics.mutable_pairs import MUTABLE_PAIRS


class NewArray(Term):
    size: Term
    fill: Term


class ArrayRef(Term):
    array: Term
    index: Term


class ArraySet(Term):
    array: Term
    index: Term
    value: Term


class ArrayLength(Term):
    array: Term


@rule
def newarray(e: NewArray, ρ: Env, σ0: Store) -> Derivation:
    """The fill runs once, and every cell of a new block holds its value."""
    n, σ1 = yield value_of(e.size, ρ, σ0)
    v, σ2 = yield value_of(e.fill, ρ, σ1)
    if integer(n) < 0:
        raise ProgramError("bad-index", index=n)
    l, σ3 = σ2.allocate_fill(n, v)
    return Array(l, n), σ3


@rule
def arrayref(e: ArrayRef, ρ: Env, σ0: Store) -> Derivation:
    """An element is read from the cell that lies its index past the array's start."""
    a, σ1 = yield value_of(e.array, ρ, σ0)
    i, σ2 = yield value_of(e.index, ρ, σ1)
    return σ2.read(cell(array(a), integer(i))), σ2


@rule
def arrayset(e: ArraySet, ρ: Env, σ0: Store) -> Derivation:
    """An element is written after all three operands; the 84 means nothing."""
    a, σ1 = yield value_of(e.array, ρ, σ0)
    i, σ2 = yield value_of(e.index, ρ, σ1)
    v, σ3 = yield value_of(e.value, ρ, σ2)
    return 84, σ3.write(cell(array(a), integer(i)), v)


@rule
def arraylength(e: ArrayLength, ρ: Env, σ0: Store) -> Derivation:
    """The length is part of the array's value, so it never changes."""
    a, σ1 = yield value_of(e.array, ρ, σ0)
    return array(a).length, σ1


location_of = Judgment("location-of")
"""An element of an array, in ρ; it gives its location."""


@rule(of=location_of)
def element(e: ArrayRef, ρ: Env, σ0: Store) -> Derivation:
    """The element is not read: its location is what is passed."""
    a, σ1 = yield value_of(e.array, ρ, σ0)
    i, σ2 = yield value_of(e.index, ρ, σ1)
    return cell(array(a), integer(i)), σ2


ARRAY_SYNTAX: Spellings = {
    NewArray: "newarray(<size>, <fill>)",
    ArrayRef: "arrayref(<array>, <index>)",
    ArraySet: "arrayset(<array>, <index>, <value>)",
    ArrayLength: "arraylength(<array>)",
}
ARRAY_RULES = (newarray, arrayref, arrayset, arraylength)


def with_arrays(language: Language, name: str, *more: Rule) -> Language:
    """`element` is there for whichever rule passes by reference, now or in an extension."""
    rules = (*ARRAY_RULES, *more)
    passes = any(location_of in one.mentions.judgments for one in (*language.rules, *more))
    extended = language.extend(name, syntax=ARRAY_SYNTAX, rules=(*rules, element) if passes else rules)
    return replace(extended, spare=(*extended.spare, element))


ARRAYS = replace(with_arrays(MUTABLE_PAIRS, "arrays"), summary="arrays as blocks of neighbouring cells")
