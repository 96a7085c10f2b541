"""Streams: what a loop, an unpacking or a built-in function takes its items from."""

import operator
import typing
from collections.abc import Callable, Iterable
from typing import Any

from rhosigma.judgments.nodes import Cons, Empty, Seq, item_type
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.tracing.objects import (
    END,
    SCALARS,
    SKIP,
    Cursor,
    Local,
    PathEnd,
    Raised,
    Range,
    Stream,
    Symbol,
    View,
    classes,
)
from rhosigma.judgments.tracing.operations import (
    SETS,
    TABLES,
    arithmetic,
    is_record,
    items_of,
    length,
    pure_call,
    truth,
)
from rhosigma.judgments.tracing.paths import Cut, Expr
from rhosigma.judgments.tracing.recorder import Recorder, describe

AS_TUPLE = Primitive(tuple, "{0}", (), ((Seq, str, tuple),), (tuple,))


def _unpack(items: Any, count: int) -> tuple[Any, ...]:
    if len(unpacked := tuple(items)) != count:
        raise ValueError(f"expected {count} values to unpack, got {len(unpacked)}")
    return unpacked


UNPACK = Primitive(_unpack, "{0}", (), None, (tuple,))


def indexed(r: Recorder, item: Callable[[Any], Any], has: Callable[[Any], bool], size: Any = None) -> Stream:
    """The stream of `item(k)` for as long as `has(k)`. `size` gives an unknown size, if it has one."""
    cursor = Cursor(next(r.clock), size)

    def pull() -> Any:
        r.changes(cursor.born, id(cursor))
        k = cursor.position
        if cursor.done or not has(k):
            cursor.done = True
            return END
        if size and type(k) is int and k >= r.mode.rounds:
            raise PathEnd(Cut())
        cursor.position = arithmetic(r, "+", k, 1)
        return item(k)

    return Stream(pull, [cursor] if size else None)


def counted(r: Recorder, size: Any, item: Callable[[Any], Any]) -> Stream:
    unknown = (lambda: size) if isinstance(size, Symbol) else None
    return indexed(r, item, lambda k: truth(r, arithmetic(r, "<", k, size)), unknown)


def part(r: Recorder, items: Any, name: str) -> Any:
    """The `first` or the `rest` of a list that the path has found to have one."""
    if type(items) is Cons:
        return getattr(items, name)
    item = item_type(r.hints.get(items.expr)) or Any
    return r.make(Expr("field", items.expr, name), item if name == "first" else Seq[item], safe=True)  # type: ignore[valid-type]


def nth(r: Recorder, items: Any, index: Any) -> Any:
    """`items[index]`, of an unknown sequence."""
    hint = r.hints.get(r.reify(items))
    listed = typing.get_args(hint) if typing.get_origin(hint) is tuple else ()
    fits = type(index) is int and -len(listed) <= index < len(listed) and ... not in listed
    expr = Expr("item", r.reify(items), index if type(index) is int else r.reify(index))
    kinds = (str,) if r.is_sure(items, str) else ()
    return r.make(expr, listed[index] if fits else item_type(hint) or Any, kinds)


def is_linked(r: Recorder, items: Any) -> bool:
    """Is it a `Seq`, or declared to be one? Anything else is taken by index, which suits every sequence.

    Where the declaration is wrong, `first` and `rest` stand for an unknown head and tail.
    """
    if not isinstance(items, Symbol) or r.is_sure(items, Seq, str, tuple):
        return r.is_sure(items, Seq)
    return classes(r.hints.get(items.expr, Any)) == (Seq,)


def stream(r: Recorder, items: Any) -> Stream:
    if isinstance(items, Stream):
        return items
    if isinstance(items, Local) and not isinstance(items.items, Symbol):
        live = items  # a list that grows while it is walked is walked on
        return indexed(r, lambda k: live.items[k], lambda k: k < len(_known(r, live)))
    if isinstance(items, Local):
        whole, owner = items.items, items
        return counted(r, length(r, whole), lambda k: nth(r, _unchanged(r, owner, whole), k))
    if type(items) in (tuple, list, str, range, *TABLES) or (is_record(items) and isinstance(items, tuple)):
        known = items if type(items) is range else list(items)
        return indexed(
            r, lambda k: known[k], lambda k: k < len(known) == len(items) or _grown(r, known, items)
        )
    if isinstance(items, View):
        return stream(r, items.items)
    if isinstance(items, Range):
        return _stepping(r, items.start, items.stop, items.step)
    if isinstance(items, Symbol | Seq):
        return _unknown_stream(r, items)
    if type(items) in SCALARS:
        raise r.fail(TypeError(f"'{type(items).__name__}' object is not iterable"))
    why = ", since its order is not fixed" if type(items) in SETS else ""
    raise r.refuse(f"a loop over {describe(items)} is not modelled{why}")


def _stepping(r: Recorder, start: Any, stop: Any, step: int) -> Stream:
    size, stride = offset(r, stop, start, "-") if step > 0 else offset(r, start, stop, "-"), abs(step)
    if stride > 1:
        size = arithmetic(r, "//", arithmetic(r, "+", size, stride - 1), stride)
    sign = "+" if step > 0 else "-"
    return counted(
        r, size, lambda k: offset(r, start, k if stride == 1 else arithmetic(r, "*", k, stride), sign)
    )


def _known(r: Recorder, items: Local) -> list[Any]:
    if isinstance(items.items, Symbol):
        raise r.refuse("a list changes while it is walked")
    return items.items  # type: ignore[no-any-return]


def _unchanged(r: Recorder, items: Local, whole: Symbol) -> Any:
    if items.items is not whole:
        raise r.refuse("a list changes while it is walked")
    return whole


def _grown(r: Recorder, known: Any, items: Any) -> bool:
    if len(known) != len(items):
        raise r.refuse("a dict changes while it is walked")
    return False


def _unknown_stream(r: Recorder, items: Any) -> Stream:
    written: list[Any] = []
    rest = items
    while type(rest) is Cons:
        written, rest = [*written, rest.first], rest.rest
    if type(rest) is Empty:
        return stream(r, written)
    if not is_linked(r, items):
        items = items if r.is_sure(items, str, tuple) else pure_call(r, AS_TUPLE, items)
    elif not r.mode.summarises:
        length(r, items)
        tails = [items]

        def item(k: int) -> Any:
            tails.append(part(r, tails[k], "rest"))
            return part(r, tails[k], "first")

        return indexed(r, item, lambda k: truth(r, tails[k]), lambda: None)
    return counted(r, length(r, items), lambda k: nth(r, items, k))


def following(items: Stream) -> Any:
    """The next item that no filter leaves out, or `END`."""
    while (item := items.pull()) is SKIP:
        pass
    return item


def drained(r: Recorder, items: Any) -> list[Any]:
    source, found = stream(r, items), []
    while (item := following(source)) is not END:
        r.tick()
        found.append(item)
    return found


def mapped(r: Recorder, function: Callable[..., Any], *sources: Any, strict: bool = False) -> Stream:
    """`function` of an item of each source. It may give `SKIP`."""
    streams = [stream(r, source) for source in sources]

    def pull() -> Any:
        row = []
        for n, one in enumerate(streams):
            item = one.pull() if len(streams) == 1 else following(one)
            if item is END and strict and (n or any(following(other) is not END for other in streams[1:])):
                raise r.fail(ValueError("zip() arguments are not of one length"))
            if item is END or item is SKIP:
                return item
            row.append(item)
        try:
            return function(*row)
        except Raised as raised:
            if isinstance(raised.error, StopIteration):
                raise r.refuse("a StopIteration inside an iterator is not modelled") from None
            raise

    known = streams and all(one.cursors is not None for one in streams)
    return Stream(
        pull if streams else lambda: END, [c for s in streams for c in s.cursors or ()] if known else None
    )


def counting(r: Recorder, start: Any = 0) -> Stream:
    """`start`, `start + 1` and so on."""
    cursor = Cursor(next(r.clock))

    def pull() -> Any:
        r.changes(cursor.born, id(cursor))
        k, cursor.position = cursor.position, arithmetic(r, "+", cursor.position, 1)
        return offset(r, start, k)

    return Stream(pull, [cursor])


def offset(r: Recorder, start: Any, k: Any, op: str = "+") -> Any:
    if type(k) is int and k == 0:
        return start
    return k if op == "+" and type(start) is int and start == 0 else arithmetic(r, op, start, k)


def unpacked(r: Recorder, items: Any, count: int) -> list[Any]:
    """Exactly `count` items."""
    found: list[Any] = []
    if isinstance(items, Symbol | Seq) and is_linked(r, items):
        isinstance(items, Symbol) and length(r, items)
        while len(found) <= count and truth(r, items):
            found.append(part(r, items, "first"))
            items = part(r, items, "rest")
    elif isinstance(items, Symbol) or isinstance(items_of(items), Symbol):
        whole = items if isinstance(items, Symbol) else items.items
        checked = pure_call(r, UNPACK, whole, count)
        is_tuple = classes(r.hints.get(whole.expr)) == (tuple,)
        return [nth(r, whole if is_tuple else checked, n) for n in range(count)]
    else:
        source = stream(r, items)
        while len(found) <= count and (item := following(source)) is not END:
            found.append(item)
    if len(found) != count:
        problem = "too many" if len(found) > count else "not enough"
        raise r.fail(ValueError(f"{problem} values to unpack (expected {count})"))
    return found


def unknown_list(r: Recorder, items: Any) -> Any:
    """In a summary, the symbol for all the items of a list of unknown length; else None."""
    if isinstance(items, Local):
        return items.items if isinstance(items.items, Symbol) else None
    if r.mode.summarises and isinstance(items, Symbol) and is_linked(r, items):
        length(r, items)
        return items
    return None


def appended(r: Recorder, items: Any, more: Iterable[Any]) -> Any:
    """The items of a list, which may be one symbol, and then `more`."""
    if not isinstance(items, Symbol):
        return [*items, *more]
    for item in more:
        items = r.symbol(Expr("append", items.expr, r.reify(item)), kinds=(Seq,))
    return items


def sliced(r: Recorder, whole: Symbol, cut: slice) -> Local:
    """In a summary, a slice of a list of unknown length."""
    bounds = [operator.index(x) if type(x) in (int, bool) else x for x in (cut.start, cut.stop)]
    if cut.step is not None or not all(x is None or type(x) is int for x in bounds):
        raise r.refuse("this slice of a list of unknown length is not modelled")
    return r.local(r.symbol(Expr("slice", whole.expr, *bounds), r.hints.get(whole.expr, Any), (Seq,)))
