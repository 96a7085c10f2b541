"""Where a language lets a context do what the game has no move for: each of its forms, tried on the result."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, product

from rhosigma.judgments.terms import Term
from rhosigma.properties.equiv.contexts.game.setting import Setting
from rhosigma.properties.equiv.contexts.game.turns import Turn
from rhosigma.properties.equiv.contexts.reading.code import code_of, parameters
from rhosigma.properties.equiv.contexts.reading.vocabulary import Unwritable
from rhosigma.properties.equiv.contexts.refuting.scripts import Use
from rhosigma.properties.equiv.contexts.refuting.writing import Writer

Probe = Callable[[Term], Term]
_MOST_WORDS = 6


def probes(setting: Setting, start: Turn) -> Iterator[Writer]:
    """A form around the result; or around a call of it, with or without one more call afterwards."""
    words, result = setting.vocabulary, start.stops[0].values[0]
    forms = list(_forms(setting))
    plans: Iterator[list[Probe]] = ([form] for form in forms)
    if code_of(type(result)) and (names := parameters(result)) is not None:

        def call(f: Term) -> Term:
            return words.call(f, *[words.number(0)] * len(names))

        around: list[Probe] = [partial(_composed, form, call) for form in forms]
        plans = chain(plans, ([one] for one in around), ([one, call] for one in (*forms, *around)))
    for plan in plans:
        with suppress(Unwritable):
            writer = Writer(setting, [start], 0, hoisted=False)
            held = Use(next(step for step in reversed(writer.top.steps) if step.term))
            writer.top.result = [writer.add(probe(held)) for probe in plan][-1]
            yield writer


def _composed(outer: Probe, inner: Probe, term: Term) -> Term:
    return outer(inner(term))


def _forms(setting: Setting) -> Iterator[Probe]:
    phrases, other = setting.vocabulary.phrases, setting.vocabulary.number(1)
    yield from phrases.each(1)
    for one in phrases.each(2):
        yield partial(lambda phrase, term: phrase(term, term), one)
        yield partial(one, other)
    for word, count in product(sorted(setting.words)[:_MOST_WORDS], (1, 2)):
        rest = [other] * (count - 1)
        yield from (partial(one, *rest, names=[word]) for one in phrases.each(count, names=1))
        yield from (partial(one, *rest, labels=[word]) for one in phrases.each(count, labels=1))
