"""What takes Z3: the verdicts on an edited rule, their witnesses step by step, and `equiv`."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any

from rhosigma.api.check import check as check_languages
from rhosigma.api.equiv import equiv as compare
from rhosigma.api.mutants import diff as difference
from rhosigma.display.notebook.pieces import folded, sheet
from rhosigma.display.notebook.results import (
    difference_markup,
    equivalence_markup,
    grounds,
    results_markup,
    verdict_markup,
)
from rhosigma.display.stepper.page import stepper
from rhosigma.display.typeset.derivations.runs import DeriveLimits
from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import run
from rhosigma.playground.worker.choices import RULE_FILE, Choice, Reply
from rhosigma.playground.worker.editing import rules_in_view
from rhosigma.playground.worker.runs import unreadable
from rhosigma.properties.hush import hushed
from rhosigma.properties.verdicts import Result, Witness


def equiv(choice: Choice) -> Reply:
    if refusal := unreadable(choice, "program", "other"):
        return refusal
    counts = {
        "bound": choice.count("bound"),
        "calls": choice.count("calls", 1),
        "depth": choice.count("depth", 1),
    }
    bounds: dict[str, Any] = {key: n for key, n in counts.items() if n is not None}
    found = compare(choice.language, choice.program, choice.other, **bounds)
    return {"html": equivalence_markup(found)}


@hushed
def first_verdicts(choice: Choice) -> Reply:
    """Those of `check` on the rules in view, which come in a third of its time.

    A rule that crashes passes nothing, so a claim that holds waits for `check` unless no crash is possible.
    """
    from rhosigma.properties.claims.rule_results import RuleCheck
    from rhosigma.properties.proof.crashes import crash_proofs

    rules = rules_in_view(choice)
    is_safe = all(proof.status == "proved" for _, proof in crash_proofs(choice.language, rules))
    own = [one for one in RuleCheck(choice.language).results() if one.rule in [rule.name for rule in rules]]
    return _shown([one for one in own if is_safe or not one.ok])


def check(choice: Choice) -> Reply:
    """`check --no-theorems`. What it says of the rules in view comes first, with all else that is amiss."""
    names = [rule.name for rule in rules_in_view(choice)]
    results = check_languages(choice.language, theorems=False, jobs=1)
    shown = [one for one in results if one.rule in names or not one.ok]
    rest = [one for one in results if one not in shown]
    summary = f"The other {len(rest)} claims about the language hold"
    return _shown(shown) | {"html": sheet(folded(summary, results_markup(rest)))}


def _shown(results: list[Result]) -> Reply:
    return {
        "claims": [_claim(result) for result in sorted(results, key=lambda one: one.ok)],
        "marks": [mark for result in results for mark in _marks(result)],
    }


def _claim(result: Result) -> Reply:
    about = f"{result.property} of rule {result.rule}" if result.rule else result.property
    statement = replace(result, rule=None)  # a table of many rules would leave the statement out
    return {
        "html": sheet(verdict_markup(about, result.verdict) + grounds(statement)),
        "witness": _handle(result.witness, result.rule),
    }


def _marks(result: Result) -> list[Reply]:
    file, _, line = result.place.rpartition(":")
    if result.ok or file != RULE_FILE:
        return []
    message = f"{result.property} is {result.verdict}: {result.detail}"
    return [{"editor": "python", "line": int(line), "message": message}]


def diff(choice: Choice) -> Reply:
    """A rule may thread the store and keep its order, and still mean something else than the true one."""
    if not choice.changed:
        return {"claims": []}
    found = difference(choice.true, choice.language, jobs=1)
    markup = difference_markup(found)
    return {"claims": [{"html": markup, "witness": _handle(found.witness)}]}


def _handle(witness: Witness | None, rule: str | None = None) -> Reply | None:
    """What the page gives back to have a witness stepped through."""
    if witness is None:
        return None
    return {
        "program": witness.program,
        "judgment": witness.judgment,
        "expected": str(witness.expected),
        "rule": rule,
    }


def witness(choice: Choice) -> Reply:
    """The right run is by the first semantics that gives what the witness expects."""
    program, judgment = choice.given["program"], choice.given["judgment"]
    wrong = choice.language.under(judgment) if judgment else choice.language
    candidates = [one.under(judgment) if judgment else one for one in _references(choice)]
    right = next(
        (one for one in candidates if _gives(one, program) == choice.given["expected"]), candidates[0]
    )
    return {"html": stepper(right, program, wrong, DeriveLimits(), choice.style).element()}


def _references(choice: Choice) -> Iterator[Language]:
    """The true rules; then the edited ones, read so that the claims on them hold."""
    from rhosigma.properties.claims.rule_results import CLAIMS, claimed

    yield choice.true
    language = choice.language
    suspects = [rule for rule in language.rules if rule.name == choice.given["rule"]] or language.rules
    for claims in (some for count in range(len(CLAIMS)) for some in combinations(CLAIMS, count + 1)):
        rules = list(suspects)
        for claim in claims:
            rules = [claim.reading(language, x) if claim in claimed(language, x) else x for x in rules]
        yield replace(language.with_rules(*rules), name="mended")


def _gives(language: Language, program: str) -> str:
    try:
        return str(run(language, program, DeriveLimits()))
    except RuleBug as bug:
        return str(bug)
