"""`rhosigma derive`"""

import sys

import click

from rhosigma.cli.formats import format_options, write_sheet
from rhosigma.cli.options import program_arguments, read_programs
from rhosigma.display.terminal.console import FINDING, say_json, write_document
from rhosigma.display.typeset.backends import html
from rhosigma.display.typeset.derivations.assembly import SHOW, typeset_derivation
from rhosigma.display.typeset.derivations.runs import DERIVE_STEPS
from rhosigma.display.typeset.page.blocks import Heading
from rhosigma.display.typeset.page.notation import Notation
from rhosigma.input.loading import language

_COUNT = click.IntRange(0)


@click.command()
@program_arguments
@format_options("text", "latex", "html", "json")
@click.option("--json", "as_json", is_flag=True, help="The same as --format json.")
@click.option(
    "--show",
    type=_COUNT,
    default=SHOW,
    metavar="N",
    help=f"Fold the tree to about N steps; 0 shows all, with whole terms.  [default: {SHOW}]",
)
@click.option(
    "--step",
    "steps",
    type=click.IntRange(1),
    multiple=True,
    metavar="N",
    help="In a run of small steps, show the tree of step N too; may be repeated.",
)
@click.option(
    "--fuel",
    type=_COUNT,
    default=DERIVE_STEPS,
    metavar="N",
    help=f"Record at most N rule applications; 0 lifts the bound.  [default: {DERIVE_STEPS}]",
)
@click.option("--memory", type=_COUNT, metavar="N", help="Allow the program N locations.")
def command(
    paths: list[str],
    texts: list[str],
    lang: str | None,
    variant: str | None,
    judgment: str | None,
    format_: str,
    fragment: bool,
    notation: Notation,
    as_json: bool,
    show: int,
    steps: tuple[int, ...],
    fuel: int,
    memory: int | None,
) -> None:
    """Show a program's derivation, with short names for its stores and environments.

    A failed run shows the tree up to the rule that failed. With --variant, the two runs are shown from where they
    part. The HTML is a stepper, with the tree under it. A small-step judgment's run is a sequence of configurations.

    \b
    Examples:
      rhosigma derive --lang eref -e 'let r = newref(1) in deref(r)'
      rhosigma derive swap.iref --format html > swap.html
      rhosigma derive swap.iref --variant dynamic-scope --format latex > swap.tex
    """
    format_ = "json" if as_json else format_
    (program,) = read_programs(paths, texts, lang, None, judgment=judgment)
    other = language(program.language, variant) if variant else None
    program.parse(format_ == "json")
    if format_ == "html":
        from rhosigma.display.stepper.page import step_through

        stepper = step_through(
            program.language, program.text, variant=other, fuel=fuel, memory=memory, notation=notation
        ).html(fragment=True)
    sheet = typeset_derivation(
        program.language,
        program.text,
        variant=other,
        notation=notation,
        fuel=fuel,
        memory=memory,
        show=show,
        steps=steps,
    )
    if format_ == "json":
        say_json(sheet.to_json())
    elif format_ == "html":
        body = stepper + html.markup([Heading("The derivation"), *sheet.blocks])
        write_document(body if fragment else html.document(sheet.title, body))
    else:
        write_sheet(sheet, format_, fragment)
    if sheet.outcome.status != "value":
        sys.exit(FINDING)
