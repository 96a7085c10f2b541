"""rhosigma orders"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import click

from rhosigma.api.orders import orders
from rhosigma.cli.options import Program, json_option, program_options
from rhosigma.display.terminal.console import paint, plural, say, say_json
from rhosigma.display.terminal.contents import show_contents
from rhosigma.display.terminal.outcomes import shortened, show_outcome
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome
from rhosigma.properties.orders.limits import BUDGET, FUEL, READ_ONLY_FUEL, SECONDS
from rhosigma.properties.orders.report import Orders

_MOST_OUTCOMES, _MOST_REORDERINGS, _MOST_CONFLICTS = 50, 6, 10


def bound_option(flag: str, default: float, what: str) -> Callable[..., Any]:
    """An option that 0 lifts."""
    kind = click.FloatRange(0) if isinstance(default, float) else click.IntRange(0)
    text = f"{what}; 0 lifts the bound.  [default: {int(default)}]"
    return click.option(flag, type=kind, default=default, metavar="N", help=text)


def show_in_full(language: Language, outcome: Outcome) -> str:
    """A value with what it holds, or an error with its place."""
    if outcome.store is not None:
        return shortened(
            str(replace(outcome, text=show_contents(language, outcome.result, outcome.store))), 1000
        )
    return show_outcome(outcome) + (f" at {outcome.span.line}:{outcome.span.column}" if outcome.span else "")


@click.command()
@program_options
@click.option(
    "--fuel",
    type=click.IntRange(0),
    metavar="N",
    help="Stop one order after N rule applications; 0 lifts the bound.  "
    f"[default: {FUEL}, or {READ_ONLY_FUEL} for a run that never writes]",
)
@bound_option("--budget", BUDGET, "Try no new orders after N rule applications in all")
@bound_option("--timeout", SECONDS, "Stop after N seconds")
@click.option("--memory", type=click.IntRange(0), metavar="N", help="Allow the program N locations.")
@json_option
def command(program: Program, as_json: bool, **limits: Any) -> None:
    """List every outcome that some order of evaluation gives.

    Independent operands may run in any order, chosen afresh at each use of a rule. Each outcome comes with an
    order that gives it, and the reads and writes that conflict are named.

    \b
    Example:
      rhosigma orders --lang eref -e 'let r = newref(1) in -(setref(r, 3), deref(r))'
    """
    found = orders(program.language, program.parse(as_json), **limits)
    if as_json:
        say_json(found.to_json())
    else:
        say("\n".join(_lines(program.language, found)))


def _lines(language: Language, found: Orders) -> list[str]:
    count = plural(len(found.outcomes), "outcome")
    lines = [
        f"{count} over all orders" if found.complete else f"{count} so far; {paint('incomplete', 'warn')}"
    ]
    lines += [f"  {cut}" for cut in found.cuts]
    for ending in found.outcomes[:_MOST_OUTCOMES]:
        lines += ["", paint(show_in_full(language, ending.outcome), "bold")]
        lines += _listed([*map(str, ending.order.reorderings)] or [str(ending.order)], _MOST_REORDERINGS)
    if len(found.outcomes) > _MOST_OUTCOMES:
        lines += ["", f"and {len(found.outcomes) - _MOST_OUTCOMES:,} more; --json lists them"]
    if found.conflicts:
        harmless = found.complete and len(found.outcomes) == 1
        lines += ["", "Conflicts, which change no outcome:" if harmless else "Conflicts:"]
        lines += _listed([*map(str, found.conflicts)], _MOST_CONFLICTS)
    return lines


def _listed(items: list[str], most: int) -> list[str]:
    rest = [f"and {len(items) - most:,} more"] if len(items) > most else []
    return [f"  {shortened(item, 600)}" for item in (*items[:most], *rest)]
