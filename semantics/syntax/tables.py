"""The parse table of a grammar, in which precedence has settled each choice."""

from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from rhosigma.judgments.errors import DefinitionError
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
        prefixed = defaultdict(list)
        for number, (head, body) in enumerate(productions):
            if body and body[0] not in grammar.operands and self._rank(number) is not None:
                prefixed[head, body[0]].append(number)
        # After an operand, a mark that is both infix and prefix is infix: `f - x` applies nothing to `-x`.
        ranked = [number for number in operators if self._rank(number) is not None]
        hides = {number: prefixed[productions[number][0], productions[number][1][1]] for number in ranked}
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
        if roles[1] != "form":
            return set(roles) <= {"form", "part"}
        start_alike = roles[0] == "form" and dot == len(grammar.productions[ending][1])
        return start_alike or (roles[0] in ("form", "part") and self.continues_operand(rival))

    def _rank(self, number: int) -> int | None:
        role, owner, _ = self.grammar.origins[number]
        return self.grammar.rank(owner) if role in ("form", "part") else None

    def _row(self, state: int) -> dict[str, int]:
        automaton = self.automaton
        row, reductions = dict(automaton.moves[state]), automaton.reductions(state)
        shifting = automaton.shifting(state) if reductions else {}
        for terminal, endings in reductions.items():
            if not (rivals := shifting.get(terminal, [])) and len(endings) == 1:
                row[terminal] = self._ending(endings[0])
                continue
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
                row[terminal] = self._ending(endings[0])
        return row

    def _ending(self, number: int) -> int:
        return lr.ACCEPT if number < self.automaton.entries else ~number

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
    merged = _within_limit(grammar, exact=False)
    tables = _within_limit(grammar, exact=True) if merged and merged.conflicts else merged
    if tables and not tables.conflicts:
        return tables
    from rhosigma.semantics.syntax.clashes import ambiguity, look_ahead

    if tables:
        raise ambiguity(tables) or look_ahead(tables)
    raise (merged and ambiguity(merged)) or DefinitionError(
        f"the grammar is too large: building its parser takes more than {lr.MAX_ITEMS:,} steps."
        " Let one form stand for many, as a call does for all primitives."
    )


def _within_limit(grammar: Grammar, *, exact: bool) -> Tables | None:
    with suppress(lr.TooLarge):
        return Tables(grammar, exact=exact)
    return None
