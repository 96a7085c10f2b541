"""Whether a proof may lean on a rule's trace at all."""

from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.effects import may_change
from rhosigma.judgments.tracing.paths import Place
from rhosigma.judgments.tracing.tracer import is_read_whole, reads_of, refusal
from rhosigma.properties.proof.models.conformance import disagreement
from rhosigma.properties.proof.solver import Proof


def unread(language: Language) -> list[Rule]:
    """The rules of which some run is not in a trace. Any of them might keep state."""
    return [rule for rule in language.rules if not is_read_whole(rule)]


def doubt(language: Language, rule: Rule) -> Proof | None:
    """Why no proof about this rule would mean anything, if that is so."""
    if refused := refusal(rule):
        return Proof.refused(refused)
    if how := disagreement(rule):
        reason = f"its reading is not what its function does ({how}); please report this as a bug of rhosigma"
        return Proof("unknown", reason, place=Place(rule.file, rule.line))
    for other in unread(language):
        if other.function is not rule.function and (name := may_change(other.function, reads_of(rule))):
            return Proof(
                "unknown", f"rule {other.name} cannot be read, and may change {name}, which this one uses"
            )
    return None
