"""Trying out a language's forms, to find those that do what a context needs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

from rhosigma.judgments.judgment import Answer
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import same
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.properties.search.grammar.builder import TermBuilder
from rhosigma.properties.search.grammar.shapes import Shape, with_lists_of
from rhosigma.properties.search.infer.harness import Given, Harness

MARKS = tuple(range(7001, 7100, 3))
_MOST_PERMUTED = 3


@dataclass(frozen=True)
class Phrase:
    """A form, with its operands in the given `order`. A `head` comes before them, as a primitive does in a call."""

    builder: TermBuilder
    shape: Shape
    order: tuple[int, ...]
    head: Term | None = None

    def __call__(self, *terms: Term, names: Sequence[str] = (), labels: Sequence[str] = ()) -> Term:
        given: dict[str, Iterator[Any]] = {
            "term": iter([*([self.head] if self.head else []), *(terms[n] for n in self.order)]),
            "name": iter(names),
            "label": iter(labels),
        }
        return self.shape.build(
            [
                next(given[slot.role]) if slot.role in given else self.builder.blank(slot, n)
                for n, slot in enumerate(self.shape.slots)
            ]
        )


class Phrases:
    """`call` is set once it is known how to write a call; the primitives are then phrases too."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self.harness = Harness(language)
        self.builder = TermBuilder(self.harness)
        self.call_form: type | None = None
        self._forms = list(dict.fromkeys(shape.form for shape in self.builder.shapes))
        self._shapes: dict[tuple[int, int, int], list[Shape]] = {}
        subjects = {rule.form for rule in language.rules}
        named = [name for name, value in self.builder.globals.items() if type(value) in subjects]
        self._heads = [self.builder.variable(name) for name in named if self.builder.is_usual(name)]

    def shapes(self, terms: int, names: int = 0, labels: int = 0) -> list[Shape]:
        key = terms, names, labels
        if key not in self._shapes:
            lengths = sorted({n for count in key for n in (count, count - 1, count - 2) if n >= 0})
            every = (with_lists_of(self.language.syntax, form, n) for form in self._forms for n in lengths)
            fitting = [
                shape
                for shape in every
                if shape
                and key == tuple(len(shape.having(role)) for role in ("term", "name", "label"))
                and not shape.having("literal")
            ]
            self._shapes[key] = list({shape.form: shape for shape in fitting}.values())
        return self._shapes[key]

    def each(self, terms: int, names: int = 0, labels: int = 0) -> Iterator[Phrase]:
        plain = tuple(range(terms))
        for order in permutations(plain) if terms <= _MOST_PERMUTED else [plain]:
            yield from (Phrase(self.builder, shape, order) for shape in self.shapes(terms, names, labels))
            for shape in () if names or labels or order != plain else self.shapes(terms + 1):
                if shape.form is self.call_form:
                    yield from (Phrase(self.builder, shape, order, head) for head in self._heads)

    def first(self, terms: int, works: Callable[[Phrase], bool], names: int = 0) -> Phrase | None:
        return next(filter(works, self.each(terms, names)), None)

    def answer(self, term: Term, σ: Store | None = None) -> Answer | None:
        return self.harness.answer(term, (self.language.env, σ or self.language.store))

    def gives(self, term: Term, value: Any, σ: Store | None = None) -> bool:
        answer = self.answer(term, σ)
        return answer is not None and same(answer[0], value)

    def computing(self, *table: tuple[Any, ...]) -> Phrase | None:
        """One that gives the last of each row, from the others."""
        return self.first(
            len(table[0]) - 1,
            lambda one: all(self.gives(one(*map(Given, row[:-1])), row[-1]) for row in table),
        )
