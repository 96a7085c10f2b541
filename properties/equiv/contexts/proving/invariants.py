"""What holds of the integers in a state, every time that it is reached."""

import math
from collections.abc import Iterator, Sequence
from copy import copy
from fractions import Fraction
from functools import reduce
from itertools import permutations

import z3

from rhosigma.properties.equiv.algebra import Sum, Test
from rhosigma.properties.equiv.contexts.game.choices import Chooser

Point = tuple[int, ...]
_MOST_COMPARED = 10


class Invariant:
    """The strongest conjunction that holds of the points so far, of these: linear equations; a bound on each integer,
    from among the `thresholds`; its remainder; and which of two is the less. It can weaken only finitely often.
    """

    def __init__(self, point: Point, thresholds: Sequence[int]) -> None:
        size = len(point)
        self.point = point
        self._thresholds = thresholds
        self._equations = [(*(int(i == j) for j in range(size)), -point[i]) for i in range(size)]
        self._lows: list[int | None] = list(point)
        self._highs: list[int | None] = list(point)
        self._moduli = [0] * size
        pairs = permutations(range(size), 2) if size <= _MOST_COMPARED else ()
        self._gaps = {(i, j): min(1, point[j] - point[i]) for i, j in pairs if point[i] <= point[j]}

    def is_constant(self, position: int) -> bool:
        return self._moduli[position] == 0

    def tests(self, sums: Sequence[Sum]) -> Iterator[Test]:
        """The invariant, said of these sums."""
        for *factors, constant in self._equations:
            yield Test("zero", reduce(Sum.plus, map(Sum.times, sums, factors), Sum((), constant)))
        for i, one in enumerate(sums):
            if self.is_constant(i):
                continue
            if (low := self._lows[i]) is not None:
                yield Test("at-most-zero", one.times(-1).plus(Sum((), low)))
            if (high := self._highs[i]) is not None:
                yield Test("at-most-zero", one.plus(Sum((), -high)))
            if self._moduli[i] > 1:
                yield Test("whole", one.plus(Sum((), -self.point[i])).times(Fraction(1, self._moduli[i])))
        for (i, j), gap in self._gaps.items():
            yield Test("at-most-zero", sums[i].plus(sums[j].times(-1)).plus(Sum((), gap)))

    def covering(self, path: Chooser, sums: Sequence[Sum], sample: Point) -> "Invariant":
        """This one, or else a weaker one, of which Z3 has shown that it holds of the sums all along the path."""
        weaker = copy(self)
        vars(weaker).update({name: copy(part) for name, part in vars(self).items()})
        point: Point | None = sample
        while point is not None:
            weaker._add(point)
            facts = path.region().facts
            doubted = [x for x in dict.fromkeys(weaker.tests(sums)) if x.about.multiples and not facts.get(x)]
            failure = doubted and z3.Or([path.algebra.formula(test, False) for test in doubted])
            point = path.values_where(failure, sums) if doubted else None
        return self if vars(weaker) == vars(self) else weaker

    def _add(self, point: Point) -> None:
        errors = [sum(a * x for a, x in zip(one, (*point, 1), strict=True)) for one in self._equations]
        if any(errors):
            at = next(n for n, error in enumerate(errors) if error)
            pivot, scale = self._equations.pop(at), errors.pop(at)
            self._equations = [
                _reduced([scale * a - error * b for a, b in zip(one, pivot, strict=True)]) if error else one
                for one, error in zip(self._equations, errors, strict=True)
            ]
        for i, x in enumerate(point):
            self._moduli[i] = math.gcd(self._moduli[i], x - self.point[i])
            if (low := self._lows[i]) is not None and x < low:
                self._lows[i] = max((t for t in self._thresholds if t <= x), default=None)
            if (high := self._highs[i]) is not None and x > high:
                self._highs[i] = min((t for t in self._thresholds if t >= x), default=None)
        gaps = {(i, j): min(gap, point[j] - point[i]) for (i, j), gap in self._gaps.items()}
        self._gaps = {pair: gap for pair, gap in gaps.items() if gap >= 0}


def holds_outright(test: Test) -> bool:
    """Of a test with no unknown in it."""
    n = test.about.constant
    return n == 0 if test.claim == "zero" else n <= 0 if test.claim == "at-most-zero" else n.denominator == 1


def _reduced(equation: list[int]) -> Point:
    divisor = math.gcd(*equation) or 1
    return tuple(a // divisor for a in equation)
