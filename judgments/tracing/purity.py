"""A proof takes a primitive for an unknown function of its arguments' values. This sees to it that it is one."""

import inspect
import itertools
import math
import operator
import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from types import BuiltinFunctionType, CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.heap import locations
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.nodes import Node, seq
from rhosigma.judgments.tracing.audit import (
    CONSTANTS,
    IDENTITY_TESTS,
    MUTATORS,
    OPERATORS,
    PEEKING_BUILTINS,
    PURE_BUILTINS,
    PURE_MODULES,
    is_constant,
    is_error_class,
    is_pure_library_function,
    refuse_methods,
    refuse_state,
)
from rhosigma.judgments.tracing.bytecode import (
    COMPARISONS,
    Expressions,
    attribute,
    in_kernel,
    instructions,
    outside_values,
)
from rhosigma.judgments.tracing.paths import Impure, Untraceable
from rhosigma.judgments.values import Block, Loc

_IDENTITY = tuple(getattr(operator, name) for name in IDENTITY_TESTS)
_ITERATOR_MAKERS = (iter, re.finditer, itertools.tee, "finditer", "from_iterable")
_CONSUMERS = (all, any, dict, frozenset, list, max, min, seq, set, sorted, sum, tuple, math.prod, "join")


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
        if isinstance(op.argval, CodeType):
            refuse_state(op.argval)  # an inner function may outlast the call
        in_place = op.opname == "BINARY_OP" and op.argrepr.endswith("=")
        if in_place or (
            op.opname.endswith(("_SLICE", "_SUBSCR")) and op.opname.startswith(("STORE", "DELETE"))
        ):
            raise Impure("a primitive may not update in place: write x = x + y, or a comprehension", place)
        if attribute(op) in MUTATORS:
            raise Impure(f"a primitive may not call .{op.argval}, which could change its argument", place)
        if attribute(op) in ("plus", "start", "types"):
            reason = (
                f"a primitive may not take .{op.argval}, which could make a location; rename a field of yours"
            )
            raise Untraceable(reason, place)
        if attribute(op) == "span":
            raise Untraceable("a primitive may not look at where a term was written", place)
    if _is_lazy(function) and len(seen) == 1:
        raise Impure("a primitive may not be a generator")
    expressions = Expressions(function)
    _refuse_identity(function, expressions)
    _refuse_iterators(expressions)
    for origin, name, value, place in outside_values(function):
        if origin == "builtin" and name in (PURE_BUILTINS | PEEKING_BUILTINS) - MUTATORS:
            continue
        if not _pure_in_primitive(value, seen):
            raise Impure(f"a primitive uses {name}, which may keep state or make a location", place)


def _refuse_identity(function: FunctionType, expressions: Expressions) -> None:
    """Equal values are one value to a proof, so `is` may compare only with a class, a boolean or None.

    And a class that `type` gives may only be compared: it could be that of a location.
    """
    uses = expressions.uses
    joins = [
        place for op, place in instructions(function.__code__) if op.opname == "IS_OP" and op.is_jump_target
    ]
    for before, use in pairwise(uses):
        singleton = before.thing is type if before.is_call else isinstance(before.thing, type | bool)
        singleton |= before.operation == "LOAD_CONST" and before.thing is None
        if use.thing in _IDENTITY or (use.operation == "IS_OP" and (use.place in joins or not singleton)):
            raise Untraceable("`is` tells equal values apart, which no proof can; use `same`", use.place)
    for use in uses:
        if use.thing is type and (use.is_call or not expressions.is_callee(use)):
            around = expressions.around(use)
            if not (use.is_call and around and around.operation in COMPARISONS):
                raise Untraceable("a primitive may only compare what `type` gives", use.place)


def _refuse_iterators(expressions: Expressions) -> None:
    """An iterator changes as it is used, so none may outlast the expression that makes it."""
    for use in expressions.uses:
        if _is_lazy(use.thing) and (use.is_call or not expressions.is_callee(use)):
            emptied = any(other.emptied for other in expressions.uses if other.extent == use.extent)
            around = expressions.around(use)
            taker = around.thing if around and around.is_call else None
            if not (emptied or taker in _CONSUMERS or _is_lazy(taker)):
                raise Impure("a primitive may keep no iterator: put list(...) around it", use.place)


def _is_lazy(thing: Any) -> bool:
    if isinstance(thing, CodeType):
        return bool(thing.co_flags & inspect.CO_GENERATOR)
    if isinstance(thing, type):
        return issubclass(thing, Iterator)
    return inspect.isgeneratorfunction(thing) or thing in _ITERATOR_MAKERS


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
