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
    calls: int | None = None,
    depth: int = equiv_limits.DEPTH,
    results_only: bool = False,
) -> "Equivalence":
    """Do two programs agree in every context, for all values of their free variables, which are unknown integers?

    A path is cut after `bound` branches on unknowns or `fuel` rule applications, and the search after `timeout`
    seconds; 0 lifts the last two. With `predefined`, names such as EOPL's i, v and x keep their values.
    Where there is no proof, a context makes at most so many `calls`, of which `depth` may be running at once; without
    `calls`, as many as a fixed amount of work allows. With `results_only`, no context is explored.
    Text that is no program raises a `ProgramError` of kind `syntax`.
    """
    from rhosigma.properties.equiv import search

    for name, n in (("calls", 1 if calls is None else calls), ("depth", depth)):
        if type(n) is not int or n < 1:
            raise ValueError(f"{name} must be a whole number, 1 or more, not {n!r}")
    chosen, programs = loading.language(language, variant), map(tidy_program, (left, right))
    return search.equiv(
        chosen,
        *programs,
        bound=bound,
        fuel=fuel,
        predefined=predefined,
        seconds=timeout,
        calls=calls,
        depth=depth,
        contexts=not results_only,
    )
