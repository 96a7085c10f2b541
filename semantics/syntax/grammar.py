"""The productions that the templates of an infix syntax make."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any, Literal, NamedTuple

from rhosigma.judgments.nodes import seq
from rhosigma.judgments.syntax import Hole, Repeat, Template, holes, written_type
from rhosigma.judgments.terms import Label, Name, Term, belongs, is_term_type
from rhosigma.semantics.syntax import lr
from rhosigma.semantics.syntax.categories import categories
from rhosigma.semantics.syntax.lexicon import DECIMAL, INTEGER, NAME, TEXT, Lexer
from rhosigma.semantics.syntax.precedence import Level, Pairs, brackets_of
from rhosigma.semantics.syntax.templates import Templates, literal_tokens, literal_types

Action = Callable[[list[Any]], Any]
"""Makes what a production stands for from what the symbols of its body stand for."""
_Body = tuple[str, ...]


class Origin(NamedTuple):
    """What a production is for: a whole form, a part of one, or a category's brackets or goal."""

    role: Literal["form", "part", "brackets", "goal"]
    owner: type[Term]
    action: Action


class Grammar:
    """A form has a production in each category that it belongs to. Goal n is a term of `categories[n]`."""

    def __init__(
        self, templates: Templates, start: type[Term], levels: Sequence[Level], pairs: Pairs, lexer: Lexer
    ) -> None:
        self.templates, self.levels, self.lexer = templates, levels, lexer
        self.categories = categories(templates, start)
        self.symbols = {category: f"category {n}" for n, category in enumerate(self.categories)}
        self.operands = {symbol: category for category, symbol in self.symbols.items()}
        self.brackets = {
            category: brackets_of(category, self.categories, pairs) for category in self.categories
        }
        self.productions: list[lr.Production] = []
        self.origins: list[Origin] = []
        self._parts: dict[object, str] = {}
        self._named = {form: index for index, level in enumerate(levels) for form in level.forms}
        for category, symbol in self.symbols.items():
            self._add("goal", (symbol,), Origin("goal", category, list))
        for category, symbol in self.symbols.items():
            for opener, inside, closer in self.brackets[category]:
                body = (*self._literal(opener), self.symbols[inside], *self._literal(closer))
                self._add(symbol, body, Origin("brackets", inside, lambda values: values[1]))
        for form, spellings in templates.items():
            for template in spellings:
                self._form(form, template)

    def rank(self, form: type[Term]) -> int | None:
        """The index of its level: its own, or if it starts or ends with an operand, that of a category."""
        ends = [end for template in self.templates.get(form, ()) for end in (template[0], template[-1])]
        operators = any(is_term_type(written_type(form, name)) for name in holes(tuple(ends)))
        bases = form.__mro__ if operators else [form]
        return next((self._named[x] for x in bases if x in self._named and belongs(form, x)), None)

    def is_operator(self, number: int) -> bool:
        """Is this the production of a form that starts with an operand?"""
        body = self.productions[number][1]
        return self.origins[number].role == "form" and len(body) > 1 and body[0] in self.operands

    def _form(self, form: type[Term], template: Template) -> None:
        names = list(holes(template))
        for body, gather in self._sequences(form, template):

            def make(values: list[Any], gather: Action = gather) -> Term:
                return form(**dict(zip(names, gather(values), strict=True)))

            for category, symbol in self.symbols.items():
                if belongs(form, category):
                    self._add(symbol, body, Origin("form", form, make))

    def _sequences(self, form: type[Term], template: Template) -> Iterator[tuple[_Body, Action]]:
        """The symbols for a template, and how to collect what fills its holes from their values.

        A repetition that may be empty gives a sequence without it, so that the parser need not guess early.
        """
        for choice in product(*(self._choices(form, item) for item in template)):
            body: _Body = ()
            places: list[tuple[int | None, int]] = []  # where the value is, and how many columns it has
            for item, symbols in zip(template, choice, strict=True):
                if not isinstance(item, str):
                    columns = len(list(holes(item.items))) if isinstance(item, Repeat) else 0
                    places.append((len(body) if symbols else None, columns))
                body += symbols
            yield body, _gathering(places)

    def _choices(self, form: type[Term], item: str | Hole | Repeat) -> list[_Body]:
        if isinstance(item, str):
            return [self._literal(item)]
        if isinstance(item, Hole):
            return [(symbol,) for symbol in self._hole(form, written_type(form, item.field))]
        return [(self._rows(form, item),), *([] if item.minimum else [()])]

    def _hole(self, form: type[Term], kind: Any) -> list[str]:
        if is_term_type(kind):
            return [self.symbols[kind]]
        if kind in (Name, Label, str):
            return [TEXT if kind is str else NAME]
        if kind is not bool:
            numerals = [symbol for word, symbol in self.lexer.terminals.items() if word.isdecimal()]
            kinds = literal_types(kind)
            return [INTEGER, *numerals] * (kinds != (float,)) + [DECIMAL] * (float in kinds)
        if bool not in self._parts:
            self._parts[bool], truths = "boolean", self.lexer.lexicon.truths
            for word in truths:
                origin = Origin("part", form, lambda values: truths[values[0]])
                self._add("boolean", (self.lexer.terminals[word],), origin)
        return [self._parts[bool]]

    def _rows(self, form: type[Term], repeat: Repeat) -> str:
        """Repetitions that are written alike are one symbol, so that the parser need not tell them apart."""
        rows, separator = dict(self._sequences(form, repeat.items)), self._literal(repeat.separator)
        if head := self._parts.get(key := (tuple(rows), separator)):
            for number, (other, _) in enumerate(self.productions):
                if other == head and self.rank(self.origins[number].owner) is None:
                    self.origins[number] = self.origins[number]._replace(owner=form)
            return head
        head = self._parts[key] = f"rows {len(self._parts)}"
        for body, gather in rows.items():

            def first(values: list[Any], gather: Action = gather) -> Any:
                return [gather(values)]

            def further(values: list[Any], gather: Action = gather) -> Any:
                values[0].append(gather(values[1 + len(separator) :]))
                return values[0]

            self._add(head, body, Origin("part", form, first))
            self._add(head, (head, *separator, *body), Origin("part", form, further))
        return head

    def _literal(self, text: str) -> _Body:
        return tuple(self.lexer.terminals[word] for word in literal_tokens(text))

    def _add(self, head: str, body: _Body, origin: Origin) -> None:
        self.productions.append((head, body))
        self.origins.append(origin)


def _gathering(places: list[tuple[int | None, int]]) -> Action:
    def gather(values: list[Any]) -> list[Any]:
        found: list[Any] = []
        for index, columns in places:
            if index is None:
                found += [seq(())] * columns
            elif columns:
                found += map(seq, zip(*values[index], strict=True))
            else:
                found.append(values[index])
        return found

    return gather
