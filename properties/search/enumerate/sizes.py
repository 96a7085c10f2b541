"""The smallest programs of a grammar, by size. Nothing is run, so it serves any judgment."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice, product, zip_longest
from typing import Any

from rhosigma.judgments.nodes import item_type
from rhosigma.judgments.terms import Term, is_term_type
from rhosigma.properties.search.grammar.categories import Grammar
from rhosigma.properties.search.grammar.edits import copied
from rhosigma.properties.search.grammar.shapes import Shape, Slot, shapes

_MOST_NODES = 7


@lru_cache(maxsize=32)
def by_size(grammar: Grammar, each: int) -> list[Term]:
    """Up to `each` programs of each size, which the forms share equally."""
    pools: dict[tuple[Any, int], list[Term]] = {}
    every = shapes(grammar.syntax)

    def of_size(shape: Shape, size: int) -> Iterator[Term]:
        places = [n for n, slot in enumerate(shape.slots) if is_term_type(slot.hint)]
        streams = []
        for split in (x for x in product(range(1, size), repeat=len(places)) if sum(x) == size - 1):
            sizes = dict(zip(places, split, strict=True))
            options = [
                pools.get((slot.hint, sizes[n]), []) if n in sizes else _atoms(grammar, shape, slot)
                for n, slot in enumerate(shape.slots)
            ]
            streams.append(product(*options))
        return (
            shape.build(values) for turn in zip_longest(*streams) for values in turn if values is not None
        )

    for size, category in product(range(1, _MOST_NODES + 1), grammar.categories):
        turns = zip_longest(*(of_size(x, size) for x in every if x.form in grammar.forms(category)))
        pools[category, size] = list(islice((term for turn in turns for term in turn if term), each))
    return [copied(term) for size in range(1, _MOST_NODES + 1) for term in pools[grammar.start, size]]


def _atoms(grammar: Grammar, shape: Shape, slot: Slot) -> list[Any]:
    if item_type(slot.hint):
        return [grammar.plain(slot.hint)]
    if slot.role == "literal":
        return grammar.literals(shape.form, slot.field)[:2]
    return [grammar.names[slot.row or 0]]
