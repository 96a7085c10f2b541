"""What a rule declares about running its operands: the text of `@rule(runs=...)`."""

import re
from dataclasses import dataclass

from rhosigma.judgments.errors import DefinitionError

AGAIN = "again"
"""In a declaration, a premise about the whole form once more, as in a loop."""


@dataclass(frozen=True)
class Stage:
    """One of `choices` runs: once, or at most once if `optional`, or any number of times if `repeated`."""

    choices: tuple[str, ...]
    optional: bool = False
    repeated: bool = False

    def __str__(self) -> str:
        return " | ".join(self.choices) + ("*" if self.repeated else "?" if self.optional else "")


def parse_order(runs: str | None, operands: tuple[str, ...]) -> tuple[Stage, ...]:
    """Read `"test, yes | no"`, `"left, right?"` or `"count, body*"`. None means every operand, once."""
    if runs is None:
        return tuple(Stage((name,)) for name in operands)
    stages = []
    left = {*operands, AGAIN}
    for text in filter(None, map(str.strip, runs.split(","))):
        choices = tuple(re.split(r"\s*\|\s*", text.rstrip("?*").strip("() ")))
        for name in choices:
            if name not in left:
                known = ", ".join((*operands, AGAIN))
                raise DefinitionError(f"runs={runs!r}: {name!r} is listed twice or is not one of: {known}")
            left.remove(name)
        stages.append(Stage(choices, optional=text[-1] in "?*", repeated=text[-1] == "*"))
    return tuple(stages)
