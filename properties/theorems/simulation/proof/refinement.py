"""A representation of the store answers as the map does: the empty one does, and a write keeps that so."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from rhosigma.judgments.environment import bindings
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.language import Language
from rhosigma.judgments.store import Store, extent, output, variables
from rhosigma.judgments.tracing.paths import STORE_READS, STORE_UPDATES, Expr, Trace, Untraceable, const
from rhosigma.judgments.tracing.tracer import as_rule, explore, trace
from rhosigma.judgments.values import Loc
from rhosigma.properties.proof.encode.formulas import Ending, ending
from rhosigma.properties.proof.facts.wellformed import whole
from rhosigma.properties.proof.invariants import NoDangling, established
from rhosigma.properties.proof.solver import VACUOUS, Proof
from rhosigma.properties.proof.terms import (
    Formula,
    all_of,
    equals,
    implies,
    negation,
    numeral,
)
from rhosigma.properties.proof.trust import unread
from rhosigma.properties.theorems.simulation.proof.frames import fresh, some_store
from rhosigma.properties.theorems.simulation.proof.questions import question, written
from rhosigma.properties.theorems.simulation.proof.running import Side, Stop, Stuck
from rhosigma.properties.theorems.simulation.proof.solver import Solver
from rhosigma.properties.theorems.simulation.representation import USES, Representation

_KEPT, _ADDRESS, _MAP = Expr("var", "kept"), Expr("var", "address"), Expr("store", "map")


def prove_refinement(language: Language, how: Representation) -> Proof:
    """Then each step of a run does the same on both, for the rules use a store only through its methods."""
    if others := unread(language):
        return Proof("doubtful", f"rule {others[0].name} cannot be read")
    for rule in language.rules:
        steps = [x for path in whole(trace(rule)).paths for x in path.did(*STORE_READS, *STORE_UPDATES)]
        if beyond := [step.expr.op for step in steps if step.expr.op not in USES]:
            return Proof("doubtful", f"rule {rule.name} uses σ.{beyond[0]}, which {how.name} does not have")
    if output(language.store) or bindings(variables(language.store)):
        return Proof("doubtful", f"programs start with output or variables, which {how.name} does not have")
    if NoDangling not in established(language):
        return Proof(
            "differs", "a rule may write to a location that is not in the store, which no map allows"
        )
    try:
        for judgment in (how.lookup, how.highest):
            for is_empty in (True, False):
                _Step(how, extent(language.store).start).prove(judgment, is_empty)
    except Stuck as stuck:
        return stuck.proof
    except Untraceable as refusal:
        return Proof.refused(refusal)
    return Proof("proved", hypotheses=(NoDangling.statement,))


class _Step:
    def __init__(self, how: Representation, first: int) -> None:
        self._how, self._solver, self._side = how, Solver(), Side(how.functions)
        self._z = z = self._solver.root
        z.first = numeral(first)
        self._older, self._before = fresh(), Expr("store", "before")
        self._ends = False

    def prove(self, judgment: Judgment, is_empty: bool) -> None:
        z, address = self._z, fresh() if judgment is self._how.lookup else self._z.value(const(0))
        if is_empty:
            σ, kept = self._before, z.value(written(self._how.empty))
            given = [z.store(σ).next == z.first]
        else:
            at, value = fresh(), fresh()
            σ, traced = (
                Expr("write", self._before, Expr("new", Loc, z.named(at)), z.named(value)),
                self._write(),
            )
            end = ending(z.applying(traced, self._older, at, value, some_store()), traced)
            kept, given = end.value, [z.exactly(at, [int]), z.status(σ) == 0]
            if not self._solver.proves(given, all_of([negation(end.cut), end.concludes()])):
                raise Stuck(f"a write to {self._how.name} may fail")
        asked = question(judgment, _KEPT, _ADDRESS, _MAP)
        start = self._side.asking(z, asked, kept, address, some_store())
        for ended, end in self._run((*given, z.exactly(address, [int])), start, may_assume=False):
            if not self._solver.proves(
                ended, all_of([negation(end.cut), self._as_the_map(judgment, address, σ, end)])
            ):
                when = "that is empty" if is_empty else "after a write"
                raise Stuck(f"{judgment} may not answer as the map does, of {self._how.name} {when}")
            self._ends = self._ends or not self._solver.rules_out(*ended)
        if not self._ends:
            raise Stuck(VACUOUS)

    def _write(self) -> Trace:
        return explore(
            as_rule(self._how.write), [("kept", Any), ("address", int), ("value", Any), ("σ", Store)]
        )

    def _run(
        self, given: tuple[Formula, ...], stop: Stop, *, may_assume: bool = True
    ) -> Iterator[tuple[tuple[Formula, ...], Ending]]:
        """A question about the store before the write has the map's answer, and any other is run in line."""
        given, stop, z = (*given, *stop.given), replace(stop, given=()), self._z
        if stop.end:
            yield given, stop.end
            return
        if self._solver.rules_out(*given):
            return
        judgment, (kept, address, _) = stop.ask.args[0], stop.question
        asks = (
            z.exactly(address, [int]) if judgment is self._how.lookup else equals(address, z.value(const(0)))
        )
        if (
            may_assume
            and judgment in (self._how.lookup, self._how.highest)
            and self._solver.proves(given, all_of([equals(kept, self._older), asks]))
        ):
            given = (*given, self._as_the_map(judgment, address, self._before, stop.answer))
            further = self._side.answered(stop)
        elif form := self._solver.class_of(given, kept, self._side.forms(stop)):
            further = self._side.applying(stop, form)
        else:
            raise Stuck(
                f"a premise of {judgment} is about neither the store before a write nor a part that is known"
            )
        for one in further:
            yield from self._run(given, one)

    def _as_the_map(self, judgment: Judgment, address: Formula, σ: Expr, end: Ending) -> Formula:
        z = self._z
        if judgment is not self._how.lookup:
            return all_of([end.concludes(), equals(end.value, z.of_int(z.store(σ).next - 1))])
        read = Expr("read", σ, Expr("new", Loc, z.named(address)))
        return all_of(
            [equals(end.status, z.status(read)), implies(end.concludes(), equals(end.value, z.value(read)))]
        )
