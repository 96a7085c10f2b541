"""What a class may define. Python calls special methods by itself, where no interpreter of a rule would see them."""

import dataclasses
import functools
import inspect
from collections.abc import Iterator
from types import FunctionType

from rhosigma.judgments.nodes import Node
from rhosigma.judgments.tracing.paths import Impure, Place, Untraceable
from rhosigma.judgments.tracing.source import in_kernel


def uninterpreted_code(kind: type) -> Iterator[FunctionType]:
    """The methods that must be as pure as a primitive. Raises `Untraceable` at anything else that is not modelled."""
    own = [
        base
        for base in kind.__mro__
        if not in_kernel(base) and base.__module__ not in ("builtins", "typing", "enum", "abc")
    ]
    for base in own:
        for name, member in vars(base).items():
            code = getattr(member, "fget", None) or getattr(member, "__func__", member)
            if isinstance(member, functools.cached_property):
                raise Impure(f"{base.__name__}.{name} keeps its result in the value; use @property")
            if not isinstance(code, FunctionType) or not is_written(code) or "annotat" in name:
                continue
            if isinstance(member, property) or name == "__str__":
                if issubclass(kind, Node):
                    yield code
            elif name.startswith("__") and not _may_define(kind, name):
                place = Place(code.__code__.co_filename, code.__code__.co_firstlineno)
                raise Untraceable(f"the special method {base.__name__}.{name} is not modelled", place)
    if not issubclass(kind, Node | BaseException) and (oddity := _odd_record(kind)):
        raise Untraceable(f"{kind.__name__} is not modelled, since {oddity}")


def _odd_record(kind: type) -> str:
    """A helper's class is modelled as taking, holding and comparing its fields. How this one departs from that."""
    is_dataclass = dataclasses.is_dataclass(kind)
    names = [one.name for one in dataclasses.fields(kind)] if is_dataclass else getattr(kind, "_fields", [])
    if any(isinstance(inspect.getattr_static(kind, name, None), property) for name in names):
        return "a property hides one of its fields"
    if not is_dataclass:
        return ""
    maker, comparer = (next(x for x in kind.__mro__ if name in vars(x)) for name in ("__init__", "__eq__"))
    for base in {maker, comparer} - {object}:
        if not dataclasses.is_dataclass(base) or dataclasses.fields(base) != dataclasses.fields(kind):
            return f"it inherits __init__ or __eq__ from {base.__name__}, which has other fields"
    if set(inspect.signature(kind).parameters) != set(names):
        return "its constructor does not take exactly its fields"
    if hasattr(kind, "__post_init__") != hasattr(maker, "__post_init__"):
        return "its __post_init__ is never called"
    return ""


def is_written(function: FunctionType) -> bool:
    """Was it written by hand, and not by `dataclass`, `NamedTuple`, `Enum` or the kernel?"""
    code = inspect.unwrap(function).__code__
    home = function.__globals__.get("__name__", "")
    return not (
        in_kernel(function)
        or code.co_filename == "<string>"
        or home in ("dataclasses", "collections", "enum", "typing")
    )


def _may_define(kind: type, name: str) -> bool:
    """These are interpreted where they are called, or never run."""
    return name in ("__post_init__", "__init_subclass__") or (
        name in ("__init__", "__repr__") and issubclass(kind, Exception)
    )
