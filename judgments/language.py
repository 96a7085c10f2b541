"""Languages: immutable values, each built from another by adding or replacing rules."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.nodes import Node
from rhosigma.judgments.rules import Judgment, Rule, RuleFunction, names_judgment, value_of
from rhosigma.judgments.store import Store, new_store
from rhosigma.judgments.syntax import Spellings, Syntax
from rhosigma.judgments.terms import Term
from rhosigma.judgments.wording import Wording


@dataclass(frozen=True)
class Variant(Displayed):
    """A named change of a rule or two. A `misconception` is a wrong one that students believe."""

    name: str
    summary: str
    rules: tuple[Rule, ...]
    misconception: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Language(Displayed):
    """A syntax, its rules, and the ρ and σ in which programs start.

    `spare` are rules that it has no use for, and that an extension gets as soon as it asks their judgment.
    """

    name: str
    syntax: Syntax
    rules: tuple[Rule, ...]
    summary: str = ""
    env: Env = field(default_factory=Env)
    store: Store = field(default_factory=new_store)
    wording: Wording = field(default_factory=Wording)
    variants: tuple[Variant, ...] = ()
    theorems: tuple[Any, ...] = ()
    parent: "Language | None" = None
    spare: tuple[Rule, ...] = ()

    def __post_init__(self) -> None:
        _check_distinct(self.rules)
        for form in self.syntax.templates:
            if (value_of, form) not in self.by_key:
                raise DefinitionError(f"{self.name} has a syntax for {form.__name__}, but no rule for it")

    @cached_property
    def by_key(self) -> dict[tuple[Judgment, type[Node]], Rule]:
        return {rule.key: rule for rule in self.rules}

    @cached_property
    def functions(self) -> dict[tuple[Judgment, type[Node]], RuleFunction]:
        return {rule.key: rule.runnable() for rule in self.rules}

    def rule(self, name: str) -> Rule:
        for rule in self.rules:
            if rule.name == name:
                return rule
        raise DefinitionError(
            f"{self.name} has no rule {name!r}, only {', '.join(r.name for r in self.rules)}"
        )

    def parse(self, text: str) -> Term:
        return self.syntax.parse(text)

    def show(self, term: Term) -> str:
        return self.syntax.show(term)

    def extend(
        self,
        name: str,
        *,
        rules: Iterable[Rule] = (),
        syntax: Spellings | None = None,
        summary: str = "",
        variants: Iterable[Variant] = (),
        theorems: Iterable[Any] = (),
        env: Env | None = None,
        store: Store | None = None,
        wording: Wording | None = None,
    ) -> "Language":
        """A new language. A rule for a form that has one replaces it, and keeps its declared order.

        Variants carry over unless they change a rule that is replaced here. Theorems do not.
        """
        if not isinstance(name, str):
            raise DefinitionError('extend takes the new name first, as in extend("mine", rules=[...])')
        added = tuple(rules)
        _check_distinct(added)
        merged = dict(self.by_key)
        for rule in added:
            merged[rule.key] = rule.in_place_of(merged[rule.key]) if rule.key in merged else rule
        for rule in self.spare:
            if rule.key not in merged and any(names_judgment(one, rule.judgment) for one in added):
                merged[rule.key] = rule
        changed = {rule.key for rule in added}
        kept = [old for old in self.variants if changed.isdisjoint(rule.key for rule in old.rules)]
        return Language(
            name,
            self.syntax.extend(syntax) if syntax else self.syntax,
            tuple(merged.values()),
            summary,
            env or self.env,
            store or self.store,
            wording or self.wording,
            tuple({variant.name: variant for variant in (*kept, *variants)}.values()),
            tuple(theorems),
            self,
            self.spare,
        )

    def with_rules(self, *rules: Rule) -> "Language":
        """This language, under the same name, with some rules replaced."""
        return self.extend(self.name, rules=rules, summary=self.summary)

    def with_variant(self, variant: Variant) -> "Language":
        return replace(self.with_rules(*variant.rules), name=f"{self.name}/{variant.name}")

    def __repr__(self) -> str:
        return f"Language({self.name})"


def _check_distinct(rules: tuple[Rule, ...]) -> None:
    seen: dict[object, Rule] = {}
    for rule in rules:
        if not isinstance(rule, Rule):
            raise DefinitionError(f"{getattr(rule, '__name__', rule)!r} is not a rule: put @rule above it")
        if rule.key in seen:
            raise DefinitionError(f"{seen[rule.key].name} and {rule.name} are both for {rule.form.__name__}")
        if rule.name in seen:
            raise DefinitionError(f"two rules are named {rule.name}: rename one with @rule(name=...)")
        seen[rule.key] = seen[rule.name] = rule
