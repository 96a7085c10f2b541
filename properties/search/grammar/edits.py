"""Taking terms apart and putting them together. Nothing here recurses."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, TypeAlias

from rhosigma.judgments.nodes import EMPTY, Cons, Node, field_types, item_type, same, seq
from rhosigma.judgments.terms import Term
from rhosigma.properties.search.grammar.shapes import role_of

Place: TypeAlias = tuple[str, int | None]
"""A field, and a row if the field is a list."""
Route: TypeAlias = tuple[Term, Place, "Route"] | None
"""The way up from a subterm: its parent, its place there, and the parent's own route."""


@cache
def _fields_by_role(form: Any) -> dict[str, list[tuple[str, bool]]]:
    found: dict[str, list[tuple[str, bool]]] = {
        "term": [],
        "name": [],
        "label": [],
        "literal": [],
        "atom": [],
    }
    for name, hint in field_types(form).items():
        role = role_of(item_type(hint) or hint)
        for group in (role,) if role == "term" else (role, "atom"):
            found[group].append((name, item_type(hint) is not None))
    return found


def contents(term: Term, role: str = "term") -> list[tuple[Place, Any]]:
    """The subterms, names, labels or literals that are written directly in `term`. An `atom` is no subterm."""
    found: list[tuple[Place, Any]] = []
    form: Any = type(term)
    for name, listed in _fields_by_role(form)[role]:
        if listed:
            found += [((name, row), item) for row, item in enumerate(getattr(term, name))]
        else:
            found.append(((name, None), getattr(term, name)))
    return found


def put(term: Term, place: Place, new: Any) -> Term:
    name, row = place
    if row is not None:
        new = seq([new if index == row else old for index, old in enumerate(getattr(term, name))])
    twin = term.__copy__()
    vars(twin)[name] = new
    return twin


def positions(root: Term) -> Iterator[tuple[Term, Route]]:
    """Every subterm with its route, parents first and left to right."""
    todo: list[tuple[Term, Route]] = [(root, None)]
    while todo:
        term, route = todo.pop()
        yield term, route
        form: Any = type(term)
        for name, listed in reversed(_fields_by_role(form)["term"]):
            if listed:
                todo += [(x, (term, (name, row), route)) for row, x in enumerate(getattr(term, name))][::-1]
            else:
                todo.append((getattr(term, name), (term, (name, None), route)))


def plug(route: Route, new: Term) -> Term:
    """The whole program with `new` at the end of `route`.

    A reading tells operands apart by identity, so a term that may stand elsewhere too goes in as a copy.
    """
    new = new.__copy__()
    while route:
        parent, place, route = route
        new = put(parent, place, new)
    return new


def rewrite(root: Term, change: Callable[[Term], Term]) -> Term:
    """`root` with `change` applied to every subterm, children first."""
    done: list[Term] = []
    for term, _ in reversed(list(positions(root))):
        for place, child in contents(term):
            if (new := done.pop()) is not child:
                term = put(term, place, new)
        done.append(change(term))
    return done[0]


def with_subterms(term: Term, change: Callable[[Term, Any], Term], given: Any) -> Term:
    """`term` with `change(subterm, given)` for each that is written directly in it, from right to left."""
    form: Any = type(term)
    if not (fields := _fields_by_role(form)["term"]):
        return term
    twin = term.__copy__()
    held = vars(twin)
    for name, listed in reversed(fields):
        if listed:
            rows: Any = EMPTY
            for item in reversed(held[name]):
                rows = Cons(change(item, given), rows)
            held[name] = rows
        else:
            held[name] = change(held[name], given)
    return twin


def copied(root: Term, role: str = "", change: Callable[[Term, str, Any], Any] | None = None) -> Term:
    """An equal term that shares no subterm with any other; but for what `change` makes of the atoms of this role."""
    todo = [whole := root.__copy__()]
    for term in todo:
        form: Any = type(term)
        held, fields = vars(term), _fields_by_role(form)
        for name, listed in fields["term"]:
            children = [child.__copy__() for child in held[name]] if listed else [held[name].__copy__()]
            held[name] = seq(children) if listed else children[0]
            todo += children
        for name, listed in fields[role] if change else ():
            new = [change(term, name, atom) for atom in (held[name] if listed else (held[name],))]  # type: ignore[misc]
            held[name] = seq(new) if listed else new[0]
    return whole


def outline(root: Term) -> tuple[int, tuple[Any, ...]]:
    """Its size, and a key that equal terms share. It is far quicker than `size` and `hash`."""
    marks, todo, count = [], [root], 0
    while todo:
        if isinstance(item := todo.pop(), Node):
            marks.append(type(item))
            count += isinstance(item, Term)
            for name in item._fields:
                todo.append(getattr(item, name))
        else:
            marks.append(item)
    return count, tuple(marks)


def atoms(root: Term, role: str) -> list[Any]:
    """The distinct names, labels or literals of a program, in order of appearance."""
    found = {(type(atom), atom): atom for term, _ in positions(root) for _, atom in contents(term, role)}
    return list(found.values())


def map_atoms(root: Term, role: str, change: Callable[[Any], Any]) -> Term:
    """`root` with `change` applied to every name, label or literal."""

    def mapped(term: Term) -> Term:
        for place, atom in contents(term, role):
            if (new := change(atom)) is not atom:
                term = put(term, place, new)
        return term

    return rewrite(root, mapped)


def swap(old: Any, new: Any) -> Callable[[Any], Any]:
    """For `map_atoms`: `new` wherever `old` stands."""
    return lambda atom: new if same(atom, old) else atom
