"""Grades for other programs: a spreadsheet, and Gradescope."""

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping

from rhosigma.api.grading.results import LOADS, Grades, Mark, Submission
from rhosigma.display.terminal.console import harmless
from rhosigma.display.terminal.findings import caveats, dialect, show_exhibit
from rhosigma.display.terminal.grades import in_brief, show_submission
from rhosigma.display.terminal.outcomes import show_outcome

_COLUMNS = (
    "file status problem score max_score mistakes unnamed missing entry program expected actual message page"
)
_COLOURS = re.compile(r"\x1b\[0\d\dm")


def as_csv(grades: Grades, homes: Mapping[str, str]) -> str:
    """A row for each submission, with its first witness. The byte-order mark tells Excel that it is UTF-8."""
    text = io.StringIO("\ufeff")
    text.seek(1)
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(_COLUMNS.split())
    for one in grades:
        named = [
            " or ".join(x.name for x in exhibit.mistakes) for exhibit in one.witnesses if exhibit.mistakes
        ]
        first = [
            (x.written or x.program, *map(show_outcome, (x.expected, x.actual))) for x in one.witnesses[:1]
        ]
        cells = [one.file, one.status, one.problem or "", one.score, len(one.marks)]
        cells += ["; ".join(named), len(one.witnesses) - len(named), "; ".join(one.missing), one.entry or ""]
        cells += [*(first[0] if first else ("", "", "")), one.message, f"{homes[one.file]}/index.html"]
        writer.writerow(_as_text(cell) if isinstance(cell, str) else cell for cell in cells)
    return text.getvalue()


def _as_text(cell: str) -> str:
    """A spreadsheet takes what starts with one of these signs for a formula, unless an apostrophe comes first."""
    cell = " ".join(_plain(cell).split("\n"))
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith("\t") else cell


def for_gradescope(one: Submission) -> str:
    tests = [
        {
            "name": mark.name,
            "score": int(mark.passed),
            "max_score": 1,
            "status": "passed" if mark.passed else "failed",
            "output": _plain("\n\n".join(_explained(one, mark))),
            "output_format": "text",
        }
        for mark in one.marks
    ]
    summary = f"{one.file.rpartition('/')[2]}: {one.status}. {in_brief(one)}".strip()
    return json.dumps(
        {"score": one.score, "output": _plain(summary), "output_format": "text", "tests": tests}, indent=1
    )


def _explained(one: Submission, mark: Mark) -> Iterator[str]:
    findings = one.findings
    if not findings or not one.marks[0].passed:
        yield show_submission(one) if mark.name == LOADS else "It could not be tried."
        return
    if mark.name == LOADS:
        yield from filter(
            None, [f"It was called as {one.entry}.", one.message, *dialect(findings), *caveats(findings)]
        )
    elif tried := findings.missing.get(mark.name):
        yield from ("This form is missing.", show_exhibit(tried))
    elif mark.name in findings.untried:
        yield "It could not be tried without a form that is missing."
    elif not mark.exhibits:
        yield "No difference was found." if mark.passed else "Too few programs were answered."
    for exhibit in mark.exhibits:
        yield show_exhibit(exhibit)
        yield from (f"{mistake.name}: {mistake.summary}" for mistake in exhibit.mistakes)
        yield from filter(None, [exhibit.note])


def _plain(text: str) -> str:
    return harmless(_COLOURS.sub("", text))
