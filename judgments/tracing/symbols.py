"""What a traced rule is handed in place of values and stores. All that they do not support raises."""

import dis
import typing
from collections.abc import Callable, Iterator
from fractions import Fraction
from types import UnionType
from typing import Any, NoReturn

from rhosigma.judgments.environment import Env
from rhosigma.judgments.nodes import Cons, Node, Seq, Unknown, field_types, fields, item_type, parts, seq
from rhosigma.judgments.tracing import audit
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.tracing.recorder import LOOP_BOUND, PathCut, Recorder, sealed_frame
from rhosigma.judgments.values import Loc

PLACEHOLDER = "\0"
"""What a symbol prints as in the message of an error."""
_ENV_METHODS = {"lookup": Any, "has": bool, "bind": Env, "bind_all": Env, "bind_recursive": Env, "merge": Env}
_COMPUTABLE = (int, bool, float, Fraction, str)
_CHECK_FIRST = "check its kind first, as with integer(v)"


def symbol(recorder: Recorder, expr: Expr, hint: Any = Any) -> Any:
    """The symbol for `expr`, whose type is `hint` as far as the rule's author has said."""
    if hint is not Any:
        recorder.types.setdefault(expr, hint)
    if expr not in recorder.symbols:
        recorder.symbols[expr] = Symbol(recorder, expr)
        recorder.made.append((len(recorder.events), expr))
    return recorder.symbols[expr]


def reify(recorder: Recorder, value: Any) -> Expr:
    """The expression for anything that a rule may use as a value."""
    if type(value) is Symbol:
        return value._expr
    if type(value) in audit.CONSTANTS:
        return Expr("const", type(value), repr(value) if type(value) is float else value)
    if isinstance(value, Node):
        audit.refuse_methods(type(value))
        return Expr("new", type(value), *(reify(recorder, part) for part in parts(value)))
    if type(value) is tuple:
        return Expr("tuple", *(reify(recorder, item) for item in value))
    what = "store" if isinstance(value, Unknown) else f"Python {type(value).__name__}"
    raise recorder.refuse(f"it uses a {what} as a value; a value is a number, boolean, string, Value or Seq")


def classes(hint: Any) -> tuple[Any, ...]:
    """The classes that an annotation allows."""
    if isinstance(hint, UnionType) or typing.get_origin(hint) is typing.Union:
        return tuple(kind for part in typing.get_args(hint) for kind in classes(part))
    if type(hint) is tuple:
        return hint
    return (typing.get_origin(hint) or getattr(hint, "__supertype__", hint),)


def _operator(op: str, *, flipped: bool = False, may_fail: bool = False) -> Callable[["Symbol", Any], Any]:
    def method(self: "Symbol", other: Any) -> Any:
        operands = (other, self) if flipped else (self, other)
        if op not in ("==", "!=") and not all(x._is(*_COMPUTABLE) for x in operands if type(x) is Symbol):
            raise self._recorder.refuse(f"it applies {op} to a value that may be anything; {_CHECK_FIRST}")
        expr = Expr(op, *(reify(self._recorder, x) for x in operands))
        if may_fail:
            self._recorder.did(expr)
        return symbol(self._recorder, expr, bool if op[0] in "=!<>" else _COMPUTABLE)

    return method


class Opaque(Unknown):
    """Refuses everything that Python would otherwise answer without asking."""

    __slots__ = ("_expr", "_recorder")

    def __init__(self, recorder: Recorder, expr: Expr) -> None:
        self._recorder = recorder
        self._expr = expr

    def _unsupported(self, *_: object, **__: object) -> NoReturn:
        what = "value" if type(self) is Symbol else "store"
        raise self._recorder.refuse(f"tracing cannot follow this use of a {what}")

    __hash__ = __eq__ = __ne__ = __bool__ = __str__ = __repr__ = __format__ = _unsupported
    __int__ = __float__ = __contains__ = __call__ = __getitem__ = __setitem__ = _unsupported
    __pow__ = __rpow__ = __and__ = __or__ = __xor__ = __round__ = __divmod__ = _unsupported
    _compare_inside_node = _unsupported


class Symbol(Opaque):
    """An unknown value."""

    __slots__ = ()

    __add__, __radd__ = _operator("+"), _operator("+", flipped=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", flipped=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", flipped=True)
    __truediv__, __rtruediv__ = _operator("/", may_fail=True), _operator("/", flipped=True, may_fail=True)
    __floordiv__, __rfloordiv__ = _operator("//", may_fail=True), _operator("//", flipped=True, may_fail=True)
    __mod__, __rmod__ = _operator("%", may_fail=True), _operator("%", flipped=True, may_fail=True)
    __lt__, __le__, __gt__, __ge__ = map(_operator, ("<", "<=", ">", ">="))
    __eq__, __ne__ = _operator("=="), _operator("!=")  # type: ignore[assignment]
    __hash__ = Opaque._unsupported

    def _hint(self) -> Any:
        return self._recorder.types.get(self._expr, Any)

    def _is(self, *kinds: type) -> bool:
        return all(isinstance(kind, type) and issubclass(kind, kinds) for kind in classes(self._hint()))

    def _unary(self, op: str) -> Any:
        if not self._is(*_COMPUTABLE):
            raise self._recorder.refuse(f"it computes with a value that may be anything; {_CHECK_FIRST}")
        return symbol(self._recorder, Expr(op, self._expr), _COMPUTABLE)

    def __neg__(self) -> Any:
        return self._unary("neg")

    def __abs__(self) -> Any:
        return self._unary("abs")

    def __bool__(self) -> bool:  # type: ignore[override]
        return self._recorder.decide(self._expr if self._expr.op[0] in "=!<>" else Expr("truth", self._expr))

    def __index__(self) -> int:
        for count in range(LOOP_BOUND + 1):
            if self == count:
                return count
        raise PathCut

    def __iter__(self) -> Iterator[Any]:
        if (items := self._items()) and _running().startswith("UNPACK_SEQUENCE"):
            return iter([self[n] for n in range(len(items))])
        if not self._is(Seq):
            self._unsupported()
        return Seq.__iter__(self)  # type: ignore[arg-type]

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __reversed__(self) -> Iterator[Any]:
        return Seq.__reversed__(self)  # type: ignore[arg-type]

    def __getitem__(self, index: int) -> Any:  # type: ignore[override]
        if (items := self._items()) and type(index) is int and -len(items) <= index < len(items):
            return symbol(self._recorder, Expr("item", self._expr, index), items[index])
        return list(self)[index]

    def _items(self) -> tuple[Any, ...]:
        """The types in a tuple's annotation. It may be wrong about their number, which only unpacking would check."""
        hint = self._hint()
        fixed = typing.get_origin(hint) is tuple and ... not in typing.get_args(hint)
        return typing.get_args(hint) if fixed else ()

    def __format__(self, _: str) -> str:  # type: ignore[override]
        if not only_in_message():
            self._unsupported()
        return PLACEHOLDER

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        recorder, hint = self._recorder, self._hint()
        if self._is(Seq) and name in fields(Cons):
            item = item_type(hint) or Any
            return symbol(recorder, Expr("field", self._expr, name), item if name == "first" else Seq[item])  # type: ignore[valid-type]
        kinds = classes(hint)
        if self._is(Node):
            for kind in kinds:
                audit.refuse_methods(kind)
            if all(name in fields(kind) for kind in kinds):
                hints = {field_types(kind)[name] for kind in kinds}
                return symbol(
                    recorder, Expr("field", self._expr, name), hints.pop() if len(hints) == 1 else Any
                )
            if all(type(getattr(kind, name, self)) in audit.CONSTANTS for kind in kinds):
                return symbol(recorder, Expr("field", self._expr, name), _COMPUTABLE)
        if name in _ENV_METHODS or name == "plus":
            return lambda *arguments: self._method(name, arguments)
        raise recorder.refuse(f"it takes .{name} of a value that may not have one; {_CHECK_FIRST}")

    def _method(self, name: str, arguments: tuple[Any, ...]) -> Any:
        key = arguments[0] if name in ("bind", "lookup", "has") and arguments else None
        if type(key) is Symbol and key._expr.op in ("result", "read", "lookup") and not key._is(*_COMPUTABLE):
            raise self._recorder.refuse(f"a key must be a name, a number or a boolean; {_CHECK_FIRST}")
        lists = [_as_seq(x) if name in ("bind_all", "bind_recursive") else x for x in arguments]
        expr = Expr(name, self._expr, *(reify(self._recorder, x) for x in lists))
        if name == "lookup":
            self._recorder.did(expr)
        return symbol(self._recorder, expr, _ENV_METHODS.get(name, Loc))


def _as_seq(items: Any) -> Any:
    return items if isinstance(items, Symbol | Seq) else seq(items)


def _running() -> str:
    """The instruction that the rule is at."""
    frame = sealed_frame()
    return dis.opname[frame.f_code.co_code[frame.f_lasti]] if frame else ""


def only_in_message() -> bool:
    """Does the rule go straight from here to `raise Error(...)`, with no way to branch on the text?"""
    frame = sealed_frame()
    if frame is None:
        return False
    later = [op.opname for op in dis.get_instructions(frame.f_code) if op.offset > frame.f_lasti]
    harmless = ("LOAD_", "FORMAT_", "BUILD_STRING", "KW_NAMES", "PRECALL")
    rest = [name for name in later if not name.startswith(harmless)]
    return rest[:2] in (["CALL", "RAISE_VARARGS"], ["CALL_KW", "RAISE_VARARGS"])


class SymbolicStore(Opaque):
    """An unknown store, with the methods of `Store`."""

    __slots__ = ()

    def _do(self, op: str, *arguments: Any) -> Expr:
        return self._recorder.did(Expr(op, self._expr, *(reify(self._recorder, x) for x in arguments)))

    def _update(self, op: str, *arguments: Any) -> "SymbolicStore":
        return SymbolicStore(self._recorder, self._do(op, *arguments))

    def _next(self) -> Any:
        return symbol(self._recorder, Expr("fresh", self._expr), Loc)

    def read(self, l: Any) -> Any:
        return symbol(self._recorder, self._do("read", l))

    def write(self, l: Any, value: Any) -> "SymbolicStore":
        return self._update("write", l, value)

    def release(self, l: Any) -> "SymbolicStore":
        return self._update("release", l)

    def fresh(self) -> Any:
        self._do("fresh")
        return self._next()

    def allocate(self, value: Any) -> tuple[Any, "SymbolicStore"]:
        return self._next(), self._update("allocate", value)

    def allocate_fill(self, count: Any, value: Any) -> tuple[Any, "SymbolicStore"]:
        return self._next(), self._update("allocate_fill", count, value)

    def allocate_row(self, values: Any) -> tuple[Any, "SymbolicStore"]:
        return self._next(), self._update("allocate_row", _as_seq(values))

    def allocate_each(self, values: Any) -> tuple[Any, "SymbolicStore"]:
        start, σ = self.allocate_row(values)
        row = Expr("row", start._expr, Expr("length", σ._expr.args[1]))
        return symbol(self._recorder, row, Seq[Loc]), σ
