"""Where in a rule each kind of mistake can be made, and what to call it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Cons
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term
from rhosigma.properties.mutants import changes
from rhosigma.properties.mutants.driving import RESULT, START, Change, Site
from rhosigma.properties.mutants.outlines import Outline, Use

Mistake: TypeAlias = tuple[str, str, Change]
"""The end of an id, a description, and the change."""

_SPELT = {"!": "-bang", "+": "plus", "*": "times", "/": "slash", "<": "less", ">": "greater", "=": "equal"}
_NOUNS = {"allocate": "the allocation", "fresh": "the choice of a location", "result": "the conclusion"}


@dataclass(frozen=True)
class Subject:
    language: Language
    rule: Rule
    paths: list[Outline]
    scoped: bool  # does the language ever leave its initial environment?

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


def mistakes(subject: Subject) -> Iterator[Mistake]:
    """Each kind of mistake along each path. A mistake that two paths share comes once."""
    seen = set()
    for kind in (_stale_stores, _orders, _repeats, _early_locations, _moved_checks, _environments):
        for path in subject.paths:
            for idea in kind(subject, path):
                change = idea[2]
                key = (change.sites, change.history[-1]) if isinstance(change, changes.StaleStore) else change
                if key not in seen:
                    seen.add(key)
                    yield idea


def _stale_stores(subject: Subject, path: Outline) -> Iterator[Mistake]:
    history = [START]
    for use in path.uses:
        for age in range(history.index(use.source) if use.source in history else len(history)):
            if history[age].nth is None:
                break
            older = f"σ{age}, the store before {_phrase(history[age + 1])}"
            verb = "runs in" if use.site.premise else "gives" if use.site == RESULT else "uses"
            text = f"{_phrase(use.site)} {verb} {older}"
            if subject.rule.form is Cons and use.site.name == "rest" and subject.rule.operands and not age:
                text += ", so the whole list runs in one store"
            known = tuple(history[: age + 1])
            yield f"stale-{_word(use.site)}-s{age}", text, changes.StaleStore((use.site,), known)
            if branches := subject.branches_with(use.site):
                text = f"{' and '.join(map(_phrase, branches))} run in {older}"
                yield (
                    f"stale-{'-'.join(map(_word, branches))}-s{age}",
                    text,
                    changes.StaleStore(branches, known),
                )
        if use.leaves_store and use.site not in history:
            history.append(use.site)


def _orders(subject: Subject, path: Outline) -> Iterator[Mistake]:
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
            yield f"reversed-{stem_of(use.item_of)}", text, changes.ReversedLoop(use.site, use.item_of)


def _repeats(subject: Subject, path: Outline) -> Iterator[Mistake]:
    for use in filter(subject.is_expression, path.premises):
        yield f"twice-{_word(use.site)}", f"{_phrase(use.site)} runs twice", changes.Twice(use.site)


def _early_locations(subject: Subject, path: Outline) -> Iterator[Mistake]:
    for index, use in enumerate(path.uses):
        allocates = any(later.site[:2] == ("allocate", False) for later in path.uses[index:])
        if allocates and use.site.premise and subject.is_expression(use):
            site = use.site._replace(nth=use.site.nth or 0)
            text = f"the new location is chosen before {_phrase(site)} runs"
            yield f"location-before-{_word(site)}", text, changes.EarlyLocation(site)


def _moved_checks(subject: Subject, path: Outline) -> Iterator[Mistake]:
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


def _environments(subject: Subject, path: Outline) -> Iterator[Mistake]:
    rule, start = subject.rule, subject.language.env
    has_env = subject.scoped and (issubclass(rule.form, Term) or bool(rule.operands))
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
            yield f"env-{word}-initial", text, changes.OperandInStartingEnvironment(use.site, start)
    if has_env and path.needs_context:
        text = "the rule works on the initial environment, not on ρ"
        yield "env-initial", text, changes.StartingEnvironment(start)


def stem_of(name: str) -> str:
    """A name with nothing in it that a shell would expand."""
    spelt = "".join(_SPELT.get(letter, letter) for letter in name)
    return re.sub(r"[\W_]+", "-", spelt).strip("-") or "rule"


def _word(site: Site) -> str:
    if site.nth is None:
        return f"each-{stem_of(site.name)}"
    return stem_of(site.name) + (str(site.nth + 1) if site.nth else "")


def _phrase(site: Site) -> str:
    if site.premise and "-" not in site.name:
        return f"`{site.name}`" + {None: " each time", 0: ""}.get(site.nth, f" (use {(site.nth or 0) + 1})")
    noun = f"{site.name} premise" if site.premise else _NOUNS.get(site.name, site.name).removeprefix("the ")
    ordinal = {None: "each", 0: "the", 1: "the second", 2: "the third"}.get(site.nth, "a later")
    return f"{ordinal} {noun}"
