"""Two S-expression templates of one category that fit the same text: which says more, or that neither does."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations, cycle, product
from typing import Any

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.syntax import Hole, holes
from rhosigma.judgments.terms import Label, Name, Term, is_term_type
from rhosigma.semantics.syntax.lexicon import SAMPLE_NAMES
from rhosigma.semantics.syntax.reader import Datum
from rhosigma.semantics.syntax.shapes import Group, Shape, Spelling, as_template, keywords
from rhosigma.semantics.syntax.templates import describe, literal_types
from rhosigma.semantics.syntax.text import CLOSERS

_OPERAND, _LIST = 0, 1
_ANY_NAME = "\0"
_LITERALS = ("1", "1.5", "1/2", '"a"')
_Texts = dict[tuple[bool, bool], str]
"""Texts that two shapes fit with the same keywords, by whether each of the two says more somewhere in it."""


def _weight(kind: Any) -> int:
    """How much a hole says of what fills it: `true` is a name too, and `1` any number."""
    if is_term_type(kind):
        return _OPERAND
    return 1 if kind in (Name, Label) or len(literal_types(kind)) > 1 else 2


def precision(spelling: Spelling, datum: Datum) -> tuple[list[int], list[tuple[int, int]]]:
    """Of templates that fit, the greatest has its keywords earliest, and then says most of the rest."""
    places = list(_places(spelling.shape, datum))
    said = [
        (place, _weight(spelling.kinds[shape.field]) if isinstance(shape, Hole) else _LIST)
        for place, shape in places
    ]
    return [place for place, shape in places if isinstance(shape, str)], [one for one in said if one[1]]


def _places(shape: Shape, datum: Datum) -> Iterator[tuple[int, Shape]]:
    yield -datum.span.start, shape
    if isinstance(shape, Group) and datum.items:
        for part, item in zip(shape.spread(len(datum.items)) or (), datum.items, strict=True):
            yield from _places(part, item)


class Overlaps:
    """`fills` says whether a word fits a hole of a type; or with None for the word, whether some list does."""

    def __init__(
        self, fills: Callable[[Any, str | None], bool], booleans: Sequence[str], words: Sequence[str]
    ) -> None:
        self._fills, self._true = fills, booleans[0]
        self._names = [name for name in SAMPLE_NAMES if fills(Name, name)] or list(SAMPLE_NAMES)
        self._words = [self._names[0], *_LITERALS, *booleans, *words]

    def check_apart(self, spellings: Sequence[Spelling]) -> None:
        """`spellings` are those of one category, the oldest first."""
        worded = [(x, set(keywords(x.shape, repeated=False)), set(keywords(x.shape))) for x in spellings]
        for (old, needs, has), (new, new_needs, new_has) in combinations(worded, 2):
            if needs <= new_has and new_needs <= has and not _are_one(old, new):
                texts = self._common(old, old.shape, new, new.shape)
                if text := texts.get((False, False)) or texts.get((True, True)):
                    raise _alike(old, new, self._named(text))

    def _named(self, text: str) -> str:
        names = cycle(self._names)
        return re.sub(_ANY_NAME, lambda _: next(names), text)

    def _common(self, old: Spelling, a: Shape, new: Spelling, b: Shape) -> _Texts:
        if isinstance(a, str) or isinstance(b, str):
            return {(False, False): a} if isinstance(a, str) and a == b else {}
        if isinstance(a, Group) and isinstance(b, Group):
            return self._common_lists(old, a, new, b)
        if isinstance(a, Hole) and isinstance(b, Hole):
            return self._common_words(old.kinds[a.field], new.kinds[b.field])
        if isinstance(a, Hole):
            return {(theirs, ours): text for (ours, theirs), text in self._common(new, b, old, a).items()}
        if keywords(a) or not (isinstance(b, Hole) and self._fills(new.kinds[b.field], None)):
            return {}
        return {(True, False): self._common(old, a, old, a)[False, False]}

    def _common_words(self, a: Any, b: Any) -> _Texts:
        said = _weight(a) > _weight(b), _weight(b) > _weight(a)
        if a is b or (is_term_type(a) and is_term_type(b)) or describe(a) == describe(b):
            plain = {str: '"a"', bool: self._true, float: "1.5"}.get(a, "1")
            return {said: _ANY_NAME if is_term_type(a) or a in (Name, Label) else plain}
        word = next((x for x in self._words if self._fills(a, x) and self._fills(b, x)), None)
        return {said: _ANY_NAME if word == self._names[0] else word} if word else {}

    def _common_lists(self, old: Spelling, a: Group, new: Spelling, b: Group) -> _Texts:
        found: _Texts = {}
        for count in range(len(a.items) + len(b.items) + 1):
            ours, theirs = a.spread(count), b.spread(count)
            if ours is not None and theirs is not None:
                common = {
                    pair: self._common(old, pair[0], new, pair[1])
                    for pair in {*zip(ours, theirs, strict=True)}
                }
                texts = {(False, False): ""}
                for pair in zip(ours, theirs, strict=True):
                    texts = {
                        (x[0] or y[0], x[1] or y[1]): f"{before} {item}"
                        for (x, before), (y, item) in product(texts.items(), common[pair].items())
                    }
                found = {
                    said: a.opener + text[1:] + CLOSERS[a.opener] for said, text in texts.items()
                } | found
        return found


def _are_one(a: Spelling, b: Spelling) -> bool:
    """Are they one form, with its fields in one order?"""
    return a.form is b.form and list(holes(as_template(a.shape))) == list(holes(as_template(b.shape)))


def _alike(old: Spelling, new: Spelling, text: str) -> DefinitionError:
    a, b = old.form.__name__, new.form.__name__
    ours, theirs = ({kind for kind in x.kinds.values() if is_term_type(kind)} for x in (old, new))
    why = (
        "and a form is chosen before its operands are read"
        if ours and theirs and ours != theirs
        else "so a program can be read in two ways"
    )
    return DefinitionError(
        f"{a} and {b} are written alike, {why}:\n"
        f"  {text}\n  is {a}, as {old.text}\n  or {b}, as {new.text}\n"
        f"Give each a keyword of its own, or let the new form replace the old with drop=[{a}]."
    )


def check_no_cycle(spellings: Mapping[type[Term], Sequence[Spelling]]) -> None:
    """No category may be itself in disguise, through forms that are written as their one operand."""
    for category in spellings:
        todo: list[list[Spelling]] = [[each] for each in spellings[category] if each.wraps]
        for chain in todo:
            if chain[-1].wraps is category:
                names = " and ".join(each.form.__name__ for each in chain)
                raise DefinitionError(f"{names} are each written as the other: give one a keyword")
            todo += [
                [*chain, x] for x in spellings[chain[-1].wraps or category] if x.wraps and x not in chain
            ]
