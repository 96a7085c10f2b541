"""rhosigma orders"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import click

from rhosigma.api.orders import orders
from rhosigma.cli.options import Program, json_option, program_options
from rhosigma.display.terminal.console import paint, plural, say, say_json, table
from rhosigma.display.terminal.contents import show_contents
from rhosigma.display.terminal.outcomes import shortened, show_outcome
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome
from rhosigma.properties.orders.limits import BUDGET, FUEL, READ_ONLY_FUEL, SECONDS
from rhosigma.properties.orders.report import Order, Orders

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
@click.option("--interleave", is_flag=True, help="Let operands take turns between any two store operations.")
@click.option(
    "--sequential",
    multiple=True,
    metavar="OP",
    help="Keep the operands of OP in order: a keyword, a rule's name, or the name of a function that is called.  "
    "[may be repeated]",
)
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
def command(program: Program, as_json: bool, **options: Any) -> None:
    """List every outcome that some order of evaluation gives.

    Independent operands may run in any order, chosen afresh at each use of a rule. Each outcome comes with an
    order that gives it, and the reads and writes that conflict are named. With --interleave they may also take
    turns, and each outcome comes with a schedule that has the fewest switches.

    \b
    Examples:
      rhosigma orders --lang eref -e 'let r = newref(1) in -(setref(r, 3), deref(r))'
      rhosigma orders --interleave --lang iref -e '-(set x = -(x, 1), -(x, x))'
      rhosigma orders --sequential seq --lang aaqz6 -e '{bind [a = 0] {+ {seq {a := 1} a} a}}'
    """
    found = orders(program.language, program.parse(as_json), **options)
    if as_json:
        say_json(found.to_json())
    else:
        say("\n".join(_lines(program.language, found)))


def _lines(language: Language, found: Orders) -> list[str]:
    count = plural(len(found.outcomes), "outcome")
    scope = f"over all {'interleavings' if found.interleaved else 'orders'}" if found.complete else "so far"
    lines = [
        f"{count} {scope}{found.proviso}" + ("" if found.complete else f"; {paint('incomplete', 'warn')}")
    ]
    lines += [f"  {cut}" for cut in found.cuts]
    for ending in found.outcomes[:_MOST_OUTCOMES]:
        lines += ["", paint(show_in_full(language, ending.outcome), "bold")]
        lines += _order(ending.order)
    if len(found.outcomes) > _MOST_OUTCOMES:
        lines += ["", f"and {len(found.outcomes) - _MOST_OUTCOMES:,} more; --json lists them"]
    if found.conflicts:
        harmless = found.complete and len(found.outcomes) == 1
        lines += ["", "Conflicts, which change no outcome:" if harmless else "Conflicts:"]
        lines += _listed([*map(str, found.conflicts)], _MOST_CONFLICTS)
    return lines


def _order(order: Order) -> list[str]:
    if (schedule := order.schedule) is None:
        return _listed([*map(str, order.reorderings)] or [str(order)], _MOST_REORDERINGS)
    drawn = table(schedule.rows(), [*map(str, schedule.operands)]).split("\n") if schedule.steps else []
    return [f"  {line}" for line in (schedule.summary, *drawn)]


def _listed(items: list[str], most: int) -> list[str]:
    rest = [f"and {len(items) - most:,} more"] if len(items) > most else []
    return [f"  {shortened(item, 600)}" for item in (*items[:most], *rest)]
