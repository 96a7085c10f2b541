"""Streams, and the loops over them.

A loop of unknown length is followed round by round up to a bound. In a summary it is followed for one round; then all
that a round may change is forgotten, and one more round, or the way out, stands for every later one.
"""

import ast
import operator
import typing
from collections.abc import Callable, Generator, Iterable
from typing import Any

from rhosigma.judgments.nodes import Cons, Empty, Seq, item_type, seq
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.store import StoreView
from rhosigma.judgments.tracing.objects import (
    END,
    FIXED,
    SCALARS,
    SKIP,
    Cursor,
    Frame,
    Local,
    PathEnd,
    Raised,
    Range,
    Stream,
    Symbol,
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
from rhosigma.judgments.tracing.paths import Cut, Expr, Looped, Untraceable
from rhosigma.judgments.tracing.recorder import Recorder, describe
from rhosigma.judgments.tracing.source import assigned, own_nodes

FORGOTTEN: Any = object()
"""In a summary, what a variable holds if an earlier round may have left anything in it."""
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
    """Is it to be taken for a `Seq`? If it turns out not to be one, the path may crash."""
    if not isinstance(items, Symbol) or r.is_sure(items, Seq, str, tuple):
        return r.is_sure(items, Seq)
    hinted = classes(r.hints.get(items.expr, Any))
    return hinted == (Seq,) or (items.expr.op not in ("call", "+") and not {str, tuple} & set(hinted))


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


def rounds(
    r: Recorder, frame: Frame, node: ast.For | ast.While, source: Stream | None, once: Callable[[], Any]
) -> Generator[Any, Any, Any]:
    """Run `once` until it gives a reason to stop, and give that."""
    done = branched = 0
    later = None
    cursors = [] if source is None else source.cursors
    sized = any(cursor.size for cursor in cursors or ())
    while True:
        if r.mode.summarises and done == 1 and cursors is not None and (sized or node in r.mode.endless):
            later = _LaterRound(r, frame, node, cursors)
        decided = len(r.decided)
        try:
            stop = yield from once()
            if stop is None and later:
                raise PathEnd(later.end())
        finally:
            r.loops = [entry for entry in r.loops if not (later and entry is later.entry)]
        if stop is not None:
            return stop
        done, branched = done + 1, branched + (len(r.decided) > decided)
        r.tick()
        if branched > r.mode.rounds and cursors is not None and not sized:
            r.mode.endless.add(node)
            raise PathEnd(Cut())


def _grows(node: ast.AST) -> object:
    """What this node may add to in place."""
    if isinstance(node, ast.Attribute) and node.attr in ("append", "extend"):
        return node.value
    return node.target if isinstance(node, ast.AugAssign) else None


class _LaterRound:
    """Any round but the first. What it carries is a value, a list, or the latest store."""

    def __init__(self, r: Recorder, frame: Frame, node: ast.For | ast.While, cursors: list[Cursor]) -> None:
        self._r, self._frame, self._cursors = r, frame, cursors
        if any(type(cursor.position) is not int or cursor.position != 1 for cursor in cursors):
            raise r.refuse("a loop takes items from an iterator that is also used elsewhere")
        inside = [node.target if isinstance(node, ast.For) else node.test, *node.body]
        names = sorted(assigned(*inside) & frame.names)
        grown = {
            x.id: frame.values.get(x.id) for x in map(_grows, own_nodes(*inside)) if isinstance(x, ast.Name)
        }
        self._owners = {name: x for name, x in grown.items() if isinstance(x, Local)}
        self._lists = list({id(x): x for x in self._owners.values()}.values())
        self._remade = [n for n in names if isinstance(frame.values.get(n), Local) and n not in self._owners]
        self._stores = [name for name in names if frame.values.get(name) is r.latest]
        self._names = [name for name in names if self._is_value(frame.values.get(name, FORGOTTEN))]
        self._given = r.latest
        first = self._carried(1)
        self._loop = r.did(Expr("loop", (len(r.events), bool(self._stores)), r.latest.expr, *first))
        count, *carried = (r.symbol(Expr("carried", self._loop, n)) for n in range(len(first)))
        self._count = r.symbol(count.expr, kinds=(int,))
        frame.values |= dict.fromkeys(set(names) - set(self._owners), FORGOTTEN)
        for name, symbol in zip(self._names, carried, strict=False):
            r.hints[symbol.expr] = r.hints.get(first[symbol.expr.args[1]], Any)
            frame.values[name] = symbol
        frame.values |= {name: Local(None, FIXED) for name in self._remade}
        for items, symbol in zip(self._all_lists(), carried[len(self._names) :], strict=True):
            items.items = r.symbol(symbol.expr, kinds=(Seq,))
        if self._stores:
            self._given = type(r.latest)(r, Expr("after", self._loop))
            frame.values |= dict.fromkeys(self._stores, self._given)
        for cursor in cursors:
            cursor.position = self._count
            if cursor.size:
                r.assume(Expr("<=", count.expr, r.reify(cursor.size())))
        changing = {*((id(frame), name) for name in names), *map(id, (*self._lists, *cursors))}
        self.entry = next(r.clock), changing
        r.loops.append(self.entry)

    def _is_value(self, value: Any) -> bool:
        try:
            return not isinstance(value, StoreView) and bool(self._r.reify(value))
        except Untraceable:
            return False

    def _all_lists(self) -> list[Any]:
        return [*self._lists, *(self._frame.values.get(name) for name in self._remade)]

    def _carried(self, count: Any) -> list[Expr]:
        if not all(isinstance(x, Local) for x in self._all_lists()):
            raise self._r.refuse("a variable of a loop is a list in some rounds only")
        lists = [x.items if isinstance(x.items, Symbol) else seq(x.items) for x in self._all_lists()]
        return list(map(self._r.reify, [count, *(self._frame.values[name] for name in self._names), *lists]))

    def end(self) -> Looped:
        r, values = self._r, self._frame.values
        count = arithmetic(r, "+", self._count, 1)
        stores = {id(values.get(name)): values.get(name) for name in self._stores} or {0: self._given}
        σ, *others = stores.values()
        if others or not isinstance(σ, StoreView) or any(one.position is not count for one in self._cursors):
            raise r.refuse("the rounds of a loop do not hand on one store, and take one item each")
        if any(name not in values for name in self._names):
            raise r.refuse("a loop deletes one of its variables")
        if any(values.get(name) is not items for name, items in self._owners.items()):
            raise r.refuse("a loop both adds to a list and makes it anew")
        return Looped(self._loop, σ.expr, tuple(self._carried(count)))  # type: ignore[attr-defined]


def sliced(r: Recorder, whole: Symbol, cut: slice) -> Local:
    """In a summary, a slice of a list of unknown length."""
    bounds = [operator.index(x) if type(x) in (int, bool) else x for x in (cut.start, cut.stop)]
    if cut.step is not None or not all(x is None or type(x) is int for x in bounds):
        raise r.refuse("this slice of a list of unknown length is not modelled")
    return r.local(r.symbol(Expr("slice", whole.expr, *bounds), r.hints.get(whole.expr, Any), (Seq,)))
