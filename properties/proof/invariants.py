"""Invariants: assumed of a rule's premises and proved of its conclusion. Over all rules, that is an induction."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, ClassVar, NamedTuple

from rhosigma.judgments.heap import locations, reachable
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import cells, extent, variables
from rhosigma.judgments.tracing.objects import family
from rhosigma.judgments.tracing.paths import (
    CELL_UPDATES,
    STORE_READS,
    Concluded,
    Did,
    Exited,
    Expr,
    Failed,
    Looped,
    Trace,
    left_by,
    store_of,
)
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.judgments.values import Block, Loc, Value
from rhosigma.properties.cache.findings import unless_known
from rhosigma.properties.proof.encode.formulas import passes, settle
from rhosigma.properties.proof.encode.operations import Encoder
from rhosigma.properties.proof.encode.reach import Reach
from rhosigma.properties.proof.facts.wellformed import whole
from rhosigma.properties.proof.observed import Observed, observed
from rhosigma.properties.proof.solver import Proof, Query, prove
from rhosigma.properties.proof.terms import (
    TRUE,
    Formula,
    all_of,
    any_of,
    implies,
    negation,
)
from rhosigma.properties.proof.trust import doubt, unread
from rhosigma.properties.staleness import is_plain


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
            return all_of([self.conclusion(step.args[1], x, store_of(step)) for x in carried])
        if step.op != "ask":
            return True
        return self.conclusion(step.args[3], Expr("result", step), left_by(step))

    def hands_on(self, last: Expr, σ: Expr) -> Formula:
        """What must hold of a store that leaves the rule, and the `last` that came to it."""
        return True

    def conclusion(self, before: Expr, value: Expr, after: Expr) -> Formula:
        raise NotImplementedError

    def failure(self, kind: str) -> Formula:
        return True


class StoreNeverShrinks(Invariant):
    name = "store-never-shrinks"
    statement = "no expression leaves fewer locations than it was given"

    def requires(self, step: Expr) -> Formula:
        return step.op != "release"

    def conclusion(self, before: Expr, value: Expr, after: Expr) -> Formula:
        return self.encoder.store(after).next >= self.encoder.store(before).next


class StoreGrows(StoreNeverShrinks):
    """Nor does a rule go back to a store that lacks what a premise allocated."""

    name = "store-grows"
    statement = "no location is ever taken out of the store"

    def hands_on(self, last: Expr, σ: Expr) -> Formula:
        return self.encoder.store(σ).next >= self.encoder.store(last).next


class StoreUnchanged(Invariant):
    name = "store-unchanged"
    statement = "no expression changes the store"

    def conclusion(self, before: Expr, value: Expr, after: Expr) -> Formula:
        return self.encoder.store(after).equals(self.encoder.store(before))


class NoDangling(Invariant):
    name = "no-dangling-location"
    statement = "every location in a value, in ρ or in σ is in the store"
    needs = (StoreNeverShrinks,)  # any older cell might hold a location that is released

    def __init__(self, encoder: Encoder) -> None:
        super().__init__(encoder)
        self._reach = Reach(encoder)

    @staticmethod
    def holds_at_start(language: Language) -> bool:
        σ = language.store
        contexts = (entry.goal(None, σ)[2] for entry in language.entries)
        roots = [language.env, *contexts, variables(σ), *(v for _, v in cells(σ))]
        return all(index in extent(σ) for index in reachable(roots, σ))

    def _within(self, values: Sequence[Expr], σ: Expr) -> Formula:
        return all_of([self._reach.within(value, self.encoder.store(σ)) for value in values])

    def entry(self, inputs: Sequence[Expr]) -> Formula:
        return self._within(inputs[:-1], inputs[-1])

    def requires(self, step: Expr) -> Formula:
        op, args = step.op, step.args
        if op == "ask":
            return self._within(args[1:3], args[3])
        if op in ("loop", "get"):
            return self._within(args[2:], args[op == "loop"])
        if op in ("read", "write"):
            held = implies(self._reach.may_be_location(args[1]), self.encoder.failure(step) == 0)
            return held if op == "read" else all_of([held, self._within(args[2:], step)])
        return self._within(args[-1:], step) if op.startswith("allocate") or op == "assign" else True

    def ensures(self, step: Expr) -> Formula:
        return self._within([step], step.args[0]) if step.op in STORE_READS else super().ensures(step)

    def conclusion(self, before: Expr, value: Expr, after: Expr) -> Formula:
        return self._within([value], after)

    def failure(self, kind: str) -> Formula:
        return kind != "dangling-location"


INVARIANTS = (StoreNeverShrinks, NoDangling, StoreUnchanged)


class _Duty(NamedTuple):
    """A point on a path: when a run gets there, what it may then assume, and what must hold there."""

    reached: Formula
    assumed: Formula
    claim: Formula
    last: bool = False


def _duties(invariants: Sequence[Invariant], traced: Trace, caught: bool = False) -> Iterator[_Duty]:
    """A duty leans only on what came before it, so the first to fail is never hidden by its own failure.

    Where exits may be `caught`, each store that one could carry must meet what a conclusion must.
    """
    encoder, start = invariants[0].encoder, traced.inputs[-1]
    for path in traced.paths:
        reached, assumed = TRUE, all_of([one.entry(traced.inputs) for one in invariants])
        last = start
        for event in path.steps():
            if isinstance(event, Did):
                step = event.expr
                handed = step.args[3] if step.op == "ask" and step.args[0].gives_store else None
                carried = step.args[3] if step.op == "ask" and caught else handed
                duties = [one.hands_on(last, carried) for one in invariants if carried]
                yield _Duty(reached, assumed, all_of([*duties, *(one.requires(step) for one in invariants)]))
                assumed = all_of([assumed, *(one.ensures(step) for one in invariants)])
                last = left_by(step) if handed else store_of(step) if step.op == "loop" else last
                if caught and step.op == "ask":
                    duties = [
                        one.conclusion(start, Expr("result", step), left_by(step)) for one in invariants
                    ]
                    yield _Duty(reached, assumed, all_of(duties))
            reached = all_of([reached, passes(encoder, event)])
        end = path.end
        if isinstance(end, Concluded | Exited):
            duties = [one.conclusion(start, end.value, end.store) for one in invariants]
            duties += [
                one.failure(end.kind)
                for one in invariants
                if isinstance(end, Exited) and isinstance(end.kind, str)
            ]
        elif isinstance(end, Looped):
            duties = [
                one.conclusion(store_of(end.loop), x, end.store) for one in invariants for x in end.values
            ]
        else:
            duties = [one.failure(end.kind) for one in invariants] if isinstance(end, Failed) else []
        if isinstance(end, Concluded | Exited | Looped):
            duties += [one.hands_on(last, end.store) for one in invariants]
        yield _Duty(reached, assumed, all_of(duties), last=True)


def preserves(invariant: type[Invariant], traced: Trace, caught: bool = False) -> Proof:
    """The inductive step for one rule, given what the invariant `needs`."""
    needed: Any = (*invariant.needs, invariant)
    values = len(family(Value))
    proof = _step(needed, traced, caught, values)
    if (
        proof.status == "bounded"
        and traced.summary
        and _step(needed, traced.summary, caught, values).status == "proved"
    ):
        return Proof("proved")
    return proof


@lru_cache(maxsize=4096)
def _step(invariants: tuple[Any, ...], traced: Trace, caught: bool, _: int) -> Proof:
    """Languages share it, but it knows only the classes of values that there are so far."""
    work = partial(_proved_step, invariants, traced, caught)
    return unless_known(work, Proof("proved"), traced, "preserves", invariants, caught)


def _proved_step(invariants: tuple[Any, ...], traced: Trace, caught: bool) -> Proof:
    encoder = Encoder()
    duties = list(_duties([kind(encoder) for kind in invariants], traced, caught))
    broken = any_of([all_of([duty.reached, duty.assumed, negation(duty.claim)]) for duty in duties])
    ends = [all_of([duty.reached, duty.assumed]) for duty in duties if duty.last]
    proof = settle(prove(encoder.facts, broken, any_of(ends)), traced)
    return Proof("differs", query=Query(encoder, [broken], [traced])) if proof.status == "differs" else proof


def _asked_of(rule: Rule, invariant: type[Invariant]) -> type[Invariant]:
    """A rule may go back where it declares that; and one that always uses the latest store never does."""
    is_moot = invariant is StoreGrows and (rule.rollback or is_plain(whole(trace(rule))))
    return StoreNeverShrinks if is_moot else invariant


def _has_no_locations(language: Language) -> bool:
    """Then nothing can dangle or be lost, whichever store a rule uses."""
    if unread(language) or extent(language.store) or any(doubt(language, rule) for rule in language.rules):
        return False
    paths = [path for rule in language.rules for path in whole(trace(rule)).paths]
    parts = Expr("tuple", *(x for path in paths for x in path.expressions())).walk()
    made = any(x.op in ("read", "fresh", *CELL_UPDATES) or _is_located(x) for x in parts)
    return not made and Failed("dangling-location") not in [path.end for path in paths]


def _is_located(x: Expr) -> bool:
    return (
        any(True for _ in locations(x.args[1:]))
        if x.op == "const"
        else x.op == "new" and issubclass(x.args[0], Loc | Block)
    )


@unchanging()
def induction(
    invariant: type[Invariant], language: Language, but: Sequence[Rule] = ()
) -> tuple[Proof, Rule | None]:
    """The proof for all runs that use no rule in `but`, or the first rule for which the step fails."""
    if not invariant.holds_at_start(language):
        return Proof("differs", "it is false of the ρ and σ in which programs start"), None
    weakest: tuple[Proof, Rule | None] = Proof("proved"), None
    if invariant in (StoreGrows, NoDangling) and _has_no_locations(language):
        return weakest
    caught = observed(language) is Observed.EVERYTHING
    for rule in (one for one in language.rules if one not in but):
        proof = doubt(language, rule) or preserves(_asked_of(rule, invariant), trace(rule), caught)
        if not proof.holds:
            return proof, rule
        if proof.status == "bounded":
            weakest = proof, rule
    return weakest


@unchanging()
def established(language: Language, *others: Rule) -> list[type[Invariant]]:
    """The invariants that are proved of the language, and still are with any of `others` in it."""
    caught = observed(language, *map(trace, others)) is Observed.EVERYTHING
    checked = (*others, *language.rules)
    return [
        invariant
        for invariant in INVARIANTS
        if induction(invariant, language)[0].status == "proved"
        and all(preserves(invariant, trace(rule), caught).status == "proved" for rule in checked)
    ]


def assume(encoder: Encoder, invariants: Sequence[type[Invariant]], traces: Sequence[Trace]) -> list[Formula]:
    """What established invariants say of every run along these traces, whose last input is the store."""
    instances = [kind(encoder) for kind in invariants]
    duties = [duty for traced in traces for duty in _duties(instances, traced)] if instances else []
    return [implies(duty.reached, duty.assumed) for duty in duties]
