"""The basic forms of a language: its literals, its variables, and how it binds a name."""

from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import Any

from rhosigma.judgments.environment import bindings
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.nodes import same
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Expressed
from rhosigma.properties.search.grammar.categories import NAMES, grammar_of
from rhosigma.properties.search.grammar.literals import PLAIN, fitting
from rhosigma.properties.search.grammar.shapes import Shape, Slot, round_trips, shapes
from rhosigma.properties.search.infer.harness import NUMBER, Given, Harness, sort_of

LABELS = NAMES[2:5]
"""Labels are names too, since a form may bring a record's fields into scope."""
_MARK = 7


class TermBuilder:
    """Builds literals, variables and bindings, in forms found by experiment. It gives None where there is none.

    Experiments need programs that are the expressions of `value_of`. In any other language there are no `shapes`.
    """

    def __init__(self, harness: Harness, binder: int = 0) -> None:
        self.harness = harness
        language = harness.language
        self.grammar = grammar = grammar_of(language)
        every = [shape for shape in shapes(language.syntax) if shape.form in grammar.reachable]
        valued = [shape for shape in every if (value_of, shape.form) in language.by_key]
        expressions = language.main is value_of and all(
            x.form in grammar.forms(grammar.start) for x in valued
        )
        self.shapes = valued if expressions else []
        self._literals = [shape for shape in self.shapes if [s.role for s in shape.slots] == ["literal"]]
        self._literal_shapes: dict[tuple[type, Any], Shape | None] = {}
        self._variable = next(filter(self._is_variable, self.shapes or every), None)
        self.names = [name for name in NAMES if self.is_free(name)] or grammar.names
        self.binders = [found for shape in self.shapes if (found := self._as_binder(shape))]
        self._binder = self.binders[binder] if self.binders else None
        self.globals: dict[str, Expressed] = {}
        for name, _ in bindings(language.env) if self.shapes else ():
            if (variable := self.variable(name)) and (answer := harness.answer(variable, harness.start)):
                self.globals[name] = answer[0]
        numbers = [name for name, value in self.globals.items() if sort_of(value) == NUMBER]
        self.numeric_globals = numbers[::-1]

    def is_usual(self, name: str) -> bool:
        """Of two global names for one value, the longer is taken for the usual one."""
        values = self.globals
        return not any(len(other) > len(name) and same(values[other], values[name]) for other in values)

    def literal(self, value: Any) -> Term | None:
        key = type(value), value
        if key not in self._literal_shapes:
            self._literal_shapes[key] = next(
                (shape for shape in self._literals if self._denotes(shape, value)), None
            )
        shape = self._literal_shapes[key]
        return shape.form(value) if shape else None  # type: ignore[call-arg]

    def literals(self, values: Iterable[Any]) -> list[Term]:
        return [term for value in values if (term := self.literal(value))]

    def variable(self, name: str) -> Term | None:
        return self._variable.form(name) if self._variable else None  # type: ignore[call-arg]

    def name_of(self, term: Term) -> str | None:
        """The name, if `term` is a variable."""
        if self._variable and type(term) is self._variable.form:
            return getattr(term, self._variable.slots[0].field)  # type: ignore[no-any-return]
        return None

    def let(self, name: str, bound: Term, body: Term) -> Term | None:
        if not self._binder:
            return None
        shape, slots = self._binder
        values: list[Any] = [name] * 3
        values[slots[1]], values[slots[2]] = bound, body
        return shape.build(values)

    def lets(self, rows: Sequence[tuple[str, Term]], body: Term) -> Term:
        """`body` inside a binding for each row. There must be no rows unless the language `binds`."""
        for name, bound in reversed(rows):
            body = self.let(name, bound, body) or body
        return body

    def unlet(self, term: Term) -> tuple[list[tuple[str, Term]], Term]:
        """The bindings with which a program begins, and its body."""
        rows = []
        while self._binder and type(term) is self._binder[0].form:
            shape, slots = self._binder
            held = [getattr(term, shape.slots[index].field) for index in slots]
            if any(shape.slots[i].row is not None and len(x) != 1 for i, x in zip(slots, held, strict=True)):
                break
            name, bound, term = (
                x if shape.slots[i].row is None else x.first for i, x in zip(slots, held, strict=True)
            )
            rows.append((name, bound))
        return rows, term

    @property
    def binds(self) -> bool:
        return self._binder is not None

    def blank(self, slot: Slot, index: int) -> Any:
        """Something plain to write in slot `index`, which takes no term."""
        if slot.role == "fixed":
            return self.grammar.plain(slot.hint)
        if slot.role == "literal":
            return next(iter(fitting(slot.hint, PLAIN)), None)
        return self.names[index % len(self.names)] if slot.role == "name" else LABELS[(slot.row or 0) % 3]

    def _denotes(self, shape: Shape, value: Any) -> bool:
        if not fitting(shape.slots[0].hint, [value]):
            return False
        term = shape.build([value])
        answer = self.harness.answer(term, self.harness.start)
        return (
            answer is not None and same(answer[0], value) and round_trips(self.harness.language.syntax, term)
        )

    def _is_variable(self, shape: Shape) -> bool:
        if [slot.role for slot in shape.slots] != ["name"] or shape.lengths:
            return False
        if self.harness.language.show(shape.build(["a"])) != "a":
            return False
        unbound = shape.build(["unbound"])
        return not self.shapes or isinstance(self.harness.attempt(unbound, self.harness.start), ProgramError)

    def is_free(self, name: str) -> bool:
        return not self.harness.language.env.has(name) and self.grammar.is_name(name)

    def _as_binder(self, shape: Shape) -> tuple[Shape, tuple[int, ...]] | None:
        """The slots of the name, the bound term and the body, if `shape` is a `let`."""
        variable = self.variable(self.names[0])
        if not variable or sorted(slot.role for slot in shape.slots) != ["name", "term", "term"]:
            return None
        for bound, body in permutations(shape.having("term")):
            slots = (shape.having("name")[0], bound, body)
            term = shape.build([(self.names[0], Given(_MARK), variable)[slots.index(i)] for i in range(3)])
            if (answer := self.harness.answer(term, self.harness.start)) and same(answer[0], _MARK):
                return shape, slots
        return None
