"""Facts about whole environments, lists and rows of cells.

They hold for every key or index. A quantifier would cost the check for vacuity its answer, so each is stated
for just the keys and indices that the proof mentions.
"""

from collections.abc import Callable, Iterable
from itertools import product
from typing import Any, NamedTuple

import z3

from rhosigma.judgments.environment import Env, Procedure, bindings
from rhosigma.judgments.nodes import Cons, Empty
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.values import Loc
from rhosigma.properties.proof.encode.operations import Encoder, Memory
from rhosigma.properties.proof.encode.universe import BOOL, INT, VALUE, uninterpreted
from rhosigma.properties.proof.terms import (
    Formula,
    all_of,
    any_of,
    choice,
    implies,
    negation,
    numeral,
)


class Claim(NamedTuple):
    """`holds` of every choice of arguments: a key for each `k` in `over`, and a location's index for each `i`.

    If `some`, it holds of at least one choice.
    """

    over: str
    holds: Callable[..., Formula]
    some: bool = False

    def given(self, condition: Formula) -> "Claim":
        return self._replace(holds=lambda *xs: implies(condition, self.holds(*xs)))

    def denied(self) -> "Claim":
        return Claim(self.over, lambda *xs: negation(self.holds(*xs)), not self.some)


class TableEncoder(Encoder):
    def __init__(self) -> None:
        super().__init__()
        self._mentioned: dict[str, dict[int, Formula]] = {"k": {}, "i": {}}
        self._claims: list[tuple[Claim, set[tuple[int, ...]]]] = []

    def assume(self, claims: Iterable[Claim]) -> None:
        for claim in claims:
            if claim.some:
                chosen = [self._mention(s, z3.FreshConst(INT if s == "i" else VALUE)) for s in claim.over]
                self.facts.append(claim.holds(*chosen))
            else:
                self._claims.append((claim, set()))

    def refute(self, claims: Iterable[Claim]) -> Formula:
        """A formula under which one of the claims fails."""
        choices = []
        for claim in claims:
            choices.append(z3.FreshBool())
            self.assume([claim.denied().given(choices[-1])])
        return any_of(choices)

    def all_facts(self) -> list[Formula]:
        """The facts, with each claim stated for all that has been mentioned."""
        stated = -1
        while stated != len(self.facts):
            stated = len(self.facts)
            for claim, done in self._claims:
                for ids in product(*(list(self._mentioned[sort]) for sort in claim.over)):
                    if ids not in done:
                        done.add(ids)
                        chosen = (self._mentioned[s][n] for s, n in zip(claim.over, ids, strict=True))
                        self.facts.append(claim.holds(*chosen))
        return list(self.facts)

    def has(self, ρ: Formula, key: Formula) -> Formula:
        return self.condition(Expr("has", self.named(ρ), self.named(key)))

    def lookup(self, ρ: Formula, key: Formula) -> Formula:
        return self.value(Expr("lookup", self.named(ρ), self.named(key)))

    def tell_apart(self, a: Formula, b: Formula) -> None:
        """Two environments are one unless they differ at some key."""

        def differ(k: Formula) -> Formula:
            unlike = all_of([self.has(a, k), self.lookup(a, k) != self.lookup(b, k)])
            return any_of([a == b, self.has(a, k) != self.has(b, k), unlike])

        self.assume([Claim("k", differ, some=True)])

    def cell(self, σ: Memory, index: Formula) -> Formula:
        return σ.cells[self._mention("i", index)]

    def is_location(self, x: Formula) -> Formula:
        return all_of([self.exactly(x, [Loc]), self.exactly(self.field(x, "index"), [int])])

    def named(self, term: Formula) -> Expr:
        """An expression whose value is this term."""
        expr = Expr("var", term.get_id())
        self.values[expr] = term
        return expr

    def member(self, items: Expr, key: Formula) -> Formula:
        found = uninterpreted("member", [self.value(items), key], BOOL)
        if items.op == "new" and items.args[0] is Cons:
            self.facts.append(
                found == any_of([self.value(items.args[1]) == key, self.member(items.args[2], key)])
            )
        elif items.op == "new" and items.args[0] is Empty:
            self.facts.append(negation(found))
        return found

    def condition(self, expr: Expr) -> Formula:
        if expr.op == "has":
            self._mention("k", self.value(expr.args[1]))
        return super().condition(expr)

    def _mention(self, sort: str, term: Formula) -> Formula:
        return self._mentioned[sort].setdefault(term.get_id(), term)

    def nth(self, items: Expr, n: Formula) -> Formula:
        if items.op == "row":
            return self.location(self.index(self.value(items.args[0])) + n)
        if items.op == "new" and items.args[0] is Cons:
            return choice(n == 0, self.value(items.args[1]), self.nth(items.args[2], n - 1))
        return uninterpreted("nth", [self.value(items), n])

    def _value(self, expr: Expr) -> Formula:
        x, op, args = super()._value(expr), expr.op, expr.args
        if op == "lookup":
            self._mention("k", self.value(args[1]))
        elif op == "read":
            self._mention("i", self.index(self.value(args[1])))
        elif _is_empty_env(expr):
            self.assume([Claim("k", lambda k: negation(self.has(x, k)))])
        elif op in ("bind", "merge", "bind_all", "bind_recursive"):
            self.assume([Claim("k", lambda k: self._extends(x, expr, k))])
            if simpler := self._regrouped(expr):
                self.facts.append(x == self.value(simpler))
        return x

    def _extends(self, ρ: Formula, made: Expr, key: Formula) -> Formula:
        older, added = self.value(made.args[0]), self.value(made.args[1])
        if made.op == "bind":
            here, newer = added == key, self.value(made.args[2])
        elif made.op == "merge":
            here, newer = self.has(added, key), self.lookup(added, key)
        else:
            here, first = self.member(made.args[1], key), uninterpreted("position", [added, key], INT)
            newer, *bodies = (self.nth(items, first) for items in made.args[2:])
            newer = self.new(Procedure, [newer, *bodies, ρ]) if bodies else newer
            placed = all_of([first >= 0, first < self.length(added), self.nth(made.args[1], first) == key])
            self.facts.append(implies(here, placed))
        return all_of(
            [
                self.has(ρ, key) == any_of([here, self.has(older, key)]),
                self.lookup(ρ, key) == choice(here, newer, self.lookup(older, key)),
            ]
        )

    def _regrouped(self, made: Expr) -> Expr | None:
        """The same environment, made with single bindings where it can be."""
        ρ, added = made.args[:2]
        if made.op == "merge" and added.op in ("bind", "bind_all"):
            return Expr(added.op, Expr("merge", ρ, added.args[0]), *added.args[1:])
        if made.op == "merge" and _is_empty_env(added):
            return ρ  # type: ignore[no-any-return]
        if made.op != "bind_all" or (names := _items(added)) is None:
            return None
        for n, name in reversed(list(enumerate(names))):
            ρ = Expr("bind", ρ, name, self.named(self.nth(made.args[2], numeral(n))))
        return ρ  # type: ignore[no-any-return]

    def _store(self, expr: Expr) -> Memory:
        if expr.op not in ("allocate_row", "allocate_fill"):
            return super()._store(expr)
        σ, filled = expr.args[0], expr.args[-1]
        if expr.op == "allocate_row" and (items := _items(filled)) is not None:
            for item in items:
                σ = Expr("allocate", σ, item)
            return self.store(σ)
        before, after = self.store(σ), super()._store(expr)

        def holds(i: Formula) -> Formula:
            new = self.nth(filled, i - before.next) if expr.op == "allocate_row" else self.value(filled)
            return implies(i < after.next, after.cells[i] == choice(i < before.next, before.cells[i], new))

        self.assume([Claim("i", holds)])
        return after


def _is_empty_env(expr: Expr) -> bool:
    return expr.op == "const" and expr.args[0] is Env and not bindings(expr.args[1])


def _items(items: Expr) -> list[Any] | None:
    """The items of a list that is written out."""
    found = []
    while items.op == "new" and items.args[0] is Cons:
        found.append(items.args[1])
        items = items.args[2]
    return found if items.op == "new" and items.args[0] is Empty else None
