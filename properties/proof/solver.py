"""Asking Z3, with a limit on every query."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import z3

from rhosigma.judgments.tracing.paths import Place, Sourceless, Trace, Untraceable

Formula: TypeAlias = Any
"""A Z3 term. Never test one with `if`: that is silently false."""

_WORK_LIMIT = 20_000_000  # Z3's own count of work, so that a verdict does not depend on the machine's speed
_TIME_LIMIT_MS = 60_000
WORST_FIRST = ("differs", "unknown", "doubtful", "bounded", "proved")


class Query(NamedTuple):
    """Formulas about runs along some traces. A model in which the `wishes` hold too makes a better witness."""

    encoder: Any
    formulas: Sequence[Formula]
    traces: Sequence[Trace]
    wishes: Sequence[Formula] = ()


@dataclass(frozen=True)
class Proof:
    """`differs` means that Z3 has a model, which may describe operands that no program has.

    `doubtful` means that the claim rests on something that only testing can tell.
    """

    status: Literal["proved", "bounded", "differs", "doubtful", "unknown"]
    reason: str = ""
    hypotheses: tuple[str, ...] = ()
    place: Place | None = None  # what `reason` is about
    query: Query | None = field(default=None, compare=False, repr=False)  # what Z3 has a model of

    @classmethod
    def refused(cls, refusal: Untraceable) -> "Proof":
        return cls(
            "doubtful" if isinstance(refusal, Sourceless) else "unknown", refusal.reason, place=refusal.place
        )

    @property
    def holds(self) -> bool:
        return self.status in ("proved", "bounded")


def _joined(make: Any, formulas: Iterable[Formula]) -> Formula:
    """Z3's own `And` and `Or` spend most of a proof's time on checking their arguments."""
    parts = [z3.BoolVal(one) if type(one) is bool else one for one in formulas]
    if len(parts) == 1:
        return parts[0]
    context, array = z3.main_ctx(), (z3.Ast * len(parts))(*(one.as_ast() for one in parts))
    return z3.BoolRef(make(context.ref(), len(parts), array), context)


def all_of(formulas: Iterable[Formula]) -> Formula:
    return _joined(z3.Z3_mk_and, list(formulas) or [True])


def any_of(formulas: Iterable[Formula]) -> Formula:
    return _joined(z3.Z3_mk_or, list(formulas) or [False])


def implies(given: Formula, so: Formula) -> Formula:
    so = all_of([so])
    return z3.BoolRef(z3.Z3_mk_implies(given.ctx_ref(), given.as_ast(), so.as_ast()), given.ctx)


def equals(a: Formula, b: Formula) -> Formula:
    return z3.BoolRef(z3.Z3_mk_eq(a.ctx_ref(), a.as_ast(), b.as_ast()), a.ctx)


def choice(test: Formula, yes: Formula, no: Formula) -> Formula:
    return type(yes)(z3.Z3_mk_ite(test.ctx_ref(), test.as_ast(), yes.as_ast(), no.as_ast()), test.ctx)


def solver_for(formulas: Iterable[Formula]) -> Any:
    solver = z3.SimpleSolver()
    solver.set(rlimit=_WORK_LIMIT, timeout=_TIME_LIMIT_MS, ctrl_c=False)
    solver.add(all_of(formulas))
    return solver


def satisfiable(formulas: Iterable[Formula]) -> Literal["sat", "unsat", "unknown"]:
    answer = solver_for(formulas).check()
    return "sat" if answer == z3.sat else "unsat" if answer == z3.unsat else "unknown"


def prove(given: list[Formula], counterexample: Formula, example: Formula = True) -> Proof:
    """`proved` when `given` rules out `counterexample`, and not vacuously: it still allows `example`."""
    answer = satisfiable([*given, counterexample])
    if answer == "sat":
        return Proof("differs")
    inhabited = satisfiable([*given, example]) if answer == "unsat" else answer
    if inhabited == "unsat":
        return Proof("unknown", "the hypotheses cannot all hold, so a proof would be vacuous")
    return Proof("proved") if inhabited == "sat" else Proof("unknown", "Z3 gave up at its limit")
