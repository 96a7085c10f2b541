"""What `check` found, for people and for programs."""

import linecache
from collections import Counter
from itertools import groupby
from pathlib import Path
from textwrap import fill
from typing import Any, get_args

from rhosigma.display.terminal.console import paint, plural, table
from rhosigma.display.terminal.outcomes import show_witness
from rhosigma.properties.verdicts import Result, Verdict

_WIDTH = 110
_BRIEF = 40  # a longer hypothesis that several proofs share is a footnote
_PER_RULE = ("threading", "order")
_VERDICTS: tuple[Verdict, ...] = get_args(Verdict)


class Report(tuple[Result, ...]):
    """A tuple of results. It is true only when every one of them is `ok`."""

    @property
    def ok(self) -> bool:
        return len(self) > 0 and all(result.ok for result in self)

    def __bool__(self) -> bool:
        return self.ok

    def to_json(self) -> dict[str, Any]:
        return {"results": [result.to_json() for result in self]}

    def __str__(self) -> str:
        sections = [_language(name, list(results)) for name, results in groupby(self, lambda r: r.language)]
        return "\n\n".join(
            [*sections, *(_finding(result) for result in self if not result.ok), self._summary()]
        )

    __repr__ = __str__

    def _repr_html_(self) -> str:
        from rhosigma.display.notebook.results import results_markup
        from rhosigma.display.typeset.backends.html import styled

        return styled(results_markup(self))

    def _summary(self) -> str:
        counts = Counter(result.verdict for result in self if not (result.known_false and result.ok))
        parts = [f"{counts[verdict]} {verdict}" for verdict in _VERDICTS if counts[verdict]]
        if expected := sum(result.known_false and result.ok for result in self):
            parts.append(f"{expected} known to be false and refuted")
        failed = sum(not result.ok for result in self)
        ending = (
            paint(plural(failed, "finding"), "bad") if failed else paint("all is as it should be", "good")
        )
        return f"{plural(len(self), 'claim')}: {', '.join(parts)}; {ending}"


def _verdict(result: Result) -> str:
    return paint(result.verdict, "good" if result.ok else "bad")


def _language(name: str, results: list[Result]) -> str:
    uses = Counter(hypothesis for result in results for hypothesis in result.hypotheses)
    shared = [hypothesis for hypothesis, count in uses.items() if count > 2 and len(hypothesis) > _BRIEF]
    marks = {hypothesis: f"[{number}]" for number, hypothesis in enumerate(shared, 1)}
    by_rule = [result for result in results if result.property in _PER_RULE and result.rule]
    others = [result for result in results if result not in by_rule]
    parts = [
        paint(f"== {name}", "bold"),
        _rule_table(by_rule, marks),
        _claim_table(others, marks),
        "\n".join(f"{mark} {hypothesis}" for hypothesis, mark in marks.items()),
        *(_as_expected(result) for result in others if result.ok and result.witness),
    ]
    return "\n\n".join(filter(None, parts))


def _notes(result: Result, marks: dict[str, str]) -> list[str]:
    """What a verdict that passes must show: its hypotheses, and its bound or its number of programs."""
    hypotheses = [one for one in result.hypotheses if one not in marks]
    hypotheses += filter(None, ["".join(mark for one, mark in marks.items() if one in result.hypotheses)])
    given = [f"given {'; '.join(hypotheses)}"] if hypotheses else []
    return [*given, result.detail] if result.detail and result.ok and not result.witness else given


def _rule_table(results: list[Result], marks: dict[str, str]) -> str:
    rows = []
    for rule, group in groupby(results, lambda result: result.rule):
        pair = list(group)
        notes = dict.fromkeys(note for result in pair for note in _notes(result, marks))
        rows.append([rule, *map(_verdict, pair), _wrapped("; ".join(notes), _WIDTH // 2)])
    headers = ["rule", *_PER_RULE, "notes"] if any(row[-1] for row in rows) else ["rule", *_PER_RULE]
    return table([row[: len(headers)] for row in rows], headers)


def _claim_table(results: list[Result], marks: dict[str, str]) -> str:
    room = max(_WIDTH - 13 - max((len(result.property) for result in results), default=0), _WIDTH // 2)
    rows = []
    for result in results:
        lines = [_wrapped(("Known to be false: " if result.known_false else "") + result.statement, room)]
        lines += [_wrapped(note, room, "- ") for note in _notes(result, marks)]
        rows.append([result.property, _verdict(result), "\n".join(lines)])
    return table(rows, ["claim", "verdict", "statement"])


def _wrapped(text: str, width: int, lead: str = "") -> str:
    return fill(text, width, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False)


def _as_expected(result: Result) -> str:
    """The witness of a claim that is known to be false. Programs are never wrapped, so that they can be copied."""
    assert result.witness
    return f"{result.property} is false:\n  {paint(result.witness.program, 'bold')}\n  {result.detail}"


def _finding(result: Result) -> str:
    subject = f"{result.property} of rule {result.rule}" if result.rule else result.property
    lines = [f"{_verdict(result)}: {subject} in {result.language}"]
    if result.known_false:
        lines.append("  this claim is known to be false, so it should have been refuted")
    if result.place:
        file, _, line = result.place.rpartition(":")
        source = linecache.getline(file, int(line)).strip() if line.isdigit() else ""
        lines.append(f"  {_nearby(file)}:{line}{': ' if source else ''}{source}")
    if result.detail:
        lines.append(_wrapped(result.detail, _WIDTH, "  "))
    if result.witness:
        lines += [
            f"  witness, of {plural(result.witness.size, 'node')}:",
            show_witness(result.witness, margin=4),
        ]
    return "\n".join(lines)


def _nearby(file: str) -> str:
    """A path as short as the working directory allows."""
    path = Path(file)
    return str(path.relative_to(Path.cwd())) if path.is_relative_to(Path.cwd()) else file
