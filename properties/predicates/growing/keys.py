"""A number for each term, context and output, which equal ones share."""

from collections.abc import Collection
from typing import Any, NamedTuple

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.nodes import Node, Seq, parts
from rhosigma.judgments.store import Store, cells, variables

_DEEPEST = 60


class Described(NamedTuple):
    """`head` is the outermost constructor, `inside` the keys of its parts, and `names` the variables that it has."""

    head: object
    inside: tuple[int, ...]
    size: int
    names: frozenset[str]


class Keys:
    """A string is taken for a variable if it is a key of a table, or one of `names`."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        self._by_identity: dict[
            int, tuple[int, Any]
        ] = {}  # it keeps each thing alive, so that its id is its own
        self._numbers: dict[object, int] = {}
        self._described = [Described(None, (), 1, frozenset())]

    def __getitem__(self, key: int) -> Described:
        return self._described[key]

    def of(self, thing: Any, depth: int = 0) -> int:
        if known := self._by_identity.get(id(thing)):
            return known[0]
        if depth > _DEEPEST:
            return 0
        self._by_identity[id(thing)] = 0, thing  # a closure may lead back to itself
        head, items, names = self._opened(thing)
        inside = tuple([self.of(item, depth + 1) for item in items])
        key = self._numbers.setdefault((head, inside), len(self._described))
        if key == len(self._described):
            each = [self._described[one] for one in inside]
            every = frozenset(names).union(*(one.names for one in each))
            self._described.append(
                Described(head, inside, (not isinstance(thing, Seq)) + sum(one.size for one in each), every)
            )
        self._by_identity[id(thing)] = key, thing
        return key

    def _opened(self, thing: Any) -> tuple[object, Collection[Any], Collection[str]]:
        if isinstance(thing, Node):
            return type(thing), parts(thing), ()
        if isinstance(thing, Env):
            rows = dict(bindings(thing))
            return tuple(rows), rows.values(), [name for name in rows if type(name) is str]
        if isinstance(thing, Store):
            return Store, [variables(thing), *(value for _, value in cells(thing))], ()
        if isinstance(thing, tuple | list):
            return tuple, thing, ()
        return (
            (type(thing), repr(thing)),
            (),
            [thing] if isinstance(thing, str) and thing in self._names else (),
        )
