"""An exact number that depends on the inputs.

A comparison splits the path at once and gives one of Python's booleans, so no other kind of symbol is needed.
It has only the operators that a trace has. What they do not follow exactly is done on the sample's value, after the
path has been narrowed to that value.
"""

import math
import numbers
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn

from rhosigma.judgments.limits import check_size
from rhosigma.judgments.nodes import Unknown
from rhosigma.properties.equiv.algebra import Exact, Sum, Test
from rhosigma.properties.equiv.paths import NeedsValues, Path

DOUBLES = "arithmetic on doubles is not followed for unknown numbers"
DIGITS = "the digits of an unknown number are not followed"
HIGHEST_DEGREE = 32
EXACT = (int, bool, Fraction)


def sample_of(value: Any) -> Any:
    """What `value` is for the path's sample. It is of the same type for every input on the path."""
    return value._sample if type(value) is Symbol else value


def sum_of(value: Any) -> Sum:
    return value._sum if type(value) is Symbol else Sum((), +value)


def is_exact(value: Any) -> bool:
    return type(value) in (int, Fraction, Symbol)


def number(path: Path, total: Sum, sample: Exact) -> Any:
    """The number `total`, which is a plain one if no unknown is left in it."""
    check_size(sample)
    if not total.multiples:
        return sample
    for _, factor in total.multiples:
        check_size(factor)
    return Symbol(path, total, sample)


def equality(a: Any, b: Any) -> Test:
    return Test("zero", sum_of(a).plus(sum_of(b).times(-1)))


def fixed(value: Any, reason: str = "") -> Any:
    """The sample's value, to which the path is narrowed. A `reason` says that few of the others will be tried."""
    if type(value) is Symbol:
        value._path.decide(equality(value, value._sample), True, small=True, sampled=reason)
    return sample_of(value)


def as_fraction(value: Any) -> Any:
    return (
        Symbol(value._path, value._sum, Fraction(value._sample)) if type(value) is Symbol else Fraction(value)
    )


def is_whole(n: "Symbol") -> bool:
    return type(n._sample) is int or n._path.decide(Test("whole", n._sum), n._sample.denominator == 1)


def _add(path: Path, a: Any, b: Any) -> Sum:
    return sum_of(a).plus(sum_of(b))


def _subtract(path: Path, a: Any, b: Any) -> Sum:
    return equality(a, b).about


def _multiply(path: Path, a: Any, b: Any) -> Sum:
    return _within_reach(path, path.algebra.product(sum_of(a), sum_of(b)))


def _divide(path: Path, a: Any, b: Any) -> Sum:
    return _within_reach(path, path.algebra.quotient(sum_of(a), sum_of(b)))


def _floor_divide(path: Path, a: Any, b: Any) -> Sum:
    sign = 1 if b > 0 else -1
    return _within_reach(path, path.algebra.floor_quotient(sum_of(a).times(sign), sum_of(b).times(sign)))


def _remainder(path: Path, a: Any, b: Any) -> Sum:
    return sum_of(a - b * (a // b))


def _within_reach(path: Path, total: Sum) -> Sum:
    if path.algebra.degree(total) > HIGHEST_DEGREE:
        raise NeedsValues(f"a product of more than {HIGHEST_DEGREE} unknown numbers is not followed")
    return total


def _arithmetic(python: Callable[[Any, Any], Any], exact: Callable[[Path, Any, Any], Sum]) -> tuple[Any, Any]:
    """The methods for an operator and for its reflection."""
    divides = exact in (_divide, _floor_divide, _remainder)

    def apply(path: Path, a: Any, b: Any) -> Any:
        x, y = sample_of(a), sample_of(b)
        if type(x) not in EXACT or type(y) not in EXACT:
            reason = DOUBLES if float in (type(x), type(y)) else ""
            return python(fixed(a, reason), fixed(b, reason))
        if divides and b == 0:
            return python(x, y)
        if exact is _divide and Fraction not in (type(x), type(y)):
            return python(fixed(a, DOUBLES), fixed(b, DOUBLES))
        return number(path, exact(path, a, b), python(x, y))

    return (lambda self, other: apply(self._path, self, other)), (
        lambda self, other: apply(self._path, other, self)
    )


class Symbol(Unknown):
    __slots__ = ("_path", "_sample", "_sum")

    def __init__(self, path: Path, total: Sum, sample: Exact) -> None:
        self._path = path
        self._sum = total
        self._sample = sample

    __add__, __radd__ = _arithmetic(operator.add, _add)
    __sub__, __rsub__ = _arithmetic(operator.sub, _subtract)
    __mul__, __rmul__ = _arithmetic(operator.mul, _multiply)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv, _divide)
    __floordiv__, __rfloordiv__ = _arithmetic(operator.floordiv, _floor_divide)
    __mod__, __rmod__ = _arithmetic(operator.mod, _remainder)

    def __neg__(self) -> Any:
        return Symbol(self._path, self._sum.times(-1), -self._sample)

    def __abs__(self) -> Any:
        return self if self >= 0 else -self

    def _compare(self, python: Callable[[Any, Any], bool], other: Any) -> bool:
        if isinstance(other, numbers.Number) and type(other) not in (*EXACT, float):
            return python(fixed(self, f"a Python {type(other).__name__} is not followed"), other)
        truth = python(self._sample, sample_of(other))
        if type(other) is float and math.isfinite(other):
            other = Fraction(other)  # Python compares an exact number with a double exactly
        if type(sample_of(other)) in EXACT:  # against anything else, all exact numbers come out alike
            if python is operator.eq:
                self._path.decide(equality(self, other), truth)
            else:
                low, high = (self, other) if python in (operator.le, operator.gt) else (other, self)
                self._path.decide(
                    Test("at-most-zero", equality(low, high).about), sample_of(low) <= sample_of(high)
                )
        return truth

    def __eq__(self, other: object) -> bool:
        return self._compare(operator.eq, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __lt__(self, other: Any) -> bool:
        return self._compare(operator.lt, other)

    def __le__(self, other: Any) -> bool:
        return self._compare(operator.le, other)

    def __gt__(self, other: Any) -> bool:
        return self._compare(operator.gt, other)

    def __ge__(self, other: Any) -> bool:
        return self._compare(operator.ge, other)

    def __bool__(self) -> bool:
        return self != 0

    def _compare_inside_node(self, other: object) -> bool:
        return type(self._sample) is type(sample_of(other)) and self == other

    def as_integer(self) -> "Symbol":
        """The same number, which must be whole."""
        return Symbol(self._path, self._sum, self._sample.numerator)

    def __hash__(self) -> NoReturn:  # a node's hash has the types of its parts in it, so no value would do
        raise NeedsValues("an unknown number is used as a key")

    def __repr__(self) -> NoReturn:
        raise NeedsValues(DIGITS)
