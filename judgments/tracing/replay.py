"""Running a trace on real values, so that the symbolic reading of a rule can be tested against the rule."""

import operator
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.nodes import fields, seq
from rhosigma.judgments.rules import Derivation, Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.tracing.paths import Assumed, Concluded, Expr, Failed, Trace

OPERATIONS: dict[str, Callable[..., Any]] = {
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
    "neg": operator.neg,
    "abs": abs,
    "truth": bool,
    "length": len,
    "field": getattr,
    "item": operator.getitem,
    "const": lambda kind, value: float(value) if kind is float else value,
    "new": lambda kind, *parts: kind(*parts),
    "tuple": lambda *items: items,
    "is": lambda value, *kinds: isinstance(value, kinds),
    "holds": lambda kind, value: kind.holds(value),
    "check": lambda kind, value: kind(value),
    "call": lambda primitive, *arguments: primitive.function(*arguments),
    "row": lambda start, count: seq(start.plus(offset) for offset in range(count)),
    "result": operator.itemgetter(0),
    "after": operator.itemgetter(1),
}


def replayed(rule: Rule, traced: Trace) -> Rule:
    """A rule that does what `traced` says, and never calls the function of `rule`."""

    def application(subject: Any, context: Any, σ: Store) -> Derivation:
        known: dict[Expr, Any] = {traced.inputs[1]: context, traced.inputs[2]: σ}
        known |= {Expr("var", f"e.{name}"): getattr(subject, name) for name in fields(rule.form)}
        paths, position = traced.paths, 0
        while position < len(paths[0].events):
            event = paths[0].events[position]
            if isinstance(event, Assumed):
                taken = replace(event, truth=bool(computed(event.condition, known)))
                paths = tuple(path for path in paths if path.events[position] == taken)
            elif event.expr.op == "ask":
                judgment, *arguments = event.expr.args
                known[event.expr] = yield judgment(*(computed(argument, known) for argument in arguments))
            else:
                computed(event.expr, known)
            position += 1
        end = paths[0].end
        if isinstance(end, Concluded):
            return computed(end.value, known), computed(end.store, known)
        if isinstance(end, Failed) and end.kind != "limit":
            raise ProgramError(end.kind)
        raise LimitReached("steps", "the trace stops here")

    return replace(rule, readings=(lambda function, prepare: application,))


def computed(expr: Expr, known: dict[Expr, Any]) -> Any:
    if expr not in known:
        arguments = [computed(arg, known) if isinstance(arg, Expr) else arg for arg in expr.args]
        if expr.op in OPERATIONS:
            known[expr] = OPERATIONS[expr.op](*arguments)
        else:
            result = getattr(arguments[0], expr.op)(*arguments[1:])
            known[expr] = result[1] if expr.op.startswith("allocate") else result
    return known[expr]
