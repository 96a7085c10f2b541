"""Telling a program's author which feature or language has a form that theirs lacks."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from rhosigma.input.loading import fitted
from rhosigma.judgments.errors import DefinitionError, LimitReached, ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.syntax import Repeat, Template
from rhosigma.semantics.catalogue import FEATURES, IDS, builtin, builtin_feature

_WORD = re.compile(r"""[^\s(){}\[\],;"']+""")
_LONGEST = 20_000
"""A longer program is not read again under other syntaxes."""


def advised(language: Language, outcome: Outcome) -> Outcome:
    """The outcome; and if it is the error that a missing form would cause, with a word on where that form is."""
    span = outcome.span
    if outcome.status != "error" or span is None or len(span.text) > _LONGEST:
        return outcome
    name = span.text[span.start : span.end]
    if outcome.text == "syntax":
        advice = _for_unreadable(language, span.text, span.start)
    elif outcome.text == "unbound-identifier" and not (len(name) < 3 and name.isalnum()):
        advice = _for_unbound(language, name)
    else:
        return outcome
    return replace(outcome, message=f"{outcome.message}; {advice}") if advice else outcome


def _words(template: Template) -> Iterator[str]:
    for item in template:
        yield from (
            _words(item.items)
            if isinstance(item, Repeat)
            else _WORD.findall(item)
            if isinstance(item, str)
            else ()
        )


@lru_cache(maxsize=256)
def keywords(language: Language) -> dict[str, type]:
    """Each word of its templates, with the first form that has it."""
    spelt = [(form, one) for form, templates in language.syntax.templates.items() for one in templates]
    return {word: form for form, one in reversed(spelt) for word in _words(one)}


def _with(language: Language, names: list[str]) -> Language | None:
    return fitted(language, *(builtin_feature(name) for name in FEATURES if name in names))


@lru_cache(maxsize=64)
def _brought(language: Language) -> dict[str, set[str]]:
    """The keywords that each feature would add, if it fits."""
    larger = {name: _with(language, [name]) for name in FEATURES}
    own = keywords(language).keys()
    return {name: keywords(one).keys() - own for name, one in larger.items() if one and one is not language}


def _reach(language: Language | None, text: str) -> int:
    """How far into the text the language can read."""
    try:
        return len(text) + 1 if language and language.parse(text) else -1
    except ProgramError as error:
        return error.span.start if error.span else -1
    except (DefinitionError, LimitReached):
        return -1


def _for_unreadable(language: Language, text: str, reached: int) -> str:
    words, brought = set(_WORD.findall(text)), _brought(language)
    named = [name for name, new in brought.items() if new & words]
    silent = [[name] for name, new in brought.items() if not new]  # these only widen a form
    # A keyword may be just a variable here, so fewer features are tried first.
    choices = [*silent, *([name] for name in named), named, *(named + one for one in silent)]
    reach, names = max(((_reach(_with(language, x), text), x) for x in choices), key=lambda pair: pair[0])
    foreign = words - keywords(language).keys()
    readers = [x for x in map(builtin, IDS) if foreign & keywords(x).keys() and _reach(x, text) > len(text)]
    if reach > len(text) or (reach > reached and named and not readers):
        needed = {word for name in names for word in brought[name]} & words
        also = [f", and so does {x.name}" for x in readers if needed and needed <= keywords(x).keys()]
        return f"{_spec(language, [])} lacks a form here; {_spec(language, names)} has it{''.join(also[:1])}"
    return f"this is a program of {readers[0].name}" if readers else ""


def _for_unbound(language: Language, word: str) -> str:
    if names := [name for name, new in _brought(language).items() if word in new]:
        return f"`{word}` is a form of {_spec(language, names[:1])}"
    alike = [one for one in map(builtin, IDS) if type(one.syntax) is type(language.syntax)]
    larger = (_with(one, [name]) for one in alike for name, new in _brought(one).items() if word in new)
    if word in keywords(language) or not (
        having := [one for one in alike if word in keywords(one)] or list(filter(None, larger))
    ):
        return ""
    own = [next(_words(one), "") for one in language.syntax.templates.get(keywords(having[0])[word], ())]
    return f"`{word}` is a form of {having[0].name}" + (
        f", and here it is written `{own[0]}`" if any(own) else ""
    )


def _spec(language: Language, names: list[str]) -> str:
    return "+".join([language.name.partition("/")[0], *(name for name in FEATURES if name in names)])
