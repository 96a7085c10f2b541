"""The verdicts on each rule. A claim is refuted only by a real program, run under the rule and its reading."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import run
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import Failed, Place, Untraceable
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.claims.faults import out_of_turn, stale_store
from rhosigma.properties.claims.rule_proofs import prove_order, prove_threading, stateful_rules
from rhosigma.properties.proof.formulas import CRASHES
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.readings.operand_use import in_order
from rhosigma.properties.readings.ordered import OUT_OF_ORDER
from rhosigma.properties.readings.threaded import threaded
from rhosigma.properties.search.infer.harness import LIMITS
from rhosigma.properties.search.witnesses import find_witness, replay
from rhosigma.properties.verdicts import Result, Witness

NO_PROGRAM = "no program was found that shows it"


@dataclass(frozen=True)
class Claim:
    name: str
    statement: str
    prove: Callable[[Language, Rule], Proof]
    reading: Callable[[Language, Rule], Rule]


THREADING = Claim(
    "threading", "every use of a store is of the latest one", prove_threading, lambda _, rule: threaded(rule)
)
ORDER = Claim("order", "operands run in the declared order, and as often as declared", prove_order, in_order)
CLAIMS = (THREADING, ORDER)


class RuleCheck:
    def __init__(self, language: Language) -> None:
        self._language = language
        self._proofs = {
            (claim, rule): claim.prove(language, rule) for rule in language.rules for claim in CLAIMS
        }

    def results(self) -> list[Result]:
        return [self._result(claim, rule, proof) for (claim, rule), proof in self._proofs.items()]

    def _result(self, claim: Claim, rule: Rule, proof: Proof) -> Result:
        place = str(proof.place or Place(rule.file, rule.line))
        result = Result(self._language.name, claim.name, rule.name, "unknown", proof.reason, claim.statement)
        if proof.status == "proved" or proof.status == "bounded":
            return replace(result, verdict=proof.status, hypotheses=proof.hypotheses, place=place)
        erratic = proof.status != "differs" and (stateful_rules(self._language) or CRASHES in proof.reason)
        witness = None if erratic else self._witness(claim, rule)
        if proof.status == "differs":
            written = trace(rule if claim is THREADING else in_order(self._language, rule, "as written"))
            fault, where = (stale_store if claim is THREADING else out_of_turn)(rule, written)
            result, place = (
                replace(result, detail=fault if witness else f"{fault}, but {NO_PROGRAM}"),
                str(where),
            )
        elif witness:
            result = replace(result, detail=f"testing shows that it is not so that {claim.statement}")
        return replace(result, verdict="refuted" if witness else "unknown", witness=witness, place=place)

    def _mended(self, rule: Rule, but: Claim | None = None) -> Rule:
        """`rule` under the reading of each claim that is not proved of it."""
        failed = [claim for claim in CLAIMS if claim is not but and not self._proofs[claim, rule].holds]
        for claim in failed:
            rule = claim.reading(self._language, rule)
        return rule

    @cached_property
    def _all_mended(self) -> Language:
        return self._language.with_rules(*map(self._mended, self._language.rules))

    def _witness(self, claim: Claim, rule: Rule) -> Witness | None:
        """It is sought with every other fault mended, so that it shows this one, and replayed as things are."""
        language = self._language
        faulty = self._all_mended.with_rules(self._mended(rule, but=claim))
        for reference, needs_misfit in self._references(claim, rule):
            right = self._all_mended.with_rules(reference)
            found = find_witness(right, faulty, rule)
            witness = found and (
                replay(right, language, language.parse(found.program))
                or find_witness(language.with_rules(reference), language, rule)
            )
            if witness and (not needs_misfit or self._misfits(rule, witness)):
                return witness
        return None

    def _references(self, claim: Claim, rule: Rule) -> Iterator[tuple[Rule, bool]]:
        """Where no reordering mends a rule, the one that it replaces says best what was expected."""
        if claim is ORDER and rule.replaces and self._cannot_be_reordered(rule):
            yield rule.replaces, True
        yield self._mended(rule), False

    def _cannot_be_reordered(self, rule: Rule) -> bool:
        try:
            paths = trace(in_order(self._language, rule, "strict")).paths
        except Untraceable:
            return False
        return any(path.end == Failed(OUT_OF_ORDER) for path in paths)

    def _misfits(self, rule: Rule, witness: Witness) -> bool:
        strict = self._language.with_rules(in_order(self._language, rule, "strict"))
        return run(strict, witness.program, LIMITS).differs(witness.actual)
