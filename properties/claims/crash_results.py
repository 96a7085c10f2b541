"""The verdict on `rules-do-not-crash`: Z3's proof for every rule, or a program that makes one fail."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count, islice

from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, size
from rhosigma.judgments.tracing.paths import Place
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.properties.proof.crashes import crash_proofs
from rhosigma.properties.proof.models.leads import leads_from
from rhosigma.properties.proof.solver import WORST_FIRST, Proof
from rhosigma.properties.search.enumerate import directed
from rhosigma.properties.search.enumerate.blind import smallest
from rhosigma.properties.search.enumerate.following import following
from rhosigma.properties.search.enumerate.lengthening import lengthened
from rhosigma.properties.search.generate.generation import generate
from rhosigma.properties.search.grammar.literals import constants_in
from rhosigma.properties.search.infer.harness import CRASH, LIMITS, outcome_of
from rhosigma.properties.search.infer.profile import profile_of
from rhosigma.properties.search.replaying import stateful_rules
from rhosigma.properties.search.shrink.shrinking import shrink
from rhosigma.properties.verdicts import NO_PROGRAM, Result, Witness
from rhosigma.properties.waivers import is_waived, waived_rules, without_rules

RULE_BUG = "rules-do-not-crash"
_STATEMENT = "no rule's own Python code fails"
_PROGRAMS = 300


@unchanging()
def crash_result(
    language: Language, crashing: list[Term], of_rules: Iterable[tuple[Rule, Proof]] = ()
) -> Result:
    """`crashing` have been seen to make a rule fail. `of_rules` are the `crash_proofs`, if they are at hand."""
    if found := _refuted(language, sorted(crashing, key=size)):
        return found
    inherited = language.parent.rules if language.parent else ()
    waived = waived_rules(language, RULE_BUG)
    proofs = sorted(
        (one for one in of_rules or crash_proofs(language) if one[0] not in waived),
        key=lambda one: (WORST_FIRST.index(one[1].status), one[0] in inherited),
    )
    rule, proof = proofs[0] if proofs else (None, Proof("proved"))
    result = Result(language.name, RULE_BUG, None, "unknown", proof.reason, _STATEMENT, without_rules(waived))
    suspects = [(one, each) for one, each in proofs if each.status != "proved"]
    programs = count()
    for entry in language.entries:
        own = [suspect for suspect in suspects if language.entry_for(suspect[0]) is entry]
        tried = (program for program, _ in zip(_programs_for(entry, own), programs, strict=False))
        if found := _refuted(entry, tried):
            return (
                found if entry is language else replace(found, detail=f"under {entry.main}, {found.detail}")
            )
    if crashing:
        text = language.show(min(crashing, key=size))
        return replace(
            result, detail=f"a rule crashed on {text}, but may not on a first run: it may keep state"
        )
    if rule is None or proof.status == "proved" or proof.status == "bounded":
        given = tuple(dict.fromkeys(one for _, each in proofs for one in each.hypotheses))
        return replace(result, verdict=proof.status, hypotheses=(*given, *result.hypotheses))  # type: ignore[arg-type]
    result = replace(result, place=str(proof.place or Place(rule.file, rule.line)))
    if proof.status == "doubtful" and (total := next(programs)):
        detail = f"{total} programs; not proved of rule {rule.name}: {proof.reason}"
        return replace(result, verdict="tested", detail=detail)
    reason = f"{proof.reason}, but {NO_PROGRAM}" if proof.status == "differs" else proof.reason
    return replace(result, detail=f"rule {rule.name}: {reason}")


def _programs_for(language: Language, suspects: list[tuple[Rule, Proof]]) -> Iterator[Term]:
    if not suspects:
        return
    profile, rules = profile_of(language), [rule for rule, _ in suspects]
    for rule, proof in suspects:
        yield from following(profile, leads_from(rule, proof))
    names = [rule.name for rule in rules]
    yield from islice(directed.suspects(profile, names, constants_in(rules)), _PROGRAMS)
    yield from islice(directed.faulty_suspects(profile, names), _PROGRAMS)
    for faults in (0.1, 0.9):
        yield from generate(language, _PROGRAMS, size=10, favour=rules, faults=faults, wide=faults > 0.5)
    yield from lengthened(language)
    if any(proof.status == "differs" for _, proof in suspects):
        yield from smallest(profile, names)


def makes_crash(language: Language, program: Term) -> bool:
    """Does the program meet a bug in a rule for which the claim is not waived?"""
    try:
        run(language, program, LIMITS)
    except RuleBug as bug:
        return not is_waived(language, RULE_BUG, bug.rule)
    return False


def _bug(language: Language, program: Term | str) -> RuleBug | None:
    """The crash, unless earlier runs may have brought it about."""
    try:
        run(language, program, LIMITS)
    except RuleBug as bug:
        return None if is_waived(language, RULE_BUG, bug.rule) or stateful_rules(language, program) else bug
    return None


def _refuted(language: Language, programs: Iterable[Term]) -> Result | None:
    for program in programs:
        if not (_bug(language, program) and _bug(language, language.show(program))):
            continue
        small = shrink(language, program, lambda candidate: _bug(language, candidate) is not None)
        if bug := _bug(language, text := language.show(small)):
            witness = Witness(text, _expected(language, text), outcome_of(language, text), size(small))
            detail, place = f"bug in the rule's own code: {bug.cause}", f"{bug.file}:{bug.line}"
            return Result(
                language.name, RULE_BUG, bug.rule, "refuted", detail, _STATEMENT, (), witness, place
            )
    return None


def _expected(language: Language, text: str) -> Outcome:
    """What the language that this one extends gives, if it can read the program."""
    outcome = outcome_of(language.parent, text) if language.parent else CRASH
    if outcome in (CRASH, Outcome("error", "syntax")) or outcome.status == "limit":
        return Outcome("value", "any value, or an error of the program")
    return outcome
