"""Asking Z3, with a limit on every query."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import z3

from rhosigma.judgments.tracing.paths import Place, Untraceable

Formula: TypeAlias = Any
"""A Z3 term. Never test one with `if`: that is silently false."""

_WORK_LIMIT = 20_000_000  # Z3's own count of work, so that a verdict does not depend on the machine's speed
_TIME_LIMIT_MS = 60_000


@dataclass(frozen=True)
class Proof:
    """`differs` means that Z3 has a model, which may describe operands that no program has."""

    status: Literal["proved", "bounded", "differs", "unknown"]
    reason: str = ""
    hypotheses: tuple[str, ...] = ()
    place: Place | None = None  # what `reason` is about

    @classmethod
    def refused(cls, refusal: Untraceable) -> "Proof":
        return cls("unknown", refusal.reason, place=refusal.place)

    @property
    def holds(self) -> bool:
        return self.status in ("proved", "bounded")


def solver_for(formulas: Iterable[Formula]) -> Any:
    solver = z3.SimpleSolver()
    solver.set(rlimit=_WORK_LIMIT, timeout=_TIME_LIMIT_MS, ctrl_c=False)
    solver.add(*formulas)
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
