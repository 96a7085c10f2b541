"""The ways to write each form, read from a syntax's templates."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, Literal

from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.nodes import field_types, item_type, seq
from rhosigma.judgments.syntax import Syntax, repeats
from rhosigma.judgments.terms import Label, Name, Term, belongs, is_term_type

_LONGEST_LIST = 3


@dataclass(frozen=True)
class Slot:
    """One place in a form: a field, or row `row` of a list field.

    What is `fixed` takes a list of its own, or a term of a category that leaves out some programs, such as a type.
    """

    field: str
    row: int | None
    hint: Any
    role: Literal["term", "name", "label", "literal", "fixed"]


@dataclass(frozen=True, eq=False)
class Shape:
    """A form with a length for each of its lists. `layout` has each field's first slot and its length."""

    form: type[Term]
    slots: tuple[Slot, ...]
    layout: tuple[tuple[int, int | None], ...]

    def build(self, values: Sequence[Any]) -> Term:
        if not self.lengths:
            return self.form(*values)
        return self.form(*[values[at] if n is None else seq(values[at : at + n]) for at, n in self.layout])

    def having(self, role: str) -> list[int]:
        return [index for index, slot in enumerate(self.slots) if slot.role == role]

    @cached_property
    def lengths(self) -> list[int]:
        return [length for _, length in self.layout if length is not None]


def role_of(hint: Any) -> Literal["term", "name", "label", "literal"]:
    if is_term_type(hint):
        return "term"
    return "name" if hint is Name else "label" if hint is Label else "literal"


def shapes(syntax: Syntax) -> list[Shape]:
    found = []
    for form in syntax.templates:
        groups = repeats(syntax, form)
        ranges = [range(least, max(least, _LONGEST_LIST + 1 - len(groups)) + 1) for _, least in groups]
        for counts in sorted(product(*ranges), key=lambda counts: counts.count(0)):  # empty lists show least
            lengths = {name: n for (names, _), n in zip(groups, counts, strict=True) for name in names}
            found.append(_shape(syntax, form, lengths))
    return found


def with_lists_of(syntax: Syntax, form: type[Term], length: int) -> Shape | None:
    """The form with this many items in each of its lists, if it may be written so."""
    groups = repeats(syntax, form)
    if any(length < least for _, least in groups):
        return None
    return _shape(syntax, form, {name: length for names, _ in groups for name in names})


def _shape(syntax: Syntax, form: type[Term], lengths: dict[str, int]) -> Shape:
    slots: list[Slot] = []
    layout = []
    for name, annotation in field_types(form).items():
        hint = item_type(annotation) or annotation
        layout.append((len(slots), lengths.get(name)))
        rows: Iterable[int | None] = range(lengths[name]) if name in lengths else [None]
        narrow = is_term_type(hint) and any(
            belongs(other, syntax.start) and not belongs(other, hint) for other in syntax.templates
        )
        slots += [
            Slot(name, row, hint, "fixed" if narrow or item_type(hint) else role_of(hint)) for row in rows
        ]
    return Shape(form, tuple(slots), tuple(layout))


def round_trips(syntax: Syntax, term: Term) -> bool:
    """Is `term` read back as it is printed?"""
    try:
        return syntax.parse(syntax.show(term)) == term
    except (ProgramError, LimitReached, TypeError, AttributeError):
        return False
