"""`rhosigma mutants`"""

from itertools import groupby
from statistics import median
from textwrap import fill
from typing import Literal

import click

from rhosigma.api.mutants import mutants
from rhosigma.cli.options import jobs_option, json_option
from rhosigma.cli.progress import progress
from rhosigma.display.terminal.console import paint, plural, say, say_json
from rhosigma.display.terminal.outcomes import show_witness
from rhosigma.properties.mutants.analysis import Finding, MutantReport

_COLOURS: dict[str, Literal["good", "dim", "warn"]] = {
    "caught": "good",
    "equivalent": "dim",
    "unknown": "warn",
}


@click.command()
@click.argument("spec", metavar="LANG")
@click.option(
    "--variant", "ids", metavar="ID", multiple=True, help="Only this mutant or variant; may be repeated."
)
@json_option
@jobs_option
def command(spec: str, ids: tuple[str, ...], as_json: bool, jobs: int | None) -> None:
    """List each wrong version of LANG's rules, with a small program that exposes it.

    Each is caught (here is the program), equivalent (Z3 proves that no program can tell) or unknown.

    \b
    Examples:
      rhosigma mutants eref
      rhosigma mutants eref --variant diff.stale-right-s0
    """
    with progress("Wrong rules") as report:
        findings = mutants(spec, ids or None, jobs=jobs, progress=report)
    if as_json:
        say_json(findings.to_json())
        return
    for title, group in groupby(findings, _heading):
        say(paint(title, "bold"))
        say("\n".join(map(_entry, group)) + "\n")
    say(_summary(findings))


def _heading(finding: Finding) -> str:
    return "misconceptions" if finding.misconception else f"rule {finding.rule}"


def _entry(finding: Finding) -> str:
    status = paint(finding.status, _COLOURS[finding.status])
    head = f"  {finding.id}  {status}\n{_indented(finding.description)}"
    if finding.witness:
        return f"{head}\n{show_witness(finding.witness, margin=4)}"
    return f"{head}\n{paint(_indented(finding.reason), 'dim')}"


def _indented(text: str) -> str:
    return fill(text, 100, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False)


def _summary(findings: MutantReport) -> str:
    beliefs = sum(finding.misconception for finding in findings)
    subjects = plural(len(findings) - beliefs, "mutant")
    subjects += f" and {plural(beliefs, 'misconception')}" if beliefs else ""
    counts = ", ".join(
        f"{findings.counts[status]} {status}" for status in ("caught", "equivalent", "unknown")
    )
    sizes = [finding.witness.size for finding in findings if finding.witness]
    spread = f"; the median witness has {median(sizes):g} nodes and the largest {max(sizes)}" if sizes else ""
    return f"{subjects}: {counts}{spread}"
