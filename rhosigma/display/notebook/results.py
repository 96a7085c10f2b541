"""Outcomes, witnesses and what the checkers find, as HTML."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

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
from rhosigma.display.terminal.claims import culprit, outlined, totals
from rhosigma.display.terminal.contents import show_contents
from rhosigma.display.terminal.outcomes import is_done, shortened
from rhosigma.display.terminal.overview import language_rows
from rhosigma.display.typeset.backends.html import sentence
from rhosigma.judgments.numerals import show_number
from rhosigma.judgments.outcome import Outcome
from rhosigma.properties.equiv.report import Equivalence
from rhosigma.properties.orders.report import Ending, Order, Orders, Schedule
from rhosigma.properties.outline import Outline, declarations
from rhosigma.properties.theorems.equation import Equation
from rhosigma.properties.theorems.equivalent import Equivalent
from rhosigma.properties.theorems.theorem import Theorem
from rhosigma.properties.verdicts import Result, Witness

if TYPE_CHECKING:  # these would load the whole search
    from rhosigma.properties.mutants.analysis import Finding, MutantReport
    from rhosigma.properties.mutants.difference import Difference


def outcome_markup(outcome: Outcome) -> str:
    """The output; then a value with what it holds, or an error or a limit with its message and its place."""
    printed = source("\n".join(outcome.output)) if outcome.output else ""
    if outcome.status == "value":
        if printed and is_done(outcome):
            return sheet(printed)
        if outcome.language and outcome.store is not None:
            return sheet(printed + code(show_contents(outcome.language, outcome.result, outcome.store)))
        return sheet(printed + code(outcome.text))
    span = outcome.span
    place = f" at line {span.line}, column {span.column}" if span else ""
    message = f": {escape(outcome.message)}" if outcome.message else ""
    excerpt = source(span.excerpt()) if span else ""
    return sheet(f"{printed}<div>{coloured(outcome.ending, False)}{place}{message}</div>{excerpt}")


def witness_markup(witness: Witness, expected: str = "expected", actual: str = "actual") -> str:
    """A program over its two outcomes, which are labelled `expected` and `actual`."""
    outcomes = {expected: witness.expected, actual: witness.actual}
    return sheet(contrast(witness.program, witness.seen or outcomes.items()))


def report_markup(results: Sequence[Result], outlines: Sequence[Outline]) -> str:
    """A row for each language, and the findings. Each language's claims unfold with a click."""
    headers, rows = language_rows(results, outlines)
    counts, ending = totals(results, outlines)
    declared = [(escape(one.language), one.kind, paragraphs([str(one)])) for one in declarations(outlines)]
    findings = [result for result in results if not result.ok]
    return sheet(
        table(headers, [list(map(escape, row)) for row in rows])
        + table(("language", "declares", "what"), declared)
        + (results_markup(findings) if findings else "")
        + f"<p>{escape(counts)} {coloured(ending, not findings)}</p>"
        + "".join(
            folded(f"Every claim about {group[0].language}", results_markup(group, outline.several_shapes))
            for group, outline in outlined(results, outlines)
        )
    )


def theorem_markup(theorem: Theorem) -> str:
    """What it claims. It has no verdict until it is checked on a language."""
    lines = [("Known to be false: " if theorem.known_false else "") + theorem.statement]
    lines += [f"Given that {'; '.join(theorem.hypotheses)}."] if theorem.hypotheses else []
    sign = "≅" if isinstance(theorem, Equivalent) else "="
    sides = (
        source(f"  {theorem.left}\n{sign} {theorem.right}")
        if isinstance(theorem, Equation | Equivalent)
        else ""
    )
    return sheet(f"<b>{escape(theorem.name)}</b>{paragraphs(lines)}{sides}")


def results_markup(results: Iterable[Result], judgments: bool = False) -> str:
    """A table with a row for each claim, which shows all that its verdict rests on."""
    rows = [
        (
            escape(result.language),
            escape(result.property),
            escape(result.rule or ""),
            escape(result.judgment or "") if judgments else "",
            coloured(result.verdict, result.ok),
            grounds(result),
        )
        for result in results
    ]
    return sheet(table(("language", "claim", "rule", "judgment", "verdict", "notes"), rows))


def findings_table(findings: Iterable[tuple[str, "Finding"]], caught: str = "caught") -> str:
    """Wrong rules under these ids. `caught` is the word for one that has a witness."""
    rows = [
        (
            code(name) + paragraphs([finding.description]),
            coloured(
                word := caught if finding.status == "caught" else finding.status,
                word in ("caught", "equivalent"),
            ),
            witness_markup(finding.witness) if finding.witness else paragraphs([finding.reason]),
        )
        for name, finding in findings
    ]
    return table(("wrong rule", "status", "witness or reason"), rows)


def mutants_markup(report: "MutantReport") -> str:
    counts = ", ".join(f"{count} {status}" for status, count in report.counts.items())
    return sheet(findings_table((finding.id, finding) for finding in report) + paragraphs([counts]))


def difference_markup(difference: "Difference") -> str:
    witness = witness_markup(difference.witness) if difference.witness else ""
    return sheet(verdict_markup("The two semantics agree", difference.verdict, difference.detail) + witness)


def equivalence_markup(found: Equivalence) -> str:
    markup = verdict_markup(
        "The two programs agree on all inputs, in every context", found.verdict, found.detail
    )
    if found.left and found.right:
        inputs = ", ".join(f"{name} = {shortened(show_number(n))}" for name, n in found.inputs.items())
        markup += contrast(
            found.context or inputs or "no inputs", [("left", found.left), ("right", found.right)]
        )
    return sheet(markup + paragraphs([found.difference]))


def verdict_markup(statement: str, verdict: str, detail: str = "") -> str:
    word = coloured(verdict, verdict not in ("refuted", "unknown"))
    return f"<div>{escape(statement)}: {word}</div>{paragraphs([detail])}"


def endings_table(endings: Iterable[Ending]) -> str:
    rows = [(brief_outcome(ending.outcome), order_markup(ending.order)) for ending in endings]
    return table(("outcome", "an order that gives it"), rows)


def order_markup(order: Order) -> str:
    return schedule_markup(order.schedule) if order.schedule else sentence(str(order))


def schedule_markup(schedule: Schedule) -> str:
    heads = [f"{site.text} at {site.span.line}:{site.span.column}" for site in schedule.operands]
    return schedule.summary + table(heads, [[*map(sentence, row)] for row in schedule.rows()])


def orders_markup(orders: Orders) -> str:
    remarks = [f"Conflict: {conflict}." for conflict in orders.conflicts]
    covered = f"Every {'interleaving' if orders.interleaved else 'order'} was explored{orders.proviso}."
    remarks += [f"There may be more outcomes: {cut}" for cut in orders.cuts] or [covered]
    return sheet(endings_table(orders.outcomes) + paragraphs(remarks))


def grounds(result: Result) -> str:
    lines = (
        [("Known to be false: " if result.known_false else "") + result.statement]
        if not result.rule or not result.ok
        else []
    )
    lines += [f"Given that {'; '.join(result.hypotheses)}."] if result.hypotheses else []
    relation = [[code(one.notation), escape(one.words)] for one in result.relation]
    place = "" if result.ok or not result.place else source("\n".join(filter(None, culprit(result))))
    return (
        paragraphs([*lines, result.detail])
        + (folded("the relation", table(["notation", "in words"], relation)) if relation else "")
        + place
        + (witness_markup(result.witness) if result.witness else "")
    )
