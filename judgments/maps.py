"""Persistent maps. A small one is a dict that is copied and never changed, which Python does fastest."""

from collections.abc import ItemsView, Iterator, Mapping
from typing import Any, TypeVar

K = TypeVar("K")
V = TypeVar("V")

MOST_COPIED = 42
"""The most entries that fit a dict of 64 slots."""

_BITS = 5
_MASK = (1 << _BITS) - 1
_NO_BRANCHES: list[Any] = [{}] * (1 << _BITS)
_ABSENT: Any = object()


class _Trie(Mapping[K, V]):
    """A dict that grew too large to copy, under what was put since: a map for each value of five bits of a hash.

    The dict is never split, so a recursion that passes the threshold at each call pays nothing for that.
    """

    __slots__ = ("base", "branches", "shift")

    def __init__(self, base: Mapping[K, V], branches: list[Any], shift: int) -> None:
        self.base = base
        self.branches = branches
        self.shift = shift

    def get(self, key: K, default: Any = None) -> Any:
        return self.branches[hash(key) >> self.shift & _MASK].get(key, self.base.get(key, default))

    def __getitem__(self, key: K) -> V:
        found: V = self.branches[hash(key) >> self.shift & _MASK].get(key, _ABSENT)
        return self.base[key] if found is _ABSENT else found

    def __contains__(self, key: Any) -> bool:
        return key in self.base or key in self.branches[hash(key) >> self.shift & _MASK]

    def items(self) -> ItemsView[K, V]:
        entries = dict(self.base)
        for branch in self.branches:
            entries.update(branch.items())
        return entries.items()

    def __iter__(self) -> Iterator[K]:
        return (key for key, _ in self.items())

    def __len__(self) -> int:
        return len(self.items())

    def __bool__(self) -> bool:
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        """As a dict, since a string has another hash in another process."""
        return dict, (), None, None, iter(self.items())


def put(entries: Mapping[K, V], key: K, value: V, shift: int = 0) -> Mapping[K, V]:
    """`entries` with one more, or with one changed."""
    if type(entries) is _Trie:
        base, branches = entries.base, entries.branches.copy()
    elif len(entries) < MOST_COPIED:
        return {**entries, key: value}
    else:
        base, branches = entries, _NO_BRANCHES.copy()
    slot = hash(key) >> shift & _MASK
    branches[slot] = put(branches[slot], key, value, shift + _BITS)
    return _Trie(base, branches, shift)


def without(entries: Mapping[K, V], key: K) -> Mapping[K, V]:
    """`entries` with one less. Unlike `put`, it copies them all."""
    rest = entries.copy() if type(entries) is dict else dict(entries.items())
    del rest[key]
    return rest
