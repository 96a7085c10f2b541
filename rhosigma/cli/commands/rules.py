"""`rhosigma rules`"""

import click

from rhosigma.cli.formats import format_options, write_sheet
from rhosigma.cli.options import variant_option
from rhosigma.display.typeset.page.notation import Notation
from rhosigma.display.typeset.rules.assembly import typeset_rules


@click.command()
@click.argument("lang", metavar="LANG")
@click.argument("names", metavar="[RULE]...", nargs=-1)
@format_options("text", "latex", "html")
@click.option("--errors", is_flag=True, help="Add a rule for each way to fail.")
@variant_option
def command(
    lang: str,
    names: tuple[str, ...],
    format_: str,
    fragment: bool,
    notation: Notation,
    errors: bool,
    variant: str | None,
) -> None:
    """Typeset a language's inference rules, each from its own function.

    Name some rules to see only those. With --variant, each changed rule stands beside the true one, and the change
    is marked.

    \b
    Examples:
      rhosigma rules eref
      rhosigma rules eref newref setref --notation turnstile --errors
      rhosigma rules mutable-pairs --variant adjacent-cells
      rhosigma rules my_language.py --format latex > rules.tex
    """
    write_sheet(
        typeset_rules(lang, *names, variant=variant, notation=notation, errors=errors), format_, fragment
    )
