"""Exact numbers as sums of multiples of atoms. Only a branch needs Z3, so only there is a sum made a Z3 term."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias

import z3

from rhosigma.judgments.numerals import show_number

Exact: TypeAlias = int | Fraction


class Sum(NamedTuple):
    """`constant`, plus a multiple of each of some atoms, which are in order and known by number."""

    multiples: tuple[tuple[int, Exact], ...]
    constant: Exact

    def plus(self, other: "Sum") -> "Sum":
        if not (self.multiples and other.multiples):
            return Sum(self.multiples or other.multiples, self.constant + other.constant)
        merged = dict(self.multiples)
        for atom, factor in other.multiples:
            merged[atom] = merged.get(atom, 0) + factor
        return Sum(tuple(sorted(item for item in merged.items() if item[1])), self.constant + other.constant)

    def times(self, factor: Exact) -> "Sum":
        multiples = tuple([(atom, old * factor) for atom, old in self.multiples]) if factor else ()
        return Sum(multiples, self.constant * factor)

    def denominator(self) -> int:
        return math.lcm(self.constant.denominator, *(factor.denominator for _, factor in self.multiples))


class Test(NamedTuple):
    """A claim about a sum: that it is zero, at most zero, or a whole number."""

    claim: Literal["zero", "at-most-zero", "whole"]
    about: Sum


class Algebra:
    """The atoms of one search: its unknowns, and whatever it made of them that is not a sum."""

    def __init__(self) -> None:
        self._numbers: dict[object, int] = {}
        self._terms: list[Any] = []
        self._degrees: list[int] = []
        self._plain: list[bool] = []
        self._quotients: dict[Sum, tuple[Sum, Sum]] = {}
        self._formulas: dict[tuple[Test, bool], Any] = {}

    def unknown(self, name: str) -> Sum:
        return self._atom(name, 1, lambda: z3.Int(f"u{len(self._terms)}"))

    def is_unknown(self, atom: int) -> bool:
        """Is it an unknown itself, and not made of others?"""
        return self._plain[atom]

    def degree(self, a: Sum) -> int:
        return max((self._degrees[atom] for atom, _ in a.multiples), default=0)

    def product(self, a: Sum, b: Sum) -> Sum:
        if not (a.multiples and b.multiples):
            return a.times(b.constant) if a.multiples else b.times(a.constant)
        for ratio, other in ((a, b), (b, a)):
            if ratio in self._quotients and self._quotients[ratio][1] == other:
                return self._quotients[ratio][0]
        scale = Fraction(1, a.denominator() * b.denominator())
        a, b = sorted((a.times(a.denominator()), b.times(b.denominator())))
        whole = self._atom(("*", a, b), self.degree(a) + self.degree(b), lambda: self.term(a) * self.term(b))
        return whole if scale == 1 else whole.times(scale)

    def quotient(self, a: Sum, b: Sum) -> Sum:
        """The exact quotient, on a path where `b` is not zero."""
        if not b.multiples:
            return a.times(1 / Fraction(b.constant))
        degree = self.degree(a) + self.degree(b)
        ratio = self._atom(("/", a, b), degree, lambda: _real(self.term(a)) / _real(self.term(b)))
        self._quotients[ratio] = a, b
        return ratio

    def floor_quotient(self, a: Sum, b: Sum) -> Sum:
        """Python's `a // b`, on a path where `b` is positive. Only there is Z3's integer division the same."""

        def term() -> Any:
            x, y = self.term(a), self.term(b)
            return x / y if x.is_int() and y.is_int() else z3.ToInt(_real(x) / _real(y))

        return self._atom(("//", a, b), self.degree(a) + self.degree(b), term)

    def either(self, test: Test, yes: Sum, no: Sum) -> Sum:
        if yes == no:
            return yes
        degree = max(1, self.degree(yes), self.degree(no))
        return self._atom(
            (test, yes, no), degree, lambda: z3.If(self.formula(test), self.term(yes), self.term(no))
        )

    def formula(self, test: Test, truth: bool = True) -> Any:
        if (test, truth) not in self._formulas:
            self._formulas[test, truth] = self._claim(test) if truth else z3.Not(self.formula(test))
        return self._formulas[test, truth]

    def _claim(self, test: Test) -> Any:
        scale = test.about.denominator()
        scaled = self.term(test.about.times(scale))
        if test.claim != "whole":
            return scaled == 0 if test.claim == "zero" else scaled <= 0
        if scaled.is_int():
            return scaled % _numeral(scale) == 0
        a, b = map(self.term, self._quotients.get(test.about, (test.about, Sum((), 1))))
        return a % b == 0 if a.is_int() and b.is_int() else z3.IsInt(self.term(test.about))

    def term(self, a: Sum) -> Any:
        pieces = [
            self._terms[n] if factor == 1 else _numeral(factor) * self._terms[n] for n, factor in a.multiples
        ]
        pieces += [_numeral(a.constant)] if a.constant or not pieces else []
        if not all(piece.is_int() for piece in pieces):
            pieces = list(map(_real, pieces))
        return z3.Sum(pieces) if len(pieces) > 1 else pieces[0]

    def _atom(self, key: object, degree: int, term: Callable[[], Any]) -> Sum:
        if key not in self._numbers:
            self._terms.append(term())
            self._degrees.append(degree)
            self._plain.append(type(key) is str)
            self._numbers[key] = len(self._terms) - 1
        return Sum(((self._numbers[key], 1),), 0)


def _numeral(n: Exact) -> Any:
    return z3.IntVal(show_number(n)) if n.denominator == 1 else z3.RealVal(show_number(n))


def _real(term: Any) -> Any:
    return z3.ToReal(term) if term.is_int() else term
