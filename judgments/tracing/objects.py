"""What the variables of an interpreted function hold, beside Python's own constants, tuples and nodes."""

import typing
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, wraps
from types import FunctionType, NoneType, UnionType
from typing import Any, NoReturn, TypeVar

from rhosigma.judgments.nodes import CLASSES, Node, Unknown
from rhosigma.judgments.tracing.paths import End, Expr, Place, Untraceable
from rhosigma.judgments.tracing.source import Definition

F = TypeVar("F", bound=Callable[..., Any])
SCALARS = (int, bool, str, float, Fraction, NoneType)
NUMBERS = (int, bool, float, Fraction)
FIXED = -1
"""When a list was made, if it may not be changed: a summary does not know its aliases."""
END: Any = object()
"""What a stream gives when it has no more."""
SKIP: Any = object()
"""What it gives for an item that its filter leaves out."""


class Raised(BaseException):
    """An exception in the interpreted code. None of the interpreter's own is ever taken for one.

    If it is `vague`, its class may be a subclass of the one that it has here.
    """

    def __init__(self, error: BaseException, place: Place | None, vague: bool = False) -> None:
        self.error, self.place, self.vague = error, place, vague


class PathEnd(BaseException):
    def __init__(self, end: End) -> None:
        self.end = end


class Inert:
    """Only the interpreter looks into one of these. Python's own code is stopped, where it would guess."""

    __slots__ = ()

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise Untraceable("this use of an unknown value is not modelled")

    __hash__ = __eq__ = __bool__ = __iter__ = __call__ = __str__ = __format__ = _refuse


class Symbol(Inert, Unknown):
    """An unknown value."""

    __slots__ = ("expr",)

    def __init__(self, expr: Expr) -> None:
        self.expr = expr

    _compare_inside_node = Inert._refuse


@dataclass(eq=False, repr=False)
class Unseen(Inert):
    """Text, or a place, that is not followed. It may go into an error, and nowhere else."""

    is_text: bool = False


@dataclass(eq=False, repr=False)
class ClassOf(Inert):
    """`type(value)`"""

    value: Symbol


@dataclass(eq=False, repr=False)
class Local(Inert):
    """A list that the function made, so may change. In a summary its items may be unknown, all together."""

    items: Any
    born: int


@dataclass(eq=False, repr=False)
class View(Inert):
    """A dict's keys, values or items. It can be counted and walked, and no more."""

    items: tuple[Any, ...]


class LocalDict(dict[Any, Any]):
    born: int


@dataclass(eq=False, repr=False)
class Frame:
    """The variables of one call. `function` is the real function whose text this one lies in."""

    function: FunctionType
    names: frozenset[str]
    outer: "Frame | None"
    born: float
    values: dict[str, Any] = field(default_factory=dict)


@dataclass(eq=False, repr=False)
class Closure(Inert):
    node: Definition
    function: FunctionType
    outer: Frame | None
    defaults: list[Any]
    keyword_defaults: dict[str, Any]


@dataclass(eq=False, repr=False)
class Method(Inert):
    """A method that has been looked up and not yet called. `model` does what it does."""

    name: str
    model: Callable[..., Any]


@dataclass(eq=False, repr=False)
class Parent(Inert):
    """`super()`"""

    initialiser: Method


@dataclass(eq=False, repr=False)
class Range(Inert):
    """A range with an unknown bound."""

    start: Any
    stop: Any
    step: int


@dataclass(eq=False, repr=False)
class Cursor:
    """How far a stream has come in one of its sources. `size` is that of a source of unknown size."""

    born: int
    size: Callable[[], Any] | None = None
    position: Any = 0
    done: bool = False


@dataclass(eq=False, repr=False)
class Stream(Inert):
    """An iterator. If it has `cursors`, they are all its state, and each `pull` moves each of them on by one."""

    pull: Callable[[], Any]
    cursors: list[Cursor] | None = None
    generator: Generator[Any, Any, Any] | None = None


def classes(hint: Any) -> tuple[Any, ...]:
    """The classes that an annotation allows."""
    if isinstance(hint, UnionType) or typing.get_origin(hint) is typing.Union:
        return tuple(kind for part in typing.get_args(hint) for kind in classes(part))
    if type(hint) is tuple:
        return tuple(kind for part in hint for kind in classes(part))
    return (typing.get_origin(hint) or getattr(hint, "__supertype__", hint),)


def annotations(function: Callable[..., Any]) -> dict[str, Any]:
    try:
        return typing.get_type_hints(function)
    except (NameError, TypeError, AttributeError):
        return {}


def until_a_class_is_defined(function: F) -> F:
    """Cache a function that looks at all the classes of nodes."""
    cached = lru_cache(maxsize=4096)(lambda _, *arguments: function(*arguments))
    return wraps(function)(lambda *arguments: cached(len(CLASSES), *arguments))  # type: ignore[return-value]


@until_a_class_is_defined
def family(kind: type) -> list[type]:
    """The classes, among all that are loaded, whose instances are instances of `kind`."""
    if issubclass(kind, Node):
        return [other for other in CLASSES if issubclass(other, kind)]
    return [other for other in SCALARS if issubclass(other, kind)] or [kind]


@until_a_class_is_defined
def redefining(method: str) -> list[type]:
    return [kind for kind in CLASSES if getattr(kind, method) is not getattr(Node, method)]


def members(kinds: Iterable[type]) -> list[type]:
    """The classes that pass a `Kind` of these: Python's own must match exactly."""
    return [one for kind in kinds for one in (family(kind) if issubclass(kind, Node) else [kind])]
