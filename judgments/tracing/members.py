"""Attributes, methods and subscripts: of stores, environments, values, and Python's own containers."""

import dataclasses
import enum
import inspect
import re
from functools import cache, partial
from types import FunctionType, MappingProxyType, ModuleType
from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import Exit, ProgramError
from rhosigma.judgments.judgment import Judgment, Shaped
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.nodes import Node, Seq, field_types, fields, item_type
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import StoreView
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing import prelude, texts
from rhosigma.judgments.tracing.containers import change_list, listing, own_key
from rhosigma.judgments.tracing.exits import part_of
from rhosigma.judgments.tracing.objects import (
    SCALARS,
    ClassOf,
    Inert,
    Local,
    LocalDict,
    Method,
    Parent,
    Stream,
    Symbol,
    Unseen,
    classes,
    family,
    until_a_class_is_defined,
)
from rhosigma.judgments.tracing.operations import (
    SETS,
    TABLES,
    class_of,
    holds,
    is_constant,
    is_instance,
    is_record,
    items_of,
    native,
    pure_call,
    truth,
)
from rhosigma.judgments.tracing.paths import Expr, Impure
from rhosigma.judgments.tracing.purity import MUTATORS, check_class
from rhosigma.judgments.tracing.recorder import Recorder, describe
from rhosigma.judgments.tracing.source import MISSING, in_kernel, is_users
from rhosigma.judgments.tracing.stores import as_seq
from rhosigma.judgments.values import Loc

_STORE_METHODS = (
    "read write get assign emit release fresh allocate allocate_fill allocate_row allocate_each".split()
)
_ENV_METHODS = {"lookup": Any, "has": bool, "bind": Env, "bind_all": Env, "bind_recursive": Env, "merge": Env}
_SCALAR_METHODS = {name for kind in (*SCALARS, re.Pattern, re.Match) for name in dir(kind) if name[0] != "_"}
_SCALAR_METHODS -= {"format_map", "maketrans", "finditer", "scanner", "encode", "to_bytes"}


def attribute(r: Recorder, owner: Any, name: str, *, called: bool = False) -> Any:
    """`owner.name`. Where the class of `owner` is unknown, only what is `called` is taken for a method."""
    if name == "__class__":
        return class_of(r, owner)
    if isinstance(owner, Symbol):
        return _of_unknown(r, owner, name, called)
    if isinstance(owner, StoreView) and name in _STORE_METHODS:
        return Method(name, getattr(owner, name))
    if type(owner) is Env and name in _ENV_METHODS:
        return Method(name, partial(_env_method, r, owner, name))
    if (
        isinstance(owner, Node | enum.Enum)
        or is_record(owner)
        or (isinstance(owner, type) and name != "__name__")
    ):
        return _of_object(r, owner, name)
    if isinstance(owner, ModuleType) and not name.startswith("__"):
        return _found(
            r, r.mode.reads.value(owner, name, lambda module, key: getattr(module, key, MISSING)), name
        )
    if isinstance(owner, Parent) and name == "__init__":
        return owner.initialiser
    if isinstance(owner, ClassOf) and name == "__name__":
        return texts.class_name(r, owner)
    if type(owner) is Kind and name == "holds":
        return Method(name, lambda value: holds(r, owner, value))
    if isinstance(owner, Exit) and (part := part_of(r, owner, name)) is not MISSING:
        return part
    if isinstance(owner, ProgramError) and name in ("kind", "message", "details", "span"):
        held: Any = Unseen() if name == "span" else native(r, getattr, owner, name)
        return MappingProxyType(held) if name == "details" else held
    if name in {
        Kind: ("name", "error", "types"),
        Judgment: ("name",),
        Shaped: ("name",),
        Rule: ("name", "function"),
    }.get(type(owner), ()):
        return getattr(owner, name)
    if isinstance(owner, type | FunctionType) and name == "__name__":
        return owner.__name__
    if isinstance(owner, Unseen) and owner.is_text and name in _TEXT_TO_TEXT:
        return Method(name, lambda: owner)
    return _of_builtin(r, owner, name)


def _found(r: Recorder, value: Any, name: str) -> Any:
    if value is MISSING:
        raise r.fail(AttributeError(f"there is no attribute {name!r}"))
    return value


def _of_unknown(r: Recorder, owner: Symbol, name: str, called: bool) -> Any:
    if name == "span" and is_instance(r, owner, Term):
        return Unseen()
    r.mode.reads.names.add(name)  # it may be a constant of some class
    known = r.kinds.get(owner.expr) or classes(r.hints.get(owner.expr, Any))
    tops = [kind for kind in known if isinstance(kind, type) and issubclass(kind, Node)]
    among = tuple(tops) if tops or all(kind in (*SCALARS, Env, tuple) for kind in known) else (Node,)
    near = r.mode.reads.note((among, name), partial(_with_code, among, name))
    for kind in near:
        if is_instance(r, owner, kind):
            if (member := _member(r, kind, name)) is not MISSING and type(member) not in SCALARS:
                return _bound(r, member, owner, name)
            break
    if name.startswith("__") or (name.startswith("_") and not tops):
        raise r.refuse(f"it reaches into .{name}, which is not modelled")
    if called:
        if name in _ENV_METHODS:
            return Method(name, partial(_env_method, r, owner, name))
        if name == "plus":
            return Method(name, partial(_plus, r, owner))
        if name in _SCALAR_METHODS:
            return Method(name, partial(_scalar_method, r, owner, name))
    if name in ("first", "rest") and (item := item_type(r.hints.get(owner.expr))):
        hint = item if name == "first" else Seq[item]  # type: ignore[valid-type]
    else:
        hints = {field_types(kind).get(name, Any) for kind in tops}
        hint = hints.pop() if len(hints) == 1 else Any
    if r.catches(AttributeError) and not has_attribute(r, owner, name):
        raise r.fail(AttributeError(name))
    sure = r.catches(AttributeError) or all(
        name in getattr(kind, "_fields", ()) for kind in r.kinds_of(owner)
    )
    return r.make(Expr("field", owner.expr, name), hint, safe=sure)


_CODE = (FunctionType, property, staticmethod, classmethod)


@until_a_class_is_defined
def _with_code(tops: tuple[type, ...], name: str) -> list[type]:
    """The classes that a value may be of, the most special first, if any has more under this name than a scalar."""
    near = [kind for top in tops for kind in family(top) if name not in fields(kind)]
    members = [
        next((vars(k)[name] for k in kind.__mro__ if name in vars(k) and is_users(k)), None) for kind in near
    ]
    coded = [kind for kind, one in zip(near, members, strict=True) if type(one) not in SCALARS]
    return sorted({sub: None for kind in coded for sub in family(kind)}, key=lambda kind: -len(kind.__mro__))


@until_a_class_is_defined
def having(name: str) -> list[type]:
    """The classes of values that have an attribute."""
    kinds: tuple[type, ...] = (*SCALARS, tuple, Env, *family(Node))
    return [k for k in kinds if name in getattr(k, "_fields", ()) or hasattr(k, name)]


def has_attribute(r: Recorder, owner: Any, name: str) -> bool:
    if not isinstance(owner, Symbol):
        r.reify(owner)
        return name in getattr(owner, "_fields", ()) or hasattr(type(owner), name)
    kinds = r.mode.reads.note(("having", name), partial(having, name))
    if owner.expr.op == "call" or any(
        isinstance(inspect.getattr_static(k, name, 0), _CODE) and issubclass(k, Node) and not in_kernel(k)
        for k in kinds
    ):
        raise r.refuse(f"whether this has .{name} is not modelled; use isinstance")
    return bool(kinds) and is_instance(r, owner, tuple(k for k in kinds if k.__base__ not in kinds))


def _member(r: Recorder, kind: type, name: str) -> Any:
    check_class(kind, r.mode.reads)
    if name in getattr(kind, "_fields", ()):
        return MISSING
    return r.mode.reads.value(kind, name, lambda owner, key: inspect.getattr_static(owner, key, MISSING))


def _bound(r: Recorder, member: Any, owner: Any, name: str) -> Any:
    if not isinstance(member, _CODE):
        if hasattr(member, "__get__"):
            raise r.refuse(f".{name} is not a field, a constant, a method or a property")
        return member
    if isinstance(member, staticmethod):
        return member.__func__
    if isinstance(member, classmethod):
        kind = owner if isinstance(owner, type) else class_of(r, owner)
        return Method(name, partial(r.call, member.__func__, kind))
    if isinstance(owner, type):
        return member
    return (
        r.call(member.fget, owner)
        if isinstance(member, property)
        else Method(name, partial(r.call, member, owner))
    )


def _of_object(r: Recorder, owner: Any, name: str) -> Any:
    kind = owner if isinstance(owner, type) else type(owner)
    if name == "span" and issubclass(kind, Term):
        return Unseen()
    if isinstance(owner, Loc) and name == "plus":
        return Method(name, partial(_plus, r, owner))
    if kind in SCALARS and name in _SCALAR_METHODS and inspect.ismethoddescriptor(getattr(kind, name, None)):
        return Method(name, lambda first, *rest: r.call(attribute(r, first, name, called=True), *rest))
    if name.startswith("__") or not (issubclass(kind, Node | enum.Enum) or is_record(kind)):
        raise r.refuse(f"it reaches into .{name} of {kind.__name__}, which is not modelled")
    if issubclass(kind, enum.Enum) and (name in ("name", "value") or name in kind.__members__):
        return r.mode.reads.value(owner, name, getattr)
    own = [one.name for one in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else ()
    if owner is not kind and name in (*getattr(kind, "_fields", ()), *own):
        check_class(kind, r.mode.reads)
        held = getattr(owner, name, MISSING)
        return _found(
            r, r.mode.reads.value(owner, name, getattr) if type(held) in (list, dict, set) else held, name
        )
    return _bound(r, _found(r, _member(r, kind, name), name), owner, name)


def _plus(r: Recorder, l: Any, offset: Any) -> Any:
    return r.make(Expr("plus", r.reify(l), r.reify(offset)), Loc, (Loc,))


def _env_method(r: Recorder, ρ: Any, name: str, /, *arguments: Any, **keywords: Any) -> Any:
    given = native(r, inspect.signature(getattr(Env, name)).bind, ρ, *arguments, **keywords).args[1:]
    if sum(isinstance(x, Stream) for x in given) > 1:
        raise r.refuse(f"{name} takes turns between its iterators, which is not modelled; make lists of them")
    parts = [r.reify(as_seq(r, x) if name in ("bind_all", "bind_recursive") else x) for x in given]
    expr = Expr(name, r.reify(ρ), *parts)
    if name != "lookup":
        return r.make(expr, _ENV_METHODS[name], (_ENV_METHODS[name],))
    if r.catches(ProgramError) and not truth(r, _env_method(r, ρ, "has", *given)):
        raise r.fail(ProgramError("unbound-identifier", name=given[0]))
    return r.symbol(r.did(expr))


@cache
def _method(name: str, count: int) -> Primitive:
    def call(owner: Any, *arguments: Any) -> Any:
        return getattr(owner, name)(*arguments)

    call.__name__ = name
    tests = name.startswith("is") or name.endswith("with")
    if hasattr(str, name) and count == name.endswith("with") and (tests or name in _TEXT_TO_TEXT):
        return Primitive(call, "", (), ((str,),) * (count + 1), (bool,) if tests else (str,))
    return Primitive(call, "", (), ((int,),) if (name, count) == ("bit_length", 0) else None, (int,))


_TEXT_TO_TEXT = "upper lower strip lstrip rstrip title capitalize swapcase casefold".split()


def _scalar_method(r: Recorder, owner: Any, name: str, /, *arguments: Any, **keywords: Any) -> Any:
    if type(owner) is str and name == "format":
        return texts.formatted(r, owner, *arguments, **keywords)
    if type(owner) is str and name == "join" and len(arguments) == 1:
        return r.call(prelude.join, owner, *arguments)
    if name == "format" or keywords:
        raise r.refuse(f"this call of .{name} is not modelled")
    return pure_call(r, _method(name, len(arguments)), owner, *arguments)


def _of_builtin(r: Recorder, owner: Any, name: str) -> Any:
    if type(owner) is not tuple and not isinstance(owner, frozenset) and is_constant(r, owner):
        if name not in _SCALAR_METHODS and hasattr(owner, name):
            raise r.refuse(f"it reaches into .{name}, which is not modelled")
        member = native(r, getattr, owner, name)
        return Method(name, partial(_scalar_method, r, owner, name)) if callable(member) else member
    if items_of(owner) is not None and name in ("index", "count"):
        return Method(name, partial(r.call, getattr(prelude, name), owner))
    if isinstance(owner, Local | list) and name == "copy":
        return Method(name, partial(r.call, prelude.listed, owner))
    if isinstance(owner, Local) and name in ("append", "extend", "insert", "pop", "reverse", "clear"):
        return Method(name, partial(change_list, r, owner, name))
    if type(owner) in TABLES and name == "get":
        return Method(name, lambda key, default=None, /: owner.get(own_key(r, owner, key), default))
    if type(owner) in TABLES and name in ("keys", "values", "items"):
        return Method(name, lambda: listing(r, owner, name))
    if type(owner) in (Local, LocalDict, tuple, *SETS) and not (type(owner) is set and name in MUTATORS):
        raise r.refuse(f"the method .{name} of {describe(owner)} is not modelled")
    if isinstance(owner, Inert | StoreView | BaseException):
        raise r.refuse(f"it takes .{name} of {describe(owner)}, which is not modelled")
    raise r.refuse(
        f"it uses .{name} of {describe(owner)}, which outlasts the rule; state belongs in σ", Impure
    )
