"""Witnesses and what the checkers find, as HTML."""

from collections.abc import Iterable, Sequence
from html import escape

from rhosigma.display.terminal.outcomes import shortened, show_outcome
from rhosigma.display.typeset.backends.html import sentence
from rhosigma.judgments.numerals import show_number
from rhosigma.judgments.outcome import Outcome
from rhosigma.properties.equiv.report import Equivalence
from rhosigma.properties.mutants.analysis import MutantReport
from rhosigma.properties.mutants.difference import Difference
from rhosigma.properties.orders.report import Orders
from rhosigma.properties.verdicts import Result, Witness


def witness_markup(witness: Witness, expected: str = "expected", actual: str = "actual") -> str:
    """A program over its two outcomes, which are labelled `expected` and `actual`."""
    outcomes = {expected: witness.expected, actual: witness.actual}
    return _sheet(_contrast(witness.program, outcomes.items()))


def results_markup(results: Iterable[Result]) -> str:
    """A table with a row for each claim, which shows all that its verdict rests on."""
    rows = [
        (
            escape(result.language),
            escape(result.property),
            escape(result.rule or ""),
            _verdict(result.verdict, result.ok),
            _grounds(result),
        )
        for result in results
    ]
    return _sheet(_table(("language", "claim", "rule", "verdict", "notes"), rows))


def mutants_markup(report: MutantReport) -> str:
    rows = [
        (
            f'<span class="rs-code">{escape(finding.id)}</span>{_paragraphs([finding.description])}',
            _verdict(finding.status, finding.status != "unknown"),
            witness_markup(finding.witness) if finding.witness else _paragraphs([finding.reason]),
        )
        for finding in report
    ]
    counts = ", ".join(f"{count} {status}" for status, count in report.counts.items())
    return _sheet(_table(("wrong rule", "status", "witness or reason"), rows) + _paragraphs([counts]))


def difference_markup(difference: Difference) -> str:
    witness = witness_markup(difference.witness) if difference.witness else ""
    return _sheet(_claim("The two semantics agree", difference.verdict, difference.detail) + witness)


def equivalence_markup(found: Equivalence) -> str:
    markup = _claim("The two programs agree on all inputs", found.verdict, found.detail)
    if found.left and found.right:
        inputs = ", ".join(f"{name} = {shortened(show_number(n))}" for name, n in found.inputs.items())
        markup += _contrast(inputs or "no inputs", [("left", found.left), ("right", found.right)])
    return _sheet(markup + _paragraphs([found.difference]))


def _claim(statement: str, verdict: str, detail: str) -> str:
    return f"<div>{statement}: {_verdict(verdict, verdict not in ('refuted', 'unknown'))}</div>{_paragraphs([detail])}"


def orders_markup(orders: Orders) -> str:
    rows = [(_outcome(ending.outcome), sentence(str(ending.order))) for ending in orders.outcomes]
    remarks = [f"Conflict: {conflict}." for conflict in orders.conflicts]
    remarks += [f"There may be more outcomes: {cut}" for cut in orders.cuts] or ["Every order was explored."]
    return _sheet(_table(("outcome", "an order that gives it"), rows) + _paragraphs(remarks))


def _grounds(result: Result) -> str:
    lines = (
        [("Known to be false: " if result.known_false else "") + result.statement]
        if not result.rule or not result.ok
        else []
    )
    lines += [f"Given that {'; '.join(result.hypotheses)}."] if result.hypotheses else []
    lines += [result.detail, "" if result.ok or result.place in result.detail else result.place]
    return _paragraphs(lines) + (witness_markup(result.witness) if result.witness else "")


def _contrast(program: str, outcomes: Iterable[tuple[str, Outcome]]) -> str:
    rows = "".join(f"<dt>{escape(label)}</dt><dd>{_outcome(outcome)}</dd>" for label, outcome in outcomes)
    return f'<div class="rs-witness"><pre class="rs-source">{escape(program)}</pre><dl>{rows}</dl></div>'


def _outcome(outcome: Outcome) -> str:
    return f'<span class="rs-code">{escape(show_outcome(outcome))}</span>'


def _verdict(word: str, good: bool) -> str:
    return f'<span class="rs-{"good" if good else "bad"}">{escape(word)}</span>'


def _paragraphs(lines: Iterable[str]) -> str:
    return "".join(f"<div>{sentence(line)}</div>" for line in lines if line)


def _table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """The cells are HTML already. A column with nothing in it is left out."""
    kept = [column for column in range(len(headers)) if any(row[column] for row in rows)]
    head = "".join(f"<th>{escape(headers[column])}</th>" for column in kept)
    body = "".join(f"<tr>{''.join(f'<td>{row[column]}</td>' for column in kept)}</tr>\n" for row in rows)
    table = f'<table class="rs-table"><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table>'
    return f'<div class="rs-scroll">{table}</div>'


def _sheet(markup: str) -> str:
    return f'<div class="rs-sheet">{markup}</div>'
