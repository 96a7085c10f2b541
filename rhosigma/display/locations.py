"""How a location is written: one way in every view for people, and another in the JSON of `run --store`."""

from typing import NamedTuple

_SUBSCRIPTS = str.maketrans("0123456789-", "₀₁₂₃₄₅₆₇₈₉₋")
LETTER = "l"


class Spelling(NamedTuple):
    prefix: str
    digits: dict[int, int]
    dots: str

    def one(self, index: int) -> str:
        return self.prefix + str(index).translate(self.digits)

    def run(self, first: int, count: int) -> str:
        """`count` neighbours, by the first and the last."""
        return f"{self.one(first)}{self.dots}{self.one(first + count - 1)}"

    def cells(self, first: int, count: int) -> str:
        return self.run(first, count) if count > 1 else self.one(first)


FOR_PEOPLE = Spelling(LETTER, _SUBSCRIPTS, " … ")
FOR_PROGRAMS = Spelling("@", {}, "..")
