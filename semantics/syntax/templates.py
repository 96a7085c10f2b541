"""Templates: checking one against its form, and printing a term with it."""

import re
import typing
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from types import UnionType
from typing import Any

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.nodes import field_types, fields, item_type
from rhosigma.judgments.numerals import show_number
from rhosigma.judgments.syntax import Hole, Repeat, Spellings, Template, holes
from rhosigma.judgments.terms import Label, Name, Term, is_term_type
from rhosigma.semantics.syntax.strings import QUOTES, show_string

Templates = Mapping[type[Term], tuple[Template, ...]]
WORD = r"[^\W\d_][\w?-]*"
BOOLEANS = {"true": True, "false": False}
_ATOMS = {Name: "a name", Label: "a name", int: "an integer", str: "a string", bool: "`true` or `false`"}


def literal_tokens(text: str) -> list[str]:
    """The keywords and marks in the literal text of an infix template."""
    return re.findall(rf"{WORD}!?|[(),;\[\]{{}}]|[^\w\s(),;\[\]{{}}%{QUOTES}]+", text)


def listed(texts: str | Sequence[str]) -> Sequence[str]:
    return [texts] if isinstance(texts, str) else texts


def describe(kind: Any) -> str:
    """What is written in a hole of this type, in words; nothing for a type that has no spelling."""
    if is_term_type(kind):
        return "an expression"
    if typing.get_origin(kind) in (UnionType, typing.Union):
        return "a number" if set(typing.get_args(kind)) <= {int, Fraction, float} else ""
    return _ATOMS.get(kind, "")


def read_spellings(spellings: Spellings, read: Callable[[str], Template]) -> Templates:
    """The templates of each form, each read by `read` and checked against the form's fields."""
    if not isinstance(spellings, Mapping):
        raise DefinitionError('a syntax maps each form to its template, as in {Swap: "swap <a> <b>"}')
    templates = {}
    for form, texts in spellings.items():
        if not (isinstance(form, type) and issubclass(form, Term)):
            raise DefinitionError(f"a syntax maps a subclass of Term to its template, not {form!r}")
        if not (texts and isinstance(texts, str | list | tuple) and all(isinstance(x, str) for x in texts)):
            raise DefinitionError(f"the syntax of {form.__name__} must be a template, or a list of templates")
        templates[form] = tuple(_checked(form, text, read) for text in listed(texts))
    return templates


def _checked(form: type[Term], text: str, read: Callable[[str], Template]) -> Template:
    where = f"the syntax {text!r} of {form.__name__}"
    try:
        template = read(text.strip())
    except DefinitionError as error:
        raise DefinitionError(f"{where}: {error}") from None
    if sorted(holes(template)) != sorted(fields(form)):
        wanted = " ".join(f"<{name}>" for name in fields(form))
        raise DefinitionError(f"{where} must have each of its fields once: {wanted or 'it has none'}")
    rows = [item.items for item in template if isinstance(item, Repeat)]
    if not all(any(holes(row)) and not any(isinstance(item, Repeat) for item in row) for row in rows):
        raise DefinitionError(f"{where}: what is repeated must have a hole, and no repetition of its own")
    repeated = {name for row in rows for name in holes(row)}
    for name, hint in field_types(form).items():
        if typing.get_origin(hint) in (list, tuple):
            raise DefinitionError(
                f"{form.__name__}.{name} is a Python list or tuple; write Seq[...] for its type"
            )
        if (name in repeated) != (item_type(hint) is not None):
            raise DefinitionError(f"{where}: <{name}> must be repeated if, and only if, its type is Seq[...]")
        if not describe(item_type(hint) or hint):
            raise DefinitionError(
                f"{form.__name__}.{name} must be a Term, Name, Label, int, str or bool, or a Seq of one"
            )
    if not template:
        raise DefinitionError(f"{where} is empty: give it a keyword")
    if len(template) == 1 and isinstance(template[0], Hole) and is_term_type(hole_type(form, template[0])):
        raise DefinitionError(f"{where} would fit every expression: give it a keyword")
    return template


def hole_type(form: type[Term], hole: Hole) -> Any:
    """The type of what is written in one place of `hole`."""
    hint = field_types(form)[hole.field]
    return item_type(hint) or hint


def print_term(term: Term, templates: Templates) -> str:
    """`term` on one line."""
    pieces: list[str] = []
    todo: list[str | Term] = [term]
    while todo:
        item = todo.pop()
        if isinstance(item, str):
            pieces.append(item)
        elif type(item) in templates:
            todo += reversed(_filled(type(item), templates[type(item)][0], vars(item)))
        else:
            pieces.append(repr(item))
    return "".join(pieces)


def _atom(value: Any, kind: Any) -> str:
    if isinstance(value, str):
        return show_string(value) if kind is str else value
    return str(value).lower() if isinstance(value, bool) else show_number(value)


def _filled(form: type[Term], template: Template, values: Mapping[str, Any]) -> list[str | Term]:
    pieces: list[str | Term] = []
    for item in template:
        if isinstance(item, str):
            # An empty repetition leaves no gap behind: `{record}`, `letrec in 3`.
            if pieces[-1:] == [""] and item[0] in " )]}" and isinstance(before := pieces[-2], str):
                pieces[-2] = before.rstrip(" ")
            pieces.append(item)
        elif isinstance(item, Hole):
            value = values[item.field]
            pieces.append(value if isinstance(value, Term) else _atom(value, hole_type(form, item)))
        else:
            names = list(holes(item.items))
            rows = list(zip(*(values[name] for name in names), strict=True))
            for index, row in enumerate(rows):
                pieces += [f"{item.separator} "] if index else []
                pieces += _filled(form, item.items, dict(zip(names, row, strict=True)))
            pieces += [""] if pieces and not rows else []
    return pieces
