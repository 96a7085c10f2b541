"""AAQZ6's top level. A primitive is a value like any other, with its own rule for being applied."""

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import Conclusion, apply
from rhosigma.judgments.kinds import Kind, integer, number, string
from rhosigma.judgments.nodes import Seq, same
from rhosigma.judgments.primitives import primitive
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.values import Expressed, Value
from rhosigma.semantics.common.arrays import Array, array, cell
from rhosigma.semantics.common.functions import Closure, check_arity
from rhosigma.semantics.common.racket import minus, over, plus, times

Arguments = Seq[Expressed]


class Null(Value): ...


class Primop(Value):
    noun = "#<primop>"


# fmt: off
class Plus(Primop): ...
class Minus(Primop): ...
class Times(Primop): ...
class Divide(Primop): ...
class AtMost(Primop): ...
class Equal(Primop): ...
class Error(Primop): ...
class Sequence(Primop): ...
class MakeArray(Primop): ...
class ArrayOf(Primop): ...
class Aref(Primop): ...
class Aset(Primop): ...
class Substring(Primop): ...
# fmt: on


NULL = Null()
function = Kind(Closure, Primop, error="not-a-function")


def two(vs: Arguments) -> tuple[Expressed, Expressed]:
    check_arity(2, vs)
    return vs.first, vs.rest.first


def three(vs: Arguments) -> tuple[Expressed, Expressed, Expressed]:
    check_arity(3, vs)
    return vs.first, vs.rest.first, vs.rest.rest.first


def check_some(vs: Arguments) -> None:
    if not vs:
        raise ProgramError("arity", expected="at least 1", found=0)


@primitive(notation="{0}[{1}..{2}]")
def part(text: str, start: int, end: int) -> str:
    return text[start:end]


@rule(of=apply)
def add(f: Plus, vs: Arguments, σ: Store) -> Conclusion:
    """`+` adds two numbers."""
    a, b = two(vs)
    return plus(number(a), number(b)), σ


@rule(of=apply)
def sub(f: Minus, vs: Arguments, σ: Store) -> Conclusion:
    """`-` subtracts its second number from its first."""
    a, b = two(vs)
    return minus(number(a), number(b)), σ


@rule(of=apply)
def mul(f: Times, vs: Arguments, σ: Store) -> Conclusion:
    """`*` multiplies two numbers."""
    a, b = two(vs)
    return times(number(a), number(b)), σ


@rule(of=apply)
def div(f: Divide, vs: Arguments, σ: Store) -> Conclusion:
    """`/` is exact on exact numbers, and fails on a divisor of zero."""
    a, b = two(vs)
    return over(number(a), number(b)), σ


@rule(of=apply)
def at_most(f: AtMost, vs: Arguments, σ: Store) -> Conclusion:
    """`<=` compares two numbers."""
    a, b = two(vs)
    return number(a) <= number(b), σ


@rule(of=apply, name="equal?")
def equal(f: Equal, vs: Arguments, σ: Store) -> Conclusion:
    """Functions are never equal, and two arrays are equal only if they have the same cells."""
    a, b = two(vs)
    if function.holds(a):
        return False, σ
    return same(a, b), σ


@rule(of=apply)
def error(f: Error, vs: Arguments, σ: Store) -> Conclusion:
    """`error` stops the program and shows its argument."""
    check_arity(1, vs)
    raise ProgramError("user-error", value=vs.first)


@rule(of=apply)
def seq(f: Sequence, vs: Arguments, σ: Store) -> Conclusion:
    """`seq` only picks its last argument: it is the call that has run them in order."""
    check_some(vs)
    if not vs.rest:
        return vs.first, σ
    return apply(f, vs.rest, σ)


@rule(of=apply)
def make_array(f: MakeArray, vs: Arguments, σ0: Store) -> Conclusion:
    """An array is a block of new neighbouring cells, at least one, that all hold the same value."""
    size, fill = two(vs)
    if not (integer.holds(number(size)) and size >= 1):
        raise ProgramError("bad-index", index=size)
    l, σ1 = σ0.allocate_fill(size, fill)
    return Array(l, size), σ1


@rule(of=apply, name="array")
def array_of(f: ArrayOf, vs: Arguments, σ0: Store) -> Conclusion:
    """The arguments go into a block of new neighbouring cells."""
    check_some(vs)
    l, σ1 = σ0.allocate_row(vs)
    return Array(l, len(vs)), σ1


@rule(of=apply)
def aref(f: Aref, vs: Arguments, σ: Store) -> Conclusion:
    """An element is read from the cell that lies its index past the array's start."""
    a, i = two(vs)
    return σ.read(cell(array(a), number(i))), σ


@rule(of=apply, name="aset!")
def aset(f: Aset, vs: Arguments, σ: Store) -> Conclusion:
    """An element is written in place, so every alias of the array sees the change."""
    a, i, v = three(vs)
    return NULL, σ.write(cell(array(a), number(i)), v)


@rule(of=apply)
def substring(f: Substring, vs: Arguments, σ: Store) -> Conclusion:
    """The part of a string runs from its start up to, but not including, its end."""
    v1, v2, v3 = three(vs)
    text, start, end = string(v1), number(v2), number(v3)
    if not (integer.holds(start) and start >= 0):
        raise ProgramError("bad-index", index=start)
    if not (integer.holds(end) and start <= end <= len(text)):
        raise ProgramError("bad-index", index=end)
    return part(text, start, end), σ


PRIMOP_RULES = (add, sub, mul, div, at_most, equal, error, seq, make_array, array_of, aref, aset, substring)

TOP_LEVEL: dict[str, Expressed] = {
    "true": True,
    "false": False,
    "null": NULL,
    "+": Plus(),
    "-": Minus(),
    "*": Times(),
    "/": Divide(),
    "<=": AtMost(),
    "equal?": Equal(),
    "error": Error(),
    "seq": Sequence(),
    "make-array": MakeArray(),
    "array": ArrayOf(),
    "aref": Aref(),
    "aset!": Aset(),
    "substring": Substring(),
    "makearray": MakeArray(),
    "aset": Aset(),
}
