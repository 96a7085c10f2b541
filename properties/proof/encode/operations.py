"""The meaning in Z3 of each operation that a trace can hold."""

import operator
from fractions import Fraction
from itertools import count
from types import NoneType
from typing import Any, NamedTuple

import z3

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import Abrupt, ProgramError
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.nodes import Cons, fields
from rhosigma.judgments.tracing.iteration import AS_TUPLE, UNPACK
from rhosigma.judgments.tracing.library import INDEX, total
from rhosigma.judgments.tracing.objects import family, members, redefining
from rhosigma.judgments.tracing.operations import ALIKE, SAME, SAME_CLASS
from rhosigma.judgments.tracing.paths import STORE_READS, STORE_UPDATES, Expr
from rhosigma.judgments.values import Block
from rhosigma.properties.proof.encode.safety import is_safe
from rhosigma.properties.proof.encode.universe import (
    BOOL,
    INT,
    LISTS,
    VALUE,
    WHOLE,
    Universe,
    code,
    uninterpreted,
)
from rhosigma.properties.proof.terms import (
    Formula,
    all_of,
    any_of,
    choice,
    constant,
    equals,
    implies,
    negation,
    numeral,
)

CELLS = z3.ArraySort(INT, VALUE)
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "neg": operator.neg, "abs": z3.Abs}
_COMPARISONS = {"==": operator.eq, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Memory(NamedTuple):
    """A store: `cells` holds the locations from the encoder's `first` up to `next`, and `named` is an environment."""

    cells: Formula
    next: Formula
    output: Formula
    named: Formula

    @staticmethod
    def called(name: str) -> "Memory":
        return Memory(*(constant(f"{name}-{part}", sort) for part, sort in _PARTS))

    def equals(self, other: "Memory") -> Formula:
        return all_of([equals(x, y) for x, y in zip(self, other, strict=True) if x is not y])


_PARTS = (("cells", CELLS), ("next", INT), ("output", VALUE), ("named", VALUE))


def status_of(ending: object) -> int:
    """For an error's kind, a crash or a class of abrupt completion. Only the last is negative."""
    return -code(ending) if isinstance(ending, type) and issubclass(ending, Abrupt) else code(ending)


def variables_of(σ: Expr) -> Expr:
    """The variables of a store, as an environment."""
    if σ.op == "assign":
        return Expr("bind", variables_of(σ.args[0]), *σ.args[1:])
    return variables_of(σ.args[0]) if σ.op in STORE_UPDATES else Expr("variables", σ)


class Encoder(Universe):
    """Turns expressions into terms. Two traces that go through one encoder share their inputs and judgments."""

    def __init__(self) -> None:
        super().__init__()
        self.first = constant("first", INT)
        self.serial = count()
        """It names new constants. Each encoder starts anew, so that the same question is the same term."""
        self.values: dict[Expr, Formula] = {}
        self.stores: dict[Expr, Memory] = {}
        self.keys: list[tuple[Formula, Formula]] = []  # each environment that is asked about, with the name
        self.passing: dict[object, Formula] = {}
        self._statuses: dict[Expr, Formula] = {}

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
            return negation(self.condition(Expr("==", *args)))
        if op == "raises":
            return self._raises(*args)
        if op not in _COMPARISONS:
            return self.truth(self.value(expr))
        x, y = map(self.value, args)
        other = self._equal(*args) if op == "==" else uninterpreted(op, [x, y], BOOL)
        return choice(self._whole(x, y), _COMPARISONS[op](self.int_of(x), self.int_of(y)), other)

    def _equal(self, *operands: Expr) -> Formula:
        """`==`. A string or None equals only itself, and a node no number. A `dataclass` has an `==` of its own."""
        x, y = map(self.value, operands)
        self.facts.append(uninterpreted("==", [x, y], BOOL) == uninterpreted("==", [y, x], BOOL))
        own = redefining("__eq__")
        plain = any_of([self.exactly(one, (str, NoneType)) for one in (x, y)])
        nodes = all_of(
            [
                any_of([self.is_node(x), self.is_node(y)]),
                *(negation(self.exactly(one, own)) for one in (x, y)),
            ]
        )
        return choice(any_of([plain, nodes]), self._same(*operands), uninterpreted("==", [x, y], BOOL))

    def _same(self, a: Expr, b: Expr) -> Formula:
        for whole, other in ((a, b), (b, a)):
            if whole.op == "new" and not issubclass(whole.args[0], Block):
                kind, *parts = whole.args
                alike = [
                    self._same(x, Expr("field", other, n)) for n, x in zip(fields(kind), parts, strict=True)
                ]
                answer = all_of([self.among(self.value(other), [kind]), *alike])
                self.facts.append(self.same(self.value(a), self.value(b)) == answer)
                break
        return self.same(self.value(a), self.value(b))

    def _raises(self, step: Expr, caught: type) -> Formula:
        if step.op == "ask":
            status = self.status(step)
            of_class = uninterpreted(f"raised{code(caught)}", [status], BOOL)
            return all_of(
                [status > 0 if caught is ProgramError else status < 0, caught is Abrupt or of_class]
            )
        if caught is ProgramError:
            return self.failure(step) != 0
        unsure = self._opaque(step, f"raises{code(caught)}", BOOL)
        return all_of([negation(is_safe(self, step)), unsure])

    def has_kind(self, x: Formula, kind: Kind[Any]) -> Formula:
        return self.among(x, members(kind.types))

    def holds_location(self, σ: Memory, index: Formula, spare: int = 0) -> Formula:
        return all_of([self.first <= index, index < σ.next + spare])

    def status(self, step: Expr) -> Formula:
        """0 if the step lets the rule go on; else the code of an error, or any number for divergence or a crash."""
        if step not in self._statuses:
            usual = self.failure(step)
            if step.op not in ("ask", "check", "fresh", "allocate", "emit", "loop", "==", "!="):
                crashes = self._opaque(step, "crash", INT)
                usual = choice(any_of([is_safe(self, step), crashes == 0]), usual, crashes)
            self._statuses[step] = usual
        return self._statuses[step]

    def failure(self, expr: Expr) -> Formula:
        """The status of a step that does not crash."""
        op, args = expr.op, expr.args
        if op == "ask":
            return self._answer(expr, "status", INT)
        if op == "check":
            return choice(self.condition(expr), 0, code(args[0].error))
        if op == "lookup":
            return choice(self.condition(Expr("has", *args)), 0, code("unbound-identifier"))
        if op in ("read", "write", "release"):
            held = self.holds_location(
                self.store(args[0]), self.index(self.value(args[1])), int(op == "write")
            )
            return choice(held, 0, code("dangling-location"))
        if op == "allocate_fill":
            return choice(self.int_of(self.value(args[1])) >= 0, 0, code("bad-index"))
        return self._opaque(expr, "status", INT) if op == "call" and args[0].marked else numeral(0)

    def _whole(self, *values: Formula) -> Formula:
        return all_of([self.exactly(x, WHOLE) for x in values])

    def _answer(self, ask: Expr, part: str, sort: Any) -> Formula:
        if ask.op == "loop":
            return constant(f"loop{code(ask)}-{part}", sort)
        judgment, subject, context, σ = ask.args
        arguments = [
            self.value(subject),
            self.value(context),
            *(self.store(σ) if judgment.takes_store else ()),
        ]
        return uninterpreted(f"{judgment.name}{code(judgment)}-{part}", arguments, sort)

    def _opaque(self, expr: Expr, part: str = "value", sort: Any = VALUE) -> Formula:
        """An unknown function of the operation's values. Whether a store's method crashes does not depend on σ."""
        fixed = tuple(arg for arg in expr.args if not isinstance(arg, Expr))
        given = expr.args[expr.op in (*STORE_READS, *STORE_UPDATES) :]
        arguments = [self.value(arg) for arg in given if isinstance(arg, Expr)]
        return uninterpreted(f"{expr.op}{code(fixed)}-{part}", arguments, sort)

    def _value(self, expr: Expr) -> Formula:
        op, args = expr.op, expr.args
        if op in _COMPARISONS or op in ("!=", "has", "is", "holds", "truth"):
            return self.of_bool(self.condition(expr))
        if op in (*_ARITHMETIC, "/", "//", "%"):
            return self._arithmetic(expr)
        match op:
            case "var":
                return constant(args[0], VALUE)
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
            case "get":
                has, held = self._binding(variables_of(args[0]), self.value(args[1]))
                return choice(has, held, self.value(args[2]))
            case "variables":
                self.facts.append(self.exactly(self.store(args[0]).named, [Env]))
                return self.store(args[0]).named
            case "kind":
                kind = uninterpreted("kind", [self.status(args[0])])
                self.facts.append(self.exactly(kind, [str]))
                return kind
            case "fresh":
                return self.location(self.store(args[0]).next)
            case "plus":
                step = self.value(args[1])
                moved = self.location(self.index(self.value(args[0])) + self.int_of(step))
                return choice(self._whole(step), moved, self._opaque(expr))
            case "carried":
                return self._answer(args[0], f"carried{args[1]}", VALUE)
            case "call":
                return self._call(expr)
        x = self._opaque(expr)
        if op in ("bind", "bind_all", "bind_recursive", "merge"):
            self.facts.append(self.exactly(x, [Env]))
        elif op == "item":
            self.facts += self._about_item(x, *args)
        elif op == "tuple":
            self.values[expr] = x
            items = [self.value(Expr("item", expr, n)) for n in range(len(args))]
            self.facts += [self.exactly(x, [tuple]), self.length(x) == len(args)]
            self.facts += [item == self.value(arg) for item, arg in zip(items, args, strict=True)]
        elif op in ("row", "append", "slice"):
            self.facts += [
                self.exactly(x, LISTS),
                implies(self.count(expr) >= 0, self.length(x) == self.count(expr)),
            ]
        return x

    def _about_item(self, x: Formula, items: Expr, index: Any) -> list[Formula]:
        if items.op == "call" and items.args[0] in (AS_TUPLE, UNPACK):
            return [implies(is_safe(self, items), x == self.value(Expr("item", items.args[1], index)))]
        if type(index) is not int or not 0 <= index < 8 or items.op == "tuple":
            return []
        links = [self.value(items)]
        for _ in range(index):
            links.append(self.attribute(links[-1], "rest"))
        return [
            implies(all_of([self.exactly(one, [Cons]) for one in links]), x == self.field(links[-1], "first"))
        ]

    def count(self, items: Expr) -> Formula:
        if items.op == "row":
            return self.int_of(self.value(items.args[1]))
        if items.op == "append":
            return self.length(self.value(items.args[0])) + 1
        start, stop = self.bounds(items)
        return choice(start < stop, stop - start, 0)

    def bounds(self, cut: Expr) -> list[Formula]:
        """Where a slice starts and stops."""
        size = self.length(self.value(cut.args[0]))
        ends = [numeral(cut.args[1] or 0), size if cut.args[2] is None else numeral(cut.args[2])]
        return [choice(n < 0, choice(size + n < 0, 0, size + n), choice(n > size, size, n)) for n in ends]

    def _arithmetic(self, expr: Expr) -> Formula:
        """It is exact on integers, but for division by an unknown one. Of other results, only the class is known."""
        op, operands, other = expr.op, [self.value(arg) for arg in expr.args], self._opaque(expr)
        numbers = list(map(self.int_of, operands))
        exact = all_of([self.exactly(x, (*WHOLE, Fraction)) for x in operands])
        self.facts.append(implies(all_of([self._whole(*operands), op != "/"]), self.exactly(other, [int])))
        self.facts.append(
            implies(exact, self.exactly(other, (int, Fraction, float) if op == "/" else (int, Fraction)))
        )
        if op == "+":
            texts = all_of([self.exactly(x, [str]) for x in operands])
            self.facts.append(implies(texts, self.exactly(other, [str])))
        divisor = expr.args[-1].args[1] if expr.args[-1].op == "const" and expr.args[-1].args[0] is int else 0
        if op in ("//", "%") and 0 < divisor < 2**64:  # only here is Z3's division Python's
            result = numbers[0] / divisor if op == "//" else numbers[0] % divisor
        elif op in _ARITHMETIC:
            result = _ARITHMETIC[op](*numbers)
        else:
            return other
        return choice(self._whole(*operands), self.of_int(result), other)

    def _call(self, expr: Expr) -> Formula:
        primitive, *args = expr.args
        values, x = [self.value(arg) for arg in args], self._opaque(expr)
        if primitive in (SAME, SAME_CLASS):
            return self.of_bool(
                self._same(*args) if primitive is SAME else self.tag(values[0]) == self.tag(values[1])
            )
        if primitive.gives:
            self.facts.append(
                implies(
                    is_safe(self, expr),
                    self.exactly(x, members(primitive.gives)),
                )
            )
        if primitive is ALIKE:  # it is `==`, but for a NaN
            scalar = any_of([self.exactly(one, (*WHOLE, str, NoneType)) for one in values])
            return choice(scalar, self.value(Expr("==", *args)), x)
        if primitive in (AS_TUPLE, UNPACK):
            self.facts.append(implies(is_safe(self, expr), self.length(x) == self.length(values[0])))
            return choice(self.exactly(values[0], [tuple]), values[0], x)
        if values and (
            primitive.function is total or (len(values) == 1 and primitive.function in (int, INDEX.function))
        ):
            return choice(self._whole(*values), self.of_int(z3.Sum(list(map(self.int_of, values)))), x)
        return x

    def _binding(self, ρ: Expr, name: Formula) -> tuple[Formula, Formula]:
        """Whether ρ has the name, and what it denotes there."""
        arguments = [self.value(ρ), name]
        has, denoted = uninterpreted("has", arguments, BOOL), uninterpreted("lookup", arguments)
        if not self._is_new("binding", denoted):
            return has, denoted
        self.keys.append((arguments[0], name))
        if ρ.op in ("bind", "merge"):
            if ρ.op == "bind":
                here, newer = self.value(ρ.args[1]) == name, self.value(ρ.args[2])
            else:
                here, newer = self._binding(ρ.args[1], name)
            there, older = self._binding(ρ.args[0], name)
            self.facts += [has == any_of([here, there]), denoted == choice(here, newer, older)]
        elif ρ.op == "const" and ρ.args[0] is Env and not bindings(ρ.args[1]):
            self.facts.append(negation(has))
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
                self.facts.append(implies(index < before.next, content == older))
                filled = self.value(σ.args[-1])
                if σ.op == "allocate_row":
                    self.facts.append(implies(index == before.next, content == self.field(filled, "first")))
                else:
                    added = all_of([before.next <= index, index < self.store(σ).next])
                    self.facts.append(implies(added, content == filled))
        return content

    def _store(self, expr: Expr) -> Memory:
        op, args = expr.op, expr.args
        if op == "store":
            return Memory.called(args[0])
        if op == "after":
            return Memory(*(self._answer(args[0], part, sort) for part, sort in _PARTS))
        σ, given = self.store(args[0]), [self.value(arg) for arg in args[1:]]
        if op == "emit":
            return σ._replace(output=uninterpreted("emit", [σ.output, given[0]]))
        if op == "assign":
            return σ._replace(named=self.value(variables_of(expr)))
        if op == "allocate":
            return σ._replace(cells=z3.Store(σ.cells, σ.next, given[0]), next=σ.next + 1)
        if op == "write":
            index = self.index(given[0])
            return σ._replace(
                cells=z3.Store(σ.cells, index, given[1]), next=choice(index == σ.next, σ.next + 1, σ.next)
            )
        if op == "release":
            index = self.index(given[0])
            return σ._replace(next=choice(self.holds_location(σ, index), index, σ.next))
        count = self.int_of(given[0]) if op == "allocate_fill" else self.length(given[0])
        return σ._replace(
            cells=uninterpreted(op, [σ.cells, σ.next, *given], CELLS),
            next=σ.next + choice(count > 0, count, 0),
        )
