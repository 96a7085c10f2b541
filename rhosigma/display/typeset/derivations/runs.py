"""A recorded run: making one within limits that suit a derivation, and walking it in the order of time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from rhosigma.display.steps import cause
from rhosigma.display.typeset.derivations.history import Remembering
from rhosigma.judgments.derivation import Step, derive
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.store import with_memory

DERIVE_STEPS = 200_000
_SECONDS = 5


@dataclass(frozen=True)
class DeriveLimits(Limits):
    """A derivation keeps every step, and a page may need four runs, so each gets less than a plain run does."""

    steps: int = DERIVE_STEPS

    @property
    def seconds(self) -> float:
        return _SECONDS * max(1, self.steps // DERIVE_STEPS) if self.steps else float("inf")


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    language: Language
    outcome: Outcome
    root: Step | None

    def unfinished(self) -> list[Step]:
        """The steps from the root to the one in which the run stopped; none if it gave a value."""
        path, step = [], self.root
        while step is not None and step.answer is None:
            path.append(step)
            step = cause(step)
        return path

    def iterations(self) -> list[Step]:
        """In a run of small steps, one for each configuration. Its first premise is the step that is taken there."""
        found, step = [], self.root
        while step is not None and step.rule.supplied:
            found.append(step)
            step = step.premises[-1] if step.premises else None
        return found


def record(language: Language, program: str, limits: Limits) -> Run:
    σ = language.store if limits.memory is None else with_memory(language.store, limits.memory)
    return Run(
        language, *derive(replace(language, store=Remembering(σ)), program, replace(limits, memory=None))
    )


def moments(root: Step | None) -> Iterator[tuple[Step, bool]]:
    """Each step as it begins (True) and as it concludes or an exit leaves it (False)."""
    todo = [(root, True)] if root else []
    while todo:
        step, begins = todo.pop()
        if begins:
            todo += [(step, False), *((premise, True) for premise in reversed(step.premises))]
        if begins or step.left() is not None:
            yield step, begins
