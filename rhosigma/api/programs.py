"""A language's programs, for a user's own Hypothesis tests."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rhosigma.input import loading
from rhosigma.input.loading import LanguageSpec
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.terms import Term
from rhosigma.properties.predicates.asking import Condition, conditions_in
from rhosigma.properties.predicates.property import COUNT, FUEL, SIZE, Domain

if TYPE_CHECKING:
    from rhosigma.properties.predicates.strategy import Programs


def programs(
    language: LanguageSpec,
    *,
    variant: str | None = None,
    given: Condition | Sequence[Condition] | None = None,
    category: type[Term] | None = None,
    examples: Sequence[str | Term] = (),
    count: int = COUNT,
    size: int = SIZE,
    fuel: int = FUEL,
    seed: int = 0,
) -> "Programs":
    """A Hypothesis strategy for terms that meet the precondition `given`, and shrink to others that do.

    The keywords are those of `Property`. It draws from `count` programs, which it grows when it is first used, and
    recombines them. Each program's run ends within `fuel`.
    """
    domain = Domain(conditions_in(given), category, examples, count, size, fuel, seed)
    if fault := domain.fault():
        raise DefinitionError(f"programs: {fault}")
    from rhosigma.properties.predicates.strategy import programs_of  # Hypothesis loads only now

    return programs_of(loading.language(language, variant), domain)
