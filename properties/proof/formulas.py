"""The paths of a trace as one formula for its outcome."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

import z3

from rhosigma.judgments.kinds import integer
from rhosigma.judgments.nodes import Cons
from rhosigma.judgments.rules import values_of
from rhosigma.judgments.tracing.paths import Assumed, Concluded, Crashed, Cut, Did, Expr, Failed, Path, Trace
from rhosigma.judgments.tracing.recorder import LOOP_BOUND
from rhosigma.properties.proof.encoding import CELLS, Encoder, Memory
from rhosigma.properties.proof.solver import Formula, Proof, satisfiable
from rhosigma.properties.proof.universe import VALUE, code

CRASHES = "the rule's own code can raise"
_serial = count()


@dataclass(frozen=True)
class Ending:
    """How a trace ends: with `value` and `store` if `status` is 0, unless it is `cut` short."""

    status: Formula
    value: Formula
    store: Memory
    cut: Formula

    def concludes(self) -> Formula:
        return self.status == 0

    def differs(self, other: "Ending") -> Formula:
        unlike = z3.Or(self.value != other.value, z3.Not(self.store.equals(other.store)))
        return z3.Or(self.status != other.status, z3.And(self.concludes(), unlike))


def passes(encoder: Encoder, event: Did | Assumed) -> Formula:
    """Does a run that has come to this event go on along the path?"""
    if isinstance(event, Did):
        return encoder.status(event.expr) == 0
    condition = encoder.condition(event.condition)
    return condition if event.truth else z3.Not(condition)


def stations(encoder: Encoder, path: Path) -> Iterator[tuple[Formula, Did | None]]:
    """Each step of the path, and None for its end, with the condition under which a run gets there."""
    reached = z3.BoolVal(True)
    for event in path.events:
        if isinstance(event, Did):
            yield reached, event
        reached = z3.And(reached, passes(encoder, event))
    yield reached, None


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
                encoder.facts.append(z3.Implies(z3.And(reached, stopped != 0), status == stopped))
            elif isinstance(end, Concluded):
                answer = z3.And(value == encoder.value(end.value), store.equals(encoder.store(end.store)))
                encoder.facts.append(z3.Implies(reached, z3.And(status == 0, answer)))
            elif isinstance(end, Failed):
                encoder.facts.append(z3.Implies(reached, status == code(end.kind)))
            else:
                cuts.append(reached)
    return Ending(status, value, store, z3.Or(cuts))


def _unfinished(path: Path) -> Iterator[Path]:
    """The ways in which a run along `path` could be cut or crash."""
    for position, event in enumerate(path.events):
        if isinstance(event, Did) and event.expr.op in ("/", "//", "%"):
            divisor = event.expr.args[1]
            tests = Expr("holds", integer, divisor), Expr("==", divisor, Expr("const", int, 0))
            zero = (Assumed(test, True, None) for test in tests)
            yield Path((*path.events[:position], *zero), Crashed("ZeroDivisionError", event.place))
    if isinstance(path.end, Cut):
        yield path
    elif isinstance(path.end, Crashed):
        yield Path((*path.events, *_as_many_values(path)), path.end)


def _as_many_values(path: Path) -> Iterator[Assumed]:
    """Operands that are written out give as many values, so it is no bug to unpack those."""
    for step in path.did("ask"):
        if step.expr.args[0] is values_of:
            terms, values = step.expr.args[1], Expr("result", step.expr)
            while terms.op == "new" and terms.args[0] is Cons:
                yield Assumed(Expr("truth", values), True, None)
                terms, values = terms.args[2], Expr("field", values, "rest")
            if terms.op == "new":
                yield Assumed(Expr("truth", values), False, None)


def settle(proof: Proof, *traces: Trace, given: Callable[[Encoder], list[Formula]] = lambda _: []) -> Proof:
    """Weaken a proof about the paths that ended by those that a run could take and that did not."""
    unfinished = [short for traced in traces for path in traced.paths for short in _unfinished(path)]
    for path in unfinished if proof.holds else ():
        encoder = Encoder()
        conditions = [*given(encoder), *(passes(encoder, event) for event in path.events)]
        if satisfiable([*conditions, *encoder.facts]) == "unsat":
            continue
        if isinstance(path.end, Crashed):
            return Proof("unknown", f"{CRASHES} {path.end.cause}", place=path.end.place)
        bound = f"its Python loops and recursion are followed for up to {LOOP_BOUND} rounds"
        proof = Proof("bounded", bound, proof.hypotheses)
    return proof
