"""What settles how operators group: levels of precedence, and brackets."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.syntax import Brackets, Precedence
from rhosigma.judgments.terms import Term, belongs, is_term_type
from rhosigma.semantics.syntax.templates import listed, literal_tokens

_SIDES = ("left", "right", "none")
_EXAMPLE = 'precedence=[("left", Mul), ("left", Add, Sub), Not]'

Pairs = Mapping[type[Term], tuple[tuple[str, str], ...]]
"""The brackets of each category. The first pair is printed."""


class Level(NamedTuple):
    """Forms that bind equally tightly. A category stands for those of its forms that no level names."""

    side: str
    forms: tuple[type[Term], ...]


def read_levels(
    precedence: Precedence, old: Sequence[Level], forms: Collection[type[Term]]
) -> tuple[Level, ...]:
    """The levels, tightest first. One that names a form of an `old` level is that level, and places the rest."""
    if not isinstance(precedence, list | tuple) or (precedence and isinstance(precedence[0], str)):
        raise DefinitionError(f"precedence is a list of levels, tightest first, as in {_EXAMPLE}")
    new = [_level(level, forms) for level in precedence]
    named = [form for level in new for form in level.forms]
    if twice := [form for form in named if named.count(form) > 1]:
        raise DefinitionError(f"{twice[0].__name__} is named twice in precedence")
    places = {form: index for index, level in enumerate(old) for form in level.forms}
    anchors = [next((places[form] for form in level.forms if form in places), None) for level in new]
    known = [index for index in anchors if index is not None]
    if known != sorted(set(known)):
        if not places.keys() <= set(named):
            raise DefinitionError(
                "to put the old levels of precedence in another order, list all of their forms"
            )
        return tuple(new)
    rest = [Level(side, tuple(form for form in old_forms if form not in named)) for side, old_forms in old]
    merged: list[Level] = []
    waiting: list[Level] = []
    done = 0
    for level, index in zip(new, anchors, strict=True):
        if index is None:
            waiting.append(level)
        else:
            joined = Level(level.side or rest[index].side, rest[index].forms + level.forms)
            merged += [*rest[done:index], *waiting, joined]
            waiting, done = [], index + 1
    merged += [*waiting, *rest[done:]] if known else [*rest, *waiting]
    return tuple(level for level in merged if level.forms)


def _level(level: Any, forms: Collection[type[Term]]) -> Level:
    items = list(level) if isinstance(level, list | tuple) else [level]
    side = items.pop(0) if items and items[0] in _SIDES else ""
    if not items or not all(map(is_term_type, items)):
        raise DefinitionError(
            f'a level of precedence is "left", "right" or "none" and then forms, as in {_EXAMPLE}; not {level!r}'
        )
    for item in items:
        if not any(belongs(form, item) for form in forms):
            raise DefinitionError(f"{item.__name__} has a precedence, but no template")
    return Level(side, tuple(items))


def levels_of(levels: Sequence[Level], forms: Collection[type[Term]]) -> tuple[Level, ...]:
    """The levels, less what is not among these forms or their categories."""
    kept = (
        Level(side, tuple(one for one in named if any(belongs(form, one) for form in forms)))
        for side, named in levels
    )
    return tuple(level for level in kept if level.forms)


def read_brackets(brackets: Brackets) -> Pairs:
    if not (isinstance(brackets, Mapping) and all(map(is_term_type, brackets))):
        raise DefinitionError('brackets maps each category to its brackets, as in {Term: "( )"}')
    return {
        category: tuple(
            _pair(category, one) for one in (listed(texts) if isinstance(texts, Sequence) else [texts])
        )
        for category, texts in brackets.items()
    }


def _pair(category: type[Term], text: object) -> tuple[str, str]:
    words = literal_tokens(text) if isinstance(text, str) else []
    if len(words) != 2:
        raise DefinitionError(
            f'the brackets of {category.__name__} must be a pair such as "( )" or "begin end", or a list of pairs;'
            f" not {text!r}"
        )
    gap = " " if re.search(r"\w|\{", "".join(words)) else ""
    return words[0] + gap, gap + words[1]


def brackets_of(
    category: type[Term], among: Sequence[type[Term]], pairs: Pairs
) -> list[tuple[str, type[Term], str]]:
    """Its own, or those of a base that is not `among` the categories; and then those of the categories within it.

    Each has the category of what it holds between its two sides.
    """
    above = [base for base in category.__mro__[1:] if belongs(category, base)]
    givers = [category] if any(base in among for base in above) else [category, *above]
    own = next((pairs[giver] for giver in givers if giver in pairs), ())
    found = [(opener, category, closer) for opener, closer in own]
    for inner in among:
        if inner is not category and belongs(inner, category):
            found += [(pair[0], inner, pair[1]) for pair in pairs.get(inner, ()) if pair not in own]
    return found
