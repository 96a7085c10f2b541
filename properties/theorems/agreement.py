"""Theorems that say that every program ends alike under other rules."""

from collections.abc import Sequence
from dataclasses import dataclass

from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.properties.theorems.theorem import Finding, Theorem


@dataclass(frozen=True, eq=False)
class Agreement(Theorem):
    """Every program gives the same printed value, or the same kind of error, with `rules` in place of its own."""

    rules: Sequence[Rule]

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (
            isinstance(self.rules, list | tuple)
            and self.rules
            and all(isinstance(r, Rule) for r in self.rules)
        ):
            raise self.mistake("it takes a list of one rule or more, each with @rule")

    def examine(self, language: Language) -> Finding:
        from rhosigma.properties.theorems.whole_programs import (
            SameOutcomes,  # Z3 loads only now
        )

        label = f"{language.name} with the other {' and '.join(rule.name for rule in self.rules)}"
        claim = SameOutcomes(
            self.name,
            self.statement,
            lambda one: one.extend(label, rules=self.rules),
            known_false=self.known_false,
            favour=self.rules,
        )
        return claim.examine(language)
