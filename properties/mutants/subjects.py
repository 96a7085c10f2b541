"""A rule that is to be mutated, and the words for its sites in ids and descriptions."""

import re
from dataclasses import dataclass
from typing import TypeAlias

from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.properties.mutants import changes
from rhosigma.properties.mutants.driving import START, Change, Site
from rhosigma.properties.mutants.outlines import Outline, Use

Mistake: TypeAlias = tuple[str, str, Change]
"""The end of an id, a description, and the change."""

_SPELT = {"!": "-bang", "+": "plus", "*": "times", "/": "slash", "<": "less", ">": "greater", "=": "equal"}
_NOUNS = {
    "allocate": "the allocation",
    "fresh": "the choice of a location",
    "result": "the conclusion",
    "get": "the read",
    "assign": "the assignment",
    "emit": "the output",
}


@dataclass(frozen=True)
class Subject:
    language: Language
    rule: Rule
    paths: list[Outline]
    scoped: bool  # does the language ever leave its initial environment?
    varies: bool  # does any premise get other inputs than its rule did?

    def is_expression(self, use: Use) -> bool:
        """Is the premise about an expression, or a list of them?"""
        return use.judgment is value_of or (use.of_field and use.site.name in self.rule.operands)

    def branches_with(self, site: Site) -> tuple[Site, ...]:
        """The operands of which the rule declares that one runs, if `site` is among them."""
        choices = [stage.choices for stage in self.rule.order if site.name in stage.choices]
        return tuple(site._replace(name=name) for names in choices if len(names) > 1 for name in names)

    def ahead(self, first: Site, use: Use) -> changes.Operand | None:
        """The operand, if it could run at `first`: it needs nothing from there, and is sure to run later."""
        if not (use.of_field and use.own_context and use.judgment and self.is_expression(use)):
            return None
        onward = [
            path
            for path in self.paths
            if first == START or any(other.site == first and not other.tail for other in path.uses)
        ]
        sure = use.unless or all(any(other.site == use.site for other in path.uses) for path in onward)
        return changes.Operand(use.site, use.judgment, use.unless) if sure and use.site.nth == 0 else None


def stem_of(name: str) -> str:
    """A name with nothing in it that a shell would expand."""
    spelt = "".join(_SPELT.get(letter, letter) for letter in name)
    return re.sub(r"[\W_]+", "-", spelt).strip("-") or "rule"


def word(site: Site) -> str:
    if site.nth is None:
        return f"each-{stem_of(site.name)}"
    return stem_of(site.name) + (str(site.nth + 1) if site.nth else "")


def phrase(site: Site) -> str:
    if site.premise and "-" not in site.name:
        return f"`{site.name}`" + {None: " each time", 0: ""}.get(site.nth, f" (use {(site.nth or 0) + 1})")
    noun = f"{site.name} premise" if site.premise else _NOUNS.get(site.name, site.name).removeprefix("the ")
    ordinal = {None: "each", 0: "the", 1: "the second", 2: "the third"}.get(site.nth, "a later")
    return f"{ordinal} {noun}"
