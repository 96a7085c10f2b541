"""Racket's arithmetic, on exact integers, exact fractions and doubles."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.numerals import simplest
from rhosigma.judgments.primitives import primitive
from rhosigma.judgments.values import Number


@primitive(notation="{0} + {1}", total=True)
def plus(a: Number, b: Number) -> Number:
    if type(a) is not float and type(b) is not float:
        return simplest(a + b)
    return b if _is_exact_zero(a) else a if _is_exact_zero(b) else _inexact(lambda x, y: x + y, a, b)


@primitive(notation="{0} - {1}", total=True)
def minus(a: Number, b: Number) -> Number:
    if type(a) is not float and type(b) is not float:
        return simplest(a - b)
    return plus(a, -b)


@primitive(notation="{0} × {1}", total=True)
def times(a: Number, b: Number) -> Number:
    if type(a) is not float and type(b) is not float:
        return simplest(a * b)
    return 0 if _is_exact_zero(a) or _is_exact_zero(b) else _inexact(lambda x, y: x * y, a, b)


@primitive(notation="{0} / {1}", errors=("division-by-zero",), total=True)
def over(a: Number, b: Number) -> Number:
    if b == 0:
        raise ProgramError("division-by-zero")
    if type(a) is not float and type(b) is not float:
        return simplest(Fraction(a) / b)
    return 0 if _is_exact_zero(a) else _inexact(lambda x, y: x / y, a, b)


def _is_exact_zero(n: Number) -> bool:
    return type(n) is int and n == 0


def _inexact(operation: Callable[[Any, Any], Any], a: Number, b: Number) -> float:
    """An operation with a double. An exact operand that no double is near is not rounded first."""
    x, y = _in_range(a), _in_range(b)
    beyond = x != _double(a) or y != _double(b)
    if beyond and math.isfinite(x) and math.isfinite(y) and (exact := operation(Fraction(a), Fraction(b))):
        return _double(exact)
    return float(operation(x, y))


def _double(n: Number) -> float:
    try:
        return float(n)
    except OverflowError:
        return math.inf if n > 0 else -math.inf


def _in_range(n: Number) -> float:
    """`n` as a double; an exact number never becomes zero or infinite."""
    x = _double(n)
    if type(n) is float or 0 < abs(x) < math.inf:
        return x
    return math.nextafter(x, 1 if n > 0 else -1)
