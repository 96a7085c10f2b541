"""How far into the store a value refers: the measure behind "no location dangles"."""

from functools import reduce

from rhosigma.judgments.environment import Env
from rhosigma.judgments.heap import locations
from rhosigma.judgments.nodes import fields
from rhosigma.judgments.tracing.objects import family
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.values import Block, Loc, Value
from rhosigma.properties.proof.encode.operations import Encoder, Memory
from rhosigma.properties.proof.encode.universe import INT, uninterpreted
from rhosigma.properties.proof.terms import (
    Formula,
    all_of,
    choice,
    constant,
    implies,
    negation,
)

_LOCATION_FREE = ("length", "==", "!=", "<", "<=", ">", ">=", "is", "holds", "truth", "has", "kind")


class Reach:
    """`of(x)` is one more than the highest location in x, `first` if it has none, and `beyond` every store
    if one is below the first. A block counts as all its cells."""

    def __init__(self, encoder: Encoder) -> None:
        self._encoder = encoder
        self._beyond = constant("beyond", INT)
        self._measured: set[Expr] = set()

    def within(self, expr: Expr, σ: Memory) -> Formula:
        """Is every location in the value one of σ's?"""
        self._encoder.facts.append(σ.next < self._beyond)
        return self.of(expr) <= σ.next

    def may_be_location(self, expr: Expr) -> Formula:
        """Would the store take it for a location? Anything else is a bug in the rule, and no dangling one."""
        self.of(expr)
        indexed = [kind for kind in family(Value) if "index" in fields(kind) or hasattr(kind, "index")]
        return self._encoder.exactly(self._encoder.value(expr), indexed)

    def of(self, expr: Expr) -> Formula:
        encoder = self._encoder
        x = encoder.value(expr)
        reach = uninterpreted("reach", [x], INT)
        if expr not in self._measured:
            self._measured.add(expr)
            as_location = reach == self._span(encoder.index(x), 1)
            encoder.facts += [
                reach >= encoder.first,
                implies(encoder.exactly(x, family(Loc)), reach >= self._span(encoder.index(x), 1)),
                implies(encoder.exactly(x, [Loc]), as_location),
                implies(encoder.exactly(x, [int, bool, str]), reach == encoder.first),
                self._bound(expr, x, reach),
            ]
        return reach

    def _span(self, start: Formula, length: Formula) -> Formula:
        return choice(all_of([start >= self._encoder.first, length >= 0]), start + length, self._beyond)

    def _block(self, x: Formula) -> Formula:
        encoder = self._encoder
        length = encoder.attribute(x, "length")
        span = self._span(encoder.index(encoder.field(x, "start")), encoder.int_of(length))
        return choice(encoder.exactly(length, [int]), span, self._beyond)

    def _highest(self, reaches: list[Formula]) -> Formula:
        return reduce(lambda a, b: choice(a > b, a, b), reaches, self._encoder.first)

    def _bound(self, expr: Expr, x: Formula, reach: Formula) -> Formula:
        """What is known of a value's reach from how it was made."""
        encoder, op, args = self._encoder, expr.op, expr.args
        if op == "plus":
            self.of(args[0])
            return implies(negation(encoder.exactly(x, [Loc])), reach <= self.of(args[0]))
        if op in ("var", "result", "read", "get", "fresh", "plus", "carried") or (
            op == "new" and issubclass(args[0], Loc)
        ):
            return True
        if op in _LOCATION_FREE or op == "const":
            return (op == "const" and args[0] is Env and any(True for _ in locations(args[1:]))) or (
                reach == encoder.first
            )
        if op == "row":
            return reach <= self._span(
                encoder.index(encoder.value(args[0])), encoder.int_of(encoder.value(args[1]))
            )
        if op == "field" and args[1] == "start":
            whole, owner = self.of(args[0]), encoder.value(args[0])
            return choice(encoder.exactly(owner, family(Block)), self._block(owner) <= whole, reach <= whole)
        if op == "new" and issubclass(args[0], Block):
            others = [
                self.of(part) for name, part in zip(fields(args[0]), args[1:], strict=True) if name != "start"
            ]
            self.of(args[1])
            return reach == self._highest([self._block(x), *others])
        highest = self._highest([self.of(arg) for arg in args if isinstance(arg, Expr)])
        return reach == highest if op == "new" else reach <= highest
