"""What a comparison of two programs found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.numerals import show_number
from rhosigma.judgments.outcome import Outcome

HOLE = "□"


@dataclass(frozen=True)
class Equivalence(Displayed):
    """`detail` says what the verdict covers, or why there is none. `unknowns` are the free variables.

    When it is `refuted`, `left` and `right` are the real outcomes on `inputs`. If those print alike, `difference`
    says where they part. When it is `bounded`, every path with at most `bound` branches was followed.
    Where the inputs are variables of σ, `programs` are the two with those assigned first, and give the same outcomes.

    Where it takes a `context` to tell them apart, that is a text with one hole, `□`, and `left` and `right` are the
    outcomes with each program there. Where contexts were explored to a bound, it is so many `calls`, so many of which
    may be running at once (`depth`).
    """

    verdict: Literal["proved", "bounded", "refuted", "unknown"]
    detail: str
    unknowns: tuple[str, ...] = ()
    paths: int = 0
    bound: int | None = None
    inputs: Mapping[str, int] = field(default_factory=dict)
    left: Outcome | None = None
    right: Outcome | None = None
    difference: str = ""
    programs: tuple[str, ...] = ()
    context: str = ""
    calls: int | None = None
    depth: int | None = None

    @property
    def ok(self) -> bool:
        return self.verdict in ("proved", "bounded")

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"verdict": self.verdict, "detail": self.detail}
        data |= {"unknowns": list(self.unknowns), "paths": self.paths}
        if self.bound is not None:
            data["bound"] = self.bound
        if self.calls is not None:
            data |= {"calls": self.calls, "depth": self.depth}
        if self.context:
            data["context"] = self.context
        if self.left and self.right:
            data["inputs"] = {name: show_number(value) for name, value in self.inputs.items()}
            data |= {"left": self.left.to_json(), "right": self.right.to_json()}
        if self.programs:
            data["programs"] = list(self.programs)
        return data | ({"difference": self.difference} if self.difference else {})

    def __str__(self) -> str:
        return f"{self.verdict}: {self.detail}" + (f": {self.context}" if self.context else "")
