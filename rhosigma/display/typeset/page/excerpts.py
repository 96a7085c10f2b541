"""Short texts for terms, numbers and strings, at a cost that does not grow with their size."""

import math
from fractions import Fraction
from itertools import islice, takewhile
from typing import Any

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq, fields, parts, seq, walk
from rhosigma.judgments.terms import Term, replaced

ELLIPSIS = "…"
_ROWS = 8
_DIGITS = 30
_CHARACTERS = 40


class _Elided(Term):
    """No syntax has this form, so a printer falls back on its `repr`."""

    def __repr__(self) -> str:
        return ELLIPSIS


def term_excerpt(language: Language, term: Term, width: int, memo: dict[tuple[str, int], str]) -> str:
    """`term` in at most `width` characters: whole if it fits, and otherwise with an ellipsis for its deeper parts."""
    whole = language.show(_Pruner(width).term(term, width))
    if len(whole) <= width:
        return whole
    if (whole, width) not in memo:
        attempts = (language.show(_Pruner(width).term(term, depth)) for depth in range(1, width // 4))
        fitting = list(takewhile(lambda text: len(text) <= width, attempts))
        # Nothing but ellipses says less than the start of the text does.
        telling = fitting and len(fitting[-1]) >= 0.6 * width
        memo[whole, width] = fitting[-1] if telling else whole[: width - 2].rstrip() + f" {ELLIPSIS}"
    return memo[whole, width]


def whole_term(language: Language, term: Term, room: int) -> str | None:
    """`term` with nothing left out, if that takes at most `room` characters."""
    if sum(1 for _ in islice(walk(term), 2 * room)) == 2 * room:
        return None
    text = language.show(term)
    return text if len(text) <= room else None


class _Pruner:
    def __init__(self, width: int) -> None:
        self.room = width // 2  # no more nodes than this can fit

    def term(self, term: Term, depth: int) -> Term:
        self.room -= 1
        if self.room < 0 or (depth <= 0 and any(isinstance(part, Term | Seq) for part in parts(term))):
            return _Elided()
        return replaced(term, **{name: self.part(getattr(term, name), depth) for name in fields(type(term))})

    def part(self, part: Any, depth: int) -> Any:
        if isinstance(part, Term):
            return self.term(part, depth - 1)
        if not isinstance(part, Seq):
            return part
        rows = list(islice(part, _ROWS + 1))
        if len(rows) > _ROWS:
            rows[-1] = (
                _Elided() if isinstance(rows[-1], Term) else ELLIPSIS if type(rows[-1]) is str else rows[-1]
            )
        return seq(self.part(item, depth) for item in rows)


def constant_excerpt(language: Language, value: Any, room: int = 0) -> str:
    """A number, string or boolean as the language prints it; a huge one by its size, unless there is `room` for it."""
    characters, digits = max(room, _CHARACTERS), max(room, _DIGITS)
    if isinstance(value, str) and len(value) > characters:
        return f"{language.wording.show(value[:_CHARACTERS])}{ELLIPSIS}({len(value):,} characters)"
    if isinstance(value, int | Fraction) and max(abs(value.numerator), value.denominator) >= 10**digits:
        power = math.log10(abs(value.numerator)) - math.log10(value.denominator)
        return f"~{'-' * (value < 0)}{10 ** (power % 1):.4f}e{math.floor(power):+}"
    return language.wording.show(value)
