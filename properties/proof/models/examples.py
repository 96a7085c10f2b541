"""Real values, from a model of Z3's."""

from fractions import Fraction
from itertools import count
from types import NoneType
from typing import Any

import z3

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.nodes import Node, Seq, field_types, item_type, seq
from rhosigma.judgments.numerals import read_integer
from rhosigma.judgments.store import Store, new_store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.objects import classes
from rhosigma.properties.proof.encode.operations import Encoder, Memory
from rhosigma.properties.proof.encode.universe import BOOL, CLASSES, INT, uninterpreted
from rhosigma.properties.proof.solver import asked
from rhosigma.properties.proof.terms import Formula, all_of, constant, implies

_DEPTH = 4
_LONGEST = 12


class SomeTerm(Term):
    """A term of which the model says nothing."""

    number: int


def model_of(needs: list[Formula], wishes: list[Formula]) -> Any:
    """A model of `needs` in which many of the `wishes` hold, the earlier ones first; or None."""
    kept = [constant(f"wish{n}", BOOL) for n in range(len(wishes))]
    given = all_of([*needs, *map(implies, kept, wishes)])
    while True:
        answer, solver = asked(given, *kept)
        if answer != z3.unsat or not kept:
            return solver.model() if answer == z3.sat else None
        core = {x.get_id() for x in solver.unsat_core()}
        kept.pop(max((n for n, flag in enumerate(kept) if flag.get_id() in core), default=-1))


class Example:
    """Gives one real value for each element of the model, and makes up whatever the model leaves open."""

    def __init__(self, z: Encoder, model: Any) -> None:
        self._z, self._model = z, model
        self._made = {self._element(term): value for term, value in z.constants}
        self._numbers = count(101)

    def holds(self, formula: Formula) -> bool:
        return bool(z3.is_true(self._model.eval(formula, True)))

    def number(self, term: Formula) -> int:
        return read_integer(self._model.eval(term, True).as_string())

    def _element(self, term: Formula) -> int:
        return self._model.eval(term, True).get_id()  # type: ignore[no-any-return]

    def store(self, σ: Memory) -> Store:
        first = self.number(self._z.first)
        held = range(first, min(self.number(σ.next), first + _LONGEST))
        store, named = (
            new_store([self.value(σ.cells[index]) for index in held], first),
            self.value(σ.named, Env),
        )
        for name, value in bindings(named) if type(named) is Env else ():
            store = store.assign(name, value) if type(name) is str else store
        return store.emit(next(self._numbers))  # so that no two stores are alike

    def value(self, x: Formula, hint: Any = Any, depth: int = 0) -> Any:
        x = self._model.eval(x, True)
        if x.get_id() not in self._made:
            kind = CLASSES.get(self.number(uninterpreted("class", [x], INT)))
            self._made[x.get_id()] = (
                self._built(x, kind, hint, depth + 1) if depth < _DEPTH else self.any(hint)
            )
        return self._made[x.get_id()]

    def _built(self, x: Formula, kind: Any, hint: Any, depth: int) -> Any:
        z, size = self._z, min(self.number(uninterpreted("length", [x], INT)), _LONGEST)
        if kind in (int, bool):
            return kind(self.number(uninterpreted("as-integer", [x], INT)))
        if kind is Env:
            asked = [key for ρ, key in z.keys if self._element(ρ) == x.get_id()]
            held = [key for key in asked if self.holds(uninterpreted("has", [x, key], BOOL))]
            bound = [
                (self.value(key, str), self.value(uninterpreted("lookup", [x, key]), Any, depth))
                for key in held
            ]
            return Env({key: value for key, value in bound if not isinstance(key, Node | Env | tuple)})
        if kind is not None and issubclass(kind, Seq):
            items = []
            for _ in range(size):
                items.append(self.value(z.field(x, "first"), item_type(hint) or Any, depth))
                x = z.field(x, "rest")
            return seq(items)
        if kind is not None and issubclass(kind, Node):
            return kind(*(self.value(z.field(x, name), part, depth) for name, part in _hints(kind).items()))
        return self.any(kind or hint)

    def any(self, hint: Any, depth: int = 0) -> Any:
        """A value that is like no other."""
        kind, n = classes(hint)[0], next(self._numbers)
        if (
            isinstance(kind, type)
            and issubclass(kind, Node)
            and not issubclass(kind, Term | Seq)
            and depth < _DEPTH
        ):
            return kind(*(self.any(part, depth + 1) for part in _hints(kind).values()))
        made = {str: f"name{n}", bool: True, float: n + 0.5, Fraction: Fraction(2 * n + 1, 2), NoneType: None}
        made |= {tuple: (n,), Env: Env(), Seq: seq([])}
        return SomeTerm(n) if isinstance(kind, type) and issubclass(kind, Term) else made.get(kind, n)


def _hints(kind: type[Node]) -> dict[str, Any]:
    try:
        return field_types(kind)
    except Exception:  # its annotations are its author's affair
        return dict.fromkeys(kind._fields, Any)
