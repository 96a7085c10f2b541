"""The constants that programs are written with: plain ones, awkward ones, and those that rules look for."""

import dis
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any

from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.objects import classes
from rhosigma.judgments.tracing.paths import Assumed, Concluded, Expr, Trace, Untraceable
from rhosigma.judgments.tracing.source import codes_in
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.search.grammar.constants import solutions

_LOADS = ("LOAD_CONST", "LOAD_SMALL_INT")
PLAIN = (1, 0, 2, 3, False, True, "a", "b", "", "ab")
WIDE = (
    *(-1, -2, -7, 4, 5, 10, 17, 100, 255, 256, 1000, -1000),
    *(2**31 - 1, 2**31, -(2**31) - 1, 2**32, 2**53 + 1, 2**63, -(2**63) - 1, 2**64, 10**30),
    *(Fraction(1, 2), Fraction(-1, 3), Fraction(7, 4), 0.5, 1.0, 0.0, -2.5, 0.1, 1e21),
    *("hello", "A", "a b", "abc", "1", 'a"b', "a\\b"),
)


def fitting(hint: Any, values: Iterable[Any]) -> list[Any]:
    """Those of `values` that a field of this type may hold. A reader may take any number for an `int`."""
    kinds = classes(hint)
    kinds += (int, Fraction, float) if {int, Fraction, float} & set(kinds) else ()
    return [value for value in values if hint is Any or type(value) in kinds]


def constants_in(rules: Iterable[Rule]) -> list[Any]:
    """The numbers and strings in the rules' tests, those that pass the tests, and the integers on either side."""
    found = []
    for rule in rules:
        for value in _compared(rule):
            if type(value) in (int, str):
                found += [value, value + 1, value - 1] if type(value) is int else [value]
    return list(dict.fromkeys(found))


def strings_in(rules: Iterable[Rule]) -> list[str]:
    """The fixed strings that the rules work with, such as the name `self`."""
    paths = (path for rule in rules if not refusal(rule) for path in trace(rule).paths)
    parts = Expr("tuple", *(x for path in paths for x in path.expressions())).walk()
    return list(dict.fromkeys(x.args[1] for x in parts if x.op == "const" and x.args[0] is str))


def _compared(rule: Rule) -> list[Any]:
    try:
        traced = trace(rule)
    except Untraceable:
        return integers_in(rule.function)
    return _in_trace(traced)


@lru_cache(maxsize=1024)
def _in_trace(traced: Trace) -> list[Any]:
    return [*solutions(traced), *_in_tests(traced)]


def _in_tests(traced: Trace) -> Iterator[Any]:
    for path in traced.paths:
        roots = [event.condition if isinstance(event, Assumed) else event.expr for event in path.events]
        roots += [path.end.value, path.end.store] if isinstance(path.end, Concluded) else []
        for expr in (part for root in roots for part in root.walk(stop_at=("result", "after"))):
            if expr.op[0] in "=!<>%":
                yield from (x.args[1] for x in expr.walk(stop_at=("result", "read")) if x.op == "const")
            elif expr.op == "call":
                yield from _of_primitive(expr)


def _of_primitive(call: Expr) -> Iterator[Any]:
    primitive: Primitive = call.args[0]
    yield from integers_in(primitive.function)


def integers_in(function: Any) -> list[int]:
    codes = codes_in(function.__code__) if hasattr(function, "__code__") else []
    loaded = [op.argval for code in codes for op in dis.get_instructions(code) if op.opname in _LOADS]
    return [value for value in loaded if type(value) is int]
