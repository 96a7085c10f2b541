"""What Z3 says of one rule: that it threads the store, and that it runs its operands in order."""

from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import Crashed, Expr, Impure, Trace, Untraceable
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.proof.equivalence import prove_equal, prove_traces_equal
from rhosigma.properties.proof.formulas import CRASHES
from rhosigma.properties.proof.invariants import in_step
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.readings.operand_use import (
    escaped_operand,
    in_order,
    misplaced_operand,
    plan_for,
    revived_operand,
)
from rhosigma.properties.readings.threaded import threaded
from rhosigma.properties.search.grammar.shapes import repeats


def stateful_rules(language: Language) -> list[Rule]:
    found = []
    for rule in language.rules:
        try:
            trace(rule)
        except Impure:
            found.append(rule)
        except Untraceable:
            continue
    return found


def _doubt(language: Language, rule: Rule) -> Proof | None:
    """Why no proof about this rule would mean anything, if that is so."""
    try:
        traced = trace(rule)
    except Untraceable as refusal:
        return Proof.refused(refusal)
    crashes = [path.end for path in traced.paths if isinstance(path.end, Crashed)]
    if len(crashes) == len(traced.paths):
        return Proof("unknown", f"{CRASHES} {crashes[0].cause}", place=crashes[0].place)
    for other in stateful_rules(language):
        if not rule.function.__module__.startswith("rhosigma.semantics."):
            return Proof("unknown", f"rule {other.name} may change a variable that this one reads")
    return None


def prove_threading(language: Language, rule: Rule) -> Proof:
    return _doubt(language, rule) or prove_equal(language, rule, threaded(rule), up_to_garbage=False)


def _runs_first_item(rule: Rule) -> bool:
    subjects = (step.expr.args[1] for path in trace(rule).paths for step in path.did("ask"))
    return Expr("var", "e.first") in subjects


def prove_order(language: Language, rule: Rule) -> Proof:
    if doubt := _doubt(language, rule):
        return doubt
    if rule.over_names and _runs_first_item(rule):
        return Proof("unknown", "it runs an item of a list of names; if they are terms, write Cons[Term]")
    written = in_order(language, rule, "as written")
    strict = in_order(language, rule, "strict")
    proof = prove_equal(language, written, strict, up_to_garbage=False)
    groups = [names for names, _ in repeats(language.syntax, rule.form) if len(names) > 1]  # type: ignore[arg-type]
    if groups and (proof.status == "differs" or CRASHES in proof.reason):
        proof = prove_traces_equal(trace(written), trace(strict), (in_step(groups),))
    if proof.holds and (reason := _uncounted_runs(language, rule, trace(written))):
        return Proof("unknown", reason)
    return proof


def _uncounted_runs(language: Language, rule: Rule, traced: Trace) -> str:
    """How an operand could run without the ordered reading seeing it, if one could."""
    if name := escaped_operand(language, rule, traced):
        reason = f"it takes `{name}` apart or hands it on, so its runs cannot be counted"
        return f"{reason}; if it is delayed on purpose, leave it out of runs="
    if name := misplaced_operand(rule, plan_for(language, rule), traced):
        advice = (
            "each operand keeps its place there, and a list of which it ran the first goes on with its rest"
        )
        return f"its premise about its own form has the wrong `{name}`: {advice}"
    if name := revived_operand(rule, traced):
        return f"`{name}` is delayed, yet the rule runs a term that may come from it"
    return ""
