"""LR(1) automata. Importing a parser generator would take as long as all the rest of `rhosigma run`."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import compress

Production = tuple[str, tuple[str, ...]]
"""A head and its body. A symbol that is the head of no production is a terminal."""
Item = tuple[int, int]
"""A production, and how much of its body has been read."""
Table = list[dict[str, int]]
"""For each state and symbol, the next state; or `~n`, to reduce by production n."""
ACCEPT = ~0
_Items = dict[Item, int]  # each with the terminals that may follow it, as bits
MAX_ITEMS = 500_000


class TooLarge(Exception):
    """Building the automaton would visit more than `MAX_ITEMS` items. They may be exponentially many."""


class Automaton:
    """Each of the first `entries` productions is a goal, which the state of its own number starts to read.

    States that differ only in what may follow are one state (LALR), unless it is to be `exact`.
    Where the first symbol of production n has been read, none of `hides[n]` starts.
    """

    def __init__(
        self,
        productions: Sequence[Production],
        entries: int,
        end: str,
        hides: Mapping[int, Collection[int]],
        *,
        exact: bool = False,
    ) -> None:
        self.productions, self.entries, self._hides = productions, entries, hides
        self._of: dict[str, list[int]] = {}
        for number, (head, _) in enumerate(productions):
            self._of.setdefault(head, []).append(number)
        symbols = dict.fromkeys([end, *(symbol for _, body in productions for symbol in body)])
        self.terminals = [symbol for symbol in symbols if symbol not in self._of]
        self._first = dict.fromkeys(self._of, 0) | {one: 1 << n for n, one in enumerate(self.terminals)}
        self._nullable: set[str] = set()
        self._find_firsts()
        self._leads = self._find_leads()
        self.kernels: list[_Items] = [{(entry, 0): 1} for entry in range(entries)]
        self.moves: dict[int, dict[str, int]] = {}
        self._complete: dict[int, _Items] = {}
        self._explore(exact)

    def first(self, symbol: str) -> list[str]:
        """The terminals that it may start with."""
        return self._among(self._first.get(symbol, 0))

    def reductions(self, state: int) -> dict[str, list[int]]:
        """For each terminal, the productions that may end before it."""
        found = defaultdict(list)
        for (number, _), bits in self._complete[state].items():
            for terminal in self._among(bits):
                found[terminal].append(number)
        return found

    def shifting(self, state: int) -> dict[str, list[Item]]:
        """For each terminal, the productions under way that go on with it, as their own or as the start of a part."""
        found, moves = defaultdict(list), self.moves[state]
        for number, dot in self.kernels[state]:
            if rest := self.productions[number][1][dot:]:
                for terminal in self._among(self._starts(rest)[0]) if rest[0] in self._of else rest[:1]:
                    target = self.kernels[moves[terminal]] if terminal in moves else {}
                    if rest[0] == terminal or any(read == 1 for _, read in target):
                        found[terminal].append((number, dot))
        return found

    def _among(self, bits: int) -> list[str]:
        return list(compress(self.terminals, map(int, f"{bits:b}"[::-1])))

    def _starts(self, symbols: Sequence[str]) -> tuple[int, bool]:
        """What these may start with, and whether they may be empty."""
        bits = 0
        for symbol in symbols:
            bits |= self._first[symbol]
            if symbol not in self._nullable:
                return bits, False
        return bits, True

    def _find_firsts(self) -> None:
        known = None
        while known != (known := (dict(self._first), len(self._nullable))):
            for head, body in self.productions:
                bits, empty = self._starts(body)
                self._first[head] |= bits
                self._nullable.update([head] if empty else [])

    def _find_leads(self) -> dict[str, dict[str, tuple[int, bool]]]:
        """For each head, the heads that it may start with: what may come next, and whether nothing may."""
        leads: dict[str, dict[str, tuple[int, bool]]] = {head: {} for head in self._of}
        for head, body in self.productions:
            if body and body[0] in self._of:
                (bits, empty), (more, also) = self._starts(body[1:]), leads[head].get(body[0], (0, False))
                leads[head][body[0]] = bits | more, empty or also
        return leads

    def _closure(self, kernel: _Items) -> _Items:
        todo = []
        for (number, dot), bits in kernel.items():
            body = self.productions[number][1]
            if dot < len(body) and body[dot] in self._of:
                first, empty = self._starts(body[dot + 1 :])
                todo.append((body[dot], first | (bits if empty else 0)))
        ahead: dict[str, int] = {}
        for head, bits in todo:
            if head not in ahead or bits & ~ahead[head]:
                ahead[head] = bits = bits | ahead.get(head, 0)
                todo += [
                    (x, first | (bits if empty else 0)) for x, (first, empty) in self._leads[head].items()
                ]
        hidden = {other for number, dot in kernel if dot == 1 for other in self._hides.get(number, ())}
        return kernel | {
            (n, 0): bits for head, bits in ahead.items() for n in self._of[head] if n not in hidden
        }

    def _explore(self, exact: bool) -> None:
        states: dict[object, int] = {}
        todo, visited = dict.fromkeys(range(self.entries)), 0
        while todo:
            del todo[state := next(iter(todo))]
            moved: dict[str, _Items] = defaultdict(dict)
            self.moves[state], self._complete[state] = {}, {}
            for (number, dot), bits in self._closure(self.kernels[state]).items():
                body = self.productions[number][1]
                if dot < len(body):
                    moved[body[dot]][number, dot + 1] = bits
                else:
                    self._complete[state][number, dot] = bits
                visited += 1 if dot < len(body) else bits.bit_count()
            if visited > MAX_ITEMS:
                raise TooLarge
            for symbol, kernel in moved.items():
                target = states.setdefault(frozenset(kernel.items() if exact else kernel), len(self.kernels))
                self.moves[state][symbol] = target
                if target == len(self.kernels):
                    self.kernels.append(kernel)
                    todo[target] = None
                known = self.kernels[target]
                for item, bits in kernel.items():
                    if bits & ~known[item]:
                        known[item] |= bits
                        todo[target] = None


def taking(
    table: Table, productions: Sequence[Production], states: Sequence[int], terminal: str
) -> int | None:
    """The state that takes `terminal` if it comes next, with these states on the stack; or None if none does."""
    kept, added = len(states), list[int]()
    while (step := table[top := added[-1] if added else states[kept - 1]].get(terminal)) is not None:
        if step >= ACCEPT:
            return top
        head, body = productions[~step]
        kept -= max(0, len(body) - len(added))
        del added[max(0, len(added) - len(body)) :]
        added.append(table[added[-1] if added else states[kept - 1]][head])
    return None
