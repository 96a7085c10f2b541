"""What each kind of object looks like in a notebook."""

from collections.abc import Iterable

from rhosigma.api.cases import CaseResult, CaseResults
from rhosigma.api.check import Report
from rhosigma.api.grading.results import Grades, Submission
from rhosigma.api.score import Score
from rhosigma.api.suite import Suite
from rhosigma.display.notebook import results as reports
from rhosigma.display.notebook import teaching
from rhosigma.display.notebook.pieces import paragraphs, sheet
from rhosigma.display.typeset.backends import html
from rhosigma.display.typeset.page.blocks import Figure, Heading, Remark
from rhosigma.display.typeset.rules.assembly import typeset_rules
from rhosigma.display.typeset.rules.inferences import Style, figure
from rhosigma.input.case_files import Case
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.rules import Rule
from rhosigma.properties.audit.findings import Findings
from rhosigma.properties.coverage.cover import Catcher
from rhosigma.properties.equiv.report import Equivalence
from rhosigma.properties.mutants.analysis import Finding, MutantReport
from rhosigma.properties.mutants.difference import Difference
from rhosigma.properties.orders.report import (
    Conflict,
    Ending,
    Order,
    Orders,
    Reordering,
    Schedule,
    Site,
    Step,
)
from rhosigma.properties.outline import Declaration
from rhosigma.properties.theorems.equation import Defined, Distinct
from rhosigma.properties.theorems.theorem import Theorem
from rhosigma.properties.verdicts import Result, Witness
from rhosigma.properties.waivers import Waiver
from rhosigma.semantics.catalogue import IDS, builtin


def markup_of(thing: object) -> str | None:
    match thing:
        case Language():
            title = f"{thing.name}: {thing.summary}" if thing.summary else thing.name
            return html.markup([Heading(title), *typeset_rules(thing).blocks])
        case Rule():
            return html.markup(_alone([thing]))
        case Variant():
            return html.markup([Heading(thing.name), Remark(thing.summary), *_alone(thing.rules)])
        case Theorem():
            return reports.theorem_markup(thing)
        case Waiver():
            rules = f" for {', '.join(thing.rules)}" if thing.rules else ""
            return sheet(paragraphs([f"The claim `{thing.name}` is waived{rules}.", thing.reason]))
        case Outcome():
            return reports.outcome_markup(thing)
        case Witness():
            return reports.witness_markup(thing)
        case Report():
            return reports.report_markup(thing, thing.outlines)
        case Result():
            return reports.results_markup([thing])
        case MutantReport():
            return reports.mutants_markup(thing)
        case Finding():
            return sheet(reports.findings_table([(thing.id, thing)]))
        case Difference():
            return reports.difference_markup(thing)
        case Equivalence():
            return reports.equivalence_markup(thing)
        case Orders():
            return reports.orders_markup(thing)
        case Ending():
            return sheet(reports.endings_table([thing]))
        case Order(schedule=Schedule() as schedule) | (Schedule() as schedule):
            return sheet(reports.schedule_markup(schedule))
        case Conflict() | Order() | Reordering() | Site() | Step() | Defined() | Distinct() | Declaration():
            return sheet(paragraphs([str(thing)]))
        case CaseResults():
            return teaching.cases_markup(thing)
        case CaseResult():
            return sheet(teaching.cases_table([thing]))
        case Case():
            return teaching.case_markup(thing)
        case Suite():
            return teaching.suite_markup(thing)
        case Catcher():
            return sheet(teaching.catchers_table([thing]))
        case Score():
            return teaching.score_markup(thing)
        case Findings():
            return teaching.audit_markup(thing)
        case Grades():
            return teaching.grades_markup(thing)
        case Submission():
            return teaching.submission_markup(thing)
    return None


def _alone(rules: Iterable[Rule]) -> list[Figure]:
    """A rule does not know its language, so it borrows a built-in one's syntax, if one has its form."""
    return [figure(_home(rule), rule, Style()) for rule in rules]


def _home(rule: Rule) -> Language | None:
    fitting = [language for language in map(builtin, IDS) if rule.key in language.by_key]
    exact = (language for language in fitting if language.by_key[rule.key].function is rule.function)
    return next(exact, fitting[0] if fitting else None)
