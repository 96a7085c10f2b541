"""The question with which a side begins, as the paths of a rule that only asks it."""

from functools import reduce
from typing import Any

from rhosigma.judgments.environment import EMPTY_ENV, Env, bindings
from rhosigma.judgments.nodes import Node, parts
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.objects import SCALARS
from rhosigma.judgments.tracing.paths import (
    Concluded,
    Did,
    Expr,
    Path,
    Trace,
    const,
    left_by,
)
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.theorems.simulation.proof.running import Stuck

_MOST_NESTED = 50
PROGRAM = Term()
"""Where the program stands, in what is `written`."""


def written(value: Any, depth: int = 0) -> Expr:
    """An expression that builds a value with which programs start."""
    if value is PROGRAM or type(value) in SCALARS:
        return Expr("var", "e") if value is PROGRAM else const(value)
    if depth < _MOST_NESTED and isinstance(value, Node):
        return Expr("new", type(value), *(written(part, depth + 1) for part in parts(value)))
    if depth < _MOST_NESTED and type(value) is Env and all(type(name) is str for name, _ in bindings(value)):
        entries = [(const(name), written(held, depth + 1)) for name, held in bindings(value)]
        return reduce(lambda ρ, entry: Expr("bind", ρ, *entry), entries, const(EMPTY_ENV))
    raise Stuck(Proof("doubtful", "a value that is there from the start holds itself, or is no value"))


def question(judgment: object, subject: Expr, context: Expr, σ: Expr) -> Trace:
    """The paths of what only asks. Its inputs are the variables in those."""
    ask = Expr("ask", judgment, subject, context, σ)
    inputs = [x for x in ask.walk() if x.op in ("var", "store")]
    path = Path((Did(ask, None),), Concluded(Expr("result", ask), left_by(ask), True))
    return Trace(tuple(sorted(inputs, key=lambda x: x.op == "store")), (path,))
