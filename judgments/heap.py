"""What values refer to: the locations inside them, and all that those reach."""

from collections.abc import Iterable, Iterator
from typing import Any

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.nodes import Node, parts
from rhosigma.judgments.store import Store, extent
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Block, Loc

_HOLDERS = (Node, Env, tuple)


def locations(roots: Iterable[Any], seen: dict[int, Any] | None = None) -> Iterator[int]:
    """The indices of the locations in `roots`, through closures and environments but not through σ."""
    seen = {} if seen is None else seen
    todo = list(roots)[::-1]
    while todo:
        item = todo.pop()
        if isinstance(item, Loc):
            yield item.index
        elif isinstance(item, _HOLDERS) and not isinstance(item, Term) and id(item) not in seen:
            seen[id(item)] = item
            if isinstance(item, Block):
                yield from range(item.start.index, item.start.index + item.length)
                todo += [part for part in reversed(parts(item)) if part is not item.start]
            elif isinstance(item, Env):
                todo += [denoted for _, denoted in reversed(bindings(item))]
            else:
                todo += reversed(item if isinstance(item, tuple) else parts(item))


def reachable(roots: Iterable[Any], σ: Store) -> list[int]:
    """The indices that `roots` reach through σ, in a fixed order of discovery. Dangling ones are included."""
    seen: dict[int, Any] = {}
    order = list(dict.fromkeys(locations(roots, seen)))
    found, held = set(order), extent(σ)
    for index in order:
        if index in held:
            for further in locations([σ.read(Loc(index))], seen):
                if further not in found:
                    found.add(further)
                    order.append(further)
    return order
