"""Invariants: assumed of a rule's premises and proved of its conclusion. Over all rules, that is an induction."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import z3

from rhosigma.judgments.heap import reachable
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import cells, extent
from rhosigma.judgments.tracing.paths import Concluded, Did, Expr, Failed, Looped, Trace, store_of
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.proof.encode.formulas import passes, settle
from rhosigma.properties.proof.encode.operations import Encoder
from rhosigma.properties.proof.encode.reach import Reach
from rhosigma.properties.proof.solver import Formula, Proof, Query, all_of, prove
from rhosigma.properties.proof.trust import doubt


class Invariant:
    """What holds on `entry`, what a step `requires` and then `ensures`, and what a conclusion must meet."""

    name: ClassVar[str]
    statement: ClassVar[str]
    needs: ClassVar[tuple[type["Invariant"], ...]] = ()

    def __init__(self, encoder: Encoder) -> None:
        self.encoder = encoder

    @staticmethod
    def holds_at_start(language: Language) -> bool:
        return True

    def entry(self, inputs: Sequence[Expr]) -> Formula:
        return True

    def requires(self, step: Expr) -> Formula:
        return True

    def ensures(self, step: Expr) -> Formula:
        """A premise meets what a conclusion must, and so do the rounds of a loop so far."""
        if step.op == "loop":
            carried = (Expr("carried", step, n) for n in range(len(step.args) - 2))
            return z3.And([self.conclusion(step.args[1], x, store_of(step)) for x in carried])
        if step.op != "ask":
            return True
        return self.conclusion(step.args[3], Expr("result", step), Expr("after", step))

    def conclusion(self, before: Expr, value: Expr, after: Expr) -> Formula:
        raise NotImplementedError

    def failure(self, kind: str) -> Formula:
        return True


class StoreGrows(Invariant):
    name = "store-grows"
    statement = "no location is ever taken out of the store"

    def requires(self, step: Expr) -> Formula:
        return step.op != "release"

    def conclusion(self, before: Expr, value: Expr, after: Expr) -> Formula:
        return self.encoder.store(after).next >= self.encoder.store(before).next


class StoreUnchanged(Invariant):
    name = "store-unchanged"
    statement = "no expression changes the store"

    def conclusion(self, before: Expr, value: Expr, after: Expr) -> Formula:
        return self.encoder.store(after).equals(self.encoder.store(before))


class NoDangling(Invariant):
    name = "no-dangling-location"
    statement = "every location in a value, in ρ or in σ is in the store"
    needs = (StoreGrows,)  # any older cell might hold a location that is released

    def __init__(self, encoder: Encoder) -> None:
        super().__init__(encoder)
        self._reach = Reach(encoder)

    @staticmethod
    def holds_at_start(language: Language) -> bool:
        σ = language.store
        return all(index in extent(σ) for index in reachable([language.env, *(v for _, v in cells(σ))], σ))

    def _within(self, values: Sequence[Expr], σ: Expr) -> Formula:
        return z3.And([self._reach.within(value, self.encoder.store(σ)) for value in values])

    def entry(self, inputs: Sequence[Expr]) -> Formula:
        return self._within(inputs[:-1], inputs[-1])

    def requires(self, step: Expr) -> Formula:
        op, args = step.op, step.args
        if op == "ask":
            return self._within(args[1:3], args[3])
        if op == "loop":
            return self._within(args[2:], args[1])
        if op in ("read", "write"):
            held = z3.Implies(self._reach.may_be_location(args[1]), self.encoder.failure(step) == 0)
            return held if op == "read" else z3.And(held, self._within(args[2:], step))
        return self._within(args[-1:], step) if op.startswith("allocate") else True

    def ensures(self, step: Expr) -> Formula:
        return self._within([step], step.args[0]) if step.op == "read" else super().ensures(step)

    def conclusion(self, before: Expr, value: Expr, after: Expr) -> Formula:
        return self._within([value], after)

    def failure(self, kind: str) -> Formula:
        return kind != "dangling-location"


INVARIANTS = (StoreGrows, NoDangling, StoreUnchanged)


class _Duty(NamedTuple):
    """A point on a path: when a run gets there, what it may then assume, and what must hold there."""

    reached: Formula
    assumed: Formula
    claim: Formula
    last: bool = False


def _duties(invariants: Sequence[Invariant], traced: Trace) -> Iterator[_Duty]:
    """A duty leans only on what came before it, so the first to fail is never hidden by its own failure."""
    encoder = invariants[0].encoder
    for path in traced.paths:
        reached, assumed = z3.BoolVal(True), z3.And([one.entry(traced.inputs) for one in invariants])
        for event in path.steps():
            if isinstance(event, Did):
                step = event.expr
                yield _Duty(reached, assumed, all_of([one.requires(step) for one in invariants]))
                assumed = all_of([assumed, *(one.ensures(step) for one in invariants)])
            reached = z3.And(reached, passes(encoder, event))
        end = path.end
        if isinstance(end, Concluded):
            duties = [one.conclusion(traced.inputs[-1], end.value, end.store) for one in invariants]
        elif isinstance(end, Looped):
            duties = [
                one.conclusion(store_of(end.loop), x, end.store) for one in invariants for x in end.values
            ]
        else:
            duties = [one.failure(end.kind) for one in invariants] if isinstance(end, Failed) else []
        yield _Duty(reached, assumed, z3.And(duties), last=True)


def preserves(invariant: type[Invariant], traced: Trace) -> Proof:
    """The inductive step for one rule, given what the invariant `needs`."""
    needed: Any = (*invariant.needs, invariant)
    proof = _step(needed, traced)
    if proof.status == "bounded" and traced.summary and _step(needed, traced.summary).status == "proved":
        return Proof("proved")
    return proof


@lru_cache(maxsize=4096)
def _step(invariants: tuple[Any, ...], traced: Trace) -> Proof:
    encoder = Encoder()
    duties = list(_duties([kind(encoder) for kind in invariants], traced))
    broken = z3.Or([z3.And(duty.reached, duty.assumed, z3.Not(duty.claim)) for duty in duties])
    ends = [z3.And(duty.reached, duty.assumed) for duty in duties if duty.last]
    proof = settle(prove(encoder.facts, broken, z3.Or(ends)), traced)
    return Proof("differs", query=Query(encoder, [broken], [traced])) if proof.status == "differs" else proof


@unchanging()
def induction(invariant: type[Invariant], language: Language) -> tuple[Proof, Rule | None]:
    """The proof for a whole language, or the first rule for which the step fails."""
    if not invariant.holds_at_start(language):
        return Proof("differs", "it is false of the ρ and σ in which programs start"), None
    weakest: tuple[Proof, Rule | None] = Proof("proved"), None
    for rule in language.rules:
        proof = doubt(language, rule) or preserves(invariant, trace(rule))
        if not proof.holds:
            return proof, rule
        if proof.status == "bounded":
            weakest = proof, rule
    return weakest


@unchanging()
def established(language: Language, *others: Rule) -> list[type[Invariant]]:
    """The invariants that are proved of the language, and still are with any of `others` in it."""
    return [
        invariant
        for invariant in INVARIANTS
        if induction(invariant, language)[0].status == "proved"
        and all(preserves(invariant, trace(rule)).status == "proved" for rule in others)
    ]


def assume(encoder: Encoder, invariants: Sequence[type[Invariant]], traces: Sequence[Trace]) -> list[Formula]:
    """What established invariants say of every run along these traces, whose last input is the store."""
    instances = [kind(encoder) for kind in invariants]
    duties = [duty for traced in traces for duty in _duties(instances, traced)] if instances else []
    return [z3.Implies(duty.reached, duty.assumed) for duty in duties]
