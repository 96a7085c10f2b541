"""Printing with just the brackets that reading back needs.

The printer asks the parse table itself whether a form would be read as it stands, so the two cannot disagree. That
depends on the parser's state before the form and on the token after it: a term is laid out from right to left.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from rhosigma.judgments.terms import Term, belongs
from rhosigma.semantics.syntax import lr
from rhosigma.semantics.syntax.categories import category_of
from rhosigma.semantics.syntax.lexicon import DECIMAL, END, INTEGER, NAME
from rhosigma.semantics.syntax.tables import Tables
from rhosigma.semantics.syntax.templates import Operand, Piece


class _Stack(NamedTuple):
    state: int
    below: "_Stack | None" = None
    height: int = 0

    def pushed(self, state: int) -> "_Stack":
        return _Stack(state, self, self.height + 1)


class _Place(NamedTuple):
    """The parser's stack `before` a term's first token, and the `base` that the term is then built on."""

    category: type[Term]
    before: _Stack
    base: _Stack
    after_operand: bool = False
    enclosed: bool = False


_Task: TypeAlias = str | tuple[Term, _Place | None] | None
"""Text; a term, at its place or on its own; or None, where a term on its own ends."""


class Printer:
    def __init__(self, tables: Tables, pieces: Callable[[Term], list[Piece]]) -> None:
        self._tables, self._table, self._grammar, self._pieces = tables, tables.table, tables.grammar, pieces
        self._typical = {category: self._typical_start(category) for category in self._grammar.categories}

    def pieces(self, term: Term) -> list[str]:
        done: list[str] = []
        todo: list[_Task] = [(term, None)]
        ahead = END
        while todo:
            task = todo.pop()
            if task is None:
                ahead = END
            elif isinstance(task, str):
                done.append(task)
                ahead = next(iter(self._grammar.lexer.symbols(task)), ahead)
            else:
                todo += self._laid_out(*task, ahead)
        return done[::-1]

    def _laid_out(self, term: Term, place: _Place | None, ahead: str) -> list[_Task]:
        form, grammar, pieces = type(term), self._grammar, self._pieces(term)
        if form not in grammar.templates:
            return _on_their_own(pieces)
        if place is None:
            category = category_of(form, grammar.categories)
            goal = _Stack(grammar.categories.index(category))
            place, ahead = _Place(category, goal, goal, enclosed=True), END
        if (plain := self._followed(pieces, form, place, ahead)) is not None:
            return plain
        if place.enclosed or not belongs(form, place.category):
            return _on_their_own(pieces)
        for opener, inside, closer in grammar.brackets[place.category]:
            enclosed: list[Piece] = [opener, Operand(term, inside), closer]
            if belongs(form, inside) and (found := self._followed(enclosed, inside, place, ahead, True)):
                return found
        # No text reads as this term, but a person can see how it groups.
        return ["(", (term, None), None, ")"]

    def _followed(
        self, pieces: list[Piece], owner: type[Term], place: _Place, ahead: str, enclosing: bool = False
    ) -> list[_Task] | None:
        """The pieces, each operand with its place; or None if the parser would not read them as one `owner`."""
        grammar, table = self._grammar, self._table
        tasks: list[_Task] = []
        stack: _Stack | None = None
        after_operand = place.after_operand
        for piece in pieces:
            if isinstance(piece, str):
                for symbol in grammar.lexer.symbols(piece):
                    before = stack or place.before
                    if (
                        symbol in (INTEGER, DECIMAL)
                        and piece[0] == "-"
                        and self._splits(before, symbol, after_operand)
                    ):
                        return None
                    ready = self._settled(before, symbol)
                    if (step := table[ready.state].get(symbol, -1)) < 0:
                        return None
                    if stack is None and (ready.state, ready.height) != (place.base.state, place.base.height):
                        return None
                    stack, after_operand = ready.pushed(step), False
                tasks.append(piece)
                continue
            if piece.category not in grammar.symbols:
                return None
            inner = _Place(piece.category, place.before, place.base, after_operand, enclosing)
            if stack is not None:
                inner = inner._replace(before=stack, base=self._settled(stack, self._typical[piece.category]))
                step = table[inner.base.state].get(self._typical[piece.category], lr.ACCEPT)
                if step < 0 and grammar.productions[~step][1]:
                    return None
            if (step := table[inner.base.state].get(grammar.symbols[piece.category], -1)) < 0:
                return None
            stack, after_operand = inner.base.pushed(step), True
            tasks.append((piece.term, inner))
        return tasks if self._ends(self._settled(stack or place.base, ahead), owner, place, ahead) else None

    def _splits(self, stack: _Stack, number: str, after_operand: bool) -> bool:
        return self._tables.subtracts if after_operand else self._tables.splits_sign(stack.state, number)

    def _ends(self, stack: _Stack, owner: type[Term], place: _Place, ahead: str) -> bool:
        step = self._table[stack.state].get(ahead, 0)
        if step >= lr.ACCEPT or self._grammar.origins[~step].owner is not owner:
            return False
        head, body = self._grammar.productions[~step]
        return head == self._grammar.symbols[place.category] and stack.height - len(body) == place.base.height

    def _settled(self, stack: _Stack, ahead: str) -> _Stack:
        """The stack once each row or literal that ends before `ahead` has ended."""
        grammar = self._grammar
        while (step := self._table[stack.state].get(ahead, 0)) < 0 and grammar.origins[~step].role == "part":
            head, body = grammar.productions[~step]
            for _ in body:
                stack = stack.below or stack
            stack = stack.pushed(self._table[stack.state][head])
        return stack

    def _typical_start(self, category: type[Term]) -> str:
        """A token that stands for the first of an operand that is not yet laid out: at worst, it gets brackets."""
        first = self._tables.automaton.first(self._grammar.symbols[category])
        openers = [
            self._grammar.lexer.symbols(opener)[0] for opener, _, _ in self._grammar.brackets[category]
        ]
        return next((one for one in (*openers, NAME, *first) if one in first), END)


def _on_their_own(pieces: list[Piece]) -> list[_Task]:
    """The pieces of a term that the grammar has no place for."""
    return [
        x for piece in pieces for x in ([piece] if isinstance(piece, str) else [(piece.term, None), None])
    ]
