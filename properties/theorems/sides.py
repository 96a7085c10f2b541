"""An equation as one language reads it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.language import Language
from rhosigma.judgments.tracing.paths import Trace
from rhosigma.properties.search.infer.profile import builder_of
from rhosigma.properties.theorems.metavariables import runs_expressions
from rhosigma.properties.theorems.schemas import Schemas, is_list
from rhosigma.properties.theorems.unfolding import Predefined, Unfolded, unfold


@dataclass(frozen=True, eq=False)
class Sides:
    """The schemas are the left side, the right side, and then those that are assumed to give a value.

    The right side runs in `other`, and the rest in `language`.
    """

    language: Language
    other: Language
    schemas: Schemas
    distinct: Sequence[Sequence[str]] = ()
    same_store: bool = True

    def __post_init__(self) -> None:
        schemas = self.schemas
        in_left = schemas.match(schemas.terms[0], schemas.terms[0]) or {}
        for name in (*schemas.roles, *(name for group in self.distinct for name in group)):
            if name not in in_left:
                raise DefinitionError(
                    f"{name} is not a metavariable of its left side, which must have them all"
                )
        for name in (name for group in self.distinct for name in group):
            if schemas.roles[name] == "expression" or is_list(name):
                raise DefinitionError(f"distinct takes names, labels and values, and {name} is none of these")
        if not runs_expressions(self.language):
            self._check_shape()

    def _check_shape(self) -> None:
        """Refuse what has a meaning only for expressions."""
        schemas, why = self.schemas, f"the programs of {self.language.name} are not expressions of value_of"
        if len(schemas.terms) > 2 or not self.same_store:
            raise DefinitionError(f"{why}, so it takes neither defined(...) nor same_store=False")
        for name in schemas.roles:
            if name not in schemas.categories and (
                is_list(name) or name not in schemas.having("name", "label")
            ):
                raise DefinitionError(
                    f"{why}, so {name} cannot stand for a value or a list; "
                    "for a term, use the first letter of its category's class"
                )

    def __str__(self) -> str:
        if not runs_expressions(self.language):
            return f"{self.schemas.show(0)} = {self.schemas.show(1)}"
        return f"{self.language.show(self.schemas.terms[0])} = {self.other.show(self.schemas.terms[1])}"

    @cached_property
    def predefined(self) -> dict[str, Predefined]:
        """The free names that a program starts with, other than numbers. They are taken to keep their values."""
        if not self.schemas.free or not runs_expressions(self.language):
            return {}
        builder = builder_of(self.language)
        named = (
            (n, builder.variable(n)) for n in self.schemas.free if type(builder.globals.get(n, 0)) is not int
        )
        return {n: Predefined(variable, builder.globals[n]) for n, variable in named if variable}

    @property
    def reserved(self) -> list[str]:
        """The names that no metavariable stands for."""
        return [*self.schemas.bound, *self.predefined]

    @property
    def traces(self) -> list[Trace]:
        """One for each schema, or `Untraceable`."""
        return [one.trace for one in self._unfolded]

    @property
    def rules(self) -> list[str]:
        """The names of those on which the `traces` depend."""
        return sorted({name for one in self._unfolded for name in one.rules})

    @property
    def statement(self) -> object:
        """All that it is, apart from its languages."""
        schemas = self.schemas
        return (
            schemas.terms,
            schemas.roles,
            schemas.categories,
            self.predefined,
            self.distinct,
            self.same_store,
        )

    @cached_property
    def _unfolded(self) -> list[Unfolded]:
        terms = self.schemas.terms
        return [
            unfold(self.other if term is terms[1] else self.language, self.schemas, term, self.predefined)
            for term in terms
        ]
