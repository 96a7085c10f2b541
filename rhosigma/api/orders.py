"""Exploring a program's orders, from Python."""

from typing import TYPE_CHECKING

from rhosigma.input import loading
from rhosigma.input.loading import LanguageSpec
from rhosigma.input.texts import tidy_program
from rhosigma.judgments.terms import Term
from rhosigma.properties.hush import hushed
from rhosigma.properties.orders import limits as order_limits

if TYPE_CHECKING:
    from rhosigma.properties.orders.report import Orders


@hushed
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
    from rhosigma.properties.orders import outcomes

    chosen = loading.language(language, variant)
    return outcomes.orders(
        chosen, tidy_program(program), fuel=fuel, budget=budget, memory=memory, seconds=timeout
    )
