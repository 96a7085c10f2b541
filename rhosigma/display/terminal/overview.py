"""What `check` found in several languages: on one screen, or with a line for each claim."""

from collections.abc import Iterator, Sequence

from rhosigma.display.terminal.claims import (
    WIDTH,
    outlined,
    show_declared,
    show_finding,
    show_verdict,
    subject,
    summary,
    tally,
    wrapped,
)
from rhosigma.display.terminal.console import paint, plural, table
from rhosigma.display.terminal.outcomes import shortened
from rhosigma.properties.outline import Outline
from rhosigma.properties.verdicts import Result

_SCREEN = 50
_LESSON_LINES = 12
_NAME_WIDTH = 40
_NEXT = {
    "rhosigma check LANG": "one language's rules and theorems, with what each verdict rests on",
    "rhosigma check --all": "every claim, a line each",
    "rhosigma --help": "run programs, typeset rules, and find the programs that expose wrong ones",
}


def overview(results: Sequence[Result], outlines: Sequence[Outline] = ()) -> str:
    """A row for each language, and each finding in full. Lessons get what is left of the screen."""
    headers, rows = language_rows(results, outlines)
    rows = [[shortened(name, _NAME_WIDTH), *cells] for name, *cells in rows]
    head = [
        table(rows, headers),
        *filter(None, [show_declared(outlines, named=True)]),
        *(show_finding(result) for result in results if not result.ok),
    ]
    tail = [summary(results, outlines), table(_NEXT.items())]
    room = _SCREEN - sum(part.count("\n") + 2 for part in head + tail)
    return "\n\n".join(filter(None, [*head, _lessons(results, min(room, _LESSON_LINES)), *tail]))


def listing(results: Sequence[Result], outlines: Sequence[Outline] = ()) -> str:
    """A line for each claim, and then each finding in full."""
    rows = [(result.language, subject(result), show_verdict(result), _remark(result)) for result in results]
    findings = (show_finding(result) for result in results if not result.ok)
    declared = show_declared(outlines, named=True)
    return "\n\n".join(filter(None, [table(rows), declared, *findings, summary(results, outlines)]))


def language_rows(
    results: Sequence[Result], outlines: Sequence[Outline] = ()
) -> tuple[list[str], list[list[str]]]:
    """The headers, and for each language its number of rules and of claims with each verdict that occurs."""
    columns = list(tally(results))
    rows = []
    for group, outline in outlined(results, outlines):
        counts = tally(group)
        cells = (str(counts.get(column, "-")) for column in columns)
        rows.append([group[0].language, str(len(outline.rules)), *cells])
    return ["language", "rules", *columns], rows


def _remark(result: Result) -> str:
    if result.known_false:
        return "known to be false"
    count = len(result.hypotheses)
    return f"given {count} {'hypothesis' if count == 1 else 'hypotheses'}" if count else ""


def _lessons(results: Sequence[Result], room: int) -> str:
    """As many of the claims that are known to be false as fit in `room` lines, each with its witness."""
    false = [result for result in results if result.known_false and result.ok and result.witness]
    lessons: list[str] = []
    room -= 1  # for the heading
    for alike in _most_telling(false):
        lines = _lesson(alike)
        if len(lines) <= room and all(len(line) <= WIDTH for line in lines):
            lessons.append("\n".join(lines))
            room -= len(lines)
    heading = f"From the {plural(len(false), 'claim')} known to be false, each refuted by a program:"
    return "\n".join([paint(heading, "bold"), *lessons]) if lessons else ""


def _most_telling(false: Sequence[Result]) -> Iterator[list[Result]]:
    """Each claim's results: first those that two values refute, then the widespread, then the small.

    A language gives one lesson at most, and so does a program.
    """
    claims: dict[str, list[Result]] = {}
    for result in false:
        claims.setdefault(result.statement, []).append(result)
    seen: set[str] = set()
    for alike in sorted(claims.values(), key=_rank):
        assert alike[0].witness
        if seen.isdisjoint(marks := {alike[0].language, alike[0].witness.program}):
            seen |= marks
            yield alike


def _rank(alike: Sequence[Result]) -> tuple[bool, int, int]:
    witness = alike[0].witness
    assert witness
    return not witness.expected.status == witness.actual.status == "value", -len(alike), witness.size


def _lesson(alike: Sequence[Result]) -> list[str]:
    first = alike[0]
    assert first.witness
    where = first.language + (f" and {len(alike) - 1} more" if len(alike) > 1 else "")
    claim = wrapped(f"Not so in {where}: {first.statement}", WIDTH, "- ").split("\n")
    program, outcomes = f"    {first.witness.program}", first.detail.removeprefix("the program ")
    if len(together := f"{program}   {outcomes}") <= WIDTH:
        return [*claim, together]
    return [*claim, program, *wrapped(outcomes, WIDTH, "      ").split("\n")]
