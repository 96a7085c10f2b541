"""Where in a rule each kind of mistake can be made, and what to call it."""

from collections.abc import Iterator
from itertools import pairwise

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.nodes import Cons
from rhosigma.judgments.terms import Term
from rhosigma.properties.mutants import changes
from rhosigma.properties.mutants.driving import EXIT, RESULT, START
from rhosigma.properties.mutants.inputs import wrong_inputs, wrong_outputs
from rhosigma.properties.mutants.outlines import Outline
from rhosigma.properties.mutants.subjects import Mistake, Subject, phrase, stem_of, word

_VERBS = {RESULT: "gives", EXIT: "carries"}


def mistakes(subject: Subject) -> Iterator[Mistake]:
    """Each kind of mistake along each path. A mistake that two paths share comes once."""
    seen = set()
    stores = _stale_stores, _orders, _repeats, _early_locations, _moved_checks
    for kind in (*stores, _environments, wrong_inputs, wrong_outputs, _handlers):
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
        has_store = use.judgment.takes_store if use.judgment else subject.rule.judgment.takes_store
        for age in range(history.index(use.source) if use.source in history else len(history)):
            if history[age].nth is None or not has_store:
                break
            older = f"σ{age}, the store before {phrase(history[age + 1])}"
            verb = "runs in" if use.site.premise else _VERBS.get(use.site, "uses")
            text = f"{phrase(use.site)} {verb} {older}"
            if subject.rule.form is Cons and use.site.name == "rest" and subject.rule.operands and not age:
                text += ", so the whole list runs in one store"
            known = tuple(history[: age + 1])
            yield f"stale-{word(use.site)}-s{age}", text, changes.StaleStore((use.site,), known)
            if branches := subject.branches_with(use.site):
                text = f"{' and '.join(map(phrase, branches))} run in {older}"
                yield (
                    f"stale-{'-'.join(map(word, branches))}-s{age}",
                    text,
                    changes.StaleStore(branches, known),
                )
        if subject.rule.rollback and use.source in history[:-1] and history[-1].name in subject.rule.rollback:
            text = f"what {phrase(history[-1])} did is not undone for {phrase(use.site)}"
            yield f"not-undone-{word(use.site)}", text, changes.StaleStore((use.site,), (*history,))
        if use.leaves_store and use.site not in history:
            history.append(use.site)


def _orders(subject: Subject, path: Outline) -> Iterator[Mistake]:
    premises = path.premises
    for first, second in pairwise(premises):
        if subject.is_expression(first) and (operand := subject.ahead(first.site, second)):
            still = not (first.leaves_store or second.leaves_store)
            change = (changes.SwapOfChecks if still else changes.Swap)(first.site, (operand,))
            if subject.rule.form is Cons:
                yield "reversed", "the list runs from last to first", change
            else:
                words = f"{word(first.site)}-{word(second.site)}"
                yield f"swap-{words}", f"{phrase(second.site)} runs before {phrase(first.site)}", change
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
        if use.leaves_store:
            yield f"twice-{word(use.site)}", f"{phrase(use.site)} runs twice", changes.Twice(use.site)


def _early_locations(subject: Subject, path: Outline) -> Iterator[Mistake]:
    for index, use in enumerate(path.uses):
        allocates = any(later.site[:2] == ("allocate", False) for later in path.uses[index:])
        if allocates and use.site.premise and use.leaves_store and subject.is_expression(use):
            site = use.site._replace(nth=use.site.nth or 0)
            text = f"the new location is chosen before {phrase(site)} runs"
            yield f"location-before-{word(site)}", text, changes.EarlyLocation(site)


def _moved_checks(subject: Subject, path: Outline) -> Iterator[Mistake]:
    order = [use.site for use in path.uses]
    for kind, site, position in path.checks:
        crossed = [use for use in path.uses[order.index(site) + 1 : position] if use.site.premise]
        coming = [use for use in path.uses[position:] if use.site.premise]
        check = f"the check that {phrase(site)} gives {'an' if kind.name[0] in 'aeiou' else 'a'} {kind.name}"
        if site.nth is None:
            continue
        if crossed:
            text = f"{check} comes before {phrase(crossed[0].site)} runs"
            yield f"early-check-{word(site)}", text, changes.EarlyCheck(site, kind)
        elif coming and (operand := subject.ahead(site, coming[0])):
            text = f"{check} comes after {phrase(operand.site)} runs"
            yield f"late-check-{word(site)}", text, changes.LateCheck(site, (operand,))
    if path.looks_up_first and path.premises and (operand := subject.ahead(START, path.premises[0])):
        text = f"the name is looked up after {phrase(operand.site)} runs"
        yield "late-lookup", text, changes.LateLookup(START, (operand,))


def _environments(subject: Subject, path: Outline) -> Iterator[Mistake]:
    rule, start = subject.rule, subject.language.env
    has_env = subject.scoped and (issubclass(rule.form, Term) or bool(rule.operands))
    if rule.judgment.declared:
        return
    for use in filter(subject.is_expression, path.premises):
        if use.judgment and use.judgment.declared:
            continue
        name, runs = word(use.site), f"{phrase(use.site)} runs in"
        if use.extends:
            text = f"{runs} `{use.extends}` without the new bindings"
            yield f"env-{name}-unextended", text, changes.OtherEnvironment(use.site, use.extends)
        elif has_env and not use.own_context:
            text = f"{runs} the form's own ρ, not the one meant for it"
            yield f"env-{name}-outer", text, changes.OtherEnvironment(use.site, None)
        elif has_env:
            text = f"{runs} the initial environment, not ρ"
            yield f"env-{name}-initial", text, changes.OperandInStartingEnvironment(use.site, start)
    if has_env and path.needs_context:
        text = "the rule works on the initial environment, not on ρ"
        yield "env-initial", text, changes.StartingEnvironment(start)


def _handlers(subject: Subject, path: Outline) -> Iterator[Mistake]:
    """Where what follows a handler is reached only through it, a stale store there is this mistake already."""
    usual = {
        use.site for other in subject.paths if not any(x.caught for x in other.uses) for use in other.uses
    }
    for use, following in zip(path.uses, [*path.uses[1:], None], strict=False):
        if use.caught:
            noun = "an error" if use.caught is ProgramError else use.caught.__name__
            name = f"{word(use.site)}-{stem_of(noun.removeprefix('an ')).lower()}"
            yield (
                f"uncaught-{name}",
                f"{noun} from {phrase(use.site)} is not caught",
                changes.Uncaught(use.site, use.caught),
            )
            if use.leaves_store and following and following.source == use.site and following.site in usual:
                text = f"after {noun} from {phrase(use.site)}, the rule goes on in the store that it gave that premise"
                yield f"stale-caught-{name}", text, changes.StaleHandler(use.site, use.caught)
