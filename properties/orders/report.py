"""What a search of orders found."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.source import Span

_SHOWN_CHARACTERS = 40
_LONGEST_RUN = 4


@dataclass(frozen=True)
class Site(Displayed):
    """An expression, where it is written."""

    span: Span

    @property
    def text(self) -> str:
        text, start, end = self.span
        whole = " ".join(text[start : min(end, start + 50 * _SHOWN_CHARACTERS)].split())
        return whole if len(whole) <= _SHOWN_CHARACTERS else whole[: _SHOWN_CHARACTERS - 3] + "..."

    def to_json(self) -> dict[str, Any]:
        return {"line": self.span.line, "column": self.span.column, "text": self.text}

    def __str__(self) -> str:
        return f"`{self.text}` at {self.span.line}:{self.span.column}"


@dataclass(frozen=True)
class Reordering(Displayed):
    """The `use`-th time (from 1) that `form` runs, its operands run as in `operands`, until one fails."""

    form: Site
    use: int
    operands: tuple[Site, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "form": self.form.to_json(),
            "use": self.use,
            "operands": [o.to_json() for o in self.operands],
        }

    def __str__(self) -> str:
        ranks = {
            site.span.start: n for n, site in enumerate(sorted(self.operands, key=lambda s: s.span.start))
        }
        pieces: list[object] = []
        for _, group in groupby(enumerate(self.operands), lambda pair: ranks[pair[1].span.start] - pair[0]):
            run = [site for _, site in group]
            long = len(run) > _LONGEST_RUN
            pieces += [run[0], f"{len(run) - 2:,} more as written", run[-1]] if long else run
        ran = ", then ".join(map(str, pieces)) + (" first" if len(pieces) == 1 else "")
        return f"in {self.form}{f', use {self.use}' if self.use > 1 else ''}: {ran}"


@dataclass(frozen=True)
class Order(Displayed):
    """Every use of a rule runs its operands as written, but for these."""

    reorderings: tuple[Reordering, ...]

    def __str__(self) -> str:
        return "; ".join(map(str, self.reorderings)) or "as written"


@dataclass(frozen=True)
class Ending(Displayed):
    outcome: Outcome
    order: Order

    def to_json(self) -> dict[str, Any]:
        steps = [reordering.to_json() for reordering in self.order.reorderings]
        return {"outcome": self.outcome.to_json(), "order": str(self.order), "reorderings": steps}


@dataclass(frozen=True)
class Conflict(Displayed):
    """Two operands that could run in either order use one cell or one `variable` of σ, both print, or both allocate
    where addresses show. Or the `other` is an exit, after which it can be seen whether the write was done.
    """

    kind: Literal["read-write", "write-write", "allocation", "output", "exit"]
    write: Site
    other: Site
    variable: str = ""

    def to_json(self) -> dict[str, Any]:
        other = "read" if self.kind == "read-write" else "other"
        named = {"variable": self.variable} if self.variable else {}
        return {"kind": self.kind, "write": self.write.to_json(), other: self.other.to_json(), **named}

    def __str__(self) -> str:
        if self.kind == "allocation":
            return f"{self.write} and {self.other} both depend on which location is next"
        if self.kind == "output":
            return f"{self.write} and {self.other} both print"
        if self.kind == "exit":
            return f"{self.other} may cut off {self.write}"
        what = f"the variable {self.variable}, which" if self.variable else "a location that"
        does = "reads" if self.kind == "read-write" else "writes too"
        return f"{self.write} writes {what} {self.other} {does}"


@dataclass(frozen=True)
class Orders(Displayed):
    """The first of `outcomes` is that of the order as written. `cuts` says why there could be more."""

    outcomes: tuple[Ending, ...]
    conflicts: tuple[Conflict, ...]
    cuts: tuple[str, ...]

    @property
    def complete(self) -> bool:
        return not self.cuts

    def to_json(self) -> dict[str, Any]:
        """Values that print alike are one outcome here, whatever they hold."""
        printed: dict[object, Ending] = {}
        for n, ending in enumerate(self.outcomes):
            printed.setdefault(ending.outcome if ending.outcome.status == "value" else n, ending)
        return {
            "complete": self.complete,
            "outcomes": [ending.to_json() for ending in printed.values()],
            "conflicts": [conflict.to_json() for conflict in self.conflicts],
            "cuts": list(self.cuts),
        }
