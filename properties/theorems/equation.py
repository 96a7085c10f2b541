"""Theorems that say that two schemas end alike."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.terms import subterms
from rhosigma.properties.theorems.theorem import Finding, Theorem, keeps_order

if TYPE_CHECKING:
    from rhosigma.properties.theorems.sides import Sides

_AS_STATED: dict[object, "Sides"] = {}


@dataclass(frozen=True)
class Defined(Displayed):
    schema: str

    def __str__(self) -> str:
        return f"{self.schema} gives a value"


@dataclass(frozen=True)
class Distinct(Displayed):
    metavariables: tuple[str, ...]

    def __str__(self) -> str:
        return f"{', '.join(self.metavariables[:-1])} and {self.metavariables[-1]} are different"


def defined(schema: str) -> Defined:
    """A hypothesis: `schema` gives a value in the ρ and σ in which the two sides start."""
    return Defined(schema)


def distinct(first: str, second: str, *others: str) -> Distinct:
    """A hypothesis: no two of these metavariables stand for the same name, label or value."""
    return Distinct((first, second, *others))


@dataclass(frozen=True, eq=False)
class Equation(Theorem):
    """In every ρ and σ, `left` and `right` give the same value and store, or fail with the same kind of error.

    Both are programs with metavariables, such as `let X = E1 in E2`, and run by the language's `main`.
    Unless `same_store`, the stores may differ.
    Unless `prove`, it is only tested. Unless `inherited`, no extension of the language is held to it.
    `auxiliary` extends the language with forms that only `right` uses.
    """

    left: str
    right: str
    _: KW_ONLY
    given: Sequence[Defined | Distinct] = ()
    same_store: bool = True
    prove: bool = True
    inherited: bool = True
    auxiliary: Callable[[Language], Language] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (isinstance(self.left, str) and isinstance(self.right, str)):
            raise self.mistake("its two sides must be program text")
        if not isinstance(self.given, list | tuple) or not all(
            isinstance(h, Defined | Distinct) for h in self.given
        ):
            raise self.mistake("given takes a list of defined(...) and distinct(...)")

    @property
    def hypotheses(self) -> tuple[str, ...]:
        return tuple(map(str, self.given))

    def carries_over(self, home: Language, extension: Language) -> bool:
        """Not if the extension declares another order for a form in it: that is a different design."""
        forms = {type(term) for schema in self._sides(home).schemas.terms for term in subterms(schema)}
        used = [rule for rule in home.rules if rule.form in forms or rule.judgment is not value_of]
        # An auxiliary form may rest on how the other rules lay values out.
        others = {rule for rule in home.rules if rule.form not in forms} if self.auxiliary else set()
        written = all(form in extension.syntax.templates for form in forms if form in home.syntax.templates)
        claimed = self.inherited and not self.known_false and written
        return claimed and keeps_order(extension, used) and others <= set(extension.rules)

    def examine(self, language: Language, *, programs: int | None = None) -> Finding:
        from rhosigma.properties.theorems.exchange import examine_sides  # Z3 loads only now

        sides = self._sides(language), self._as_stated(self.home or language)
        if self.known_false and (quick := examine_sides(*sides, known_false=True, prove=False)).witness:
            return quick
        return examine_sides(*sides, known_false=self.known_false, prove=self.prove, programs=programs)

    def formula(self, language: Language) -> str:
        """The equation as `language` writes it, and what it compares."""
        return f"{self._sides(language)}, in value{' and store' if self.same_store else ''}"

    def _as_stated(self, home: Language) -> "Sides":
        """It only guides the making of programs, so every variant of `home` may share it."""
        key = home, self.left, self.right, tuple(self.given), self.same_store, self.auxiliary
        if key not in _AS_STATED:
            _AS_STATED[key] = self._sides(home)
        return _AS_STATED[key]

    def _sides(self, language: Language) -> "Sides":
        from rhosigma.properties.theorems.schemas import Schemas
        from rhosigma.properties.theorems.sides import Sides

        home, extended = self.home or language, self.auxiliary or (lambda one: one)
        other = extended(language)
        assumed = [(home, one.schema) for one in self.given if isinstance(one, Defined)]
        groups = [one.metavariables for one in self.given if isinstance(one, Distinct)]
        try:
            if not set(language.rules) <= set(other.rules):
                raise DefinitionError("auxiliary may add rules, but may replace none")
            schemas = Schemas([(home, self.left), (extended(home), self.right), *assumed])
            return Sides(language, other, schemas, groups, self.same_store)
        except DefinitionError as error:
            raise self.mistake(error) from None
