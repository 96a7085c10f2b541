"""How far a run may go."""

from dataclasses import dataclass
from fractions import Fraction

from judgments.errors import LimitReached

MAX_SOURCE_CHARACTERS = 2_000_000
MAX_NESTING = 50_000
MAX_CELLS = 5_000_000
MAX_DIGITS = 100_000
MAX_BITS = MAX_DIGITS * 3322 // 1000
MAX_STRING_CHARACTERS = 1_000_000


@dataclass(frozen=True)
class Limits:
    """`steps` counts rule applications (0 lifts it), `depth` unfinished ones, `memory` the program's cells."""

    steps: int = 5_000_000
    depth: int = 1_000_000
    memory: int | None = None


def check_size(value: object) -> None:
    """Stop a number or string that has outgrown its limit."""
    if isinstance(value, int | Fraction):
        if max(value.numerator.bit_length(), value.denominator.bit_length()) > MAX_BITS:
            raise LimitReached("size", f"a number has more than {MAX_DIGITS:,} digits")
    elif isinstance(value, str) and len(value) > MAX_STRING_CHARACTERS:
        raise LimitReached("size", f"a string has more than {MAX_STRING_CHARACTERS:,} characters")
