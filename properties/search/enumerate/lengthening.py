"""Programs with long lists, for a mistake in a round of a loop that no proof has reached."""

from collections.abc import Collection, Iterator
from copy import copy
from itertools import islice

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq, fields, seq
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.search.enumerate.directed import suspects
from rhosigma.properties.search.evolve.corpus import corpus_of
from rhosigma.properties.search.grammar.edits import plug, positions, put
from rhosigma.properties.search.infer.profile import guide_to, profile_of

_SHORT_PROGRAMS = 80
_MORE_ITEMS = range(2, 11)


def lengthened(language: Language, rules: Collection[Rule] = ()) -> Iterator[Term]:
    """The first programs of a directed search, with the first item of the forms' lists repeated.

    With no `rules`, it is for all those that have a loop.
    """
    rules = rules or [rule for rule in language.rules if not refusal(rule) and not trace(rule).complete]
    if not rules:
        return
    profile, names = profile_of(guide := guide_to(language)), [rule.name for rule in rules]
    forms = {rule.form for rule in rules}
    short = list(islice(suspects(profile, names, ()), _SHORT_PROGRAMS))
    short += [spot.program for spot in corpus_of(guide).using(names)] if profile.is_partial else []
    for program in short:
        for term, route in positions(program):
            if type(term) in forms and _lists(term):
                yield from (plug(route, _padded(term, more)) for more in _MORE_ITEMS)


def _lists(term: Term) -> dict[str, Seq[object]]:
    parts = {name: getattr(term, name) for name in fields(type(term))}
    return {name: part for name, part in parts.items() if isinstance(part, Seq) and part}


def _padded(term: Term, more: int) -> Term:
    for name, items in _lists(term).items():
        term = put(term, (name, None), seq([*(copy(items.first) for _ in range(more)), *items]))
    return term
