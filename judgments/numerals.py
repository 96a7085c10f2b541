"""Numbers as text, at any size: Python's own `str` and `int` refuse more than 4,300 digits."""

import math
from decimal import Decimal
from fractions import Fraction

from judgments.errors import LimitReached
from judgments.limits import MAX_DIGITS
from judgments.values import Number


def read_integer(digits: str) -> int:
    if len(digits.lstrip("+-")) > MAX_DIGITS:
        raise LimitReached("size", f"a number has more than {MAX_DIGITS:,} digits")
    return int(Decimal(digits))


def show_number(n: Number) -> str:
    """`n` as Racket prints it."""
    if isinstance(n, float):
        return _show_double(n)
    if isinstance(n, Fraction) and n.denominator != 1:
        return f"{show_number(n.numerator)}/{show_number(n.denominator)}"
    return str(Decimal(int(n)))


def _show_double(x: float) -> str:
    if math.isnan(x):
        return "+nan.0"
    if math.isinf(x):
        return "+inf.0" if x > 0 else "-inf.0"
    if x == 0 or 1e-7 <= abs(x) < 1e21:
        text = format(Decimal(repr(x)), "f")
        return text if "." in text else text + ".0"
    return repr(x)
