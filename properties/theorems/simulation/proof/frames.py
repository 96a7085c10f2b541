"""One application of a rule, as Z3 terms; and facts that hold of all keys or indices."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from itertools import count
from typing import Any

import z3

from rhosigma.judgments.judgment import Prepare
from rhosigma.judgments.kinds import integer
from rhosigma.judgments.nodes import Node, fields
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.store import Store
from rhosigma.judgments.tracing.objects import members
from rhosigma.judgments.tracing.paths import Expr, Trace, Untraceable
from rhosigma.judgments.tracing.recorder import Mode
from rhosigma.judgments.tracing.tracer import explore
from rhosigma.properties.proof.encode.formulas import ending
from rhosigma.properties.proof.encode.operations import Memory
from rhosigma.properties.proof.encode.universe import BOOL, INT, LISTS, VALUE, uninterpreted
from rhosigma.properties.proof.terms import (
    Formula,
    all_of,
    constant,
    equals,
    implies,
    numeral,
)
from rhosigma.properties.theorems.proving.tables import Claim, TableEncoder

_serial = count()
SORTS = {"k": VALUE, "i": INT}


def fresh(sort: Any = VALUE) -> Formula:
    return constant(f"some{next(_serial)}", sort)


def some_store() -> Memory:
    return Memory.called(f"some{next(_serial)}")


def fresh_predicate() -> Callable[[Formula], Formula]:
    name = f"set{next(_serial)}"
    return lambda i: uninterpreted(name, [i], BOOL)


def mentioned(sort: str, term: Formula) -> Formula:
    """True of anything. It is the trigger of the facts about all keys, or all indices."""
    return uninterpreted(f"mentioned-{sort}", [term], BOOL)


class Frame(TableEncoder):
    """An encoder for one application of a rule. Its premises' answers are constants of its own, so the two sides
    share no judgment. The frames that are made from one share their `facts`.
    """

    def __init__(self) -> None:
        self.built: dict[int, tuple[type[Node], Sequence[Formula], Formula]] = {}
        """For each term that is a call of a constructor: its class and parts."""
        self.made: list[tuple[Frame, Expr]] = []
        """Each node and environment that a rule has made."""
        self.is_left = False
        self.distinct: set[int] = set()
        """Terms of which no two are equal."""
        self._bindings: dict[int, tuple[Formula, ...]] = {}
        self.guard: Formula | None = None
        self._answers: dict[tuple[Expr, str], Formula] = {}
        self._is_quantified = False
        super().__init__()
        self.serial = _serial  # one solver hears from many

    def applying(self, traced: Trace, *inputs: Any, first: int | None = None) -> "Frame":
        """A frame for these inputs, the last of which is a store. `first` is where its side's locations start."""
        frame = copy(self)
        frame.values, frame.stores, frame.passing, frame._statuses, frame._answers = {}, {}, {}, {}, {}
        frame.first = self.first if first is None else numeral(first)
        for expr, given in zip(traced.inputs, inputs, strict=True):
            if isinstance(given, Memory):
                frame.stores[expr] = given
            elif expr.op == "new":
                # The frame's facts take this to be of its class, and they also hold where `given` is not.
                kind, *parts = expr.args
                held = [self.field(given, name) for name in fields(kind)]
                self.among(given, [kind])
                frame.values |= {expr: self.new(kind, held), **dict(zip(parts, held, strict=True))}
            else:
                frame.values[expr] = given
        return frame

    def knowing(self, ask: Expr, value: Formula) -> "Frame":
        """The same application, on a path where this premise has given a value that was built in plain sight."""
        frame, result = copy(self), Expr("result", ask)
        frame.values, frame.stores, frame._statuses = (
            {expr: x for expr, x in known.items() if result not in expr.walk()}
            for known in (self.values, self.stores, self._statuses)
        )
        frame.values[result], frame.passing = value, {}
        return frame

    def new(self, kind: type[Node], parts: Sequence[Formula]) -> Formula:
        x = super().new(kind, parts)
        self.built[x.get_id()] = kind, parts, x
        return x

    def field(self, x: Formula, name: str) -> Formula:
        kind, parts, _ = self.built.get(x.get_id(), (Node, (), x))
        return parts[fields(kind).index(name)] if name in fields(kind) else super().field(x, name)

    def for_all(self, sorts: Sequence[Any], says: Callable[..., tuple[Formula, Sequence[Any]]]) -> Formula:
        """`says` gives the formula and its triggers: each a term, or a list of terms that must all be there."""
        bound, before = [fresh(sort) for sort in sorts], len(self.facts)
        around, self._is_quantified = self._is_quantified, True
        formula, triggers = says(*bound)
        self._is_quantified = around
        made = [one for one in self.facts[before:] if one is not True]
        inside: list[Formula] = []
        del self.facts[before:]
        others = [(one, fresh(one.sort())) for one in bound]
        for fact in made:
            (self.facts if z3.substitute(fact, *others).eq(fact) else inside).append(fact)
        patterns = [z3.MultiPattern(*one) if isinstance(one, list) else one for one in triggers]
        return z3.ForAll(bound, all_of([*inside, formula]), patterns=patterns)

    def assume(self, claims: Iterable[Claim]) -> None:
        for claim in claims:
            claim = claim if self.guard is None else claim.given(self.guard)
            if claim.some or not claim.over:
                self.facts.append(claim.holds(*(self._mention(s, fresh(SORTS[s])) for s in claim.over)))
            else:
                self.facts.append(self.quantified(claim))

    def quantified(self, claim: Claim) -> Formula:
        return self.for_all(
            [SORTS[s] for s in claim.over],
            lambda *xs: (claim.holds(*xs), [list(map(mentioned, claim.over, xs))]),
        )

    def some(self, sort: str) -> Formula:
        """An arbitrary key or index."""
        return self._mention(sort, fresh(SORTS[sort]))

    def _mention(self, sort: str, term: Formula) -> Formula:
        self.facts.append(mentioned(sort, term))
        return term

    def _answer(self, ask: Expr, part: str, sort: Any) -> Formula:
        if (ask, part) not in self._answers:
            self._answers[ask, part] = fresh(sort)
        return self._answers[ask, part]

    def _store(self, expr: Expr) -> Memory:
        if expr.op == "write":
            self._mention("i", self.index(self.value(expr.args[1])))
        return super()._store(expr)

    def _plainly_bound(self, ρ: Formula, name: Formula, otherwise: Formula) -> Formula:
        """Z3 could work this out. But the rule for a closure that is in plain sight is run with no query."""
        while binding := self._bindings.get(ρ.get_id()):
            ρ, bound, denoted, _ = binding
            if bound.eq(name):
                return denoted
            if not {bound.get_id(), name.get_id()} <= self.distinct:
                break
        return otherwise

    def _value(self, expr: Expr) -> Formula:
        x = super()._value(expr)
        if expr.op in ("new", "bind", "bind_all", "bind_recursive"):
            self.made.append((self, expr))
        if expr.op == "bind":
            self._bindings[x.get_id()] = *map(self.value, expr.args), x
        elif expr.op == "lookup":
            return self._plainly_bound(self.value(expr.args[0]), self.value(expr.args[1]), x)
        elif expr.op == "item":
            items, n = self.value(expr.args[0]), expr.args[1]
            whole = self.exactly(self.value(n), [int]) if isinstance(n, Expr) else True
            n = self.int_of(self.value(n)) if isinstance(n, Expr) else numeral(n)
            inside = all_of([whole, self.exactly(items, LISTS), n >= 0, n < self.length(items)])
            self.facts.append(implies(inside, equals(x, self.nth(expr.args[0], n))))
        elif expr.op == "call" and not self._is_quantified:  # one `ending` cannot serve all arguments
            self._open(expr, x)
        return x

    def _open(self, call: Expr, x: Formula) -> None:
        """The class that a primitive declares is a fact already, so a result of another would contradict it."""
        primitive, *arguments = call.args
        if traced := _on_integers(primitive, len(arguments)):
            given = list(map(self.value, arguments))
            end = ending(self.applying(traced, *given, some_store()), traced)
            declared = not primitive.gives or self.exactly(end.value, members(primitive.gives))
            value = implies(all_of([end.concludes(), declared]), equals(x, end.value))
            alike = all_of([equals(self.status(call), end.status), value])
            self.facts.append(implies(all_of([self.exactly(one, [int]) for one in given]), alike))


def _calling(function: Callable[..., Any], *given: Any) -> tuple[Any, Store]:
    return function(*[integer(x) for x in given[:-1]]), given[-1]


def _on_integers(primitive: Primitive, arguments: int) -> Trace | None:
    """What a primitive does when all its arguments are integers, if that can be read."""
    if not primitive.marked or not all(kinds is None or int in kinds for kinds in primitive.takes or ()):
        return None

    def build(prepare: Prepare) -> Callable[..., Any]:
        return lambda *given: prepare(_calling)(primitive.function, *given)

    inputs = [*((f"x{n}", int) for n in range(arguments)), ("σ", Store)]
    try:
        traced = explore(build, inputs, Mode(opened=lambda _: True))
    except Untraceable:
        return None
    return traced if traced.complete else None
