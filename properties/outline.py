"""What a report says of a language beside its verdicts: its rules, and what it declares about itself."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from rhosigma.judgments.display import Displayed


@dataclass(frozen=True)
class Declaration(Displayed):
    """A `waiver` of the claim `name`, a `rollback` of the operands `name`, or the kind of `exit` `name`.

    `rules` are those that it is waived for (none means all), that rolls back, or that raise or catch it.
    """

    language: str
    kind: Literal["waiver", "rollback", "exit"]
    name: str
    rules: tuple[str, ...]
    statement: str
    reason: str = ""
    place: str = ""

    def __str__(self) -> str:
        return f"{self.statement}: {self.reason}" if self.reason else self.statement

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"rules": list(self.rules)}


class RuleEntry(NamedTuple):
    name: str
    judgment: str
    waived: tuple[str, ...] = ()


@dataclass(frozen=True)
class Outline:
    rules: tuple[RuleEntry, ...] = ()
    declared: tuple[Declaration, ...] = ()
    several_shapes: bool = False


def declarations(outlines: Sequence[Outline]) -> Iterator[Declaration]:
    return (one for outline in outlines for one in outline.declared)
