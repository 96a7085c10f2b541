"""Working out a traced expression from what a waiting rule already has."""

import operator
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from judgments.nodes import seq
from judgments.tracing.paths import STORE_UPDATES, Expr
from judgments.values import Loc
from properties.orders.frames import Frame

Getter: TypeAlias = Callable[[Frame], Any]

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "const": lambda kind, value: float(value) if kind is float else value,
    "new": lambda form, *parts: form(*parts),
    "field": getattr,
    "tuple": lambda *items: items,
    "item": operator.getitem,
    "length": len,
    "is": lambda value, *kinds: isinstance(value, kinds),
    "holds": lambda kind, value: kind.holds(value),
    "truth": bool,
    "call": lambda primitive, *arguments: primitive.function(*arguments),
    "row": lambda start, count: seq(Loc(start.index + n) for n in range(count)),
    "neg": operator.neg,
    "abs": abs,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "//": operator.floordiv,
    "%": operator.mod,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def is_known(expr: Expr, asks: Mapping[Expr, int], answered: int) -> bool:
    """Does `expr` need only the first `answered` of a path's `asks`? At -1 not even the store is there."""
    for part in expr.walk(stop_at=("ask",)):
        if (part.op == "ask" and asks[part] >= answered) or (part.op == "store" and answered < 0):
            return False
    return True


def getter(expr: Expr, asks: Mapping[Expr, int]) -> Getter:
    """The function that gives `expr`'s value in a frame where it is known."""
    if expr.op == "var":
        return _input(*expr.args[0].split("."))
    if expr.op == "store":
        return operator.attrgetter("application.store")
    if expr.op in ("result", "after"):
        ordinal, half = asks[expr.args[0]], int(expr.op == "after")
        return lambda frame: frame.answers()[ordinal][half]
    operation = _OPERATIONS.get(expr.op) or _method(expr.op)
    arguments = [(getter(arg, asks) if isinstance(arg, Expr) else None, arg) for arg in expr.args]
    return lambda frame: operation(*(get(frame) if get else fixed for get, fixed in arguments))


def _input(name: str, field: str = "", position: str = "") -> Getter:
    whole = operator.attrgetter(f"application.subject.{field}" if name == "e" else "application.context")
    return (lambda frame: whole(frame)[int(position)]) if position else whole


def _method(name: str) -> Callable[..., Any]:
    def call(receiver: Any, *arguments: Any) -> Any:
        result = getattr(receiver, name)(*arguments)
        return result[1] if name in STORE_UPDATES and type(result) is tuple else result

    return call
