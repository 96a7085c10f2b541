"""The words in which contexts are written: how this language binds, calls, assigns, tests and fails.

They are found by experiment, and a context that they spell is run. A proof takes from them only what a variable looks
like, and whether a free one may be `mutable`.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, parts
from rhosigma.judgments.store import Store, output
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Loc, Value
from rhosigma.properties.equiv.contexts.reading.code import code_of
from rhosigma.properties.equiv.contexts.reading.phrases import MARKS, Phrase, Phrases
from rhosigma.properties.equiv.contexts.reading.powers import powers_of
from rhosigma.properties.equiv.contexts.reading.structures import CELL, Layout, Structure, structure_for
from rhosigma.properties.orders.analyse.caching import until_a_rule_changes
from rhosigma.properties.search.grammar.builder import LABELS
from rhosigma.properties.search.infer.harness import Given, Here

A, B, C = MARKS[:3]
_EXAMPLES = {int: 1, bool: True, str: "a", Fraction: Fraction(1, 2), float: 0.5}


class Unwritable(Exception):
    """The language has no form for something that a context needs."""


class Register(NamedTuple):
    """A name for something that can be changed: `declare(name, first, body)`, `read(name)`, `write(name, value)`."""

    declare: Callable[[str, Term, Term], Term]
    read: Callable[[str], Term]
    write: Callable[[str, Term], Term]


def needed(found: Any) -> Any:
    if found is None:
        raise Unwritable
    return found


class Vocabulary:
    def __init__(self, language: Language) -> None:
        self.language = language
        self.phrases = phrases = Phrases(language)
        self.builder = phrases.builder
        self._name, self._spare = self.builder.names[0], self.builder.names[-1]
        self._structures: dict[Layout, Structure | None] = {}
        self._functions: dict[int, tuple[Phrase, Phrase] | None] = {}
        if self.builder.variable(self._name) and (unary := self._function_and_call(1)):
            phrases.call_form = unary[1].shape.form

    def variable(self, name: str) -> Term:
        return needed(self.builder.variable(name))  # type: ignore[no-any-return]

    def literal(self, value: Any) -> Term | None:
        if (found := self.builder.literal(value)) or type(value) not in (bool, int):
            return found
        if type(value) is int:
            return self.minus(self.number(0), self.number(-value)) if value < 0 and self.minus else None
        named = [name for name, x in self.builder.globals.items() if x is value]
        return self.variable(named[0]) if named else self.equals(self.number(int(not value)), 0)

    def number(self, n: int) -> Term:
        return needed(self.literal(n))  # type: ignore[no-any-return]

    def let(self, name: str, bound: Term, body: Term) -> Term:
        return self.builder.let(name, bound, body) or self.call(self.function([name], body), bound)

    def function(self, names: list[str], body: Term) -> Term:
        return needed(self._function_and_call(len(names)))[0](body, names=names)  # type: ignore[no-any-return]

    def call(self, operator: Term, *operands: Term) -> Term:
        return needed(self._function_and_call(len(operands)))[1](operator, *operands)  # type: ignore[no-any-return]

    def sequence(self, terms: list[Term], unused: str) -> Term:
        if len(terms) == 1:
            return terms[0]
        if not (pair := self._sequence):
            return self.let(unused, terms[0], self.sequence(terms[1:], unused))
        shapes = self.phrases.shapes(len(terms) + bool(pair.head))
        if shape := next((one for one in shapes if one.form is pair.shape.form), None):
            return replace(pair, shape=shape, order=tuple(range(len(terms))))(*terms)
        return pair(terms[0], self.sequence(terms[1:], unused))

    def equals(self, term: Term, n: int) -> Term | None:
        if self._equal:
            return self._equal(term, self.number(n))
        if not self._is_zero or (n and not self.minus):
            return None
        return self._is_zero(needed(self.minus)(term, self.number(n)) if n else term)

    def successor(self, term: Term) -> Term:
        return self._plus(term, self.number(1)) if self._plus else needed(self.minus)(term, self.number(-1))

    def structure(self, layout: Layout) -> Structure | None:
        if layout not in self._structures:
            self._structures[layout] = structure_for(self.phrases, layout)
        return self._structures[layout]

    def plainest(self, kind: type) -> Structure | None:
        return self.structure(Layout.plainest(kind, LABELS[0]))

    def has_cells(self, kind: type) -> bool:
        found = self.plainest(kind)
        return bool(found and any(place[-1] == CELL for place in found.places))

    def can_write(self, kind: type) -> bool:
        if not issubclass(kind, Value):
            return self.literal(_EXAMPLES[kind]) is not None
        if code := code_of(kind):
            return bool(code.params and self.phrases.call_form)
        return not any(rule.form is kind for rule in self.language.rules) and bool(self.plainest(kind))

    @cached_property
    def minus(self) -> Phrase | None:
        return self.phrases.computing((7, 3, 4), (1, 6, -5))

    @cached_property
    def conditional(self) -> Phrase | None:
        return self.phrases.computing((True, A, B, A), (False, A, B, B))

    @cached_property
    def failures(self) -> list[Term]:
        """Closed terms that fail, each in its own way."""
        found: dict[str, Term] = {}
        zero, harness = self.number(0), self.phrases.harness
        operands = [zero, *([self.function([self._name], zero)] if self.phrases.call_form else [])]
        for term in (one(*[x] * n) for n in (1, 2) for x in operands for one in self.phrases.each(n)):
            if isinstance(error := harness.attempt(term, harness.start), ProgramError) and not error.abrupt:
                found.setdefault(error.kind, term)
        return list(found.values())

    @cached_property
    def printing(self) -> Phrase | None:
        def works(one: Phrase) -> bool:
            answer = self.phrases.answer(one(Given(A)))
            return answer is not None and output(answer[1]) == [A]

        return self.phrases.first(1, works) if self.language.prints else None

    def raising(self, kind: type) -> Phrase | None:
        def works(one: Phrase) -> bool:
            error = self.phrases.harness.attempt(one(Given(A)), self.phrases.harness.start)
            return type(getattr(error, "abrupt", None)) is kind

        return self.phrases.first(1, works)

    def catching(self, kind: type) -> Callable[[Term, str], Term] | None:
        """What the term gives, or else what it raises. It takes a name to spare."""
        candidates: list[Callable[[Term, str], Term]] = [
            *(lambda e, x, one=one: one(e, self.variable(x), names=[x]) for one in self.phrases.each(2, 1)),
            *(lambda e, _, one=one: one(e) for one in self.phrases.each(1)),
        ]
        if not (raising := self.raising(kind)):
            return None
        return next(
            (one for one in candidates if self.phrases.gives(one(raising(Given(A)), self._name), A)), None
        )

    @cached_property
    def assignable(self) -> Register | None:
        """Variables that can be assigned, if there are such."""
        name, read = self._name, self.variable
        for binder in self.phrases.each(2, 1):
            if not self.phrases.gives(binder(Given(A), read(name), names=[name]), A):
                continue
            for assign in self.phrases.each(1, 1):
                body = self.let(self._spare, assign(Given(B), names=[name]), read(name))
                if self.phrases.gives(binder(Given(A), body, names=[name]), B):
                    return Register(
                        lambda x, first, rest, binder=binder: binder(first, rest, names=[x]),  # type: ignore[misc]
                        read,
                        lambda x, value, assign=assign: assign(value, names=[x]),  # type: ignore[misc]
                    )
        return None

    @cached_property
    def mutable(self) -> Callable[[Loc], Any] | None:
        """What a variable at a location denotes, where some form binds it to a value that has the location in it."""
        for binder in self.phrases.each(2, 1):
            answer = self.phrases.answer(binder(Given(A), Here(), names=[self._name]))
            if answer and hasattr(answer[0], "has") and answer[0].has(self._name):
                denoted = answer[0].lookup(self._name)
                if isinstance(denoted, Loc):
                    return lambda l: l
                if isinstance(denoted, Node) and [*map(type, parts(denoted))] == [Loc]:
                    return type(denoted)
        return None

    @cached_property
    def reference(self) -> Phrase | None:
        """The form that makes a value of a variable's location."""

        def works(one: Phrase) -> bool:
            answer = self.phrases.answer(
                needed(self.assignable).declare(self._name, Given(A), one(names=[self._name]))
            )
            return answer is not None and type(answer[0]) is Loc

        return self.phrases.first(0, works, names=1) if self.assignable else None

    @cached_property
    def register(self) -> Register | None:
        if self.assignable:
            return self.assignable
        found = filter(None, (self.plainest(x) for x in powers_of(self.language).classes if not code_of(x)))
        for one in sorted(found, key=lambda one: len(one.places)):
            if one.filled and (get := one.getter(one.filled[0])) and (put := one.setter(one.filled[0])):
                return Register(
                    lambda x, first, rest, one=one: self.let(x, one.make(*[first] * len(one.filled)), rest),  # type: ignore[misc]
                    lambda x, get=get: get(self.variable(x)),  # type: ignore[misc]
                    lambda x, value, put=put: put(self.variable(x), value),  # type: ignore[misc]
                )
        return None

    @cached_property
    def by_reference(self) -> bool:
        """Can a function assign a variable that it is passed?"""
        if not (self.phrases.call_form and (variables := self.assignable)):
            return False
        name, param = self.builder.names[:2]
        call = self.call(self.function([param], variables.write(param, Given(B))), self.variable(name))
        whole = variables.declare(name, Given(A), self.let(self._spare, call, self.variable(name)))
        return self.phrases.gives(whole, B)

    @cached_property
    def lazy(self) -> bool:
        constant = self.function([self._name], Given(A))
        return bool(self.failures) and self.phrases.gives(self.call(constant, self.failures[0]), A)

    @cached_property
    def _plus(self) -> Phrase | None:
        return self.phrases.computing((7, 3, 10), (1, 6, 7))

    @cached_property
    def _equal(self) -> Phrase | None:
        return self.phrases.computing((3, 3, True), (3, 4, False), (4, 3, False))

    @cached_property
    def _is_zero(self) -> Phrase | None:
        return self.phrases.computing((0, True), (1, False), (-1, False))

    @cached_property
    def _sequence(self) -> Phrase | None:
        harness, ran = self.phrases.harness, []

        def given(term: Given, ρ: Any, σ: Store) -> Any:
            ran.append(term.value)
            return term.value, σ

        def works(one: Phrase) -> bool:
            ran.clear()
            answer = harness.answer(
                one(Given(A), Given(B)), harness.start, harness.table | {(value_of, Given): given}
            )
            return (
                answer is not None
                and ran == [A, B]
                and answer[0] == B
                and self.phrases.gives(one(Given(B), Given(A)), A)
            )

        return self.phrases.first(2, works)

    def _function_and_call(self, count: int) -> tuple[Phrase, Phrase] | None:
        if count not in self._functions:
            names = [f"{self._name}{n}" for n in range(count)]
            body, marks = self.variable(names[0]) if names else Given(A), [Given(A)] + [Given(B)] * count
            found = (
                (function, call)
                for function in self.phrases.each(1, count)
                if (made := self.phrases.answer(function(body, names=names))) and code_of(type(made[0]))
                for call in self.phrases.each(1 + count)
                if self.phrases.gives(call(function(body, names=names), *marks[:count]), A)
                and self.phrases.gives(call(function(Given(C), names=names), *marks[:count]), C)
            )
            self._functions[count] = next(found, None)
        return self._functions[count]


@until_a_rule_changes
def vocabulary_of(language: Language) -> Vocabulary:
    return Vocabulary(language)
