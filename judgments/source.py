"""Places in a program's text."""

from typing import NamedTuple

_EXCERPT_WIDTH = 100


class Span(NamedTuple):
    """The characters `start` to `end` of `text`, whose lines end in a line feed."""

    text: str
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.text.rfind("\n", 0, self.start)

    def excerpt(self) -> str:
        """The span's first line, cut to a screen's width, over a row of carets."""
        first = max(self.start - self.column + 1, self.start - _EXCERPT_WIDTH // 2)
        line = self.text[first : first + _EXCERPT_WIDTH].partition("\n")[0]
        shown = "".join(c if c.isprintable() else " " for c in line)
        indent = self.start - first
        return f"{shown}\n{' ' * indent}{'^' * max(1, min(self.end - first, len(shown)) - indent)}"

    def __repr__(self) -> str:
        return f"Span({self.line}:{self.column})"
