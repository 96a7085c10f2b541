"""The verdicts on each rule. A claim is refuted only by a real program, run under the rule and its reading."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from rhosigma.judgments.derivation import derive
from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import run
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import Failed, Impure, Place, Untraceable
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.claims.faults import Fault, declared_rollback, out_of_turn, stale_store
from rhosigma.properties.claims.rule_proofs import prove_order, prove_threading
from rhosigma.properties.proof.models.leads import leads_from
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.readings.operand_use import in_order, plan_for
from rhosigma.properties.readings.ordered import OUT_OF_ORDER
from rhosigma.properties.readings.threaded import threaded
from rhosigma.properties.search.effort import bounded_in_a_variant
from rhosigma.properties.search.enumerate.lengthening import lengthened
from rhosigma.properties.search.generate.generation import generate
from rhosigma.properties.search.infer.harness import LIMITS, outcome_of
from rhosigma.properties.search.replaying import replay
from rhosigma.properties.search.witnesses import find_witness
from rhosigma.properties.verdicts import NO_PROGRAM, Result, Witness
from rhosigma.properties.waivers import is_waived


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
_PROGRAMS, _FOR_A_WITNESS = 150, 500_000
_WITHOUT_A_MODEL = 0.25
"""The share of a whole search for a claim against which nothing speaks."""
_BEYOND_A_BOUND = 0.05


def claims_on(rule: Rule) -> list[Claim]:
    """Claims about σ apply where the judgment has one."""
    return [THREADING] * (rule.judgment.takes_store and not rule.supplied) + [ORDER] * rule.claims_order


def claimed(language: Language, rule: Rule) -> list[Claim]:
    """The claims on the rule that the language does not waive."""
    return [claim for claim in claims_on(rule) if not is_waived(language, claim.name, rule.name)]


class RuleCheck:
    @unchanging()
    def __init__(self, language: Language) -> None:
        self._language = language
        self._proofs = {
            (claim, rule): claim.prove(language, rule)
            for rule in language.rules
            for claim in claimed(language, rule)
        }

    def results(self) -> list[Result]:
        return [self._result(claim, rule, proof) for (claim, rule), proof in self._proofs.items()]

    def _result(self, claim: Claim, rule: Rule, proof: Proof) -> Result:
        place = str(proof.place or Place(rule.file, rule.line))
        result = Result(self._language.name, claim.name, rule.name, "unknown", proof.reason, claim.statement)
        if proof.status == "bounded" and (beyond := self._witness(claim, rule)):
            detail = f"beyond the rounds that a proof follows, it is not so that {claim.statement}"
            return replace(result, verdict="refuted", detail=detail, witness=beyond, place=place)
        if proof.status == "proved" or proof.status == "bounded":
            declared = [declared_rollback(rule)] if claim is THREADING and rule.rollback else []
            return replace(
                result, verdict=proof.status, hypotheses=(*proof.hypotheses, *declared), place=place
            )
        if claim is ORDER and proof.status == "differs" and (culprit := self._at_fault_for(rule)):
            detail = f"it builds a term for rule {culprit.name}, which is out of order; with that mended, this holds"
            return replace(result, detail=detail, place=place)
        erratic = proof.status != "differs" and any(
            isinstance(refusal(one), Impure) for one in self._language.rules
        )
        with bounded_in_a_variant(self._language, _FOR_A_WITNESS):
            witness = None if erratic else self._witness(claim, rule)
        if proof.status == "differs":
            fault, where = self._fault(claim, rule)
            result, place = (
                replace(result, detail=fault if witness else f"{fault}, but {NO_PROGRAM}"),
                str(where),
            )
        elif witness:
            result = replace(result, detail=f"testing shows that it is not so that {claim.statement}")
        elif proof.status == "doubtful" and not erratic and (used := self._uses(claim, rule)):
            return replace(
                result, verdict="tested", detail=f"{used} programs use it; {proof.reason}", place=place
            )
        return replace(result, verdict="refuted" if witness else "unknown", witness=witness, place=place)

    def _at_fault_for(self, rule: Rule) -> Rule | None:
        """Sugar runs its operands as the rule that it stands for does. A search would only find that rule's fault."""
        for (claim, other), proof in self._proofs.items():
            if claim is ORDER and not proof.holds and other is not rule:
                mended = self._language.with_rules(self._mended(other))
                if other.form in rule.mentions.classes and prove_order(mended, rule).holds:
                    return other
        return None

    def _fault(self, claim: Claim, rule: Rule) -> Fault:
        if claim is THREADING:
            return stale_store(rule, trace(rule))
        written = trace(in_order(self._language, rule, "as written"))
        return out_of_turn(rule, written, plan_for(self._language, rule).in_line)

    def _uses(self, claim: Claim, rule: Rule) -> int:
        """How many generated programs use the rule and end as they do under its reading; none if one does not."""
        language, count = self._language.entry_for(rule), 0
        reference = language.with_rules(claim.reading(language, rule))
        for program in generate(language, _PROGRAMS, size=12, favour=[rule]):
            try:
                (outcome, root), expected = derive(language, program, LIMITS), run(reference, program, LIMITS)
            except RuleBug:
                return 0
            if outcome.differs(expected):
                return 0
            count += bool(
                root and outcome.agrees(expected) and any(step.rule is rule for step in root.walk())
            )
        return count

    def _mended(self, rule: Rule, but: Claim | None = None) -> Rule:
        """`rule` under the reading of each claim that is not proved of it."""
        failed = [
            claim
            for claim in claimed(self._language, rule)
            if claim is not but and not self._proofs[claim, rule].holds
        ]
        for claim in failed:
            rule = claim.reading(self._language, rule)
        return rule

    @cached_property
    def _all_mended(self) -> Language:
        return self._language.with_rules(*map(self._mended, self._language.rules))

    def _witness(self, claim: Claim, rule: Rule) -> Witness | None:
        """It is sought with every other fault mended, so that it shows this one, and replayed as things are."""
        language, proof = self._language.entry_for(rule), self._proofs[claim, rule]
        mended = self._all_mended.under(language.main)
        scale = {"differs": 1, "bounded": _BEYOND_A_BOUND}.get(proof.status, _WITHOUT_A_MODEL)
        faulty = mended.with_rules(self._mended(rule, but=claim))
        for reference, needs_misfit in self._references(claim, rule):
            right = mended.with_rules(reference)
            long = lengthened(language, [rule]) if proof.status == "bounded" else ()
            found = find_witness(
                right, faulty, rule, budget_scale=scale, hints=long, leads=leads_from(rule, proof)
            )
            witness = found and (
                replay(right, language, language.parse(found.program))
                or find_witness(language.with_rules(reference), language, rule, leads=leads_from(rule, proof))
            )
            if witness and (not needs_misfit or self._misfits(rule, witness)):
                return witness.under(language, self._language)
        return None

    def _references(self, claim: Claim, rule: Rule) -> Iterator[tuple[Rule, bool]]:
        """Where no reordering mends a rule, the one that it replaces says best what was expected."""
        if self._proofs[claim, rule].holds:
            yield claim.reading(self._language, self._mended(rule)), False
            return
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
        strict = self._language.entry_for(rule).with_rules(in_order(self._language, rule, "strict"))
        return outcome_of(strict, witness.program).differs(witness.actual)
