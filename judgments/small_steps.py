"""Iterating a small-step judgment. That is one more judgment, with one rule, so every tool can run it."""

from typing import Any

from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.nodes import Node
from rhosigma.judgments.rules import Rule


class Iterating(Node):
    """A term that is to take steps until it is final."""

    term: Any


def iteration(step: Judgment) -> Rule:
    """The rule of the judgment that takes any number of steps."""
    if "iteration" in vars(step):
        return vars(step)["iteration"]  # type: ignore[no-any-return]
    steps = Judgment(f"{step.name}*", step.takes, step.gives, initial=step.initial)
    final: Any = step.final
    by_class = isinstance(final, type | tuple)
    several, fixed = len(step.gives) > 1, len(step.takes) - len(step.gives)

    def iterate(run: Iterating, *rest: Any) -> Any:
        """A term takes steps until it is final."""
        if isinstance(run.term, final) if by_class else final(run.term):
            return (run.term, *rest[fixed:]) if several else run.term
        stepped = yield step(run.term, *rest)
        term, *changed = stepped if several else (stepped,)
        return steps(Iterating(term), *rest[:fixed], *changed)

    return vars(step).setdefault("iteration", Rule(steps.name, iterate, steps, Iterating, supplied=True))  # type: ignore[no-any-return]
