"""rhosigma equiv"""

import sys
from typing import Any

import click

from rhosigma.api.equiv import equiv
from rhosigma.cli.commands.orders import bound_option, show_in_full
from rhosigma.cli.options import (
    json_option,
    judgment_option,
    lang_option,
    read_programs,
    text_option,
    variant_option,
)
from rhosigma.display.terminal.console import FINDING, Style, paint, say, say_json
from rhosigma.display.terminal.outcomes import shortened
from rhosigma.properties.equiv.limits import BOUND, DEPTH, FUEL, SECONDS

_STYLES: dict[str, Style] = {"proved": "good", "bounded": "warn", "refuted": "bad", "unknown": "warn"}


@click.command()
@click.argument("paths", nargs=-1, metavar="[A] [B]")
@text_option
@lang_option
@variant_option
@judgment_option
@click.option(
    "--bound",
    type=click.IntRange(0),
    default=BOUND,
    metavar="N",
    help=f"Cut a path after N branches on unknowns.  [default: {BOUND}]",
)
@bound_option("--fuel", FUEL, "Cut a path after N rule applications")
@bound_option("--timeout", SECONDS, "Stop after N seconds")
@click.option(
    "--calls",
    type=click.IntRange(1),
    metavar="N",
    help="Explore the contexts that lead to at most N calls.  [default: as many as a fixed amount of work allows]",
)
@click.option(
    "--depth",
    type=click.IntRange(1),
    default=DEPTH,
    metavar="N",
    help=f"Let a context have N calls running at once.  [default: {DEPTH}]",
)
@click.option("--results-only", is_flag=True, help="Compare only the results, and explore no context.")
@click.option("--predefined", is_flag=True, help="Let names such as EOPL's i, v and x keep their values.")
@json_option
def command(
    paths: list[str],
    texts: list[str],
    lang: str | None,
    variant: str | None,
    judgment: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Decide whether two programs agree on all inputs, in every context.

    Free variables are unknown integers. The verdict is proved, bounded, refuted (with inputs or a context, replayed)
    or unknown; the last two exit 1. A context may call, keep and assign whatever the programs give it or share with it.

    \b
    Examples:
      rhosigma equiv old.iref new.iref
      rhosigma equiv --lang eref -e '-(x, x)' -e 0
      rhosigma equiv --lang curly-mut -e '{lambda {r} {set r x 1}}' -e '{lambda {r} {set! r x 1}}'
    """
    programs = read_programs(paths, texts, lang, variant, count=2, judgment=judgment)
    language = programs[0].language
    for program in programs:
        program.parse(as_json)
    found = equiv(language, *(program.text for program in programs), **options)
    if as_json:
        say_json(found.to_json())
    else:
        say(f"{paint(found.verdict, _STYLES[found.verdict])}: {shortened(found.detail, 2000)}")
        if found.context:
            say(f"  {paint(found.context, 'bold')}")
        labels = [program.origin or side for program, side in zip(programs, ("left", "right"), strict=True)]
        for label, outcome in zip(labels, (found.left, found.right), strict=True):
            if outcome:
                say(f"  {label + ':':{max(map(len, labels)) + 1}} {show_in_full(language, outcome)}")
        if found.difference:
            say(f"  {shortened(found.difference, 2000)}")
        if found.programs:
            say("  as whole programs:" + "".join(f"\n    {shortened(one, 2000)}" for one in found.programs))
    if not found.ok:
        sys.exit(FINDING)
