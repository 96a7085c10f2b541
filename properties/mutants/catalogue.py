"""Every mutant of a rule or a language, with its id and description."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias
from weakref import WeakKeyDictionary

from judgments.language import Language, Variant
from judgments.nodes import Cons
from judgments.rules import Rule, value_of
from judgments.terms import Term
from judgments.tracing.paths import Untraceable
from judgments.tracing.tracer import trace
from properties.mutants import changes
from properties.mutants.driving import RESULT, START, Change, Site, mutated
from properties.mutants.outlines import Outline, Use, outlines

_Idea: TypeAlias = tuple[str, str, Change]
"""The end of an id, a description, and the change."""

_MUTANTS: WeakKeyDictionary[Language, tuple["Mutant", ...]] = WeakKeyDictionary()
_SPELT = {"!": "-bang", "+": "plus", "*": "times", "/": "slash", "<": "less", ">": "greater", "=": "equal"}
_NOUNS = {"allocate": "the allocation", "fresh": "the choice of a location", "result": "the conclusion"}


@dataclass(frozen=True)
class Mutant(Variant):
    """A variant that is one mistake away from a rule. `only_errors`: it can at most change which error comes."""

    only_errors: bool = False


def mutants_of(language: Language) -> tuple[Mutant, ...]:
    """The mutants of all the rules, in the rules' order. Each one's `name` is its id."""
    if language not in _MUTANTS:
        found: dict[str, Mutant] = {}
        for rule in language.rules:
            paths = _paths(language, rule)
            asked = [use.site.name for path in paths for use in path.uses if use.of_field]
            stem = _stem(rule.name)
            for ending, description, change in _ideas(language, rule, paths):
                name, copies = f"{stem}.{ending}", 1
                while name in found:
                    copies += 1
                    name = f"{stem}.{ending}-{copies}"
                wrong = mutated(rule, change, tuple(dict.fromkeys(asked)))
                found[name] = Mutant(name, description, (wrong,), only_errors=change.only_errors)
        _MUTANTS[language] = tuple(found.values())
    return _MUTANTS[language]


def _paths(language: Language, rule: Rule) -> list[Outline]:
    try:
        return outlines(trace(rule))
    except Untraceable:
        from properties.mutants.observed import observed_outlines  # here, since it loads the whole search

        return observed_outlines(language, rule)


def _ideas(language: Language, rule: Rule, paths: list[Outline]) -> Iterator[_Idea]:
    """Each kind of mistake along each path. A mistake that two paths share comes once."""
    seen = set()
    for kind in (_stale_stores, _orders, _repeats, _early_locations, _moved_checks, _environments):
        for path in paths:
            for idea in kind(_Subject(language, rule, paths), path):
                change = idea[2]
                key = (change.site, change.history[-1]) if isinstance(change, changes.StaleStore) else change
                if key not in seen:
                    seen.add(key)
                    yield idea


@dataclass(frozen=True)
class _Subject:
    language: Language
    rule: Rule
    paths: list[Outline]

    def is_expression(self, use: Use) -> bool:
        """Is the premise about an expression, or a list of them?"""
        return use.judgment is value_of or (use.of_field and use.site.name in self.rule.operands)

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


def _stale_stores(subject: _Subject, path: Outline) -> Iterator[_Idea]:
    history = [START]
    for use in path.uses:
        for age in range(history.index(use.source) if use.source in history else len(history)):
            if history[age].nth is None:
                break
            verb = "runs in" if use.site.premise else "gives" if use.site == RESULT else "uses"
            text = f"{_phrase(use.site)} {verb} σ{age}, the store before {_phrase(history[age + 1])}"
            if (
                use.site.name == "rest"
                and subject.rule.form is Cons
                and subject.is_expression(use)
                and not age
            ):
                text += ", so the whole list runs in one store"
            change = changes.StaleStore(use.site, tuple(history[: age + 1]))
            yield f"stale-{_word(use.site)}-s{age}", text, change
        if use.leaves_store and use.site not in history:
            history.append(use.site)


def _orders(subject: _Subject, path: Outline) -> Iterator[_Idea]:
    premises = path.premises
    for first, second in pairwise(premises):
        if subject.is_expression(first) and (operand := subject.ahead(first.site, second)):
            change = changes.Swap(first.site, (operand,))
            if subject.rule.form is Cons:
                yield "reversed", "the list runs from last to first", change
            else:
                words = f"{_word(first.site)}-{_word(second.site)}"
                yield f"swap-{words}", f"{_phrase(second.site)} runs before {_phrase(first.site)}", change
    later = [operand for use in premises[1:] if (operand := subject.ahead(premises[0].site, use))]
    if len(later) > 1 and subject.is_expression(premises[0]):
        yield (
            "reversed",
            "the operands run from last to first",
            changes.Swap(premises[0].site, (*later[::-1],)),
        )
    for use in premises:
        if use.item_of and use.own_context:
            text = f"`{use.item_of}` run from last to first"
            yield f"reversed-{_stem(use.item_of)}", text, changes.ReversedLoop(use.site, use.item_of)


def _repeats(subject: _Subject, path: Outline) -> Iterator[_Idea]:
    for use in filter(subject.is_expression, path.premises):
        yield f"twice-{_word(use.site)}", f"{_phrase(use.site)} runs twice", changes.Twice(use.site)


def _early_locations(subject: _Subject, path: Outline) -> Iterator[_Idea]:
    for index, use in enumerate(path.uses):
        allocates = any(later.site[:2] == ("allocate", False) for later in path.uses[index:])
        if allocates and use.site.premise and subject.is_expression(use):
            site = use.site._replace(nth=use.site.nth or 0)
            text = f"the new location is chosen before {_phrase(site)} runs"
            yield f"location-before-{_word(site)}", text, changes.EarlyLocation(site)


def _moved_checks(subject: _Subject, path: Outline) -> Iterator[_Idea]:
    order = [use.site for use in path.uses]
    for kind, site, position in path.checks:
        crossed = [use for use in path.uses[order.index(site) + 1 : position] if use.site.premise]
        coming = [use for use in path.uses[position:] if use.site.premise]
        check = f"the check that {_phrase(site)} gives {'an' if kind.name[0] in 'aeiou' else 'a'} {kind.name}"
        if site.nth is None:
            continue
        if crossed:
            text = f"{check} comes before {_phrase(crossed[0].site)} runs"
            yield f"early-check-{_word(site)}", text, changes.EarlyCheck(site, kind)
        elif coming and (operand := subject.ahead(site, coming[0])):
            text = f"{check} comes after {_phrase(operand.site)} runs"
            yield f"late-check-{_word(site)}", text, changes.LateCheck(site, (operand,))
    if path.looks_up_first and path.premises and (operand := subject.ahead(START, path.premises[0])):
        text = f"the name is looked up after {_phrase(operand.site)} runs"
        yield "late-lookup", text, changes.LateLookup(START, (operand,))


def _environments(subject: _Subject, path: Outline) -> Iterator[_Idea]:
    rule, start = subject.rule, subject.language.env
    has_env = issubclass(rule.form, Term) or bool(rule.operands)
    for use in filter(subject.is_expression, path.premises):
        word, runs = _word(use.site), f"{_phrase(use.site)} runs in"
        if use.extends:
            text = f"{runs} `{use.extends}` without the new bindings"
            yield f"env-{word}-unextended", text, changes.OtherEnvironment(use.site, use.extends)
        elif has_env and not use.own_context:
            text = f"{runs} the form's own ρ, not the one meant for it"
            yield f"env-{word}-outer", text, changes.OtherEnvironment(use.site, None)
        elif has_env:
            text = f"{runs} the initial environment, not ρ"
            yield f"env-{word}-initial", text, changes.OtherEnvironment(use.site, start)
    if has_env and path.needs_context:
        text = "the rule consults, extends or captures the initial environment, not ρ"
        yield "env-initial", text, changes.StartingEnvironment(start)


def _stem(name: str) -> str:
    """A name with nothing in it that a shell would expand."""
    spelt = "".join(_SPELT.get(letter, letter) for letter in name)
    return re.sub(r"[\W_]+", "-", spelt).strip("-") or "rule"


def _word(site: Site) -> str:
    if site.nth is None:
        return f"each-{_stem(site.name)}"
    return _stem(site.name) + (str(site.nth + 1) if site.nth else "")


def _phrase(site: Site) -> str:
    if site.premise and "-" not in site.name:
        return f"`{site.name}`" + {None: " each time", 0: ""}.get(site.nth, f" (use {(site.nth or 0) + 1})")
    noun = f"{site.name} premise" if site.premise else _NOUNS.get(site.name, site.name).removeprefix("the ")
    ordinal = {None: "each", 0: "the", 1: "the second", 2: "the third"}.get(site.nth, "a later")
    return f"{ordinal} {noun}"
