"""What each operation of a trace gives, where values may come from the context."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.nodes import Node, same, seq, walk
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.tracing.containers import SLICE
from rhosigma.judgments.tracing.iteration import AS_TUPLE, UNPACK
from rhosigma.judgments.tracing.operations import SAME, SAME_CLASS
from rhosigma.judgments.tracing.texts import CLASS_NAME
from rhosigma.judgments.values import Loc
from rhosigma.properties.equiv.contexts.game.heap import Heap
from rhosigma.properties.equiv.contexts.game.knowledge import STRIDE, Labels, Open, Supplied
from rhosigma.properties.equiv.contexts.game.opponent import Opponent
from rhosigma.properties.equiv.contexts.reading.code import code_of
from rhosigma.properties.equiv.operations import OPERATIONS
from rhosigma.properties.equiv.paths import NeedsValues
from rhosigma.properties.equiv.rules import Follower
from rhosigma.properties.equiv.symbols import fixed, sample_of

_NUMERIC = (int, bool, Fraction, float)
_PARAMETRIC = ("const", "tuple")


class GameFollower(Follower):
    """`heap` is the latest store of the program that is running."""

    heap: Heap

    def __init__(self, opponent: Opponent) -> None:
        self._opponent = opponent
        operations = {
            name: one if name in _PARAMETRIC else self._settling(one) for name, one in OPERATIONS.items()
        }
        operations |= {name: _on_heap(name) for name in ("read", "write", "fresh", "emit")}
        operations |= {name: _allocating(name) for name in ("allocate", "allocate_fill", "allocate_row")}
        operations |= dict.fromkeys(("release", "get", "assign"), _unfollowed)
        own: dict[str, Any] = {
            "new": lambda kind, *parts: kind(*map(opponent.known.seen, parts)),
            "is": self._is,
            "holds": self._holds,
            "check": self._check,
            "==": lambda a, b: self._equal(a, b, strict=False),
            "!=": lambda a, b: not self._equal(a, b, strict=False),
            "has": self._has,
            "lookup": self._lookup,
            "bind": lambda ρ, name, x: OPERATIONS["bind"](self._table(ρ), opponent.settle(name), x),
            "bind_all": lambda ρ, *lists: OPERATIONS["bind_all"](
                self._table(ρ), *map(opponent.settle, lists)
            ),
            "merge": self._merge,
            "row": lambda start, count: seq(start.plus(n * STRIDE) for n in range(count)),
        }
        super().__init__(opponent.path.check_time, operations | own)

    def _settling(self, operation: Callable[..., Any]) -> Callable[..., Any]:
        settle = self._opponent.settle
        return lambda *arguments: operation(*map(settle, arguments))

    def _call(self, primitive: Primitive, *arguments: Any) -> Any:
        if primitive is SAME:
            return self._equal(*arguments, strict=True)
        arguments = tuple(map(self._opponent.settle, arguments))
        looks = not any(primitive is one for one in (AS_TUPLE, UNPACK, SLICE, SAME_CLASS, CLASS_NAME))
        if looks and not primitive.marked:
            for argument in arguments:
                _check_plain(argument, f"Python's {primitive.name} is not followed for this value")
        return super()._call(primitive, *arguments)

    def _real(self, value: Any, reason: str) -> Any:
        _check_plain(value, reason)
        return super()._real(value, reason)

    def _seen(self, value: Any) -> Any:
        return self._opponent.settle(value) if type(value) is Labels else self._opponent.known.seen(value)

    def _is(self, value: Any, *kinds: type) -> bool:
        if type(value := self._seen(value)) is Supplied:
            return self._opponent.narrow(value, kinds, lambda kind: issubclass(kind, kinds))
        return isinstance(sample_of(value), kinds)

    def _holds(self, kind: Kind[Any], value: Any) -> bool:
        if type(value := self._seen(value)) is not Supplied:
            return kind.holds(sample_of(value))
        families = tuple(one for one in kind.types if issubclass(one, Node))
        return self._opponent.narrow(value, kind.types, lambda x: x in kind.types or issubclass(x, families))

    def _check(self, kind: Kind[Any], value: Any) -> Any:
        if not self._holds(kind, value):
            raise ProgramError(kind.error)
        return value

    def _table(self, ρ: Any) -> Any:
        ρ = self._opponent.settle(ρ)
        return self._opponent.closed(ρ.number) if type(ρ) is Open else ρ

    def _has(self, ρ: Any, name: Any) -> Any:
        ρ, name = self._opponent.settle(ρ), self._opponent.settle(name)
        if type(ρ) is Open:
            return self._opponent.entry(ρ.number, name) is not None
        return OPERATIONS["has"](ρ, name)

    def _lookup(self, ρ: Any, name: Any) -> Any:
        ρ, name = self._opponent.settle(ρ), self._opponent.settle(name)
        if type(ρ) is not Open:
            return OPERATIONS["lookup"](ρ, name)
        if (found := self._opponent.entry(ρ.number, name)) is None:
            raise ProgramError("unbound-identifier", name=name)
        return found

    def _merge(self, *tables: Any) -> Any:
        closed = [self._table(one) for one in tables]
        if self._opponent.exhaustive and all(one.has(self._opponent.spare_label) for one in closed):
            raise NeedsValues("a rule merges two records from the context")
        return OPERATIONS["merge"](*closed)

    def _equal(self, a: Any, b: Any, *, strict: bool) -> bool:
        """Python's `==`; or `same`, if `strict`."""
        a, b = self._seen(a), self._seen(b)
        if Supplied in (type(a), type(b)):
            return self._supplied_equal(*((a, b) if type(a) is Supplied else (b, a)), strict=strict)
        if isinstance(a, Env) and isinstance(b, Env):
            x, y = (dict(bindings(self._table(one))) for one in (a, b))
            return x.keys() == y.keys() and all(self._equal(x[key], y[key], strict=True) for key in x)
        if type(a) is tuple and type(b) is tuple:
            return len(a) == len(b) and all(
                self._equal(x, y, strict=strict) for x, y in zip(a, b, strict=True)
            )
        if not (isinstance(a, Node) and isinstance(b, Node)):
            return same(a, b) if strict else bool(a == b)
        if type(a) is not type(b):
            return False
        if isinstance(a, Loc):
            return self._same_cell(a, b)
        if code_of(type(a)):
            raise NeedsValues("a rule compares two functions")
        return all(self._equal(x, y, strict=True) for x, y in zip(a._telling(), b._telling(), strict=True))

    def _supplied_equal(self, a: Supplied, b: Any, *, strict: bool) -> bool:
        opponent = self._opponent
        if type(b) is Supplied:
            if opponent.exhaustive and not all(opponent.narrow(x, (), lambda k: k is int) for x in (a, b)):
                return opponent.guess((strict, frozenset((a.number, b.number))))
            return self._equal(opponent.settle(a), b, strict=strict)
        kind = type(sample_of(b))
        family = _NUMERIC if kind in _NUMERIC and not strict else (kind,)
        if not opponent.narrow(a, family, family.__contains__):
            return False
        if opponent.exhaustive and kind is str:
            return opponent.guess((a.number, b))
        return self._equal(opponent.settle(a), b, strict=strict)

    def _same_cell(self, *locations: Any) -> bool:
        """A row that is not in `heap` has just been allocated, by the running rule."""
        leaked, side = self._opponent.known.leaked, self.heap.side
        places = [divmod(fixed(l.index), STRIDE) for l in locations]
        places = [(leaked.get((side, row), row), offset) for row, offset in places]
        if all(row < 0 for row, _ in places):
            return len({self._opponent.cell(row * STRIDE + offset) for row, offset in places}) == 1
        if all(row >= 0 for row, _ in places):
            for row, _ in places:
                if row in self.heap.rows:
                    self.heap.rows[row].check_variable()
        return bool(places[0] == places[1])


def _check_plain(value: Any, reason: str) -> None:
    for part in walk(value):
        if isinstance(part, Loc | Env | Supplied | Labels):
            raise NeedsValues(reason)
        for item in part if type(part) is tuple else ():
            _check_plain(item, reason)


def _on_heap(name: str) -> Callable[..., Any]:
    return lambda σ, *arguments: getattr(_current(σ), name)(*arguments)


def _allocating(name: str) -> Callable[..., Any]:
    return lambda σ, *arguments: getattr(_current(σ), name)(*arguments)[1]


def _current(σ: Any) -> Heap:
    if type(σ) is not Heap:
        raise NeedsValues("a rule uses a store from before a call of the context")
    return σ


def _unfollowed(*_: Any) -> Any:
    raise NeedsValues("a rule frees locations or keeps variables in σ")
