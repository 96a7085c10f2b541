"""The parser of an infix syntax, and what it says of text that is no program. It does not recurse."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.limits import MAX_NESTING
from rhosigma.judgments.numerals import read_integer, read_number
from rhosigma.judgments.source import Span
from rhosigma.judgments.terms import Term, belongs, located
from rhosigma.semantics.syntax import lr
from rhosigma.semantics.syntax import text as texts
from rhosigma.semantics.syntax.categories import category_of, mixed, noun
from rhosigma.semantics.syntax.lexicon import END, NAME
from rhosigma.semantics.syntax.strings import read_string
from rhosigma.semantics.syntax.tables import Tables
from rhosigma.semantics.syntax.templates import WORD

_Stack = list[tuple[int, Any, int, int, int]]  # state, value, start, end, depth
_PLACES_TRIED = 8  # how far back a term of the wrong category is looked for


class _Stop(NamedTuple):
    """Where reading stopped: at the end of a whole term, or at a token that does not fit."""

    stack: _Stack
    symbol: str
    span: Span
    opener: Span | None
    accepted: bool

    @property
    def states(self) -> list[int]:
        return [entry[0] for entry in self.stack]


class Parser:
    def __init__(self, tables: Tables) -> None:
        self._tables, self._table, self._grammar = tables, tables.table, tables.grammar
        # A level of nesting leaves at most a template, its repetitions and a bracket on the stack.
        self._tallest = 3 * max(len(body) for _, body in self._grammar.productions) * MAX_NESTING

    def parse(self, text: str) -> Term:
        stop = self._read(text, 0, 0)
        if not stop.accepted:
            raise self._refusal(stop)
        term: Term = stop.stack[1][1]
        return term

    def _tokens(self, text: str, position: int, stack: _Stack) -> Iterator[tuple[str, Span]]:
        lexer = self._grammar.lexer
        for kind, span in lexer.tokens(text, position):
            signed = (
                kind in ("number", "decimal") and text[span.start] == "-" and text[span.start + 1].isdigit()
            )
            if signed and self._tables.splits_sign(stack[-1][0], lexer.symbol(kind, "")):
                yield "mark", Span(text, span.start, span.start + 1)
                span = Span(text, span.start + 1, span.end)
            yield kind, span

    def _read(self, text: str, position: int, goal: int) -> _Stop:
        table, symbol_of = self._table, self._grammar.lexer.symbol
        stack: _Stack = [(goal, None, position, position, 0)]
        openers: list[Span] = []
        for kind, span in self._tokens(text, position, stack):
            word = text[span.start : span.end]
            symbol = symbol_of(kind, word)
            while (step := table[stack[-1][0]].get(symbol)) is not None and step < lr.ACCEPT:
                self._reduce(~step, stack, span)
            if step is None or step == lr.ACCEPT:
                break
            stack.append((step, _value(kind, word, span), span.start, span.end, 0))
            if word in texts.CLOSERS:
                openers.append(span)
            elif word in texts.CLOSERS.values():
                del openers[-1:]
            if len(openers) > MAX_NESTING or len(stack) > self._tallest:
                raise texts.too_deep()
        return _Stop(stack, symbol, span, openers[-1] if openers else None, step is not None)

    def _reduce(self, number: int, stack: _Stack, ahead: Span) -> None:
        head, body = self._grammar.productions[number]
        role, _, action = self._grammar.origins[number]
        kept, end = len(stack) - len(body), stack[-1][3]
        start = stack[kept][2] if body else end
        value = action([entry[1] for entry in stack[kept:]])
        depth = max([entry[4] for entry in stack[kept:]], default=0)
        if role == "form":
            if depth > MAX_NESTING:
                raise texts.too_deep()
            value, depth = located(value, Span(ahead.text, start, end)), depth + 1
        stack[kept:] = [(self._table[stack[kept - 1][0]][head], value, start, end, depth)]

    def _taking(self, states: list[int], terminal: str) -> int | None:
        return lr.taking(self._table, self._grammar.productions, states, terminal)

    def _refusal(self, stop: _Stop) -> ProgramError:
        span, opener = stop.span, stop.opener
        word = span.text[span.start : span.end]
        if not span.end:
            return texts.empty_program(span.text)
        if stop.symbol == "unclosed":
            return texts.never_closed(span)
        if opener and not word:
            return texts.never_closed(opener)
        if word in texts.CLOSERS.values() and word != _closer(opener):
            return texts.wrongly_closed(opener, span)
        if (stop.stack[-1][0], stop.symbol) in self._tables.unassociative:
            return texts.syntax_error(f"{texts.quoted(span)} does not associate here: add brackets", span)
        return self._mixing(stop) or self._unexpected(stop, word)

    def _unexpected(self, stop: _Stop, word: str) -> ProgramError:
        automaton, states = self._tables.automaton, stop.states
        takers = {one: self._taking(states, one) for one in automaton.terminals}
        expected = {one for one, state in takers.items() if state is not None}
        starts = {
            category: set(automaton.first(symbol)) for category, symbol in self._grammar.symbols.items()
        }
        wanted = []
        for category, first in sorted(starts.items(), key=lambda pair: -len(pair[1])):
            rows = (self._table[takers[one] or 0] for one in first)
            if first and first <= expected and any(self._grammar.symbols[category] in row for row in rows):
                expected -= first
                wanted.append(noun(category))
        said = " or ".join(sorted([*expected, *wanted]))
        if stop.opener and said == f"`{_closer(stop.opener)}`":
            said += f" to close the {texts.placed(stop.opener)}"
        found = texts.quoted(stop.span) if word else END
        if NAME in expected and re.fullmatch(WORD, word):
            found = f"the keyword {found}"
        elif wanted and (begun := [category for category in starts if stop.symbol in starts[category]]):
            found += f", which starts {noun(begun[0])}"
        return texts.syntax_error(f"expected {said}, found {found}", stop.span, incomplete=not word)

    def _mixing(self, stop: _Stop) -> ProgramError | None:
        """The error, if a term of one category stands where one of another would let reading go on."""
        symbols, states = self._grammar.symbols, stop.states
        starts = [*(entry[2] for entry in stop.stack[1:]), stop.span.start]
        places = list(enumerate(starts))[: -_PLACES_TRIED - 1 : -1] if len(symbols) > 1 else []
        phrases = [
            (index, *phrase)
            for index, start in places
            if any(symbol in self._table[states[index]] for symbol in symbols.values())
            for goal in range(len(symbols))
            if (phrase := self._phrase(stop.span, start, goal))
        ]
        # The latest comes first, and of those the shallowest.
        phrases.sort(key=lambda phrase: (-phrase[0], phrase[2].stack[1][4]))
        tries = [(states[: index + 1], term, after) for index, term, after in phrases]
        # The last term may also be the left operand of an operator that has no place here.
        before = [phrase for phrase in phrases if phrase[2].span == stop.span and stop.symbol != END]
        tries += [([goal], term, after) for _, term, after in before[:1] for goal in range(len(symbols))]
        for context, term, after in tries:
            if wanted := self._wanted(context, term, after):
                return self._mixed(wanted, term, after, stop)
        return None

    def _phrase(self, error: Span, start: int, goal: int) -> tuple[Term, _Stop] | None:
        """The longest term of a category that starts at `start`, if it reaches the error."""
        stop = self._read(error.text, start, goal)
        if stop.span.start < error.start or len(stop.stack) == 1 or self._taking(stop.states, END) is None:
            return None
        while (step := self._table[stop.stack[-1][0]][END]) != lr.ACCEPT:
            self._reduce(~step, stop.stack, stop.span)
        return stop.stack[1][1], stop

    def _wanted(self, states: list[int], term: Term, after: _Stop) -> type[Term] | None:
        row = self._table[states[-1]]
        for category, symbol in self._grammar.symbols.items():
            other = symbol in row and not belongs(type(term), category)
            if other and self._taking([*states, row[symbol]], after.symbol) is not None:
                return category
        return None

    def _mixed(self, wanted: type[Term], term: Term, after: _Stop, stop: _Stop) -> ProgramError:
        span = Span(stop.span.text, *after.stack[1][2:4])
        found = category_of(type(term), self._grammar.categories)
        return mixed(wanted, found, span, incomplete=stop.symbol == END)


def _value(kind: str, word: str, span: Span) -> Any:
    if kind == "string":
        return read_string(span)
    return read_integer(word) if kind == "number" else read_number(word) if kind == "decimal" else word


def _closer(opener: Span | None) -> str:
    return texts.CLOSERS[opener.text[opener.start]] if opener else ""
