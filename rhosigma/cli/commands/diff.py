"""`rhosigma diff`"""

import sys
from textwrap import fill
from typing import Literal

import click

from rhosigma.api.mutants import diff
from rhosigma.cli.options import jobs_option, json_option, variant_option
from rhosigma.cli.progress import progress
from rhosigma.display.terminal.console import FINDING, paint, say, say_json
from rhosigma.display.terminal.outcomes import show_witness

_CLAIMS: dict[str, tuple[Literal["good", "bad", "warn"], str]] = {
    "refuted": ("bad", "differ"),
    "proved": ("good", "are the same"),
    "bounded": ("warn", "are the same within a bound"),
    "tested": ("warn", "may differ, but no witness was found"),
    "unknown": ("warn", "are not known to be the same"),
}


@click.command()
@click.argument("first", metavar="LANG")
@click.argument("second", metavar="[LANG]", required=False)
@variant_option
@json_option
@jobs_option
def command(first: str, second: str | None, variant: str | None, as_json: bool, jobs: int | None) -> None:
    """Find a small program that tells two semantics apart.

    With one LANG, compare it with its --variant. With two, --variant changes the second.

    \b
    Examples:
      rhosigma diff mutable-pairs call-by-reference
      rhosigma diff eref --variant diff.stale-right-s0
    """
    with progress("Searching") as report:
        found = diff(first, second, variant=variant, jobs=jobs, progress=report)
    names = found.languages if len(set(found.languages)) == 2 else (first, second or first)
    if as_json:
        say_json(found.to_json())
    else:
        colour, claim = _CLAIMS[found.verdict]
        say(f"{paint(found.verdict, colour)}: {names[0]} and {names[1]} {claim}")
        detail = fill(found.detail, 100, initial_indent="  ", subsequent_indent="  ")
        say(show_witness(found.witness, *names) if found.witness else detail)
    if found.verdict in ("refuted", "unknown"):
        sys.exit(FINDING)
