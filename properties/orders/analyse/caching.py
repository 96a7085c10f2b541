"""Remembering what follows from a language's traces, for as long as they stay the same."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

from rhosigma.judgments.language import Language
from rhosigma.judgments.tracing.tracer import refusal, trace

T = TypeVar("T")


def until_a_rule_changes(function: Callable[[Language], T]) -> Callable[[Language], T]:
    """A rule changes when a helper that it uses is defined again, as in a notebook, and is then traced anew.

    A trace that is cut short may not have come to every helper, so nothing is remembered of it.
    """
    known: WeakKeyDictionary[Language, tuple[list[object], T]] = WeakKeyDictionary()

    @wraps(function)
    def cached(language: Language) -> T:
        traces = [None if refusal(rule) else trace(rule) for rule in language.rules]
        if not all(traced and traced.complete for traced in traces):
            return function(language)
        if language not in known or list(map(id, known[language][0])) != list(map(id, traces)):
            known[language] = list(traces), function(language)
        return known[language][1]

    return cached
