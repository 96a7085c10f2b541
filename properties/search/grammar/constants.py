"""Integers that send a rule down each of its paths, where its tests do arithmetic: 1236, for `n * 7 == 8652`.

They are only suggestions to a search, so it does no harm that all but the arithmetic is left out.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from rhosigma.judgments.tracing.paths import Assumed, Expr, Trace
from rhosigma.judgments.tracing.replay import OPERATIONS

_ARITHMETIC = ("+", "-", "*", "//", "%", "neg")
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_WORK_LIMIT = 200_000
_MOST_PATHS = 20


@lru_cache(maxsize=1024)
def solutions(traced: Trace) -> tuple[int, ...]:
    tests = dict.fromkeys(
        tuple(e for e in path.events if isinstance(e, Assumed) and e.condition.op in _COMPARISONS)
        for path in traced.paths
    )
    hard = [path for path in tests if any(x.op in _ARITHMETIC for e in path for x in e.condition.args)]
    return tuple(n for path in hard[:_MOST_PATHS] for n in _solved(path))


def _solved(tests: tuple[Assumed, ...]) -> Iterator[int]:
    import z3  # here, since most languages have no such test

    context = z3.Context()  # of its own, so that the answer does not depend on what was asked before
    unknowns: dict[Expr, Any] = {}

    def term(expr: Expr) -> Any:
        if expr.op in _ARITHMETIC or expr.op in _COMPARISONS:
            parts = (term(Expr("opaque", x) if x.op in _COMPARISONS else x) for x in expr.args)
            return OPERATIONS["/" if expr.op == "//" else expr.op](*parts)  # Z3's integers divide with /
        if expr.op == "const" and expr.args[0] is int and expr.args[1].bit_length() < 1000:
            return z3.IntVal(expr.args[1], context)
        return unknowns.setdefault(expr, z3.Int(f"n{len(unknowns)}", context))

    solver = z3.SimpleSolver(ctx=context)
    solver.set(rlimit=_WORK_LIMIT, ctrl_c=False)
    solver.add([term(test.condition) == test.truth for test in tests])
    if solver.check() == z3.sat:
        yield from (solver.model().eval(n, model_completion=True).as_long() for n in unknowns.values())
