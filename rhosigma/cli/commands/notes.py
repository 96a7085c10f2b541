"""`rhosigma notes`"""

import sys

import click

from rhosigma.cli.options import jobs_option
from rhosigma.cli.progress import progress
from rhosigma.cli.serving import how_to_serve
from rhosigma.display.terminal.console import FINDING, say
from rhosigma.notes.fences import WrongResult
from rhosigma.notes.site import build_notes


@click.command()
@click.argument("sources", metavar="[NOTES.md]...", nargs=-1)
@click.option("--out", required=True, metavar="DIR", help="The folder for the site. It is made if need be.")
@click.option(
    "--playground",
    is_flag=True,
    help="Let readers edit and run each program in place. See rhosigma playground.",
)
@jobs_option
def command(sources: tuple[str, ...], out: str, playground: bool, jobs: int | None) -> None:
    """Build course notes into a static site.

    Each Markdown file becomes a page, and a folder stands for its .md files. With no file, the built-in
    course is built. Fenced blocks such as ```rhosigma run are computed, and one that states a wrong result
    fails the build. No file that a build did not make is ever overwritten or deleted.

    \b
    Examples:
      rhosigma notes --out course
      rhosigma notes week1.md week2.md --out site
    """
    try:
        with progress("Computing blocks") as report:
            front_page = build_notes(*sources, out=out, jobs=jobs, progress=report, playground=playground)
    except WrongResult as wrong:
        say(f"{wrong}\nNothing was written.", err=True)
        sys.exit(FINDING)
    say(f"Built. Open {front_page}")
    if playground:
        say(f"Its programs run only from a web server. {how_to_serve(out)}")
