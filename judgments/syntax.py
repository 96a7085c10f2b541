"""What the kernel and the checkers need of a concrete syntax."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Self, TypeAlias

from rhosigma.judgments.nodes import field_types, item_type
from rhosigma.judgments.terms import Term


@dataclass(frozen=True)
class Hole:
    """The place of a field."""

    field: str


@dataclass(frozen=True)
class Repeat:
    """`items`, at least `minimum` times. Its holes are list fields, all of one length."""

    items: "Template"
    minimum: int
    separator: str


Template: TypeAlias = tuple[str | Hole | Repeat, ...]
"""How a form is written: literal text (spaces and brackets included), holes and repetitions."""

Spellings: TypeAlias = Mapping[type[Term], str | Sequence[str]]
"""Templates as their author writes them. A form is read in all its spellings and printed in the first."""

Precedence: TypeAlias = Sequence[type[Term] | Sequence[str | type[Term]]]
"""Levels, tightest first. Each is a form, or `left`, `right` or `none` and then forms."""

Brackets: TypeAlias = Mapping[type[Term], str | Sequence[str]]
"""For each category, the pairs that group its terms and make no node, such as `( )`."""


class Syntax(ABC):
    """A reader and a printer such that `parse(show(term)) == term`."""

    templates: Mapping[type[Term], tuple[Template, ...]]
    start: type[Term] = Term  # the category of programs

    @abstractmethod
    def parse(self, text: str) -> Term:
        """The program in `text`. Raises a `ProgramError` of kind `syntax`, or `LimitReached`."""

    @abstractmethod
    def show(self, term: Term) -> str:
        """`term`, on one line."""

    @abstractmethod
    def extend(
        self,
        spellings: Spellings,
        *,
        drop: Collection[type[Term]] = (),
        start: type[Term] | None = None,
        precedence: Precedence = (),
        brackets: Brackets | None = None,
    ) -> Self:
        """This syntax with more forms or fewer, or with other spellings for some."""


def written_type(form: type[Term], field: str) -> Any:
    """The type of what is written in one place of a field's hole: its own, or that of its lists' items."""
    return _written_type(form, field)  # type: ignore[arg-type]


@cache
def _written_type(form: type[Term], field: str) -> Any:
    hint = field_types(form)[field]
    while inner := item_type(hint):
        hint = inner
    return hint


def holes(template: Template) -> Iterator[str]:
    """The fields that a template has a place for, in the order of the text."""
    for item in template:
        if isinstance(item, Hole):
            yield item.field
        elif isinstance(item, Repeat):
            yield from holes(item.items)


def repeats(
    syntax: Syntax, form: type, *, in_every_spelling: bool = False
) -> list[tuple[tuple[str, ...], int]]:
    """Each group of list fields that grow together as the form is printed, and the fewest rows that it may have."""
    templates = syntax.templates.get(form, ((),))
    groups = [{tuple(holes(x.items)): x.minimum for x in one if isinstance(x, Repeat)} for one in templates]
    if not in_every_spelling:
        return list(groups[0].items())
    return [
        (names, min(one[names] for one in groups))
        for names in groups[0]
        if all(names in one for one in groups)
    ]
