"""Exploring a program's orders, from Python."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from rhosigma.input import loading
from rhosigma.input.errors import InputError, suggestion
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
    interleave: bool = False,
    sequential: str | Iterable[str] = (),
) -> "Orders":
    """Every outcome that some order of independent operands gives, each with such an order.

    With `interleave`, operands may also take turns between any two store operations, and each order has a `schedule`.
    `sequential` names operators to keep in order: rules, keywords, or functions by the name that their calls use.
    `fuel` bounds the rule applications of one order, `budget` those of all, and `timeout` the seconds; 0 lifts each.
    Text that is no program raises a `ProgramError` of kind `syntax`.
    """
    from rhosigma.properties.orders import outcomes
    from rhosigma.properties.orders.analyse.sequential import operators

    chosen = loading.language(language, variant)
    term = outcomes.placed(chosen, tidy_program(program))
    listed = " ".join([sequential] if isinstance(sequential, str) else sequential)
    names = tuple(dict.fromkeys(listed.replace(",", " ").split()))
    known = operators(chosen, term) if names else []
    if odd := [name for name in names if name not in known]:
        raise InputError(
            f"cannot keep {odd[0]!r} in order: it is no operator of {chosen.name}, and the program calls no function "
            f"of that name{suggestion(odd[0], known) or '.'} These can be kept in order: {' '.join(known)}"
        )
    bounds: dict[str, Any] = {"fuel": fuel, "budget": budget, "memory": memory, "seconds": timeout}
    return outcomes.orders(chosen, term, interleave=interleave, sequential=names, **bounds)
