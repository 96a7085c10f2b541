"""What Z3 says of one rule: that it threads the store, and that it runs its operands in order."""

from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import Crashed, Expr, Trace, Untraceable
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.proof.equivalence import prove_equal
from rhosigma.properties.proof.induction import in_order_in_every_round, threads_in_every_round
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.proof.trust import doubt
from rhosigma.properties.readings.operand_use import (
    early_read,
    escaped_operand,
    in_order,
    misplaced_operand,
    plan_for,
    revived_operand,
)
from rhosigma.properties.readings.threaded import threaded


def _doubt(language: Language, rule: Rule) -> Proof | None:
    if doubted := doubt(language, rule):
        return doubted
    crashes = [path.end for path in trace(rule).paths if isinstance(path.end, Crashed)]
    if len(crashes) == len(trace(rule).paths):
        return Proof(
            "unknown", f"the rule's own code always raises {crashes[0].cause}", place=crashes[0].place
        )
    return None


@unchanging()
def prove_threading(language: Language, rule: Rule) -> Proof:
    proof = _doubt(language, rule) or prove_equal(language, rule, threaded(rule), up_to_garbage=False)
    return threads_in_every_round(rule, proof) if proof.status == "bounded" else proof


@unchanging()
def prove_order(language: Language, rule: Rule) -> Proof:
    if doubted := _doubt(language, rule):
        return doubted
    if rule.over_names and any(ask.args[1] is Expr("var", "e.first") for ask in trace(rule).premises()):
        return Proof("unknown", "it runs an item of a list of names; if they are terms, write Cons[Term]")
    written = in_order(language, rule, "as written")
    proof = prove_equal(language, written, in_order(language, rule, "strict"), up_to_garbage=False)
    try:
        reason = proof.holds and _uncounted_runs(language, rule, trace(in_order(language, rule, "asking")))
    except Untraceable as refusal:
        return Proof.refused(refusal)
    if reason:
        return Proof("unknown", reason)
    return in_order_in_every_round(language, rule, proof) if proof.status == "bounded" else proof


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
    if name := early_read(rule, traced):
        return f"it reads the variable that `{name}` is before an earlier operand has run"
    return ""
