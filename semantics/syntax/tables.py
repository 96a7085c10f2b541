"""The parse table of a grammar, in which precedence has settled each choice."""

from typing import NamedTuple

from rhosigma.semantics.syntax import lr
from rhosigma.semantics.syntax.grammar import Grammar
from rhosigma.semantics.syntax.lexicon import END

MINUS = "`-`"
_DECISIVE = ("", "right", "none", "left")


class Conflict(NamedTuple):
    """In `state`, before `terminal`, production `ending` may end; and `rival` may end too, or go on."""

    state: int
    terminal: str
    ending: int
    rival: lr.Item


class Tables:
    """`conflicts` are the choices that are left open. `unassociative` are those that a level forbids."""

    def __init__(self, grammar: Grammar, *, exact: bool = False) -> None:
        self.grammar = grammar
        productions = grammar.productions
        operators = [number for number in range(len(productions)) if grammar.is_operator(number)]
        self.subtracts = any(productions[number][1][1] == MINUS for number in operators)
        hides = {number: self._prefixes_like(number) for number in operators}
        self.automaton = lr.Automaton(productions, len(grammar.categories), END, hides, exact=exact)
        self.conflicts: list[Conflict] = []
        self.unassociative: set[tuple[int, str]] = set()
        self.table: lr.Table = [self._row(state) for state in range(len(self.automaton.kernels))]

    def splits_sign(self, state: int, number: str) -> bool:
        """Is `-1` a minus and then 1, in this state? It is after an operand, as in `n-1`."""
        row = self.table[state]
        return MINUS in row and (number not in row or (self.subtracts and row[MINUS] < 0))

    def continues_operand(self, item: lr.Item) -> bool:
        """Is this a form of which only the left operand has been read?"""
        return item[1] == 1 and self.grammar.is_operator(item[0])

    def is_matter_of_precedence(self, ending: int, rival: lr.Item) -> bool:
        """Can levels settle whether one production ends or the other goes on?"""
        grammar, (number, dot) = self.grammar, rival
        roles = grammar.origins[ending].role, grammar.origins[number].role
        if dot == len(grammar.productions[number][1]) or not grammar.productions[ending][1]:
            return False
        return self.continues_operand(rival) if roles == ("part", "form") else set(roles) <= {"form", "part"}

    def _prefixes_like(self, operator: int) -> list[int]:
        """After an operand, a mark that is both infix and prefix is infix: `f - x` applies nothing to `-x`."""
        grammar = self.grammar
        head, body = grammar.productions[operator]
        return [
            number
            for number, (other, start) in enumerate(grammar.productions)
            if (other, start[:1]) == (head, body[1:2])
            and start[0] not in grammar.operands
            and None not in (self._rank(number), self._rank(operator))
        ]

    def _rank(self, number: int) -> int | None:
        role, owner, _ = self.grammar.origins[number]
        return self.grammar.rank(owner) if role in ("form", "part") else None

    def _row(self, state: int) -> dict[str, int]:
        automaton = self.automaton
        row = dict(automaton.moves[state])
        for terminal, endings in automaton.reductions(state).items():
            rivals = automaton.shifting(state, terminal)
            choices = {(ending, rival): self._choice(ending, rival) for ending in endings for rival in rivals}
            # `e.f` and `e.f := v` start alike, so the tighter of them decides whether `.` is read.
            sides = [[choices[ending, rival] for rival in rivals] for ending in endings if rivals]
            made = {min(each, key=_DECISIVE.index) for each in sides}
            if made == {"right"}:
                continue
            if "" in made:
                ending, rival = min(choices, key=lambda pair: choices[pair])
                self.conflicts.append(Conflict(state, terminal, ending, rival))
            elif len(endings) > 1:
                whole = endings[1], len(self.grammar.productions[endings[1]][1])
                self.conflicts.append(Conflict(state, terminal, endings[0], whole))
            elif made == {"none"}:
                self.unassociative.add((state, terminal))
                del row[terminal]
            else:
                row[terminal] = lr.ACCEPT if endings[0] < automaton.entries else ~endings[0]
        return row

    def _choice(self, ending: int, rival: lr.Item) -> str:
        """The side that gets what was just read: `left` ends the form, and `right` goes on. Empty if unsettled."""
        left, right = self._rank(ending), self._rank(rival[0])
        if left is None or right is None or not self.is_matter_of_precedence(ending, rival):
            return ""
        if not self.continues_operand(rival):
            return "right"  # of two forms that start alike the longer wins: `else` goes with the nearest `if`
        return self.grammar.levels[left].side if left == right else "left" if left < right else "right"


def tables_of(grammar: Grammar) -> Tables:
    """Raises a `DefinitionError` that shows the clash, if a choice is left open."""
    tables = Tables(grammar)
    if tables.conflicts:
        tables = Tables(grammar, exact=True)
    if tables.conflicts:
        from rhosigma.semantics.syntax.clashes import explained

        raise explained(tables)
    return tables
