"""The persistent vector that holds a store's cells.

It is not pyrsistent's, whose C version shows the garbage collector every item of every version: a deep
recursion keeps a version for each call, and so took quadratic time.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

_BITS = 5
_WIDTH = 1 << _BITS
_MASK = _WIDTH - 1


class Vector:
    """The first `_split` items are in a tree of lists, `_WIDTH` wide, and the last few are in `_tail`.

    `_shift` is `_BITS` for each level above the leaves. No list changes once a vector has it.
    """

    __slots__ = ("_root", "_shift", "_split", "_tail")

    _root: list[Any]
    _shift: int
    _split: int
    _tail: list[Any]

    def __len__(self) -> int:
        return self._split + len(self._tail)

    def __iter__(self) -> Iterator[Any]:
        for start in range(0, len(self), _WIDTH):
            yield from self._leaf(start)

    def __getitem__(self, index: Any) -> Any:
        """The item at an index that is in range, or for `[:n]` the vector of the first n."""
        if type(index) is slice:
            split = min(index.stop & ~_MASK, self._split)
            return _vector(self._root, self._shift, split, self._leaf(split)[: index.stop - split])
        if index >= self._split:
            return self._tail[index - self._split]
        return self._leaf(index)[index & _MASK]

    def set(self, index: int, item: Any) -> "Vector":
        if index >= self._split:
            tail = self._tail.copy()
            tail[index - self._split] = item
            return _vector(self._root, self._shift, self._split, tail)
        root = node = self._root.copy()
        shift = self._shift
        while shift:
            slot = index >> shift & _MASK
            node[slot] = node = node[slot].copy()
            shift -= _BITS
        node[index & _MASK] = item
        return _vector(root, self._shift, self._split, self._tail)

    def append(self, item: Any) -> "Vector":
        if len(self._tail) < _WIDTH:
            return _vector(self._root, self._shift, self._split, self._tail + [item])  # noqa: RUF005 (smaller)
        return self._with_new_tail([item])

    def extend(self, items: Iterable[Any]) -> "Vector":
        rest = iter(items)
        tail = self._tail + list(islice(rest, _WIDTH - len(self._tail)))
        longer = _vector(self._root, self._shift, self._split, tail)
        while tail := list(islice(rest, _WIDTH)):
            longer = longer._with_new_tail(tail)
        return longer

    def _leaf(self, index: int) -> list[Any]:
        if index >= self._split:
            return self._tail
        node, shift = self._root, self._shift
        while shift:
            node = node[index >> shift & _MASK]
            shift -= _BITS
        return node

    def _with_new_tail(self, tail: list[Any]) -> "Vector":
        """Move the full tail into the tree, and drop whatever a slice left there after it."""
        old, top = self._root, self._shift
        if self._split >> top >= _WIDTH:
            old, top = [old], top + _BITS
        root: list[Any] = []
        node = root
        for shift in range(top, 0, -_BITS):
            slot = self._split >> shift & _MASK
            node += old[:slot]
            node.append([] if shift > _BITS else self._tail)
            node, old = node[slot], old[slot] if slot < len(old) else []
        return _vector(root, top, self._split + _WIDTH, tail)


def _vector(root: list[Any], shift: int, split: int, tail: list[Any]) -> Vector:
    """A function, because a call of `__init__` costs twice as much, at every write to a store."""
    vector = Vector()
    vector._root = root
    vector._shift = shift
    vector._split = split
    vector._tail = tail
    return vector


def vector_of(items: list[Any]) -> Vector:
    """What `extend` would make of them, a level at a time."""
    split = max(len(items) - 1, 0) & ~_MASK
    level, shift = [items[start : start + _WIDTH] for start in range(0, split, _WIDTH)], _BITS
    while len(level) > _WIDTH:
        level, shift = (
            [level[start : start + _WIDTH] for start in range(0, len(level), _WIDTH)],
            shift + _BITS,
        )
    return _vector(level, shift, split, items[split:])


EMPTY_VECTOR = _vector([], _BITS, 0, [])
