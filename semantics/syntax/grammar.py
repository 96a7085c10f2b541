"""The LALR parser that the templates of an infix syntax make."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from lark import GrammarError, Lark, Token, UnexpectedToken
from lark.lexer import Lexer

from judgments.errors import DefinitionError, ProgramError
from judgments.limits import MAX_NESTING
from judgments.nodes import seq
from judgments.numerals import read_integer
from judgments.source import Span
from judgments.syntax import Hole, Repeat, Template, holes
from judgments.terms import Label, Name, Term, is_term_type, located
from semantics.syntax import text as texts
from semantics.syntax.strings import QUOTES, STRING, read_string
from semantics.syntax.templates import BOOLEANS, WORD, Templates, hole_type, literal_tokens

_Spelling = tuple[type[Term], Template]
_CLASSES = {"NAME": "a name", "NUMBER": "a number", "STRING": "a string", "$END": "the end of the program"}


class _Piece(NamedTuple):
    """What a symbol of the grammar stands for, where it was written, and how deep its terms go."""

    value: Any
    span: Span | None
    depth: int = 0


def _joined(value: Any, pieces: Sequence[_Piece]) -> _Piece:
    spans = [piece.span for piece in pieces if piece.span]
    span = Span(spans[0].text, spans[0].start, spans[-1].end) if spans else None
    return _Piece(value, span, max((piece.depth for piece in pieces), default=0))


def build_grammar(templates: Templates) -> "Grammar":
    """The parser for these templates. One that could read a text in two ways is refused."""
    spellings = [(form, template) for form, listed in templates.items() for template in listed]
    try:
        return Grammar(spellings)
    except GrammarError:
        while _is_ambiguous(spellings[:-1]):
            spellings.pop()
        raise DefinitionError(
            f"the syntax of {spellings[-1][0].__name__} lets a program be read in two ways: start it with a"
            " keyword of its own, and end it with a bracket or keyword, as in plus(<left>, <right>)"
        ) from None


def _is_ambiguous(spellings: list[_Spelling]) -> bool:
    try:
        return not Grammar(spellings) if spellings else False
    except GrammarError:
        return True


class Grammar:
    def __init__(self, spellings: list[_Spelling]) -> None:
        self._terminals: dict[str, str] = {}
        self._productions: list[str] = []
        self._actions: dict[str, Any] = {}
        self._longest = 0  # the most symbols that one level of nesting can leave on the parser's stack
        choices = " | ".join(self._form(form, template) for form, template in spellings)
        declared = " ".join(["NAME", "NUMBER", "STRING", *self._terminals.values()])
        marks = [re.escape(text) for text in self._terminals if not re.fullmatch(WORD, text)]
        self._token = re.compile(
            rf"(?:\s+|%[^\n]*)*+(?:(?P<number>-?[0-9]+)|(?P<string>{STRING})"
            rf"|(?P<mark>{'|'.join(sorted(marks, key=len, reverse=True)) or '(?!)'})|(?P<name>{WORD})|(?P<other>.))"
        )
        self._lark = Lark(
            "\n".join([f"exp: {choices}", *self._productions, f"%declare {declared}"]),
            start="exp",
            parser="lalr",
            strict=True,
            lexer=_NoLexer,
            transformer=type("Actions", (), self._actions)(),
        )

    def _form(self, form: type[Term], template: Template) -> str:
        symbols, gather = self._sequence(form, template)

        def build(pieces: list[_Piece]) -> _Piece:
            values, span, depth = _joined(gather(pieces), pieces)
            if depth > MAX_NESTING:
                raise texts.too_deep()
            return _Piece(located(form(**values), span), span, depth + 1)

        return f"{symbols} -> {self._action(build)}"

    def _sequence(self, form: type[Term], template: Template) -> tuple[str, Callable[[list[_Piece]], Any]]:
        """The grammar's symbols for a template, and how to collect its fields from their pieces."""
        symbols: list[tuple[str, Hole | Repeat | None]] = []
        for item in template:
            if isinstance(item, str):
                symbols += [(self._terminal(text), None) for text in literal_tokens(item)]
            else:
                symbols.append(
                    (self._hole(form, item) if isinstance(item, Hole) else self._rows(form, item), item)
                )
        self._longest = max(self._longest, 2 * len(symbols) + 2)

        def gather(pieces: list[_Piece]) -> dict[str, Any]:
            values = {}
            for (_, item), piece in zip(symbols, pieces, strict=True):
                if isinstance(item, Hole):
                    values[item.field] = piece.value
                elif item:
                    values |= {name: seq(row[name] for row in piece.value) for name in holes(item.items)}
            return values

        return " ".join(symbol for symbol, _ in symbols), gather

    def _hole(self, form: type[Term], hole: Hole) -> str:
        kind = hole_type(form, hole)
        if kind is bool:
            choices = " | ".join(map(self._terminal, BOOLEANS))
            action = self._action(lambda pieces: _joined(BOOLEANS[pieces[0].value], pieces))
            return self._production(f"({choices}) -> {action}")
        return (
            "exp" if is_term_type(kind) else {Name: "NAME", Label: "NAME", str: "STRING"}.get(kind, "NUMBER")
        )

    def _rows(self, form: type[Term], repeat: Repeat) -> str:
        symbols, gather = self._sequence(form, repeat.items)
        separator = [self._terminal(text) for text in literal_tokens(repeat.separator)]

        def further(pieces: list[_Piece]) -> _Piece:
            pieces[0].value.append(gather(pieces[1 + len(separator) :]))
            return _joined(pieces[0].value, pieces)

        first = self._action(lambda pieces: _joined([gather(pieces)], pieces))
        more = " ".join([f"part{len(self._productions)}", *separator, symbols])
        some = self._production(f"{symbols} -> {first} | {more} -> {self._action(further)}")
        if repeat.minimum:
            return some
        keep, none = self._action(lambda pieces: pieces[0]), self._action(lambda _: _Piece([], None))
        return self._production(f"{some} -> {keep} | -> {none}")

    def _production(self, choices: str) -> str:
        name = f"part{len(self._productions)}"
        self._productions.append(f"{name}: {choices}")
        return name

    def _terminal(self, text: str) -> str:
        return self._terminals.setdefault(text, f"T{len(self._terminals)}")

    def _action(self, action: Callable[[list[_Piece]], _Piece]) -> str:
        name = f"action{len(self._actions)}"
        self._actions[name] = lambda _, children: action(
            [x.value if type(x) is Token else x for x in children]
        )
        return name

    def tokens(self, text: str) -> Iterator[tuple[str, Span]]:
        position = 0
        while token := self._token.match(text, position):
            kind, position = str(token.lastgroup), token.end()
            yield kind, Span(text, *token.span(kind))
            if kind == "other" and token[kind] in QUOTES:
                return  # a string that never ends

    def parse(self, text: str) -> Term:
        parser = self._start()
        openers: list[Span] = []
        span = Span(text, 0, 0)
        try:
            for kind, span in self.tokens(text):
                word = text[span.start : span.end]
                value = (
                    read_integer(word)
                    if kind == "number"
                    else read_string(span)
                    if kind == "string"
                    else word
                )
                token = Token(self._terminals.get(word, kind.upper()), word)
                token.value = _Piece(value, span)  # not given to `Token`, which would print it
                parser.feed_token(token)
                if word in texts.CLOSERS:
                    openers.append(span)
                elif word in texts.CLOSERS.values():
                    del openers[-1:]
                if max(len(openers), len(parser.parser_state.state_stack) // self._longest) > MAX_NESTING:
                    raise texts.too_deep()
            span = Span(text, span.end, span.end)
            term: Term = parser.feed_token(Token("$END", "")).value
        except UnexpectedToken:
            raise self._unexpected(
                span, parser.accepts() or {"$END"}, openers[-1] if openers else None
            ) from None
        return term

    def _start(self) -> Any:
        return self._lark.parse_interactive()

    def _unexpected(self, span: Span, expected: set[str], opener: Span | None) -> ProgramError:
        word = span.text[span.start : span.end]
        closer = texts.CLOSERS[opener.text[opener.start]] if opener else ""
        if not span.end:
            return texts.empty_program(span.text)
        if opener and not word:
            return texts.never_closed(opener)
        if word in texts.CLOSERS.values() and word != closer:
            return texts.wrongly_closed(opener, span)
        words = {name: f"`{text}`" for text, name in self._terminals.items()} | _CLASSES
        starts = self._start().accepts()
        if starts <= expected:
            expected = expected - starts | {"an expression"}
        wanted = " or ".join(sorted(words.get(name, name) for name in expected))
        if opener and wanted == f"`{closer}`":
            wanted += f" to close the {texts.placed(opener)}"
        found = texts.quoted(span) if word else _CLASSES["$END"]
        if "NAME" in expected and re.fullmatch(WORD, word):
            found = f"the keyword {found}"
        return texts.syntax_error(f"expected {wanted}, found {found}", span, incomplete=not word)


class _NoLexer(Lexer):
    """Tokens are fed to the parser one by one, so it needs no lexer of its own."""

    def __init__(self, configuration: object) -> None: ...

    def lex(self, *arguments: Any) -> Iterator[Token]:
        return iter(())
