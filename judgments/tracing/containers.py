"""Subscripts, `in`, and changes to the lists and dicts that a function makes."""

import operator
from collections.abc import Callable
from typing import Any

from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.tracing import prelude
from rhosigma.judgments.tracing.iteration import (
    appended,
    drained,
    following,
    is_linked,
    nth,
    part,
    sliced,
    unknown_list,
)
from rhosigma.judgments.tracing.objects import (
    END,
    FIXED,
    Local,
    LocalDict,
    Range,
    Stream,
    Symbol,
    Unseen,
    View,
)
from rhosigma.judgments.tracing.operations import (
    SETS,
    TABLES,
    alike,
    equal,
    is_constant,
    is_instance,
    is_record,
    items_of,
    length,
    native,
    pure_call,
    truth,
)
from rhosigma.judgments.tracing.paths import Impure
from rhosigma.judgments.tracing.recorder import Recorder, describe
from rhosigma.judgments.tracing.source import MISSING

CONTAINS = Primitive(operator.contains, "{1} ∈ {0}", (), ((Seq, tuple), None), (bool,))


def _slice(items: Any, start: Any, stop: Any, step: Any) -> Any:
    return items[start:stop:step]


_BOUND = (int, type(None))
SLICE = Primitive(_slice, "{0}[{1}..{2}]", (), ((str,), _BOUND, _BOUND, (type(None),)), (str,))


def listing(r: Recorder, table: Any, name: str) -> Any:
    if isinstance(table, LocalDict):
        table.born = FIXED  # what it gives is no live view, so the table may change no more
    return View(tuple(getattr(table, name)()))


def change_list(r: Recorder, items: Local, name: str, /, *arguments: Any) -> Any:
    r.changes(items.born, id(items))
    if name == "extend" and len(arguments) == 1 and isinstance(arguments[0], Stream):
        while (item := following(arguments[0])) is not END:  # the source may look at the list as it grows
            r.tick()
            items.items = appended(r, items.items, [item])
    elif name == "extend" and len(arguments) == 1:
        items.items = appended(r, items.items, drained(r, *arguments))
    elif name == "append" and len(arguments) == 1:
        items.items = appended(r, items.items, arguments)
    elif isinstance(items.items, Symbol) or (arguments and type(arguments[0]) is not int):
        raise r.refuse(f"this use of a list's {name} is not modelled")
    else:
        return _held(r, getattr(items.items, name), *arguments)
    return None


def _held(r: Recorder, function: Callable[..., Any], *arguments: Any) -> Any:
    """What a container gives: the very thing that it holds."""
    return native(r, lambda: (function(*arguments),))[0]


def own_key(r: Recorder, table: Any, key: Any) -> Any:
    """The table's own key that `key` is, or `MISSING`."""
    if isinstance(key, Local | LocalDict | list | dict):
        raise r.fail(TypeError("unhashable type"))
    ordered = sorted(table, key=repr) if type(table) in SETS else table
    return next((known for known in ordered if alike(r, known, key)), MISSING)


def contains(r: Recorder, container: Any, item: Any) -> Any:
    if type(container) in (*TABLES, *SETS):
        return own_key(r, container, item) is not MISSING
    if isinstance(container, range | Range) and r.is_sure(item, int) and container.step == 1:
        return r.call(prelude.between, container.start, item, container.stop)
    if isinstance(container, Symbol | str) or is_constant(r, (container, item)):
        return pure_call(r, CONTAINS, container, item)
    return r.call(prelude.contains, container, item)


def subscript(r: Recorder, owner: Any, index: Any) -> Any:
    if type(owner) in TABLES:
        if (key := own_key(r, owner, index)) is MISSING:
            raise r.fail(KeyError("there is no such key in the table"))
        return owner[key]
    if isinstance(owner, Unseen) and owner.is_text and type(index) is slice and is_constant(r, index):
        native(r, operator.getitem, "", index)
        return owner
    if type(index) is slice and isinstance(whole := unknown_list(r, owner), Symbol):
        return sliced(r, whole, index)
    if isinstance(owner, Local) and isinstance(owner.items, Symbol):
        return nth(r, owner.items, index)
    if type(owner) is str or (isinstance(owner, Symbol) and not is_linked(r, owner)):
        if type(index) is slice:
            return pure_call(r, SLICE, owner, index.start, index.stop, index.step)
        return (
            native(r, operator.getitem, owner, index)
            if is_constant(r, (owner, index))
            else nth(r, owner, index)
        )
    if isinstance(owner, Symbol) and r.mode.summarises:
        return nth(r, owner, index)
    if isinstance(owner, Symbol | Seq):
        return _of_list(r, owner, index)
    items = (
        owner if type(owner) is range or (is_record(owner) and isinstance(owner, tuple)) else items_of(owner)
    )
    if items is None:
        if is_constant(r, owner):
            raise r.fail(TypeError(f"'{type(owner).__name__}' object is not subscriptable"))
        raise r.refuse(f"a subscript of {describe(owner)} is not modelled")
    index = _position(r, index, range(-len(items), len(items))) if isinstance(index, Symbol) else index
    if not is_constant(r, index):
        raise r.refuse("a slice with unknown bounds is not modelled")
    return (native if type(index) is slice else _held)(r, operator.getitem, items, index)


def _position(r: Recorder, index: Symbol, choices: range) -> int:
    if not is_instance(r, index, int):
        raise r.fail(TypeError("an index must be an integer"))
    return next((n for n in sorted(choices, key=abs) if truth(r, equal(r, index, n))), choices.stop)


def _of_list(r: Recorder, items: Any, index: Any) -> Any:
    if type(index) is not int or index < 0:
        return subscript(r, r.local(drained(r, items)), index)
    length(r, items)
    for _ in range(index + 1):
        if not truth(r, items):
            raise r.fail(IndexError("list index out of range"))
        found, items = part(r, items, "first"), part(r, items, "rest")
    return found


def store_item(r: Recorder, owner: Any, index: Any, value: Any) -> None:
    """`owner[index] = value`"""
    if not isinstance(owner, Local | LocalDict):
        raise r.refuse(
            f"it assigns to an item of {describe(owner)}, which it did not make; state belongs in σ", Impure
        )
    r.changes(owner.born, id(owner))
    items = owner.items if isinstance(owner, Local) else owner
    if (
        isinstance(items, Symbol)
        or type(index) is slice
        or not (is_constant(r, index) or isinstance(index, type))
    ):
        raise r.refuse("a key or index that is unknown is not modelled; for a table, use EMPTY_ENV.bind")
    native(r, operator.setitem, items, index, value)
