"""The verdict on `rules-do-not-crash`: Z3's proof for every rule, or a program that makes one fail."""

from collections.abc import Iterable
from dataclasses import replace

from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, size
from rhosigma.judgments.tracing.paths import Place
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.properties.proof.crashes import crash_proofs
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.search.generate.generation import generate
from rhosigma.properties.search.infer.harness import LIMITS
from rhosigma.properties.search.shrink.shrinking import shrink
from rhosigma.properties.verdicts import NO_PROGRAM, Result, Witness

RULE_BUG = "rules-do-not-crash"
_STATEMENT = "no rule's own Python code fails"
_WORST_FIRST = ("differs", "unknown", "doubtful", "bounded", "proved")
_PROGRAMS = 300


@unchanging()
def crash_result(language: Language, crashing: list[Term]) -> Result:
    """`crashing` are programs that have been seen to make a rule fail."""
    if crashing:
        return _refuted(language, min(crashing, key=size))
    proofs = sorted(crash_proofs(language), key=lambda one: _WORST_FIRST.index(one[1].status))
    rule, proof = proofs[0] if proofs else (None, Proof("proved"))
    result = Result(language.name, RULE_BUG, None, "unknown", proof.reason, _STATEMENT)
    if rule is None or proof.status == "proved" or proof.status == "bounded":
        given = tuple(dict.fromkeys(one for _, each in proofs for one in each.hypotheses))
        return replace(result, verdict=proof.status, hypotheses=given)  # type: ignore[arg-type]
    suspects = [one for one, each in proofs if not each.holds]
    programs = list(_programs_for(language, suspects))
    if crashing := [program for program in programs if _bug(language, program)]:
        return _refuted(language, min(crashing, key=size))
    result = replace(result, place=str(proof.place or Place(rule.file, rule.line)))
    if proof.status == "doubtful" and programs:
        detail = f"{len(programs)} programs; not proved of rule {rule.name}: {proof.reason}"
        return replace(result, verdict="tested", detail=detail)
    reason = f"{proof.reason}, but {NO_PROGRAM}" if proof.status == "differs" else proof.reason
    return replace(result, detail=f"rule {rule.name}: {reason}")


def _programs_for(language: Language, suspects: list[Rule]) -> Iterable[Term]:
    for faults in (0.1, 0.9):
        yield from generate(language, _PROGRAMS, size=10, favour=suspects, faults=faults, wide=faults > 0.5)


def _bug(language: Language, program: Term | str) -> RuleBug | None:
    try:
        run(language, program, LIMITS)
    except RuleBug as bug:
        return bug
    return None


def _refuted(language: Language, program: Term) -> Result:
    small = shrink(language, program, lambda candidate: _bug(language, candidate) is not None)
    text = language.show(small)
    if not (bug := _bug(language, text)):
        return Result(language.name, RULE_BUG, None, "unknown", f"a rule crashed once, on {text}", _STATEMENT)
    crashed = Outcome("error", "rule-bug", bug.cause)
    witness = Witness(text, _expected(language, text), crashed, size(small))
    detail, place = f"bug in the rule's own code: {bug.cause}", f"{bug.file}:{bug.line}"
    return Result(language.name, RULE_BUG, bug.rule, "refuted", detail, _STATEMENT, (), witness, place)


def _expected(language: Language, text: str) -> Outcome:
    """What the language that this one extends gives, if it can read the program."""
    if language.parent and not _bug(language.parent, text):
        outcome = run(language.parent, text, LIMITS)
        if (outcome.status, outcome.text) != ("error", "syntax"):
            return outcome
    return Outcome("value", "any value, or an error of the program")
