"""`rhosigma audit`"""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from rhosigma.api.audit import PROGRAMS, PROGRAMS_BY_FILE, TIMEOUT, audit
from rhosigma.cli.options import jobs_option, json_option, judgment_option, variant_option
from rhosigma.cli.progress import progress
from rhosigma.display.terminal.console import FINDING, say, say_json
from rhosigma.display.terminal.findings import show_findings


@click.command()
@click.argument("lang")
@click.argument("words", nargs=-1, required=True, metavar="-- COMMAND...")
@variant_option
@judgment_option
@click.option("--strict-errors", is_flag=True, help="Compare the kinds of errors too.")
@click.option(
    "--programs",
    type=click.IntRange(0),
    metavar="N",
    help=f"Ask N programs after the suite.  [default: {PROGRAMS}, or {PROGRAMS_BY_FILE} with {{}}]",
)
@click.option(
    "--timeout",
    type=click.FloatRange(0, 86_400, min_open=True),
    default=TIMEOUT,
    metavar="SECONDS",
    help=f"Wait this long for each answer.  [default: {TIMEOUT:g}]",
)
@jobs_option
@json_option
def command(lang: str, words: list[str], as_json: bool, **options: Any) -> None:
    """Test someone's interpreter, and name its mistake.

    COMMAND answers each line {"program": "..."} with a line {"value": "..."} or {"error": "..."}. Or, if it
    has {} in it, it is started for each program with a file in that place: the last line that it prints is the
    value, and a non-zero exit is an error. Where the language prints, an answer has "output", a list of lines, or
    else the earlier lines are the output. No shell is involved.

    \b
    Examples:
      rhosigma audit bcfae -- racket interp.rkt {}
      rhosigma audit eref -- rhosigma run --batch --lang eref
    """
    with _tidy_exit(), progress("Auditing") as report:
        findings = audit(lang, words, progress=report, **options)
    if as_json:
        say_json(findings.to_json())
    else:
        say(show_findings(findings))
    sys.exit(0 if findings.ok else FINDING)


@contextmanager
def _tidy_exit() -> Iterator[None]:
    """The interpreter is in a session of its own, so a signal that ends us must give us time to end it."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    usual = [number for number in numbers if signal.getsignal(number) is signal.SIG_DFL]
    for number in usual:
        signal.signal(number, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        for number in usual:
            signal.signal(number, signal.SIG_DFL)
