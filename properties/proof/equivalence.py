"""Two rules that agree for every meaning of the judgments define the same semantics."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import z3

from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import Concluded, Failed, Trace, Untraceable
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.addresses import sees_address
from rhosigma.properties.proof.encoding import Encoder
from rhosigma.properties.proof.formulas import Ending, ending, settle
from rhosigma.properties.proof.invariants import Invariant, NoDangling, assume, established
from rhosigma.properties.proof.solver import Formula, Proof, prove

_GARBAGE = "no rule looks at a location's number, so cells that nothing reaches cannot be observed"


def prove_equal(language: Language, a: Rule, b: Rule, *, up_to_garbage: bool = True) -> Proof:
    """Do the rules give the same value and store, or the same kind of error, in every use in `language`?

    Invariants are brought in only if the plain proof fails, and then they are its hypotheses.
    """
    try:
        traces = trace(a), trace(b)
    except Untraceable as refusal:
        return Proof.refused(refusal)
    proof = prove_traces_equal(*traces)
    if proof.status == "differs" and (invariants := tuple(established(language, a, b))):
        proof = prove_traces_equal(*traces, invariants)
        if proof.status == "differs" and up_to_garbage and NoDangling in invariants:
            # The other rule need not be blind: on any one store it does what this one does.
            paths = [path for traced in (traces[0], *map(trace, language.rules)) for path in traced.paths]
            blind = not any(map(sees_address, paths))
            proof = prove_traces_equal(*traces, invariants, up_to_garbage=blind)
    return proof


@lru_cache(maxsize=4096)
def prove_traces_equal(
    a: Trace, b: Trace, invariants: Sequence[type[Invariant]] = (), *, up_to_garbage: bool = False
) -> Proof:
    """The same, for traces on the same inputs, under invariants that the caller has established."""
    if not any(isinstance(path.end, Concluded | Failed) for path in a.paths):
        why = settle(Proof("proved"), a)
        return Proof("unknown", "no path through it ends") if why.holds else why
    encoder = Encoder()
    left, right = ending(encoder, a), ending(encoder, b)
    given = [*assume(encoder, invariants, (a, b)), z3.Not(left.cut), z3.Not(right.cut)]
    differ = _differ_in_live_cells(encoder, left, right) if up_to_garbage else left.differs(right)
    concludes = any(isinstance(path.end, Concluded) for path in a.paths)
    proof = prove([*given, *encoder.facts], differ, left.concludes() if concludes else True)
    hypotheses = (*(one.statement for one in invariants), *([_GARBAGE] if up_to_garbage else []))
    proof = replace(proof, hypotheses=hypotheses)
    return settle(proof, a, b, given=lambda z: [one(z).entry(a.inputs) for one in invariants])


def _differ_in_live_cells(encoder: Encoder, left: Ending, right: Ending) -> Formula:
    """Nothing dangles in the smaller store, so nothing reaches the cells that only the larger one has."""
    index = z3.Int("some-location")
    in_both = z3.And([encoder.holds_location(side.store, index) for side in (left, right)])
    unlike = z3.And(in_both, left.store.cells[index] != right.store.cells[index])
    return z3.Or(
        left.status != right.status, z3.And(left.concludes(), z3.Or(left.value != right.value, unlike))
    )
