"""`rhosigma repl`"""

import click

from rhosigma.cli.options import judgment_option, lang_option, limit_options, variant_option
from rhosigma.cli.prompt import Repl
from rhosigma.judgments.limits import Limits


@click.command()
@lang_option
@variant_option
@judgment_option
@click.option("--store", is_flag=True, help="Show the environment and the store after every program.")
@limit_options
def command(lang: str | None, variant: str | None, judgment: str | None, store: bool, limits: Limits) -> None:
    """Try programs. One that is not yet whole goes on to the next line; :help lists the commands.

    \b
    Example:
      rhosigma repl --lang iref --store
    """
    if lang is None:
        raise click.UsageError("say which language to use, with --lang LANG")
    Repl(lang, variant, limits, store, judgment).converse()
