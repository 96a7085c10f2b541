"""Running a trace on real values, so that the reading of a rule can be held against the rule."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.nodes import parts, seq
from rhosigma.judgments.rules import Derivation, Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.tracing.operations import OPERATORS
from rhosigma.judgments.tracing.paths import Assumed, Concluded, Crashed, Did, End, Expr, Failed, Trace

Operations = dict[str, Callable[..., Any]]
OPERATIONS: Operations = {
    **OPERATORS,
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
"""Any other operation is a method of its first argument."""


class Uncovered(LimitReached):
    """The run needs more rounds of a loop than the trace has."""

    def __init__(self) -> None:
        super().__init__("steps", "the trace stops here")


class _Tree(NamedTuple):
    """The steps that some paths share; then their end, or a test and the trees for false and true."""

    steps: list[Expr]
    end: End | None
    test: Any = None
    sides: Any = None


@lru_cache(maxsize=1024)
def _tree_of(traced: Trace) -> _Tree:
    def tree(paths: Sequence[tuple[list[Did | Assumed], End]], start: int) -> _Tree:
        steps, end = paths[0]
        shared: list[Expr] = []
        for at, step in enumerate(steps[start:], start):
            if isinstance(step, Assumed):
                taken = (
                    [one for one in paths if one[0][at] == replace(step, truth=side)]
                    for side in (False, True)
                )
                return _Tree(shared, None, step.condition, [tree(some, at + 1) for some in taken])
            shared.append(step.expr)
        return _Tree(shared, end)

    return tree([(path.steps(), path.end) for path in traced.paths], 0)


def walked(traced: Trace, known: dict[Expr, Any], operations: Operations = OPERATIONS) -> Derivation:
    """Do what the trace says, given the values of its inputs. `known` gathers all that is worked out."""
    tree = _tree_of(traced)
    while True:
        for step in tree.steps:
            if step.op != "ask":
                computed(step, known, operations)
                continue
            judgment, *arguments = step.args
            premise = judgment(*[computed(one, known, operations) for one in arguments])
            if step is tree.steps[-1] and isinstance(tree.end, Concluded) and tree.end.tail:
                return premise  # type: ignore[no-any-return]
            known[step] = yield premise
        if tree.end is not None:
            break
        tree = tree.sides[bool(computed(tree.test, known, operations))]
    if isinstance(tree.end, Concluded):
        return computed(tree.end.value, known, operations), computed(tree.end.store, known, operations)
    if isinstance(tree.end, Failed):
        raise (
            LimitReached("steps", "a rule gave up")
            if tree.end.kind == "limit"
            else ProgramError(tree.end.kind)
        )
    raise RuntimeError(tree.end.cause) if isinstance(tree.end, Crashed) else Uncovered()


def inputs_of(traced: Trace, subject: Any, context: Any, σ: Any) -> dict[Expr, Any]:
    """What is known as a rule begins."""
    known = dict(zip(traced.inputs, (subject, context, σ), strict=True))
    return known | dict(zip(traced.inputs[0].args[1:], parts(subject), strict=True))


def replayed(rule: Rule, traced: Trace) -> Rule:
    """A rule that does what `traced` says, and never calls the function of `rule`."""

    def application(subject: Any, context: Any, σ: Store) -> Derivation:
        return walked(traced, inputs_of(traced, subject, context, σ))

    return replace(rule, readings=(lambda function, prepare: application,))


def computed(expr: Expr, known: dict[Expr, Any], operations: Operations = OPERATIONS) -> Any:
    if expr in known:
        return known[expr]
    if expr.op == "raises":
        try:
            computed(expr.args[0], known, operations)
        except Exception as error:
            return isinstance(error, expr.args[1])
        return False
    arguments = [computed(arg, known, operations) if type(arg) is Expr else arg for arg in expr.args]
    if expr.op in operations:
        result = operations[expr.op](*arguments)
    else:
        result = getattr(arguments[0], expr.op)(*arguments[1:])
    known[expr] = result[1] if expr.op.startswith("allocate") else result
    return known[expr]
