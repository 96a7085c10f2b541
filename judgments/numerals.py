"""Numbers as text, at any size: Python's own `str` and `int` refuse more than 4,300 digits."""

import math
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

from rhosigma.judgments.errors import LimitReached
from rhosigma.judgments.limits import MAX_DIGITS
from rhosigma.judgments.values import Number

_NUMBER = re.compile(
    r"(?P<sign>[+-]?)(?:(?P<top>[0-9]++)/(?P<bottom>[0-9]++)"
    r"|(?=\.?[0-9])(?P<whole>[0-9]*+)(?P<point>\.(?P<part>[0-9]*+))?(?:[eE](?P<power>[+-]?[0-9]++))?)"
)
_SPECIAL = {"+inf.0": math.inf, "-inf.0": -math.inf, "+nan.0": math.nan, "-nan.0": math.nan}


def read_integer(digits: str) -> int:
    _check_digits(len(digits.lstrip("+-")))
    return int(Decimal(digits))


def read_number(word: str, *, exact: bool = False) -> Number | None:
    """The number that Racket reads `word` as, if any. A decimal is a double, unless it is to be `exact`.

    Raises `ZeroDivisionError` for a fraction such as `1/0`.
    """
    found = _NUMBER.fullmatch(word)
    if not found:
        return None if exact else _SPECIAL.get(word)
    if found["bottom"]:
        top, bottom = read_integer(found["sign"] + found["top"]), read_integer(found["bottom"])
        if not bottom:
            raise ZeroDivisionError
        return simplest(Fraction(top, bottom))
    if not (found["point"] or found["power"]):
        return read_integer(word)
    if not exact:
        return float(word)
    part = found["part"] or ""
    power = read_integer(found["power"] or "0") - len(part)
    _check_digits(max(len(found["whole"] + part) + power, 1 - power))
    return simplest(read_integer(found["sign"] + found["whole"] + part) * Fraction(10) ** power)


def simplest(n: Number) -> Number:
    """`n`, as an integer if it is a whole fraction: each exact number has one representation."""
    return n.numerator if type(n) is Fraction and n.denominator == 1 else n


def _check_digits(count: int) -> None:
    if count > MAX_DIGITS:
        raise LimitReached("size", f"a number has more than {MAX_DIGITS:,} digits")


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
    shortest = Decimal(repr(x))
    digits, power = len("".join(map(str, shortest.as_tuple().digits)).rstrip("0")), shortest.adjusted()
    if x and float(tie := Context(digits, ROUND_HALF_UP).create_decimal(x)) == x:
        shortest = tie  # of two spellings that are equally near, Racket takes the larger
    if x == 0 or -4 <= power < max(14, digits + 3):
        text = format(shortest, "f")
        return text if "." in text else text + ".0"
    return format(shortest, f".{digits - 1}e")
