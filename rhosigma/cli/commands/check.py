import gc
import sys

import click

from rhosigma.api.check import check
from rhosigma.cli.options import jobs_option, json_option, variant_option
from rhosigma.cli.progress import progress
from rhosigma.display.terminal.console import FINDING, say, say_json
from rhosigma.properties.parallel import collecting_seldom


@click.command()
@click.argument("languages", nargs=-1, metavar="[LANG]...")
@variant_option
@click.option("--no-theorems", is_flag=True, help="Check only the rules and the store.")
@click.option("--all", "every", is_flag=True, help="List every claim, a line each.")
@click.option("--watch", is_flag=True, help="Check again whenever a language's file is saved.")
@click.option("--no-cache", is_flag=True, help="Neither use nor keep the verdicts of earlier runs.")
@json_option
@jobs_option
def command(
    languages: tuple[str, ...],
    variant: str | None,
    no_theorems: bool,
    every: bool,
    watch: bool,
    no_cache: bool,
    as_json: bool,
    jobs: int | None,
) -> None:
    """Check every rule and theorem.

    Z3 proves that each rule threads the store and runs its operands in order, and the same is tested
    on whole programs. A claim that fails comes with a small program that shows it. LANG is a language's id,
    FILE.py or FILE.py:NAME; with none, all the built-in languages are checked. Several languages get a row
    each, and one language gets a table of its rules and claims.

    \b
    Examples:
      rhosigma check eref
      rhosigma check --all
      rhosigma check my_language.py --watch
    """
    if variant and not languages:
        raise click.UsageError("name the language that --variant belongs to")
    if watch:
        from rhosigma.cli.watch.watcher import keep_checking

        keep_checking(languages, click.get_current_context().params | {"watch": False})
    with progress("Checking") as report, collecting_seldom():
        results = check(
            *languages,
            variant=variant,
            theorems=not no_theorems,
            jobs=jobs,
            progress=report,
            cache=not no_cache,
        )
        gc.freeze()  # the process is about to end, and a search for cycles would free each of Z3's terms in turn
    if as_json:
        say_json(results.to_json())
    else:
        say(results.listing() if every else str(results))
    sys.exit(0 if results.ok else FINDING)
