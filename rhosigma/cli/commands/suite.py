"""`rhosigma suite`"""

import click

from rhosigma.api.suite import suite
from rhosigma.cli.options import jobs_option
from rhosigma.cli.progress import progress
from rhosigma.display.suite_formats import FORMATS, Target
from rhosigma.display.terminal.console import say, write_document
from rhosigma.input.loading import language


@click.command()
@click.argument("lang")
@click.option(
    "--format", type=click.Choice(list(FORMATS), case_sensitive=False), default="toml", show_default=True
)
@click.option("--function", default="run", show_default=True, metavar="NAME", help="The function under test.")
@click.option("--module", metavar="NAME", help="The file that it is in.  [default: interp.rkt, .arr or .py]")
@click.option(
    "--quoted", is_flag=True, help="Pass programs as S-expressions, not strings (rackunit and plait)."
)
@jobs_option
def command(
    lang: str, format: str, function: str, module: str | None, quoted: bool, jobs: int | None
) -> None:
    """Write a small case file that catches every mutant and misconception, on standard output.

    \b
    Examples:
      rhosigma suite eref > cases.toml
      rhosigma suite bcfae --format rackunit --function top-interp --quoted > tests.rkt
    """
    target = Target(
        language(lang), lang, format, function, module, quoted
    )  # refused now, not after the search
    with progress("Finding witnesses") as report:
        made = suite(lang, jobs=jobs, progress=report)
    write_document(made.text(target.format, function=function, module=module, quoted=quoted))
    say(made.summary(), err=True)
    for why, ids in made.missed_in(format).items():
        say(f"These {why}: {', '.join(ids)}", err=True)
    if made.unknown:
        say(f"No program was found for: {', '.join(made.unknown)}", err=True)
