"""Programs as trees."""

from typing import Any, ClassVar, NewType, TypeVar

from rhosigma.judgments.nodes import Cons, Node, Seq, field_types, fields, item_type, walk
from rhosigma.judgments.source import Span

Name = NewType("Name", str)
"""A variable, where it is bound or used."""

Label = NewType("Label", str)
"""A name that is not a variable, such as a record's field."""


class Term(Node):
    """An expression. A subclass is a form; its fields of type `Term` or `Seq[Term]` are its operands."""

    span: ClassVar[Span | None] = None  # where it was written; `==` ignores it


class Category(Term):
    """The base of a category apart, such as types: its forms do not fill a field of type `Term`."""


SomeTerm = TypeVar("SomeTerm", bound=Term)


def located(term: SomeTerm, span: Span | None) -> SomeTerm:
    """Note where a term was written. Only its maker may call this, before anyone else sees the term."""
    object.__setattr__(term, "span", span)
    return term


def replaced(term: SomeTerm, **changes: Any) -> SomeTerm:
    """A copy of `term`, at the same place, with some fields changed."""
    twin = term.__copy__()
    vars(twin).update(changes)
    return twin


def subject_types(form: type[Node]) -> dict[str, Any]:
    """The types of the fields of a rule's subject. A list that a rule takes apart holds terms."""
    return {"first": Term, "rest": Seq[Term]} if form is Cons else field_types(form)


def is_term_type(hint: Any) -> bool:
    return isinstance(hint, type) and issubclass(hint, Term)


def belongs(form: type, hint: Any) -> bool:
    """May a term of this form fill a field of type `hint`, or be an item of it if that is a list?"""
    category = item_type(hint) or hint
    if not (is_term_type(category) and issubclass(form, category)):
        return False
    return category is not Term or not issubclass(form, Category)


def operands(form: type[Node]) -> tuple[str, ...]:
    """The fields that hold a term or a list of terms, in the order of their declaration."""
    if not issubclass(form, Term | Cons):
        return ()
    types = subject_types(form)
    return tuple(name for name in fields(form) if is_term_type(item_type(types[name]) or types[name]))


def subterms(term: Term) -> list[Term]:
    """`term` and every term inside it, parents first and left to right."""
    return [node for node in walk(term) if isinstance(node, Term)]


def size(term: Term) -> int:
    """The number of expression nodes; binding names do not count."""
    return len(subterms(term))
