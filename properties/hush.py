"""A checker runs a rule thousands of times, and nobody wants to read what the rule prints meanwhile."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from threading import Lock
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

is_hushed: ContextVar[bool] = ContextVar("is_hushed", default=False)
_STREAMS = ("stdout", "stderr")
_lock = Lock()
_users = 0


class _Gate:
    """A stream that drops what is written while hushed. Other threads are still heard."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        return len(text) if is_hushed.get() else self.stream.write(text)

    def writelines(self, lines: Any) -> None:
        self.write("".join(lines))

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


@contextmanager
def aloud() -> Iterator[None]:
    token = is_hushed.set(False)
    try:
        yield
    finally:
        is_hushed.reset(token)


@contextmanager
def _hush() -> Iterator[None]:
    global _users
    with _lock:
        _users += 1
        for name in _STREAMS:
            if (stream := getattr(sys, name)) is not None and not isinstance(stream, _Gate):
                setattr(sys, name, _Gate(stream))
    token = is_hushed.set(True)
    try:
        yield
    finally:
        is_hushed.reset(token)
        with _lock:
            _users -= 1
            for name in _STREAMS:
                if not _users and isinstance(gate := getattr(sys, name), _Gate):
                    setattr(sys, name, gate.stream)


def hushed(function: Callable[P, T]) -> Callable[P, T]:
    """`function`, with nothing printed while it runs, except by a `progress` that it is given."""

    @wraps(function)
    def quiet(*arguments: P.args, **options: P.kwargs) -> T:
        if callable(progress := options.get("progress")) and not is_hushed.get():
            options["progress"] = aloud()(progress)
        with _hush():
            return function(*arguments, **options)

    return quiet
