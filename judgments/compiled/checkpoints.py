"""States of the plain evaluator, as fused code stands for them.

Each line that may fail has a checkpoint: the last time that a premise was asked or answered. The code changes the
store only just before the next one, so nothing has to be undone.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from rhosigma.judgments.compiled.mutable import MutableStore
from rhosigma.judgments.compiled.partial import NOTHING, Partial, Realiser
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.language import Language
from rhosigma.judgments.store import Store


class Doubt(Exception):
    """A test in fused code has failed."""


class Question(NamedTuple):
    """A premise. Here and below, σ means nothing if the store is mutable."""

    judgment: Judgment
    subject: Partial
    context: Partial
    σ: Any


class Reply(NamedTuple):
    """How a premise ended: with its `exit`, if that turns out not to be None."""

    value: Partial
    σ: Any
    exit: Partial = NOTHING


class Frame(NamedTuple):
    """A rule that waits: what it was asked, where, and all that its premises and the store have told it."""

    question: Question
    span: Partial
    replies: tuple[Reply, ...]
    tape: tuple[Partial, ...]


class Checkpoint(NamedTuple):
    """`steps` are the rule applications by then that the code has not yet added to the meter."""

    frames: tuple[Frame, ...]
    next: Question | Reply
    span: Partial
    steps: int


class Rebuilding:
    """The plain evaluator's own state for a checkpoint, given the last `store` that fused code handed on."""

    def __init__(self, language: Language, real: Realiser, store: Store) -> None:
        self._functions, self._real, self._store = language.functions, real, store

    def waiting(self, checkpoint: Checkpoint) -> Iterator[tuple[Any, Any, Any]]:
        """Each rule is run again as far as it had come, which is sound because it is pure."""
        for frame in checkpoint.frames:
            if isinstance(self._store, MutableStore):
                self._store.tape[:] = map(self._real, reversed(frame.tape))
            judgment, subject, context, σ = self.outcome(frame.question)
            key = judgment, type(subject)
            rule = self._functions[key](subject, context, σ)
            next(rule)
            for reply in map(self.outcome, frame.replies):
                rule.send(reply) if type(reply) is tuple else rule.throw(reply)
            assert not getattr(self._store, "tape", None)
            yield rule, key, self._real(frame.span)

    def outcome(self, event: Question | Reply) -> Any:
        """A premise, an answer or an exit."""
        real = self._real
        σ = self._store if isinstance(self._store, MutableStore) else real(event.σ)
        if isinstance(event, Question):
            return event.judgment, real(event.subject), real(event.context), σ
        exit = real(event.exit)
        return (real(event.value), σ) if exit is None else exit.at(σ)
