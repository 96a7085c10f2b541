"""EOPL's style of syntax: keywords, commas and parentheses.

A template is text with `<field>` holes. `{...}*` and `{...}+` repeat, and `{...}+(;)` has a separator.
"""

import re
from functools import cached_property
from typing import Self

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.syntax import Hole, Repeat, Spellings, Syntax, Template
from rhosigma.judgments.terms import Term
from rhosigma.semantics.syntax.grammar import Grammar
from rhosigma.semantics.syntax.templates import Templates, literal_tokens, print_term, read_spellings
from rhosigma.semantics.syntax.text import read_pasted

_REPETITION = re.compile(r"\{([^{}]*)\}([*+])(?:\(([^\w\s()<]+)\))?")
_GLUED = re.compile(r"(?<=[\w?-])(?=<\w+>)|(<\w+>)(?=[\w?!-]|<\w+>)")


def _read_template(text: str) -> Template:
    if "..." in text:
        raise DefinitionError("in this style of syntax, repeat with {<items>}* or {<items>}+(,)")
    items: list[str | Hole | Repeat] = []
    end = 0
    for group in _REPETITION.finditer(text):
        items += _text_and_holes(text[end : group.start()])
        items.append(Repeat(_text_and_holes(group[1]), int(group[2] == "+"), group[3] or ""))
        end = group.end()
    return (*items, *_text_and_holes(text[end:]))


def _text_and_holes(text: str) -> Template:
    """Split `"-(<left>, <right>)"` at its holes, with a space wherever two tokens would print as one."""
    pieces = re.split(r"<(\w+)>", _GLUED.sub(lambda glued: f"{glued[1] or ''} ", re.sub(r"\s+", " ", text)))
    for literal in pieces[::2]:
        if "".join(literal_tokens(literal)) != literal.replace(" ", ""):
            raise DefinitionError("a keyword starts with a letter, and `%` and quotes cannot be marks")
    return tuple(Hole(piece) if index % 2 else piece for index, piece in enumerate(pieces) if piece)


class InfixSyntax(Syntax):
    def __init__(self, spellings: Spellings, inherited: Templates | None = None) -> None:
        self.templates = {**(inherited or {}), **read_spellings(spellings, _read_template)}

    def extend(self, spellings: Spellings) -> Self:
        return type(self)(spellings, self.templates)

    def show(self, term: Term) -> str:
        return print_term(term, self.templates)

    def parse(self, text: str) -> Term:
        return read_pasted(text, self._grammar.parse, self._grammar.tokens)

    @cached_property
    def _grammar(self) -> Grammar:
        return Grammar(self.templates)
