"""What grading found, for each submission and for the class."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.language import Language
from rhosigma.properties.audit.findings import Exhibit, Findings

LOADS, TOGETHER = "loads and runs", "the forms together"


class Mark(NamedTuple):
    """One point to be had, and the defects that cost it."""

    name: str
    passed: bool
    exhibits: tuple[Exhibit, ...] = ()


@dataclass(frozen=True)
class Submission(Displayed):
    """`findings` is None if the file did not load. `entry` is how it was called.

    `problem` is `error`, `loops`, `exits`, `memory`, `no-entry` or `refused`; one that loaded may still loop, exit or
    run out of memory on some program. `rules` has, for each rule, the form whose mark it counts towards.
    """

    file: str
    findings: Findings | None = None
    entry: str | None = None
    problem: str | None = None
    message: str = ""
    rules: Mapping[str, str] = field(default_factory=dict, repr=False, compare=False)

    @property
    def status(self) -> Literal["agrees", "differs", "did-not-load"]:
        return "did-not-load" if self.findings is None else "agrees" if self.findings.ok else "differs"

    @property
    def missing(self) -> tuple[str, ...]:
        return tuple(self.findings.missing) if self.findings else ()

    @property
    def witnesses(self) -> tuple[Exhibit, ...]:
        return self.findings.exhibits if self.findings else ()

    @property
    def marks(self) -> list[Mark]:
        """One for loading, one for each form, and one for whatever is the fault of no one form."""
        findings = self.findings
        ran = bool(findings and (findings.complete or findings.programs > 1))
        blamed: dict[str, list[Exhibit]] = {name: [] for name in (*self.rules.values(), TOGETHER)}
        for exhibit in self.witnesses if ran else ():
            blamed[self.rules.get(exhibit.rule or "", TOGETHER)].append(exhibit)
        lacking = {*self.missing, *(findings.untried if findings else ())}
        lacking |= {TOGETHER} if findings and not findings.is_thorough else set()
        marks = (
            Mark(name, ran and not found and name not in lacking, tuple(found))
            for name, found in blamed.items()
        )
        return [Mark(LOADS, ran, () if ran else self.witnesses), *marks]

    @property
    def score(self) -> int:
        return sum(mark.passed for mark in self.marks)

    def to_json(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "status": self.status,
            **(self.findings or Findings("", 0, complete=False)).to_json(),
            "entry": self.entry,
            "problem": self.problem,
            "message": self.message,
            "score": self.score,
            "max_score": len(self.marks),
        }


class Tally(NamedTuple):
    """What some submissions have in common: a known mistake, a missing form, or one smallest program."""

    kind: Literal["mistake", "missing", "unnamed"]
    title: str
    exhibit: Exhibit
    submissions: list[Submission]


@dataclass(frozen=True)
class Grades(Displayed):
    """`skipped` are the stray files, and `refused` the entries of archives that were not unpacked, with the reason.

    `resumed` counts the submissions whose results were there from an earlier run.
    """

    language: Language
    submissions: tuple[Submission, ...]
    skipped: tuple[str, ...] = ()
    refused: tuple[tuple[str, str], ...] = ()
    resumed: int = 0

    def __iter__(self) -> Iterator[Submission]:
        return iter(self.submissions)

    @property
    def counts(self) -> Counter[str]:
        return Counter(one.status for one in self)

    @property
    def tallies(self) -> list[Tally]:
        """The commonest first."""
        found: dict[tuple[str, str], Tally] = {}
        for one in self:
            rows = [
                Tally("missing", *row, []) for row in (one.findings.missing if one.findings else {}).items()
            ]
            for exhibit in one.witnesses:
                names = " or ".join(mistake.name for mistake in exhibit.mistakes)
                rows.append(Tally("mistake" if names else "unnamed", names or exhibit.program, exhibit, []))
            for key, row in {row[:2]: row for row in rows}.items():
                found.setdefault(key, row).submissions.append(one)
        return sorted(
            found.values(), key=lambda row: (-len(row.submissions), row.kind != "mistake", row.title)
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "language": self.language.name,
            "submissions": [one.to_json() for one in self],
            "skipped": list(self.skipped),
            "refused": [{"file": file, "reason": why} for file, why in self.refused],
            "resumed": self.resumed,
        }
