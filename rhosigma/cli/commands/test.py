"""`rhosigma test`"""

import sys

import click

from rhosigma.api.cases import run_cases
from rhosigma.cli.options import json_option, judgment_option, lang_option, limit_options, variant_option
from rhosigma.display.terminal.console import FINDING, prints_aside, say, say_json
from rhosigma.judgments.limits import Limits


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="CASES.toml...")
@lang_option
@variant_option
@judgment_option
@limit_options
@json_option
def command(
    paths: list[str],
    lang: str | None,
    variant: str | None,
    judgment: str | None,
    limits: Limits,
    as_json: bool,
) -> None:
    """Run case files. --lang, --variant and --judgment take the place of a file's own, but not of a case's.

    \b
    Examples:
      rhosigma test cases.toml
      rhosigma test cases.toml --lang my_language.py
    """
    with prints_aside():
        results = run_cases(
            *paths, language=lang, variant=variant, judgment=judgment, fuel=limits.steps, memory=limits.memory
        )
    failed = [result for result in results if not result.passed]
    passed = len(results) - len(failed)
    if as_json:
        say_json({"passed": passed, "failed": len(failed), "cases": [result.to_json() for result in results]})
    else:
        for result in failed:
            say(f"{result}\n")
        say(f"{passed} passed, {len(failed)} failed")
    sys.exit(FINDING if failed else 0)
