"""Exploring a program's orders, and comparing two programs, from Python."""

from typing import TYPE_CHECKING

from rhosigma import loading
from rhosigma.judgments.terms import Term
from rhosigma.loading import LanguageSpec
from rhosigma.properties.equiv import limits as equiv_limits
from rhosigma.properties.orders import limits as order_limits
from rhosigma.texts import tidy

if TYPE_CHECKING:
    from rhosigma.properties.equiv.report import Equivalence
    from rhosigma.properties.orders.report import Orders


def orders(
    language: LanguageSpec,
    program: str | Term,
    *,
    variant: str | None = None,
    fuel: int | None = None,
    budget: int = order_limits.BUDGET,
    memory: int | None = None,
    timeout: float = order_limits.SECONDS,
) -> "Orders":
    """Every outcome that some order of independent operands gives, each with such an order.

    `fuel` bounds the rule applications of one order, `budget` those of all, and `timeout` the seconds; 0 lifts each.
    Text that is no program raises a `ProgramError` of kind `syntax`.
    """
    from rhosigma.properties.orders import search

    chosen = loading.language(language, variant)
    return search.orders(chosen, _tidied(program), fuel=fuel, budget=budget, memory=memory, seconds=timeout)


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

    chosen, programs = loading.language(language, variant), map(_tidied, (left, right))
    return search.equiv(chosen, *programs, bound=bound, fuel=fuel, predefined=predefined, seconds=timeout)


def _tidied(program: str | Term) -> str | Term:
    return tidy(program) if isinstance(program, str) else program
