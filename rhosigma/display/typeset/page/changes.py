"""Marking where two versions of a rule, or of a judgment, differ."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from typing import TypeVar

from rhosigma.display.typeset.page.blocks import Figure, Inference
from rhosigma.display.typeset.page.notation import Macro, Marked, Math, Row, leaves

T = TypeVar("T")


def marked(a: Math, b: Math) -> tuple[Math, Math]:
    """Both, with the smallest parts marked in which they differ."""
    if a == b:
        return a, b
    if isinstance(a, Macro) and isinstance(b, Macro) and a.name == b.name:
        left, right = zip(*map(marked, a.arguments, b.arguments), strict=True)
        return Macro(a.name, left), Macro(b.name, right)
    if isinstance(a, Row) and isinstance(b, Row) and len(a.items) == len(b.items):
        left, right = zip(*map(marked, a.items, b.items), strict=True)
        return Row(left), Row(right)
    return Marked(a), Marked(b)


def marked_figures(a: Figure, b: Figure) -> tuple[Figure, Figure]:
    left, right = _aligned(a.inferences, b.inferences, _lines, _marked_inferences, _all_marked)
    return replace(a, inferences=left), replace(b, inferences=right)


def _marked_inferences(a: Inference, b: Inference) -> tuple[Inference, Inference]:
    above = _aligned(a.above, b.above, lambda line: [line], marked, Marked)
    below = marked(a.conclusion, b.conclusion)
    return Inference(a.name, above[0], below[0]), Inference(b.name, above[1], below[1])


def _all_marked(inference: Inference) -> Inference:
    return Inference(inference.name, tuple(map(Marked, inference.above)), Marked(inference.conclusion))


def _lines(inference: Inference) -> list[Math]:
    return [*inference.above, inference.conclusion]


def _aligned(
    left: Sequence[T],
    right: Sequence[T],
    lines: Callable[[T], list[Math]],
    both: Callable[[T, T], tuple[T, T]],
    alone: Callable[[T], T],
) -> tuple[tuple[T, ...], tuple[T, ...]]:
    """Pair the items, in order, so that the pairs are as alike as can be; then mark pairs and leftovers."""
    a, b = (
        [[leaf for line in lines(item) for leaf in leaves(line)] for item in side] for side in (left, right)
    )
    best: dict[tuple[int, int], tuple[float, tuple[tuple[int, int], ...]]] = {}
    for i in range(len(a)):
        for j in range(len(b)):
            likeness = SequenceMatcher(None, a[i], b[j], autojunk=False).ratio()
            score, pairs = best.get((i - 1, j - 1), (0.0, ()))
            options = [(score + likeness - 0.4, (*pairs, (i, j))), (0.0, ())]
            options += [best[key] for key in ((i - 1, j), (i, j - 1)) if key in best]
            best[i, j] = max(options, key=lambda option: option[0])
    ours, theirs = list(map(alone, left)), list(map(alone, right))
    for i, j in best.get((len(a) - 1, len(b) - 1), (0.0, ()))[1]:
        ours[i], theirs[j] = both(left[i], right[j])
    return tuple(ours), tuple(theirs)
