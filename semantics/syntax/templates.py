"""Templates: checking one against its form, and printing a term with it."""

import re
import typing
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from types import UnionType
from typing import Any, NamedTuple, TypeAlias

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.nodes import field_types, fields, item_type
from rhosigma.judgments.numerals import show_number
from rhosigma.judgments.syntax import Hole, Repeat, Spellings, Template, holes, written_type
from rhosigma.judgments.terms import Label, Name, Term, belongs, is_term_type
from rhosigma.semantics.syntax.categories import noun
from rhosigma.semantics.syntax.strings import QUOTES, show_string

Templates = Mapping[type[Term], tuple[Template, ...]]
MAX_TEMPLATES, MAX_LENGTH, MAX_DEPTH = 1_000, 1_000, 20
WORD = r"[^\W\d_][\w?-]*"
_ATOMS = {Name: "a name", Label: "a name", int: "an integer", float: "a decimal number", str: "a string"}


class Operand(NamedTuple):
    """A term, in a hole that takes this category."""

    term: Term
    category: type[Term]


Piece: TypeAlias = str | Operand


def literal_tokens(text: str) -> list[str]:
    """The keywords and marks in the literal text of an infix template."""
    return re.findall(rf"_*{WORD}!?|_+|[0-9]+\b|[(),;\[\]{{}}]|[^\w\s(),;\[\]{{}}{QUOTES}]+", text)


def listed(texts: str | Sequence[str]) -> Sequence[str]:
    return [texts] if isinstance(texts, str) else texts


def literal_types(kind: Any) -> tuple[Any, ...]:
    """The members of a union, or the type alone."""
    return typing.get_args(kind) if typing.get_origin(kind) in (UnionType, typing.Union) else (kind,)


def describe(kind: Any, booleans: Sequence[str] = ("true", "false")) -> str:
    """What is written in a hole of this type, in words; nothing for a type that has no spelling."""
    if is_term_type(kind):
        return noun(kind)
    if len(members := literal_types(kind)) > 1:
        return "a number" if set(members) <= {int, Fraction, float} else ""
    return "`{}` or `{}`".format(*booleans) if kind is bool else _ATOMS.get(kind, "")


def read_spellings(spellings: Spellings, read: Callable[[str], Template]) -> Templates:
    """The templates of each form, each read by `read` and checked against the form's fields."""
    if not isinstance(spellings, Mapping):
        raise DefinitionError('a syntax maps each form to its template, as in {Swap: "swap <a> <b>"}')
    check_count(spellings)
    templates = {}
    for form, texts in spellings.items():
        if not (isinstance(form, type) and issubclass(form, Term)):
            raise DefinitionError(f"a syntax maps a subclass of Term to its template, not {form!r}")
        if not (texts and isinstance(texts, str | list | tuple) and all(isinstance(x, str) for x in texts)):
            raise DefinitionError(f"the syntax of {form.__name__} must be a template, or a list of templates")
        templates[form] = tuple(_checked(form, text, read) for text in listed(texts))
    return templates


def check_count(forms: Mapping[type[Term], object]) -> None:
    if sum(len(x) if isinstance(x, list | tuple) else 1 for x in forms.values()) > MAX_TEMPLATES:
        raise DefinitionError(f"the grammar is too large: it has more than {MAX_TEMPLATES:,} templates")


def _checked(form: type[Term], text: str, read: Callable[[str], Template]) -> Template:
    if len(text) > MAX_LENGTH or max(accumulate((x in "([{") - (x in ")]}") for x in f" {text}")) > MAX_DEPTH:
        raise DefinitionError(
            f"the syntax of {form.__name__} is too large: a template has at most {MAX_LENGTH:,} characters,"
            f" and brackets at most {MAX_DEPTH} deep"
        )
    where = f"the syntax {text!r} of {form.__name__}"
    try:
        template = read(text.strip())
    except DefinitionError as error:
        raise DefinitionError(f"{where}: {error}") from None
    if sorted(holes(template)) != sorted(fields(form)):
        wanted = " ".join(f"<{name}>" for name in fields(form))
        raise DefinitionError(f"{where} must have each of its fields once: {wanted or 'it has none'}")
    for name, depth in _depths(template, where):
        hint, kind, lists = field_types(form)[name], written_type(form, name), 0
        if typing.get_origin(hint) in (list, tuple):
            raise DefinitionError(
                f"{form.__name__}.{name} is a Python list or tuple; write Seq[...] for its type"
            )
        while hint := item_type(hint):
            lists += 1
        if depth != lists:
            raise DefinitionError(f"{where}: <{name}> must be repeated once for each Seq[...] in its type")
        if not describe(kind):
            raise DefinitionError(
                f"{form.__name__}.{name} must be a Term, Name, Label, int, float, str or bool, or a Seq of one"
            )
        if depth > 1 and is_term_type(kind):
            raise DefinitionError(
                f"{form.__name__}.{name} is a list of lists of terms: make the inner list a form of its own"
            )
    if not template:
        raise DefinitionError(f"{where} is empty: give it a keyword")
    if (kind := sole_operand(form, template)) and belongs(form, kind):
        raise DefinitionError(f"{where} would fit every {noun(kind).split(' ', 1)[1]}: give it a keyword")
    return template


def _depths(template: Template, where: str, depth: int = 0) -> Iterator[tuple[str, int]]:
    """Each hole, and how many repetitions it is in."""
    for item in template:
        if isinstance(item, Hole):
            yield item.field, depth
        elif isinstance(item, Repeat):
            if not any(holes(item.items)):
                raise DefinitionError(f"{where}: what is repeated must have a hole")
            yield from _depths(item.items, where, depth + 1)


def sole_operand(form: type[Term], template: Template) -> type[Term] | None:
    """The category of the one operand that is the whole template, as when an expression is a statement."""
    kind = (
        written_type(form, template[0].field)
        if len(template) == 1 and isinstance(template[0], Hole)
        else None
    )
    return kind if is_term_type(kind) else None


def without(templates: Templates, forms: Collection[type[Term]]) -> Templates:
    return {form: spellings for form, spellings in templates.items() if form not in forms}


def pieces_of(term: Term, templates: Templates, booleans: Sequence[str]) -> list[Piece]:
    """The text and the operands of a term, in its first spelling."""
    form = type(term)
    return _filled(form, templates[form][0], vars(term), booleans) if form in templates else [repr(term)]


def flattened(term: Term, templates: Templates, booleans: Sequence[str]) -> list[str]:
    """The text of `term`, with no brackets but those of its templates."""
    done: list[str] = []
    todo: list[Piece] = [Operand(term, Term)]
    while todo:
        item = todo.pop()
        if isinstance(item, str):
            done.append(item)
        else:
            todo += reversed(pieces_of(item.term, templates, booleans))
    return done


def _atom(value: Any, kind: Any, booleans: Sequence[str]) -> str:
    if isinstance(value, str):
        return show_string(value) if kind is str else value
    return booleans[not value] if isinstance(value, bool) else show_number(value)


def _filled(
    form: type[Term], template: Template, values: Mapping[str, Any], booleans: Sequence[str]
) -> list[Piece]:
    pieces: list[Piece] = []
    for item in template:
        if isinstance(item, str):
            # An empty repetition leaves no gap behind: `{record}`, `letrec in 3`.
            if pieces[-1:] == [""] and item[0] in " )]}" and isinstance(before := pieces[-2], str):
                pieces[-2] = before.rstrip(" ")
            pieces.append(item)
        elif isinstance(item, Hole):
            value, kind = values[item.field], written_type(form, item.field)
            if isinstance(value, Term):
                pieces.append(Operand(value, kind if is_term_type(kind) else Term))
            else:
                pieces.append(_atom(value, kind, booleans))
        else:
            names = list(holes(item.items))
            rows = list(zip(*(values[name] for name in names), strict=True))
            for index, row in enumerate(rows):
                pieces += [f"{item.separator} "] if index else []
                pieces += _filled(form, item.items, dict(zip(names, row, strict=True)), booleans)
            pieces += [""] if pieces and not rows else []
    return pieces
