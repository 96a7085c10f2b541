"""The grammar that the templates of an infix syntax make, and its parser."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from rhosigma.judgments.errors import DefinitionError, ProgramError
from rhosigma.judgments.limits import MAX_NESTING
from rhosigma.judgments.nodes import seq
from rhosigma.judgments.numerals import read_integer
from rhosigma.judgments.source import Span
from rhosigma.judgments.syntax import Hole, Repeat, Template, holes
from rhosigma.judgments.terms import Label, Name, Term, is_term_type, located
from rhosigma.semantics.syntax import lr
from rhosigma.semantics.syntax import text as texts
from rhosigma.semantics.syntax.strings import QUOTES, STRING, read_string
from rhosigma.semantics.syntax.templates import BOOLEANS, WORD, Templates, hole_type, literal_tokens

Action = Callable[[list[Any]], Any]
"""Makes what a production stands for from what the symbols of its body stand for."""

# Each symbol is named as a message would name it.
_EXPRESSION = "an expression"
_CLASSES = {"name": "a name", "number": "a number", "string": "a string"}
_HOLES = {Name: _CLASSES["name"], Label: _CLASSES["name"], str: _CLASSES["string"]}
_END = "the end of the program"


class Grammar:
    """Templates that would let one text be read in two ways are refused."""

    def __init__(self, templates: Templates) -> None:
        self._terminals: dict[str, str] = {}
        self._productions: list[lr.Production] = [("a program", (_EXPRESSION,))]
        self._actions: list[Action] = [list]
        owners = [Term]
        for form, spellings in templates.items():
            for template in spellings:
                self._form(form, template)
            owners += [form] * (len(self._productions) - len(owners))
        try:
            self._table = lr.build_table(self._productions, _END)
        except lr.Conflict as conflict:
            raise DefinitionError(
                f"the syntax of {owners[conflict.production].__name__} lets a program be read in two ways:"
                " give it a keyword of its own and brackets, as in plus(<left>, <right>)"
            ) from None
        # A level of nesting leaves at most a template and one of its repetitions on the stack.
        self._tallest = 2 * max(len(body) for _, body in self._productions) * MAX_NESTING
        marks = [re.escape(text) for text in self._terminals if not re.fullmatch(WORD, text)]
        self._token = re.compile(
            rf"(?:\s+|%[^\n]*)*+(?:(?P<number>-?[0-9]+)|(?P<string>{STRING})"
            rf"|(?P<mark>{'|'.join(sorted(marks, key=len, reverse=True)) or '(?!)'})|(?P<name>{WORD})|(?P<other>.))"
        )

    def _form(self, form: type[Term], template: Template) -> None:
        body, gather = self._sequence(form, template)
        self._add(_EXPRESSION, body, lambda values: form(**gather(values)))

    def _sequence(self, form: type[Term], template: Template) -> tuple[list[str], Action]:
        """The grammar's symbols for a template, and how to collect its fields from their values."""
        body: list[str] = []
        single: dict[str, int] = {}
        repeated: dict[str, int] = {}
        for item in template:
            if isinstance(item, str):
                body += self._literal(item)
            elif isinstance(item, Hole):
                single[item.field] = len(body)
                body.append(self._hole(form, item))
            else:
                repeated |= dict.fromkeys(holes(item.items), len(body))
                body.append(self._rows(form, item))

        def gather(values: list[Any]) -> dict[str, Any]:
            found = {name: values[index] for name, index in single.items()}
            for name, index in repeated.items():
                found[name] = seq(row[name] for row in values[index])
            return found

        return body, gather

    def _hole(self, form: type[Term], hole: Hole) -> str:
        kind = hole_type(form, hole)
        if kind is not bool:
            return _EXPRESSION if is_term_type(kind) else _HOLES.get(kind, _CLASSES["number"])
        head = f"boolean {len(self._productions)}"
        for word in BOOLEANS:
            self._add(head, self._literal(word), lambda values: BOOLEANS[values[0]])
        return head

    def _rows(self, form: type[Term], repeat: Repeat) -> str:
        body, gather = self._sequence(form, repeat.items)
        separator = self._literal(repeat.separator)

        def further(values: list[Any]) -> Any:
            values[0].append(gather(values[1 + len(separator) :]))
            return values[0]

        some = f"rows {len(self._productions)}"
        self._add(some, body, lambda values: [gather(values)])
        self._add(some, [some, *separator, *body], further)
        if repeat.minimum:
            return some
        self._add(f"any {some}", [some], lambda values: values[0])
        return self._add(f"any {some}", [], list)

    def _literal(self, text: str) -> list[str]:
        return [self._terminals.setdefault(word, f"`{word}`") for word in literal_tokens(text)]

    def _add(self, head: str, body: list[str], action: Action) -> str:
        self._productions.append((head, tuple(body)))
        self._actions.append(action)
        return head

    def tokens(self, text: str) -> Iterator[tuple[str, Span]]:
        """The kind and place of each token, and then an empty one at the end."""
        position = 0
        while token := self._token.match(text, position):
            kind, position = str(token.lastgroup), token.end()
            yield kind, Span(text, token.start(kind), position)
            if kind == "other" and token[kind] in QUOTES:
                break  # a string that never ends
        yield "end", Span(text, position, position)

    def parse(self, text: str) -> Term:
        table = self._table
        stack: list[tuple[int, Any, int, int, int]] = [(0, None, 0, 0, 0)]  # state, value, start, end, depth
        openers: list[Span] = []
        for kind, span in self.tokens(text):
            word = text[span.start : span.end]
            symbol = self._terminals.get(word) or (_CLASSES.get(kind, kind) if word else _END)
            while (step := table[stack[-1][0]].get(symbol)) is not None and step < lr.ACCEPT:
                self._reduce(~step, stack, span)
            if step is None:
                raise self._unexpected(span, [entry[0] for entry in stack], openers[-1] if openers else None)
            value = (
                read_integer(word) if kind == "number" else read_string(span) if kind == "string" else word
            )
            stack.append((step, value, span.start, span.end, 0))
            if word in texts.CLOSERS:
                openers.append(span)
            elif word in texts.CLOSERS.values():
                del openers[-1:]
            if len(openers) > MAX_NESTING or len(stack) > self._tallest:
                raise texts.too_deep()
        term: Term = stack[1][1]
        return term

    def _reduce(self, number: int, stack: list[tuple[int, Any, int, int, int]], ahead: Span) -> None:
        head, body = self._productions[number]
        kept, end = len(stack) - len(body), stack[-1][3]
        start = stack[kept][2] if body else ahead.start
        value = self._actions[number]([entry[1] for entry in stack[kept:]])
        depth = max([entry[4] for entry in stack[kept:]], default=0)
        if head == _EXPRESSION:
            if depth > MAX_NESTING:
                raise texts.too_deep()
            value, depth = located(value, Span(ahead.text, start, end)), depth + 1
        stack[kept:] = [(self._table[stack[kept - 1][0]][head], value, start, end, depth)]

    def _unexpected(self, span: Span, states: list[int], opener: Span | None) -> ProgramError:
        word = span.text[span.start : span.end]
        closer = texts.CLOSERS[opener.text[opener.start]] if opener else ""
        if not span.end:
            return texts.empty_program(span.text)
        if opener and not word:
            return texts.never_closed(opener)
        if word in texts.CLOSERS.values() and word != closer:
            return texts.wrongly_closed(opener, span)
        terminals = {*self._terminals.values(), *_CLASSES.values(), _END}
        expected = {each for each in terminals if lr.accepts(self._table, self._productions, states, each)}
        if (starts := terminals & self._table[0].keys()) <= expected:
            expected = expected - starts | {_EXPRESSION}
        wanted = " or ".join(sorted(expected))
        if opener and wanted == f"`{closer}`":
            wanted += f" to close the {texts.placed(opener)}"
        found = texts.quoted(span) if word else _END
        if _CLASSES["name"] in expected and re.fullmatch(WORD, word):
            found = f"the keyword {found}"
        return texts.syntax_error(f"expected {wanted}, found {found}", span, incomplete=not word)
