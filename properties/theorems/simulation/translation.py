"""A translation as data: for each form, its `Case`s. They both translate programs and are what Z3 reads."""

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import reduce
from typing import Any, Literal, NamedTuple, TypeAlias

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Cons, Node, field_types, item_type, same, seq, walk
from rhosigma.judgments.terms import Label, Name, Term, is_term_type, subject_types


@dataclass(frozen=True)
class Binder:
    """In a `form`, or a class of closures, the field `names` binds in the fields `over`.

    The names denote values of the class `marks`, and no others do. `in_step` gives each term of a list its own name.
    A later binder hides an earlier one.
    """

    form: type[Node]
    names: str
    over: str
    _: KW_ONLY
    marks: type | None = None
    in_step: bool = False


Route: TypeAlias = tuple[tuple[type[Node], str], ...]
"""The way down to a part: at each node, its class and the field to take."""
Sort: TypeAlias = Literal["term", "terms", "atom"]


class Entering(NamedTuple):
    """The name at `names` comes into scope; or if it is a list, all of them do."""

    names: Route
    marks: bool
    listed: bool


class Hole(NamedTuple):
    """A part of the source. A term is translated, in a `scope`; and each of a list also in that of its own name."""

    route: Route
    sort: Sort
    scope: tuple[Entering, ...] = ()
    each: Entering | None = None


class Built(NamedTuple):
    form: type[Node]
    parts: tuple["Piece", ...]


class Fresh(NamedTuple):
    """A name that only the translation binds. It stands for one that the program does not have."""

    name: str


@dataclass(frozen=True)
class Fixed:
    kind: type
    value: Any

    def __eq__(self, other: object) -> bool:
        """Equal translations share a proof, and `==` would take 0.0 for -0.0."""
        return isinstance(other, Fixed) and same(self.value, other.value)


Piece: TypeAlias = Hole | Built | Fresh | Fixed


class Case(NamedTuple):
    """What a term becomes if it has these classes and atoms in these places, and the name at `marked` is so."""

    target: Piece
    classes: tuple[tuple[Route, type], ...] = ()
    atoms: tuple[tuple[Route, Fixed], ...] = ()
    marked: Route | None = None


def sort_of(hint: Any) -> Sort | None:
    """What kind of syntax a field of this type holds, if any."""
    item = item_type(hint)
    if is_term_type(item or hint):
        return "terms" if item else "term"
    return "atom" if (item or hint) in (Name, Label) else None


@dataclass(frozen=True)
class Translation:
    """The first of a form's `rows` that fits applies, and a term that none fits keeps its shape.

    `start` is what stands around a whole program. No fresh name is one of those that are `taken`.
    """

    rows: tuple[tuple[type, Case], ...]
    binders: tuple[Binder, ...]
    start: Piece
    fresh: tuple[str, ...]
    taken: frozenset[str]

    @property
    def marks(self) -> tuple[type, ...]:
        return tuple(one.marks for one in self.binders if one.marks)

    def cases(self, form: type[Node]) -> list[Case]:
        own = [case for kind, case in self.rows if kind is form]
        return [*own, Case(Built(form, holes(form, self.binders)))]

    def program(self, program: Term, language: Language) -> Term:
        names, used = {}, {*self.taken, *(x for x in walk(program) if type(x) is str)}
        for name in self.fresh:
            names[name] = name
            while names[name] in used:
                names[name] += name[-1]
            used.add(names[name])
        ρ = language.main.first_context(language.env)
        known = bindings(ρ) if isinstance(ρ, Env) else []
        marked = frozenset(name for name, denoted in known if type(denoted) in self.marks)
        return self._filled(self.start, program, marked, names)  # type: ignore[no-any-return]

    def _term(self, term: Term, marked: frozenset[str], names: dict[str, str]) -> Any:
        case = next(
            case
            for case in self.cases(type(term))
            if all(type(_at(term, route)) is kind for route, kind in case.classes)
            and all(same(_at(term, route), atom.value) for route, atom in case.atoms)
            and (case.marked is None or _at(term, case.marked) in marked)
        )
        return self._filled(case.target, term, marked, names)

    def _filled(self, piece: Piece, term: Term, marked: frozenset[str], names: dict[str, str]) -> Any:
        if isinstance(piece, Built):
            return piece.form(*(self._filled(one, term, marked, names) for one in piece.parts))
        if not isinstance(piece, Hole):
            return names[piece.name] if isinstance(piece, Fresh) else piece.value
        part = _at(term, piece.route)
        for one in piece.scope:
            marked = _entered(marked, _at(term, one.names) if one.listed else [_at(term, one.names)], one)
        if piece.each:
            own = zip(part, _at(term, piece.each.names), strict=True)
            return seq(self._term(x, _entered(marked, [name], piece.each), names) for x, name in own)
        if piece.sort == "terms":
            return seq(self._term(x, marked, names) for x in part)
        return self._term(part, marked, names) if piece.sort == "term" else part


def _at(term: Node, route: Route) -> Any:
    return reduce(lambda node, step: getattr(node, step[1]), route, term)


def _entered(marked: frozenset[str], names: Collection[str], how: Entering) -> frozenset[str]:
    return marked.union(names) if how.marks else marked.difference(names)


def holes(form: type[Node], binders: Sequence[Binder], whole: Hole = Hole((), "term")) -> tuple[Hole, ...]:  # noqa: B008
    """The fields of the node that is at `whole`. A list's items are in the scope of the list."""
    found = []
    for name, hint in subject_types(form).items():
        hole = Hole((*whole.route, (form, name)), sort_of(hint) or "atom", whole.scope)
        if form is Cons and whole.sort == "atom":
            hole = hole._replace(sort="atom")
        elif whole.each:
            each = whole.each._replace(names=(*whole.each.names, (Cons, name)))
            hole = hole._replace(each=each) if name == "rest" else hole._replace(scope=(*hole.scope, each))
        for binder in (one for one in binders if one.form is form and name in one.over.split()):
            listed = item_type(field_types(form)[binder.names]) is not None and not binder.in_step
            entering = Entering((*whole.route, (form, binder.names)), bool(binder.marks), listed)
            if hole.each:
                raise DefinitionError(
                    f"the binder that is in_step must be the last over {form.__name__}.{name}"
                )
            hole = (
                hole._replace(each=entering)
                if binder.in_step
                else hole._replace(scope=(*hole.scope, entering))
            )
        found.append(hole)
    return tuple(found)
