"""The `rhosigma` command: it finds a subcommand, and turns whatever stops one into a message and a status."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from traceback import extract_tb
from typing import Any, NoReturn

import click

from rhosigma.cli import windows
from rhosigma.display.terminal.console import FINDING, WRONG_USE, prepare_streams, say
from rhosigma.input.errors import InputError, suggestion
from rhosigma.judgments.errors import DefinitionError, LimitReached, ProgramError, RuleBug

_INTERRUPTED = 130
PIPE_CLOSED = 141

# The summaries are here so that `--help` need not import every command.
_COMMANDS = {
    "check": "Check every rule and theorem.",
    "run": "Run a program.",
    "test": "Run case files.",
    "repl": "Try programs.",
    "languages": "List the languages and their variants.",
    "orders": "List every outcome that some evaluation order gives.",
    "equiv": "Do two programs agree on all inputs?",
    "mutants": "Show each wrong rule, with its witness.",
    "diff": "Find a small program that tells two semantics apart.",
    "suite": "Write a small case file that catches every mutant.",
    "score": "Show the mutants that a case file catches and misses.",
    "audit": "Test someone's interpreter, and name its mistakes.",
    "grade": "Grade students' interpreters as they were handed in.",
    "rules": "Typeset the inference rules.",
    "derive": "Draw a program's derivation.",
    "notes": "Build course notes.",
    "playground": "Build a site that runs rhosigma in the browser.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            ctx.fail(f"no command {cmd_name!r}{suggestion(cmd_name, _COMMANDS)}")
        command: click.Command = import_module(f"rhosigma.cli.commands.{cmd_name}").command
        command.name = cmd_name
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def main(self, args: Sequence[str] | None = None, *others: Any, **named: Any) -> Any:
        prepare_streams()
        return super().main(windows.arguments() if args is None else args, *others, **named)

    def invoke(self, ctx: click.Context) -> Any:
        with explained():
            return super().invoke(ctx)


@contextmanager
def explained() -> Iterator[None]:
    """Whatever stops a command in here becomes a message and an exit status."""
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except (click.ClickException, click.exceptions.Exit):
        raise
    except (KeyboardInterrupt, click.Abort):
        _stop("interrupted", _INTERRUPTED)
    except Exception as error:
        if windows.is_closed_pipe(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again at exit
            sys.exit(PIPE_CLOSED)
        if os.environ.get("RHOSIGMA_DEBUG"):
            raise
        _stop(*_explain(error))


def _explain(error: Exception) -> tuple[str, int]:
    if isinstance(error, InputError | DefinitionError | RuleBug):
        return str(error), WRONG_USE
    if isinstance(error, LimitReached):
        return f"limit: {error.limit}: {error.message}", FINDING
    if isinstance(error, MemoryError):
        return "limit: size: the machine's memory ran out", FINDING
    if isinstance(error, ProgramError):
        from rhosigma.judgments.wording import Wording

        place = f" at {error.span.line}:{error.span.column}\n{error.span.excerpt()}" if error.span else ""
        return f"{error.kind}: {Wording().message(error)}{place}", FINDING
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error), WRONG_USE
    frame = extract_tb(error.__traceback__)[-1]
    cause = f"{frame.filename}:{frame.lineno}: unexpected {type(error).__name__}: {error}"
    return f"{cause}\n(set RHOSIGMA_DEBUG=1 to see where it was called from)", WRONG_USE


def _stop(message: str, status: int) -> NoReturn:
    say(f"rhosigma: {message}", err=True)
    sys.exit(status)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="rhosigma", message="rhosigma %(version)s")
def main() -> None:
    """An executable specification of the small languages with which courses teach state.

    \b
    Examples:
      rhosigma check eref
      rhosigma run --lang eref -e 'let r = newref(1) in deref(r)'

    Exit status: 0, all is as it should be; 1, a finding; 2, wrong use or unreadable input.
    """
