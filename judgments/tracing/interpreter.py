"""Statements and calls."""

import ast
import builtins
import inspect
from collections.abc import Callable
from functools import partial
from types import FunctionType, MethodType
from typing import Any, NamedTuple, NewType

from rhosigma.judgments.errors import Abrupt, Exit, ProgramError
from rhosigma.judgments.judgment import Judgment, Shaped
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.nodes import Node
from rhosigma.judgments.primitives import as_primitive
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing import library, prelude
from rhosigma.judgments.tracing.containers import change_list, store_item, subscript
from rhosigma.judgments.tracing.exits import across, is_caught, outward, passing
from rhosigma.judgments.tracing.expressions import SIGNS, Expressions, Working, finished
from rhosigma.judgments.tracing.iteration import stream
from rhosigma.judgments.tracing.loops import rounds
from rhosigma.judgments.tracing.objects import (
    END,
    SKIP,
    ClassOf,
    Closure,
    Frame,
    Local,
    LocalDict,
    Method,
    PathEnd,
    Raised,
    Stream,
    Symbol,
)
from rhosigma.judgments.tracing.operations import holds, is_constant, is_record, items_of, native
from rhosigma.judgments.tracing.paths import Cut, Impure
from rhosigma.judgments.tracing.patterns import matches
from rhosigma.judgments.tracing.purity import PRINTS
from rhosigma.judgments.tracing.recorder import Recorder, describe
from rhosigma.judgments.tracing.source import body_of, definition, in_kernel, scope_of

_BREAK, _CONTINUE, _EXHAUSTED = "break", "continue", "exhausted"


class _Return(NamedTuple):
    value: Any


def interpreted(r: Recorder, function: Callable[..., Any]) -> Callable[..., Any]:
    """`function` for a driver to call on symbols. If it is a generator function, so is this."""

    def application(*arguments: Any) -> Any:
        try:
            result = call(r, function, *arguments)
        except Raised as raised:
            raise outward(r, raised) from None
        if not isinstance(result, Stream):
            return items_of(result) if type(result) is Local else result
        if result.generator is None:
            raise r.refuse("it gives an iterator that is not from a generator function")
        return across(r, result.generator)

    r.call = partial(call, r)
    return application


def call(r: Recorder, function: Any, /, *arguments: Any, **keywords: Any) -> Any:
    if isinstance(function, Closure):
        return _enter(r, function, arguments, keywords)
    if model := _model(r, function):
        try:
            return model(*arguments, **keywords)
        except TypeError as error:
            name = getattr(function, "name", None) or getattr(function, "__name__", "it")
            raise r.refuse(f"this call of {name} is wrong, or is not modelled") from error
    if not isinstance(function, FunctionType):
        raise _uncallable(r, function)
    primitive = as_primitive(function)
    caught = r.catches(ProgramError) or any(issubclass(k, ProgramError) for ks in r.handlers for k in ks)
    if primitive and not (caught or r.mode.opened(primitive)):
        return library.call_primitive(r, primitive, *arguments, **keywords)
    _, defaults, named = (r.mode.reads.value(function, name, getattr) for name in _PARTS)
    return _enter(
        r,
        Closure(definition(function), function, None, [*(defaults or ())], named or {}),
        arguments,
        keywords,
    )


_PARTS = ("__code__", "__defaults__", "__kwdefaults__")


def _model(r: Recorder, function: Any) -> Callable[..., Any] | None:
    if isinstance(function, Method):
        return function.model
    if type(function) is Kind:
        return partial(library.check, r, function)
    if type(function) in (Judgment, Shaped):
        r.premise_place = r.place
        return partial(native, r, function) if type(function) is Shaped else function
    if type(function) is NewType:
        return lambda value, /: value
    if type(function) is Rule:
        return lambda *inputs: call(r, function.function, *inputs)
    if type(function) is partial:
        return partial(call, r, function.func, *function.args, **function.keywords)
    if isinstance(function, MethodType) and type(function.__self__) is Kind and function.__name__ == "holds":
        return partial(holds, r, function.__self__)
    if model := library.model_of(function):
        return partial(model, r)
    if isinstance(function, type) and (issubclass(function, Node | Exception) or is_record(function)):
        return partial(library.construct, r, function)
    return None


def _uncallable(r: Recorder, function: Any) -> BaseException:
    if function is builtins.print:
        return r.refuse(PRINTS, Impure)
    if isinstance(function, Symbol) and function.expr.op == "field":
        return r.refuse(
            f"it calls .{function.expr.args[1]} of a value that may have no such method; check its kind first"
        )
    if isinstance(function, Symbol | ClassOf):
        return r.refuse("it calls a function that is kept in a value, or an unknown class")
    if is_constant(r, function):
        return r.fail(TypeError(f"'{type(function).__name__}' object is not callable"))
    return r.refuse(f"it calls {getattr(function, '__name__', describe(function))}, which is not modelled")


def _enter(r: Recorder, closure: Closure, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    names, is_generator = scope_of(closure.node)
    frame = Frame(
        closure.function, names, closure.outer, next(r.clock), _bound(r, closure, arguments, keywords)
    )
    entered = [decided for node, decided in r.calls if node is closure.node]
    if len(r.calls) > r.mode.depth or (
        len(entered) > r.mode.rounds and entered[-r.mode.rounds - 1] < len(r.decided)
    ):
        raise PathEnd(Cut())
    running = _running(r, closure, frame, is_generator)

    def pull() -> Any:
        r.changes(frame.born, id(frame))
        return next(running, END)

    return Stream(pull, generator=running) if is_generator else finished(running)


def _running(r: Recorder, closure: Closure, frame: Frame, is_generator: bool) -> Working:
    """A call. While it waits at a `yield`, its handlers catch only what is thrown in."""
    body = _Statements(r, frame).block(body_of(closure.node))
    handlers: list[Any] = []
    resume: Any = body.send
    answer, entry = None, (closure.node, len(r.decided))
    while True:
        outer = r.handlers, r.calls, r.place
        r.handlers, r.calls = [*r.handlers, *handlers], [*r.calls, entry]
        try:
            out = resume(answer)
        except StopIteration as end:
            return end.value.value if end.value else None
        except Raised as raised:
            if is_generator and isinstance(raised.error, StopIteration):
                raised.error = RuntimeError("generator raised StopIteration")
            raise
        finally:
            handlers = r.handlers[len(outer[0]) :]
            r.handlers, r.calls, r.place = outer
        try:
            resume, answer = body.send, (yield out)
        except Raised as raised:
            resume, answer = body.throw, raised


def _bound(
    r: Recorder, closure: Closure, arguments: tuple[Any, ...], keywords: dict[str, Any]
) -> dict[str, Any]:
    given, kinds = closure.node.args, inspect.Parameter
    positional = [
        *((x, kinds.POSITIONAL_ONLY) for x in given.posonlyargs),
        *((x, kinds.POSITIONAL_OR_KEYWORD) for x in given.args),
    ]
    if len(arguments) == len(positional) and not (
        keywords or given.vararg or given.kwonlyargs or given.kwarg
    ):
        return {one.arg: value for (one, _), value in zip(positional, arguments, strict=True)}
    defaults = dict(zip((one.arg for one, _ in positional[::-1]), closure.defaults[::-1], strict=False))
    defaults |= closure.keyword_defaults
    others = [
        (given.vararg, kinds.VAR_POSITIONAL),
        *((x, kinds.KEYWORD_ONLY) for x in given.kwonlyargs),
        (given.kwarg, kinds.VAR_KEYWORD),
    ]
    parameters = [
        kinds(x.arg, kind, default=defaults.get(x.arg, kinds.empty))
        for x, kind in (*positional, *others)
        if x
    ]
    try:
        bound = inspect.Signature(parameters).bind(*arguments, **keywords)
    except TypeError as error:
        if closure.function.__globals__ is vars(prelude):
            raise r.refuse("this call of a built-in function is wrong, or is not modelled") from None
        raise r.fail(error) from None
    bound.apply_defaults()
    extra = {given.kwarg.arg: library.make_dict(r, bound.arguments[given.kwarg.arg])} if given.kwarg else {}
    return {**bound.arguments, **extra}


def _misses(node: ast.Try, caught: list[tuple[type, ...]], left: Any) -> bool:
    """Does a `try` that is there for a premise's abrupt completion only return that premise?"""
    returned = left.value if isinstance(left, _Return) else None
    asks = type(returned) is tuple and returned and isinstance(returned[0], Judgment)
    yields = any(
        isinstance(x, ast.Yield | ast.YieldFrom | ast.Raise) for one in node.body for x in ast.walk(one)
    )
    return bool(asks and not yields and any(issubclass(kind, Abrupt) for kinds in caught for kind in kinds))


class _Statements(Expressions):
    """Running statements gives None, or why they were left: a `_Return`, `_BREAK` or `_CONTINUE`."""

    handling: Raised | None = None

    def block(self, statements: list[ast.stmt]) -> Working:
        for statement in statements:
            self.at(statement)
            self.r.tick()
            if (left := (yield from self._run(statement))) is not None:
                return left
        return None

    def _run(self, node: ast.stmt) -> Working:
        r = self.r
        match node:
            case ast.Assign(targets, value):
                found = yield from self.value(value)
                for target in targets:
                    yield from self.assign(target, found)
            case ast.Return(value):
                found = (yield from self.value(value)) if value else None
                if found is not r.returned[0] and not in_kernel(self.frame.function):
                    r.returned = found, r.place
                return _Return(found)
            case ast.Expr(value):
                yield from self.value(value)
            case ast.If(test, yes, no):
                return (yield from self.block(yes if (yield from self.test(test)) else no))
            case ast.AnnAssign(target, _, value):
                if value:
                    yield from self.assign(target, (yield from self.value(value)))
            case ast.AugAssign():
                yield from self._update(node)
            case ast.For() | ast.While():
                return (yield from self._loop(node))
            case ast.Break() | ast.Continue():
                return _BREAK if isinstance(node, ast.Break) else _CONTINUE
            case ast.Raise():
                raise (yield from self._raised(node))
            case ast.Assert(test, message):
                if __debug__ and not (yield from self.test(test)):
                    raise r.fail(AssertionError((yield from self.value(message)) if message else "it fails"))
            case ast.Try():
                return (yield from self._try(node))
            case ast.Match(subject, cases):
                return (yield from self._match((yield from self.value(subject)), cases))
            case ast.FunctionDef(name):
                decorators = yield from self._items(node.decorator_list)
                function = yield from self.closure(node)
                for decorator in reversed(decorators):
                    function = r.call(decorator, function)
                self.store(name, function)
            case ast.Global():
                raise r.refuse("it assigns a global variable; state belongs in σ", Impure)
            case ast.Pass() | ast.Nonlocal():
                pass
            case _:
                raise r.refuse(f"this kind of statement ({type(node).__name__.lower()}) is not modelled")
        return None

    def _update(self, node: ast.AugAssign) -> Working:
        r, target = self.r, node.target
        if isinstance(target, ast.Attribute):
            raise r.refuse(f"it assigns the attribute .{target.attr}; state belongs in σ", Impure)
        place = (
            (yield from self._items([target.value, target.slice]))
            if isinstance(target, ast.Subscript)
            else None
        )
        old = subscript(r, *place) if place else self.load(target.id)  # type: ignore[union-attr]
        operand, op = (yield from self.value(node.value)), SIGNS.get(type(node.op), "")
        if isinstance(old, Local) and op == "+":
            change_list(r, old, "extend", operand)
            if place and not isinstance(place[0], Local | LocalDict):  # Python assigns the item as well
                raise r.refuse("+= is not modelled on a list that a tuple holds; use extend")
            return
        if type(old) in (list, dict, set):
            raise r.refuse(f"it changes {describe(old)} that it did not make; state belongs in σ", Impure)
        # A primitive may have given a list or a set, which this would change in place.
        given = isinstance(old, Symbol) and old.expr.op == "call" and old.expr not in r.kinds
        unsure = given and (op == "*" or not r.is_sure(operand, int, float))
        if not op or unsure or isinstance(old, Local | frozenset):
            raise r.refuse("this update in place is not modelled; write x = x + y")
        new = library.operate(r, op, old, operand)
        if place:
            store_item(r, place[0], place[1], new)
        else:
            self.store(target.id, new)  # type: ignore[union-attr]

    def _loop(self, node: ast.For | ast.While) -> Working:
        source = stream(self.r, (yield from self.value(node.iter))) if isinstance(node, ast.For) else None

        def once() -> Working:
            self.at(node)
            if isinstance(node, ast.While):
                if not (yield from self.test(node.test)):
                    return _EXHAUSTED
            elif (item := source.pull()) is END or item is SKIP:  # type: ignore[union-attr]
                return _EXHAUSTED if item is END else None
            else:
                yield from self.assign(node.target, item)
            left = yield from self.block(node.body)
            return None if left is _CONTINUE else left

        left = yield from rounds(self.r, self.frame, node, source, once)
        return (
            (yield from self.block(node.orelse)) if left is _EXHAUSTED else None if left is _BREAK else left
        )

    def _raised(self, node: ast.Raise) -> Working:
        r = self.r
        error: Any = (yield from self.value(node.exc)) if node.exc else None
        if node.cause:
            yield from self.value(node.cause)
        if self.handling and (node.exc is None or error is self.handling.error):
            return self._again(self.handling)
        error = r.call(error) if isinstance(error, type) else error
        if not any(error is own for own in r.errors) and not (isinstance(error, Exit) and passing(error)):
            raise r.refuse("it raises something that it has neither made nor just caught")
        return r.fail(error)

    def _again(self, raised: Raised) -> Raised:
        if raised.vague and self.r.handlers:
            raise self.r.refuse("an exception of Python's that passes through two handlers is not modelled")
        return raised

    def _try(self, node: ast.Try) -> Working:
        if not node.finalbody:
            return (yield from self._handled(node))
        left, raised = yield from self._guarded(self._handled(node), [(Exception,)])
        outer, self.handling = self.handling, raised or self.handling
        try:
            instead = yield from self.block(node.finalbody)
        finally:
            self.handling = outer
        if instead is not None:
            return instead
        if raised:
            raise self._again(raised)
        return left

    def _guarded(self, body: Working, caught: list[tuple[type, ...]]) -> Working:
        r = self.r
        r.handlers = [*r.handlers, *reversed(caught)]
        try:
            left, raised = (yield from body), None
        except Raised as error:
            left, raised = None, error
        r.handlers = r.handlers[: len(r.handlers) - len(caught)]
        return left, raised

    def _handled(self, node: ast.Try) -> Working:
        caught = [self._classes(handler) for handler in node.handlers]
        left, raised = yield from self._guarded(self.block(node.body), caught)
        if not raised and _misses(node, caught, left):
            raise self.r.refuse(
                "a premise that is returned runs after the try is over; write return (yield ...)"
            )
        if not raised:
            return left if left is not None else (yield from self.block(node.orelse))
        for handler, kinds in zip(node.handlers, caught, strict=True):
            if is_caught(self.r, raised.error, kinds):
                if handler.name:
                    self.store(handler.name, raised.error)
                outer, self.handling = self.handling, raised
                try:
                    return (yield from self.block(handler.body))
                finally:
                    self.handling = outer
                    self.frame.values.pop(handler.name or "", None)
        raise raised

    def _classes(self, handler: ast.ExceptHandler) -> tuple[type, ...]:
        """They are needed before the body runs, so they may not depend on what it does."""
        named = list(ast.walk(handler.type)) if handler.type else []
        if any(
            isinstance(x, ast.Call | ast.Yield) or getattr(x, "id", "") in self.frame.names for x in named
        ):
            raise self.r.refuse("a handler must name its classes of exceptions outright")
        found = finished(self.value(handler.type)) if handler.type else Exception
        kinds = tuple(
            Exception if kind is BaseException else kind
            for kind in (found if type(found) is tuple else [found])
        )
        if not all(isinstance(kind, type) and issubclass(kind, Exception) for kind in kinds):
            raise self.r.refuse("a handler must name classes of exceptions")
        return kinds

    def _match(self, subject: Any, cases: list[ast.match_case]) -> Working:
        for case in cases:
            self.at(case.pattern)
            bound: dict[str, Any] = {}
            if matches(self, case.pattern, subject, bound):
                for name, value in bound.items():
                    self.store(name, value)
                if case.guard is None or (yield from self.test(case.guard)):
                    return (yield from self.block(case.body))
        return None
