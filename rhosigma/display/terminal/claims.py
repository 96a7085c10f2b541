"""What `check` found, for people: one language in full, and the pieces that other views share."""

import linecache
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, repeat
from pathlib import Path
from textwrap import fill
from typing import get_args

from rhosigma.display.terminal.console import harmless, paint, plural, table
from rhosigma.display.terminal.outcomes import show_witness
from rhosigma.properties.outline import Outline, RuleEntry, declarations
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


def outlined(results: Iterable[Result], outlines: Sequence[Outline]) -> list[tuple[list[Result], Outline]]:
    """Each language's results, with its outline. Results that come with none say which rules there are."""
    return [
        (
            group,
            outline or Outline(tuple(dict.fromkeys(RuleEntry(one.rule, "") for one in group if one.rule))),
        )
        for group, outline in zip(by_language(results), chain(outlines, repeat(None)), strict=False)
    ]


def in_full(results: Sequence[Result], outlines: Sequence[Outline] = ()) -> str:
    """One language's rules and claims, with all that each verdict rests on."""
    sections = (_language(group, outline) for group, outline in outlined(results, outlines))
    findings = (show_finding(one) for one in results if not one.ok)
    return "\n\n".join([*sections, *findings, summary(results, outlines)])


def show_declared(outlines: Sequence[Outline], *, named: bool = False) -> str:
    """Each waiver, rollback and kind of abrupt completion; if `named`, after its language."""
    lines = [wrapped(f"{one.language}: " * named + str(one), WIDTH, "- ") for one in declarations(outlines)]
    return "\n".join([paint("Declared:", "bold"), *map(harmless, lines)]) if lines else ""


def tally(results: Iterable[Result]) -> dict[str, int]:
    """How many claims have each verdict that occurs. One that is refuted as it should be is `known false`."""
    counts = Counter(_KNOWN if result.known_false and result.ok else result.verdict for result in results)
    return {word: counts[word] for word in (*_VERDICTS, _KNOWN) if counts[word]}


def totals(results: Sequence[Result], outlines: Sequence[Outline] = ()) -> tuple[str, str]:
    """The count of each verdict, and what they come to."""
    words = {_KNOWN: "known to be false and refuted"}
    parts = ", ".join(f"{count} {words.get(word, word)}" for word, count in tally(results).items())
    failed = sum(not result.ok for result in results)
    bounds = ", within the bounds" if any(result.verdict == "bounded" for result in results) else ""
    waivers = sum(one.kind == "waiver" for one in declarations(outlines))
    ending = plural(failed, "finding") if failed else f"all is as it should be{bounds}"
    ending += f", with {plural(waivers, 'waiver')}" if waivers else ""
    return f"{plural(len(results), 'claim')}: {parts};", ending


def summary(results: Sequence[Result], outlines: Sequence[Outline] = ()) -> str:
    counts, ending = totals(results, outlines)
    gap = " " if len(counts) + len(ending) < WIDTH else "\n"
    return counts + gap + paint(ending, "good" if all(result.ok for result in results) else "bad")


def subject(result: Result) -> str:
    return f"{result.property} of rule {result.rule}" if result.rule else result.property


def show_verdict(result: Result) -> str:
    return paint(result.verdict, "good" if result.ok else "bad")


def _language(results: list[Result], outline: Outline) -> str:
    uses = Counter(hypothesis for result in results for hypothesis in result.hypotheses)
    shared = [hypothesis for hypothesis, count in uses.items() if count > 2 and len(hypothesis) > _BRIEF]
    marks = {hypothesis: f"[{number}]" for number, hypothesis in enumerate(shared, 1)}
    by_rule = [result for result in results if result.property in _PER_RULE and result.rule]
    others = [result for result in results if result not in by_rule]
    parts = [
        paint(f"== {results[0].language}", "bold"),
        _rule_table(by_rule, outline, marks),
        _unclaimed(by_rule, outline),
        _claim_table(others, marks),
        "\n".join(wrapped(hypothesis, WIDTH, f"{mark} ") for hypothesis, mark in marks.items()),
        show_declared([outline]),
        *(show_relation(result) for result in others if result.relation),
        *(_as_expected(result) for result in others if result.ok and result.witness),
    ]
    return "\n\n".join(filter(None, parts))


def _notes(result: Result, marks: dict[str, str]) -> list[str]:
    """What a verdict that passes must show: its hypotheses, and its bound or its number of programs."""
    hypotheses = [one for one in result.hypotheses if one not in marks]
    hypotheses += filter(None, ["".join(mark for one, mark in marks.items() if one in result.hypotheses)])
    given = [f"given {'; '.join(hypotheses)}"] if hypotheses else []
    return [*given, result.detail] if result.detail and result.ok and not result.witness else given


def _rule_table(results: list[Result], outline: Outline, marks: dict[str, str]) -> str:
    """A row for each rule that has a claim or a waiver. A dash stands where its judgment makes no such claim."""
    rows = []
    for rule in outline.rules:
        own = [result for result in results if result.rule == rule.name]
        cells = dict.fromkeys(rule.waived, "waived") | {one.property: show_verdict(one) for one in own}
        notes = dict.fromkeys(note for result in own for note in _notes(result, marks))
        if cells:
            judgment = rule.judgment if outline.several_shapes else ""
            verdicts = (cells.get(claim, "-") for claim in _PER_RULE)
            rows.append(
                [rule.name, judgment, *verdicts, wrapped("; ".join(notes), WIDTH // 2 - len(judgment))]
            )
    headers = ["rule", "judgment", *_PER_RULE, "notes"]
    kept = [n for n in range(len(headers)) if any(row[n] not in ("", "-") for row in rows) or not n]
    return table([[row[n] for n in kept] for row in rows], [headers[n] for n in kept]) if rows else ""


def _unclaimed(results: list[Result], outline: Outline) -> str:
    """The rules that have no row, by judgment."""
    claimed = {result.rule for result in results}
    names: dict[str, list[str]] = {}
    for rule in outline.rules:
        if rule.judgment and not rule.waived and rule.name not in claimed:
            names.setdefault(rule.judgment, []).append(rule.name)
    return "\n".join(
        wrapped(f"{judgment} has no store, so no claim of threading or order: {', '.join(rules)}", WIDTH)
        for judgment, rules in names.items()
    )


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


def show_relation(result: Result) -> str:
    """Each line of a simulation's relation, in notation and then in words."""
    lines = [f"The relation of {result.property}:"]
    for words, notation in result.relation:
        lines += [
            f"  {paint(notation, 'bold')}",
            *([wrapped(words, WIDTH, " " * 6)] if words else []),
        ]
    return "\n".join(lines)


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
