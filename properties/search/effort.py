"""A bound on a whole search. It is counted in rule applications, so that it is the same on every machine.

Under some wrong rules every run is as long as it may be, and the usual number of programs would take minutes.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rhosigma.judgments.language import Language
from rhosigma.judgments.meter import Meter

_DEADLINE: ContextVar[float] = ContextVar("deadline", default=float("inf"))


@contextmanager
def bounded_in_a_variant(language: Language, steps: int) -> Iterator[None]:
    """A variant is meant to break claims, often many. A language's own claims get the whole search."""
    token = _DEADLINE.set(Meter.spent[0] + steps if "/" in language.name else float("inf"))
    try:
        yield
    finally:
        _DEADLINE.reset(token)


def is_spent() -> bool:
    """Then a search stops looking, but still shrinks and replays what it has."""
    return Meter.spent[0] > _DEADLINE.get()
