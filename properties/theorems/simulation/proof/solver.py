"""The solver that is asked about frames.

Unlike the other proofs, these use quantifiers. Each has triggers, and no other instance is tried. So a query that is
not `unsat` has only failed: it need have no model.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import z3

from rhosigma.judgments.nodes import Cons, Empty
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.properties.proof.encode.safety import holds_keys
from rhosigma.properties.proof.encode.universe import BOOL, CLASSES, INT, VALUE, uninterpreted
from rhosigma.properties.proof.solver import TUNING, solver_for
from rhosigma.properties.proof.terms import (
    Formula,
    address,
    all_of,
    equals,
    implies,
    negation,
)
from rhosigma.properties.theorems.simulation.proof.frames import Frame, fresh, mentioned

FEW_FORMS = 2
_TRIES = (3_000_000, 6_000_000, 20_000_000)
"""Z3's own count of work. A query that is slow with one seed is most often quick with the next."""
_TUNING = TUNING | {"mbqi": False, "array.extensional": False, "arith.solver": 2}


def _of_tables_and_lists(z: Frame) -> Iterator[Formula]:
    """One frame may take apart a list that another has built."""

    def of_cell(x: Formula, means: Callable[[Expr], Formula]) -> tuple[Formula, list[Any]]:
        rest = z.field(x, "rest")
        cell, said = Expr("new", Cons, z.named(z.field(x, "first")), z.named(rest)), means(z.named(x))
        return implies(z.exactly(x, [Cons]), equals(said, means(cell))), [[said, rest]]

    def of_empty(x: Formula, said: Formula, truth: bool) -> tuple[Formula, list[Any]]:
        return implies(z.exactly(x, [Empty]), said if truth else negation(said)), [said]

    def of_key(ρ: Formula, k: Formula) -> tuple[Formula, list[Any]]:
        return mentioned("k", k), [uninterpreted("has", [ρ, k], BOOL), uninterpreted("lookup", [ρ, k])]

    yield z.for_all([VALUE, VALUE], of_key)
    yield z.for_all([VALUE], lambda x: of_cell(x, lambda items: holds_keys(z, items)))
    yield z.for_all([VALUE], lambda x: of_empty(x, holds_keys(z, z.named(x)), True))
    yield z.for_all([VALUE, VALUE], lambda x, k: of_cell(x, lambda items: z.member(items, k)))
    yield z.for_all([VALUE, VALUE], lambda x, k: of_empty(x, z.member(z.named(x), k), False))
    yield z.for_all([VALUE, INT], lambda x, n: of_cell(x, lambda items: z.nth(items, n)))


class Solver:
    """It knows the `axioms`, and the facts of the frames that are made from its current `root`."""

    def __init__(self, axioms: Iterable[Formula] = ()) -> None:
        self.root, self._told = Frame(), 0
        self._switches: dict[int, tuple[Formula, Formula]] = {}
        self._solver = solver_for([*_of_tables_and_lists(self.root), *self.root.facts, *axioms])
        self._solver.set(**_TUNING)
        self._solver.push()

    def begin(self) -> Frame:
        """Forget the last case."""
        self._solver.pop()
        self._solver.push()
        self.root, self._told, self._switches = Frame(), 0, {}
        return self.root

    def rules_out(self, *given: Formula) -> bool:
        return self._asked(given) == z3.unsat  # type: ignore[no-any-return]

    def proves(self, given: Sequence[Formula], goal: Formula) -> bool:
        return self.rules_out(*given, negation(goal))

    def class_of(self, given: Sequence[Formula], x: Formula, forms: Sequence[type]) -> type | None:
        """The one of these that x is sure to be. Of many, it tries the one that Z3 has come nearest to a model with."""
        if len(forms) <= FEW_FORMS:
            return next((form for form in forms if self.proves(given, self.root.exactly(x, [form]))), None)
        self._asked(given)
        try:
            kind = CLASSES.get(self._solver.model().eval(self.root.tag(x), model_completion=True).as_long())
        except z3.Z3Exception:
            return None
        return kind if kind and self.proves(given, self.root.exactly(x, [kind])) else None

    def _asked(self, given: Sequence[Formula]) -> Any:
        """A formula is told once, behind a switch, so that what Z3 learns serves the next query."""
        self._solver.add(all_of(self.root.facts[self._told :]))
        self._told = len(self.root.facts)
        for one in given:
            if address(one) not in self._switches:
                self._switches[address(one)] = fresh(BOOL), one
                self._solver.add(implies(*self._switches[address(one)]))
        for seed, work in enumerate(_TRIES):
            self._solver.set(random_seed=seed, rlimit=work)
            answer = self._solver.check(*(self._switches[address(one)][0] for one in given))
            if answer != z3.unknown or "incomplete" in self._solver.reason_unknown():
                break
        return answer
