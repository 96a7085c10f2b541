"""Asking Z3, with a limit on every query."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, Literal, NamedTuple, TypeAlias

import z3

from rhosigma.judgments.tracing.paths import Place, Sourceless, Trace, Untraceable
from rhosigma.properties.proof.terms import TRUE, Formula, address, all_of

Answer: TypeAlias = Literal["sat", "unsat", "unknown"]

_WORK_LIMIT = 20_000_000  # Z3's own count of work, so that a verdict does not depend on the machine's speed
_TIME_LIMIT_MS = 60_000
_MOST_ANSWERS = 2_000
_answers: dict[tuple[int, int], tuple[Answer, Formula, Formula]] = {}
"""Each is kept with its formulas, so that their addresses are not used again."""
TUNING = {"auto_config": False, "arith.eager_eq_axioms": False, "phase_selection": 0, "case_split": 3}
"""These change only the order in which Z3 searches."""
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


def satisfiable(formulas: Iterable[Formula]) -> Answer:
    return _allows(all_of(formulas), TRUE)


def prove(given: list[Formula], counterexample: Formula, example: Formula = True) -> Proof:
    """`proved` when `given` rules out `counterexample`, and not vacuously: it still allows `example`."""
    allows = partial(_allows, all_of(given))
    answer = allows(counterexample)
    if answer == "sat":
        return Proof("differs")
    inhabited = allows(example) if answer == "unsat" else answer
    if inhabited == "unsat":
        return VACUOUS
    return Proof("proved") if inhabited == "sat" else Proof("unknown", "Z3 gave up at its limit")


def _allows(given: Formula, more: Formula) -> Answer:
    """Languages share rules, and so they ask the same questions."""
    more = all_of([more])
    if (key := (address(given), address(more))) not in _answers:
        if (found := asked(given, more)[0]) == z3.unknown:
            return "unknown"
        if len(_answers) > _MOST_ANSWERS:
            _answers.clear()
        _answers[key] = "sat" if found == z3.sat else "unsat", given, more
    return _answers[key][0]


def asked(given: Formula, *more: Formula) -> tuple[Any, Any]:
    """Z3's answer, and the solver that has its model or core until the next question. A hard one gets its own."""
    if (found := (solver := _shared().holding(given)).check(*more)) == z3.unknown:
        found = (solver := solver_for([given, *more])).check()
    return found, solver


class _Shared:
    """Most questions take less time than setting up a solver, so one serves them all."""

    def __init__(self) -> None:
        self._solver, self._held = solver_for([], _WORK_LIMIT // 20), None
        self._solver.set(**TUNING)

    def holding(self, given: Formula) -> Any:
        """The solver, with this formula and no other."""
        if given is not self._held:
            self._held = None
            self._solver.pop(self._solver.num_scopes())
            self._solver.push()
            self._solver.add(given)
            self._held = given
        return self._solver


_shared = cache(_Shared)
