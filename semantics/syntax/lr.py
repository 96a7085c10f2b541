"""LR(1) automata. Importing a parser generator would take as long as all the rest of `rhosigma run`."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

Production = tuple[str, tuple[str, ...]]
"""A head and its body. A symbol that is the head of no production is a terminal."""
Item = tuple[int, int]
"""A production, and how much of its body has been read."""
Table = list[dict[str, int]]
"""For each state and symbol, the next state; or `~n`, to reduce by production n."""
ACCEPT = ~0
_Items = dict[Item, int]  # each with the terminals that may follow it, as bits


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

    def shifting(self, state: int, terminal: str) -> list[Item]:
        """The productions under way that go on with `terminal`, as their own or as the start of a part."""
        if terminal not in self.moves[state]:
            return []
        starts = any(dot == 1 for _, dot in self.kernels[self.moves[state][terminal]])
        return [
            (number, dot)
            for number, dot in self.kernels[state]
            if (rest := self.productions[number][1][dot:])
            and (rest[0] == terminal or (starts and self._starts(rest)[0] & self._first[terminal]))
        ]

    def _among(self, bits: int) -> list[str]:
        return [terminal for index, terminal in enumerate(self.terminals) if bits >> index & 1]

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

    def _closure(self, kernel: _Items) -> _Items:
        hidden = {other for number, dot in kernel if dot == 1 for other in self._hides.get(number, ())}
        items, todo = dict(kernel), list(kernel)
        ahead: dict[str, int] = {}
        while todo:
            number, dot = item = todo.pop()
            body = self.productions[number][1]
            if dot < len(body) and (head := body[dot]) in self._of:
                bits, empty = self._starts(body[dot + 1 :])
                bits |= ahead.get(head, 0) | (items[item] if empty else 0)
                if bits != ahead.get(head):
                    ahead[head] = bits
                    started = [(other, 0) for other in self._of[head] if other not in hidden]
                    items.update(dict.fromkeys(started, bits))
                    todo += started
        return items

    def _explore(self, exact: bool) -> None:
        states: dict[object, int] = {}
        todo = dict.fromkeys(range(self.entries))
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
