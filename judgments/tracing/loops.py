"""Running a loop.

One of unknown length is followed round by round up to a bound. In a summary it is followed for one round; then all
that a round may change is forgotten, and one more round, or the way out, stands for every later one.
"""

import ast
from collections.abc import Callable, Generator
from typing import Any

from rhosigma.judgments.nodes import Seq, seq
from rhosigma.judgments.store import StoreView
from rhosigma.judgments.tracing.objects import (
    FIXED,
    Cursor,
    Frame,
    Local,
    PathEnd,
    Stream,
    Symbol,
)
from rhosigma.judgments.tracing.operations import (
    arithmetic,
)
from rhosigma.judgments.tracing.paths import Cut, Expr, Looped, Untraceable
from rhosigma.judgments.tracing.recorder import Recorder
from rhosigma.judgments.tracing.source import assigned, own_nodes

FORGOTTEN: Any = object()
"""In a summary, what a variable holds if an earlier round may have left anything in it."""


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
        for name in self._remade:  # another name may be for the same list
            frame.values[name].born = FIXED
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
        if any(FIXED < getattr(values.get(name), "born", FIXED) < self.entry[0] for name in self._remade):
            raise r.refuse("a loop gives a second name to a list that may change")
        return Looped(self._loop, σ.expr, tuple(self._carried(count)))  # type: ignore[attr-defined]
