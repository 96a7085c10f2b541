"""What an object is made of. Two objects with the same contents, all the way down, do the same.

A user's code is taken by value, as is that of the built-in languages. The rest of rhosigma, and the pure parts of
Python's library, are taken by name. Anything else may depend on a file, the clock or the environment, and is refused.
"""

import ast
import builtins
import copyreg
import dis
import re
import sys
import typing
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache, reduce
from itertools import pairwise
from types import (
    BuiltinFunctionType,
    CellType,
    ClassMethodDescriptorType,
    CodeType,
    FunctionType,
    GetSetDescriptorType,
    MappingProxyType,
    MemberDescriptorType,
    MethodDescriptorType,
    MethodType,
    MethodWrapperType,
    ModuleType,
    WrapperDescriptorType,
)
from typing import Any

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, field_types
from rhosigma.judgments.tracing.paths import Place, Sourceless
from rhosigma.judgments.tracing.source import (
    MISSING,
    codes_in,
    definition,
    in_kernel,
    is_users,
    names_in,
    unchanging,
)
from rhosigma.properties.cache.installation import FOLDERS, LAYERS, is_ours
from rhosigma.properties.waivers import Waiver
from rhosigma.semantics.catalogue import FEATURES, builtin_feature

_PURE_MODULES = frozenset(
    "abc bisect builtins cmath collections contextlib copy copyreg dataclasses decimal enum fractions functools heapq "
    "itertools json keyword math numbers operator re reprlib string textwrap types typing unicodedata".split()
)
_IMPURE_NAMES = frozenset("__import__ breakpoint compile eval exec globals input open".split())
_LEAKS = frozenset(("__globals__", "__builtins__", "__subclasses__", "f_globals", "f_back"))
_PURE_API = (
    *LAYERS,
    "rhosigma.api.run",
    "rhosigma.api.equiv",
    "rhosigma.api.orders",
    "rhosigma.input.loading",
)
_LANGUAGE_FILE = re.compile(r"\.py(:[\w-]+)?(\+|$)", re.IGNORECASE)
"""A text like this may name a file that a predicate loads as it runs."""
_NO_RULES = ("rhosigma.semantics.syntax", "rhosigma.semantics.catalogue")
_OF_CODE = "name qualname code exceptiontable flags names varnames freevars cellvars".split()
_COUNTS = ("argcount", "posonlyargcount", "kwonlyargcount")
_IDLE = ("__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__", "_abc_impl")
_OF_THE_IMPORTER = ("__builtins__", "__loader__", "__spec__", "__cached__", "__file__", "__doc__")
_DESCRIPTORS = (
    *(MemberDescriptorType, GetSetDescriptorType),
    *(MethodDescriptorType, ClassMethodDescriptorType, WrapperDescriptorType),
)
_CACHED = type(lru_cache(len))
_MANAGER = type(unchanging())
_HEAP_TYPE, _IMMUTABLE_TYPE = 1 << 9, 1 << 8


class Opaque(Exception):
    """No key can say all that this depends on."""


def contents(item: Any) -> list[Any]:
    """Where it was written comes as a `Place`. Raises `Opaque`, or whatever a look at the item raises."""
    kind = type(item)
    if kind in (tuple, list):
        return [kind.__name__, *item]
    if kind in (dict, MappingProxyType):
        return [kind.__name__, *item, *item.values()]
    if kind in (set, frozenset):
        return [kind.__name__, *sorted(item, key=_label)]
    if kind is FunctionType:
        return ["function", *_of_function(item)]
    if kind is CodeType:
        made_of = [getattr(item, f"co_{name}") for name in (*_OF_CODE, *_COUNTS)]
        return ["code", Place(item.co_filename, item.co_firstlineno), *made_of, *item.co_consts]
    if kind is CellType:
        with suppress(ValueError):
            return ["cell", item.cell_contents]
        return ["cell"]
    if issubclass(kind, type):
        return ["class", *_of_class(item)]
    if kind is ModuleType:
        return ["module", *_of_module(item)]
    if kind is BuiltinFunctionType and isinstance(item.__self__, ModuleType):
        return ["built in", *_named(item.__self__.__name__, item.__name__)]
    if kind in (BuiltinFunctionType, MethodWrapperType):
        return ["built-in method", item.__self__, item.__qualname__]
    if kind in _DESCRIPTORS:
        return ["descriptor", item.__objclass__, item.__name__]
    if kind is MethodType:
        return ["method", item.__self__, item.__func__]
    if kind in (staticmethod, classmethod, _CACHED):
        return [kind, item.__wrapped__]
    if kind is property:
        return [kind, item.fget, item.fset, item.fdel]
    if kind is cached_property:
        return [kind, item.func, item.attrname]
    if kind is _MANAGER:  # as a decorator, it makes its generator anew for each call
        return [kind, item.func, item.args, item.kwds]
    return [kind, *_of_instance(item)]


def check_text(text: str) -> None:
    if _LANGUAGE_FILE.search(text):
        raise Opaque(f"{text} may be read as it runs")


def _label(item: Any) -> str:
    """To put a set in one order in every process. A tie can only make the same set look different."""
    if type(item) in (tuple, frozenset):
        return str(sorted(map(_label, item)) if type(item) is frozenset else list(map(_label, item)))
    return item.__qualname__ if isinstance(item, type | FunctionType) else repr(item)


def _named(module: str, name: str) -> list[str]:
    is_pure = module.startswith(_PURE_API) or module.lstrip("_").partition(".")[0] in _PURE_MODULES
    if not is_pure or (module == "builtins" and name in _IMPURE_NAMES):
        raise Opaque(f"{module}.{name} may look outside")
    return [module, name]


def _of_function(function: FunctionType) -> Iterator[Any]:
    code, home = function.__code__, function.__globals__.get("__name__", "")
    yield from (function.__closure__, function.__defaults__, function.__kwdefaults__, dict(vars(function)))
    file = getattr(sys.modules.get(home), "__file__", None)
    is_library = code.co_filename in (file, f"<frozen {home}>") and not _is_users(home)
    if is_library or code.co_filename.startswith(FOLDERS):
        yield from (*_named(home, code.co_qualname), code.co_firstlineno)
        if home.startswith("rhosigma.semantics") and not home.startswith(_NO_RULES):
            yield from _named_in(function.__globals__, sorted(names_in(function)))
        return
    yield from (code, function.__name__, function.__doc__, in_kernel(function), is_users(function))
    yield function.__annotations__
    with suppress(NameError, TypeError, AttributeError):
        yield typing.get_type_hints(function)
    yield from _outer_values(function)
    lines = [line for one in codes_in(code) for *_, line in one.co_lines()]
    with suppress(Sourceless):
        tree = definition(function)
        yield ast.dump(tree).encode()
        lines += [getattr(node, "lineno", None) for node in ast.walk(tree)]
    yield from (Place(code.co_filename, line) for line in lines if line)


def _named_in(scope: dict[str, Any], names: list[str]) -> Iterator[Any]:
    """Quicker than `_outer_values`, and enough for our own code, which is known not to look outside."""
    for name in filter(scope.__contains__, names):
        is_module = isinstance(scope[name], ModuleType)
        yield from (name, {x: vars(scope[name]).get(x) for x in names} if is_module else scope[name])


def _outer_values(function: FunctionType) -> Iterator[Any]:
    """What each of its global names stands for. Of a module, that is the member which it takes."""
    if leaks := _LEAKS & names_in(function):
        raise Opaque(f"{min(leaks)} may lead anywhere")
    for code in codes_in(function.__code__):
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        value = MISSING
        for step, following in pairwise(steps):
            if step.opname == "IMPORT_NAME" and (is_ours(step.argval) or _is_users(step.argval)):
                raise Opaque(f"{step.argval} is imported as it runs")
            if step.opname == "IMPORT_NAME":
                _named(step.argval, "__import__")
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS"):
                value = function.__globals__.get(step.argval, getattr(builtins, step.argval, MISSING))
            elif isinstance(value, ModuleType):
                value = getattr(value, step.argval, MISSING)
            else:
                continue
            if not (isinstance(value, ModuleType) and following.opname in ("LOAD_ATTR", "LOAD_METHOD")):
                yield () if value is MISSING else (value,)
                value = MISSING


def _is_users(module: str) -> bool:
    """Is it neither ours nor from Python's own library?"""
    if module not in sys.modules:
        return module.partition(".")[0] not in sys.stdlib_module_names
    return not is_ours(module) and is_users(type("Member", (), {"__module__": module}))


def _of_module(module: ModuleType) -> list[Any]:
    if _is_users(module.__name__):
        return [{name: value for name, value in vars(module).items() if name not in _OF_THE_IMPORTER}]
    if is_ours(module.__name__):
        raise Opaque(f"{module.__name__} may lead anywhere")
    return _named(module.__name__, "__import__")


def _is_native(kind: type) -> bool:
    return kind.__flags__ & (_HEAP_TYPE | _IMMUTABLE_TYPE) != _HEAP_TYPE


def _of_class(kind: type) -> list[Any]:
    home: object = sys.modules.get(kind.__module__)
    path = kind.__qualname__.split(".")
    is_found = reduce(lambda owner, name: getattr(owner, name, None), path, home) is kind
    if is_found and is_ours(kind.__module__):
        return [kind.__module__, kind.__qualname__]
    if _is_native(kind) or (is_found and not _is_users(kind.__module__)):
        return _named(kind.__module__, kind.__qualname__)
    members: dict[str, Any] = {"__annotations__": {}}  # first, as a worker's copy has it elsewhere
    members |= {name: member for name, member in vars(kind).items() if name not in _IDLE}
    hints = field_types(kind) if issubclass(kind, Node) else None
    return [type(kind), kind.__qualname__, kind.__name__, in_kernel(kind), kind.__bases__, members, hints]


def _of_instance(item: Any) -> Iterator[Any]:
    kind = type(item)
    native = next(base for base in kind.__mro__ if _is_native(base) and base is not typing.Generic)
    if native in (tuple, list, dict, set, frozenset):
        yield native(native.items(item) if native is dict else native.__iter__(item))
    elif native in (int, float, str):
        yield native.__repr__(item)
    elif native is not object:  # only pickling knows what it holds; a subclass's own way might leave some out
        reducer: Any = copyreg.dispatch_table.get(native) or native.__reduce__
        reduced = reducer(item)
        yield from (
            [reduced]
            if isinstance(reduced, str)
            else (list(x) if isinstance(x, Iterator) else x for x in reduced)
        )
    for base in kind.__mro__:
        for name, slot in vars(base).items() if "__slots__" in vars(base) else ():
            if type(slot) is MemberDescriptorType:
                with suppress(AttributeError):
                    yield from (name, slot.__get__(item))
    held = vars(item) if kind.__dictoffset__ else {}
    yield from _of_ours(item, held) if is_ours(kind.__module__) else [held]


def _of_ours(item: Any, held: dict[str, Any]) -> Iterator[Any]:
    """Not what it has worked out and kept; nor a language's theorems, each of which has a key of its own."""
    for name, value in held.items():
        if name in ("_views", "observed") or isinstance(getattr(type(item), name, None), cached_property):
            continue
        if name == "theorems" and type(item) is Language:
            value = [one for one in value if isinstance(one, Waiver)]
        elif name == "features" and type(item) is Language:  # what they added is there already
            value = [(one.name, one.name in FEATURES and one is builtin_feature(one.name)) for one in value]
        elif name == "place" and type(value) is str and (found := re.fullmatch(r"(.*):(\d+)", value)):
            value = Place(found[1], int(found[2]))
        yield from (name, value)
