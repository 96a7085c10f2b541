"""A translation as its author writes it: a table of schemas."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from rhosigma.judgments.environment import bindings
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Cons, Empty, Node, field_types, fields, item_type, parts
from rhosigma.judgments.syntax import repeats
from rhosigma.judgments.terms import Name, Term, is_term_type
from rhosigma.properties.theorems.schemas import Schemas
from rhosigma.properties.theorems.simulation.translation import (
    Binder,
    Built,
    Case,
    Fixed,
    Fresh,
    Hole,
    Piece,
    Translation,
    holes,
    sort_of,
)


@dataclass(frozen=True)
class Row:
    """`source` becomes `target`: two schemas, or two forms with the same fields.

    `marked` is a metavariable for a name. The row then applies only where that name's nearest binder `marks` it.
    """

    source: str | type[Term]
    target: str | type[Term]
    _: KW_ONLY
    marked: str = ""


def compiled(
    source: Language, target: Language, rows: Sequence[Row], binders: Sequence[Binder], start: str
) -> Translation:
    for binder in binders:
        _check(binder, source)
    reader = _Reader(source, target, binders)
    cases = tuple(map(reader.row, rows))
    around = reader.around(start) if start else Hole((), "term")
    return Translation(cases, tuple(binders), around, tuple(reader.fresh), frozenset(reader.taken))


def _check(binder: Binder, source: Language) -> None:
    is_node = isinstance(binder.form, type) and issubclass(binder.form, Node)
    if not (is_node and isinstance(binder.names, str) and isinstance(binder.over, str)):
        raise DefinitionError(
            'a Binder takes a class and names of its fields, as in Binder(Let, "name", "body")'
        )
    if not isinstance(binder.marks, type | None):
        raise DefinitionError("marks= takes a class of values, such as Procedure")
    types = field_types(binder.form)
    if (item_type(types.get(binder.names)) or types.get(binder.names)) is not Name:
        raise DefinitionError(f"{binder.form.__name__} has no field {binder.names!r} that holds names")
    if binder.in_step and not item_type(types[binder.names]):
        raise DefinitionError(f"in_step takes a list of names, and {binder.names!r} is one name")
    for name in binder.over.split():
        if sort_of(types.get(name)) not in (("terms",) if binder.in_step else ("term", "terms")):
            held = "a list of terms" if binder.in_step else "terms"
            raise DefinitionError(f"{binder.form.__name__} has no field {name!r} that holds {held}")
        if binder.in_step and binder.form in source.syntax.templates:
            groups = repeats(source.syntax, binder.form, in_every_spelling=True)
            if not any({binder.names, name} <= set(group) for group, _ in groups):
                raise DefinitionError(f"in_step needs {binder.names!r} and {name!r} in one repetition")


class _Reader:
    def __init__(self, source: Language, target: Language, binders: Sequence[Binder]) -> None:
        self._source, self._target, self._binders = source, target, binders
        self._predefined = {name for one in (source, target) for name, _ in bindings(one.env)}
        self.fresh: dict[str, None] = {}
        self.taken = set(self._predefined)

    def row(self, row: Row) -> tuple[type, Case]:
        if isinstance(row.source, type) and isinstance(row.target, type):
            if others := [one.__name__ for one in (row.source, row.target) if not is_term_type(one)]:
                raise DefinitionError(f"a Row translates forms, and {others[0]} is none")
            if len(fields(row.source)) != len(fields(row.target)):
                raise DefinitionError(
                    f"{row.source.__name__} and {row.target.__name__} have different fields"
                )
            return row.source, Case(Built(row.target, holes(row.source, self._binders)))
        if not (isinstance(row.source, str) and isinstance(row.target, str)):
            raise DefinitionError("a Row takes two schemas as text, or two forms")
        schemas = Schemas([(self._source, row.source), (self._target, row.target)])
        places: dict[str, Hole] = {}
        classes, atoms = [], []
        for pattern, hole, name in self._taken_apart(schemas, schemas.terms[0], Hole((), "term")):
            if name in places:
                raise DefinitionError(f"{name} stands twice in {row.source!r}")
            if name:
                places[name] = hole
            elif isinstance(pattern, Node):
                classes.append((hole.route, type(pattern)))
            else:
                atoms.append((hole.route, Fixed(type(pattern), pattern)))
        if not classes:
            raise DefinitionError(f"{row.source!r} would match every term, and be its own operand")
        if row.marked and (
            row.marked not in schemas.having("name") or not any(x.marks for x in self._binders)
        ):
            raise DefinitionError(
                f"marked={row.marked!r} needs a name in {row.source!r}, and a Binder that marks"
            )
        own = set(schemas.bound) - {atom.value for _, atom in atoms}
        target = self._piece(schemas, schemas.terms[1], Term, places, own)
        marked = places[row.marked].route if row.marked in places else None
        return classes[0][1], Case(target, tuple(classes[1:]), tuple(atoms), marked)

    def around(self, text: str) -> Piece:
        schemas = Schemas([(self._target, text)])
        if len(schemas.roles) != 1 or not schemas.having("expression"):
            raise DefinitionError(f"start={text!r} must have one metavariable, which stands for the program")
        places = dict.fromkeys(schemas.roles, Hole((), "term"))
        return self._piece(schemas, schemas.terms[0], Term, places, set(schemas.bound))

    def _taken_apart(self, schemas: Schemas, pattern: Any, hole: Hole) -> Iterator[tuple[Any, Hole, str]]:
        """Each part of the source, parents first: where it is, and the metavariable that it is, if it is one."""
        name = _metavariable(schemas, pattern)
        yield pattern, hole, name
        if isinstance(pattern, Node) and not name:
            for part, inner in zip(parts(pattern), holes(type(pattern), self._binders, hole), strict=True):
                yield from self._taken_apart(schemas, part, inner)

    def _piece(
        self, schemas: Schemas, pattern: Any, hint: Any, places: dict[str, Hole], own: set[str]
    ) -> Piece:
        if name := _metavariable(schemas, pattern):
            if name not in places:
                raise DefinitionError(f"{name} is in a row's target, and not in its source")
            return places[name]
        if isinstance(pattern, Node):
            listed = isinstance(pattern, Cons | Empty)
            hints = [item_type(hint), hint] if listed else field_types(type(pattern)).values()
            inside = zip(parts(pattern), hints, strict=False)
            return Built(
                type(pattern), tuple(self._piece(schemas, x, kind, places, own) for x, kind in inside)
            )
        if hint is Name and pattern in {*own, *self.fresh} - self._predefined:
            self.fresh[pattern] = None
            return Fresh(pattern)
        self.taken |= {pattern} if type(pattern) is str else set()
        return Fixed(type(pattern), pattern)


def _metavariable(schemas: Schemas, pattern: Any) -> str:
    """The one that stands for all of `pattern`. A variable whose name is one is still a variable."""
    name = schemas.list_at(pattern) or schemas.name_of(pattern)
    if isinstance(pattern, str):
        return pattern if pattern in schemas.roles else ""
    if name in schemas.having("value", "integer"):
        raise DefinitionError(f"{name} stands for a value; a row takes E for a term, and X for a name")
    return name if schemas.list_at(pattern) or name in schemas.having("expression") else ""
