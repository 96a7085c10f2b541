"""`rhosigma playground`"""

import click

from rhosigma.cli.progress import progress
from rhosigma.cli.serving import how_to_serve
from rhosigma.display.terminal.console import say
from rhosigma.playground.catalogue import Catalogue
from rhosigma.playground.site import build_playground


@click.command()
@click.argument("languages", metavar="[LANG]...", nargs=-1)
@click.option("--out", required=True, metavar="DIR", help="The folder for the site. It is made if need be.")
@click.option(
    "--example",
    "examples",
    multiple=True,
    metavar="FILE",
    help="A program to start from, whose extension is its language's name. May be repeated.",
)
def command(languages: tuple[str, ...], out: str, examples: tuple[str, ...]) -> None:
    """Build a static site that runs rhosigma in the browser.

    It has every built-in language, and those of each FILE.py that is named, and opens in the first LANG. The first
    build gets Pyodide, CodeMirror and Z3 through npm and pip, and keeps them in your cache folder. No file that a
    build did not make is ever overwritten or deleted.

    \b
    Examples:
      rhosigma playground --out site
      rhosigma playground mine.py --example loop.mine --out site
    """
    with progress("Getting and compiling the runtime") as report:
        build_playground(*languages, out=out, examples=examples, progress=report)
    for path in Catalogue(languages).published:
        say(f"Readers can see {path}")
    say(f"Built. {how_to_serve(out)}")
