"""Languages: immutable values, each built from another by adding or replacing rules."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from rhosigma.judgments.completeness import dropped_with, forms_to_drop, without_rule
from rhosigma.judgments.display import Displayed
from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.judgment import Judgment, Premise, RuleFunction, unpacked, value_of
from rhosigma.judgments.nodes import Node
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.small_steps import Iterating, iteration
from rhosigma.judgments.store import Store, new_store, variables
from rhosigma.judgments.syntax import Brackets, Precedence, Spellings, Syntax
from rhosigma.judgments.terms import Term, belongs, subterms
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
    `main` is the judgment that runs a program.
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
    main: Judgment = value_of
    features: tuple[Any, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.syntax, Syntax):
            raise DefinitionError(
                f"the syntax of {self.name} must be an InfixSyntax({{...}}) or an SExpressionSyntax({{...}})"
            )
        own = tuple(self.rules)
        _check_distinct(own)
        small = dict.fromkeys(iteration(one.judgment) for one in own if one.judgment.final is not None)
        keys = {one.key for one in own}
        object.__setattr__(self, "rules", (*own, *(one for one in small if one.key not in keys)))
        for name in ("variants", "theorems"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if self.syntax.templates and self.main not in self.judgments:
            others = ", ".join(one.name for one in self.judgments) or "none"
            raise DefinitionError(
                f"{self.name} has no rule of {self.main}, only of {others}; "
                "name the judgment that runs a program with main="
            )
        if forms := without_rule(self.syntax, own):
            raise DefinitionError(f"{self.name} has a syntax for {forms[0].__name__}, but no rule for it")

    @cached_property
    def judgments(self) -> tuple[Judgment, ...]:
        return tuple(dict.fromkeys(one.judgment for one in self.rules if not one.supplied))

    @cached_property
    def prints(self) -> bool:
        return any("emit" in one.mentions.names for one in self.rules)

    @cached_property
    def assigns(self) -> bool:
        """Does it keep variables in σ by name?"""
        return any("assign" in one.mentions.names for one in self.rules)

    def goal(self, program: Any, σ: Store) -> Premise:
        """The question that running `program` asks."""
        context = self.main.first_context(self.env)
        if self.main.final is None:
            return self.main, program, context, σ
        return iteration(self.main).judgment, Iterating(program), context, σ

    def under(self, judgment: Judgment | str, *, any_category: bool = False) -> "Language":
        """This language, with its programs run by another of its judgments; or its terms of `any_category`."""
        others = [one.judgment for one in self.rules if issubclass(one.form, Term)] if any_category else []
        fitting = {one.name: one for one in (*others, *self._on_programs)}
        chosen = fitting.get(judgment) if isinstance(judgment, str) else judgment
        if chosen is None or chosen not in (*others, *self._on_programs):
            taken = "term" if others else "program"
            raise DefinitionError(
                f"{self.name} has no judgment {judgment} that takes a {taken}, only {', '.join(fitting)}"
            )
        views = vars(self).setdefault("_views", {self.main: self})
        if chosen not in views:
            views[chosen] = replace(self, main=chosen)
        return views[chosen]  # type: ignore[no-any-return]

    @cached_property
    def _on_programs(self) -> list[Judgment]:
        taking = (one for one in self.rules if belongs(one.form, self.syntax.start))
        return list(dict.fromkeys((self.main, *(one.judgment for one in taking))))

    @cached_property
    def entries(self) -> tuple["Language", ...]:
        """This language; and it again under each other judgment on programs that stands by itself."""
        helping = {
            x for one in self.rules if not one.supplied for x in one.mentions.judgments - {one.judgment}
        }
        others = [
            x
            for x in self._on_programs[1:]
            if x.initial or (x not in helping and (x.declared or x is value_of))
        ]
        return self, *map(self.under, others)

    def entry_for(self, rule: Rule) -> "Language":
        """The first of `entries` whose runs may use the rule's judgment."""
        for entry in self.entries if len(self.entries) > 1 else ():
            if rule.judgment in entry.may_ask:
                return entry
        return self

    @cached_property
    def may_ask(self) -> frozenset[Judgment]:
        """The judgments that a run may come to."""
        asked = [self.goal(None, self.store)[0]]
        for judgment in asked:
            named = (x for one in self.rules if one.judgment is judgment for x in one.mentions.judgments)
            asked += set(named).difference(asked)
        return frozenset(asked)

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

    def show_value(self, value: Any) -> str:
        """Anything that a judgment may give, as text."""
        return self.wording.show(value, self.show_part)

    def show_part(self, part: Any) -> str:
        """What is no value: a term, if it can be written."""
        written = isinstance(part, Term) and all(type(one) in self.syntax.templates for one in subterms(part))
        return self.show(part) if written else repr(part)

    def show_result(self, value: Any, σ: Store) -> str:
        """What `main` gave. Raises `TypeError` if that is `value_of`, and this is no value."""
        if self.main is value_of:
            return self.wording.show(value)
        shown = list(unpacked(value, len(self.main.results)))
        shown += [variables(σ)] if self.assigns and self.main.gives_store else []
        texts = list(map(self.show_value, shown or [value]))
        return texts[0] if len(texts) == 1 else f"⟨{', '.join(texts)}⟩"

    def extend(
        self,
        name: str,
        *,
        rules: Iterable[Rule] = (),
        syntax: Spellings | Syntax | None = None,
        summary: str = "",
        variants: Iterable[Variant] = (),
        theorems: Iterable[Any] = (),
        env: Env | None = None,
        store: Store | None = None,
        wording: Wording | None = None,
        main: Judgment | None = None,
        drop: Collection[type[Term]] = (),
        start: type[Term] | None = None,
        precedence: Precedence = (),
        brackets: Brackets | None = None,
    ) -> "Language":
        """A new language. A rule for a form that has one replaces it, and keeps its declared order.

        `syntax` has templates to add or replace, or is a whole new syntax. The forms in `drop` lose their syntax,
        and their rules unless another rule builds them.
        Variants carry over unless they change a rule that is replaced here, or need a dropped one. Theorems do not.
        """
        if not isinstance(name, str):
            raise DefinitionError('extend takes the new name first, as in extend("mine", rules=[...])')
        added = tuple(rules)
        _check_distinct(added)
        forms = forms_to_drop(self.name, drop, self.syntax, self.rules)
        gone = dropped_with(forms, self.rules, added, self.main) if forms else []
        merged = {key: rule for key, rule in self.by_key.items() if rule not in gone}
        spare = (*self.spare, *(rule for rule in gone if rule.form not in forms and rule not in self.spare))
        for rule in added:
            merged[rule.key] = rule.in_place_of(merged[rule.key]) if rule.key in merged else rule
        asking = list(added)
        for one in asking:
            wanted = [x for x in spare if x.key not in merged and x.judgment in one.mentions.judgments]
            merged |= {rule.key: rule for rule in wanted}
            asking += wanted
        changed = {rule.key for rule in added} | (self.by_key.keys() - merged.keys())
        lost = set(forms).difference(form for _, form in merged)
        kept = [
            old
            for old in self.variants
            if not any(rule.key in changed or (lost and lost & rule.mentions.classes) for rule in old.rules)
        ]
        written, spellings = (syntax, {}) if isinstance(syntax, Syntax) else (self.syntax, syntax or {})
        if spellings or forms or start or precedence or brackets:
            written = written.extend(
                spellings, drop=forms, start=start, precedence=precedence, brackets=brackets
            )
        return Language(
            name,
            written,
            tuple(merged.values()),
            summary,
            env or self.env,
            store or self.store,
            wording or self.wording,
            tuple({variant.name: variant for variant in (*kept, *variants)}.values()),
            tuple(theorems),
            self,
            spare,
            main or self.main,
            self.features,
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
