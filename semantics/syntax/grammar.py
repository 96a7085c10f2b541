"""The productions that the templates of an infix syntax make."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import prod
from typing import Any, Literal, NamedTuple

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.nodes import seq
from rhosigma.judgments.syntax import Hole, Repeat, Template, holes, written_type
from rhosigma.judgments.terms import Label, Name, Term, belongs, is_term_type
from rhosigma.semantics.syntax import lr
from rhosigma.semantics.syntax.categories import categories
from rhosigma.semantics.syntax.lexicon import DECIMAL, INTEGER, NAME, TEXT, Lexer
from rhosigma.semantics.syntax.precedence import Level, Pairs, brackets_of
from rhosigma.semantics.syntax.templates import Templates, literal_tokens, literal_types

MAX_PRODUCTIONS = 5_000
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
        named = {form: index for index, level in enumerate(levels) for form in level.forms}
        self._ranks = {form: _rank(form, templates[form], named) for form in templates}
        for category, symbol in self.symbols.items():
            self._add("goal", (symbol,), Origin("goal", category, list))
        for category, symbol in self.symbols.items():
            for opener, inside, closer in self.brackets[category]:
                body = (*self._literal(opener), self.symbols[inside], *self._literal(closer))
                self._add(symbol, body, Origin("brackets", inside, lambda values: values[1]))
        for form, spellings in templates.items():
            for template in spellings:
                self._form(form, template)
        if levels:
            self._separate_lists()

    def rank(self, form: type[Term]) -> int | None:
        """The index of its level: its own, or if it starts or ends with an operand, that of a category."""
        return self._ranks.get(form)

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
        choices = [self._choices(form, item) for item in template]
        if len(self.productions) + prod(map(len, choices)) > MAX_PRODUCTIONS:
            raise DefinitionError(
                f"the grammar is too large: with {form.__name__} it has more than {MAX_PRODUCTIONS:,} productions."
                " Each list that may be empty doubles those of its template; move some into forms of their own."
            )
        for choice in product(*choices):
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
                origin = Origin("part", form, lambda values: truths[str(values[0])])
                self._add("boolean", (self.lexer.terminals[word],), origin)
        return [self._parts[bool]]

    def _rows(self, form: type[Term], repeat: Repeat) -> str:
        """Repetitions that are written alike are one symbol, so that the parser need not tell them apart."""
        rows, separator = dict(self._sequences(form, repeat.items)), self._literal(repeat.separator)
        if head := self._parts.get(key := (tuple(rows), separator)):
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

    def _separate_lists(self) -> None:
        """Each list gets the level of its own form. Only those that the parser may start at once stay one symbol."""
        written = list(self.productions)
        own: dict[str, list[int]] = defaultdict(list)
        uses: dict[str, dict[_Body, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
        for number, (head, body) in enumerate(written):
            own[head].append(number)
            for at, symbol in enumerate(body):
                if symbol.startswith("rows ") and symbol != head:
                    uses[symbol][body[:at]].append((number, at))
        for rows in filter(uses.__contains__, own):
            together: dict[_Body, list[tuple[int, int]]] = defaultdict(list)  # by the least that precedes
            for before, places in uses[rows].items():
                ends = (before[start:] for start in range(len(before), -1, -1))
                together[next(end for end in ends if end in uses[rows])] += places
            for index, places in enumerate(together.values()):
                self._copy_list(own[rows], f"{rows}.{index}" if index else rows, places)

    def _copy_list(self, numbers: list[int], symbol: str, places: list[tuple[int, int]]) -> None:
        """Of forms that share a list, one that ends with it decides where a row ends; or else the tightest."""

        def claim(place: tuple[int, int]) -> tuple[bool, bool, int]:
            rank = self.rank(self.origins[place[0]].owner)
            return rank is None, place[1] + 1 < len(self.productions[place[0]][1]), rank or 0

        owner = self.origins[min(places, key=claim)[0]].owner
        for number in numbers:
            (rows, body), origin = self.productions[number], self.origins[number]._replace(owner=owner)
            if symbol == rows:
                self.origins[number] = origin
            else:
                self._add(symbol, tuple(symbol if one == rows else one for one in body), origin)
        for number, at in places:
            head, body = self.productions[number]
            self.productions[number] = head, (*body[:at], symbol, *body[at + 1 :])

    def _literal(self, text: str) -> _Body:
        return tuple(self.lexer.terminals[word] for word in literal_tokens(text))

    def _add(self, head: str, body: _Body, origin: Origin) -> None:
        self.productions.append((head, body))
        self.origins.append(origin)


def _rank(form: type[Term], spellings: Sequence[Template], named: dict[type[Term], int]) -> int | None:
    ends = [end for template in spellings for end in (template[0], template[-1])]
    operators = any(is_term_type(written_type(form, name)) for name in holes(tuple(ends)))
    bases = form.__mro__ if operators else [form]
    return next((named[x] for x in bases if x in named and belongs(form, x)), None)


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
