"""Templates: checking one against its form, and printing a term with it."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from judgments.errors import DefinitionError
from judgments.nodes import field_types, fields, item_type
from judgments.syntax import Hole, Repeat, Spellings, Template, holes
from judgments.terms import Term

Templates = Mapping[type[Term], tuple[Template, ...]]


def text_and_holes(text: str) -> Template:
    """Split `"-(<left>, <right>)"` at its holes."""
    pieces = re.split(r"<(\w+)>", text)
    return tuple(Hole(piece) if index % 2 else piece for index, piece in enumerate(pieces) if piece)


def read_spellings(spellings: Spellings, read: Callable[[str], Template]) -> Templates:
    """The templates of each form, each read by `read` and checked against the form's fields."""
    templates = {}
    for form, texts in spellings.items():
        if not (isinstance(form, type) and issubclass(form, Term)):
            raise DefinitionError(f"a syntax maps a subclass of Term to its template, not {form!r}")
        listed = [texts] if isinstance(texts, str) else texts
        templates[form] = tuple(_checked(form, text, read(text)) for text in listed)
    return templates


def _checked(form: type[Term], text: str, template: Template) -> Template:
    where = f"the syntax {text!r} of {form.__name__}"
    if sorted(holes(template)) != sorted(fields(form)):
        wanted = " ".join(f"<{name}>" for name in fields(form))
        raise DefinitionError(f"{where} must have each of its fields once: {wanted or 'it has none'}")
    repeated = {name for item in template if isinstance(item, Repeat) for name in holes(item.items)}
    for name, hint in field_types(form).items():
        if (name in repeated) != (item_type(hint) is not None):
            raise DefinitionError(f"{where}: <{name}> must be repeated if, and only if, its type is Seq[...]")
    return template


def hole_type(form: type[Term], hole: Hole) -> Any:
    """The type of what is written in one place of `hole`."""
    hint = field_types(form)[hole.field]
    return item_type(hint) or hint


def print_term(term: Term, templates: Templates, atom: Callable[[Any, Any], str]) -> str:
    """`term` on one line. `atom(value, type)` prints a field that is not a term."""
    pieces: list[str] = []
    todo: list[str | Term] = [term]
    while todo:
        item = todo.pop()
        if isinstance(item, str):
            pieces.append(item)
        elif type(item) in templates:
            todo += reversed(_filled(type(item), templates[type(item)][0], vars(item), atom))
        else:
            pieces.append(repr(item))
    return "".join(pieces)


def _filled(
    form: type[Term], template: Template, values: Mapping[str, Any], atom: Callable[[Any, Any], str]
) -> list[str | Term]:
    pieces: list[str | Term] = []
    for item in template:
        if isinstance(item, str):
            # An empty repetition leaves no gap behind: `{record}`, `letrec in 3`.
            if pieces[-1:] == [""] and item[0] in " )]}" and isinstance(before := pieces[-2], str):
                pieces[-2] = before.rstrip(" ")
            pieces.append(item)
        elif isinstance(item, Hole):
            value = values[item.field]
            pieces.append(value if isinstance(value, Term) else atom(value, hole_type(form, item)))
        else:
            names = list(holes(item.items))
            rows = list(zip(*(values[name] for name in names), strict=True))
            for index, row in enumerate(rows):
                pieces += [f"{item.separator} "] if index else []
                pieces += _filled(form, item.items, dict(zip(names, row, strict=True)), atom)
            pieces += [""] if pieces and not rows else []
    return pieces
