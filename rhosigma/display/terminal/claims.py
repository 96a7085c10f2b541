"""What `check` found, for people: one language in full, and the pieces that other views share."""

import linecache
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path
from textwrap import fill
from typing import get_args

from rhosigma.display.terminal.console import paint, plural, table
from rhosigma.display.terminal.outcomes import show_witness
from rhosigma.properties.verdicts import Result, Verdict

WIDTH = 100
_BRIEF = 40  # a longer hypothesis that several proofs share is a footnote
_KNOWN = "known false"
_PER_RULE = ("threading", "order")
_VERDICTS: tuple[Verdict, ...] = get_args(Verdict)


def by_language(results: Iterable[Result]) -> list[list[Result]]:
    """Each language's results. Two languages may have one name, so a claim that comes again starts the next."""
    groups: list[list[Result]] = []
    for result in results:
        first = groups[-1][0] if groups else None
        if not first or first.language != result.language or subject(first) == subject(result):
            groups.append([])
        groups[-1].append(result)
    return groups


def rules_in(results: Iterable[Result]) -> set[str]:
    return {result.rule for result in results if result.rule}


def in_full(results: Sequence[Result]) -> str:
    """One language's rules and claims, with all that each verdict rests on."""
    sections = (_language(group[0].language, group) for group in by_language(results))
    return "\n\n".join([*sections, *(show_finding(one) for one in results if not one.ok), summary(results)])


def tally(results: Iterable[Result]) -> dict[str, int]:
    """How many claims have each verdict that occurs. One that is refuted as it should be is `known false`."""
    counts = Counter(_KNOWN if result.known_false and result.ok else result.verdict for result in results)
    return {word: counts[word] for word in (*_VERDICTS, _KNOWN) if counts[word]}


def totals(results: Sequence[Result]) -> tuple[str, str]:
    """The count of each verdict, and what they come to."""
    words = {_KNOWN: "known to be false and refuted"}
    parts = ", ".join(f"{count} {words.get(word, word)}" for word, count in tally(results).items())
    failed = sum(not result.ok for result in results)
    bounds = ", within the bounds" if any(result.verdict == "bounded" for result in results) else ""
    ending = plural(failed, "finding") if failed else f"all is as it should be{bounds}"
    return f"{plural(len(results), 'claim')}: {parts};", ending


def summary(results: Sequence[Result]) -> str:
    counts, ending = totals(results)
    gap = " " if len(counts) + len(ending) < WIDTH else "\n"
    return counts + gap + paint(ending, "good" if all(result.ok for result in results) else "bad")


def subject(result: Result) -> str:
    return f"{result.property} of rule {result.rule}" if result.rule else result.property


def show_verdict(result: Result) -> str:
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
        "\n".join(wrapped(hypothesis, WIDTH, f"{mark} ") for hypothesis, mark in marks.items()),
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
        rows.append([rule, *map(show_verdict, pair), wrapped("; ".join(notes), WIDTH // 2)])
    headers = ["rule", *_PER_RULE, "notes"] if any(row[-1] for row in rows) else ["rule", *_PER_RULE]
    return table([row[: len(headers)] for row in rows], headers)


def _claim_table(results: list[Result], marks: dict[str, str]) -> str:
    room = max(WIDTH - 13 - max((len(result.property) for result in results), default=0), WIDTH // 3)
    rows = []
    for result in results:
        lines = [wrapped(("Known to be false: " if result.known_false else "") + result.statement, room)]
        lines += [wrapped(note, room, "- ") for note in _notes(result, marks)]
        rows.append([result.property, show_verdict(result), "\n".join(lines)])
    return table(rows, ["claim", "verdict", "statement"])


def wrapped(text: str, width: int, lead: str = "") -> str:
    return fill(text, width, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False)


def _as_expected(result: Result) -> str:
    """The witness of a claim that is known to be false. Programs are never wrapped, so that they can be copied."""
    assert result.witness
    program = paint(result.witness.program, "bold")
    return f"{result.property} is false:\n  {program}\n{wrapped(result.detail, WIDTH, '  ')}"


def show_finding(result: Result) -> str:
    lines = [f"{show_verdict(result)}: {subject(result)} in {result.language}"]
    if result.known_false:
        lines.append("  this claim is known to be false, so it should have been refuted")
    if result.place:
        place, source = culprit(result)
        gap = " " if len(place) + len(source) + 4 <= WIDTH else "\n    "
        lines.append(f"  {place}:{gap}{source}" if source else f"  {place}")
    if result.detail:
        lines.append(wrapped(result.detail, WIDTH, "  "))
    if result.witness:
        lines += [
            f"  witness, of {plural(result.witness.size, 'node')}:",
            show_witness(result.witness, margin=4),
        ]
    return "\n".join(lines)


def culprit(result: Result) -> tuple[str, str]:
    """A result's `file:line`, and the source on that line if it can be read."""
    file, _, line = result.place.rpartition(":")
    return f"{_nearby(file)}:{line}", linecache.getline(file, int(line)).strip() if line.isdigit() else ""


def _nearby(file: str) -> str:
    """A path as short as the working directory allows."""
    path = Path(file)
    return str(path.relative_to(Path.cwd())) if path.is_relative_to(Path.cwd()) else file
