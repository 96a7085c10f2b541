"""`rhosigma grade`"""

from typing import Any

import click

from rhosigma.api.audit import PROGRAMS_BY_FILE, TIMEOUT
from rhosigma.api.grading import grade
from rhosigma.api.grading.sittings import PROGRAMS, SECONDS
from rhosigma.cli.commands.audit import answer_options, tidy_exit
from rhosigma.cli.options import json_option
from rhosigma.cli.progress import progress
from rhosigma.display.terminal.console import say, say_json
from rhosigma.display.terminal.grades import show_grades


class _WithCommand(click.Command):
    """Click would take the words after `--` for more paths."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        at = args.index("--") if "--" in args else len(args)
        left = super().parse_args(ctx, args[:at])
        ctx.params["command"] = args[at + 1 :] or None
        return left


@click.command(cls=_WithCommand)
@click.argument("lang")
@click.argument("paths", nargs=-1, required=True, metavar="PATH... [-- COMMAND...]")
@click.option("--out", "-o", metavar="DIR", help="Write the reports here. A run resumes from what is there.")
@click.option(
    "--entry",
    metavar="CALL",
    help="The function to call, or a whole call on `sexp` or `string`.  [default: the usual ones are tried]",
)
@click.option("--pattern", metavar="GLOB", help="Grade just the files with such a name.")
@answer_options(f"{PROGRAMS}, or {PROGRAMS_BY_FILE} with {{}}", f"{SECONDS:g}, or {TIMEOUT:g} with a command")
@json_option
def command(lang: str, paths: list[str], as_json: bool, **options: Any) -> None:
    """Grade students' interpreters as they were handed in.

    Each PATH is a file, a folder or a zip archive. Racket and Python files need no glue. Any other kind goes through
    COMMAND, as in `audit`, with {submission} for the student's file.

    Submissions run with your rights, and in no sandbox.

    \b
    Examples:
      rhosigma grade bcfae submissions.zip --out reports
      rhosigma grade aaqz6 hw6/ --entry '(top-interp sexp 500)'
      rhosigma grade eref hw6/ --pattern '*.hs' -- runghc {submission} {}
    """
    say("Submissions run with your rights, and in no sandbox.", err=True)
    with tidy_exit(), progress("Grading") as report:
        grades = grade(lang, paths, progress=report, **options)
    if as_json:
        for file, why in grades.refused:
            say(f"{file}: refused: {why}", err=True)
        say_json(grades.to_json())
    else:
        say(show_grades(grades, options["out"]))
