"""Which forms may stand where, and terms that are built from the grammar alone."""

from collections.abc import Callable, Iterable
from copy import copy
from functools import cached_property, lru_cache
from random import Random
from typing import Any, TypeAlias

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import field_types, item_type, seq
from rhosigma.judgments.syntax import Hole, Repeat, Syntax, Template, holes, repeats, written_type
from rhosigma.judgments.terms import Label, Name, Term, belongs, is_term_type, operands
from rhosigma.judgments.tracing.objects import classes
from rhosigma.properties.search.grammar.edits import Route, contents, positions
from rhosigma.properties.search.grammar.literals import PLAIN
from rhosigma.properties.search.grammar.shapes import round_trips

NAMES = ("a", "b", "c", "d", "e", "g", "h", "k", "m", "n")
Form: TypeAlias = type[Term]
Length: TypeAlias = Callable[[tuple[str, ...], int], int]
Fill: TypeAlias = Callable[[str, Any], Any]
"""Given a field and the type of what is written in its hole, it gives something to write there."""

_SPELLINGS = ("{}", "{}", "${}", "{}1", "_{}", "@{}", "%{}")
_PLAIN = (*PLAIN, 1.0, 0.0, 2.5)
_LENGTHS = (0, 1, 1, 1, 1, 2, 2, 3)


class _Program(Term):
    """The category of programs, where the main judgment takes only some of those that can be read."""


class Grammar:
    """`least` has the size of each form's smallest term. A form with no finite term is left out."""

    def __init__(self, syntax: Syntax, programs: frozenset[type] | None = None) -> None:
        self.syntax = syntax
        self.start: Any = syntax.start
        self.least: dict[Form, int] = {}
        self._forms: dict[Any, list[Form]] = {}
        self._spelt: dict[tuple[Form, str, type, Any], bool] = {}
        while found := {
            form: n for form in syntax.templates if (n := self._measured(form)) != self.least.get(form, 0)
        }:
            self.least |= found
        self.least = {form: self.least[form] for form in syntax.templates if form in self.least}
        if programs and not programs.issuperset(self.forms(self.start)):
            self._forms[_Program] = [form for form in self.forms(self.start) if form in programs]
            self.start = _Program
        self._within: dict[Any, tuple[Form, str] | None] = {self.start: None}
        self.categories: list[Any] = [self.start]
        for category in self.categories:
            for form in self.forms(category):
                for name, hint in self.slots(form):
                    if hint not in self._within:
                        self._within[hint] = form, name
                        self.categories.append(hint)
        self.reachable = list(dict.fromkeys(form for one in self.categories for form in self.forms(one)))
        written = [(hint, item_type(hint)) for form in self.reachable for hint in field_types(form).values()]
        self.is_uniform = all(self.forms(one) == self.reachable for one in self.categories) and not any(
            float in (hint, item) or item_type(item) for hint, item in written
        )
        """May any term stand anywhere, and any number wherever one does?"""

    def _measured(self, form: Form) -> int:
        fewest = {name: n for names, n in repeats(self.syntax, form) for name in names}
        total = 1
        for name, hint in self.slots(form):
            sizes = [n for other, n in self.least.items() if belongs(other, hint)]
            if fewest.get(name, 1) and not sizes:
                return 0
            total += fewest.get(name, 1) * min(sizes, default=0)
        return total

    @staticmethod
    def slots(form: Any) -> list[tuple[str, Any]]:
        """Each field that takes terms, and their category."""
        return _slots(form)

    def forms(self, category: Any) -> list[Form]:
        if category not in self._forms:
            self._forms[category] = [form for form in self.least if belongs(form, category)]
        return self._forms[category]

    def category_at(self, route: Route) -> Any:
        return written_type(type(route[0]), route[1][0]) if route else self.start

    def fits(self, term: Term, category: Any) -> bool:
        return type(term) in self.forms(category)

    def is_well_formed(self, root: Term, category: Any = None) -> bool:
        """Is it a program, or else a term of this category?"""
        return all(
            self.fits(term, self.category_at(route) if route else category or self.start)
            and all(
                type(literal) is float or written_type(type(term), name) is not float
                for (name, _), literal in contents(term, "literal")
            )
            for term, route in positions(root)
        )

    def build(self, form: Form, fill: Fill, length: Length) -> Term:
        """`length` is asked of each repetition, given its fields and the fewest rows that it may have."""
        return form(**self._values(form, self.syntax.templates[form][0], fill, length))

    def _values(self, form: Form, template: Template, fill: Fill, length: Length) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for item in template:
            if isinstance(item, Hole):
                found[item.field] = fill(item.field, written_type(form, item.field))
            elif isinstance(item, Repeat):
                names = tuple(holes(item.items))
                empty = any(is_term_type(x := written_type(form, n)) and not self.forms(x) for n in names)
                count = 0 if empty else max(length(names, item.minimum), item.minimum)
                rows = [self._values(form, item.items, fill, length) for _ in range(count)]
                found |= {name: seq(row[name] for row in rows) for name in names}
        return found

    def plain(self, hint: Any) -> Any:
        """The simplest thing to write for this type."""
        if item := item_type(hint):
            return seq([self.plain(item)])
        if is_term_type(hint):
            return self.smallest(min(self.forms(hint), key=self.least.__getitem__))
        return self.names[0] if hint in (Name, Label) else _of_type(hint, _PLAIN)[0]

    def smallest(self, form: Form, **given: Any) -> Term:
        """The smallest term of this form that has what is `given`; for a list, that is its one item."""
        return self.build(
            form,
            lambda name, hint: given[name] if name in given else self.plain(hint),
            lambda names, fewest: int(not given.keys().isdisjoint(names)),
        )

    def enclosed(self, term: Term) -> Term:
        """A small program that has `term` in it, if any has."""
        category = next((one for one in self.categories if self.fits(term, one)), self.start)
        while around := self._within[category]:
            term = self.smallest(around[0], **{around[1]: term})
            category = next(one for one in self.categories if self.fits(term, one))
        return term

    @cached_property
    def leaves(self) -> list[Term]:
        """The smallest terms of each category, with each of the plainest literals."""
        found = []
        for form in dict.fromkeys(
            form
            for category in self.categories
            for form in self.forms(category)
            if self.least[form] == min(self.least[other] for other in self.forms(category))
        ):
            term = self.smallest(form)
            literals = [(name, x) for (name, _), _ in contents(term, "literal") for x in (0, 1, False, True)]
            fitting = [{name: x} for name, x in literals if type(x) in classes(written_type(form, name))]
            found += [self.smallest(form, **given) for given in fitting or [{}]]
        return found

    @cached_property
    def names(self) -> list[str]:
        """Short names that the reader takes."""
        for n, spelling in enumerate(_SPELLINGS):
            spelt = (spelling.format(name.upper() if n == 1 else name) for name in NAMES)
            if len(found := list(filter(self.is_name, spelt))) > 3:
                return found
        return list(NAMES)

    def is_name(self, name: str) -> bool:
        holders = (
            (form, field)
            for form in sorted(self.reachable, key=lambda form: len(field_types(form)))
            for field in field_types(form)
            if written_type(form, field) in (Name, Label)
        )
        if not (holder := next(holders, None)):
            return True
        naming = copy(self)
        naming.names = [name]  # no other is known yet
        return round_trips(self.syntax, naming.enclosed(naming.smallest(holder[0], **{holder[1]: name})))

    def literals(self, form: Form, field: str, more: Iterable[Any] = ()) -> list[Any]:
        """The plain literals and those among `more` that can be written in this field."""
        found = _of_type(written_type(form, field), (*_PLAIN, *more))
        for value in found:
            if (key := (form, field, type(value), value)) not in self._spelt:
                program = self.enclosed(self.smallest(form, **{field: value}))
                self._spelt[key] = round_trips(self.syntax, program)
        return [value for value in found if self._spelt[form, field, type(value), value]] or found

    def random(self, category: Any, size: int, random: Random, atom: Callable[[Form, str, Any], Any]) -> Term:
        """A term of about this size, whatever it means. `atom` writes its names, labels and literals."""
        forms = self.forms(category)
        room = max(size, min(self.least[form] for form in forms))
        small = [form for form in forms if self.least[form] <= room]
        form = random.choice([form for form in small if size > 1 and self.slots(form)] or small)
        share = (size - 1) / max(len(self.slots(form)), 1)

        def fill(name: str, hint: Any) -> Any:
            if not is_term_type(hint):
                return atom(form, name, hint)
            return self.random(hint, min(size - 1, round(share * (0.3 + random.random()))), random, atom)

        return self.build(form, fill, lambda *_: random.choice(_LENGTHS) if size > 1 else 0)


@lru_cache(maxsize=4096)
def _slots(form: Any) -> list[tuple[str, Any]]:
    return [(name, written_type(form, name)) for name in operands(form)]


def _of_type(hint: Any, values: Iterable[Any]) -> list[Any]:
    kinds = classes(hint)
    return [value for value in values if type(value) in kinds]


def grammar_of(language: Language) -> Grammar:
    taken = frozenset(form for judgment, form in language.by_key if judgment is language.main)
    return _grammar(language.syntax, taken if language.main.final is None else None)


_grammar = lru_cache(maxsize=64)(Grammar)
