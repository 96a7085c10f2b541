"""The paths of a trace as one formula for its outcome."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

import z3

from rhosigma.judgments.tracing.paths import Assumed, Concluded, Crashed, Cut, Did, Expr, Failed, Path, Trace
from rhosigma.judgments.tracing.recorder import LOOP_BOUND
from rhosigma.properties.proof.encode.operations import CELLS, Encoder, Memory
from rhosigma.properties.proof.encode.universe import VALUE, code
from rhosigma.properties.proof.solver import Formula, Proof, all_of, any_of, implies, satisfiable

BOUNDED = f"its Python loops and recursion are followed for up to {LOOP_BOUND} rounds"
_serial = count()


@dataclass(frozen=True)
class Ending:
    """How a trace ends: with `value` and `store` if `status` is 0, unless it is `cut` short.

    A crash has a status of its own, so it equals no value and no error.
    """

    status: Formula
    value: Formula
    store: Memory
    cut: Formula

    def concludes(self) -> Formula:
        return self.status == 0

    def differs(self, other: "Ending") -> Formula:
        unlike = z3.Or(self.value != other.value, z3.Not(self.store.equals(other.store)))
        return z3.Or(self.status != other.status, z3.And(self.concludes(), unlike))


def answer_to(encoder: Encoder, ask: Expr) -> Ending:
    value, store = encoder.value(Expr("result", ask)), encoder.store(Expr("after", ask))
    return Ending(encoder.status(ask), value, store, z3.BoolVal(False))


def passes(encoder: Encoder, event: Did | Assumed) -> Formula:
    """Does a run that has come to this event go on along the path?"""
    if isinstance(event, Did):
        return encoder.status(event.expr) == 0
    condition = encoder.condition(event.condition)
    return condition if event.truth else z3.Not(condition)


def progress(encoder: Encoder, path: Path) -> list[Formula]:
    """The condition under which a run gets to each of the path's steps, and last to its end."""
    reached = [z3.BoolVal(True)]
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


def ending(encoder: Encoder, trace: Trace) -> Ending:
    """New constants for the trace's outcome, defined by facts that are added to the encoder."""
    name = f"outcome{next(_serial)}"
    status, value = z3.Int(f"{name}-status"), z3.Const(f"{name}-value", VALUE)
    store = Memory(z3.Const(f"{name}-cells", CELLS), z3.Int(f"{name}-next"))
    cuts: list[Formula] = []
    for path in trace.paths:
        end = path.end
        for reached, step in stations(encoder, path):
            if step:
                stopped = encoder.status(step.expr)
                encoder.facts.append(implies(all_of([reached, stopped != 0]), status == stopped))
            elif isinstance(end, Concluded):
                answer = [
                    status == 0,
                    value == encoder.value(end.value),
                    store.equals(encoder.store(end.store)),
                ]
                encoder.facts.append(implies(reached, all_of(answer)))
            elif isinstance(end, Failed | Crashed):
                encoder.facts.append(
                    implies(reached, status == code(end.kind if isinstance(end, Failed) else Crashed))
                )
            else:
                cuts.append(reached)
    return Ending(status, value, store, any_of(cuts))


def settle(proof: Proof, *traces: Trace, given: Callable[[Encoder], list[Formula]] = lambda _: []) -> Proof:
    """Weaken a proof about the paths that ended, if a run could take one that was cut."""
    cut = [path for traced in traces for path in traced.paths if isinstance(path.end, Cut)]
    if cut and proof.holds:
        encoder = Encoder()
        reached = any_of([progress(encoder, path)[-1] for path in cut])
        if satisfiable([reached, *given(encoder), *encoder.facts]) != "unsat":
            return Proof("bounded", BOUNDED, proof.hypotheses)
    return proof
