"""Signs of an effect in a function that cannot be read. They decide which other proofs it spoils."""

import ast
from collections.abc import Iterator, MutableMapping, MutableSequence, MutableSet
from contextlib import suppress
from types import (
    BuiltinFunctionType,
    FunctionType,
    MethodType,
    ModuleType,
)
from typing import Any

from rhosigma.judgments.tracing.objects import SCALARS
from rhosigma.judgments.tracing.paths import Untraceable
from rhosigma.judgments.tracing.purity import MUTATORS, PURE_MODULES
from rhosigma.judgments.tracing.source import (
    Reads,
    attributes_used,
    definition,
    is_users,
    names_in,
    outside,
    reached,
)

_WILD = {"globals", "vars", "setattr", "exec", "eval", "__dict__", "__setattr__", "modules"}
"""With these, code can assign what it does not name."""


def may_keep_state(function: Any) -> bool:
    """For a function that cannot be read to its end: is there a sign, anywhere in it, that it has an effect?"""
    things = reached(function)
    functions = [x for x in things if isinstance(x, FunctionType) and is_users(x)]
    mutable = any(isinstance(x, MutableSequence | MutableMapping | MutableSet) for x in things)
    if any(map(_may_have_state, things)) or (mutable and any(MUTATORS & names_in(one) for one in functions)):
        return True
    for one in functions:
        with suppress(Untraceable):
            for node in ast.walk(definition(one)):
                outer = isinstance(node, ast.Nonlocal) and set(node.names) & set(one.__code__.co_freevars)
                stores = isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(
                    node.ctx, ast.Load
                )
                grows = mutable and isinstance(node, ast.AugAssign)
                if outer or stores or grows or isinstance(node, ast.Global | ast.Import | ast.ImportFrom):
                    return True
    return False


def _may_have_state(thing: Any) -> bool:
    home = thing.__name__ if isinstance(thing, ModuleType) else getattr(thing, "__module__", None)
    if isinstance(thing, BuiltinFunctionType) and home == "builtins":
        return thing.__name__ in "print globals setattr delattr exec eval open input id vars".split()
    if isinstance(thing, ModuleType | BuiltinFunctionType):
        allowed = (
            *PURE_MODULES,
            "operator",
            "_operator",
            "functools",
            "_functools",
            "contextlib",
            "copy",
            "dataclasses",
        )
        return home not in allowed and not str(home).startswith("rhosigma")
    return isinstance(thing, Iterator | MethodType) or hasattr(thing, "cache_info")


def may_change(function: Any, reads: Reads) -> str:
    """Something that another function's reading took from outside, and that this one might change."""
    things = reached(function)
    used = attributes_used(function)
    if reads.tables and (any(id(x) in reads.tables for x in things) or used & (reads.table_names | _WILD)):
        return "a list, dict or set"
    if used & _WILD and reads.data_names:
        return min(reads.data_names)
    for one in (x for x in things if isinstance(x, FunctionType) and is_users(x)):
        try:
            nodes = list(ast.walk(definition(one)))
        except Untraceable:
            names = {
                name
                for name in names_in(one)
                if type(outside(one, name)) in (*SCALARS, tuple, list, dict, set)
            }
        else:
            names = {name for x in nodes if isinstance(x, ast.Global | ast.Nonlocal) for name in x.names}
            names |= {
                x.attr for x in nodes if isinstance(x, ast.Attribute) and not isinstance(x.ctx, ast.Load)
            }
        if shared := sorted(names & reads.names):
            return shared[0]
    return ""
