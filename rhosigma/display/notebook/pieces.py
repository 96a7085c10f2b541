"""The small pieces of HTML that results are made of. `table`, `folded` and `sheet` take HTML; the rest, text."""

from collections.abc import Iterable, Sequence
from html import escape

from rhosigma.display.terminal.outcomes import show_outcome
from rhosigma.display.typeset.backends.html import sentence
from rhosigma.judgments.outcome import Outcome


def code(text: str) -> str:
    return f'<span class="rs-code">{escape(text)}</span>'


def source(text: str) -> str:
    return f'<pre class="rs-source">{escape(text)}</pre>'


def folded(summary: str, markup: str) -> str:
    return f"<details><summary>{escape(summary)}</summary>{markup}</details>"


def contrast(program: str, outcomes: Iterable[tuple[str, Outcome]]) -> str:
    rows = "".join(
        f"<dt>{escape(label)}</dt><dd>{brief_outcome(outcome)}</dd>" for label, outcome in outcomes
    )
    return f'<div class="rs-witness">{source(program)}<dl>{rows}</dl></div>'


def brief_outcome(outcome: Outcome) -> str:
    return code(show_outcome(outcome))


def coloured(word: str, good: bool) -> str:
    return f'<span class="rs-{"good" if good else "bad"}">{escape(word)}</span>'


def paragraphs(lines: Iterable[str]) -> str:
    return "".join(f"<div>{sentence(line)}</div>" for line in lines if line)


def table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """The cells are HTML already. A column with nothing in it is left out, and so is a table."""
    if not rows:
        return ""
    kept = [column for column in range(len(headers)) if any(row[column] for row in rows)]
    head = "".join(f"<th>{escape(headers[column])}</th>" for column in kept)
    body = "".join(f"<tr>{''.join(f'<td>{row[column]}</td>' for column in kept)}</tr>\n" for row in rows)
    table = f'<table class="rs-table"><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table>'
    return f'<div class="rs-scroll">{table}</div>'


def sheet(markup: str) -> str:
    return f'<div class="rs-sheet">{markup}</div>'
