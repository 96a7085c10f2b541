"""Asking Z3, with a limit on every query."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import z3

from rhosigma.judgments.tracing.paths import Place, Sourceless, Trace, Untraceable
from rhosigma.properties.proof.terms import Formula, address, all_of

_WORK_LIMIT = 20_000_000  # Z3's own count of work, so that a verdict does not depend on the machine's speed
_TIME_LIMIT_MS = 60_000
_MOST_ANSWERS = 2_000
_answers: dict[int, tuple[Formula, bool]] = {}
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
    has_model: bool = field(default=True, kw_only=True)  # a query with quantifiers fails without one

    @classmethod
    def refused(cls, refusal: Untraceable) -> "Proof":
        return cls(
            "doubtful" if isinstance(refusal, Sourceless) else "unknown", refusal.reason, place=refusal.place
        )

    @property
    def holds(self) -> bool:
        return self.status in ("proved", "bounded")


VACUOUS = Proof("unknown", "the hypotheses cannot all hold, so a proof would be vacuous")


def solver_for(formulas: Iterable[Formula], work: int | None = None) -> Any:
    solver = z3.SimpleSolver()
    solver.set(rlimit=work or _WORK_LIMIT, timeout=_TIME_LIMIT_MS, ctrl_c=False)
    solver.add(all_of(formulas))
    return solver


def satisfiable(formulas: Iterable[Formula]) -> Literal["sat", "unsat", "unknown"]:
    """Languages share rules, and so they ask the same questions."""
    whole = all_of(formulas)
    if address(whole) not in _answers:
        if (answer := solver_for([whole]).check()) == z3.unknown:
            return "unknown"
        if len(_answers) > _MOST_ANSWERS:
            _answers.clear()
        _answers[address(whole)] = whole, answer == z3.sat
    return "sat" if _answers[address(whole)][1] else "unsat"


def prove(given: list[Formula], counterexample: Formula, example: Formula = True) -> Proof:
    """`proved` when `given` rules out `counterexample`, and not vacuously: it still allows `example`."""
    solver = solver_for(given, _WORK_LIMIT // 20)

    def allows(formula: Formula) -> str:
        """One solver takes in the hypotheses only once, but a hard question goes better in a solver of its own."""
        found = solver.check(all_of([formula]))
        return (
            satisfiable([*given, formula]) if found == z3.unknown else "sat" if found == z3.sat else "unsat"
        )

    answer = allows(counterexample)
    if answer == "sat":
        return Proof("differs")
    inhabited = allows(example) if answer == "unsat" else answer
    if inhabited == "unsat":
        return VACUOUS
    return Proof("proved") if inhabited == "sat" else Proof("unknown", "Z3 gave up at its limit")
