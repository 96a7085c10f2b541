"""A refutation is replayed from its printed text before it is shown."""

from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.terms import Term, size
from rhosigma.properties.search.infer.harness import LIMITS
from rhosigma.properties.theorems.theorem import Finding
from rhosigma.properties.verdicts import Witness


def refutation(
    language: Language, program: Term, other: Language, twin: Term, *, known_false: bool
) -> Finding | None:
    """The finding, if `program` in `language` and `twin` in `other` really differ."""
    text, twin_text = language.show(program), other.show(twin)
    try:
        outcomes = run(language, text, LIMITS), run(other, twin_text, LIMITS)
    except RuleBug:
        return None
    if not outcomes[0].differs(outcomes[1]) or Outcome("error", "syntax") in outcomes:
        return None
    elsewhere = "" if other.name == language.name else f"in {other.name}, "
    compared = f"{elsewhere}{'it' if twin_text == text else twin_text}"
    return refuted(text, size(program), *outcomes, compared, known_false=known_false)


def refuted(
    text: str, nodes: int, own: Outcome, other: Outcome, compared: str, *, known_false: bool
) -> Finding:
    """The right outcome is the language's own where the claim is known to be false, and else the other one."""
    if not own.differs(other):
        return Finding(
            "unknown", f"{text} seemed to refute it, but gives {own}, and {compared} gives {other}"
        )
    witness = Witness(text, *((own, other) if known_false else (other, own)), nodes)
    return Finding("refuted", f"the program gives {own}, but {compared} gives {other}", witness)
