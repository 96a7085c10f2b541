"""A language's own rule functions, sealed so that they can be handed unknown numbers."""

import inspect
import math
import typing
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from types import BuiltinFunctionType, FunctionType, UnionType
from typing import Any

from rhosigma.judgments import numerals
from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, parts, same
from rhosigma.judgments.primitives import as_primitive
from rhosigma.judgments.rules import RuleFunction
from rhosigma.judgments.tracing import audit, bytecode
from rhosigma.judgments.tracing.paths import Impure, Untraceable
from rhosigma.judgments.tracing.purity import audit_primitive
from rhosigma.judgments.tracing.sealing import NO_STAND_IN, Sealer
from rhosigma.properties.equiv.paths import NeedsValues
from rhosigma.properties.equiv.symbols import (
    DOUBLES,
    Symbol,
    as_fraction,
    fixed,
    is_exact,
    sample_of,
    simplest,
)

_LOADS_OF_ONE_THING = ("LOAD_GLOBAL", "LOAD_CONST")


def sealed_functions(language: Language) -> tuple[dict[Any, RuleFunction], dict[Any, str]]:
    """A function for each rule, which stops the run if the rule cannot be sealed; and why some may keep state."""
    functions, stateful = {}, {}
    for rule in language.rules:
        try:
            functions[rule.key] = rule.runnable(Sealer(_stand_in).seal)
        except Untraceable as refusal:
            reason = f"rule {rule.name} cannot be run on unknown numbers: {refusal}"
            functions[rule.key] = _refusing(reason)
            if isinstance(refusal, Impure):
                stateful[rule.key] = f"rule {rule.name} may not be a pure function: {refusal}"
    return functions, stateful


def _refusing(reason: str) -> RuleFunction:
    def refuse(*_: Any) -> Any:
        raise NeedsValues(reason)

    return refuse


class _Fraction:
    """Stands for the class `Fraction`, whose own constructor would take an unknown number apart."""

    def __new__(cls, numerator: Any = 0, denominator: Any = None) -> Any:
        if type(numerator) is not Symbol and type(denominator) is not Symbol:
            return Fraction(numerator, denominator)
        if denominator is None:
            return as_fraction(numerator)
        if not (is_exact(numerator) and is_exact(denominator)):
            raise TypeError("the parts of a fraction must be exact numbers")
        return as_fraction(numerator) / denominator


def _real_classes(wanted: Any) -> Any:
    if isinstance(wanted, tuple | UnionType):
        return tuple(map(_real_classes, typing.get_args(wanted) or wanted))  # type: ignore[arg-type]
    return Fraction if wanted is _Fraction else wanted


def _isinstance(value: Any, wanted: Any) -> bool:
    return isinstance(sample_of(value), _real_classes(wanted))


def _type(value: Any) -> type:
    kind = type(sample_of(value))
    return _Fraction if kind is Fraction else kind


class _Kind:
    def __init__(self, kind: Kind[Any]) -> None:
        self._kind = kind

    def holds(self, value: Any) -> bool:
        return self._kind.holds(sample_of(value))

    def __call__(self, value: Any, **details: Any) -> Any:
        self._kind(sample_of(value), **details)
        return value


_STAND_INS: list[tuple[Any, Any]] = [
    (isinstance, _isinstance),
    (Fraction, _Fraction),
    (numerals.simplest, simplest),
    (same, same),
]


def _stand_in(value: Any) -> Any:
    for real, stand_in in _STAND_INS:
        if value is real:
            return stand_in
    if type(value) is Kind:
        return _Kind(value)
    if isinstance(value, FunctionType) and as_primitive(value):
        audit_primitive(value)
        return _primitive(value)
    return NO_STAND_IN


def _primitive(function: FunctionType) -> Callable[..., Any]:
    """A primitive is followed like a rule where it can be, and otherwise is given one value at a time."""
    try:
        followed = _PrimitiveSealer().seal(function)
    except Untraceable:
        followed = _on_values(function)

    def call(*arguments: Any, **keywords: Any) -> Any:
        if any(map(callable, (*arguments, *keywords.values()))):
            raise NeedsValues("a primitive is given a Python function, which cannot be followed")
        plain = not keywords and all(type(argument) in audit.CONSTANTS for argument in arguments)
        return _data(function(*arguments)) if plain else followed(*arguments, **keywords)

    return call


class _PrimitiveSealer(Sealer):
    """Lets a pure function ask for a value's `type` as well, and compare with `is` against a class or None."""

    def __init__(self) -> None:
        super().__init__(self._for_primitive)

    def _function(self, function: FunctionType) -> FunctionType:
        sealed = super()._function(function)
        self._blind = None  # `_for_primitive` lets nothing in that could peek at an unknown number
        return sealed

    @staticmethod
    def _for_primitive(value: Any) -> Any:
        if value is type:
            return _type
        if value is math or getattr(value, "__module__", "") == "math":
            return value  # these see a number only through `__float__`, `__index__` and the like
        if isinstance(value, BuiltinFunctionType) and _may_peek(value):
            return _on_values(value)
        if isinstance(value, FunctionType) and all(value is not real for real, _ in _STAND_INS):
            return (
                NO_STAND_IN
                if _sees_only_types(value) and not bytecode.in_kernel(value)
                else _on_values(value)
            )
        return _stand_in(value)


def _may_peek(function: BuiltinFunctionType) -> bool:
    if function.__module__ == "builtins":
        return function.__name__ in audit.PEEKING_BUILTINS
    return audit.is_pure_library_function(function) and function not in audit.OPERATORS


def _sees_only_types(function: FunctionType) -> bool:
    outside = {name: value for _, name, value, _ in bytecode.outside_values(function)}
    ops = [op for op, _ in bytecode.instructions(function.__code__)]
    for before, op in pairwise(ops):
        if op.opname.startswith("MATCH_") or op.opname == "PUSH_EXC_INFO":
            return False
        if op.opname == "IS_OP":
            other = outside.get(before.argval) if before.opname == "LOAD_GLOBAL" else before.argval
            if (
                op.is_jump_target
                or before.opname not in _LOADS_OF_ONE_THING
                or type(other) in (int, Fraction)
            ):
                return False
    return True


def _on_values(function: Callable[..., Any]) -> Callable[..., Any]:
    reason = f"{function.__name__.strip('_')} cannot be followed for unknown numbers"

    def known(value: Any) -> Any:
        if type(value) is not Symbol and _may_hold_symbol(value):
            raise NeedsValues(reason)
        return fixed(value, DOUBLES if inspect.get_annotations(function).get("return") is float else reason)

    def call(*arguments: Any, **keywords: Any) -> Any:
        return _data(function(*map(known, arguments), **{name: known(x) for name, x in keywords.items()}))

    return call


def _data(result: Any) -> Any:
    """What code that is not sealed gave, unless that is more such code."""
    if callable(result) or (type(result) is tuple and any(map(callable, result))):
        raise NeedsValues("a primitive gives a Python function, which cannot be followed")
    return result


def _may_hold_symbol(root: Any) -> bool:
    seen, todo = set(), [root]
    while todo:
        item = todo.pop()
        if type(item) in audit.CONSTANTS or id(item) in seen:
            continue
        seen.add(id(item))
        if isinstance(item, Env):
            todo += [denoted for _, denoted in bindings(item)]
        elif isinstance(item, Node | tuple | list):
            todo += parts(item) if isinstance(item, Node) else item
        else:
            return True
    return False
