"""The paths of a trace as one formula for its outcome."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from rhosigma.judgments.tracing.paths import (
    Assumed,
    Concluded,
    Crashed,
    Cut,
    Did,
    Exited,
    Expr,
    Failed,
    Path,
    Trace,
    const,
    left_by,
)
from rhosigma.judgments.tracing.recorder import LOOP_BOUND
from rhosigma.properties.proof.encode.operations import Encoder, Memory, status_of
from rhosigma.properties.proof.encode.universe import INT, VALUE
from rhosigma.properties.proof.observed import Observed
from rhosigma.properties.proof.solver import Proof, satisfiable
from rhosigma.properties.proof.terms import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    any_of,
    choice,
    constant,
    implies,
    negation,
)

BOUNDED = f"its Python loops and recursion are followed for up to {LOOP_BOUND} rounds"


@dataclass(frozen=True)
class Ending:
    """How a trace ends: with `value` and `store` if `status` is 0, unless it is `cut` short.

    A crash has a status of its own, so it equals no value and no error. Of an exit, as much is known as is `observed`.
    """

    status: Formula
    value: Formula
    store: Memory
    cut: Formula
    observed: Observed = Observed.KIND

    def concludes(self) -> Formula:
        return self.status == 0

    def differs(self, other: "Ending", stores_differ: Formula | None = None) -> Formula:
        """`stores_differ` replaces the comparison of whole stores. Output always counts."""
        printed = self.store.output != other.store.output
        stores = (
            negation(self.store.equals(other.store))
            if stores_differ is None
            else any_of([stores_differ, printed])
        )
        unlike = any_of([self.value != other.value, stores])
        on_exit = [False, printed, choice(self.status < 0, unlike, stores)][self.observed]
        return any_of([self.status != other.status, choice(self.concludes(), unlike, on_exit)])


def answer_to(encoder: Encoder, ask: Expr) -> Ending:
    value, store = encoder.value(Expr("result", ask)), encoder.store(left_by(ask))
    return Ending(encoder.status(ask), value, store, FALSE)


def passes(encoder: Encoder, event: Did | Assumed) -> Formula:
    """Does a run that has come to this event go on along the path?"""
    if isinstance(event, Did):
        return TRUE if event.caught else encoder.status(event.expr) == 0
    condition = encoder.condition(event.condition)
    return condition if event.truth else negation(condition)


def progress(encoder: Encoder, path: Path) -> list[Formula]:
    """The condition under which a run gets to each of the path's steps, and last to its end."""
    reached = [TRUE]
    for event in path.steps():
        if event not in encoder.passing:
            encoder.passing[event] = passes(encoder, event)
        reached.append(all_of([reached[-1], encoder.passing[event]]))
    return reached


def stations(encoder: Encoder, path: Path) -> Iterator[tuple[Formula, Did | None]]:
    """Each step of the path that is no branch, and None for its end, with the condition for getting there."""
    for reached, event in zip(progress(encoder, path), [*path.steps(), None], strict=True):
        if not isinstance(event, Assumed):
            yield reached, event


def ending(encoder: Encoder, trace: Trace, observed: Observed = Observed.KIND) -> Ending:
    """New constants for the trace's outcome, defined by facts that are added to the encoder."""
    name = f"outcome{next(encoder.serial)}"
    status, value, store = (
        constant(f"{name}-status", INT),
        constant(f"{name}-value", VALUE),
        Memory.called(name),
    )
    cuts: list[Formula] = []

    def ends(when: Formula, how: Any, x: Expr, σ: Expr, *, in_full: bool = bool(observed)) -> None:
        rest = [value == encoder.value(x), store.equals(encoder.store(σ))] if in_full else []
        encoder.facts.append(implies(when, all_of([status == how, *rest])))

    for path in trace.paths:
        end, (*reached, last), (*carried, σ) = (
            path.end,
            progress(encoder, path),
            path.carried(trace.inputs[-1]),
        )
        for when, step, then in zip(reached, path.steps(), carried, strict=True):
            if isinstance(step, Did) and not step.caught:
                stopped = encoder.status(step.expr)
                x = Expr("result", step.expr) if step.expr.op == "ask" else const(None)
                ends(all_of([when, stopped != 0]), stopped, x, then)
        if isinstance(end, Concluded):
            ends(last, 0, end.value, end.store, in_full=True)
        elif isinstance(end, Exited):
            how = encoder.status(end.kind) if isinstance(end.kind, Expr) else status_of(end.kind)
            ends(last, how, end.value, end.store)
        elif isinstance(end, Failed | Crashed):
            ends(last, status_of(end.kind if isinstance(end, Failed) else Crashed), const(None), σ)
        else:
            cuts.append(last)
    return Ending(status, value, store, any_of(cuts), observed)


def settle(proof: Proof, *traces: Trace, given: Callable[[Encoder], list[Formula]] = lambda _: []) -> Proof:
    """Weaken a proof about the paths that ended, if a run could take one that was cut."""
    cut = [path for traced in traces for path in traced.paths if isinstance(path.end, Cut)]
    if cut and proof.holds:
        encoder = Encoder()
        reached = any_of([progress(encoder, path)[-1] for path in cut])
        if satisfiable([reached, *given(encoder), *encoder.facts]) != "unsat":
            return Proof("bounded", BOUNDED, proof.hypotheses)
    return proof
