"""An SLR(1) parse table. Importing a parser generator would take as long as all the rest of `rhosigma run`."""

from collections import defaultdict
from collections.abc import Sequence

Production = tuple[str, tuple[str, ...]]
"""A head and its body. A symbol that is the head of no production is a terminal."""
Table = list[dict[str, int]]
"""For each state and symbol, the next state; or `~n`, to reduce by production n."""
ACCEPT = ~0
_Item = tuple[int, int]  # a production, and how much of its body has been read


class Conflict(Exception):
    """One token of look-ahead does not say what to do. `production` is the latest that may be at fault."""

    def __init__(self, production: int) -> None:
        self.production = production


def build_table(productions: Sequence[Production], end: str) -> Table:
    """The table for a grammar whose first production has the start symbol as its whole body; `end` ends the input."""
    follow = _follow_sets(productions, end)
    kernels: list[frozenset[_Item]] = [frozenset({(0, 0)})]
    table: Table = []
    for kernel in kernels:
        moves: dict[str, set[_Item]] = defaultdict(set)
        items, complete = sorted(kernel), []
        for number, dot in items:
            body = productions[number][1]
            if dot == len(body):
                complete.append(number)
                continue
            if body[dot] not in moves:
                items += [(n, 0) for n, (head, _) in enumerate(productions) if head == body[dot]]
            moves[body[dot]].add((number, dot + 1))
        kernels += [moved for moved in map(frozenset, moves.values()) if moved not in kernels]
        row = {symbol: kernels.index(frozenset(moved)) for symbol, moved in moves.items()}
        for number in complete:
            for symbol in follow[productions[number][0]]:
                if symbol in row:
                    raise Conflict(max(number, *(n for n, _ in moves.get(symbol, [(~row[symbol], 0)]))))
                row[symbol] = ~number
        table.append(row)
    return table


def _follow_sets(productions: Sequence[Production], end: str) -> dict[str, set[str]]:
    first: dict[str, set[str]] = {symbol: {symbol} for _, body in productions for symbol in body}
    first |= {head: set() for head, _ in productions}
    follow: dict[str, set[str]] = defaultdict(set, {productions[0][0]: {end}})
    nullable: set[str] = set()
    known = -1
    while known < (known := sum(map(len, (nullable, *first.values(), *follow.values())))):
        for head, body in productions:
            if nullable.issuperset(body):
                nullable.add(head)
            after, starts = follow[head], set[str]()
            for symbol in reversed(body):
                follow[symbol] |= after
                after = first[symbol] | after if symbol in nullable else first[symbol]
                starts = first[symbol] | starts if symbol in nullable else first[symbol]
            first[head] |= starts
    return follow


def accepts(table: Table, productions: Sequence[Production], states: Sequence[int], terminal: str) -> bool:
    """Could `terminal` come next, with these states on the stack?"""
    stack = list(states)
    while (step := table[stack[-1]].get(terminal)) is not None and step < ACCEPT:
        head, body = productions[~step]
        del stack[len(stack) - len(body) :]
        stack.append(table[stack[-1]][head])
    return step is not None
