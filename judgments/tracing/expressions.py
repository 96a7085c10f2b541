"""Expressions. Each is worked out by a generator, since it may hold a `yield`."""

import ast
from collections.abc import Generator
from typing import Any, TypeAlias

from rhosigma.judgments.tracing import prelude, texts
from rhosigma.judgments.tracing.containers import contains, store_item, subscript
from rhosigma.judgments.tracing.iteration import (
    appended,
    drained,
    following,
    mapped,
    nth,
    sliced,
    stream,
    unknown_list,
    unpacked,
)
from rhosigma.judgments.tracing.library import make_dict, make_set, operate
from rhosigma.judgments.tracing.loops import FORGOTTEN
from rhosigma.judgments.tracing.members import attribute
from rhosigma.judgments.tracing.objects import END, SKIP, Closure, Frame, Stream, Symbol
from rhosigma.judgments.tracing.operations import TABLES, identical, native, truth
from rhosigma.judgments.tracing.paths import Impure, Place
from rhosigma.judgments.tracing.recorder import Recorder, describe
from rhosigma.judgments.tracing.source import COMPREHENSIONS, MISSING, Definition, assigned, outside

Working: TypeAlias = Generator[Any, Any, Any]
SIGNS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.Pow: "**",
    ast.LShift: "<<",
    ast.RShift: ">>",
    ast.BitAnd: "&",
    ast.BitOr: "|",
    ast.BitXor: "^",
    ast.USub: "neg",
    ast.UAdd: "pos",
    ast.Invert: "~",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}


def finished(working: Working) -> Any:
    """What something that holds no `yield` gives."""
    try:
        next(working)
    except StopIteration as end:
        return end.value
    raise AssertionError("only a generator function can yield")


class Expressions:
    def __init__(self, recorder: Recorder, frame: Frame) -> None:
        self.r, self.frame = recorder, frame

    def at(self, node: Any) -> None:
        """The prelude has no lines of its own: what it does is done where it is called."""
        function = self.frame.function
        if function.__globals__ is not vars(prelude):
            self.r.place = Place(function.__code__.co_filename, node.lineno)

    def _owner(self, name: str) -> Frame | None:
        frame: Frame | None = self.frame
        while frame and name not in frame.names:
            frame = frame.outer
        return frame

    def load(self, name: str) -> Any:
        r, frame = self.r, self._owner(name)
        value = (
            frame.values.get(name, MISSING)
            if frame
            else r.mode.reads.value(self.frame.function, name, outside)
        )
        if value is MISSING:
            raise r.fail(
                (UnboundLocalError if frame is self.frame else NameError)(f"name {name!r} has no value")
            )
        if value is FORGOTTEN:
            raise r.refuse(f"it is not known what an earlier round left in {name}")
        return value

    def store(self, name: str, value: Any) -> None:
        if not (frame := self._owner(name)):
            raise self.r.refuse(f"it assigns the outer variable {name}; state belongs in σ", Impure)
        self.r.changes(frame.born, (id(frame), name))
        frame.values[name] = value

    def assign(self, target: ast.expr, value: Any) -> Working:
        r = self.r
        match target:
            case ast.Name(name):
                self.store(name, value)
            case ast.Tuple(targets) | ast.List(targets):
                for one, item in zip(targets, self._spread(targets, value), strict=True):
                    yield from self.assign(one.value if isinstance(one, ast.Starred) else one, item)
            case ast.Subscript(owner, index):
                store_item(r, (yield from self.value(owner)), (yield from self.value(index)), value)
            case ast.Attribute(owner, name):
                error = yield from self.value(owner)
                if not any(error is own for own in r.errors):
                    raise r.refuse(f"it assigns the attribute .{name}; state belongs in σ", Impure)
                native(r, setattr, error, name, value)

    def _spread(self, targets: list[ast.expr], value: Any) -> list[Any]:
        r, star = self.r, next((n for n, one in enumerate(targets) if isinstance(one, ast.Starred)), None)
        if star is None:
            return unpacked(r, value, len(targets))
        after = len(targets) - star - 1
        if isinstance(whole := unknown_list(r, value), Symbol):
            nth(r, whole, len(targets) - 2) if len(targets) > 1 else None
            middle = sliced(r, whole, slice(star, -after or None))
            return [
                *(nth(r, whole, n) for n in range(star)),
                middle,
                *(nth(r, whole, n) for n in range(-after, 0)),
            ]
        items = drained(r, value)
        if len(items) < len(targets) - 1:
            raise r.fail(ValueError("not enough values to unpack"))
        return [*items[:star], r.local(items[star : len(items) - after]), *items[len(items) - after :]]

    def test(self, node: ast.expr) -> Working:
        return truth(self.r, (yield from self.value(node)))

    def value(self, node: ast.expr) -> Working:
        r = self.r
        outer = r.place
        self.at(node)
        found = yield from self._value(node)
        r.place = outer
        return found

    def _value(self, node: ast.expr) -> Working:
        r = self.r
        match node:
            case ast.Name(name):
                return self.load(name)
            case ast.Constant(value):
                return value
            case ast.Attribute(owner, name):
                return attribute(r, (yield from self.value(owner)), name)
            case ast.Call():
                return (yield from self._call(node))
            case ast.Tuple(items):
                found = yield from self._items(items)
                return r.call(tuple, r.local(found)) if isinstance(found, Symbol) else tuple(found)
            case ast.List(items):
                return r.local((yield from self._items(items)))
            case ast.Set(items):
                return make_set(r, r.local((yield from self._items(items))))
            case ast.Dict(keys, values):
                return make_dict(r, (yield from self._entries(zip(keys, values, strict=True))))
            case ast.Yield(value):
                found = (yield from self.value(value)) if value else None
                r.handlers_at_yield = r.handlers
                return (yield found)
            case ast.YieldFrom(value):
                return (yield from self._delegated((yield from self.value(value))))
            case ast.BinOp(left, op, right) if type(op) in SIGNS:
                return operate(
                    r, SIGNS[type(op)], (yield from self.value(left)), (yield from self.value(right))
                )
            case ast.UnaryOp(ast.Not(), operand):
                return not (yield from self.test(operand))
            case ast.UnaryOp(op, operand):
                return operate(r, SIGNS[type(op)], (yield from self.value(operand)))
            case ast.BoolOp(op, operands):
                for operand in operands:
                    found = yield from self.value(operand)
                    if operand is operands[-1] or truth(r, found) == isinstance(op, ast.Or):
                        return found
            case ast.Compare(first, ops, others):
                left = yield from self.value(first)
                for comparison, other in zip(ops, others, strict=True):
                    right = yield from self.value(other)
                    found, left = self._compared(comparison, left, right), right
                    if other is others[-1] or not truth(r, found):
                        return found
            case ast.IfExp(test, yes, no):
                return (yield from self.value(yes if (yield from self.test(test)) else no))
            case ast.NamedExpr(target, value):
                found = yield from self.value(value)
                self.store(target.id, found)
                return found
            case ast.Subscript(owner, index):
                return subscript(r, (yield from self.value(owner)), (yield from self.value(index)))
            case ast.Slice():
                ends = [
                    one or ast.copy_location(ast.Constant(None), node)
                    for one in (node.lower, node.upper, node.step)
                ]
                return slice(*(yield from self._items(ends)))
            case ast.Lambda():
                return (yield from self.closure(node))
            case ast.JoinedStr(pieces):
                return texts.joined(r, (yield from self._items(pieces)))
            case ast.FormattedValue(value, conversion, spec):
                found, letter = (yield from self.value(value)), chr(conversion) if conversion > 0 else ""
                return texts.text(r, found, letter, (yield from self.value(spec)) if spec else "")
            case _ if isinstance(node, COMPREHENSIONS):
                return (yield from self._comprehension(node))
        raise r.refuse(f"this kind of expression ({type(node).__name__}) is not modelled")

    def _compared(self, op: ast.cmpop, left: Any, right: Any) -> Any:
        r = self.r
        if type(op) in SIGNS:
            return operate(r, SIGNS[type(op)], left, right)
        found = identical(r, left, right) if isinstance(op, ast.Is | ast.IsNot) else contains(r, right, left)
        return found if isinstance(op, ast.Is | ast.In) else not truth(r, found)

    def _items(self, nodes: list[ast.expr]) -> Working:
        items: Any = []
        for node in nodes:
            if not isinstance(node, ast.Starred):
                items = appended(self.r, items, [(yield from self.value(node))])
                continue
            more = yield from self.value(node.value)
            whole = unknown_list(self.r, more) if node is nodes[0] else None
            items = whole if isinstance(whole, Symbol) else appended(self.r, items, drained(self.r, more))
        return items

    def _entries(self, pairs: Any) -> Working:
        entries = []
        for key, node in pairs:
            if key is not None:
                entries.append(
                    (
                        key if isinstance(key, str) else (yield from self.value(key)),
                        (yield from self.value(node)),
                    )
                )
            elif type(table := (yield from self.value(node))) in TABLES:
                entries += table.items()
            else:
                raise self.r.refuse(f"** of {describe(table)} is not modelled")
        return entries

    def _call(self, node: ast.Call) -> Working:
        r, head = self.r, node.func
        if isinstance(head, ast.Attribute):
            function = attribute(r, (yield from self.value(head.value)), head.attr, called=True)
        else:
            function = yield from self.value(head)
        arguments = yield from self._items(node.args)
        keywords = yield from self._entries((one.arg, one.value) for one in node.keywords)
        if function is super and not node.args:
            arguments = [self.load("__class__"), next(iter(self.frame.values.values()))]
        if isinstance(arguments, Symbol) or len(dict(keywords)) != len(keywords):
            raise r.refuse("these arguments are not modelled")
        return r.call(function, *arguments, **dict(keywords))

    def _delegated(self, source: Any) -> Working:
        if isinstance(source, Stream) and source.generator:
            return (yield from source.generator)
        items = stream(self.r, source)
        while (item := following(items)) is not END:
            self.r.handlers_at_yield = self.r.handlers
            if (yield item) is not None:
                raise self.r.fail(
                    AttributeError("`yield from` needs a generator; a premise takes a plain `yield`")
                )
        return None

    def closure(self, node: Definition) -> Working:
        named = [
            (one.arg, value)
            for one, value in zip(node.args.kwonlyargs, node.args.kw_defaults, strict=True)
            if value
        ]
        defaults = yield from self._items(node.args.defaults)
        return Closure(
            node, self.frame.function, self.frame, defaults, dict((yield from self._entries(named)))
        )

    def _comprehension(self, node: Any) -> Working:
        r, clauses = self.r, node.generators
        if any(clause.is_async for clause in clauses):
            raise r.refuse("async is not modelled")
        names = frozenset(assigned(*(clause.target for clause in clauses)))
        inner = Expressions(r, Frame(self.frame.function, names, self.frame, float("inf")))
        parts = [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]

        def over(depth: int, source: Any) -> Stream:
            def taken(item: Any) -> Any:
                finished(inner.assign(clauses[depth].target, item))
                if not all(finished(inner.test(test)) for test in clauses[depth].ifs):
                    return SKIP
                if depth + 1 < len(clauses):
                    return over(depth + 1, finished(inner.value(clauses[depth + 1].iter)))
                made = [finished(inner.value(part)) for part in parts]
                return made[0] if len(made) == 1 else tuple(made)

            items = mapped(r, taken, source)
            return items if depth + 1 == len(clauses) else _flattened(items)

        items = over(0, (yield from self.value(clauses[0].iter)))
        if isinstance(node, ast.GeneratorExp):
            return items
        return r.call({ast.ListComp: list, ast.SetComp: set, ast.DictComp: dict}[type(node)], items)


def _flattened(streams: Stream) -> Stream:
    def items() -> Working:
        while (inner := following(streams)) is not END:
            while (item := following(inner)) is not END:
                yield item

    running = items()
    return Stream(lambda: next(running, END))
