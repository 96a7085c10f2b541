"""What a page is made of. Each back end draws a list of these blocks."""

from dataclasses import dataclass, field
from typing import TypeAlias

from rhosigma.display.typeset.page.notation import Math


@dataclass(frozen=True)
class Inference:
    """Premises and side conditions, in the order in which they happen, over a conclusion."""

    name: str
    above: tuple[Math, ...]
    conclusion: Math


@dataclass(frozen=True)
class Figure:
    """One rule: an inference for each of its branches, its docstring, and what could not be drawn."""

    name: str
    doc: str
    inferences: tuple[Inference, ...]
    note: str = ""


@dataclass(eq=False, repr=False)
class Tree:
    """A part of a derivation. `folded` counts the steps above it that are left out.

    `stop` is set where the run stopped. One with a `reference` only points to the part of that number.
    """

    judgment: Math
    rule: str
    premises: list["Tree"] = field(default_factory=list)
    folded: int = 0
    stop: str = ""
    reference: int = 0


@dataclass(frozen=True)
class Beside:
    """Two versions of one thing, each under its caption."""

    captions: tuple[str, str]
    sides: tuple[Figure | Tree, Figure | Tree]


@dataclass(frozen=True)
class Legend:
    """Entries, one to a line unless `compact`."""

    title: str
    entries: tuple[Math, ...]
    compact: bool = False


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Remark:
    """Prose, in which `backquotes` mark code; or lines of program text, if `verbatim`."""

    text: str
    verbatim: bool = False


Block: TypeAlias = Figure | Tree | Beside | Legend | Heading | Remark
