"""Primitives: pure functions on values that a proof need not look inside."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, overload
from weakref import WeakKeyDictionary

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Primitive:
    """`notation` typesets a call, as in `"{0} + {1}"`; `errors` are the kinds with which it may fail."""

    function: Callable[..., Any]
    notation: str
    errors: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.function.__name__.strip("_").replace("_", "-")


_MARKED: WeakKeyDictionary[Callable[..., Any], tuple[str, tuple[str, ...]]] = WeakKeyDictionary()


@overload
def primitive(function: F, /) -> F: ...
@overload
def primitive(*, notation: str = "", errors: tuple[str, ...] = ()) -> Callable[[F], F]: ...
def primitive(function: Any = None, /, *, notation: str = "", errors: tuple[str, ...] = ()) -> Any:
    """Mark a pure function as uninterpreted in proofs, so that it may branch in any way. It takes no store."""

    def mark(function: F) -> F:
        _MARKED[function] = (notation, errors)
        return function

    return mark(function) if function else mark


def as_primitive(function: Callable[..., Any]) -> Primitive | None:
    return Primitive(function, *_MARKED[function]) if function in _MARKED else None


def all_primitives() -> list[Primitive]:
    return [Primitive(function, *mark) for function, mark in list(_MARKED.items())]
