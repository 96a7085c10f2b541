"""A proof takes a primitive for an unknown function of its arguments' values. This sees to it that it is one.

A primitive is not interpreted, so its syntax tree is held to an allowlist instead. So are the special methods of a
class, which Python calls by itself.
"""

import ast
import builtins
import decimal
import functools
import inspect
import re
from collections.abc import Iterator
from types import (
    BuiltinFunctionType,
    FunctionType,
    MappingProxyType,
    MethodDescriptorType,
    ModuleType,
)
from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import Abrupt
from rhosigma.judgments.heap import locations
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.nodes import CLASSES, Node, parts, same, seq, walk
from rhosigma.judgments.numerals import read_integer, read_number, show_number, simplest
from rhosigma.judgments.tracing.classes import is_written, uninterpreted_code
from rhosigma.judgments.tracing.objects import SCALARS, until_a_class_is_defined
from rhosigma.judgments.tracing.paths import Impure, Place, Untraceable
from rhosigma.judgments.tracing.source import (
    MISSING,
    Definition,
    Reads,
    assigned,
    attributes_used,
    body_of,
    definition,
    is_users,
    outside,
    own_nodes,
    reached,
    scope_of,
)
from rhosigma.judgments.values import Block, Loc

PRINTS = "it calls print, which no claim about order or threading can cover; output belongs in σ"
MUTATORS = frozenset(name for kind in (list, dict, set) for name in dir(kind)) - {
    name for kind in (tuple, frozenset, MappingProxyType) for name in dir(kind)
}
_BUILTINS = (
    "abs all any ascii bin bool callable chr complex dict divmod enumerate filter float format frozenset "
    "hasattr hex int isinstance issubclass iter len list map max min next oct ord pow range repr reversed "
    "round set sorted str sum tuple type zip"
).split()
_OPERATORS = "abs add sub mul truediv floordiv mod pow neg pos eq ne lt le gt ge not_ truth and_ or_ xor invert".split()
PURE_MODULES = "math cmath fractions decimal itertools re string numbers".split()
_FUNCTIONS = (*(getattr(builtins, name) for name in _BUILTINS), functools.reduce)
_KERNEL = (same, seq, walk, parts, simplest, show_number, read_number, read_integer, Env)
_READABLE = {
    name for kind in (*SCALARS, tuple, frozenset, MappingProxyType, Env, decimal.Decimal, re.Match, re.Pattern)
    for name in dir(kind) if name[0] != "_"
} - {"start", "finditer", "scanner"} | {"holds", "kind", "__name__"}  # fmt: skip
_SYNTAX = (
    *(
        ast.FunctionDef,
        ast.Return,
        ast.Assign,
        ast.AnnAssign,
        ast.AugAssign,
        ast.For,
        ast.While,
        ast.If,
        ast.Match,
    ),
    *(ast.Raise, ast.Try, ast.Assert, ast.Expr, ast.Pass, ast.Break, ast.Continue),
)
_FRESH = (ast.List, ast.Dict, ast.Set, ast.ListComp, ast.DictComp, ast.SetComp, ast.Constant)
_CONSUMERS = "all any dict frozenset list max min next seq set sorted sum tuple prod fsum join reduce".split()


def check_class(kind: type, reads: Reads) -> None:
    """Refuse a class whose code could run without being interpreted, unless that code is as pure as a primitive."""
    if (kind, "class") in reads.checked:
        return
    reads.checked.add((kind, "class"))
    for code in uninterpreted_code(kind):
        check_primitive(code, reads)


@until_a_class_is_defined
def exotic() -> list[type]:
    """The classes of nodes that `check_class` refuses. Only what cannot be read makes one, and it may do anything."""
    found: list[type] = []
    for kind in CLASSES:
        try:
            check_class(kind, Reads())
        except Untraceable:
            found.append(kind)
    return found


def check_primitive(function: Any, reads: Reads, *, may_be_lazy: bool = False) -> None:
    """A primitive may branch in any way, but it must be pure, give data, and make no location."""
    if not isinstance(function, FunctionType):
        raise Impure("a primitive must be a plain function")
    node, file = definition(function), function.__code__.co_filename
    if scope_of(node)[1] and not may_be_lazy:
        raise Impure("a primitive may not be a generator", Place(file, node.lineno))
    if (function, "function") not in reads.checked:
        reads.checked.add((function, "function"))
        reads.value(function, "__code__", getattr)
        audit = _Audit(function, reads)
        for default in (*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()):
            audit.outer(reads.with_tables(default), "a default", node)
        audit.function(node, frozenset())


class _Audit:
    def __init__(self, function: FunctionType, reads: Reads) -> None:
        self._function, self._reads = function, reads
        self._parents: dict[ast.AST, ast.AST] = {}

    def _refuse(self, node: Any, reason: str, kind: type[Untraceable] = Untraceable) -> Untraceable:
        return kind(f"a primitive {reason}", Place(self._function.__code__.co_filename, node.lineno))

    def function(self, function: Definition, around: frozenset[str]) -> None:
        body = body_of(function)
        nodes = [one for one in own_nodes(*body) if not isinstance(one, ast.arg)]
        self._parents |= {child: node for node in nodes for child in ast.iter_child_nodes(node)}
        targets = [node.target for node in nodes if isinstance(node, ast.comprehension)]
        local = around | scope_of(function)[0] | assigned(*targets)
        # Only what is never anything but a constant or a new container may be changed in place.
        given = {one.arg for one in ast.walk(function.args) if isinstance(one, ast.arg)} | assigned(*targets)
        stored = [
            one for one in nodes if not isinstance(one, ast.stmt | ast.Tuple | ast.List) and assigned(one)
        ]
        stale = {name for one in stored if not self._is_fresh(one) for name in assigned(one)}
        fresh = scope_of(function)[0] - given - stale
        for node in nodes:
            if isinstance(node, ast.stmt) and not isinstance(node, _SYNTAX):
                raise self._refuse(node, f"may not use `{type(node).__name__.lower()}`", Impure)
            if isinstance(node, ast.FunctionDef | ast.Lambda):
                if scope_of(node)[1] or self._escapes(node, local):
                    raise self._refuse(node, "may not give a function, or define a generator", Impure)
                self.function(node, local)
            elif isinstance(node, ast.expr | ast.AugAssign):
                self._expression(node, local, fresh)

    def _is_fresh(self, target: ast.AST) -> bool:
        parent = self._parents.get(target)
        plain = isinstance(parent, ast.Assign | ast.AnnAssign) and isinstance(parent.value, _FRESH)
        return isinstance(target, ast.Name) and (plain or isinstance(parent, ast.AugAssign))

    def _escapes(self, node: ast.AST, local: frozenset[str]) -> bool:
        parent = self._parents.get(node)
        if isinstance(parent, ast.Tuple | ast.IfExp | ast.keyword):
            return self._escapes(parent, local)
        called = (
            self._named(parent.func, local)
            if isinstance(parent, ast.Call) and parent.func is not node
            else None
        )
        return isinstance(parent, ast.Return) or (isinstance(called, type) and issubclass(called, Node))

    def _named(self, node: ast.AST, local: frozenset[str]) -> Any:
        """What a name from outside, or a member of a module, stands for."""
        if isinstance(node, ast.Name) and node.id not in local:
            return self._reads.value(self._function, node.id, outside)
        if isinstance(node, ast.Attribute) and isinstance(
            owner := self._named(node.value, local), ModuleType
        ):
            return self._reads.value(owner, node.attr, lambda module, name: getattr(module, name, MISSING))
        return MISSING

    def _expression(self, node: Any, local: frozenset[str], fresh: frozenset[str]) -> None:
        parent, thing = self._parents.get(node), self._named(node, local)
        if _is_annotation(node, self._parents):
            return
        if isinstance(thing, ModuleType) and isinstance(parent, ast.Attribute):
            return
        if thing is not MISSING:
            self.outer(thing, ast.unparse(node), node)
        elif (changed := _changed(node)) is not None:
            if getattr(changed, "id", "") not in fresh:
                raise self._refuse(
                    node, "may change in place only a list, dict or set that it has just made", Impure
                )
        elif isinstance(node, ast.Attribute):
            self._attribute(node)
        elif isinstance(node, ast.Compare):
            self._identity(node, local)
        used = parent if isinstance(parent, ast.Call) and parent.func is node else node
        if thing is type and not self._only_compared(used, parent):
            raise self._refuse(node, "may only compare or name what `type` gives")
        if (isinstance(node, ast.GeneratorExp) or _is_lazy(thing)) and not self._is_emptied(used, local):
            raise self._refuse(node, "may keep no iterator: put list(...) around it", Impure)
        if isinstance(thing, FunctionType | BuiltinFunctionType) and self._escapes(node, local):
            raise self._refuse(node, "may not give a function", Impure)

    def _only_compared(self, used: ast.AST, parent: Any) -> bool:
        return used is parent and isinstance(
            self._parents.get(used), ast.Compare | ast.Attribute | ast.Subscript
        )

    def _attribute(self, node: ast.Attribute) -> None:
        owners = [k for k in CLASSES if node.attr in (*k._fields, *vars(k)) and node.attr[0] != "_"]
        if not isinstance(node.ctx, ast.Load):
            raise self._refuse(node, "may not assign an attribute", Impure)
        of_a_kind = node.attr == "types" and Kind in map(type, reached(self._function))
        if of_a_kind or node.attr in ("start", "plus", "span") or not (owners or node.attr in _READABLE):
            raise self._refuse(
                node, f"may not take .{node.attr}, which could make a location or is not modelled"
            )
        for member in (vars(owner).get(node.attr) for owner in owners):
            code = getattr(member, "fget", None) or getattr(member, "__func__", member)
            self.outer(self._reads.with_tables(code), f".{node.attr}", node)

    def _identity(self, node: ast.Compare, local: frozenset[str]) -> None:
        def is_unique(x: ast.expr) -> bool:
            if isinstance(x, ast.Call):
                return self._named(x.func, local) is type
            return isinstance(getattr(x, "value", 0), bool | None) or isinstance(self._named(x, local), type)

        for op, *sides in zip(node.ops, (node.left, *node.comparators), node.comparators, strict=False):
            if isinstance(op, ast.Is | ast.IsNot) and not any(map(is_unique, sides)):
                raise self._refuse(
                    node, "may not tell equal values apart with `is`, as no proof can; use `same`"
                )

    def _is_emptied(self, node: ast.AST, local: frozenset[str]) -> bool:
        parent = self._parents.get(node)
        if isinstance(parent, ast.Call) and parent.func is not node:
            name = getattr(parent.func, "id", None) or getattr(parent.func, "attr", "")
            taker = self._named(parent.func, local)
            consumes = name in _CONSUMERS and (name == "join" or getattr(taker, "__name__", "") == name)
            first = node in parent.args[: 2 if name == "reduce" else 1] and (
                name not in ("max", "min") or len(parent.args) == 1
            )
            return (
                consumes and first and not (isinstance(taker, FunctionType) and is_written(taker))
            ) or _is_lazy(taker)
        unpacked = isinstance(parent, ast.Assign) and all(
            isinstance(one, ast.Tuple) for one in parent.targets
        )
        return (
            unpacked
            or isinstance(parent, ast.Starred | ast.YieldFrom)
            or getattr(parent, "iter", None) is node
        )

    def outer(self, value: Any, name: str, node: ast.AST) -> None:
        if isinstance(value, type) and issubclass(value, Abrupt):
            raise self._refuse(node, "may not complete abruptly; raise that in the rule")
        if value is builtins.print:
            raise Impure(PRINTS, self._refuse(node, "").place)
        if not self._is_pure(value):
            raise self._refuse(node, f"uses {name}, which may keep state or make a location", Impure)

    def _is_pure(self, value: Any) -> bool:
        home, name = getattr(value, "__module__", None), getattr(value, "__name__", "")
        if any(value is one for one in (*_FUNCTIONS, *_KERNEL)):
            return True
        if isinstance(value, type | FunctionType | BuiltinFunctionType) and home in (
            *PURE_MODULES,
            "_operator",
        ):
            return (
                name in _OPERATORS if home == "_operator" else "context" not in name.lower() and name != "tee"
            )
        if isinstance(value, FunctionType):
            check_primitive(value, self._reads, may_be_lazy=True)
            return True
        if isinstance(value, type):
            check_class(value, self._reads)
            coded = (
                x for base in value.__mro__ if is_users(base) for x in vars(base).values() if callable(x)
            )
            plain = issubclass(value, Exception) and not any(True for _ in coded)
            return (
                plain or value in SCALARS or (issubclass(value, Node) and not issubclass(value, Loc | Block))
            )
        if type(value) in (tuple, list, set, frozenset, dict, MappingProxyType):
            return all(map(self._is_pure, [*value, *(value.values() if hasattr(value, "values") else ())]))
        if isinstance(value, Node):
            return self._is_pure(type(value)) and all(map(self._is_pure, parts(value)))
        if isinstance(value, MethodDescriptorType):
            return value.__objclass__ in SCALARS
        if type(value) is Kind:  # its `types` may have the class of locations
            return "types" not in attributes_used(self._function)
        plain = type(value) in (*SCALARS, Env, range, re.Pattern, re.RegexFlag, decimal.Decimal)
        return plain and not any(True for _ in locations([value]))


def _is_annotation(node: ast.AST, parents: dict[ast.AST, ast.AST]) -> bool:
    while (parent := parents.get(node)) is not None:
        if getattr(parent, "annotation", None) is node:
            return True
        node = parent
    return False


def _changed(node: ast.AST) -> ast.AST | None:
    """What this may change in place."""
    if isinstance(node, ast.AugAssign):
        harmless = isinstance(
            node.op, ast.FloorDiv | ast.Div | ast.Mod | ast.RShift | ast.LShift | ast.Pow
        ) or (type(getattr(node.value, "value", "")) in (int, float) and not isinstance(node.op, ast.Mult))
        return None if harmless else node.target
    if isinstance(node, ast.Subscript) and not isinstance(node.ctx, ast.Load):
        return node.value
    return node.value if isinstance(node, ast.Attribute) and node.attr in MUTATORS else None


def _is_lazy(thing: Any) -> bool:
    if isinstance(thing, type):
        return issubclass(thing, Iterator) or thing is reversed
    return inspect.isgeneratorfunction(thing) or thing is iter or thing is re.finditer
