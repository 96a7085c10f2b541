"""Python's values as one uninterpreted Z3 sort.

There are no quantifiers. Each term that is built adds the `facts` about it, and every fact is true of the
real values whichever path a rule takes. Knowing too little can only lose a proof.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from types import NoneType
from typing import Any

import z3

from rhosigma.judgments.environment import Env
from rhosigma.judgments.nodes import Cons, Empty, Node, fields
from rhosigma.judgments.tracing.objects import family
from rhosigma.judgments.tracing.purity import exotic
from rhosigma.judgments.values import Loc
from rhosigma.properties.proof.terms import (
    Formula,
    address,
    all_of,
    any_of,
    choice,
    constant,
    equals,
    function,
    implies,
    is_among,
    negation,
    numeral,
)

VALUE = z3.DeclareSort("Value")
INT, BOOL = z3.IntSort(), z3.BoolSort()
WHOLE = (int, bool)
LISTS = (Cons, Empty)
_NUMBERS: dict[object, int] = {}
CLASSES: dict[int, type] = {}
_DECLARED: dict[tuple[str, int], Callable[[Sequence[Formula]], Formula]] = {}
_FEW = 4


def code(thing: object) -> int:
    """A number of its own for each class, error kind, constant or function: negative for a class of nodes."""
    if thing not in _NUMBERS:
        is_node = isinstance(thing, type) and issubclass(thing, Node)
        _NUMBERS[thing] = (len(_NUMBERS) + 1) * (-1 if is_node else 1)
        if isinstance(thing, type):
            CLASSES[_NUMBERS[thing]] = thing
    return _NUMBERS[thing]


def uninterpreted(name: str, arguments: Sequence[Formula], result: Any = VALUE) -> Formula:
    """A name goes with one sort for each argument."""
    key = name, len(arguments)
    if key not in _DECLARED:
        _DECLARED[key] = function(name, arguments, result)
    return _DECLARED[key](arguments)


class Universe:
    def __init__(self) -> None:
        self.facts: list[Formula] = []
        self.constants: list[tuple[Formula, Any]] = []
        self._known: dict[tuple[object, ...], Formula] = {}
        self.true, self.false, self.none = (constant(name, VALUE) for name in ("true", "false", "none"))
        self.facts += [self.exactly(self.true, [bool]), self.exactly(self.false, [bool])]
        self.facts += [
            self._truthy(self.true),
            negation(self._truthy(self.false)),
            self.exactly(self.none, [NoneType]),
        ]
        self.facts += [
            uninterpreted("as-integer", [x], INT) == n for n, x in enumerate((self.false, self.true))
        ]

    def _is_new(self, topic: object, term: Formula) -> bool:
        """True the first time only, so that each fact is stated once. Keeping the term keeps its id."""
        key = (topic, address(term))
        new = key not in self._known
        self._known[key] = term
        return new

    def tag(self, x: Formula) -> Formula:
        key = ("class", address(x))
        if key not in self._known:
            self._known[key] = uninterpreted("class", [x], INT)
        return self._known[key]

    def exactly(self, x: Formula, kinds: Iterable[type]) -> Formula:
        key = (tuple(kinds), address(x))
        if key not in self._known:
            self._known[key] = is_among(self.tag(x), tuple(map(code, key[0])))
        return self._known[key]

    def is_node(self, x: Formula) -> Formula:
        return self.tag(x) < numeral(0)

    def among(self, x: Formula, kinds: Sequence[type]) -> Formula:
        """`exactly`, with the fact that a value of such a class is determined by its fields."""
        for kind in kinds if len(kinds) <= _FEW else ():
            if not self._is_new(kind, x):
                continue
            if issubclass(kind, Node):
                rebuilt = self.new(kind, [self.field(x, name) for name in fields(kind)])
                self.facts.append(implies(self.exactly(x, [kind]), equals(x, rebuilt)))
            elif kind in (NoneType, bool):
                known = self.none if kind is NoneType else self.of_bool(self._truthy(x))
                self.facts.append(implies(self.exactly(x, [kind]), equals(x, known)))
            elif kind is int:
                self.int_of(x)
        return self.exactly(x, kinds)

    def of_int(self, n: Formula) -> Formula:
        x = uninterpreted("integer", [n])
        if self._is_new("integer", x):
            self.facts += [self.exactly(x, [int]), equals(uninterpreted("as-integer", [x], INT), n)]
        return x

    def int_of(self, x: Formula) -> Formula:
        """The integer or boolean that `x` is; any integer if it is neither."""
        n = uninterpreted("as-integer", [x], INT)
        if self._is_new("as-integer", x):
            self.facts.append(implies(self.exactly(x, [int]), equals(x, uninterpreted("integer", [n]))))
            self.among(x, [bool])
        return n

    def of_bool(self, condition: Formula) -> Formula:
        return choice(condition, self.true, self.false)

    def _truthy(self, x: Formula) -> Formula:
        return uninterpreted("truth", [x], BOOL)

    def truth(self, x: Formula) -> Formula:
        holds = self._truthy(x)
        if self._is_new("truth", x):
            plain = all_of([self.is_node(x), negation(self.exactly(x, exotic()))])
            self.facts += [
                implies(self.exactly(x, [int]), holds == (self.int_of(x) != 0)),
                implies(self.exactly(x, [str, tuple, *LISTS]), holds == (self.length(x) > 0)),
                implies(any_of([plain, self.exactly(x, [Env])]), holds != self.among(x, [Empty])),
                implies(self.exactly(x, [NoneType]), negation(holds)),
            ]
        return holds

    def constant(self, kind: type, value: Any) -> Formula:
        if kind in (bool, NoneType):
            return self.none if value is None else self.true if value else self.false
        if kind is int and value.bit_length() < 10_000:
            return self.of_int(numeral(value))
        x = constant(f"constant{code((kind, value))}", VALUE)
        if self._is_new("constant", x):
            self.constants.append((x, float(value) if kind is float else value))
            self.facts.append(self.exactly(x, [kind]))
            if kind in (str, Fraction):
                self.facts.append(uninterpreted("which", [x], INT) == code((kind, value)))
            if kind is str:
                self.facts.append(self.length(x) == len(value))
        return x

    def same(self, x: Formula, y: Formula) -> Formula:
        """The kernel's `same`. It is known outright only where one class has one way to write each value."""
        alike = uninterpreted("same", [x, y], BOOL)
        if self._is_new("same", alike):
            plain = all_of([self.among(one, [int, bool, NoneType, str]) for one in (x, y)])
            placed = [
                all_of([self.among(one, [Loc]), self.among(self.field(one, "index"), [int])])
                for one in (x, y)
            ]
            decided = any_of([x == y, self.tag(x) != self.tag(y), plain, all_of(placed)])
            self.facts += [implies(decided, alike == (x == y)), alike == uninterpreted("same", [y, x], BOOL)]
        return alike

    def field(self, x: Formula, name: str) -> Formula:
        return uninterpreted(f"field-{name}", [x])

    def attribute(self, x: Formula, name: str) -> Formula:
        """`field`, with its value for the classes in which it is a constant."""
        part = self.field(x, name)
        if self._is_new("attribute", part):
            for kind in family(Node):
                if name not in fields(kind) and type(fixed := getattr(kind, name, self)) in (int, bool, str):
                    self.facts.append(
                        implies(self.exactly(x, [kind]), part == self.constant(type(fixed), fixed))
                    )
            if name == "rest":
                self.among(x, [Cons])
        return part

    def new(self, kind: type[Node], parts: Sequence[Formula]) -> Formula:
        x = uninterpreted(f"{kind.__name__}{code(kind)}", parts)
        if self._is_new("new", x):
            self.facts.append(self.exactly(x, [kind]))
            self.facts += [
                equals(self.field(x, name), part) for name, part in zip(fields(kind), parts, strict=True)
            ]
            if kind in LISTS:
                self.facts.append(self.length(x) == (1 + self.length(parts[1]) if parts else 0))
        return x

    def length(self, x: Formula) -> Formula:
        n = uninterpreted("length", [x], INT)
        if self._is_new("length", x):
            self.facts += [n >= 0, implies(self.exactly(x, LISTS), (n == 0) == self.exactly(x, [Empty]))]
        return n

    def location(self, index: Formula) -> Formula:
        return self.new(Loc, [self.of_int(index)])

    def index(self, l: Formula) -> Formula:
        return self.int_of(self.field(l, "index"))
