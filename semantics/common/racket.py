"""Racket's arithmetic, on exact integers, exact fractions and doubles."""

import math
from fractions import Fraction

from judgments.errors import ProgramError
from judgments.numerals import simplest
from judgments.primitives import primitive
from judgments.values import Number


@primitive(notation="{0} + {1}")
def plus(a: Number, b: Number) -> Number:
    if type(a) is not float and type(b) is not float:
        return simplest(a + b)
    return b if _is_exact_zero(a) else a if _is_exact_zero(b) else _double(a) + _double(b)


@primitive(notation="{0} - {1}")
def minus(a: Number, b: Number) -> Number:
    if type(a) is not float and type(b) is not float:
        return simplest(a - b)
    return plus(a, -b)


@primitive(notation="{0} × {1}")
def times(a: Number, b: Number) -> Number:
    if type(a) is not float and type(b) is not float:
        return simplest(a * b)
    return 0 if _is_exact_zero(a) or _is_exact_zero(b) else _double(a) * _double(b)


@primitive(notation="{0} / {1}", errors=("division-by-zero",))
def over(a: Number, b: Number) -> Number:
    if b == 0:
        raise ProgramError("division-by-zero")
    if type(a) is not float and type(b) is not float:
        return simplest(Fraction(a) / b)
    if _is_exact_zero(a):
        return 0
    divisor = _double(b)
    return _double(a) / divisor if divisor else _double(a) * math.copysign(math.inf, divisor)


def _is_exact_zero(n: Number) -> bool:
    return type(n) is int and n == 0


def _double(n: Number) -> float:
    try:
        return float(n)
    except OverflowError:
        return math.inf if n > 0 else -math.inf
