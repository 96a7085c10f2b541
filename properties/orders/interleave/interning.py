"""One object for all the values that are equal, however deep."""

from bisect import bisect_right
from enum import Enum
from fractions import Fraction
from typing import Any

from rhosigma.judgments.environment import Env, Procedure, bindings
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.nodes import Node, parts
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, cells, extent, printed, variables
from rhosigma.judgments.values import Block, Loc

_ATOMS = frozenset({int, bool, str, type(None), Fraction})
NO_ROWS: frozenset[int] = frozenset()


class NeedsRealStores(BaseException):
    """The search must start again with locations numbered as in a run, and hand real stores to `rule`, if any."""

    def __init__(self, rule: Rule | None = None) -> None:
        self.rule = rule


class Interned:
    """A value, and the `rows` of the heap that it names."""

    __slots__ = ("rows", "value")

    def __init__(self, value: Any, rows: frozenset[int]) -> None:
        self.value = value
        self.rows = rows


class Rows:
    """The rows of the heap that have ever been named, each by the index at which it starts. They lie past `base`."""

    def __init__(self, base: int) -> None:
        self.base = self.end = base
        self._starts: list[int] = []
        self._named: dict[tuple[Any, int, int], Loc] = {}

    def start(self, index: int) -> int:
        return self._starts[bisect_right(self._starts, index) - 1]

    def of(self, item: Any) -> frozenset[int]:
        """The row that a location is in. A block that spans two relies on their being neighbours."""
        if isinstance(item, Block) and item.length > 1:
            last = item.start.plus(item.length - 1)
            if last.index >= self.end or self.of(item.start) != self.of(last):
                raise NeedsRealStores
        is_in_a_row = isinstance(item, Loc) and self.base <= item.index < self.end
        return frozenset([self.start(item.index)]) if is_in_a_row else NO_ROWS

    def named(self, thread: Any, length: int, number: int) -> Loc:
        if (key := (thread, length, number)) not in self._named:
            self._named[key] = Loc(self.end)
            self._starts.append(self.end)
            self.end += max(length, 1)
        return self._named[key]


class Interner:
    """There are no `names` of rows where locations are numbered as in a run."""

    def __init__(self, names: Rows | None) -> None:
        self._names = names
        self._by_key: dict[Any, Interned] = {}
        self._by_id: dict[int, Interned] = {}
        self._alive: list[Any] = []

    def __call__(self, value: Any) -> Interned:
        if type(value) in _ATOMS:
            key = type(value), value
            return self._by_key.get(key) or self._by_key.setdefault(key, Interned(value, NO_ROWS))
        return self._by_id.get(id(value)) or self._new(value)

    def _new(self, value: Any) -> Interned:
        by_id = self._by_id
        todo: list[tuple[Any, Any]] = [(value, None)]
        while todo:
            item, opened = todo.pop()
            if opened is None:
                if id(item) not in by_id:
                    opened = self._opened(item)
                    todo.append((item, opened))
                    todo += [(x, None) for x in opened[1] if type(x) not in _ATOMS and id(x) not in by_id]
                continue
            inside = list(map(self, opened[1]))
            key = opened[0], *inside
            if key not in self._by_key:
                rows = self._names.of(item) if self._names else NO_ROWS
                named = [part.rows for part in inside if part.rows]
                whole = named[0] if len(named) == 1 and not rows else rows.union(*named) if named else rows
                self._by_key[key] = Interned(item, whole)
            by_id[id(item)] = self._by_key[key]
            self._alive.append(item)
        return by_id[id(value)]

    def _opened(self, item: Any) -> tuple[Any, Any]:
        """What tells it apart other than its parts, and those."""
        kind = type(item)
        if isinstance(item, Node):
            return (kind, "node", vars(item).get("span")), parts(item)
        if isinstance(item, tuple):
            return (kind, "tuple"), item
        if isinstance(item, Env):  # only `bind_recursive` makes a cycle, and only of this shape
            bound = bindings(item)
            tied = {name: (x.param, x.body) for name, x in bound if type(x) is Procedure and x.env is item}
            return (kind, *(name for name, _ in bound), (*tied,)), [tied.get(name, x) for name, x in bound]
        if isinstance(item, Store):
            return (kind, extent(item).stop), [printed(item), variables(item), *(x for _, x in cells(item))]
        if isinstance(item, float | complex | str | bytes | int):
            return (kind, repr(item)), ()
        if self._names and not isinstance(item, type | Enum | Judgment):
            raise NeedsRealStores  # there is no telling which locations it holds
        return (object, id(item)), ()
