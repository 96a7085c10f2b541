"""Two S-expression templates of one category that fit the same text, where neither says more than the other."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, cycle
from typing import Any

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.syntax import Hole
from rhosigma.judgments.terms import Label, Name, Term, is_term_type
from rhosigma.semantics.syntax.shapes import Group, Shape, Spelling
from rhosigma.semantics.syntax.templates import describe
from rhosigma.semantics.syntax.text import CLOSERS


def check_apart(spellings: Sequence[Spelling], booleans: Sequence[str]) -> None:
    """`spellings` are those of one category, the oldest first."""
    for old, new in combinations(spellings, 2):
        if old.form is not new.form and (shape := _common(old, old.shape, new, new.shape)) is not None:
            a, b = old.form.__name__, new.form.__name__
            text = _sample(shape, old.kinds, booleans[0], cycle("abcdefgh"))
            raise DefinitionError(
                f"{a} and {b} are written alike, so a program can be read in two ways:\n"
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


def _common(old: Spelling, a: Shape, new: Spelling, b: Shape) -> "Shape | None":
    """A shape with no repetition that fits both, in the holes of `old`."""
    if isinstance(a, Hole) and isinstance(b, Hole):
        kinds = old.kinds[a.field], new.kinds[b.field]
        return a if all(map(is_term_type, kinds)) or describe(kinds[0]) == describe(kinds[1]) else None
    if not (isinstance(a, Group) and isinstance(b, Group)):
        return a if isinstance(a, str) and a == b else None
    for count in range(len(a.items) + len(b.items) + 1):
        ours, theirs = a.spread(count), b.spread(count)
        if ours is not None and theirs is not None:
            items = [_common(old, x, new, y) for x, y in zip(ours, theirs, strict=True)]
            if None not in items:
                return Group(a.opener, tuple(item for item in items if item is not None), None, 0)
    return None


def _sample(shape: Shape, kinds: Mapping[str, Any], true: str, names: Iterator[str]) -> str:
    if isinstance(shape, Group):
        inside = " ".join(_sample(item, kinds, true, names) for item in shape.items)
        return shape.opener + inside + CLOSERS[shape.opener]
    if isinstance(shape, str):
        return shape
    kind = kinds[shape.field]
    if is_term_type(kind) or kind in (Name, Label):
        return next(names)
    return {str: '"a"', bool: true, float: "1.5"}.get(kind, "1")
