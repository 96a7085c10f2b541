"""The relation on stores, and how it grows: which cells are paired, and which are dead.

Between two premises, the left allocates an interval of locations that no other stretch of its run does. What `partner`
is on that interval is chosen then, so it may be assumed. All else about it must be proved.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from rhosigma.judgments.environment import Env
from rhosigma.judgments.nodes import Node, field_types
from rhosigma.judgments.values import Block, Loc
from rhosigma.properties.proof.encode.operations import Memory
from rhosigma.properties.proof.encode.universe import BOOL, INT, VALUE, uninterpreted
from rhosigma.properties.proof.terms import (
    FALSE,
    Formula,
    all_of,
    any_of,
    equals,
    implies,
    negation,
)
from rhosigma.properties.theorems.proving.tables import Claim
from rhosigma.properties.theorems.simulation.proof.frames import Frame, fresh, fresh_predicate, mentioned
from rhosigma.properties.theorems.simulation.proof.values import (
    is_paired,
    partner,
    related,
    shown,
)

Cells = Callable[[Formula], Formula]
"""A set of the left side's locations."""


def none(_: Formula) -> Formula:
    return FALSE


class State(NamedTuple):
    """The two stores, where each side's locations start, and the cells that are dead."""

    left: Memory
    right: Memory
    firsts: tuple[int, int]
    dead: Cells

    def is_live(self, i: Formula) -> Formula:
        return all_of([i >= self.firsts[0], i < self.left.next, is_paired(i), negation(self.dead(i))])

    def _is_placed(self, i: Formula) -> Formula:
        return implies(self.is_live(i), all_of([partner(i) >= self.firsts[1], partner(i) < self.right.next]))

    def _are_apart(self, i: Formula, j: Formula) -> Formula:
        return implies(
            all_of([self.is_live(i), self.is_live(j), equals(partner(i), partner(j))]), equals(i, j)
        )

    def assumed(self, z: Frame) -> Formula:
        def held(i: Formula) -> tuple[Formula, list[Formula]]:
            alike = related(self.left.cells[i], self.right.cells[partner(i)])
            return implies(self.is_live(i), alike), [mentioned("i", i)]

        return all_of(
            [
                z.for_all([INT], held),
                z.for_all([INT], lambda i: (self._is_placed(i), [partner(i)])),
                z.for_all([INT, INT], lambda i, j: (self._are_apart(i, j), [[partner(i), partner(j)]])),
                related(self.left.named, self.right.named),
                prints_alike(self.left, self.right),
            ]
        )

    def goal(self, z: Frame, i: Formula, j: Formula) -> Formula:
        """It is all of `assumed`, if i and j are arbitrary."""
        held = implies(self.is_live(i), shown(z.cell(self.left, i), z.cell(self.right, partner(i))))
        others = [shown(self.left.named, self.right.named), prints_alike(self.left, self.right)]
        return all_of([held, self._is_placed(i), self._are_apart(i, j), *others])


def prints_alike(left: Memory, right: Memory) -> Formula:
    return _printed(left.output, right.output)


def _printed(left: Formula, right: Formula) -> Formula:
    return uninterpreted("printed-alike", [left, right], BOOL)


def output_axiom(z: Frame) -> Formula:
    def one_more(before: Formula, x: Formula, other: Formula, y: Formula) -> tuple[Formula, list[object]]:
        after = uninterpreted("emit", [before, x]), uninterpreted("emit", [other, y])
        return implies(all_of([_printed(before, other), shown(x, y)]), _printed(*after)), [list(after)]

    return z.for_all([VALUE] * 4, one_more)


def paired_in_order(z: Frame, before: State, now: State) -> Formula:
    """The nth cell that the left has allocated since is the nth that the right has. Any more are garbage."""

    def says(i: Formula) -> tuple[Formula, list[Formula]]:
        own = before.right.next + i - before.left.next
        paired = all_of([equals(is_paired(i), own < now.right.next), equals(partner(i), own)])
        return implies(all_of([i >= before.left.next, i < now.left.next]), paired), [is_paired(i), partner(i)]

    return z.for_all([INT], says)


class _Slot(NamedTuple):
    """One field of a value: for a key, whether it has a cell there, and which. Only a table uses the key."""

    cell: Callable[[Formula, Formula], tuple[Formula, Formula]]
    is_table: bool


class Handover:
    """The cells of `new`, which are just allocated, take the partners of those of `old`, which die."""

    def __init__(
        self, z: Frame, kinds: list[type], old: Formula, new: Formula, before: State, now: State
    ) -> None:
        self._z, self._old, self._new, self._before, self._now = z, old, new, before, now
        self._slots = [slot for kind in kinds for slot in _slots(z, kind)]
        self._gone = fresh_predicate()

    def hypothesis(self, made_in: Memory | None) -> Formula:
        """No old cell is dead. Where nothing dangles, each is in the store that the old value was `made_in`."""

        def unused(slot: _Slot, k: Formula) -> Formula:
            has, i = slot.cell(self._old, k)
            held = [i >= self._before.firsts[0], i < made_in.next] if made_in else []
            return implies(has, all_of([negation(self._before.dead(i)), *held]))

        return self._in_each(unused)

    def is_possible(self) -> Formula:
        """Each new cell is given one partner, at the one time when that may be chosen."""
        j, k, found = self._z.some("k"), self._z.some("k"), []
        for slot in self._slots:
            (has, i), (had, was) = slot.cell(self._new, k), slot.cell(self._old, k)
            start = self._before.left.next
            found.append(implies(has, all_of([had, was < start, i >= start, i < self._now.left.next])))
            for other in self._slots:
                also, at = other.cell(self._new, j)
                one = False if other is not slot else equals(j, k) if slot.is_table else True
                found.append(implies(all_of([has, also, equals(i, at)]), one))
        return all_of(found)

    def done(self, *indices: Formula) -> Formula:
        """What is then so of the two values' cells, and of any other new cell among the `indices`."""

        def moved(slot: _Slot, k: Formula) -> Formula:
            (has, i), (had, was) = slot.cell(self._new, k), slot.cell(self._old, k)
            taken = all_of([equals(is_paired(i), is_paired(was)), equals(partner(i), partner(was))])
            return all_of([implies(has, taken), implies(had, self._gone(was))])

        def is_garbage_or_moved(i: Formula) -> Formula:
            cells = [slot.cell(self._new, self._z.some("k")) for slot in self._slots]
            is_new = all_of([i >= self._before.left.next, i < self._now.left.next, is_paired(i)])
            return implies(is_new, any_of([all_of([has, equals(i, at)]) for has, at in cells]))

        return all_of([self._in_each(moved), *map(is_garbage_or_moved, indices)])

    def after(self) -> State:
        return self._now._replace(dead=lambda i: any_of([self._before.dead(i), self._gone(i)]))

    def _in_each(self, says: Callable[[_Slot, Formula], Formula]) -> Formula:
        return all_of(
            [
                self._z.quantified(Claim("k", lambda k, slot=slot: says(slot, k)))
                if slot.is_table
                else says(slot, fresh())
                for slot in self._slots
            ]
        )


def _slots(z: Frame, kind: type) -> Iterator[_Slot]:
    """These are among the cells that `consumption.cells_of` gives."""

    def slot(name: str, is_table: bool) -> _Slot:
        def cell(x: Formula, k: Formula) -> tuple[Formula, Formula]:
            part, has = z.field(x, name) if name else x, [z.exactly(x, [kind])]
            if is_table:
                part, has = z.lookup(part, k), [*has, z.exactly(part, [Env]), z.has(part, k)]
            return all_of([*has, z.is_location(part)]), z.index(part)

        return _Slot(cell, is_table)

    if kind is Loc:
        yield slot("", False)
    elif issubclass(kind, Node) and not issubclass(kind, Block):
        yield from (slot(name, hint is Env) for name, hint in field_types(kind).items() if hint in (Env, Loc))
