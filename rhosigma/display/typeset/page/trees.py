"""Cutting a derivation into numbered parts, so that each fits the page."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from rhosigma.display.typeset.page.blocks import Transition, Tree
from rhosigma.display.typeset.page.notation import Math, Meta


def part_name(number: int) -> Math:
    return Meta("D", str(number))


def folded_words(tree: Tree | Transition) -> str:
    return f"{tree.folded:,} step{'s' * (tree.folded != 1)} folded"


def in_parts(root: Tree, numbers: Iterator[int], fits: Callable[[Tree], bool]) -> Iterable[tuple[int, Tree]]:
    """Parts with their numbers, the first's being 0. Each grows from its conclusion for as long as it `fits`."""
    waiting = deque([(0, root)])
    while waiting:
        number, whole = waiting.popleft()
        part = _stub(whole)
        frontier, cut = deque([(part, whole)]), {}
        while frontier:
            copy, original = frontier.popleft()
            copy.premises, copy.reference = [_stub(premise) for premise in original.premises], 0
            if copy is part or fits(part):
                frontier += [
                    pair for pair in zip(copy.premises, original.premises, strict=True) if pair[1].premises
                ]
            else:
                copy.premises, cut[copy] = [], original
                copy.reference = -1
        for _, copy in outline(part):
            if copy in cut:
                copy.reference = next(numbers)
                waiting.append((copy.reference, cut[copy]))
        yield number, part


def _stub(tree: Tree) -> Tree:
    return replace(tree, premises=[], reference=-bool(tree.premises))


def outline(root: Tree) -> Iterator[tuple[tuple[bool, ...], Tree]]:
    """Each node, conclusions first, with whether it and each node on the way to it is a last premise."""
    todo: list[tuple[tuple[bool, ...], Tree]] = [((), root)]
    while todo:
        path, tree = todo.pop()
        yield path, tree
        last = len(tree.premises) - 1
        todo += [((*path, index == last), premise) for index, premise in enumerate(tree.premises)][::-1]


def no_deeper_than(root: Tree, numbers: Iterator[int], depth: int) -> Iterator[tuple[int, Tree]]:
    """The parts of `root`, where only depth is scarce."""
    waiting = deque([(0, root)])

    def pruned(tree: Tree, room: int) -> Tree:
        if room or not tree.premises:
            return replace(tree, premises=[pruned(premise, room - 1) for premise in tree.premises])
        waiting.append((next(numbers), tree))
        return replace(tree, premises=[], reference=waiting[-1][0])

    while waiting:
        number, tree = waiting.popleft()
        yield number, pruned(tree, depth)
