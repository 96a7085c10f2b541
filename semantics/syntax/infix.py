"""EOPL's style of syntax: keywords, commas and parentheses, parsed by an LALR grammar built from templates.

A template is text with `<field>` holes. `{...}*` and `{...}+` repeat, and `{...}+(;)` has a separator.
"""

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Self

from lark import GrammarError, Lark, Token, UnexpectedToken
from lark.lexer import Lexer

from judgments.errors import DefinitionError, LimitReached, ProgramError
from judgments.limits import MAX_NESTING, MAX_SOURCE_CHARACTERS
from judgments.nodes import seq
from judgments.numerals import read_integer
from judgments.source import Span
from judgments.syntax import Hole, Repeat, Spellings, Syntax, Template, holes
from judgments.terms import Label, Name, Term, is_term_type, located
from semantics.syntax.templates import Templates, hole_type, print_term, read_spellings, text_and_holes

_WORD = r"[^\W\d_][\w?-]*"
_LITERAL = re.compile(rf"{_WORD}!?|[(),;\[\]{{}}]|[^\w\s(),;\[\]{{}}]+")


def _read_template(text: str) -> Template:
    items: list[str | Hole | Repeat] = []
    end = 0
    for group in re.finditer(r"\{([^{}]*)\}([*+])(?:\(([^\w\s()<]+)\))?", text):
        items += text_and_holes(text[end : group.start()])
        items.append(Repeat(text_and_holes(group[1]), int(group[2] == "+"), group[3] or ""))
        end = group.end()
    return (*items, *text_and_holes(text[end:]))


class InfixSyntax(Syntax):
    def __init__(self, spellings: Spellings, inherited: Templates | None = None) -> None:
        self.templates = {**(inherited or {}), **read_spellings(spellings, _read_template)}

    def extend(self, spellings: Spellings) -> Self:
        return type(self)(spellings, self.templates)

    def show(self, term: Term) -> str:
        return print_term(term, self.templates)

    def parse(self, text: str) -> Term:
        if len(text) > MAX_SOURCE_CHARACTERS:
            raise LimitReached("size", f"the program has more than {MAX_SOURCE_CHARACTERS:,} characters")
        return self._grammar.parse(text)

    @cached_property
    def _grammar(self) -> "_Grammar":
        return _Grammar(self.templates)


class _Grammar:
    """Every symbol's value is `(start, end, what it stands for)`, so that terms know their places."""

    def __init__(self, templates: Templates) -> None:
        self.terminals: dict[str, str] = {}
        self.productions: list[str] = []
        self.actions: dict[str, Callable[[list[Any]], Any]] = {}
        self.text = ""
        spellings = [(form, template) for form, listed in templates.items() for template in listed]
        choices = [self._form(form, template) for form, template in spellings]
        declared = " ".join(["NUMBER", "NAME", *self.terminals.values()])
        source = "\n".join([f"exp: {' | '.join(choices)}", *self.productions, f"%declare {declared}"])
        marks = sorted(
            (text for text in self.terminals if not re.fullmatch(_WORD, text)), key=len, reverse=True
        )
        self.tokens = re.compile(
            rf"(?P<SPACE>\s+|%[^\n]*)|(?P<NUMBER>-?[0-9]+)|(?P<MARK>{'|'.join(map(re.escape, marks)) or '(?!)'})"
            rf"|(?P<NAME>{_WORD})|(?P<OTHER>.)"
        )
        try:
            transformer = type("Actions", (), {k: staticmethod(v) for k, v in self.actions.items()})()
            self.lark = Lark(source, start="exp", parser="lalr", lexer=_NoLexer, transformer=transformer)
        except GrammarError:
            raise DefinitionError(
                "two forms are written alike: start each with a keyword of its own"
            ) from None

    def _form(self, form: type[Term], template: Template) -> str:
        symbols, gather = self._sequence(form, template)

        def build(children: list[Any]) -> Any:
            placed = [child.value if isinstance(child, Token) else child for child in children]
            spans = [child for child in placed if child[0] is not None]
            start, end = spans[0][0], spans[-1][1]
            return start, end, located(form(**gather(placed)), Span(self.text, start, end))

        return f"{symbols} -> {self._action(build)}"

    def _sequence(self, form: type[Term], template: Template) -> tuple[str, Callable[[list[Any]], Any]]:
        """The grammar's symbols for a template, and how to collect its fields from their values."""
        symbols: list[tuple[str, Hole | Repeat | None]] = []
        for item in template:
            if isinstance(item, str):
                symbols += [(self._terminal(text), None) for text in _LITERAL.findall(item)]
            else:
                symbols.append(
                    (self._hole(form, item) if isinstance(item, Hole) else self._rows(form, item), item)
                )

        def gather(placed: list[Any]) -> dict[str, Any]:
            values = {}
            for (_, item), (_, _, value) in zip(symbols, placed, strict=True):
                if isinstance(item, Hole):
                    values[item.field] = value
                elif item:
                    values |= {name: seq(row[name] for row in value) for name in holes(item.items)}
            return values

        return " ".join(symbol for symbol, _ in symbols), gather

    def _hole(self, form: type[Term], hole: Hole) -> str:
        kind = hole_type(form, hole)
        if is_term_type(kind):
            return "exp"
        if kind not in (int, Name, Label, str):
            raise DefinitionError(
                f"{form.__name__}.{hole.field} must be a Term, a Name, an int or a Seq of one"
            )
        return "NUMBER" if kind is int else "NAME"

    def _rows(self, form: type[Term], repeat: Repeat) -> str:
        symbols, gather = self._sequence(form, repeat.items)
        separator = [self._terminal(repeat.separator)] if repeat.separator else []

        def first(children: list[Any]) -> Any:
            placed = [child.value if isinstance(child, Token) else child for child in children]
            return placed[0][0], placed[-1][1], [gather(placed)]

        def further(children: list[Any]) -> Any:
            start, _, rows = children[0]
            _, end, row = first(children[1 + len(separator) :])
            rows += row
            return start, end, rows

        some = f"rows{len(self.productions)}"
        more = " ".join([some, *separator, symbols])
        self.productions.append(
            f"{some}: {symbols} -> {self._action(first)} | {more} -> {self._action(further)}"
        )
        if repeat.minimum:
            return some
        keep, none = self._action(lambda children: children[0]), self._action(lambda _: (None, None, []))
        self.productions.append(f"any{some}: {some} -> {keep} | -> {none}")
        return f"any{some}"

    def _terminal(self, text: str) -> str:
        return self.terminals.setdefault(text, f"T{len(self.terminals)}")

    def _action(self, action: Callable[[list[Any]], Any]) -> str:
        name = f"action{len(self.actions)}"
        self.actions[name] = action
        return name

    def parse(self, text: str) -> Term:
        self.text = text
        parser = self.lark.parse_interactive()
        for token in self._lex(text):
            try:
                result = parser.feed_token(token)
            except UnexpectedToken as error:
                raise self._unexpected(token, error.expected) from None
            if len(parser.parser_state.state_stack) > 8 * MAX_NESTING:
                raise LimitReached("depth", f"the program is nested more than {MAX_NESTING:,} deep")
        return result[2]  # type: ignore[no-any-return]

    def _lex(self, text: str) -> Iterator[Token]:
        end = 0
        for match in self.tokens.finditer(text):
            if match.lastgroup != "SPACE":
                kind, end = self.terminals.get(match[0], match.lastgroup or ""), match.end()
                yield Token(
                    kind, (match.start(), end, read_integer(match[0]) if kind == "NUMBER" else match[0])
                )
        yield Token("$END", (end, end, ""))

    def _unexpected(self, token: Token, expected: set[str]) -> ProgramError:
        start, end, _ = token.value
        words = {name: f"`{text}`" for text, name in self.terminals.items()} | {"NAME": "a name"}
        wanted = (
            "an expression"
            if "NUMBER" in expected
            else " or ".join(sorted(words.get(t, t) for t in expected))
        )
        found = f"`{self.text[start:end][:40]}`" if end > start else "the end of the program"
        return ProgramError("syntax", f"expected {wanted}, found {found}", span=Span(self.text, start, end))


class _NoLexer(Lexer):
    """Tokens are fed to the parser one by one, so it needs no lexer of its own."""

    def __init__(self, configuration: object) -> None: ...

    def lex(self, *arguments: Any) -> Iterator[Token]:
        return iter(())
