"""Primitives: pure functions on values that a proof need not look inside."""

from collections.abc import Callable
from dataclasses import dataclass
from types import FunctionType, UnionType
from typing import Any, TypeVar, get_args, get_type_hints, overload

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Primitive:
    """`notation` typesets a call, as in `"{0} + {1}"`; `errors` are the kinds with which it may fail.

    If there is `takes`, it never crashes on arguments of those classes (None is any), and its result is in `gives`.
    """

    function: Callable[..., Any]
    notation: str
    errors: tuple[str, ...]
    takes: tuple[tuple[type, ...] | None, ...] | None = None
    gives: tuple[type, ...] = ()
    marked: bool = False  # with `@primitive`, so it may raise a `ProgramError`

    @property
    def name(self) -> str:
        return self.function.__name__.strip("_").replace("_", "-")


_MARK = "__rhosigma_primitive__"


@overload
def primitive(function: F, /) -> F: ...
@overload
def primitive(
    *, notation: str = "", errors: tuple[str, ...] = (), total: bool = False
) -> Callable[[F], F]: ...
def primitive(
    function: Any = None, /, *, notation: str = "", errors: tuple[str, ...] = (), total: bool = False
) -> Any:
    """Mark a pure function as uninterpreted in proofs, so that it may branch in any way. It takes no store.

    `total` declares that, given the classes that its annotations name, it gives the one that they name or raises
    a `ProgramError`. A proof that rests on that says so.
    """

    def mark(function: F) -> F:
        if not isinstance(function, FunctionType):
            return function  # there is no source to hide
        hints = get_type_hints(function) if total else {}
        names = function.__code__.co_varnames[: function.__code__.co_argcount]
        takes = tuple(_classes(hints.get(name)) or None for name in names) if total else None
        vars(function)[_MARK] = Primitive(
            function, notation, tuple(errors), takes, _classes(hints.get("return")), True
        )
        return function

    return mark(function) if function else mark


def _classes(hint: Any) -> tuple[type, ...]:
    choices = get_args(hint) if isinstance(hint, UnionType) else (hint,)
    return choices if all(isinstance(one, type) and one not in (Any, object) for one in choices) else ()


def as_primitive(function: Callable[..., Any]) -> Primitive | None:
    marked: Primitive | None = getattr(function, _MARK, None)
    return marked if marked and marked.function is function else None  # `functools.wraps` copies the mark
