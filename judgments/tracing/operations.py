"""Truth, equality, identity, classes and arithmetic. On constants they are Python's own."""

import dataclasses
import enum
import numbers
import operator
import re
from collections.abc import Callable
from fractions import Fraction
from types import BuiltinFunctionType, FunctionType, MappingProxyType, NoneType, UnionType
from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.kinds import Kind, boolean, integer, string
from rhosigma.judgments.nodes import Node, Seq, parts, same
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import StoreView
from rhosigma.judgments.tracing.objects import (
    NUMBERS,
    SCALARS,
    ClassOf,
    Closure,
    Local,
    LocalDict,
    Method,
    Range,
    Stream,
    Symbol,
    Unseen,
    View,
    classes,
    family,
)
from rhosigma.judgments.tracing.paths import COMPARISONS, Expr
from rhosigma.judgments.tracing.purity import check_class
from rhosigma.judgments.tracing.recorder import Recorder, describe

OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "neg": operator.neg,
    "abs": abs,
    "/": operator.truediv,
    "//": operator.floordiv,
    "%": operator.mod,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
"""The operations that a trace has a name for."""
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_WHOLE = (int, bool)
OTHER_OPERATORS = {
    "**": Primitive(operator.pow, "{0} ^ {1}", ()),
    "<<": Primitive(operator.lshift, "{0} ≪ {1}", ()),
    ">>": Primitive(operator.rshift, "{0} ≫ {1}", ()),
    "&": Primitive(operator.and_, "{0} & {1}", (), (_WHOLE, _WHOLE), _WHOLE),
    "|": Primitive(operator.or_, "{0} | {1}", (), (_WHOLE, _WHOLE), _WHOLE),
    "^": Primitive(operator.xor, "{0} ⊕ {1}", (), (_WHOLE, _WHOLE), _WHOLE),
    "~": Primitive(operator.invert, "~{0}", (), (_WHOLE,), (int,)),
    "pos": Primitive(operator.pos, "+{0}", (), (NUMBERS,), (int, float, Fraction)),
}


def _same_class(a: object, b: object) -> bool:
    return type(a) is type(b)


def _alike(a: object, b: object) -> bool:
    """How Python compares the items of containers: a NaN is found by its identity."""
    return a is b or a == b


SAME = Primitive(same, "{0} = {1}", (), (None, None), (bool,))
SAME_CLASS = Primitive(_same_class, "type({0}) = type({1})", (), (None, None), (bool,))
ALIKE = Primitive(_alike, "{0} = {1}", (), (None, None), (bool,))
_EXACTLY: dict[type, Kind[Any]] = {int: integer, bool: boolean, str: string}
_UNIQUE = (type, FunctionType, BuiltinFunctionType, Closure, Kind, Judgment, Rule, enum.Enum)
"""Things that equal only themselves, and that no value is."""
TABLES = (dict, LocalDict, MappingProxyType)
SETS = (set, frozenset)


def is_constant(r: Recorder, value: Any) -> bool:
    """Is it known, immutable, and without code of the user's that Python might run?"""
    if isinstance(value, Node):
        check_class(type(value), r.mode.reads)
        return all(is_constant(r, part) for part in parts(value))
    if type(value) in (tuple, frozenset):
        return all(is_constant(r, item) for item in value)
    if type(value) is slice:
        return is_constant(r, (value.start, value.stop, value.step))
    return type(value) in (*SCALARS, Env, range, re.Pattern, re.Match, re.RegexFlag)


def native(r: Recorder, function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """Python's own result. The caller has made sure that it will run no code of the user's."""
    try:
        result = function(*arguments, **keywords)
    except Exception as error:
        raise r.fail(error) from None
    return r.local(result) if type(result) is list else result


def pure_call(r: Recorder, primitive: Primitive, *arguments: Any) -> Any:
    """A function of Python's library, which is uninterpreted unless its arguments are known."""
    if is_constant(r, arguments):
        return native(r, primitive.function, *arguments)
    takes = zip(arguments, primitive.takes or (), strict=False)
    safe = primitive.takes is not None and all(kinds is None or r.is_sure(x, *kinds) for x, kinds in takes)
    expr = Expr("call", primitive, *map(r.reify, arguments))
    return r.make(expr, kinds=primitive.gives if safe else (), safe=safe)


def items_of(value: Any) -> Any:
    """The items of a list or a tuple, which in a summary may be one symbol; and None for anything else."""
    return value.items if isinstance(value, Local) else value if type(value) in (list, tuple) else None


def is_record(value: Any) -> bool:
    """A frozen dataclass or a named tuple, which a rule may use on the way but is no value."""
    kind = value if isinstance(value, type) else type(value)
    frozen = dataclasses.is_dataclass(kind) and kind.__dataclass_params__.frozen  # type: ignore[attr-defined]
    named = issubclass(kind, tuple) and hasattr(kind, "_fields")
    return (frozen or named) and not issubclass(kind, Node) and not _is_machinery(kind)


def _is_machinery(kind: type) -> bool:
    """A built-in language's helpers are read as a user's are."""
    return kind.__module__.startswith("rhosigma.") and not kind.__module__.startswith("rhosigma.semantics.")


def truth(r: Recorder, value: Any) -> bool:
    if isinstance(value, Local | View):
        value = value.items
    if isinstance(value, Symbol):
        return r.decide(value.expr if value.expr.op in COMPARISONS else Expr("truth", value.expr))
    if isinstance(value, Method):
        raise r.refuse(f"it tests .{value.name}, which is always true, since it is never called")
    if isinstance(value, Node | enum.Enum) or is_record(value):
        check_class(type(value), r.mode.reads)
        return bool(value)
    if type(value) in (tuple, list, *TABLES, *SETS) or is_constant(r, value):
        return bool(value)
    if isinstance(value, (*_UNIQUE, Stream)):
        return True
    raise r.refuse(f"the truth of {describe(value)} is not modelled")


def is_instance(r: Recorder, value: Any, wanted: Any) -> bool:
    kinds = classes(wanted)
    if not all(isinstance(kind, type) for kind in kinds) or getattr(wanted, "__origin__", None) in kinds:
        raise r.refuse("isinstance is modelled only with classes")
    if not isinstance(value, Symbol):
        if isinstance(
            value,
            StoreView
            | View
            | Range
            | frozenset
            | Unseen
            | ClassOf
            | Closure
            | Method
            | Stream
            | BaseException,
        ):
            if all(kind in (*SCALARS, Env, tuple, list) or issubclass(kind, Node) for kind in kinds):
                return isinstance(value, Unseen) and _refused(r, value)
            _refused(r, value)
        return issubclass(list if isinstance(value, Local) else type(value), kinds)
    abstract = [kind for kind in kinds if kind.__module__ == numbers.__name__]
    kinds = (
        *(k for k in kinds if k not in abstract),
        *(k for k in NUMBERS if issubclass(k, tuple(abstract))),
    )
    if r.is_sure(value, *kinds):
        return True
    if not all(kind in (*SCALARS, Env, tuple, list) or issubclass(kind, Node) for kind in kinds):
        raise r.refuse("isinstance is modelled only with the classes of terms and values")
    if r.is_sure(value, *SCALARS) and not any(issubclass(kind, kinds) for kind in r.kinds_of(value)):
        return False
    members = [member for kind in kinds for member in ([kind] if issubclass(kind, Node) else family(kind))]
    return r.decide(Expr("is", value.expr, *kinds)) and narrow(r, value, tuple(members))


def _refused(r: Recorder, value: Any) -> bool:
    advice = "; give each class an except of its own" if isinstance(value, BaseException) else ""
    raise r.refuse(f"the class of {describe(value)} is not modelled{advice}")


def narrow(r: Recorder, value: Symbol, kinds: tuple[type, ...]) -> bool:
    if not r.is_sure(value, *kinds):
        r.kinds[value.expr] = kinds
    return True


def holds(r: Recorder, kind: Kind[Any], value: Any) -> bool:
    if not isinstance(value, Symbol):
        r.reify(value)
        return kind.holds(value)
    known = [one in kind.types for one in r.kinds_of(value)]
    if all(known) or (r.is_sure(value, *SCALARS) and not any(known)):
        return known[0]
    return r.decide(Expr("holds", kind, value.expr)) and narrow(r, value, kind.types)


def class_of(r: Recorder, value: Any) -> Any:
    if isinstance(value, Symbol):
        return ClassOf(value)
    if isinstance(value, Local) or is_record(value):
        return list if isinstance(value, Local) else type(value)
    r.reify(value)
    return type(value)


def _has_class(r: Recorder, value: Symbol, kind: Any) -> Any:
    if isinstance(kind, ClassOf):
        return pure_call(r, SAME_CLASS, value, kind.value)
    if not isinstance(kind, type):
        return _refused(r, kind) if isinstance(kind, Symbol) else False
    if kind in _EXACTLY:
        return holds(r, _EXACTLY[kind], value)
    below = r.mode.reads.note((kind, "subclasses"), kind.__subclasses__) if issubclass(kind, Node) else []
    return is_instance(r, value, kind) and not (below and is_instance(r, value, tuple(below)))


def identical(r: Recorder, a: Any, b: Any) -> Any:
    """`a is b`. Values have no identity, so that equal ones are the same to a proof."""
    for x, y in ((a, b), (b, a)):
        if isinstance(x, ClassOf):
            return _has_class(r, x.value, y)
    for x, y in ((a, b), (b, a)):
        if type(x) in (NoneType, bool) and isinstance(y, Symbol):
            if not any(issubclass(type(x), kind) for kind in r.kinds_of(y)):
                return False
            return is_instance(r, y, NoneType) if x is None else holds(r, boolean, y) and truth(r, y) is x
        unique = type(x) in (NoneType, bool, object, list, *TABLES, Local) or isinstance(x, _UNIQUE)
        if unique and not isinstance(y, Unseen | Method):
            return x is y
    raise r.refuse("`is` tells equal values apart, which no proof can; use `==`, `same` or `isinstance`")


def equal(r: Recorder, a: Any, b: Any) -> Any:
    """`a == b`, as a boolean or a symbol."""
    if any(isinstance(x, (ClassOf, *_UNIQUE)) or type(x) is object for x in (a, b)):
        if any(isinstance(x, enum.Enum) and isinstance(x, SCALARS) for x in (a, b)):
            raise r.refuse("an enumeration of numbers or strings is not modelled; compare its .value")
        return identical(r, a, b)
    if is_constant(r, (a, b)):
        return native(r, operator.eq, a, b)
    if isinstance(a, Node) and isinstance(b, Node) and type(a) is not type(b):
        r.reify((a, b))
        return False
    xs, ys = items_of(a), items_of(b)
    if isinstance(xs, list | tuple) and isinstance(ys, list | tuple):
        return isinstance(xs, list) == isinstance(ys, list) and _all_alike(r, xs, ys)
    if is_record(a) and type(a) is type(b) and dataclasses.is_dataclass(a):
        check_class(type(a), r.mode.reads)
        compared = [one.name for one in dataclasses.fields(a) if one.compare]
        if type(a).__eq__ is not object.__eq__:
            return _all_alike(r, *([getattr(x, name) for name in compared] for x in (a, b)))
    a, b = (b, a) if is_constant(r, a) else (a, b)
    return r.make(Expr("==", r.reify(a), r.reify(b)), kinds=(bool,), safe=True)


def _all_alike(r: Recorder, xs: Any, ys: Any) -> bool:
    return len(xs) == len(ys) and all(alike(r, x, y) for x, y in zip(xs, ys, strict=True))


def alike(r: Recorder, a: Any, b: Any) -> bool:
    """Does a container take these for the same item?"""
    may_be_nan = [
        x != x if type(x) is float else object in r.kinds_of(x) or float in r.kinds_of(x) for x in (a, b)
    ]
    return truth(r, pure_call(r, ALIKE, a, b) if all(may_be_nan) else equal(r, a, b))


def negated(r: Recorder, answer: Any) -> Any:
    if isinstance(answer, Symbol) and answer.expr.op == "==":
        return r.make(Expr("!=", *answer.expr.args), kinds=(bool,), safe=True)
    return not truth(r, answer)


def arithmetic(r: Recorder, op: str, *operands: Any) -> Any:
    """An operator on numbers or strings, or an ordering."""
    if op in OTHER_OPERATORS:
        if op == "|" and all(isinstance(x, type | UnionType | NoneType) for x in operands):
            return native(r, operator.or_, *operands)
        return pure_call(r, OTHER_OPERATORS[op], *operands)
    if is_constant(r, operands):
        return native(r, OPERATORS[op], *operands)
    if op in _MIRRORED and is_constant(r, operands[0]):  # so that a test has one spelling
        op, operands = _MIRRORED[op], operands[::-1]
    expr = Expr(op, *map(r.reify, operands))
    whole = all(r.is_sure(x, int) for x in operands)
    text = op == "+" and all(r.is_sure(x, str) for x in operands)
    kinds = (bool,) if op in COMPARISONS else (int,) if whole and op != "/" else (str,) if text else ()
    if op not in ("/", "//", "%"):
        return r.make(expr, kinds=kinds, safe=whole or text)
    guarded = r.catches(ZeroDivisionError) and all(r.is_sure(x, *NUMBERS) for x in operands)
    if guarded and truth(r, equal(r, operands[1], 0)):
        raise r.fail(ZeroDivisionError())
    return r.symbol(r.did(expr), kinds=kinds)


def length(r: Recorder, value: Any) -> Any:
    if isinstance(value, Local | View):
        value = value.items
    if type(value) in (list, tuple, *TABLES, *SETS) or (is_record(value) and isinstance(value, tuple)):
        return len(value)
    if is_constant(r, value):
        return native(r, len, value)
    return r.make(Expr("length", r.reify(value)), kinds=(int,), safe=r.is_sure(value, Seq, str, tuple))
