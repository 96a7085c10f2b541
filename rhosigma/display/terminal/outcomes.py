"""Outcomes, errors and witnesses, as every command shows them to people."""

from itertools import zip_longest
from textwrap import indent
from typing import TYPE_CHECKING

from rhosigma.display.terminal.console import paint
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.values import Done

if TYPE_CHECKING:
    from rhosigma.properties.verdicts import Witness

_BRIEF_CHARACTERS = 200
_LABEL_WIDTH = 30


def shortened(text: str, width: int = _BRIEF_CHARACTERS) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def show_outcome(outcome: Outcome) -> str:
    """On one line: `7`, or `error: not-a-number (expected a number, got #t)`."""
    return shortened(str(outcome)) + (f" ({shortened(outcome.message)})" if outcome.message else "")


def is_done(outcome: Outcome) -> bool:
    """Has the run ended well, with nothing to give?"""
    return outcome.ending == "done" and isinstance(outcome.result, Done)


def first_difference(expected: Outcome, actual: Outcome) -> str:
    """Where two outputs part, if they do."""
    for number, (ours, theirs) in enumerate(zip_longest(expected.output, actual.output), 1):
        if ours != theirs:
            found = "is missing" if theirs is None else f"is {shortened(theirs, 80)}"
            wanted = "there should be none" if ours is None else f"it should be {shortened(ours, 80)}"
            return f"line {number:,} of the output {found}; {wanted}"
    return ""


def show_failure(outcome: Outcome, origin: str = "") -> str:
    """An error or a limit in full: its place in the file `origin`, its message, and the source under a caret."""
    span = outcome.span
    place = ":".join(filter(None, [origin, span and f"{span.line}:{span.column}"]))
    headline = f"{place}{': ' if place else ''}{paint(outcome.ending, 'bad')}: {outcome.message}"
    return f"{headline}\n{indent(span.excerpt(), '  ')}" if span else headline


def show_witness(
    witness: "Witness", expected: str = "expected", actual: str = "actual", margin: int = 2
) -> str:
    """A program over its two outcomes, which are labelled `expected` and `actual`; or over all that were seen."""
    if witness.seen:
        width = min(max(len(label) for label, _ in witness.seen), _LABEL_WIDTH) + 1
        rows = [f"  {label + ':':{width}} {show_outcome(outcome)}" for label, outcome in witness.seen]
        return indent("\n".join([paint(witness.program, "bold"), *rows]), " " * margin)
    width = max(len(expected), len(actual)) + 1
    lines = [
        paint(witness.program, "bold"),
        *([f"  under {witness.judgment}"] if witness.judgment else []),
        f"  {expected + ':':{width}} {paint(show_outcome(witness.expected), 'good')}",
        f"  {actual + ':':{width}} {paint(show_outcome(witness.actual), 'bad')}",
    ]
    if shortened(str(witness.expected)) == shortened(str(witness.actual)):
        lines += [f"  {said}" for said in [first_difference(witness.expected, witness.actual)] if said]
    return indent("\n".join(lines), " " * margin)
