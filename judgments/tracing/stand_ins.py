"""The symbolic versions of what a rule may call: judgments, kind checks, primitives, `isinstance` and `len`."""

import inspect
import typing
from collections.abc import Callable
from types import FunctionType
from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.nodes import Node, Seq, Unknown, same, walk
from rhosigma.judgments.primitives import Primitive, as_primitive
from rhosigma.judgments.rules import Judgment
from rhosigma.judgments.tracing import audit
from rhosigma.judgments.tracing.paths import Expr, Untraceable
from rhosigma.judgments.tracing.purity import audit_primitive
from rhosigma.judgments.tracing.recorder import Recorder
from rhosigma.judgments.tracing.sealing import NO_STAND_IN
from rhosigma.judgments.tracing.symbols import Symbol, classes, reify, symbol

SAME = Primitive(same, "{0} = {1}", ())


def annotations(function: Callable[..., Any]) -> dict[str, Any]:
    try:
        return typing.get_type_hints(function)
    except (NameError, TypeError):
        return {}


class StandIns:
    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder

    def __call__(self, value: Any) -> Any:
        if type(value) is Judgment:
            return _Asking(self._recorder, value)
        if type(value) is Kind:
            return _KindCheck(self._recorder, value)
        if type(value) is Env:
            return Symbol(self._recorder, Expr("const", Env, value))
        if isinstance(value, FunctionType) and (primitive := SAME if value is same else as_primitive(value)):
            return self._primitive(primitive)
        return self._isinstance if value is isinstance else self._len if value is len else NO_STAND_IN

    def _primitive(self, primitive: Primitive) -> Callable[..., Any]:
        audit_primitive(primitive.function)
        signature = inspect.signature(primitive.function)
        if any(one.kind in (one.KEYWORD_ONLY, one.VAR_KEYWORD) for one in signature.parameters.values()):
            raise Untraceable(f"the primitive {primitive.name} must take positional parameters only")
        returns = annotations(primitive.function).get("return", Any)

        def call(*arguments: Any, **keywords: Any) -> Any:
            bound = signature.bind(*arguments, **keywords)
            bound.apply_defaults()
            values = [reify(self._recorder, x) for x in bound.args]
            expr = Expr("call", primitive, *values)
            return symbol(self._recorder, expr if primitive is SAME else self._recorder.did(expr), returns)

        return call

    def _isinstance(self, value: Any, wanted: Any) -> bool:
        kinds = classes(wanted)
        if not all(kind in (*audit.CONSTANTS, Env, tuple) or issubclass(kind, Node) for kind in kinds):
            raise self._recorder.refuse("isinstance can be traced only with a class of terms or values")
        if not isinstance(value, Unknown):
            return isinstance(value, kinds)
        expr = reify(self._recorder, value)
        return _refined(self._recorder, expr, kinds, self._recorder.decide(Expr("is", expr, *kinds)))

    def _len(self, items: Any) -> Any:
        if isinstance(items, Symbol | Seq) and any(isinstance(part, Symbol) for part in walk(items)):
            return symbol(self._recorder, Expr("length", reify(self._recorder, items)), int)
        return len(items)


def _refined(recorder: Recorder, expr: Expr, kinds: tuple[type, ...], holds: bool) -> bool:
    if holds and not all(issubclass(kind, Seq) for kind in kinds):
        recorder.types[expr] = kinds
    elif holds:
        recorder.types.setdefault(expr, Seq)
    return holds


class _Asking:
    """It equals its judgment, which a rule meets again at the head of a premise."""

    def __init__(self, recorder: Recorder, judgment: Judgment) -> None:
        self._recorder = recorder
        self._judgment = judgment

    def __call__(self, subject: Any, context: Any, σ: Any) -> Any:
        self._recorder.premise_place = self._recorder.place()
        return self._judgment(subject, context, σ)

    def __eq__(self, other: object) -> bool:
        return other is self or other is self._judgment

    def __hash__(self) -> int:
        return hash(self._judgment)


class _KindCheck:
    def __init__(self, recorder: Recorder, kind: Kind[Any]) -> None:
        self._recorder = recorder
        self._kind = kind

    def __call__(self, value: Any, **details: Any) -> Any:
        if not isinstance(value, Unknown):
            return self._kind(value, **details)
        expr = reify(self._recorder, value)
        self._recorder.did(Expr("check", self._kind, expr))
        _refined(self._recorder, expr, self._kind.types, True)
        return value

    def holds(self, value: Any) -> bool:
        if not isinstance(value, Unknown):
            return self._kind.holds(value)
        expr = reify(self._recorder, value)
        holds = self._recorder.decide(Expr("holds", self._kind, expr))
        return _refined(self._recorder, expr, self._kind.types, holds)
