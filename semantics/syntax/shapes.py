"""The templates of S-expression forms.

A template is an S-expression with `<field>` holes. As in Racket, `...` repeats the item before it any number
of times, and `...+` once or more: `{record {<labels> <values>} ...}`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from rhosigma.judgments.errors import DefinitionError, ProgramError
from rhosigma.judgments.nodes import field_types, item_type
from rhosigma.judgments.syntax import Hole, Repeat, Template, written_type
from rhosigma.judgments.terms import Term
from rhosigma.semantics.syntax.reader import Datum, read_data
from rhosigma.semantics.syntax.templates import sole_operand
from rhosigma.semantics.syntax.text import CLOSERS

_ELLIPSES = {"...": 0, "...+": 1}

Shape: TypeAlias = "str | Hole | Group"
"""A keyword, a hole or a list."""


@dataclass(frozen=True)
class Group:
    """A list. The item at the index `repeated`, if any, stands for `minimum` items or more."""

    opener: str
    items: tuple[Shape, ...]
    repeated: int | None
    minimum: int

    def spread(self, count: int) -> tuple[Shape, ...] | None:
        """The shape of each item of a list of `count`, or None if this list cannot have that many."""
        if self.repeated is None:
            return self.items if count == len(self.items) else None
        at, rows = self.repeated, count - len(self.items) + 1
        if rows < self.minimum:
            return None
        return (*self.items[:at], *self.items[at : at + 1] * rows, *self.items[at + 1 :])


def read_shape(text: str) -> Shape:
    try:
        data = read_data(text)
    except ProgramError as error:
        raise DefinitionError(error.message) from None
    if len(data) != 1:
        raise DefinitionError("it must be one S-expression, as in {swap <left> <right>}")
    return _shape(data[0])


def _shape(datum: Datum) -> Shape:
    if datum.items is None:
        if hole := re.fullmatch(r"<(\w+)>", datum.text):
            return Hole(hole[1])
        if datum.is_string or datum.text in _ELLIPSES or re.search(r"<\w+>", datum.text):
            raise DefinitionError(f"{datum.text} is neither a keyword nor a hole; is a space missing?")
        return datum.text
    items, opener = list(datum.items), datum.span.text[datum.span.start]
    marks = [index for index, item in enumerate(items) if item.text in _ELLIPSES]
    if not marks:
        return Group(opener, tuple(map(_shape, items)), None, 0)
    if len(marks) > 1 or marks == [0]:
        raise DefinitionError("a list may have one `...`, after the item that it repeats")
    minimum = _ELLIPSES[items.pop(marks[0]).text]
    return Group(opener, tuple(map(_shape, items)), marks[0] - 1, minimum)


def as_template(shape: Shape) -> Template:
    """The shape as literal text, holes and repetitions."""
    merged: list[str | Hole | Repeat] = []
    for item in _flattened(shape):
        if merged and isinstance(item, str) and isinstance(merged[-1], str):
            merged[-1] += item
        else:
            merged.append(item)
    return tuple(merged)


def _flattened(shape: Shape) -> Iterator[str | Hole | Repeat]:
    if not isinstance(shape, Group):
        yield shape
        return
    yield shape.opener
    for index, item in enumerate(shape.items):
        if index:
            yield " "
        yield from (
            [Repeat(as_template(item), shape.minimum, "")] if index == shape.repeated else _flattened(item)
        )
    yield CLOSERS[shape.opener]


def keywords(shape: Shape, *, repeated: bool = True) -> list[str]:
    """The shape's keywords, at any depth; with or without those in what is `repeated`."""
    if isinstance(shape, Group):
        items = (item for index, item in enumerate(shape.items) if repeated or index != shape.repeated)
        return [word for item in items for word in keywords(item, repeated=repeated)]
    return [shape] if isinstance(shape, str) else []


class Spelling(NamedTuple):
    form: type[Term]
    text: str
    shape: Shape
    kinds: dict[str, Any]  # the type of what is written in each hole
    lists: frozenset[str]  # the fields that are repeated
    marks: tuple[tuple[int, str], ...]  # the keywords that announce the form, with their indices
    wraps: type[Term] | None  # the category of its one operand, if that is all that it has
    generality: tuple[bool, bool, int]  # where two templates fit, the less general wins


def spelling_of(form: type[Term], text: str) -> Spelling:
    shape, hints = read_shape(text), field_types(form)
    fixed = shape.items[: shape.repeated] if isinstance(shape, Group) else ()
    marks = tuple((index, word) for index, word in enumerate(fixed) if isinstance(word, str))[:1]
    wraps = sole_operand(form, as_template(shape))
    return Spelling(
        form,
        text,
        shape,
        {name: written_type(form, name) for name in hints},
        frozenset(name for name, hint in hints.items() if item_type(hint)),
        marks,
        wraps,
        (bool(wraps), not marks, -len(keywords(shape))),
    )
