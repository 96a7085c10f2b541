"""An array is a block of neighbouring cells."""

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.kinds import Kind, integer
from rhosigma.judgments.values import Block, Expressed, Loc


class Array(Block):
    length: int


array = Kind(Array, error="not-an-array")


def cell(a: Array, index: Expressed) -> Loc:
    """The location of an element. Without the check, a bad index would reach some other value's cell."""
    if integer.holds(index) and 0 <= index < a.length:
        return a.start.plus(index)
    raise ProgramError("bad-index", index=index)
