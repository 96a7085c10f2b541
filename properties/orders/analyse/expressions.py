"""Working out a traced expression from what a waiting rule already has."""

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import Any, TypeAlias

from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.tracing.replay import computed
from rhosigma.properties.orders.execute.frames import Frame

Getter: TypeAlias = Callable[[Frame], Any]

_GIVEN = ("var", "store", "ask")


def is_known(expr: Expr, asks: Mapping[Expr, int], answered: int) -> bool:
    """Does `expr` need only the first `answered` of a path's `asks`? At -1 not even the store is there."""
    for part in expr.walk(stop_at=_GIVEN):
        if (part.op == "ask" and asks[part] >= answered) or (part.op == "store" and answered < 0):
            return False
    return True


def getter(expr: Expr, asks: Mapping[Expr, int]) -> Getter:
    """The function that gives `expr`'s value in a frame where it is known."""
    given = {part: _given(part, asks) for part in expr.walk(stop_at=_GIVEN) if part.op in _GIVEN}
    return given.get(expr) or (
        lambda frame: computed(expr, {part: get(frame) for part, get in given.items()})
    )


def _given(expr: Expr, asks: Mapping[Expr, int]) -> Getter:
    if expr.op == "ask":
        return lambda frame: frame.answers()[asks[expr]]
    if expr.op == "store":
        return attrgetter("application.store")
    name, *within = expr.args[0].split(".")
    whole = attrgetter(f"application.subject.{within[0]}" if name == "e" else "application.context")
    return (lambda frame: whole(frame)[int(within[1])]) if len(within) > 1 else whole
