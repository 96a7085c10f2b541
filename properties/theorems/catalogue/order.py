"""What the order of operands changes, with a store and without one."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import permutations

import z3

from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, size
from rhosigma.judgments.tracing.paths import STORE_UPDATES, Concluded, Expr, Untraceable
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.proof.encode.formulas import ending, settle
from rhosigma.properties.proof.encode.operations import Encoder
from rhosigma.properties.proof.invariants import StoreUnchanged, assume, induction
from rhosigma.properties.proof.observed import handled
from rhosigma.properties.proof.solver import Proof, prove
from rhosigma.properties.readings.operand_use import in_order
from rhosigma.properties.search.comparison import Grade
from rhosigma.properties.search.generate.generation import maker
from rhosigma.properties.search.infer.harness import LIMITS
from rhosigma.properties.search.witnesses import WitnessSearch, differing_rules
from rhosigma.properties.theorems.replaying import refuted
from rhosigma.properties.theorems.testing import BESIDE_A_PROOF, FOR_A_WITNESS, run_trial, unrefuted
from rhosigma.properties.theorems.theorem import Finding, Theorem
from rhosigma.properties.theorems.whole_programs import SameOutcomes
from rhosigma.semantics.common.forms import Assign


def reorderings(language: Language, rule: Rule) -> list[Rule]:
    """The rule with its operands in each other order, reversed last; none unless they all run, in ρ, every time."""
    names = [stage.choices[0] for stage in rule.order]
    if rule.sequential or len(names) < 2 or any(s.optional or len(s.choices) > 1 for s in rule.order):
        return []
    traced = trace(rule)
    wanted = {(Expr("var", f"e.{name}"), traced.inputs[1]) for name in names}
    for path in (path for path in traced.paths if isinstance(path.end, Concluded)):
        if not wanted <= {step.expr.args[1:3] for step in path.did("ask")}:
            return []
    return [
        in_order(language, replace(rule, runs=", ".join(order))) for order in list(permutations(names))[1:]
    ]


def right_to_left(language: Language) -> Language:
    reversed_rules: list[Rule] = []
    for rule in language.rules:
        with suppress(Untraceable):
            reversed_rules += reorderings(language, rule)[-1:]
    return language.extend(f"{language.name} from right to left", rules=reversed_rules)


@dataclass(frozen=True, eq=False)
class OrderKeepsValues(Theorem):
    def carries_over(self, home: Language, extension: Language) -> bool:
        """Not to an extension that brings in a store or a handler."""
        try:
            paths = [path for rule in extension.rules for path in trace(rule).paths]
            return not any(path.did(*STORE_UPDATES) for path in paths) and not any(
                map(handled, extension.rules)
            )
        except Untraceable:
            return False

    def examine(self, language: Language) -> Finding:
        from rhosigma.properties.orders.outcomes import orders  # only now, since that takes a while

        proof = _prove_any_order(language)

        def holds(program: Term) -> bool | None:
            try:
                found = orders(
                    language, language.show(program), fuel=LIMITS.steps, budget=20 * LIMITS.steps, seconds=0
                )
            except RuleBug:
                return None
            outcomes = {one.outcome for one in found.outcomes if one.outcome.status != "limit"}
            if len(outcomes) > 1 and any(one.status == "value" for one in outcomes):
                return False
            return found.complete or None

        batches = BESIDE_A_PROOF if proof.holds else FOR_A_WITNESS
        trial = run_trial(language, holds, maker(language, size=20), batches)
        if not trial.counterexample:
            return unrefuted(trial, proof, "for all programs, rule by rule")
        text = language.show(trial.counterexample)
        endings = orders(language, text).outcomes
        first = endings[0]
        other = next((one for one in endings if one.outcome.differs(first.outcome)), endings[-1])
        compared = f"another order ({other.order})"
        return refuted(
            text, size(trial.counterexample), first.outcome, other.outcome, compared, known_false=False
        )


@dataclass(frozen=True, eq=False)
class OrderKeepsErrors(SameOutcomes):
    def _suspects(self, language: Language, other: Language) -> Iterator[Term]:
        """The usual search would first try hundreds of programs that give a value."""
        search = WitnessSearch(language, other, ideal=Grade.ERRORS)
        if differing_rules(language, other) and search.direct() and (witness := search.finish()):
            yield language.parse(witness.program)
        yield from super()._suspects(language, other)


def _prove_any_order(language: Language) -> Proof:
    unchanged, culprit = induction(StoreUnchanged, language)
    if unchanged.status != "proved":
        reason = unchanged.reason or f"rule {culprit and culprit.name} may change the store"
        return Proof("differs" if unchanged.status == "differs" else "unknown", reason)
    if any(map(handled, language.rules)):
        return Proof("differs", "a handler may turn whichever exit comes first into a value")
    for rule in language.rules:
        for other in reorderings(language, rule):
            z, traces = Encoder(), (trace(rule), trace(other))
            left, right = (ending(z, traced) for traced in traces)
            given = [*assume(z, [StoreUnchanged], traces), z3.Not(left.cut), z3.Not(right.cut)]
            differ = z3.And(z3.Or(left.concludes(), right.concludes()), left.differs(right))
            proof = settle(prove([*given, *z.facts], differ, left.concludes()), *traces)
            if proof.status != "proved":
                reason = f"rule {rule.name}: {proof.reason or 'Z3 sees its orders part'}"
                return Proof("differs" if proof.status == "differs" else "unknown", reason)
    return Proof("proved", hypotheses=(StoreUnchanged.statement,))


WITHOUT_A_STORE = (
    OrderKeepsValues(
        "order-changes-no-value",
        "A program that gives a value gives that value whichever operand of each rule runs first.",
    ),
    OrderKeepsErrors(
        "order-changes-no-error",
        "A program that fails gives the same error whichever operand of each rule runs first.",
        right_to_left,
        known_false=True,
    ),
)
WITH_A_STORE = SameOutcomes(
    "order-changes-no-value-with-a-store",
    "Even with a store, a program gives the same value whichever operand of each rule runs first.",
    right_to_left,
    known_false=True,
    favour=(Assign,),
    needs=Grade.VALUES,
)
