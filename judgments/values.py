"""What expressions evaluate to.

Numbers, booleans and strings are Python's own; compare them with `nodes.same`. Every other value is a `Value`.
"""

from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from rhosigma.judgments.nodes import Node, parts

Number: TypeAlias = int | Fraction | float
Expressed: TypeAlias = Any
"""A value whose kind has not been checked."""


class Value(Node):
    """A structured value. It prints as its `noun`, which by default is the class's name in lower case."""

    noun: ClassVar[str] = ""


class Done(Value):
    """The value of a judgment that gives none."""


DONE = Done()


class Loc(Value):
    """A location in the store."""

    noun = "reference"
    index: int

    def plus(self, offset: int) -> "Loc":
        """The location `offset` cells further on."""
        return Loc(self.index + offset)


class Block(Value):
    """A value that owns `length` neighbouring cells from `start`. `length` is a field or a constant."""

    start: Loc

    def _telling(self) -> list[Any]:
        """One with no cells is nowhere: its `start` would only say how much was allocated before it."""
        return [None if self.length == 0 else self.start, *parts(self)[1:]]

    if TYPE_CHECKING:

        @property
        def length(self) -> int: ...
