"""Proving two languages the same: the same syntax, the same start, and each rule equal to its counterpart."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from rhosigma.judgments.environment import bindings
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import same
from rhosigma.judgments.store import cells, extent
from rhosigma.judgments.syntax import Syntax
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.properties.proof.equivalence import prove_equal
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.search.witnesses import differing_rules


@unchanging()
def prove_same(expected: Language, actual: Language) -> Proof:
    """One rule is replaced at a time, so that each proof may lean on what holds of the language it is made in."""
    if obstacle := _obstacle(expected, actual):
        return Proof("unknown", obstacle)
    hypotheses: list[str] = []
    current = expected
    for key in dict.fromkeys(rule.key for rule in differing_rules(expected, actual)):
        old, new = expected.by_key[key], actual.by_key[key]
        proof = prove_equal(current, old, new)
        if proof.status != "proved":
            why = (
                "Z3 sees a case in which its two versions part" if proof.status == "differs" else proof.reason
            )
            return Proof("differs" if proof.status == "differs" else "unknown", f"rule {old.name}: {why}")
        hypotheses += proof.hypotheses
        rules = [replace(new, name=old.name) if rule is old else rule for rule in current.rules]
        current = replace(current, rules=tuple(rules))
    return Proof("proved", hypotheses=tuple(dict.fromkeys(hypotheses)))


def _obstacle(a: Language, b: Language) -> str:
    """Why equal rules would not make the two languages the same, if they would not."""
    if a.by_key.keys() != b.by_key.keys():
        return "one has a rule that the other lacks, and only the forms that both have were tried"
    if type(a.syntax) is not type(b.syntax) or _settings(a.syntax) != _settings(b.syntax):
        return "their syntaxes are not the same"
    if replace(a.wording, messages={}, prefix="") != replace(b.wording, messages={}, prefix=""):
        return "they print values differently"
    first, second = ([x for row in (*bindings(one.env), *cells(one.store)) for x in row] for one in (a, b))
    if (
        extent(a.store).start != extent(b.store).start
        or len(first) != len(second)
        or not all(map(same, first, second))
    ):
        return "programs start in different states"
    return ""


def _settings(syntax: Syntax) -> dict[str, Any]:
    """All that a syntax was made from: what it holds, less what it has worked out since."""
    held = vars(syntax).items()
    return {name: x for name, x in held if not isinstance(getattr(type(syntax), name, None), cached_property)}
