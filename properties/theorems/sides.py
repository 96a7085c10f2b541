"""An equation as one language reads it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from judgments.errors import DefinitionError
from judgments.language import Language
from judgments.tracing.paths import Trace
from properties.search.lab import Given
from properties.search.vocabulary import vocabulary
from properties.theorems.schemas import Schemas
from properties.theorems.unfolding import unfold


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
        for name in (name for group in self.distinct for name in group if name not in self.schemas.roles):
            raise DefinitionError(f"distinct names {name}, which is not one of its metavariables")

    @cached_property
    def predefined(self) -> dict[str, Given]:
        """The free names that a program starts with, other than numbers. They are taken to keep their values."""
        start = vocabulary(self.language).globals if self.schemas.free else {}
        return {n: Given(start[n]) for n in self.schemas.free if n in start and type(start[n]) is not int}

    @property
    def reserved(self) -> list[str]:
        """The names that no metavariable stands for."""
        return [*self.schemas.bound, *self.predefined]

    @cached_property
    def traces(self) -> list[Trace]:
        """One for each schema, or `Untraceable`."""
        terms = self.schemas.terms
        return [
            unfold(self.other if term is terms[1] else self.language, self.schemas, term, self.predefined)
            for term in terms
        ]
