"""The store's laws, proved by running `Store`'s own methods on symbolic cells.

The encoding of rules relies on exactly these. What is trusted is that the persistent vector is an array.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import z3

from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.store import Store
from rhosigma.judgments.values import Loc
from rhosigma.properties.proof.encode.operations import CELLS
from rhosigma.properties.proof.encode.universe import VALUE
from rhosigma.properties.proof.solver import Proof, prove
from rhosigma.properties.proof.terms import Formula


class _Branches:
    """Takes the given sides, then the true side, and keeps the conditions."""

    def __init__(self, sides: tuple[bool, ...]) -> None:
        self.sides = list(sides)
        self.taken: list[Formula] = []

    def decide(self, condition: Formula) -> bool:
        if len(self.taken) == len(self.sides):
            self.sides.append(True)
        side = self.sides[len(self.taken)]
        self.taken.append(condition if side else z3.Not(condition))
        return side


def _lifted(operation: Callable[[Any, Any], Formula]) -> Callable[["_Int", Any], Any]:
    def method(self: "_Int", other: Any) -> Any:
        term = operation(self.term, other.term if isinstance(other, _Int) else other)
        return self.branches.decide(term) if z3.is_bool(term) else _Int(self.branches, term)

    return method


@dataclass(eq=False)
class _Int:
    branches: _Branches
    term: Formula

    __add__, __sub__ = map(_lifted, (operator.add, operator.sub))
    __lt__, __le__, __gt__, __ge__ = map(_lifted, (operator.lt, operator.le, operator.gt, operator.ge))
    __eq__, __ne__ = map(_lifted, (operator.eq, operator.ne))

    def __bool__(self) -> bool:
        return bool(self != 0)


@dataclass(eq=False)
class _Vector:
    array: Formula
    length: Any

    def _checked(self, index: Any) -> Formula:
        if index < 0 or index >= self.length:
            raise IndexError
        return index.term

    def __getitem__(self, index: Any) -> Formula:
        return self.array[self._checked(index)]

    def set(self, index: Any, value: Formula) -> "_Vector":
        return _Vector(z3.Store(self.array, self._checked(index), value), self.length)

    def append(self, value: Formula) -> "_Vector":
        return _Vector(z3.Store(self.array, self.length.term, value), self.length + 1)


@dataclass(frozen=True)
class Law:
    """`holds(σ, l, k, v, equal)` lists what is so of a store, two of its locations and any value."""

    name: str
    statement: str
    holds: Callable[[Store, Loc, Loc, Any, Callable[[Any, Any], Any]], list[Any]]


def _untouched(σ: Store, l: Loc, k: Loc, v: Any, equal: Callable[[Any, Any], Any]) -> list[Any]:
    before, written = σ.read(k), σ.write(l, v)
    same_size = written.fresh().index == σ.fresh().index
    return [k.index == l.index or equal(written.read(k), before), equal(σ.read(k), before), same_size]


def _fresh(σ: Store, l: Loc, k: Loc, v: Any, equal: Callable[[Any, Any], Any]) -> list[Any]:
    new, grown = σ.allocate(v)
    in_turn = new.index == σ.fresh().index and grown.fresh().index == new.index + 1
    return [new.index != k.index, in_turn, equal(grown.read(new), v), equal(grown.read(k), σ.read(k))]


LAWS = (
    Law(
        "read-after-write",
        "a location holds what was last written to it",
        lambda σ, l, k, v, equal: [equal(σ.write(l, v).read(l), v)],
    ),
    Law("other-locations-untouched", "a write changes no other location, and no older store", _untouched),
    Law("allocation-is-fresh", "a new location is none of the old ones, which keep their values", _fresh),
)


def prove_law(law: Law, kind: type[Store]) -> Proof:
    """For every store of this class that has room for one more cell."""
    first, next_, end, l, k = z3.Ints("first next end l k")
    given = [first <= l, l < next_, first <= k, k < next_, next_ < end]
    broken = []
    todo: list[tuple[bool, ...]] = [()]
    while todo:
        sides = todo.pop()
        branches = _Branches(sides)
        numbers: list[Any] = [_Int(branches, n) for n in (next_ - first, first, next_, end, l, k)]
        σ = kind(_Vector(z3.Const("cells", CELLS), numbers[0]), *numbers[1:4])
        try:
            holds = z3.And(law.holds(σ, Loc(numbers[4]), Loc(numbers[5]), z3.Const("v", VALUE), operator.eq))
        except (ProgramError, LimitReached, IndexError):
            holds = z3.BoolVal(False)
        except (TypeError, AttributeError, z3.Z3Exception) as error:
            return Proof("unknown", f"the store's methods cannot be run on symbols: {error}")
        broken.append(z3.And(*branches.taken, z3.Not(holds)))
        todo += [(*branches.sides[:n], False) for n in range(len(sides), len(branches.sides))]
    return prove(given, z3.Or(broken))
