"""Schemas: programs with metavariables, written in the language's own syntax.

A metavariable is a capital letter and any digits. Where it is bound or assigned it stands for a name, and where
a field goes, for a label. Otherwise `E` is an expression, `X`, `Y` and `Z` are names, `I`, `J` and `N` are
integers, and the rest are values. With a final `s`, as the last item of a list, it is any number of items.
In a language of another shape, those of `metavariables` take the place of `E`.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from operator import itemgetter
from typing import Any, Literal, TypeAlias

from rhosigma.judgments.errors import DefinitionError, ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import EMPTY, Cons, Seq, fields, parts, same
from rhosigma.judgments.syntax import Syntax
from rhosigma.judgments.terms import Term, subterms
from rhosigma.properties.search.grammar.edits import contents
from rhosigma.properties.theorems.metavariables import with_metavariables

Role: TypeAlias = Literal["expression", "value", "integer", "name", "label"]
Filling: TypeAlias = Mapping[str, Any]
"""A term for each expression, value and integer, a string for each name and label, and a `Seq` for each list."""

_METAVARIABLE = re.compile(r"[A-Z][0-9]*s?")
_BY_LETTER: dict[str, Role] = {
    "E": "expression",
    **dict.fromkeys("XYZ", "name"),
    **dict.fromkeys("IJN", "integer"),
}


class Schemas:
    """Schemas that share their metavariables.

    `bound` are the ordinary names that they bind or assign, and `free` the others that they use.
    `categories` has the category of each metavariable that stands for the terms of one.
    """

    def __init__(self, texts: Iterable[tuple[Language, str]]) -> None:
        self.terms: list[Term] = []
        self.categories: dict[str, type] = {}
        self._syntaxes: list[Syntax] = []
        self._having: dict[tuple[Role, ...], list[str]] = {}
        self._fillers: dict[int, tuple[Callable[[Filling], Any], Term]] = {}
        self._metavariables: dict[int, tuple[str, object]] = {}
        self._forms: set[type] = set()
        self._variables: set[type] = set()
        found: dict[str, dict[str, None]] = {"label": {}, "name": {}, "variable": {}}
        for language, text in texts:
            syntax, forms = with_metavariables(language, text)
            self._syntaxes.append(syntax)
            self._forms.update(forms)
            self.terms.append(_parse(language, syntax, text))
            for term in subterms(self.terms[-1]):
                if type(term) in forms:
                    self.categories[type(term).__name__] = type(term).__bases__[0]
                    continue
                if _is_variable(language, term):
                    self._variables.add(type(term))
                    found["variable"][parts(term)[0]] = None
                    continue
                for role in ("name", "label"):
                    found[role] |= {atom: None for _, atom in contents(term, role)}
        self.roles: dict[str, Role] = dict.fromkeys(self.categories, "expression")
        for name in filter(_METAVARIABLE.fullmatch, found["variable"] | found["name"] | found["label"]):
            if name in found["name"]:
                self.roles[name] = "name"
            elif name in found["label"]:
                self.roles[name] = "name" if name in found["variable"] else "label"
            else:
                self.roles[name] = _BY_LETTER.get(name[0], "value")
        self.bound = [name for name in found["name"] if name not in self.roles]
        self.free = [name for name in found["variable"] if name not in (*self.roles, *self.bound)]
        for term in self.terms:
            self._check_lists(term)

    def show(self, number: int) -> str:
        """A schema, as the language in which it was read writes it."""
        return self._syntaxes[number].show(self.terms[number])

    def having(self, *roles: Role) -> list[str]:
        if roles not in self._having:
            self._having[roles] = [name for name, role in self.roles.items() if role in roles]
        return self._having[roles].copy()

    def instance(self, schema: Term, filling: Filling) -> Any:
        """`schema` with its metavariables filled. `filling` may also give a term for a `free` name."""
        if id(schema) not in self._fillers:
            self._fillers[id(schema)] = self._filler(schema), schema
        return self._fillers[id(schema)][0](filling)

    def _filler(self, schema: Any) -> Callable[[Filling], Any]:
        if name := self.list_at(schema) or (isinstance(schema, str) and schema in self.roles and schema):
            return itemgetter(name)
        if not isinstance(schema, Term | Cons):
            return lambda _: schema
        form, name = type(schema), self.name_of(schema)
        literals = (
            {field for (field, _), _ in contents(schema, "literal")} if isinstance(schema, Term) else ()
        )
        inside = [
            partial(lambda x, _: x, x) if field in literals else self._filler(x)
            for field, x in zip(fields(form), parts(schema), strict=True)
        ]
        is_whole = self.roles.get(name) != "name"
        return lambda filling: (
            filling[name] if is_whole and name in filling else form(*[one(filling) for one in inside])
        )

    def match(self, schema: Term, term: Term) -> dict[str, Any] | None:
        """The filling that makes `schema` into `term`."""
        if type(schema) is not type(term) and not self.name_of(schema):
            return None
        filling: dict[str, Any] = {}
        todo: list[tuple[Any, Any]] = [(schema, term)]
        while todo:
            pattern, actual = todo.pop()
            if name := self._standing_for(pattern):
                filling.setdefault(name, actual)
            elif type(pattern) is not type(actual):
                return None
            elif isinstance(pattern, Term | Seq):
                todo += zip(parts(pattern), parts(actual), strict=True)
        return filling if same(self.instance(schema, filling), term) else None

    def _standing_for(self, pattern: object) -> str:
        """The metavariable that this part of a schema is, if any."""
        if id(pattern) not in self._metavariables:
            name = self.list_at(pattern) or self.name_of(pattern)
            if isinstance(pattern, str) and pattern in self.roles:
                name = pattern
            elif name not in self.roles or not (is_list(name) or self.roles[name] != "name"):
                name = ""
            self._metavariables[id(pattern)] = name, pattern
        return self._metavariables[id(pattern)][0]

    def name_of(self, term: object) -> str:
        """The name, if `term` is a variable or the metavariable of a category."""
        if type(term) in self._forms:
            return type(term).__name__
        return parts(term)[0] if isinstance(term, Term) and type(term) in self._variables else ""

    def list_at(self, items: object) -> str:
        """The metavariable that stands for all of `items`, if one does."""
        if not isinstance(items, Cons) or items.rest is not EMPTY:
            return ""
        name = items.first if isinstance(items.first, str) else self.name_of(items.first)
        return name if name in self.roles and is_list(name) else ""

    def _check_lists(self, schema: Term) -> None:
        for term in subterms(schema):
            for (field, row), item in (*contents(term), *contents(term, "name"), *contents(term, "label")):
                name = "" if self.name_of(term) and term is not schema else self.name_of(item) or item
                if isinstance(name, str) and name in self.roles and is_list(name):
                    if row is None or row != len(getattr(term, field)) - 1:
                        raise DefinitionError(f"{name} stands for a list, so it must be the last item of one")
                    if self.roles[name] in ("value", "integer"):
                        raise DefinitionError(f"{name} cannot be a list of values; write Es for expressions")


def is_list(metavariable: str) -> bool:
    return metavariable.endswith("s")


def _parse(language: Language, syntax: Syntax, text: str) -> Term:
    try:
        return syntax.parse(text)
    except ProgramError as error:
        column = f"column {error.span.column}: " if error.span else ""
        raise DefinitionError(
            f"{text!r} is not {language.name}: {column}{language.wording.message(error)}"
        ) from None


def _is_variable(language: Language, term: Term) -> bool:
    names = contents(term, "name")
    return len(parts(term)) == len(names) == 1 and language.show(term) == names[0][1]
