"""What a page is made of. Each back end draws a list of these blocks."""

from dataclasses import dataclass, field
from typing import TypeAlias

from rhosigma.display.typeset.page.notation import Math


@dataclass(frozen=True)
class Inference:
    """Premises and side conditions, in the order in which they happen, over a conclusion; on one line if `abreast`."""

    name: str
    above: tuple[Math, ...]
    conclusion: Math
    abreast: bool = False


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

    `stop` is set where the run stopped, and `note` where an exit is raised or caught.
    One with a `reference` only points to the part of that number.
    """

    judgment: Math
    rule: str
    premises: list["Tree"] = field(default_factory=list)
    folded: int = 0
    stop: str = ""
    reference: int = 0
    note: str = ""


@dataclass(frozen=True)
class Transition:
    """The configuration after `number` small steps, with the rules and the tree of the last.

    `folded` counts the steps before that one which are left out.
    """

    number: int
    configuration: Math
    rules: str = ""
    tree: Tree | None = None
    folded: int = 0
    stop: str = ""


@dataclass(frozen=True)
class Chain:
    """A run of small steps. Only a page that can fold shows the tree of each."""

    arrow: Math
    transitions: tuple[Transition, ...]


@dataclass(frozen=True)
class Beside:
    """Two versions of one thing, each under its caption."""

    captions: tuple[str, str]
    sides: tuple[Figure | Tree | Chain, Figure | Tree | Chain]


@dataclass(frozen=True)
class Legend:
    """Entries, one to a line unless `compact`."""

    title: str
    entries: tuple[Math, ...]
    compact: bool = False


@dataclass(frozen=True)
class Heading:
    text: str
    math: Math | None = None


@dataclass(frozen=True)
class Remark:
    """Prose, in which `backquotes` mark code; or lines of program text, if `verbatim`."""

    text: str
    verbatim: bool = False


Block: TypeAlias = Figure | Tree | Chain | Beside | Legend | Heading | Remark
