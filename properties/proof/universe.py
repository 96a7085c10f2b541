"""Python's values as one uninterpreted Z3 sort.

There are no quantifiers. Each term that is built adds the `facts` about it, and every fact is true of the
real values whichever path a rule takes. Knowing too little can only lose a proof.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import z3

from rhosigma.judgments.nodes import Cons, Empty, Node, fields
from rhosigma.judgments.tracing.audit import CONSTANTS
from rhosigma.judgments.values import Loc
from rhosigma.properties.proof.solver import Formula

VALUE = z3.DeclareSort("Value")
INT, BOOL = z3.IntSort(), z3.BoolSort()
_NUMBERS: dict[object, int] = {}
_FEW = 4


def code(thing: object) -> int:
    """A positive number of its own for each class, error kind, constant or function."""
    return _NUMBERS.setdefault(thing, len(_NUMBERS) + 1)


def uninterpreted(name: str, arguments: Sequence[Formula], result: Any = VALUE) -> Formula:
    return _declared(name, tuple(argument.sort() for argument in arguments), result)(*arguments)


@cache
def _declared(name: str, domain: tuple[Any, ...], result: Any) -> Callable[..., Formula]:
    return z3.Function(name, *domain, result)  # type: ignore[no-any-return]


def family(kind: type) -> list[type]:
    """The classes, among all that are loaded, whose instances are instances of `kind`."""
    if not issubclass(kind, Node):
        return [other for other in CONSTANTS if issubclass(other, kind)] or [kind]
    found = [kind]
    for member in found:
        found += [sub for sub in member.__subclasses__() if sub not in found]
    return found


class Universe:
    def __init__(self) -> None:
        self.facts: list[Formula] = []
        self._known: dict[tuple[object, ...], Formula] = {}
        self.true, self.false = z3.Consts("true false", VALUE)
        self.facts += [self.exactly(self.true, [bool]), self.exactly(self.false, [bool])]
        self.facts += [self._truthy(self.true), z3.Not(self._truthy(self.false))]

    def _is_new(self, topic: object, term: Formula) -> bool:
        """True the first time only, so that each fact is stated once. Keeping the term keeps its id."""
        key = (topic, term.get_id())
        new = key not in self._known
        self._known[key] = term
        return new

    def exactly(self, x: Formula, kinds: Iterable[type]) -> Formula:
        tag = uninterpreted("class", [x], INT)
        return z3.Or([tag == code(kind) for kind in kinds])

    def among(self, x: Formula, kinds: Sequence[type]) -> Formula:
        """`exactly`, with the fact that a node of such a class is determined by its fields."""
        for kind in kinds if len(kinds) <= _FEW else ():
            if issubclass(kind, Node) and self._is_new(kind, x):
                rebuilt = self.new(kind, [self.field(x, name) for name in fields(kind)])
                self.facts.append(z3.Implies(self.exactly(x, [kind]), x == rebuilt))
        return self.exactly(x, kinds)

    def of_int(self, n: Formula) -> Formula:
        x = uninterpreted("integer", [n])
        if self._is_new("integer", x):
            self.facts += [self.exactly(x, [int]), uninterpreted("as-integer", [x], INT) == n]
        return x

    def int_of(self, x: Formula) -> Formula:
        """The integer that `x` is; any integer if it is none."""
        n = uninterpreted("as-integer", [x], INT)
        if self._is_new("as-integer", x):
            self.facts.append(z3.Implies(self.exactly(x, [int]), x == uninterpreted("integer", [n])))
        return n

    def of_bool(self, condition: Formula) -> Formula:
        return z3.If(condition, self.true, self.false)

    def _truthy(self, x: Formula) -> Formula:
        return uninterpreted("truth", [x], BOOL)

    def truth(self, x: Formula) -> Formula:
        holds = self._truthy(x)
        if self._is_new("truth", x):
            self.facts += [
                z3.Implies(self.exactly(x, [bool]), x == self.of_bool(holds)),
                z3.Implies(self.exactly(x, [int]), holds == (self.int_of(x) != 0)),
                z3.Implies(self.exactly(x, [Cons]), holds),
                z3.Implies(self.exactly(x, [Empty]), z3.And(z3.Not(holds), x == self.new(Empty, []))),
            ]
        return holds

    def constant(self, kind: type, value: Any) -> Formula:
        if kind is bool:
            return self.true if value else self.false
        if kind is int and value.bit_length() < 10_000:
            return self.of_int(z3.IntVal(value))
        x = z3.Const(f"constant{code((kind, value))}", VALUE)
        if self._is_new("constant", x):
            self.facts.append(self.exactly(x, [kind]))
            if kind in (str, Fraction):
                self.facts.append(uninterpreted("which", [x], INT) == code((kind, value)))
        return x

    def field(self, x: Formula, name: str) -> Formula:
        return uninterpreted(f"field-{name}", [x])

    def attribute(self, x: Formula, name: str) -> Formula:
        """`field`, with its value for the classes in which it is a constant."""
        part = self.field(x, name)
        if self._is_new("attribute", part):
            for kind in family(Node):
                if name not in fields(kind) and type(fixed := getattr(kind, name, self)) in (int, bool, str):
                    self.facts.append(
                        z3.Implies(self.exactly(x, [kind]), part == self.constant(type(fixed), fixed))
                    )
        return part

    def new(self, kind: type[Node], parts: Sequence[Formula]) -> Formula:
        x = uninterpreted(f"{kind.__name__}{code(kind)}", parts)
        if self._is_new("new", x):
            self.facts.append(self.exactly(x, [kind]))
            self.facts += [
                self.field(x, name) == part for name, part in zip(fields(kind), parts, strict=True)
            ]
            if kind is Cons or kind is Empty:
                self.facts.append(self.length(x) == (1 + self.length(parts[1]) if parts else 0))
        return x

    def length(self, x: Formula) -> Formula:
        n = uninterpreted("length", [x], INT)
        if self._is_new("length", x):
            self.facts += [n >= 0, z3.Implies(self.exactly(x, [Empty]), n == 0)]
            self.facts.append(z3.Implies(self.exactly(x, [Cons]), n > 0))
        return n

    def location(self, index: Formula) -> Formula:
        return self.new(Loc, [self.of_int(index)])

    def index(self, l: Formula) -> Formula:
        return self.int_of(self.field(l, "index"))
