"""Explaining a conflict in a grammar: the forms that clash, and a program with two readings if one is found.

Two parsers take the two ways out of the conflict, and then the same tokens are sought that bring both to the end.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from heapq import heappop, heappush
from itertools import count, cycle, product
from typing import NamedTuple

from rhosigma.judgments.errors import DefinitionError
from rhosigma.semantics.syntax.lexicon import DECIMAL, END, INTEGER, NAME, SAMPLE_NAMES, TEXT
from rhosigma.semantics.syntax.tables import Conflict, Tables

_CONFLICTS_TRIED = 12
_STEPS = 400
_EFFORT = 8_000  # moves of a parser, for each conflict
_ROLES = ("form", "brackets", "part", "goal")
_SAMPLES = {NAME: SAMPLE_NAMES, INTEGER: "123456789", DECIMAL: ["1.5", "2.5"], TEXT: ['"a"', '"b"']}


class _Reading(NamedTuple):
    """A parser's stack, the token at which each entry starts, and each production ended, with its tokens."""

    states: tuple[int, ...]
    starts: tuple[int, ...]
    ended: tuple[tuple[int, int, int], ...] = ()


class _Search:
    def __init__(self, tables: Tables) -> None:
        self._tables, self._automaton, self._productions = (
            tables,
            tables.automaton,
            tables.grammar.productions,
        )
        self._open = {(conflict.state, conflict.terminal) for conflict in tables.conflicts}
        self._shortest: dict[str, tuple[str, ...]] = {one: (one,) for one in self._automaton.terminals}
        known = None
        while known != (known := dict(self._shortest)):
            for head, body in self._productions:
                if all(symbol in self._shortest for symbol in body):
                    found = self._shortest.get(head), self._text(body)
                    self._shortest[head] = min((x for x in found if x is not None), key=_plainness)
        self._paths = self._find_paths()
        self._distance = cache(self._tokens_to_end)
        self._reductions = cache(self._automaton.reductions)
        self._effort = 0

    def _text(self, symbols: Sequence[str]) -> tuple[str, ...]:
        return tuple(token for symbol in symbols for token in self._shortest.get(symbol, ()))

    def _find_paths(self) -> dict[int, tuple[tuple[str, ...], _Reading]]:
        """For each state, the fewest tokens that lead to it."""
        paths = {}
        todo = [(0, goal, (), _Reading((goal,), (0,))) for goal in range(self._automaton.entries)]
        while todo:
            _, state, tokens, reading = heappop(todo)
            if state not in paths:
                paths[state] = tokens, reading
                for symbol, target in self._automaton.moves[state].items():
                    if target in paths:
                        continue
                    more = (*tokens, *self._text([symbol]))
                    further = _Reading((*reading.states, target), (*reading.starts, len(tokens)))
                    heappush(todo, (len(more), target, more, further))  # type: ignore[misc]
        return paths  # type: ignore[return-value]

    def nearest(self) -> list[Conflict]:
        """The conflicts, from the one that the fewest tokens lead to."""
        return sorted(
            self._tables.conflicts, key=lambda one: (len(self.before(one)), -max(one.ending, one.rival[0]))
        )

    def before(self, conflict: Conflict) -> tuple[str, ...]:
        return self._paths[conflict.state][0]

    def two_readings(self, conflict: Conflict) -> tuple[tuple[str, ...], _Reading, _Reading] | None:
        tokens, reading = self._paths[conflict.state]
        number, dot = conflict.rival
        shifts = dot < len(self._productions[number][1])
        steps = (
            ~conflict.ending,
            self._automaton.moves[conflict.state][conflict.terminal] if shifts else ~number,
        )
        ways = [list(self._fed(reading, conflict.terminal, len(tokens), [step])) for step in steps]
        order, at = count(), len(tokens)
        is_begun = shifts and dot > 0 and reading.starts[-dot] < at

        def strays(b: _Reading) -> bool:
            """Has it gone on as another form that starts like the rival? The levels may have settled that one."""
            return is_begun and next((n for n, start, end in b.ended if start < at < end), number) != number

        todo = [(0, next(order), (*tokens, conflict.terminal), a, b) for a, b in product(*ways)]
        seen: set[object] = set()
        self._effort = 0
        while todo and len(seen) < _STEPS:
            _, _, tokens, a, b = heappop(todo)
            if strays(b):
                continue
            if tokens[-1] == END:
                return tokens[:-1], a, b
            if (a.states, b.states) in seen or self._effort > _EFFORT:
                continue
            seen.add((a.states, b.states))
            for terminal in sorted(self._automaton.terminals, key=lambda one: one != NAME):
                firsts = list(self._fed(a, terminal, len(tokens)))
                for x, y in product(firsts, self._fed(b, terminal, len(tokens)) if firsts else ()):
                    self._effort += 1
                    if self._effort > _EFFORT and terminal != END:
                        break
                    left = -1 if terminal == END else self._distance(x.states) + self._distance(y.states)
                    heappush(todo, (len(tokens) + left, next(order), (*tokens, terminal), x, y))
        return None

    def _steps(self, state: int, terminal: str) -> list[int]:
        if (state, terminal) not in self._open:
            return [step] if (step := self._tables.table[state].get(terminal)) is not None else []
        shift = self._automaton.moves[state].get(terminal)
        return [~n for n in self._reductions(state)[terminal]] + ([] if shift is None else [shift])

    def _fed(
        self, reading: _Reading, terminal: str, at: int, first: Sequence[int] = ()
    ) -> Iterator[_Reading]:
        """Each way in which the parser can take `terminal` as token number `at`."""
        todo = [(reading, step) for step in first or self._steps(reading.states[-1], terminal)]
        for (states, starts, ended), step in todo:
            self._effort += 1
            if step >= 0:
                yield _Reading((*states, step), (*starts, at), ended)
            elif ~step < self._automaton.entries:
                yield _Reading(states, starts, (*ended, (~step, 0, at)))
            elif len(todo) < _STEPS // 4:  # forms that may be empty can end for ever
                head, body = self._productions[~step]
                kept = len(states) - len(body)
                start, state = starts[kept] if body else at, self._automaton.moves[states[kept - 1]][head]
                after = _Reading(
                    (*states[:kept], state), (*starts[:kept], start), (*ended, (~step, start, at))
                )
                todo += [(after, further) for further in self._steps(state, terminal)]

    def _tokens_to_end(self, stack: tuple[int, ...]) -> int:
        todo, seen = [(0, stack)], set[tuple[int, ...]]()
        while todo and len(seen) < _STEPS:
            cost, states = heappop(todo)
            if not states:
                return cost
            if states not in seen:
                seen.add(states)
                self._effort += 1
                for number, dot in self._automaton.kernels[states[-1]]:
                    head, body = self._productions[number]
                    below = states[: len(states) - dot]
                    after = (*below, self._automaton.moves[below[-1]][head]) if head != "goal" else ()
                    heappush(todo, (cost + len(self._text(body[dot:])), after))
        return _STEPS


def _plainness(tokens: tuple[str, ...]) -> tuple[int, int]:
    return len(tokens), -tokens.count(NAME)


def ambiguity(tables: Tables) -> DefinitionError | None:
    """The error that shows a program with two readings, if one is found."""
    search = _Search(tables)
    for conflict in search.nearest()[:_CONFLICTS_TRIED]:
        if found := search.two_readings(conflict):
            tokens, a, b = found
            words = _words(tables, tokens)
            own = _own(tables, a, b), _own(tables, b, a)
            later, earlier = (_name(tables, number) for number, _, _ in sorted(own, reverse=True))
            clash = "it clashes with itself" if later == earlier else f"it clashes with {earlier}"
            return DefinitionError(
                f"the syntax of {later} lets a program be read in two ways, since {clash}:\n"
                f"  {_line(words)}\n  is {_bracketed(tables, words, *own[0])}\n"
                f"  or {_bracketed(tables, words, *own[1])}\n"
                f"{_remedy(tables, conflict)}"
            )
    return None


def look_ahead(tables: Tables) -> DefinitionError:
    """The error for a grammar that has a conflict, but no known program with two readings."""
    search = _Search(tables)
    conflict = search.nearest()[0]
    *words, ahead = _words(tables, (*search.before(conflict), conflict.terminal))
    ending, rival = (_name(tables, number) for number in (conflict.ending, conflict.rival[0]))
    return DefinitionError(
        f"one token of look-ahead cannot tell {' from '.join(_names(tables, conflict))}: after `{_line(words)}`,"
        f" {ahead if ahead == END else f'`{ahead}`'} may come after {ending}, or go with {rival}.\n"
        "No program with two readings was found, so the grammar may well be unambiguous; but it is not LR(1).\n"
        "Tell the two apart sooner with a keyword or mark, or give the holes that they start with one type."
    )


def _name(tables: Tables, number: int) -> str:
    role, owner, _ = tables.grammar.origins[number]
    return {"brackets": "the brackets of ", "goal": "a whole "}.get(role, "") + owner.__name__


def _names(tables: Tables, conflict: Conflict) -> list[str]:
    """The two that clash, the later first."""
    return [_name(tables, number) for number in sorted((conflict.ending, conflict.rival[0]), reverse=True)]


def _words(tables: Tables, tokens: Sequence[str]) -> list[str]:
    symbols = tables.grammar.lexer.symbols
    samples = {
        kind: cycle([x for x in words if symbols(x) == [kind]] or words) for kind, words in _SAMPLES.items()
    }
    return [next(samples[one]) if one in samples else one if one == END else one[1:-1] for one in tokens]


def _line(words: Sequence[str]) -> str:
    return re.sub(r"(?<=[(\[⟨]) | (?=[,;)\]⟩])", "", " ".join(words))


def _own(tables: Tables, reading: _Reading, other: _Reading) -> tuple[int, int, int]:
    """The first thing that only this reading has, with its tokens: a form, if there is one."""
    own = [one for one in reading.ended if one not in other.ended] or list(reading.ended)
    return min(own, key=lambda one: _ROLES.index(tables.grammar.origins[one[0]].role))


def _bracketed(tables: Tables, words: list[str], number: int, start: int, end: int) -> str:
    """The program, with brackets around what a production reads of it."""
    origins = tables.grammar.origins
    if end - start == len(words):
        return _name(tables, number)
    opener, closer = "⟨⟩" if "(" in words else "()"
    shown = [*words[:start], opener, *words[start:end], closer, *words[end:]]
    part = f"`{_line(words[start:end])}`" if end > start else "nothing"
    kind = "is" if origins[number].role == "form" else "is in"
    return f"{_line(shown)}, where {part} {kind} {_name(tables, number)}"


def _remedy(tables: Tables, conflict: Conflict) -> str:
    grammar = tables.grammar
    if not tables.is_matter_of_precedence(conflict.ending, conflict.rival):
        return "Give one of them a keyword or brackets of its own, or remove a form with drop=[...]."
    left, right = (grammar.origins[number].owner for number in (conflict.ending, conflict.rival[0]))
    if not tables.continues_operand(conflict.rival):
        names = ", ".join(dict.fromkeys([right.__name__, left.__name__]))
        advice = f'With precedence=[("right", {names})] the inner form takes all that it can.'
    elif left is right or (grammar.rank(left) is not None and grammar.rank(left) == grammar.rank(right)):
        names = ", ".join(dict.fromkeys([left.__name__, right.__name__]))
        advice = f'Say how it associates, with ("left", {names}), "right" or "none" in precedence=[...].'
    else:
        first, second = (
            f"precedence=[{x.__name__}, {y.__name__}]" for x, y in ((left, right), (right, left))
        )
        head = grammar.productions[conflict.ending][0]
        separates = any(
            body[:2] == (head, conflict.terminal) for other, body in grammar.productions if other == head
        )
        is_row = grammar.origins[conflict.ending].role == "part"
        advice = f"Say which binds tighter: {first} gives the first reading"
        advice += "." if is_row and separates else f", and {second} the second."
    involved = {
        grammar.origins[number].owner
        for other in tables.conflicts
        if tables.is_matter_of_precedence(other.ending, other.rival)
        for number in (other.ending, other.rival[0])
    }
    more = [
        x.__name__ for x in grammar.templates if x in involved - {left, right} and grammar.rank(x) is None
    ]
    return advice + (f" These need a level too: {', '.join(more)}." if more else "")
