"""Comparing two programs, from Python."""

from typing import TYPE_CHECKING

from rhosigma.input import loading
from rhosigma.input.loading import LanguageSpec
from rhosigma.input.texts import tidy_program
from rhosigma.judgments.terms import Term
from rhosigma.properties.equiv import limits as equiv_limits
from rhosigma.properties.hush import hushed

if TYPE_CHECKING:
    from rhosigma.properties.equiv.report import Equivalence


@hushed
def equiv(
    language: LanguageSpec,
    left: str | Term,
    right: str | Term,
    *,
    variant: str | None = None,
    bound: int = equiv_limits.BOUND,
    fuel: int = equiv_limits.FUEL,
    predefined: bool = False,
    timeout: float = equiv_limits.SECONDS,
) -> "Equivalence":
    """Do two programs agree for all values of their free variables, which are unknown integers?

    A path is cut after `bound` branches on unknowns or `fuel` rule applications, and the search after `timeout`
    seconds; 0 lifts the last two. With `predefined`, names such as EOPL's i, v and x keep their values.
    Text that is no program raises a `ProgramError` of kind `syntax`.
    """
    from rhosigma.properties.equiv import search

    chosen, programs = loading.language(language, variant), map(tidy_program, (left, right))
    return search.equiv(chosen, *programs, bound=bound, fuel=fuel, predefined=predefined, seconds=timeout)
