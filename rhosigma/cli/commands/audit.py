"""`rhosigma audit`"""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from typing import Any

import click

from rhosigma.api.audit import PROGRAMS, PROGRAMS_BY_FILE, TIMEOUT, audit
from rhosigma.cli.options import Command, jobs_option, json_option, judgment_option, variant_option
from rhosigma.cli.progress import progress
from rhosigma.display.terminal.console import FINDING, say, say_json
from rhosigma.display.terminal.findings import show_findings


def answer_options(programs: str, seconds: str) -> Callable[[Command], Command]:
    """What `audit` and `grade` share, with their defaults in words."""
    options = [
        variant_option,
        judgment_option,
        click.option("--strict-errors", is_flag=True, help="Compare the kinds of errors too."),
        click.option("--any-result", is_flag=True, help="Let a write give any value."),
        click.option(
            "--programs",
            type=click.IntRange(0),
            metavar="N",
            help=f"Ask N programs after the suite.  [default: {programs}]",
        ),
        click.option(
            "--timeout",
            type=click.FloatRange(0, 86_400, min_open=True),
            metavar="SECONDS",
            help=f"Wait this long for each answer.  [default: {seconds}]",
        ),
        jobs_option,
    ]
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


@click.command()
@click.argument("lang")
@click.argument("words", nargs=-1, required=True, metavar="-- COMMAND...")
@answer_options(f"{PROGRAMS}, or {PROGRAMS_BY_FILE} with {{}}", f"{TIMEOUT:g}")
@json_option
def command(lang: str, words: list[str], as_json: bool, timeout: float | None, **options: Any) -> None:
    """Test someone's interpreter, and name its mistakes.

    COMMAND answers each line {"program": "..."} with a line {"value": "..."} or {"error": "..."}. Or, if it
    has {} in it, it is started for each program with a file in that place: the last line that it prints is the
    value, and a non-zero exit is an error. Where the language prints, an answer has "output", a list of lines, or
    else the earlier lines are the output. No shell is involved.

    \b
    Examples:
      rhosigma audit bcfae -- racket interp.rkt {}
      rhosigma audit eref -- rhosigma run --batch --lang eref
    """
    with tidy_exit(), progress("Auditing") as report:
        findings = audit(lang, words, timeout=timeout or TIMEOUT, progress=report, **options)
    if as_json:
        say_json(findings.to_json())
    else:
        say(show_findings(findings))
    sys.exit(0 if findings.ok else FINDING)


@contextmanager
def tidy_exit() -> Iterator[None]:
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
