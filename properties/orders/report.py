"""What a search of orders found."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal, TypeAlias

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.source import Span
from rhosigma.judgments.terms import Term

_SHOWN_CHARACTERS = 40
_LONGEST_RUN = 4
_MOST_STEPS = 40

Action: TypeAlias = Literal["read", "write", "print", "allocate", "release", "run", "fail", "exit"]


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


def site_of(subject: Any, around: Term | None = None) -> Site:
    """A list is placed at its first item, and a term that nobody wrote at the form `around` it."""
    first = subject.first if isinstance(subject, Seq) and subject else subject
    return Site(getattr(first, "span", None) or (around and around.span) or Span("", 0, 0))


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
class Step(Displayed):
    """What the expression at `site` does, as part of the schedule's `operand` with this index.

    `value` is what it reads, writes or prints, or the kind of its error. `name` is the cell's, if it has one there.
    """

    operand: int
    site: Site
    action: Action
    value: str = ""
    name: str = ""

    def to_json(self) -> dict[str, Any]:
        told = {key: text for key, text in (("value", self.value), ("name", self.name)) if text}
        return {"operand": self.operand, "at": self.site.to_json(), "action": self.action, **told}

    def __str__(self) -> str:
        if self.name:
            place = f"{self.site.span.line}:{self.site.span.column}"
            return f"{self.action}s {self.value} {'from' if self.action == 'read' else 'to'} `{self.name}` at {place}"
        does = {"run": "runs whole", "fail": "fails:"}.get(self.action, f"{self.action}s")
        return f"{self.site} {does} {self.value}".rstrip()


@dataclass(frozen=True)
class Schedule(Displayed):
    """The steps on cells that operands contend for. `switches` counts the times that an unfinished one is left."""

    operands: tuple[Site, ...] = ()
    steps: tuple[Step, ...] = ()
    switches: int = 0
    is_as_written: bool = True

    @property
    def summary(self) -> str:
        if self.switches:
            return f"{self.switches:,} switch{'es' * (self.switches > 1)} from an unfinished operand"
        return "as written" if self.is_as_written else "each operand whole"

    def rows(self) -> list[list[str]]:
        """A row for each step and a column for each operand. The middle of a long one is left out."""
        half, width = _MOST_STEPS // 2, range(len(self.operands))
        is_long = len(self.steps) > _MOST_STEPS + 1
        shown = (*self.steps[:half], *self.steps[-half:]) if is_long else self.steps
        rows = [[str(step) if n == step.operand else "" for n in width] for step in shown]
        if is_long:
            rows.insert(half, [f"({len(self.steps) - _MOST_STEPS:,} more steps)", *("" for _ in width[1:])])
        return rows

    def to_json(self) -> dict[str, Any]:
        return {
            "switches": self.switches,
            "operands": [operand.to_json() for operand in self.operands],
            "steps": [step.to_json() for step in self.steps],
        }

    def __str__(self) -> str:
        if self.is_as_written:
            return self.summary
        turns = groupby(self.steps, lambda step: step.operand)
        told = "; then ".join(f"in {self.operands[n]}: {', '.join(map(str, steps))}" for n, steps in turns)
        return f"{self.summary}: {told}" if told else self.summary


@dataclass(frozen=True)
class Order(Displayed):
    """Every use of a rule runs its operands as written, but for these. Interleaved ones have a `schedule` instead."""

    reorderings: tuple[Reordering, ...]
    schedule: Schedule | None = None

    def __str__(self) -> str:
        return str(self.schedule or "; ".join(map(str, self.reorderings)) or "as written")


@dataclass(frozen=True)
class Ending(Displayed):
    outcome: Outcome
    order: Order

    def to_json(self) -> dict[str, Any]:
        steps = [reordering.to_json() for reordering in self.order.reorderings]
        turns = {"schedule": self.order.schedule.to_json()} if self.order.schedule else {}
        return {"outcome": self.outcome.to_json(), "order": str(self.order), "reorderings": steps, **turns}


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
    interleaved: bool = False
    sequential: tuple[str, ...] = ()

    @property
    def proviso(self) -> str:
        """What follows a claim about all orders."""
        kept = " and ".join(f"`{name}`" for name in self.sequential)
        return f", with {kept} kept in order" if kept else ""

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
