"""Questions that every view asks of a rule application, whatever the shape of its judgment."""

from typing import Any

from rhosigma.judgments.derivation import Step
from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import Abrupt, Exit
from rhosigma.judgments.judgment import Judgment, unpacked
from rhosigma.judgments.small_steps import Iterating


def term_of(subject: Any) -> Any:
    """A subject as its user knows it."""
    return subject.term if isinstance(subject, Iterating) else subject


def scope_in(judgment: Judgment, context: Any) -> tuple[str, Env] | None:
    """The first of a judgment's inputs that is an `Env`, and its name."""
    given = zip(judgment.given, unpacked(context, len(judgment.given)), strict=True)
    return next(((name, held) for name, held in given if isinstance(held, Env)), None)


def cause(step: Step) -> Step | None:
    """The premise in which a step with no answer got its exit, or met a limit. None if that was its own doing."""
    if step.exit is None:
        last = step.premises[-1:] if step.answer is None else []
        return next((premise for premise in last if premise.left() is None), None)
    return next((x for x in reversed(step.premises) if x.exit and _is_same(x.exit, step.exit)), None)


def is_caught(premise: Step, step: Step) -> bool:
    """Does `step` go on after an exit has left this premise of it?"""
    return premise.exit is not None and not (premise is step.premises[-1] and premise is cause(step))


def _is_same(a: Exit, b: Exit) -> bool:
    """An exit is copied on its way, to be given a store, so it is known by what it holds."""
    held = "value" if isinstance(a, Abrupt) else "details"
    return type(a) is type(b) and getattr(a, held, None) is getattr(b, held, None)
