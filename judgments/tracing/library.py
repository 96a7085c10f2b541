"""Calling what has no source to interpret: kind checks, primitives, classes, and the allowed built-in functions."""

import dataclasses
import functools
import inspect
import itertools
import math
import operator
import re
import typing
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from types import BuiltinFunctionType, FunctionType
from typing import Any

from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.errors import Abrupt, LimitReached, ProgramError
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.nodes import Node, Seq, same, seq
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.tracing import prelude, texts
from rhosigma.judgments.tracing.containers import contains, store_item, subscript
from rhosigma.judgments.tracing.iteration import (
    AS_TUPLE,
    appended,
    counted,
    counting,
    drained,
    following,
    indexed,
    mapped,
    nth,
    offset,
    stream,
    unknown_list,
)
from rhosigma.judgments.tracing.members import attribute, has_attribute
from rhosigma.judgments.tracing.objects import (
    END,
    NUMBERS,
    SKIP,
    Local,
    LocalDict,
    Method,
    Parent,
    Range,
    Stream,
    Symbol,
    Unseen,
    annotations,
)
from rhosigma.judgments.tracing.operations import (
    OPERATORS,
    OTHER_OPERATORS,
    SAME,
    TABLES,
    arithmetic,
    class_of,
    equal,
    holds,
    identical,
    is_constant,
    is_instance,
    items_of,
    length,
    narrow,
    native,
    negated,
    pure_call,
    truth,
)
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.tracing.purity import check_class, check_primitive
from rhosigma.judgments.tracing.recorder import Recorder, describe
from rhosigma.judgments.tracing.source import MISSING
from rhosigma.judgments.tracing.stores import as_seq


def check(r: Recorder, kind: Kind[Any], value: Any, **details: Any) -> Any:
    if not isinstance(value, Symbol) or r.catches(ProgramError):
        if not holds(r, kind, value):
            raise r.fail(native(r, ProgramError, kind.error, value=value, expected=kind.name, **details))
        return value
    r.did(Expr("check", kind, value.expr))
    narrow(r, value, kind.types)
    return value


def call_primitive(r: Recorder, primitive: Primitive, /, *arguments: Any, **keywords: Any) -> Any:
    check_primitive(primitive.function, r.mode.reads)
    signature = inspect.signature(primitive.function, follow_wrapped=False)
    if any(one.kind in (one.KEYWORD_ONLY, one.VAR_KEYWORD) for one in signature.parameters.values()):
        raise r.refuse(f"the primitive {primitive.name} must take positional parameters only")
    bound = native(r, signature.bind, *arguments, **keywords)
    bound.apply_defaults()
    expr = r.did(Expr("call", primitive, *map(r.reify, bound.args)))
    return r.symbol(expr, annotations(primitive.function).get("return", Any))


def construct(r: Recorder, kind: type, /, *arguments: Any, **keywords: Any) -> Any:
    """A node, a record or an exception."""
    check_class(kind, r.mode.reads)
    if issubclass(kind, BaseException):
        r.errors.append(error := kind.__new__(kind))
        initialise(r, kind.__mro__, error, *arguments, **keywords)
        return error
    if not dataclasses.is_dataclass(kind) or issubclass(kind, Node):
        return native(r, kind, *arguments, **keywords)
    given = native(r, inspect.signature(kind).bind, *arguments, **keywords).arguments
    record: Any = object.__new__(kind)
    for one in dataclasses.fields(kind):
        made = one.name not in given and one.default is dataclasses.MISSING
        value = r.call(one.default_factory) if made else given.get(one.name, one.default)
        object.__setattr__(record, one.name, value)
    if hasattr(kind, "__post_init__"):
        r.call(kind.__post_init__, record)
    return record


def initialise(r: Recorder, bases: Any, error: BaseException, /, *arguments: Any, **keywords: Any) -> None:
    first = next(vars(base)["__init__"] for base in bases if "__init__" in vars(base))
    if isinstance(first, FunctionType) and first not in (
        ProgramError.__init__,
        LimitReached.__init__,
        Abrupt.__init__,
    ):
        r.call(first, error, *arguments, **keywords)
    else:
        native(r, first, error, *arguments, **keywords)


def parent_of(r: Recorder, kind: type, error: Any) -> Any:
    """`super()`, which is modelled only to call the `__init__` of an exception."""
    if not any(error is own for own in r.errors):
        raise r.refuse("super is modelled only in the __init__ of an exception")
    bases = type(error).__mro__
    return Parent(Method("__init__", partial(initialise, r, bases[bases.index(kind) + 1 :], error)))


def operate(r: Recorder, op: str, *operands: Any) -> Any:
    """Any operator."""
    a, b = operands[0], operands[-1]
    if op in ("==", "!="):
        return equal(r, a, b) if op == "==" else negated(r, equal(r, a, b))
    if op == "%" and type(a) is str and not is_constant(r, b):
        return texts.percent(r, a, b)
    if op == "+" and (isinstance(a, Unseen) or isinstance(b, Unseen)):
        return texts.joined(r, [a, b])
    xs, ys = items_of(a), items_of(b)
    if op == "+" and xs is not None and isinstance(ys, list | tuple):
        if (type(a) is tuple) != (type(b) is tuple):
            raise r.fail(TypeError("a list and a tuple cannot be joined"))
        return a + b if type(a) is tuple else r.local(appended(r, xs, ys))
    if op == "*" and isinstance(xs, list | tuple) and type(b) is int and b < 1000:
        return native(r, operator.mul, xs, b)
    return arithmetic(r, op, *operands)


def _range(r: Recorder, /, *bounds: Any) -> Any:
    if is_constant(r, bounds) or not 0 < len(bounds) <= 3:
        return native(r, range, *bounds)
    start, stop, step = (0, *bounds, 1) if len(bounds) == 1 else (*bounds, 1)[:3]
    if type(step) is not int or not step:
        raise r.refuse("a range with an unknown step is not modelled")
    return Range(_whole(r, start), _whole(r, stop), step)


INDEX = Primitive(operator.index, "{0}", (), ((int, bool),), (int,))


def _whole(r: Recorder, n: Any) -> Any:
    whole = n if r.kinds_of(n) == (int,) else pure_call(r, INDEX, n)
    isinstance(whole, Symbol) and narrow(r, whole, (int,))
    return whole


def _reversed(r: Recorder, items: Any, /) -> Stream:
    if isinstance(items, Stream):
        raise r.fail(TypeError("an iterator is not reversible"))
    if isinstance(items, Range) and items.step == 1:
        return stream(r, Range(arithmetic(r, "-", items.stop, 1), arithmetic(r, "-", items.start, 1), -1))
    if isinstance(whole := unknown_list(r, items), Symbol):
        size = length(r, whole)
        return counted(r, size, lambda k: nth(r, whole, offset(r, arithmetic(r, "-", size, 1), k, "-")))
    if isinstance(items, Local):
        live, last = items, len(items.items) - 1
        return indexed(r, lambda k: subscript(r, live, last - k), lambda k: 0 <= last - k < length(r, live))
    return stream(r, drained(r, items)[::-1])


def _list(r: Recorder, items: Any = (), /) -> Any:
    whole = unknown_list(r, items)
    return r.local(whole) if isinstance(whole, Symbol) else r.call(prelude.listed, items)


def _tuple(r: Recorder, items: Any = (), /) -> Any:
    found = _list(r, items).items
    return pure_call(r, AS_TUPLE, found) if isinstance(found, Symbol) else tuple(found)


def _set(items: Any) -> frozenset[Any]:
    return frozenset(items)


_SET = Primitive(_set, "{{{0}}}", (), ((Seq, tuple, str),), (frozenset,))


def make_set(r: Recorder, items: Any = (), /) -> Any:
    """A set that the function makes is never changed."""
    found = items if isinstance(items, Symbol) else _tuple(r, items)
    if type(found) is tuple and all(isinstance(x, type) for x in found):
        return frozenset(found)
    return pure_call(r, _SET, found)


def make_dict(r: Recorder, items: Any = (), /, **keywords: Any) -> LocalDict:
    table = LocalDict()
    table.born = next(r.clock)
    for row in (*(items.items() if type(items) in TABLES else drained(r, items)), *keywords.items()):
        if len(pair := drained(r, row)) != 2:
            raise r.fail(ValueError("an item for a dict is not a pair"))
        store_item(r, table, *pair)
    return table


def _environment(r: Recorder, bindings: Any = None) -> Any:
    ρ = EMPTY_ENV
    for name, denoted in make_dict(r, () if bindings is None else bindings).items():
        ρ = r.call(attribute(r, ρ, "bind", called=True), name, denoted)
    return ρ


def total(*items: Any) -> Any:
    return sum(items[1:], items[0])


def _sum(r: Recorder, items: Any, /, start: Any = 0) -> Any:
    """Doubles are added with a correction, in some versions of Python, so their sum is no fold of `+`."""
    if not r.is_sure(start, *NUMBERS):
        raise r.refuse("the start of a sum must be known to be a number")
    folded, listed = r.call(prelude.added, items, start)
    found = listed.items
    if isinstance(found, Symbol) or not found or all(r.is_sure(x, int, bool) for x in (start, *found)):
        return folded
    whole = ((int, bool),) * (len(found) + 1)
    return pure_call(r, Primitive(total, "", (), whole, (int,)), start, *found)


def _sorted(r: Recorder, items: Any, /, *, key: Any = None, reverse: Any = False) -> Any:
    found = drained(r, items)
    marks = [item if key is None else r.call(key, item) for item in found]
    if not (all(r.is_sure(x, int, bool) for x in marks) or all(r.is_sure(x, str) for x in marks)):
        raise r.refuse("only what is known to be integers, or strings, can be sorted")
    if not r.is_sure(reverse, int, bool):
        raise r.refuse("the reverse of sorted must be known to be a boolean")

    def compared(a: int, b: int) -> int:
        return -truth(r, arithmetic(r, "<", marks[a], marks[b]))

    order = functools.cmp_to_key(compared)
    return r.local([found[n] for n in sorted(range(len(found)), key=order, reverse=truth(r, reverse))])


def _next(r: Recorder, items: Any, default: Any = MISSING, /) -> Any:
    if not isinstance(items, Stream):
        raise r.refuse(f"next is modelled for an iterator that the rule makes, not {describe(items)}")
    item = following(items)
    if item is END and default is MISSING:
        raise r.fail(StopIteration())
    return default if item is END else item


def _getattr(r: Recorder, owner: Any, name: Any, default: Any = MISSING, /) -> Any:
    return attribute(r, owner, name) if default is MISSING or _hasattr(r, owner, name) else default


def _hasattr(r: Recorder, owner: Any, name: Any, /) -> bool:
    return has_attribute(r, owner, name)


def _replace(r: Recorder, record: Any, /, **changes: Any) -> Any:
    if not dataclasses.is_dataclass(type(record)):
        raise r.refuse(f"replace is modelled for a dataclass that is known, not {describe(record)}")
    held = {one.name: attribute(r, record, one.name) for one in dataclasses.fields(record)}
    return construct(r, type(record), **held | changes)


def _convert(primitive: Primitive, exact: type | None = None) -> Callable[..., Any]:
    def model(r: Recorder, /, *arguments: Any) -> Any:
        if exact and len(arguments) == 1 and r.kinds_of(arguments[0]) == (exact,):
            return arguments[0]
        fits = len(arguments) == len(primitive.takes or ())
        return pure_call(r, primitive if fits else Primitive(primitive.function, "", ()), *arguments)

    return model


def _kept(r: Recorder, test: Any, item: Any) -> Any:
    return item if truth(r, item if test is None else r.call(test, item)) else SKIP


_EXACT = (int, bool, Fraction)
_MODELS: dict[Any, Callable[..., Any]] = {
    **{function: partial(lambda op, r, *xs: operate(r, op, *xs), op) for op, function in OPERATORS.items()},
    **{
        one.function: partial(lambda op, r, *xs: operate(r, op, *xs), op)
        for op, one in OTHER_OPERATORS.items()
    },
    operator.abs: lambda r, x, /: arithmetic(r, "abs", x),
    operator.not_: lambda r, x, /: not truth(r, x),
    operator.truth: lambda r, x, /: truth(r, x),
    operator.is_: lambda r, a, b, /: identical(r, a, b),
    operator.is_not: lambda r, a, b, /: not truth(r, identical(r, a, b)),
    operator.getitem: lambda r, a, b, /: subscript(r, a, b),
    operator.contains: lambda r, a, b, /: contains(r, a, b),
    bool: lambda r, x=False, /: truth(r, x),
    int: _convert(Primitive(int, "", (), (_EXACT,), (int,)), int),
    Fraction: _convert(Primitive(Fraction, "", (), (_EXACT,), (Fraction,))),
    round: _convert(Primitive(round, "", (), (_EXACT,), (int,)), int),
    math.floor: _convert(Primitive(math.floor, "⌊{0}⌋", (), (_EXACT,), (int,)), int),
    math.ceil: _convert(Primitive(math.ceil, "⌈{0}⌉", (), (_EXACT,), (int,)), int),
    math.gcd: _convert(Primitive(math.gcd, "", (), ((int, bool),) * 2, (int,))),
    str: lambda r, x="", /: texts.text(r, x, "s"),
    repr: lambda r, x, /: texts.text(r, x, "r"),
    format: lambda r, x, spec="", /: texts.text(r, x, "", spec),
    len: lambda r, x, /: length(r, x),
    isinstance: lambda r, x, kinds, /: is_instance(r, x, kinds),
    type: lambda r, x, /: class_of(r, x),
    hasattr: _hasattr,
    getattr: _getattr,
    list: _list,
    tuple: _tuple,
    set: make_set,
    frozenset: make_set,
    dict: make_dict,
    range: _range,
    reversed: _reversed,
    sum: _sum,
    sorted: _sorted,
    next: _next,
    iter: lambda r, items, /: stream(r, items),
    zip: lambda r, /, *sources, strict=False: mapped(r, lambda *row: row, *sources, strict=truth(r, strict)),
    map: lambda r, function, first, /, *others: mapped(r, partial(r.call, function), first, *others),
    filter: lambda r, test, items, /: mapped(r, partial(_kept, r, test), items),
    enumerate: lambda r, items, start=0: mapped(r, lambda x, n: (n, x), items, counting(r, _whole(r, start))),
    itertools.count: lambda r, start=0: counting(r, _whole(r, start)),
    functools.partial: lambda r, function, /, *xs, **keywords: Method(
        "partial", partial(r.call, function, *xs, **keywords)
    ),
    dataclasses.replace: _replace,
    typing.cast: lambda r, kind, value, /: value,
    inspect.isgenerator: lambda r, x, /: isinstance(x, Stream) and x.generator is not None,
    same: lambda r, a, b: pure_call(r, SAME, a, b),
    seq: lambda r, items: _linked(r, items),
    Env: _environment,
    super: parent_of,
}
_PRELUDE: dict[Any, Any] = {
    all: prelude.all_,
    any: prelude.any_,
    max: prelude.max_,
    min: prelude.min_,
    divmod: prelude.divmod_,
    functools.reduce: prelude.reduce,
    math.prod: prelude.prod,
    itertools.chain: prelude.chain,
    itertools.pairwise: prelude.pairwise,
    operator.itemgetter: prelude.itemgetter,
    operator.attrgetter: prelude.attrgetter,
}
_UNINTERPRETED = (float, pow, chr, ord, bin, hex, oct, ascii, re.fullmatch, re.match, re.search, re.sub)
_BY_ID = {id(function): model for function, model in _MODELS.items()} | {
    id(function): partial(lambda source, r, /, *xs, **keywords: r.call(source, *xs, **keywords), source)
    for function, source in _PRELUDE.items()
}


def _linked(r: Recorder, items: Any) -> Any:
    if isinstance(items, Symbol) and r.is_sure(items, Seq):
        return items
    return as_seq(r, _list(r, items))


def model_of(function: Any) -> Callable[..., Any] | None:
    """What a call of one of the allowed functions does, given the recorder and the arguments."""
    if id(function) in _BY_ID:
        return _BY_ID[id(function)]
    in_math = isinstance(function, BuiltinFunctionType) and function.__module__ == "math"
    if in_math or any(function is one for one in _UNINTERPRETED):
        return lambda r, /, *arguments: pure_call(r, Primitive(function, "", ()), *arguments)
    return None
