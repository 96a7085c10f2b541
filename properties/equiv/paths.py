"""One path through both programs: the inputs for which every branch goes as it does for one sample of them."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import z3

from rhosigma.judgments.numerals import read_integer
from rhosigma.properties.equiv.algebra import Algebra, Sum, Test

_QUERY_SECONDS = 2.0
_SAMPLE_COST = 4
"""Trying one value of something that cannot be followed counts as this many branches."""
_RADII = (0, 1, 3, 10, 100, 10**4, 10**7)
_FIRST_LOOK_FOR_PINS = 32


class Interruption(BaseException):
    """Stops a run from the outside. It is no `Exception`, so that it is never taken for a rule's bug."""


class BoundReached(Interruption):
    pass


class OutOfTime(Interruption):
    pass


class Pinned(Interruption):
    """The path leaves some input only one value, so it is quicker to run again with that value."""


class NeedsValues(Interruption):
    """The run cannot go on with unknown inputs."""

    def __init__(self, reason: str) -> None:
        self.reason = reason


@dataclass(frozen=True)
class Region:
    """The inputs for which each of `facts` holds, and one of them. `branches` of the facts were real choices.

    `sampled` says why values are being tried one at a time here, if they are.
    """

    facts: Mapping[Test, bool] = field(default_factory=dict)
    implied: Mapping[Test, bool] = field(default_factory=dict)
    sample: Mapping[str, int] = field(default_factory=dict)
    branches: int = 0
    sampled: str = ""


class Path:
    """Follows the sample of a region. At each real choice the region splits, and `split_off` gets the other half."""

    def __init__(
        self,
        algebra: Algebra,
        region: Region,
        bound: int,
        deadline: float,
        split_off: Callable[[Region], None],
    ) -> None:
        self.algebra = algebra
        self.branches = region.branches
        self.sampled = region.sampled
        self.pins: dict[str, int] = {}
        self.undecided = False
        """Whether Z3 failed to say if some other half has any inputs in it."""
        self._facts = dict(region.facts)
        self._implied = dict(region.implied)
        self._sample = dict(region.sample)
        self._bound = bound
        self._deadline = deadline
        self._split_off = split_off
        self._solver: Any = None
        self._forced = 0

    def sample(self, name: str) -> int:
        return self._sample.setdefault(name, 0)

    def region(self) -> Region:
        """The inputs that are still on the path."""
        return Region(self._facts, self._implied, self._sample, self.branches, self.sampled)

    def check_time(self) -> None:
        if time.monotonic() > self._deadline:
            raise OutOfTime

    def decide(self, test: Test, truth: bool, *, small: bool = False, sampled: str = "") -> bool:
        """Narrow the path to the inputs for which `test` comes out as it does for the sample, which is `truth`."""
        known = self._facts.get(test, self._implied.get(test))
        if known is not None or not test.about.multiples:
            if known not in (None, truth):
                raise AssertionError("a path's sample does not lie on it")
            return truth
        other = self.inputs_where([self.algebra.formula(test, not truth)], small=small)
        if other is None and not self.undecided:
            self._implied[test] = truth
            self._look_for_pins()
            return truth
        if other is not None:
            self.sampled = sampled or self.sampled
            self.branches += _SAMPLE_COST if sampled else 1
            facts = {**self._facts, test: not truth}
            self._split_off(Region(facts, dict(self._implied), other, self.branches, self.sampled))
        self._facts[test] = truth
        self._solver.add(self.algebra.formula(test, truth))
        if self.branches > self._bound:
            raise BoundReached
        return truth

    def pin(self, names: Iterable[str], reason: str) -> None:
        """Narrow the path to the sample's value for each of these inputs."""
        for name in names:
            self.decide(self._has_sample_value(name), True, small=True, sampled=reason)
            self.pins[name] = self.sample(name)

    def inputs_where(self, formulas: list[Any], *, small: bool = False) -> dict[str, int] | None:
        """Inputs on the path for which `formulas` hold. If `small`, each in turn is made near zero."""
        found = self._solve(formulas)
        if found is not None and small:
            undecided = self.undecided
            for name in list(found):
                unknown = self.algebra.term(self.algebra.unknown(name))
                for radius in _RADII:
                    near = [unknown <= radius, unknown >= -radius]
                    if (
                        closer := found
                        if abs(found[name]) <= radius
                        else self._solve([*formulas, *near], 0.1)
                    ):
                        found, formulas = closer, [*formulas, *near]
                        break
            self.undecided = undecided
        return found

    def smallest(self) -> dict[str, int]:
        """Inputs on the path that are near zero."""
        return (
            any(self._sample.values()) and self._facts and self.inputs_where([], small=True)
        ) or self._sample

    def _solve(self, formulas: list[Any], share: float = 1) -> dict[str, int] | None:
        if (model := self._model(formulas, share)) is None:
            return None
        terms = {name: self.algebra.term(self.algebra.unknown(name)) for name in self._sample}
        return {name: read_integer(model.eval(term, True).as_string()) for name, term in terms.items()}

    def _model(self, formulas: list[Any], share: float = 1) -> Any:
        self.check_time()
        if self._solver is None:
            self._solver = z3.SimpleSolver()
            self._solver.set(ctrl_c=False)
            self._solver.add(*(self.algebra.formula(*fact) for fact in self._facts.items()))
        solver = self._solver
        solver.set(timeout=int(250 * share * _QUERY_SECONDS))
        answer = solver.check(*formulas)
        if answer == z3.unknown:  # a solver that is asked only once has stronger methods for products
            solver = z3.Solver()
            solver.set(ctrl_c=False, timeout=int(750 * share * _QUERY_SECONDS))
            solver.add(*self._solver.assertions(), *formulas)
            answer = solver.check()
        self.undecided = self.undecided or answer == z3.unknown
        return solver.model() if answer == z3.sat else None

    def _has_sample_value(self, name: str) -> Test:
        return Test("zero", self.algebra.unknown(name).plus(Sum((), -self.sample(name))))

    def _look_for_pins(self) -> None:
        self._forced += 1
        if self._forced < _FIRST_LOOK_FOR_PINS or self._forced & (self._forced - 1):
            return
        before = len(self.pins)
        for name in self._sample.keys() - self.pins.keys():
            other = self._solve([self.algebra.formula(self._has_sample_value(name), False)])
            if other is None and not self.undecided:
                self.pins[name] = self.sample(name)
            self.undecided = False
        if len(self.pins) > before:
            raise Pinned
