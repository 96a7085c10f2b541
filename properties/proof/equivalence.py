"""Two rules that agree for every meaning of the judgments define the same semantics."""

from collections.abc import Sequence
from dataclasses import replace

from rhosigma.judgments.errors import Exit
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import Concluded, Exited, Expr, Failed, Path, Trace
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.addresses import hides_address, sees_address, shows_addresses
from rhosigma.properties.proof.encode.formulas import Ending, ending, settle
from rhosigma.properties.proof.encode.operations import Encoder
from rhosigma.properties.proof.encode.universe import INT
from rhosigma.properties.proof.facts.conduct import conduct_of
from rhosigma.properties.proof.facts.unfolding import unfoldings
from rhosigma.properties.proof.facts.wellformed import TRUSTED, WellFormed, well_formed, whole
from rhosigma.properties.proof.invariants import Invariant, NoDangling, assume, established
from rhosigma.properties.proof.observed import handled, observed
from rhosigma.properties.proof.solver import Proof, Query, prove
from rhosigma.properties.proof.terms import (
    Formula,
    all_of,
    any_of,
    constant,
    negation,
)
from rhosigma.properties.proof.trust import doubt, unread
from rhosigma.properties.staleness import is_plain

_GARBAGE = "no rule looks at a location's number, so cells that nothing reaches cannot be observed"


def prove_equal(language: Language, a: Rule, b: Rule, *, up_to_garbage: bool = True) -> Proof:
    """Do the rules give the same value and store, or the same kind of error, in every use in `language`?

    What is known of the language is brought in only if the plain proof fails. Invariants are then its hypotheses.
    """
    proof = prove_alike(language, a, b)
    if proof.status != "differs":
        return proof
    traces = trace(a), trace(b)
    proof = _prove_traces_equal(language, a, traces)
    if proof.status == "differs" and (invariants := tuple(established(language, a, b))):
        proof = _prove_traces_equal(language, a, traces, invariants)
        if proof.status == "differs" and up_to_garbage and NoDangling in invariants:
            # The other rule need not be blind: on any one store it does what this one does.
            paths = [path for rule in (a, *language.rules) for path in whole(trace(rule)).paths]
            if not any(map(sees_address, paths)) and not _may_print_an_address(language, paths):
                proof = _prove_traces_equal(language, a, traces, invariants, up_to_garbage=True)
    return proof


def _may_print_an_address(language: Language, paths: list[Path]) -> bool:
    """A tuple, and a term that has no syntax, are printed with all that they hold."""
    if shows_addresses(language):
        return True
    if not language.prints and all(entry.main is value_of for entry in language.entries):
        return False
    parts = Expr("tuple", *(x for path in paths for x in path.expressions())).walk()
    return any(map(hides_address, paths)) or any(x.op == "tuple" for x in list(parts)[1:])


def prove_interchangeable(language: Language, a: Rule, b: Rule) -> Proof:
    """The same, knowing also what each premise cannot do. That makes a stale store harmless, and no less stale."""
    proof = prove_equal(language, a, b)
    if proof.status != "differs":
        return proof
    traces = trace(a), trace(b)
    if not conduct_of(language, _known(language, a, traces)).facts(Encoder(), a.key, traces)[1]:
        return proof
    proof = _prove_traces_equal(language, a, traces, of_conduct=True)
    if proof.status == "differs" and (invariants := established(language, a, b)):
        return _prove_traces_equal(language, a, traces, invariants, of_conduct=True)
    return proof


def _known(language: Language, rule: Rule, traces: Sequence[Trace]) -> WellFormed:
    return well_formed(language, *((rule.key, one) for traced in traces for one in (traced, whole(traced))))


def prove_alike(language: Language, a: Rule, b: Rule) -> Proof:
    """The same, knowing nothing of what the language's other rules do."""
    if doubted := doubt(language, a) or doubt(language, b):
        return doubted
    traces = trace(a), trace(b)
    if not any(isinstance(path.end, Concluded | Failed | Exited) for path in traces[0].paths):
        return Proof("unknown", "no path through it ends")
    if a.function is not b.function and (seeing := [one for one in unread(language) if Exit in handled(one)]):
        return Proof(
            "unknown", f"rule {seeing[0].name} cannot be read, and may catch an error and look at all of it"
        )
    if _steps(traces[0]) == _steps(traces[1]):
        return settle(Proof("proved"), traces[0])
    return _prove_traces_equal(language, a, traces, informed=False)


def _steps(traced: Trace) -> list[object]:
    """All that a trace does, wherever that is written."""
    return [
        ([replace(step, place=None) for step in path.steps()], path.end, path.arrivals)
        for path in traced.paths
    ]


def _prove_traces_equal(
    language: Language,
    rule: Rule,
    traces: tuple[Trace, Trace],
    invariants: Sequence[type[Invariant]] = (),
    *,
    informed: bool = True,
    up_to_garbage: bool = False,
    of_conduct: bool = False,
) -> Proof:
    z = Encoder()
    seen = observed(language, *traces)
    left, right = (ending(z, traced, seen) for traced in traces)
    given = [*assume(z, invariants, traces), negation(left.cut), negation(right.cut)]
    hypotheses = (*(one.statement for one in invariants), *([_GARBAGE] if up_to_garbage else []))
    if informed:
        known = _known(language, rule, traces)
        if known.flow.reaches(rule.key):
            given += [fact for traced in traces for fact in known.facts(z, rule.key, traced)]
            facts, said = conduct_of(language, known).facts(z, rule.key, traces) if of_conduct else ([], [])
            given += facts
            hypotheses += (*known.hypotheses, *said)
        given += unfoldings(z, language, traces, seen, but=[rule.key])
    differ = left.differs(right, _differ_in_live_cells(z, left, right) if up_to_garbage else None)
    concludes = any(isinstance(path.end, Concluded) for path in traces[0].paths)
    proof = prove([*given, *z.facts], differ, left.concludes() if concludes else True)
    if proof.status == "differs":
        wishes = [left.concludes(), right.concludes(), left.value != right.value]
        proof = replace(proof, query=Query(z, [*given, differ], traces, wishes))
    others = [other for other in unread(language) if other.key != rule.key]
    if proof.holds and others and not all(map(is_plain, traces)):
        return Proof(
            "unknown", f"rule {others[0].name} cannot be read, so it may keep state outside the store"
        )
    hypotheses += (TRUSTED,) if others and TRUSTED not in hypotheses else ()
    return settle(replace(proof, hypotheses=hypotheses), *traces)


def _differ_in_live_cells(encoder: Encoder, left: Ending, right: Ending) -> Formula:
    """Nothing dangles in the smaller store, so nothing reaches the cells that only the larger one has."""
    index = constant("some-location", INT)
    in_both = all_of([encoder.holds_location(side.store, index) for side in (left, right)])
    unlike = all_of([in_both, left.store.cells[index] != right.store.cells[index]])
    return any_of([unlike, left.store.named != right.store.named])
