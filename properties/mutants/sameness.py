"""Proving two languages the same: the same syntax, the same start, and each rule equal to its counterpart."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from rhosigma.judgments.environment import bindings
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import same
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import cells, extent, output, variables
from rhosigma.judgments.syntax import Syntax
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.judgments.tracing.tracer import refusal
from rhosigma.properties.leads import Lead
from rhosigma.properties.proof.equivalence import prove_interchangeable
from rhosigma.properties.proof.models.leads import leads_along, leads_of
from rhosigma.properties.proof.solver import WORST_FIRST, Proof
from rhosigma.properties.search.witnesses import differing_rules


@unchanging()
def prove_same(expected: Language, actual: Language) -> Proof:
    """`doubtful` means that no proof could be tried or finished, and that nothing speaks against the claim."""
    if obstacle := _obstacle(expected, actual):
        proofs = [
            (rule, Proof.refused(x)) for rule in differing_rules(expected, actual) if (x := refusal(rule))
        ]
        proof = _weakest(proofs)
        return proof if proof.status == "unknown" else Proof("doubtful", obstacle)
    return _weakest(list(_rule_by_rule(expected, actual)))


def leads_between(expected: Language, actual: Language, proof: Proof) -> Iterator[Lead]:
    """Where to look for a difference, given what became of the proof that there is none."""
    changed = [rule for rule in differing_rules(expected, actual) if rule.key in expected.by_key]
    named = [replace(rule, name=expected.by_key[rule.key].name) for rule in changed]
    if proof.query:
        form = proof.query.traces[0].inputs[0].args[0]
        for rule in {rule.key: rule for rule in named if rule.form is form}.values():
            yield from leads_of(rule, proof.query)
    for rule in reversed(named):
        yield from leads_along(rule)


def _rule_by_rule(expected: Language, actual: Language) -> Iterator[tuple[Rule, Proof]]:
    """One rule is replaced at a time, so that each proof may lean on what holds of the language it is made in."""
    current = expected
    for key in dict.fromkeys(rule.key for rule in differing_rules(expected, actual)):
        old, new = expected.by_key[key], actual.by_key[key]
        proof = prove_interchangeable(current, old, new)
        if proof.status == "differs":
            yield old, replace(proof, reason="Z3 sees a case in which its two versions part")
            return
        yield old, proof
        rules = [replace(new, name=old.name) if rule is old else rule for rule in current.rules]
        current = replace(current, rules=tuple(rules))


def _weakest(proofs: list[tuple[Rule, Proof]]) -> Proof:
    given = tuple(dict.fromkeys(one for _, proof in proofs for one in proof.hypotheses))
    for rule, proof in sorted(proofs, key=lambda one: WORST_FIRST.index(one[1].status)):
        if proof.status != "proved":
            return replace(proof, reason=f"rule {rule.name}: {proof.reason}", hypotheses=given)
    return Proof("proved", hypotheses=given)


def _obstacle(a: Language, b: Language) -> str:
    """Why equal rules would not make the two languages the same, if they would not."""
    if a.by_key.keys() != b.by_key.keys():
        return "one has a rule that the other lacks, and only the forms that both have were tried"
    if not is_one_syntax(a.syntax, b.syntax):
        return "their syntaxes are not the same"
    words = [replace(one.wording, messages={}, prefix="") for one in (a, b)]
    if words[0] != words[1] or (
        a.assigns != b.assigns and any(one.main is not value_of for one in a.entries)
    ):
        return "they print values differently"
    if [one.main for one in a.entries] != [one.main for one in b.entries]:
        return "their programs are run by different judgments"
    first, second = (
        [
            x
            for row in (*bindings(one.env), *cells(one.store), (variables(one.store), *output(one.store)))
            for x in row
        ]
        for one in (a, b)
    )
    if (
        extent(a.store).start != extent(b.store).start
        or len(first) != len(second)
        or not all(map(same, first, second))
    ):
        return "programs start in different states"
    return ""


def is_one_syntax(a: Syntax, b: Syntax) -> bool:
    return type(a) is type(b) and _settings(a) == _settings(b)


def _settings(syntax: Syntax) -> dict[str, Any]:
    """All that a syntax was made from: what it holds, less what it has worked out since."""
    held = vars(syntax).items()
    return {name: x for name, x in held if not isinstance(getattr(type(syntax), name, None), cached_property)}
