"""How a misconception is made from a language's true rules."""

from collections.abc import Generator
from dataclasses import replace
from typing import TypeAlias

from rhosigma.judgments.judgment import Answer, Judgment, Premise, RuleFunction, value_of
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.nodes import Node
from rhosigma.judgments.rules import Rule

Premises: TypeAlias = Generator[Premise, Answer, Answer]
"""A part that several rules share: it yields premises, and gives a value and a store."""


def misconception(name: str, summary: str, *rules: Rule) -> Variant:
    return Variant(name, summary, rules, misconception=True)


def true_rule(language: Language, form: type[Node], judgment: Judgment = value_of) -> Rule:
    return language.by_key[judgment, form]


def instead_of(true: Rule, function: RuleFunction) -> Rule:
    """A rule with the name and form of `true`. Its function often calls `true`, and changes what comes of it."""
    return replace(true, function=function)
