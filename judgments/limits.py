"""How far a run may go."""

import sys
from dataclasses import dataclass
from fractions import Fraction

from rhosigma.judgments.errors import LimitReached

MAX_SOURCE_CHARACTERS = 2_000_000
MAX_NESTING = 50_000
MAX_CELLS = 16_000_000
MAX_DIGITS = 100_000
MAX_BITS = MAX_DIGITS * 3322 // 1000
MAX_STRING_CHARACTERS = 1_000_000
MAX_MEBIBYTES = 1_400 if sys.maxsize > 2**32 else 700
"""How much the process may grow during one run. With 32 bits, as in a browser, objects are half as large."""
DEFAULT_STEPS = 30_000_000
DEFAULT_SECONDS = 12


@dataclass(frozen=True)
class Limits:
    """`steps` counts rule applications (0 lifts it), `depth` unfinished ones, `memory` the program's cells."""

    steps: int = DEFAULT_STEPS
    depth: int = 1_000_000
    memory: int | None = None

    @property
    def seconds(self) -> float:
        """The processor time that the steps may take, since one step on a huge number costs thousands."""
        return DEFAULT_SECONDS * max(1, self.steps // DEFAULT_STEPS) if self.steps else float("inf")


def check_size(value: object) -> None:
    """Stop a number or string that has outgrown its limit."""
    if type(value) is int or type(value) is Fraction:
        if value.numerator.bit_length() > MAX_BITS or value.denominator.bit_length() > MAX_BITS:
            raise LimitReached("size", f"a number has more than {MAX_DIGITS:,} digits")
    elif type(value) is str and len(value) > MAX_STRING_CHARACTERS:
        raise LimitReached("size", f"a string has more than {MAX_STRING_CHARACTERS:,} characters")
