"""Putting programs in the order that tells most soonest, since an outside interpreter may be slow."""

import heapq
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain, zip_longest
from typing import NamedTuple, TypeVar

from rhosigma.judgments.terms import Term

T = TypeVar("T")


class Probe(NamedTuple):
    """A program, and the situations that it covers."""

    term: Term
    features: set[Hashable]


def most_telling_first(probes: Sequence[Probe]) -> list[Term]:
    """Each next probe adds the most new features. When none adds any, covering starts afresh with the rest."""
    ranked: list[Term] = []
    left = list(range(len(probes)))
    while left:
        covered: set[Hashable] = set()
        heap = [(-len(probes[index].features), index) for index in left]
        heapq.heapify(heap)
        left = []
        while heap:
            promised, index = heapq.heappop(heap)
            gain = len(probes[index].features - covered)
            if gain == -promised:
                covered |= probes[index].features
                ranked.append(probes[index].term)
            elif gain:
                heapq.heappush(heap, (-gain, index))
            else:
                left.append(index)
    return ranked


def in_turn(streams: Iterable[Iterable[T]]) -> Iterator[T]:
    """The first of each stream, then the second of each, and so on."""
    return (term for term in chain.from_iterable(zip_longest(*streams)) if term is not None)
