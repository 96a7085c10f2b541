"""Code for the expressions of a trace. What is known is worked out at once, if that is cheap."""

import operator
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from keyword import iskeyword
from typing import Any, TypeAlias

from rhosigma.judgments.compiled.code import NO_SAMPLE, Code
from rhosigma.judgments.compiled.partial import Bound, Cell, Held, Known, Made, Partial, items_of
from rhosigma.judgments.compiled.plans import STORE_OPERATIONS, OnIntegers, on_integers
from rhosigma.judgments.compiled.stores import Stores
from rhosigma.judgments.environment import Env
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.nodes import EMPTY, Cons, Empty, Node, fields, same, seq
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.operations import OPERATORS
from rhosigma.judgments.tracing.paths import COMPARISONS, Expr
from rhosigma.judgments.tracing.replay import OPERATIONS
from rhosigma.judgments.values import Loc

Names: TypeAlias = dict[Expr, Any]
"""The value or the store for each expression that one rule application has computed so far."""
_MAX_DEPTH = 32
"""How deeply values that are not built yet may be nested."""


def is_syntax(subject: Any) -> bool:
    return isinstance(subject.first if type(subject) is Cons else subject, Term)


@dataclass
class Shared:
    """What all the functions of one run have in common."""

    terms: dict[Hashable, Node] = field(
        default_factory=dict
    )  # one object for each, so it finds its code again
    primitives: dict[tuple[Primitive, int], OnIntegers | None] = field(default_factory=dict)
    unfit: set[Hashable] = field(default_factory=set)


class Operations:
    """`anchor` names the present place in the program, for guesses."""

    def __init__(self, code: Code, stores: Stores, shared: Shared) -> None:
        self._code, self._stores, self._shared = code, stores, shared
        self.anchor: int | None = None

    def value(self, expr: Expr, names: Names) -> Any:
        """What `expr` is, after adding the lines that compute it."""
        if expr not in names:
            if expr.op == "const":
                return Known(OPERATIONS["const"](*expr.args))
            operands = [self.value(x, names) if isinstance(x, Expr) else x for x in expr.args]
            if expr.op in STORE_OPERATIONS:
                names.update(self._stores.do(expr, *operands))
            elif expr.op in OPERATORS:
                names[expr] = self._arithmetic(expr.op, operands)
            else:
                names[expr] = getattr(self, f"_{expr.op}")(*operands)
        return self._code.refined(names[expr])

    def parts(self, node: Partial, form: type[Node]) -> list[Partial]:
        return [self._field(node, name) for name in fields(form)]

    def _pinned(self, value: Partial, what: Hashable) -> Partial:
        return value if self.anchor is None else self._code.pinned(value, (self.anchor, what))

    def _likely_class(self, value: Partial) -> type | None:
        """Its class from here on, if that is known or can be guessed."""
        if self.anchor is not None:
            self._code.guess_class(value, self.anchor)
        return self._code.class_of(value)

    def conclude(self, value: Partial) -> None:
        """Go on only with a value that a rule may give."""
        if not self._code.is_small(value) and type(self._code.sample(value)) is int:
            self._likely_class(value)
        self._code.require_small(value)

    def _inspect(
        self,
        function: Callable[..., Any],
        template: str,
        operands: Sequence[Partial],
        kind: type | None = None,
    ) -> Partial:
        """A cheap operation: it is done at once on what is known, and on samples."""
        code = self._code
        samples, sample = list(map(code.sample, operands)), NO_SAMPLE
        known = all(isinstance(x, Known) for x in operands)
        if all(x is not NO_SAMPLE for x in samples):
            try:
                sample = function(*samples)
            except Exception:
                if known:
                    code.give_up()
        return Known(sample) if known else code.pure(template.format(*map(code.name, operands)), kind, sample)

    def _apply(self, function: Callable[..., Any], *operands: Partial, kind: type | None = None) -> Partial:
        code = self._code
        return code.pure(f"{code.constant(function)}({', '.join(map(code.name, operands))})", kind)

    def _shallow(self, value: Made | Bound, inside: Sequence[Partial]) -> Partial:
        value.depth = 1 + max((x.depth for x in inside if isinstance(x, Made | Bound)), default=0)
        return value if value.depth <= _MAX_DEPTH else Held(self._code.name(value))

    def _new(self, form: type, *parts: Partial) -> Partial:
        known = [x.value for x in parts if isinstance(x, Known)]
        if len(known) == len(parts) and (issubclass(form, Term) or not parts or is_syntax(known[0])):
            key = form, *map(id, known)
            return Known(EMPTY if form is Empty else self._shared.terms.setdefault(key, form(*known)))
        return self._shallow(Made(form, parts), parts)

    def _tuple(self, *items: Partial) -> Partial:
        return self._shallow(Made(tuple, items), items)

    def _field(self, node: Partial, name: str) -> Partial:
        if isinstance(node, Made) and name in getattr(node.form, "_fields", ()):
            return self._code.refined(node.parts[fields(node.form).index(name)])
        if isinstance(node, Cell) and name == "index":
            return self._code.pure(str(Cell(node.base, node.offset + self._code.first)), int)
        spelled = name.isascii() and name.isidentifier() and not iskeyword(name)
        template = f"{{}}.{name}" if spelled else f"getattr({{}}, {self._code.constant(name)})"
        return self._inspect(lambda x: getattr(x, name), template, [node])

    def _item(self, items: Partial, index: Partial | int) -> Partial:
        index = Known(index) if isinstance(index, int) else index
        parts: Sequence[Partial] | None = None
        if isinstance(items, Made):
            parts = items.parts if items.form is tuple else items_of(items)
        n = index.value if isinstance(index, Known) else None
        if parts and type(n) is int and -len(parts) <= n < len(parts):
            return self._code.refined(parts[n])
        template = f"{self._code.constant(operator.getitem)}({{}}, {{}})"
        return self._inspect(operator.getitem, template, [items, index])

    def _length(self, items: Partial) -> Partial:
        listed = items_of(items)
        return self._inspect(len, "len({})", [items], int) if listed is None else Known(len(listed))

    def _truth(self, value: Partial) -> Partial:
        kind = self._code.class_of(value)
        if kind is Cons:
            return Known(True)
        return value if kind is bool else self._inspect(bool, "not not {}", [value], bool)

    def _is(self, value: Partial, *kinds: type) -> Partial:
        if sure := self._likely_class(value):
            return Known(issubclass(sure, kinds))
        test = f"isinstance({{}}, {self._code.constant(kinds[0] if len(kinds) == 1 else kinds)})"
        return self._inspect(lambda x: isinstance(x, kinds), test, [value], bool)

    def _holds(self, kind: Kind[Any], value: Partial) -> Partial:
        if sure := self._likely_class(value):
            return Known(_passes(sure, kind))
        test = f"type({{0}}) in {self._code.constant(kind.types)}"
        if kind._families:
            test += f" or isinstance({{0}}, {self._code.constant(kind._families)})"
        return self._inspect(kind.holds, test, [value], bool)

    def _check(self, kind: Kind[Any], value: Partial) -> Partial:
        code = self._code
        if len(kind.types) == 1 and not kind._families:
            code.require(value, kind.types[0])
        elif code.class_of(value) is None and code.may_guess(kind):
            likely = type(code.sample(value))
            code.require(value, likely if _passes(likely, kind) else kind.types[0], kind)
        elif not isinstance(holds := self._holds(kind, value), Known):
            code.doubt(f"not {code.name(holds)}")
        elif not holds.value:
            code.give_up()
        return value

    def _arithmetic(self, op: str, operands: list[Partial]) -> Partial:
        code = self._code
        template = {"neg": "-{}", "abs": "abs({})"}.get(op, f"{{}} {op} {{}}")
        whole = all([self._likely_class(x) is int for x in operands])  # noqa: C419 (a guess for each)
        kind = bool if op in COMPARISONS else int if whole and op != "/" else None
        if all(type(x) is int and x.bit_length() < 64 for x in map(code.sample, operands)):
            return self._inspect(OPERATORS[op], template, operands, kind)
        return code.pure(template.format(*map(code.name, operands)), kind)

    def _call(self, primitive: Primitive, *operands: Partial) -> Partial:
        code = self._code
        whole = [code.class_of(x) is int for x in operands]
        if primitive.function is same and any(whole):
            a, b = map(code.name, operands if whole[1] else operands[::-1])
            return code.pure(f"type({a}) is int and {a} == {b}", bool)
        if all(whole) and primitive.marked and (opened := self._on_integers(primitive, len(operands))):
            names: Names = dict(zip(opened.inputs, operands, strict=True))
            for step in opened.steps:
                self.value(step, names)
            return self.value(opened.result, names)  # type: ignore[no-any-return]
        return self._apply(primitive.function, *operands)

    def _on_integers(self, primitive: Primitive, count: int) -> OnIntegers | None:
        opened = self._shared.primitives
        if (primitive, count) not in opened:
            opened[primitive, count] = on_integers(primitive, count)
        return opened[primitive, count]

    def _plus(self, l: Partial, offset: Partial) -> Partial:
        self._code.require(l, Loc)
        return Made(Loc, (self._arithmetic("+", [self._field(l, "index"), offset]),))

    def _row(self, start: Partial, count: Partial) -> Partial:
        if not isinstance(count, Known) or count.value > _MAX_DEPTH // 2:
            return self._apply(_row, start, count)
        row: Partial = Known(EMPTY)
        for n in reversed(range(count.value)):
            l = Cell(start.base, start.offset + n) if isinstance(start, Cell) else self._plus(start, Known(n))
            row = self._new(Cons, l, row)
        return row

    def _beneath(self, ρ: Partial, name: Partial) -> tuple[Partial, Partial | None]:
        """The environment under the bindings that are not made yet, and what those bind `name` to, if anything."""
        self._code.require(ρ, Env)
        while isinstance(ρ, Bound) and isinstance(name, Known) and type(name.value) is str:
            if ρ.name == name.value:
                return ρ, self._code.refined(ρ.denoted)
            ρ = ρ.outer
        return self._code.refined(ρ), None

    def _lookup(self, ρ: Partial, name: Partial) -> Partial:
        ρ, found = self._beneath(ρ, name)
        template = "{}._map[{}]" if self._code.class_of(name) is str else "{}.lookup({})"
        return found or self._inspect(Env.lookup, template, [ρ, name])

    def _has(self, ρ: Partial, name: Partial) -> Partial:
        ρ, found = self._beneath(ρ, name)
        return Known(True) if found else self._inspect(Env.has, "{}.has({})", [ρ, name], bool)

    def _bind(self, ρ: Partial, name: Partial, denoted: Partial) -> Partial:
        self._code.require(ρ, Env)
        name = self._pinned(name, "name") if type(self._code.sample(name)) is str else name
        if isinstance(name, Known) and type(name.value) is str:
            return self._shallow(Bound(ρ, name.value, denoted), [ρ, denoted])
        return self._method(Env.bind, ρ, name, denoted)

    def _bind_all(self, ρ: Partial, names: Partial, denoted: Partial) -> Partial:
        self._code.require(ρ, Env)
        items = items_of(denoted)
        keys = items_of(self._pinned(names, "names")) if items is not None else None
        if keys is None or items is None or len(keys) != len(items):
            return self._method(Env.bind_all, ρ, names, denoted)
        for key, item in reversed(list(zip(keys, items, strict=True))):
            ρ = self._bind(ρ, key, item)
        return ρ

    def _bind_recursive(self, ρ: Partial, *operands: Partial) -> Partial:
        return self._method(Env.bind_recursive, ρ, *operands)

    def _merge(self, ρ: Partial, other: Partial) -> Partial:
        return self._method(Env.merge, ρ, other)

    def _method(self, method: Callable[..., Env], ρ: Partial, *operands: Partial) -> Partial:
        self._code.require(ρ, Env)
        return self._apply(method, ρ, *operands, kind=Env)


def _passes(kind: type, check: Kind[Any]) -> bool:
    return kind in check.types or issubclass(kind, check._families)


def _row(start: Loc, count: int) -> Any:
    return seq(map(Loc, range(start.index, start.index + count)))
