"""Choosing which steps of a large derivation to show, and making a tree of them."""

from collections import deque
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from rhosigma.display.steps import cause, is_caught
from rhosigma.display.typeset.derivations.names import Names
from rhosigma.display.typeset.derivations.runs import Run
from rhosigma.display.typeset.page.blocks import Tree
from rhosigma.display.typeset.page.notation import Notation
from rhosigma.judgments.derivation import Step

_PATH_ENDS = 6
_PREMISES = 12
_STOPS = {"error": "fails here", "limit": "stops here"}


@dataclass(eq=False, repr=False)
class Folder:
    """Draws the trees of one run. `show` is about how many steps to draw, and 0 draws all."""

    run: Run
    names: Names
    notation: Notation
    show: int
    drawn: dict[Step, Tree] = field(default_factory=dict)

    def trees(
        self, focus: Sequence[Step], closed: Collection[Step] = (), root: Step | None = None
    ) -> list[tuple[int, Tree]]:
        """The tree of the run, or of its step `root`, with the path `focus` open and the steps in `closed` folded.

        If that path is too long to draw, a second tree shows its end. Each comes with the depth of its root.
        """
        root = root or self.run.root
        assert root is not None
        steps = list(root.walk())
        sizes: dict[Step, int] = {}
        for step in reversed(steps):
            sizes[step] = 1 + sum(sizes[premise] for premise in step.premises)
        budget = self.show or len(steps)
        if not self.show or len(focus) <= max(self.show // 4, 2 * _PATH_ENDS):
            return [(0, self._tree(_chosen(steps[0], focus, closed, budget), sizes))]
        start, end = focus[:_PATH_ENDS], focus[-_PATH_ENDS:]
        top = _chosen(steps[0], start, {*closed, focus[_PATH_ENDS]}, budget // 4)
        bottom = _chosen(end[0], end, closed, budget // 4)
        return [(0, self._tree(top, sizes)), (len(focus) - _PATH_ENDS, self._tree(bottom, sizes))]

    def _tree(self, shown: dict[Step, list[Step]], sizes: dict[Step, int]) -> Tree:
        """Stores and environments are named in the order in which the run met them."""
        root = next(iter(shown))
        todo = [(root, True)]
        while todo:
            step, begins = todo.pop()
            premises = shown.get(step, [])
            if begins:
                self.names.inputs(step)
                todo += [(step, False), *((premise, True) for premise in reversed(premises))]
                continue
            self.drawn[step] = Tree(
                self.names.judgment(step, self.notation, step in self.unfinished),
                step.rule.name,
                [self.drawn[premise] for premise in premises],
                folded=sizes[step] - 1 - sum(sizes[premise] for premise in premises),
                stop=_STOPS[self.run.outcome.status] if self.unfinished.get(step) else "",
                note=self._note(step),
            )
        return self.drawn[root]

    @cached_property
    def unfinished(self) -> dict[Step, bool]:
        """The steps on the way to where the run stopped, and whether each is the last."""
        path = self.run.unfinished()
        return {step: step is path[-1] for step in path}

    def _note(self, step: Step) -> str:
        if any(is_caught(premise, step) for premise in step.premises):
            return "caught here"
        return "raised here" if step.exit and not cause(step) and not self.unfinished.get(step) else ""


def _chosen(
    root: Step, focus: Sequence[Step], closed: Collection[Step], budget: int
) -> dict[Step, list[Step]]:
    """The premises to draw of each open step: those along `focus`, then the nearest to the root."""
    shown: dict[Step, list[Step]] = {root: []}
    focused = set(focus)
    frontier = deque(focus or [root])
    while frontier:
        step = frontier.popleft()
        premises = step.premises
        if step in closed or (budget < min(len(premises), _PREMISES) and step not in focused):
            continue
        if len(premises) > max(budget, _PREMISES):
            premises = premises[:_PREMISES] + [
                premise for premise in premises[_PREMISES:] if premise in focused
            ]
        shown[step] = premises
        budget -= len(premises)
        frontier += [premise for premise in premises if premise not in focused]
    return shown
