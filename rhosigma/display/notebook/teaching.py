"""Cases, suites, scores and audits, as HTML."""

from collections.abc import Iterable, Sequence
from html import escape

from rhosigma.api.cases import CaseResult
from rhosigma.api.grading.results import Grades, Submission
from rhosigma.api.score import Score
from rhosigma.api.suite import Suite
from rhosigma.display.notebook.pieces import (
    brief_outcome,
    code,
    coloured,
    contrast,
    folded,
    paragraphs,
    sheet,
    source,
    table,
)
from rhosigma.display.notebook.results import findings_table, witness_markup
from rhosigma.display.terminal.console import plural
from rhosigma.display.terminal.findings import account, headline
from rhosigma.display.terminal.grades import in_brief, totals
from rhosigma.input.case_files import Case
from rhosigma.judgments.language import Variant
from rhosigma.properties.audit.findings import Exhibit, Findings
from rhosigma.properties.coverage.cover import Catcher

_MOST_UNFOLDED = 10


def case_markup(case: Case) -> str:
    return sheet(_title(case) + contrast(case.program, [("expected", case.expected)]))


def cases_markup(results: Sequence[CaseResult]) -> str:
    """The cases that failed, and the count. Those that passed unfold with a click."""
    passed, failed = ([result for result in results if result.passed == good] for good in (True, False))
    count = coloured(f"{len(passed):,} passed, {len(failed):,} failed", not failed)
    rest = folded(f"The {plural(len(passed), 'case')} that passed", cases_table(passed)) if passed else ""
    return sheet(f"{cases_table(failed)}<p>{count}</p>{rest}")


def cases_table(results: Iterable[CaseResult]) -> str:
    rows = [
        (
            _title(result.case),
            coloured("passed" if result.passed else "failed", result.passed),
            contrast(result.case.program, [("expected", result.case.expected), ("actual", result.actual)])
            + paragraphs([result.difference]),
        )
        for result in results
    ]
    return table(("case", "result", "program"), rows)


def _title(case: Case) -> str:
    return f"<div>{escape(case.name)} ({escape(case.language.name)})</div>{code(case.place)}"


def suite_markup(suite: Suite) -> str:
    unknown = _ids("No program was found for", suite.unknown)
    return sheet(catchers_table(suite.cases) + paragraphs([suite.summary()]) + unknown)


def catchers_table(cases: Iterable[Catcher]) -> str:
    rows = [
        (
            source(case.program),
            brief_outcome(case.expected) + paragraphs([f"under `{case.judgment}`"] * bool(case.judgment)),
            "".join(
                f'<div title="{escape(mistake.summary)}">{code(mistake.name)}'
                f"{' (by the kind of error)' if mistake in case.by_kind else ''}</div>"
                for mistake in case.catches
            ),
        )
        for case in cases
    ]
    return table(("program", "gives", "catches"), rows)


def score_markup(score: Score) -> str:
    rest = (
        _ids("Caught", score.caught)
        + _ids("No program can catch", score.equivalent)
        + _ids("Not caught, and no program found", score.unknown)
    )
    missed = findings_table(score.missed.items(), caught="missed")
    if len(score.missed) > _MOST_UNFOLDED:
        missed = folded(f"A program for each of the {len(score.missed):,} that are missed", missed)
    return sheet(f"<p>{escape(score.summary())}</p>{cases_table(score.wrong)}{missed}{rest}")


def _ids(title: str, ids: Sequence[str]) -> str:
    return f"<p>{title}: {', '.join(map(code, ids))}</p>" if ids else ""


def audit_markup(findings: Findings) -> str:
    parts = map(_part_of_audit, account(findings))
    return sheet("".join([f"<p>{coloured(headline(findings), findings.ok)}</p>", *parts]))


def _part_of_audit(part: str | Exhibit | Sequence[Variant]) -> str:
    if isinstance(part, Exhibit):
        return witness_markup(part, actual="it gave")
    return paragraphs([part]) if isinstance(part, str) else _mistakes(part)


def submission_markup(one: Submission) -> str:
    title = f"<p>{code(one.file)}: {coloured(one.status, one.status == 'agrees')}</p>"
    return sheet(title + paragraphs([one.message]) + (audit_markup(one.findings) if one.findings else ""))


def grades_markup(grades: Grades) -> str:
    """A row for each submission, which unfolds with a click."""
    rows = (folded(f"{one.file}: {one.status}. {in_brief(one)}", submission_markup(one)) for one in grades)
    return sheet("".join([*rows, paragraphs([totals(grades)])]))


def _mistakes(variants: Iterable[Variant]) -> str:
    return table(("id", "what it does"), [(code(one.name), paragraphs([one.summary])) for one in variants])
