"""A proof takes a primitive for an unknown function of its arguments' values. This sees to it that it is one."""

import dis
import re
from collections.abc import Callable
from itertools import pairwise
from types import BuiltinFunctionType, FunctionType, MappingProxyType, ModuleType
from typing import Any

from judgments.environment import Env
from judgments.heap import locations
from judgments.kinds import Kind
from judgments.nodes import Node
from judgments.tracing.audit import (
    CONSTANTS,
    IDENTITY_TESTS,
    MUTATORS,
    OPERATORS,
    PEEKING_BUILTINS,
    PURE_BUILTINS,
    PURE_MODULES,
    attribute,
    in_kernel,
    instructions,
    is_constant,
    is_error_class,
    is_pure_library_function,
    outside_values,
    refuse_methods,
    refuse_state,
)
from judgments.tracing.paths import Impure, Untraceable
from judgments.values import Block, Loc


def audit_primitive(function: Callable[..., Any], seen: set[int] | None = None) -> None:
    """A primitive may branch in any way, but it must be pure and must make no location."""
    seen = set() if seen is None else seen
    if not isinstance(function, FunctionType):
        raise Impure("a primitive must be a plain function")
    if id(function) in seen or in_kernel(function):
        return
    seen.add(id(function))
    refuse_state(function.__code__)
    for op, place in instructions(function.__code__):
        in_place = op.opname == "BINARY_OP" and op.argrepr.endswith("=")
        if in_place or (
            op.opname.endswith(("_SLICE", "_SUBSCR")) and op.opname.startswith(("STORE", "DELETE"))
        ):
            raise Impure("a primitive may not update in place: write x = x + y, or a comprehension", place)
        if attribute(op) in MUTATORS:
            raise Impure(f"a primitive may not call .{op.argval}, which could change its argument", place)
        if attribute(op) in ("plus", "start"):
            raise Untraceable("a primitive may not make a location", place)
        if attribute(op) == "span":
            raise Untraceable("a primitive may not look at where a term was written", place)
    _refuse_identity(function)
    for origin, name, value, place in outside_values(function):
        if origin == "builtin" and name in (PURE_BUILTINS | PEEKING_BUILTINS) - MUTATORS:
            continue
        if not _pure_in_primitive(value, seen):
            raise Impure(f"a primitive uses {name}, which may keep state or make a location", place)


def _refuse_identity(function: FunctionType) -> None:
    """Equal values are one value to a proof, so `is` may compare only with a class, a boolean or None."""
    ops = instructions(function.__code__)
    outside = {name: value for origin, name, value, _ in outside_values(function) if origin != "default"}

    def starts(op: dis.Instruction) -> object:
        return op.positions and (op.positions.lineno, op.positions.col_offset)

    def is_singleton(op: dis.Instruction) -> bool:
        if op.opname == "CALL":
            call = [x for x, _ in ops if starts(x) == starts(op) and x.offset <= op.offset and x.argrepr]
            return [outside.get(x.argval) for x in call if x.opname.startswith("LOAD_")] == [type]
        if op.opname == "LOAD_CONST":
            return op.argval is None or type(op.argval) is bool
        return op.opname == "LOAD_GLOBAL" and isinstance(outside.get(op.argval), type)

    for (before, _), (op, place) in pairwise(ops):
        blind = op.opname == "IS_OP" and (op.is_jump_target or not is_singleton(before))
        if blind or attribute(op) in IDENTITY_TESTS:
            raise Untraceable("`is` tells equal values apart, which no proof can; use `same`", place)


def _pure_in_primitive(value: Any, seen: set[int]) -> bool:
    if isinstance(value, FunctionType):
        audit_primitive(value, seen)
        return True
    if isinstance(value, type) and issubclass(value, Node):
        refuse_methods(value)
        return not issubclass(value, Loc | Block)
    if isinstance(value, ModuleType):
        return value.__name__ in PURE_MODULES
    if isinstance(value, BuiltinFunctionType):
        return value in OPERATORS or is_pure_library_function(value)
    if isinstance(value, type):
        return value in (*CONSTANTS, Env) or is_error_class(value) or value.__module__ in PURE_MODULES
    if isinstance(value, tuple | MappingProxyType):
        items = value if isinstance(value, tuple) else value.values()
        return all(_pure_in_primitive(item, seen) for item in items)
    plain = type(value) in (Kind, Env, re.Pattern) or is_constant(value)
    return plain and not any(True for _ in locations([value]))
