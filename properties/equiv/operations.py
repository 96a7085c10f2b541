"""What each operation of a trace gives, where numbers may be unknown.

An unknown number reaches no function of the user's or of Python's library. A call is followed exactly, or else is
made on the sample's values, after the path has been narrowed to them.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from inspect import getattr_static
from typing import Any

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import Exit, ProgramError
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.nodes import Node, Seq, parts
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.tracing import replay
from rhosigma.judgments.tracing.containers import CONTAINS, SLICE
from rhosigma.judgments.tracing.iteration import AS_TUPLE, UNPACK
from rhosigma.judgments.tracing.library import total
from rhosigma.judgments.tracing.operations import ALIKE, OPERATORS, SAME, SAME_CLASS
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.tracing.texts import CLASS_NAME
from rhosigma.judgments.values import Loc
from rhosigma.properties.equiv.paths import NeedsValues
from rhosigma.properties.equiv.store import SymbolicStore
from rhosigma.properties.equiv.symbols import (
    DIGITS,
    DOUBLES,
    EXACT,
    HIGHEST_DEGREE,
    Symbol,
    as_fraction,
    fixed,
    is_whole,
    sample_of,
)

_RAISED_BY_PYTHON = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


class Known(dict[Expr, Any]):
    """The values in one use of a function. Given its inputs and its premises' answers, it works out any other."""

    __slots__ = ("answered", "exits", "operations")
    operations: replay.Operations
    answered: int
    exits: dict[Expr, Exit | None]
    """How each premise under a handler has ended."""

    def __missing__(self, expr: Expr) -> Any:
        if expr.op in _ABOUT_A_STEP:
            given = [self[x] for x in expr.args[0].args if type(x) is Expr]
            result = _ABOUT_A_STEP[expr.op](self, given, *expr.args)
        else:
            result = self.operations[expr.op](*[self[x] if type(x) is Expr else x for x in expr.args])
        self[expr] = result
        return result


def _raises(known: Known, given: list[Any], step: Expr, caught: type) -> bool:
    """An exception counts only where it is sure to be the one that a real run meets."""
    if step.op == "ask":
        return isinstance(known.exits[step], caught)
    try:
        known[step]
    except ProgramError as error:
        return isinstance(error, caught)
    except _RAISED_BY_PYTHON as error:
        if step.op not in (*OPERATORS, "call", "field", "item", "length"):
            raise
        return isinstance(error, caught)
    return False


def _attempt(known: Known, given: list[Any], step: Expr) -> None:
    """Do a step that is put off, if it could crash. Most text is only for a message, and needs no digits."""
    if step.op == "field":
        harmless = type(given[0]) is Symbol
    else:
        harmless = not any(
            type(x) is tuple or (isinstance(x, Node) and type(x).__str__ is not object.__str__) for x in given
        )
    if not harmless:
        known[step]


_ABOUT_A_STEP: dict[str, Callable[..., Any]] = {"raises": _raises, "attempt": _attempt}


def concrete(value: Any, reason: str) -> Any:
    """`value` with no unknown number in it."""
    value = fixed(value, reason)
    todo, seen = [value], set()
    while todo:
        item = todo.pop()
        if type(item) is Symbol:
            raise NeedsValues(reason)
        if isinstance(item, Node | Env | tuple) and id(item) not in seen:
            seen.add(id(item))
            inside = [x for _, x in bindings(item)] if isinstance(item, Env) else item
            todo += parts(inside) if isinstance(inside, Node) else inside
    return value


def library_call(primitive: Primitive, *arguments: Any) -> Any:
    """A function of Python's library, or of the kernel."""
    function, samples = primitive.function, [sample_of(x) for x in arguments]
    if primitive is ALIKE and all(type(x) is float and math.isnan(x) for x in samples):
        raise NeedsValues("whether two NaNs are one object is not followed")
    if primitive is SAME or primitive is ALIKE:
        return function(*arguments)
    if primitive is SAME_CLASS or primitive is CLASS_NAME:
        return function(*samples)
    if any(primitive is one for one in (AS_TUPLE, UNPACK, CONTAINS)) and isinstance(
        arguments[0], Seq | tuple
    ):
        return function(*arguments)  # these do no more to an item than compare it
    exact = Symbol in map(type, arguments) and all(type(x) in EXACT for x in samples)
    if exact and function in _EXACTLY and (result := _EXACTLY[function](*arguments)) is not None:
        return result
    doubles = function is float or float in map(type, samples)
    reason = DOUBLES if doubles else f"Python's {primitive.name} is not followed for unknown numbers"
    if primitive is SLICE:
        arguments = (arguments[0], *map(fixed, arguments[1:]))
    return function(*(concrete(x, reason) for x in arguments))


def _power(base: Any, exponent: Any, *modulus: Any) -> Any:
    if modulus or type(exponent) is not int or not 0 <= exponent <= HIGHEST_DEGREE:
        return None
    return reduce(operator.mul, [base] * exponent, base * 0 + 1)


def _rounding(rounded: Callable[[Any], Any]) -> Callable[..., Any]:
    return lambda x, *more: None if more else x if type(sample_of(x)) is int else rounded(x)


_TRUNCATED = _rounding(lambda x: x // 1 if x >= 0 else -(-x // 1))
_EXACTLY: dict[Any, Callable[..., Any]] = {
    Fraction: lambda a, b=1, *more: None if more else as_fraction(a) / b,
    math.floor: _rounding(lambda x: x // 1),
    math.ceil: _rounding(lambda x: -(-x // 1)),
    math.trunc: _TRUNCATED,
    int: _TRUNCATED,
    round: _rounding(lambda x: None),
    operator.index: _rounding(lambda x: None),
    operator.pos: lambda x: x,
    operator.pow: _power,
    pow: lambda x, *more: _power(x, *more) if more else None,
    total: lambda *items: reduce(operator.add, items),
}
"""For exact numbers, of which some are unknown. None stands for a case that is not followed."""


def _field(owner: Any, name: str) -> Any:
    if name in getattr(owner, "_fields", ()):
        return getattr(owner, name)
    if type(owner) is not Symbol:
        stored = not hasattr(getattr_static(type(owner), name, None), "__get__")
        return getattr(owner if stored else concrete(owner, f".{name} is not followed"), name)
    getattr(sample_of(owner), name)  # if it is missing, then it is for every input
    if name in ("numerator", "denominator") and is_whole(owner):
        return owner.as_integer() if name == "numerator" else 1
    return getattr(fixed(owner, f"the {name} of an unknown number is not followed"), name)


def _check(kind: Kind[Any], value: Any) -> Any:
    if type(value) not in kind.types:
        kind(sample_of(value))
    return value


def _method(kind: type, name: str) -> Callable[..., Any]:
    """The kernel's method, and never one of the user's that has its name."""
    own: Any = getattr(kind, name)

    def method(owner: Any, *arguments: Any) -> Any:
        if not isinstance(owner, kind) or getattr(type(owner), name) is not own:
            raise NeedsValues(f".{name} of a {type(sample_of(owner)).__name__} is not followed")
        return own(owner, *arguments)

    return method


OPERATIONS: replay.Operations = {
    **replay.OPERATIONS,
    **{name: _method(Env, name) for name in "lookup has bind bind_all bind_recursive merge".split()},
    **{name: getattr(SymbolicStore, name) for name in "read write fresh release get assign emit".split()},
    "allocate": lambda σ, value: σ.allocate(value)[1],
    "allocate_fill": lambda σ, count, value: σ.allocate_fill(count, value)[1],
    "allocate_row": lambda σ, values: σ.allocate_row(values)[1],
    "%": lambda a, b: a % (concrete(b, DIGITS) if isinstance(a, str) else b),
    "plus": _method(Loc, "plus"),
    "field": _field,
    "item": lambda items, index: sample_of(items)[fixed(index)],
    "is": lambda value, *kinds: isinstance(sample_of(value), kinds),
    "holds": lambda kind, value: kind.holds(sample_of(value)),
    "check": _check,
    "whole": lambda x: is_whole(x) if type(x) is Symbol else _field(x, "denominator") == 1,
    "not": operator.not_,
    "call": library_call,
}
