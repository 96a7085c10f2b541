"""Syntax with keywords, operators and brackets.

A template is text with `<field>` holes. `{...}*` and `{...}+` repeat, and `{...}+(;)` has a separator.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Self

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.nodes import fields
from rhosigma.judgments.syntax import (
    Brackets,
    Hole,
    Precedence,
    Repeat,
    Spellings,
    Syntax,
    Template,
    written_type,
)
from rhosigma.judgments.terms import Term
from rhosigma.semantics.syntax.categories import check_categories
from rhosigma.semantics.syntax.grammar import Grammar
from rhosigma.semantics.syntax.lexicon import Lexer, Lexicon, is_symbol
from rhosigma.semantics.syntax.parser import Parser
from rhosigma.semantics.syntax.precedence import Level, Pairs, levels_of, read_brackets, read_levels
from rhosigma.semantics.syntax.tables import Tables, tables_of
from rhosigma.semantics.syntax.templates import (
    check_count,
    flattened,
    literal_tokens,
    literal_types,
    pieces_of,
    read_spellings,
    without,
)
from rhosigma.semantics.syntax.text import plain, read_pasted

if TYPE_CHECKING:
    from rhosigma.semantics.syntax.printer import Printer

_EDGE = re.compile(r"\{|\}(?:([*+])(?:\(( ?(?:[^\w\s()<]+|[^\W\d]+)) ?\))?)?")
_GLUED = re.compile(r"(?<=[\w?-])(?=<\w+>)|(<\w+>)(?=[\w?!-]|<\w+>)")


class InfixSyntax(Syntax):
    """A syntax with keywords, operators and brackets, from a template for each form.

    `start` is the category of programs. `precedence` lists levels, tightest first, such as `("left", Add, Sub)`.
    `brackets` gives a category pairs that make no node, such as `{Term: "( )"}`. `comments` are like
    `["//", "/* */"]`, `names` is a regular expression, `booleans` are the words for true and false, and with
    `negatives` a number may have a sign.
    """

    def __init__(
        self,
        spellings: Spellings,
        *,
        start: type[Term] = Term,
        precedence: Precedence = (),
        brackets: Brackets | None = None,
        comments: str | Sequence[str] = (),
        names: str | None = None,
        booleans: Sequence[str] = ("true", "false"),
        negatives: bool = True,
    ) -> None:
        self.templates = {}
        self.levels: tuple[Level, ...] = ()
        self.pairs: Pairs = {}
        self.lexicon = Lexicon().changed(comments, names, booleans, negatives)
        self._add(spellings, start, precedence, brackets)

    def extend(
        self,
        spellings: Spellings,
        *,
        drop: Collection[type[Term]] = (),
        start: type[Term] | None = None,
        precedence: Precedence = (),
        brackets: Brackets | None = None,
    ) -> Self:
        extended = type(self)({})
        extended.templates = without(self.templates, drop)
        extended.levels, extended.pairs, extended.lexicon = self.levels, self.pairs, self.lexicon
        extended._add(spellings, start or self.start, precedence, brackets)
        return extended

    def _add(
        self, spellings: Spellings, start: type[Term], precedence: Precedence, brackets: Brackets | None
    ) -> None:
        added = read_spellings(spellings, self._read_template)
        self.templates, self.start = {**self.templates, **added}, start
        check_count(self.templates)
        check_categories(self.templates, start)
        self.levels = read_levels(precedence, levels_of(self.levels, self.templates), self.templates)
        self.pairs = {**self.pairs, **read_brackets(brackets or {})}

    def _read_template(self, text: str) -> Template:
        if "..." in text:
            raise DefinitionError("in this style of syntax, repeat with {<items>}* or {<items>}+(,)")
        template = _read_template(plain(text))
        for literal in _literals(template):
            words = literal_tokens(literal)
            if "".join(words) != literal.replace(" ", ""):
                raise DefinitionError("a keyword starts with a letter, and quotes cannot be marks")
            for word in words:
                self.lexicon.check_no_comment(literal := literal.lstrip())
                literal = literal.removeprefix(word)
        return template

    def show(self, term: Term) -> str:
        if self.levels:
            return self._lexer.joined(self._printer.pieces(term))
        return self._lexer.joined(flattened(term, self.templates, self.lexicon.booleans))

    def parse(self, text: str) -> Term:
        return read_pasted(text, self._parser.parse, self._lexer.tokens)

    @cached_property
    def _lexer(self) -> Lexer:
        forms = self.templates
        kinds = {
            kind for form in forms for x in fields(form) for kind in literal_types(written_type(form, x))
        }
        texts = [text for spellings in forms.values() for one in spellings for text in _literals(one)]
        texts += [text for found in self.pairs.values() for pair in found for text in pair]
        words = [word for text in texts for word in literal_tokens(text)]
        words += self.lexicon.booleans if bool in kinds else ()
        for word in words:
            self.lexicon.check_no_comment(word)
        return Lexer(self.lexicon, dict.fromkeys(words), decimals=float in kinds)

    @cached_property
    def _tables(self) -> Tables:
        return tables_of(Grammar(self.templates, self.start, self.levels, self.pairs, self._lexer))

    @cached_property
    def _parser(self) -> Parser:
        return Parser(self._tables)

    @cached_property
    def _printer(self) -> "Printer":
        from rhosigma.semantics.syntax.printer import Printer

        return Printer(self._tables, lambda term: pieces_of(term, self.templates, self.lexicon.booleans))


def _read_template(text: str) -> Template:
    """A brace is literal text unless `*` or `+` comes after the one that closes it."""
    open_: list[list[str | Repeat]] = [[]]
    end = 0
    for edge in _EDGE.finditer(text):
        open_[-1].append(text[end : edge.start()])
        end = edge.end()
        if edge[0] == "{":
            open_.append([])
        elif len(open_) == 1:
            open_[0].append(edge[0])
        elif edge[1]:
            separator = f" {edge[2]}" if edge[2] and edge[2].isalpha() else edge[2] or ""
            items = _with_holes(open_.pop())
            open_[-1].append(Repeat(items, int(edge[1] == "+"), separator))
        else:
            inside = open_.pop()
            open_[-1] += ["{", *inside, "}"]
    return _with_holes([*open_[0], *(x for unclosed in open_[1:] for x in ("{", *unclosed)), text[end:]])


def _with_holes(pieces: list[str | Repeat]) -> Template:
    items: list[str | Hole | Repeat] = []
    for is_text, run in groupby(pieces, lambda piece: isinstance(piece, str)):
        alike = list(run)
        items += _text_and_holes("".join(map(str, alike))) if is_text else alike
    return tuple(items)


def _text_and_holes(text: str) -> Template:
    """Split `"-(<left>, <right>)"` at its holes, with a space wherever a word would run into one."""
    text = re.sub(r"\s+", " ", text)

    def spaced(glued: re.Match[str]) -> str:
        before = re.search(r"\w[\w?-]*$", text[: glued.start()])
        touches = text[glued.end()] not in "?!-" if glued[1] else before and not is_symbol(before[0])
        return (glued[1] or "") + (" " if touches else "")

    pieces = re.split(r"<(\w+)>", _GLUED.sub(spaced, text))
    return tuple(Hole(piece) if index % 2 else piece for index, piece in enumerate(pieces) if piece)


def _literals(template: Template) -> Iterator[str]:
    """The literal text of a template, its separators included."""
    for item in template:
        if isinstance(item, str):
            yield item
        elif isinstance(item, Repeat):
            yield from (*_literals(item.items), item.separator)
