"""`rhosigma score`"""

from collections.abc import Iterator
from textwrap import fill

import click

from rhosigma.api.score import Score, score
from rhosigma.cli.options import jobs_option, json_option, lang_option
from rhosigma.cli.progress import progress
from rhosigma.display.terminal.console import paint, say, say_json
from rhosigma.display.terminal.outcomes import show_witness


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="CASES.toml...")
@lang_option
@jobs_option
@json_option
def command(paths: list[str], lang: str | None, jobs: int | None, as_json: bool) -> None:
    """Show the mutants and misconceptions that a case file catches, and a program for each that it misses.

    --lang takes the place of the file's own language, and leaves out the cases that name another.

    \b
    Example:
      rhosigma score cases.toml
    """
    with progress("Scoring") as report:
        found = score(*paths, language=lang, jobs=jobs, progress=report)
    if as_json:
        say_json(found.to_json())
    else:
        say("\n\n".join(_paragraphs(found)))


def _paragraphs(found: Score) -> Iterator[str]:
    for name, finding in found.missed.items():
        if finding.witness:
            title = f"{paint('missed', 'warn')} {name}: {finding.description}"
            yield f"{title}\n{show_witness(finding.witness, actual='mistaken')}"
    for title, names in (("caught", found.caught), ("not caught, and no program found", found.unknown)):
        if names:
            yield fill(f"{title}: {', '.join(names)}", 100, subsequent_indent="  ", break_on_hyphens=False)
    yield from map(str, found.wrong)
    yield found.summary()
