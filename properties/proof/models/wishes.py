"""Narrowing a model of Z3's, wish by wish, so that it is the same whatever Z3 was asked before."""

from collections.abc import Iterable
from typing import Any

import z3

from rhosigma.judgments.numerals import read_integer
from rhosigma.properties.proof.encode.operations import Encoder
from rhosigma.properties.proof.solver import solver_for
from rhosigma.properties.proof.terms import Formula, all_of

_WORK_LIMIT = 1_000_000
_MOST_HALVINGS = 70


class Wishes:
    """If it is `possible`, `model` meets what is given, the encoder's facts, and each wish that has been granted."""

    def __init__(self, z: Encoder, given: Iterable[Formula]) -> None:
        self.z, self._known = z, len(z.facts)
        self._solver = solver_for([*given, *z.facts])
        self.possible = self._solver.check() == z3.sat
        self.model: Any = self._solver.model() if self.possible else None
        self._solver.set(rlimit=_WORK_LIMIT)

    def holds(self, formula: Formula) -> bool:
        return bool(z3.is_true(self.model.eval(formula, True)))

    def number(self, term: Formula) -> int:
        return read_integer(self.model.eval(term, True).as_string())

    def grant(self, wish: Formula) -> bool:
        news, self._known = self.z.facts[self._known :], len(self.z.facts)
        self._solver.add(all_of(news))
        if not self.holds(all_of([wish, *news])):
            if self._solver.check(wish) != z3.sat:
                if news and self._solver.check() == z3.sat:
                    self.model = self._solver.model()
                return False
            self.model = self._solver.model()
        self._solver.add(wish)
        return True

    def settle(self, n: Formula, usual: int | None = None) -> bool:
        """Fix `n` at its `usual` value, and say so; or else as near to 0 as it can be."""
        if usual is not None and self.grant(n == usual):
            return True
        size, least = n if self.grant(n >= 0) else -n, 0
        for attempt in range(_MOST_HALVINGS):
            most = self.number(size)
            if least >= most:
                break
            middle = (least + most) // 2 if attempt else most - 1  # most often, there is but one value
            least = least if self.grant(size <= middle) else middle + 1
        self.grant(n == self.model.eval(n, True))
        return False
