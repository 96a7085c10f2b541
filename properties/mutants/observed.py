"""Outlines of a rule that cannot be traced, taken from watching it run."""

from dataclasses import replace
from typing import Any

from rhosigma.judgments.judgment import Premise
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import fields
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.properties.mutants.driving import (
    EXIT,
    RESULT,
    START,
    Application,
    Asking,
    Change,
    Site,
    mutated,
)
from rhosigma.properties.mutants.outlines import Outline, Use
from rhosigma.properties.search.generate.generation import generate
from rhosigma.properties.search.infer.harness import Harness

_PROGRAMS = 60
_LONGEST = 8


class _Watch(Change):
    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self.seen: dict[tuple[Use, ...], None] = {}

    def store(self, use: Application, site: Site, σ: Store) -> Store:
        source = next((maker for maker, left in reversed(use.after.items()) if left is σ), START)
        use.kept[site] = Use(site, source)
        if site in (RESULT, EXIT):
            self.seen[tuple(use.kept.values())] = None
        return σ

    def ask(self, use: Application, site: Site, premise: Premise, tail: bool) -> Asking:
        about: dict[str, Any] = {"of_field": site.name in fields(self.rule.form), "tail": tail}
        own = premise[2] is use.context or not premise[0].given
        use.kept[site] = replace(use.kept[site], judgment=premise[0], own_context=own, **about)
        if tail:
            self.seen[tuple(use.kept.values())] = None
        return premise
        yield


def observed_outlines(language: Language, rule: Rule) -> list[Outline]:
    """The paths that generated programs take, longest first. A run shows no kind checks."""
    watch, language = _Watch(rule), language.entry_for(rule)
    harness = Harness(language.with_rules(mutated(rule, watch, fields(rule.form))))
    for program in generate(language, _PROGRAMS, size=12, favour=[rule], faults=0):
        harness.outcome(program)
    short = [
        uses for uses in watch.seen if len(uses) <= _LONGEST and all((use.site.nth or 0) < 2 for use in uses)
    ]
    return [Outline(list(uses)) for uses in sorted(short, key=lambda uses: -len(uses))]
