"""A class's grades, for people."""

import os
from collections.abc import Iterator
from textwrap import indent

from rhosigma.api.grading.results import Grades, Submission
from rhosigma.display.terminal.console import paint, plural, table
from rhosigma.display.terminal.findings import show_findings
from rhosigma.display.terminal.outcomes import shortened

_MOST_IN_FULL = 3
_MOST_TALLIES = 10
_MOST_SKIPPED = 5
_PROBLEMS = {
    "error": "an error",
    "loops": "it loops",
    "exits": "it exits",
    "memory": "it eats memory",
    "no-entry": "no entry point",
    "refused": "refused",
}


def show_grades(grades: Grades, out: str | None = None) -> str:
    """A few submissions are shown in full, and a class as a row for each."""
    return "\n\n".join(_paragraphs(grades, out))


def totals(grades: Grades) -> str:
    counts = grades.counts
    return (
        f"Of {plural(len(grades.submissions), 'submission')}, {counts['agrees']:,} "
        f"{'agrees' if counts['agrees'] == 1 else 'agree'} with {grades.language.name}, {counts['differs']:,} "
        f"{'differs' if counts['differs'] == 1 else 'differ'} and {counts['did-not-load']:,} did not load."
    )


def in_brief(one: Submission) -> str:
    """Why it does not agree, or in what dialect it does."""
    said = [_PROBLEMS[one.problem]] if one.problem else []
    if not one.findings:
        return f"{said[0]}: {shortened(' '.join(one.message.split()), 90)}"
    said += [f"lacks {', '.join(one.missing)}"] if one.missing else []
    said += [" or ".join(x.name for x in exhibit.mistakes) for exhibit in one.witnesses if exhibit.mistakes]
    unnamed = sum(not exhibit.mistakes for exhibit in one.witnesses)
    said += [f"{plural(unnamed, 'defect')} with no name"] if unnamed else []
    said += ["in its own dialect"] if one.findings.spellings else []
    return "; ".join(said)


def show_submission(one: Submission) -> str:
    if not one.findings:
        return f"{problem(one)}\n{indent(one.message, '  ')}"
    return "\n".join(
        filter(None, [f"It was called as {one.entry}.", one.message, show_findings(one.findings)])
    )


def problem(one: Submission) -> str:
    return f"It did not load ({_PROBLEMS[one.problem or 'error']}):"


def _paragraphs(grades: Grades, out: str | None) -> Iterator[str]:
    if len(grades.submissions) <= _MOST_IN_FULL:
        for one in grades:
            yield f"{paint(one.file, 'bold')}: {_status(one)}\n{indent(show_submission(one), '  ')}"
    else:
        yield table(((one.file, _status(one), in_brief(one)) for one in grades), ("file", "status", "why"))
        if tallies := grades.tallies[:_MOST_TALLIES]:
            rows = (
                (len(row.submissions), "lacks " * (row.kind == "missing") + shortened(row.title, 90))
                for row in tallies
            )
            yield table(rows, ("students", "commonest findings"))
    lines = [f"{file}: refused: {why}" for file, why in grades.refused]
    if skipped := grades.skipped:
        more = f", and {len(skipped) - _MOST_SKIPPED:,} more" * (len(skipped) > _MOST_SKIPPED)
        lines.append(f"Not taken for submissions: {', '.join(skipped[:_MOST_SKIPPED])}{more}")
    lines += [f"{plural(grades.resumed, 'result')} came from an earlier run."] if grades.resumed else []
    lines.append(totals(grades))
    if out:
        lines.append(f"The reports begin at {os.path.join(out, 'index.html')}.")
    elif len(grades.submissions) > _MOST_IN_FULL:
        lines.append("--out DIR writes a page for each, with its programs.")
    yield "\n".join(lines)


def _status(one: Submission) -> str:
    return paint(one.status, "good" if one.status == "agrees" else "bad")
