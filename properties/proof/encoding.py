"""The meaning in Z3 of each operation that a trace can hold."""

import operator
from typing import Any, NamedTuple

import z3

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.nodes import Node, fields
from rhosigma.judgments.tracing.paths import STORE_UPDATES, Expr
from rhosigma.properties.proof.solver import Formula
from rhosigma.properties.proof.universe import BOOL, INT, VALUE, Universe, code, family, uninterpreted

CELLS = z3.ArraySort(INT, VALUE)
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "neg": operator.neg, "abs": z3.Abs}
_COMPARISONS = {"==": operator.eq, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Memory(NamedTuple):
    """A store: `cells` holds the locations from the encoder's `first` up to `next`."""

    cells: Formula
    next: Formula

    def equals(self, other: "Memory") -> Formula:
        return z3.And(self.cells == other.cells, self.next == other.next)


class Encoder(Universe):
    """Turns expressions into terms. Two traces that go through one encoder share their inputs and judgments."""

    def __init__(self) -> None:
        super().__init__()
        self.first = z3.Int("first")
        self.values: dict[Expr, Formula] = {}
        self.stores: dict[Expr, Memory] = {}

    def value(self, expr: Expr) -> Formula:
        if expr not in self.values:
            self.values[expr] = self._value(expr)
        return self.values[expr]

    def store(self, expr: Expr) -> Memory:
        if expr not in self.stores:
            self.stores[expr] = self._store(expr)
            self.facts.append(self.stores[expr].next >= self.first)
        return self.stores[expr]

    def condition(self, expr: Expr) -> Formula:
        """Is `expr` true, as Python's `if` would have it?"""
        op, args = expr.op, expr.args
        if op == "is":
            return self.among(self.value(args[0]), [member for kind in args[1:] for member in family(kind)])
        if op in ("holds", "check"):
            return self.has_kind(self.value(args[1]), args[0])
        if op == "truth":
            return self.condition(args[0])
        if op == "has":
            return self._binding(args[0], self.value(args[1]))[0]
        if op == "!=":
            return z3.Not(self.condition(Expr("==", *args)))
        if op not in _COMPARISONS:
            return self.truth(self.value(expr))
        x, y = map(self.value, args)
        other = uninterpreted(op, [x, y], BOOL)
        if op == "==":
            other = z3.If(z3.Or(self._all(str, x, y), self._all(bool, x, y)), x == y, other)
        return z3.If(self._all(int, x, y), _COMPARISONS[op](self.int_of(x), self.int_of(y)), other)

    def has_kind(self, x: Formula, kind: Kind[Any]) -> Formula:
        return self.among(
            x, [c for top in kind.types for c in (family(top) if issubclass(top, Node) else [top])]
        )

    def holds_location(self, σ: Memory, index: Formula, spare: int = 0) -> Formula:
        return z3.And(self.first <= index, index < σ.next + spare)

    def status(self, expr: Expr) -> Formula:
        """0 if the event `expr` lets the rule go on; else the code of an error, or any number for divergence."""
        op, args = expr.op, expr.args
        if op == "ask":
            return self._answer(expr, "status", INT)
        if op == "check":
            return z3.If(self.condition(expr), 0, code(args[0].error))
        if op == "lookup":
            return z3.If(self.condition(Expr("has", *args)), 0, code("unbound-identifier"))
        if op in ("read", "write", "release"):
            held = self.holds_location(
                self.store(args[0]), self.index(self.value(args[1])), int(op == "write")
            )
            return z3.If(held, 0, code("dangling-location"))
        if op == "allocate_fill":
            return z3.If(self.int_of(self.value(args[1])) >= 0, 0, code("bad-index"))
        if op in ("fresh", "allocate", "allocate_row"):
            return z3.IntVal(0)
        return self._opaque(expr, "status", INT)

    def _all(self, kind: type, *values: Formula) -> Formula:
        return z3.And([self.exactly(x, [kind]) for x in values])

    def _answer(self, ask: Expr, part: str, sort: Any) -> Formula:
        judgment, subject, context, σ = ask.args
        arguments = [self.value(subject), self.value(context), *self.store(σ)]
        return uninterpreted(f"{judgment.name}{code(judgment)}-{part}", arguments, sort)

    def _opaque(self, expr: Expr, part: str = "value", sort: Any = VALUE) -> Formula:
        fixed = tuple(arg for arg in expr.args if not isinstance(arg, Expr))
        arguments = [self.value(arg) for arg in expr.args if isinstance(arg, Expr)]
        return uninterpreted(f"{expr.op}{code(fixed)}-{part}", arguments, sort)

    def _value(self, expr: Expr) -> Formula:
        op, args = expr.op, expr.args
        if op in _COMPARISONS or op in ("!=", "has", "is", "holds", "truth"):
            return self.of_bool(self.condition(expr))
        if op in _ARITHMETIC:
            operands = [self.value(arg) for arg in args]
            exact = self.of_int(_ARITHMETIC[op](*map(self.int_of, operands)))
            return z3.If(self._all(int, *operands), exact, self._opaque(expr))
        match op:
            case "var":
                return z3.Const(args[0], VALUE)
            case "const":
                return self.constant(*args)
            case "new":
                return self.new(args[0], [self.value(arg) for arg in args[1:]])
            case "field":
                return self.attribute(self.value(args[0]), args[1])
            case "length":
                return self.of_int(self.length(self.value(args[0])))
            case "result":
                return self._answer(args[0], "value", VALUE)
            case "lookup":
                return self._binding(args[0], self.value(args[1]))[1]
            case "read":
                return self._cell(args[0], self.index(self.value(args[1])))
            case "fresh":
                return self.location(self.store(args[0]).next)
            case "plus":
                return self.location(self.index(self.value(args[0])) + self.int_of(self.value(args[1])))
        x = self._opaque(expr)
        if op == "row":
            self.facts.append(self.length(x) == self.int_of(self.value(args[1])))
        return x

    def _binding(self, ρ: Expr, name: Formula) -> tuple[Formula, Formula]:
        """Whether ρ has the name, and what it denotes there."""
        arguments = [self.value(ρ), name]
        has, denoted = uninterpreted("has", arguments, BOOL), uninterpreted("lookup", arguments)
        if not self._is_new("binding", denoted):
            return has, denoted
        if ρ.op in ("bind", "merge"):
            if ρ.op == "bind":
                here, newer = self.value(ρ.args[1]) == name, self.value(ρ.args[2])
            else:
                here, newer = self._binding(ρ.args[1], name)
            there, older = self._binding(ρ.args[0], name)
            self.facts += [has == z3.Or(here, there), denoted == z3.If(here, newer, older)]
        elif ρ.op == "const" and ρ.args[0] is Env and not bindings(ρ.args[1]):
            self.facts.append(z3.Not(has))
        elif ρ.op == "field" and ρ.args[0].op == "new":
            kind, *parts = ρ.args[0].args
            self._binding(parts[fields(kind).index(ρ.args[1])], name)
        return has, denoted

    def _cell(self, σ: Expr, index: Formula) -> Formula:
        """The cell's content. Rows of new cells are uninterpreted, so say here what they hold at this index."""
        content = self.store(σ).cells[index]
        if σ.op in STORE_UPDATES:
            before, older = self.store(σ.args[0]), self._cell(σ.args[0], index)
            if σ.op in ("allocate_fill", "allocate_row"):
                self.facts.append(z3.Implies(index < before.next, content == older))
                filled = self.value(σ.args[-1])
                if σ.op == "allocate_row":
                    self.facts.append(
                        z3.Implies(index == before.next, content == self.field(filled, "first"))
                    )
                else:
                    added = z3.And(before.next <= index, index < self.store(σ).next)
                    self.facts.append(z3.Implies(added, content == filled))
        return content

    def _store(self, expr: Expr) -> Memory:
        op, args = expr.op, expr.args
        if op == "store":
            return Memory(z3.Const(f"{args[0]}-cells", CELLS), z3.Int(f"{args[0]}-next"))
        if op == "after":
            return Memory(self._answer(args[0], "cells", CELLS), self._answer(args[0], "next", INT))
        σ, given = self.store(args[0]), [self.value(arg) for arg in args[1:]]
        if op == "allocate":
            return Memory(z3.Store(σ.cells, σ.next, given[0]), σ.next + 1)
        if op == "write":
            index = self.index(given[0])
            return Memory(z3.Store(σ.cells, index, given[1]), z3.If(index == σ.next, σ.next + 1, σ.next))
        if op == "release":
            index = self.index(given[0])
            return Memory(σ.cells, z3.If(self.holds_location(σ, index), index, σ.next))
        count = self.int_of(given[0]) if op == "allocate_fill" else self.length(given[0])
        return Memory(uninterpreted(op, [*σ, *given], CELLS), σ.next + z3.If(count > 0, count, 0))
