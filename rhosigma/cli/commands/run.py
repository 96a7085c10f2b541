"""`rhosigma run`"""

import atexit
import gc
import sys
from io import BufferedIOBase
from typing import cast

import click

from rhosigma.cli.options import json_option, limit_options, program_arguments, read_programs
from rhosigma.display.terminal.console import FINDING, prints_aside, say, say_json
from rhosigma.display.terminal.contents import say_outcome
from rhosigma.input.loading import language
from rhosigma.input.missing_forms import advised
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import run
from rhosigma.semantics.catalogue import IDS


@click.command()
@program_arguments
@click.option("--store", is_flag=True, help="Show the environment and the store at the end.")
@click.option("--batch", is_flag=True, help='Answer each line {"program": "..."} with a line of JSON.')
@limit_options
@json_option
def command(
    paths: list[str],
    texts: list[str],
    lang: str | None,
    variant: str | None,
    judgment: str | None,
    store: bool,
    batch: bool,
    limits: Limits,
    as_json: bool,
) -> None:
    """Run a program: a file, - for standard input, or -e TEXT. Its output comes first, and then its value.

    \b
    Examples:
      rhosigma run swap.aaqz6 --store
      rhosigma run --lang eref -e 'let r = newref(1) in deref(r)' --json
    """
    if lang is None or lang in IDS:  # so no code of the user's has anything to close
        atexit.register(gc.freeze)  # Python's last search for cycles would take a tenth of a short run
    if batch:
        if lang is None or texts or store or len(paths) > 1:
            raise click.UsageError(
                "--batch needs --lang, reads standard input or one file, and has no --store"
            )
        from rhosigma.cli.batch import answers

        chosen = language(lang, variant, judgment)
        with click.open_file(paths[0] if paths else "-", "rb") as stream:
            for answer in answers(chosen, cast(BufferedIOBase, stream), limits):
                say_json(answer)
        return
    (program,) = read_programs(paths, texts, lang, variant, judgment=judgment, only_to_run=True)
    with prints_aside():
        if store:
            from rhosigma.display.terminal.final_state import run_to_final_state

            state = run_to_final_state(program.language, program.text, limits)
        outcome = state.outcome if store else run(program.language, program.text, limits)
        outcome = advised(program.language, outcome)
    if as_json:
        say_json(outcome.to_json() | (state.to_json() if store else {}))
    else:
        say_outcome(program.language, outcome, program.origin)
        if store and state.ran:
            say(f"\n{state}")
    sys.exit(0 if outcome.status == "value" else FINDING)
