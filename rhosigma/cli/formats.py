"""What `rhosigma rules` and `rhosigma derive` share: the options that choose a format, and writing in it."""

import shutil
from collections.abc import Callable
from typing import Any, TypeVar

import click

from rhosigma.display.terminal.console import encodable, say, write_document
from rhosigma.display.typeset.page.notation import NOTATIONS
from rhosigma.display.typeset.sheet import Sheet

Command = TypeVar("Command", bound=Callable[..., Any])


def format_options(*formats: str) -> Callable[[Command], Command]:
    """`--format` (as `format_`), `--fragment` and `--notation`."""
    format_ = click.option(
        "--format", "format_", type=click.Choice(formats), default="text", show_default=True
    )
    fragment = click.option(
        "--fragment", is_flag=True, help="Give the LaTeX or HTML to paste, not a whole document."
    )
    notation = click.option(
        "--notation",
        type=click.Choice(NOTATIONS),
        default="equation",
        show_default=True,
        help="The textbook's (value-of e env store) = (v, store), or a turnstile and an arrow.",
    )
    return lambda command: format_(fragment(notation(command)))


def write_sheet(sheet: Sheet, format_: str, fragment: bool) -> None:
    if format_ == "text":
        say(sheet.text(shutil.get_terminal_size((120, 24)).columns, encodable))
    else:
        write_document(sheet.latex(fragment) if format_ == "latex" else sheet.html(fragment))
