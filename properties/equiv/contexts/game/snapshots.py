"""A state as plain data, which is the same for states that differ only in garbage and in how things are numbered."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.nodes import Node, Seq, field_types, fields, parts, walk
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term, subterms
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.values import Loc, Value
from rhosigma.properties.equiv.algebra import Sum
from rhosigma.properties.equiv.contexts.game.exchange import Function
from rhosigma.properties.equiv.contexts.game.knowledge import Labels, Open, Supplied, Turnover
from rhosigma.properties.equiv.contexts.game.machine import Frame
from rhosigma.properties.equiv.contexts.game.setting import Setting
from rhosigma.properties.equiv.contexts.game.turns import State
from rhosigma.properties.equiv.contexts.reading.code import Code, code_of, holds_names, names_in, parameters
from rhosigma.properties.equiv.paths import NeedsValues
from rhosigma.properties.equiv.rules import CONTEXT
from rhosigma.properties.equiv.symbols import Symbol, sample_of, sum_of
from rhosigma.properties.search.infer.harness import Given

Form = tuple[Any, ...]
_MOST_PARTS = 30_000


class Snapshot:
    """Gives the form of each part of a state that it is asked for, and gathers all that those reach.

    What has an identity is one of the `entities`: a private or shared row, a supplied value, an open table or the body
    of a function of the context's. A form has its position, and `table` has its description there. An integer that is
    unknown, or that is not to be `kept`, is one of the `integers` in the same way.

    A row whose site is not `variable` is taken for a constant, which has no identity. Unless `deep`, the table is left
    empty. With `renamed`, neither the side nor the names of variables show. With `lumps`, nested data that holds
    nothing private is taken for a value from the context, which is one value wherever the data is the same.
    """

    def __init__(
        self,
        setting: Setting,
        state: State,
        *,
        kept: Callable[[int], bool] = lambda _: True,
        variable: Callable[[Any], bool] = lambda _: True,
        deep: bool = True,
        renamed: bool = False,
        lumps: bool = False,
    ) -> None:
        self._setting = setting
        self._state = state
        self._kept = kept
        self._variable = variable
        self._deep = deep
        self._renamed = renamed
        self._lumps = lumps
        self.entities: dict[tuple[Any, ...], int] = {}
        self.table: list[Any] = []
        self.integers: list[Any] = []
        self.constant_sites: set[Any] = set()
        self._sums: dict[Sum, int] = {}
        self._around: list[Any] = []
        self._parts = 0

    def rows(self) -> set[tuple[Any, ...]]:
        """The private ones."""
        return {entity for entity in self.entities if entity[0] == "row"}

    def sums(self) -> tuple[Sum, ...]:
        return tuple(map(sum_of, self.integers))

    def functions(self, functions: Iterable[Function]) -> Form:
        return tuple((self.value(0, one.left), self.value(1, one.right)) for one in functions)

    def stack(self) -> Form:
        return tuple(
            (
                tuple(
                    tuple(self._frame(side, x) for x in frames) for side, frames in enumerate(waiting.frames)
                ),
                self.value(0, (tuple(map(tuple, waiting.answered)), waiting.result)),
            )
            for waiting in self._state.stack
        )

    def value(self, side: int, value: Any) -> Form:
        self._parts += 1
        if self._parts > _MOST_PARTS:
            raise NeedsValues("the state is too large")
        known = self._state.known
        value = known.seen(value)
        kind = type(value)
        if kind is Symbol or (kind is int and not self._kept(value)):
            return self._integer(value)
        if kind in (int, bool, str, Fraction, type(None)) or isinstance(value, type):
            return "plain", kind, value
        if kind is float:
            return "double", repr(value)
        if kind is Loc:
            return self._location(side, value)
        if kind is Supplied:
            return self._entity(("supplied", value.number), lambda: ("supplied", known.classes[value.number]))
        if kind is Turnover:
            return self._entity(("turnover", value.number), lambda: ("turnover",))
        if kind in (Open, Labels):
            table = self._entity(("open", value.number), lambda: self._open(value.number))
            return table if kind is Open else ("labels", table)
        if isinstance(value, Env):
            return self._table(side, value, None)
        if code := code_of(kind):
            return self._code(side, value, code)
        if isinstance(value, Term) and self._is_closed(value):
            return "term", self._setting.terms.number(value)
        if (
            self._lumps
            and isinstance(value, Value)
            and self._is_nested(value)
            and (data := self._data(value))
        ):
            return self._entity(("data", data), lambda: ("supplied", (kind,)))
        if isinstance(value, Node):
            return "node", kind, tuple([self.value(side, part) for part in parts(value)])
        if kind is tuple:
            return "tuple", tuple([self.value(side, part) for part in value])
        if isinstance(value, Store | Stale):
            return ("stale",)
        raise NeedsValues(f"a rule keeps a Python {kind.__name__} while the context has its turn")

    def _is_nested(self, value: Value) -> bool:
        known = self._state.known
        inside = [known.seen(part) for part in parts(value)]
        return any(
            isinstance(x, Value) or (type(x) is Supplied and known.classes[x.number] == (type(value),))
            for x in inside
        )

    def _data(self, value: Any) -> Form | None:
        """All that it holds, if that is only integers, booleans and values from the context."""
        value = self._state.known.seen(value)
        if type(value) is Supplied:
            return "supplied", value.number
        if type(sample_of(value)) in (int, bool):
            return type(sample_of(value)), sum_of(value)
        if not isinstance(value, Value) or isinstance(value, Loc) or code_of(type(value)):
            return None
        inside = [*map(self._data, parts(value))]
        return (type(value), *inside) if all(inside) else None

    def _is_closed(self, term: Term) -> bool:
        """Not so a call that the context makes, which has values in it."""
        return type(term) is not Given and Given not in map(type, parts(term))

    def _integer(self, value: Any) -> Form:
        position = len(self.integers)
        if type(value) is Symbol:
            position = self._sums.setdefault(sum_of(value), position)
        if position == len(self.integers):
            self.integers.append(value)
        return "integer", position, type(sample_of(value))

    def _entity(self, entity: tuple[Any, ...], describe: Callable[[], Form]) -> Form:
        if entity not in self.entities:
            self.entities[entity] = position = len(self.table)
            self.table.append(None)
            around, self._around = self._around, []
            self.table[position] = describe() if self._deep else None
            self._around = around
        return "entity", self.entities[entity]

    def _open(self, number: int) -> Form:
        entries = sorted(self._state.known.entries[number].items(), key=lambda entry: entry[0])
        return "open", tuple((name, None if x is None else self.value(0, x)) for name, x in entries)

    def _location(self, side: int, l: Loc) -> Form:
        heap = self._state.heaps[side]
        number, offset = heap.place(l)
        if number < 0:
            role = self._state.known.roles[number]
            return "at", self._entity(("shared", number), lambda: ("shared", role)), offset
        row = heap.rows[number]
        origin = (None, None) if self._renamed else (side, row.site)

        def cells() -> Form:
            return tuple([self.value(side, one) for one in row.cells])

        if row.site is not None and self._variable(row.site):
            return "at", self._entity(("row", side, number), lambda: ("row", *origin, cells())), offset
        self.constant_sites |= {row.site} - {None}
        return "at", self._cyclic((side, number), lambda: ("constant", origin[1], cells())), offset

    def _cyclic(self, identity: Any, describe: Callable[[], Form]) -> Form:
        if identity in self._around:
            return "around", len(self._around) - self._around.index(identity)
        self._around.append(identity)
        form = describe()
        self._around.pop()
        return form

    def _table(self, side: int, ρ: Env, only: Any) -> Form:
        if only is None or not self._setting.powers.lexical:
            entries = bindings(ρ)
        else:
            entries = [(name, ρ.lookup(name)) for name in sorted(only) if ρ.has(name)]
        return "table", tuple([(name, self.value(side, x)) for name, x in entries])

    def _code(self, side: int, f: Any, code: Code) -> Form:
        body, ρ, own = getattr(f, code.body), getattr(f, code.env), parameters(f) or []
        free = self._setting.binders.free(body).difference(own)

        def described() -> Form:
            if self._renamed and (found := self._up_to_names(own, body)):
                named = [(n, name) for name, n in found[1].items() if name in free]
                held = [(n, self.value(side, ρ.lookup(x)) if ρ.has(x) else x) for n, x in named]
                return "renamed", type(f), found[0], tuple(held)
            forms = [
                self._table(side, ρ, free) if name == code.env else self.value(side, getattr(f, name))
                for name in fields(type(f))
            ]
            return "code", type(f), tuple(forms)

        return self._cyclic(id(f), described)

    def _up_to_names(self, own: list[str], body: Term) -> tuple[Form, dict[str, int]] | None:
        """The code with a number for each name, and those numbers."""
        terms = subterms(body)
        if not all(self._setting.binders.of(type(term)).plain for term in terms):
            return None
        numbers: dict[str, int] = {}
        form: list[Any] = [[numbers.setdefault(name, len(numbers)) for name in own]]
        for term in terms:
            form.append(type(term))
            for name, hint in field_types(type(term)).items():
                for x in walk(
                    getattr(term, name), lambda node: [] if isinstance(node, Term) else parts(node)
                ):
                    if holds_names(hint) and type(x) is str:
                        form.append(numbers.setdefault(x, len(numbers)))
                    else:
                        form.append(type(x) if isinstance(x, Node) else self._exactly(x))
        return tuple(form), numbers

    def _exactly(self, literal: Any) -> Any:
        return type(literal), repr(literal) if type(literal) is float else literal

    def _frame(self, side: int, frame: Frame) -> Form:
        """Of an environment, it keeps only the names that the frame's terms have."""
        if any(frame.known.exits.values()):
            raise NeedsValues("a rule holds on to an exit while the context has its turn")
        subject = next(iter(frame.known.values()))
        is_written = all(isinstance(x, Term) for x in names_in(subject)) and bool(names_in(subject))
        forms = []
        for expr, value in frame.known.items():
            if type(value) is Env and expr is CONTEXT and is_written:
                forms.append((expr, self._table(side, value, self._setting.binders.free(subject))))
            elif type(value) is Env and expr.op != "const" and _is_scope(expr, is_written):
                terms = [x for x in frame.known.values() if isinstance(x, Term | Seq)]
                words = {x for term in terms for x in walk(term) if type(x) is str}
                forms.append((expr, self._table(side, value, words)))
            elif expr.op != "const":
                forms.append((expr, self.value(side, value)))
        return frame.rule, tuple(forms), tuple(frame.known.exits)


class Stale:
    """In place of a store that a waiting rule had before the context's turn."""


def _is_scope(expr: Expr, is_written: bool) -> bool:
    """Is it made from the ρ in which a term runs?"""
    if expr.op in ("bind", "bind_all", "bind_recursive", "merge"):
        return _is_scope(expr.args[0], is_written)
    return is_written and expr is CONTEXT
