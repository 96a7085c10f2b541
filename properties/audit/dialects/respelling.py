"""Other ways in which a course may write a form, to be tried on an interpreter that does not read the usual one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import TypeAlias

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import field_types, item_type
from rhosigma.judgments.syntax import Hole, Repeat, Template, holes
from rhosigma.properties.audit.dialects.forms import Form

Pattern: TypeAlias = tuple[str, ...]
"""The tokens of a form. `_` is the place of any field."""

_DEPTH = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
_MOST_FIELDS = 4


@dataclass(frozen=True)
class Hints:
    """`usual` has, for a rule's name, what courses are known to write: a keyword, or a pattern with spaces in it.

    `words` and `patterns` were seen in the interpreter's own source, and may mean anything.
    """

    usual: Mapping[str, Sequence[str]] = field(default_factory=dict)
    words: Sequence[str] = ()
    patterns: Sequence[Pattern] = ()


def usual_spellings(language: Language, form: Form, hints: Hints) -> Iterator[Template | str]:
    known = hints.usual.get(form.name, ())
    if isinstance(form.key, type):
        yield from language.syntax.templates[form.key][1:]
    yield from _spellings(
        language, form, [x for x in known if " " not in x], [tuple(x.split()) for x in known if " " in x]
    )


def guessed_spellings(language: Language, form: Form, hints: Hints) -> Iterator[Template | str]:
    """Those with a keyword of the usual spelling come first."""
    patterns = sorted(hints.patterns, key=lambda pattern: set(form.keywords).isdisjoint(pattern))
    return _spellings(language, form, hints.words, patterns)


def with_keyword(language: Language, form: Form, word: str) -> Template | str:
    """The usual spelling, with `word` for its first keyword."""
    if isinstance(form.key, str):
        return word
    items, old = list(language.syntax.templates[form.key][0]), form.keywords[0]
    for index, item in enumerate(items):
        if isinstance(item, str) and old in item:
            items[index] = item.replace(old, word, 1)
            break
    return tuple(items)


def _spellings(
    language: Language, form: Form, words: Sequence[str], patterns: Sequence[Pattern]
) -> Iterator[Template | str]:
    yield from (with_keyword(language, form, word) for word in words if word != form.keywords[0])
    if isinstance(form.key, str):
        return
    fields = list(holes(language.syntax.templates[form.key][0]))
    lists = {name for name in fields if item_type(field_types(form.key)[name])}
    for pattern in patterns:
        if pattern.count("_") == len(fields) <= _MOST_FIELDS:
            # Only a form with several keywords, or a name to bind, is apt to have its parts in another order.
            plain = len(form.keywords) == 1 and not lists and len(fields) < 3
            for order in [tuple(fields)] if plain else permutations(fields):
                names = iter(order)
                tokens = [Hole(next(names)) if token == "_" else token for token in pattern]
                yield from _with_a_repeat(tokens, lists) if lists else [_spaced(tokens)]


def _with_a_repeat(tokens: Sequence[str | Hole], lists: set[str]) -> Iterator[Template]:
    """Each way to repeat a balanced stretch that has the places of the lists, and no other."""
    places = [index for index, token in enumerate(tokens) if isinstance(token, Hole) and token.field in lists]
    for start in range(places[0], max(places[0] - 3, 0), -1):
        for end in range(places[-1] + 1, min(places[-1] + 4, len(tokens))):
            row = tokens[start:end]
            depths = [sum(_DEPTH.get(str(token), 0) for token in row[:n]) for n in range(len(row) + 1)]
            if min(depths) == depths[-1] == 0 and sum(isinstance(x, Hole) for x in row) == len(places):
                yield _spaced([*tokens[:start], Repeat(_spaced(row), 0, ""), *tokens[end:]])


def _spaced(tokens: Sequence[str | Hole | Repeat]) -> Template:
    items: list[str | Hole | Repeat] = []
    for before, token in zip(["(", *tokens], tokens, strict=False):
        tight = _DEPTH.get(str(before)) == 1 or _DEPTH.get(str(token)) == -1 or token == ","
        for item in [token] if tight else [" ", token]:
            if isinstance(item, str) and items and isinstance(items[-1], str):
                items[-1] += item
            else:
                items.append(item)
    return tuple(items)


def shown(spelling: Template | str) -> str:
    if isinstance(spelling, str):
        return spelling
    return "".join(
        x if isinstance(x, str) else f"<{x.field}>" if isinstance(x, Hole) else f"{shown(x.items)} ..."
        for x in spelling
    )
