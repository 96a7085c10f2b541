"""Running a trace on real values, so that the reading of a rule can be held against the rule."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from rhosigma.judgments.errors import EXITS, Abrupt, Exit, LimitReached, ProgramError
from rhosigma.judgments.judgment import Derivation
from rhosigma.judgments.nodes import seq
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.tracing.operations import OPERATORS
from rhosigma.judgments.tracing.paths import (
    Assumed,
    Concluded,
    Crashed,
    Did,
    End,
    Exited,
    Expr,
    Failed,
    Trace,
)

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


class Tree(NamedTuple):
    """The steps that some paths share; then their end, or a test and the trees for false and true."""

    steps: list[Did]
    end: End | None
    test: Any = None
    sides: Any = None


@lru_cache(maxsize=1024)
def tree_of(traced: Trace) -> Tree:
    def tree(paths: Sequence[tuple[list[Did | Assumed], End]], start: int) -> Tree:
        steps, end = paths[0]
        shared: list[Did] = []
        for at, step in enumerate(steps[start:], start):
            if isinstance(step, Assumed):
                taken = (
                    [one for one in paths if one[0][at] == replace(step, truth=side)]
                    for side in (False, True)
                )
                return Tree(shared, None, step.condition, [tree(some, at + 1) for some in taken])
            shared.append(step)
        return Tree(shared, end)

    return tree([(path.steps(), path.end) for path in traced.paths], 0)


@lru_cache(maxsize=1024)
def _tree_of_this(identity: int, traced: Trace) -> Tree:
    """An equal trace would be compared step by step, at each use of the rule."""
    return tree_of(traced)


def walked(traced: Trace, known: dict[Expr, Any], operations: Operations = OPERATIONS) -> Derivation:
    """Do what the trace says, given the values of its inputs. `known` gathers all that is worked out."""
    tree = _tree_of_this(id(traced), traced)
    early: set[Expr] = set()  # a premise under a handler is asked at the first branch on how it ends
    exits: dict[Expr, Exit] = {}

    def answered(ask: Expr) -> Derivation:
        try:
            known[ask] = yield _premise(ask, known, operations)
        except EXITS as left:
            exits[ask], known[ask] = left, (getattr(left, "value", None), left.store)
            known[Expr("kind", ask)] = getattr(left, "kind", None)
        return known[ask]  # type: ignore[no-any-return]

    while True:
        for did in tree.steps:
            step = did.expr
            if step.op != "ask":
                computed(step, known, operations)
            elif did is tree.steps[-1] and isinstance(tree.end, Concluded) and tree.end.tail:
                return _premise(step, known, operations)  # type: ignore[no-any-return]
            elif step in early or did.caught:
                yield from () if step in early else answered(step)
                early.discard(step)
                if step in exits and not did.caught:
                    raise exits[step]
            else:
                known[step] = yield _premise(step, known, operations)
        if tree.end is not None:
            break
        if tree.test.op == "raises" and (ask := tree.test.args[0]).op == "ask":
            yield from () if ask in early else answered(ask)
            early.add(ask)
            tree = tree.sides[isinstance(exits.get(ask), tree.test.args[1])]
        else:
            tree = tree.sides[bool(computed(tree.test, known, operations))]
    if isinstance(tree.end, Exited):
        raise exit_of(tree.end, exits, lambda x: computed(x, known, operations))
    if isinstance(tree.end, Concluded):
        return computed(tree.end.value, known, operations), computed(tree.end.store, known, operations)
    if isinstance(tree.end, Failed):
        raise (
            LimitReached("steps", "a rule gave up")
            if tree.end.kind == "limit"
            else ProgramError(tree.end.kind)
        )
    raise RuntimeError(tree.end.cause) if isinstance(tree.end, Crashed) else Uncovered()


def exit_of(end: Exited, exits: Mapping[Expr, Any], worked_out: Callable[[Expr], Any]) -> Exit:
    """The exit with which a path ends, given the `exits` of its premises."""
    kind, value, σ = end.kind, worked_out(end.value), worked_out(end.store)
    exit: Exit = (
        exits[kind] if isinstance(kind, Expr) else ProgramError(kind) if isinstance(kind, str) else kind(σ)
    )
    exit = exit.at(σ)
    vars(exit).update({"value": value} if isinstance(exit, Abrupt) else {})
    return exit


def _premise(ask: Expr, known: dict[Expr, Any], operations: Operations) -> Any:
    judgment, subject, context, σ = ask.args
    return (
        judgment,
        known[subject] if subject in known else computed(subject, known, operations),
        known[context] if context in known else computed(context, known, operations),
        computed(σ, known, operations),
    )


def inputs_of(traced: Trace, subject: Any, context: Any, σ: Any) -> dict[Expr, Any]:
    """What is known as a rule begins."""
    whole, ρ, first = traced.inputs
    known = {whole: subject, ρ: context, first: σ}
    for place, name in enumerate(subject._fields, 1):
        known[whole.args[place]] = getattr(subject, name)
    return known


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
    arguments = []
    for arg in expr.args:  # most are known, and this is the busiest loop of a replay
        arguments.append(
            arg if type(arg) is not Expr else known[arg] if arg in known else computed(arg, known, operations)
        )
    if expr.op in operations:
        result = operations[expr.op](*arguments)
    else:
        result = getattr(arguments[0], expr.op)(*arguments[1:])
    known[expr] = result[1] if expr.op.startswith("allocate") else result
    return known[expr]
