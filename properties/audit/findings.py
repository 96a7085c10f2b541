"""What an audit found."""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.language import Variant
from rhosigma.properties.verdicts import Witness


@dataclass(frozen=True, kw_only=True)
class Exhibit(Witness):
    """The smallest program for one defect. Each of `mistakes` explains it, and no program tells them apart.

    `rule` is the one at fault, if that is clear. `written` is the program as the interpreter was given it, if its
    course spells it otherwise. `others` are smallest programs that look like the same defect.
    """

    mistakes: tuple[Variant, ...] = ()
    rule: str | None = None
    note: str = ""
    written: str = ""
    others: tuple["Exhibit", ...] = ()

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {
            "mistakes": [mistake.name for mistake in self.mistakes],
            "rule": self.rule,
            "note": self.note,
            "written": self.written or self.program,
            "others": [other.to_json() for other in self.others],
        }


@dataclass(frozen=True)
class Findings(Displayed):
    """There is a witness for each distinct defect. If there is just one, each of `diagnosis` explains all that was
    seen; if just two, each of the `pairs` does so together. Failing that, `partial` has the mistakes that were named.

    `missing` has the rules whose form the interpreter lacks, each with the program that was tried, and `untried` those
    that need a missing one. `spellings` has its own ways to write a form. It `remembers` if an earlier program changes
    an answer. `differences` and `faults` count programs, and `undecided` those on which it met its own limit.
    """

    language: str
    programs: int
    witnesses: tuple[Witness, ...] = ()
    diagnosis: tuple[Variant, ...] = ()
    pairs: tuple[tuple[Variant, ...], ...] = ()
    differences: int = 0
    faults: int = 0
    undecided: int = 0
    complete: bool = True
    partial: tuple[Variant, ...] = ()
    remembers: bool = False
    missing: dict[str, Exhibit] = field(default_factory=dict, hash=False)
    untried: tuple[str, ...] = ()
    spellings: dict[str, str] = field(default_factory=dict, hash=False)

    @property
    def exhibits(self) -> tuple[Exhibit, ...]:
        plain = ((x, (x.program, x.expected, x.actual, x.size)) for x in self.witnesses)
        return tuple(x if isinstance(x, Exhibit) else Exhibit(*parts) for x, parts in plain)

    def diagnosed(self) -> "Findings":
        """With `diagnosis`, `pairs` or `partial` filled in from the witnesses."""
        names = [exhibit.mistakes for exhibit in self.exhibits]
        if all(names) and len(names) == 1:
            return replace(self, diagnosis=names[0])
        if all(names) and len(names) == 2:
            return replace(self, pairs=tuple(product(*names)))
        return replace(self, partial=tuple(mistake for group in names for mistake in group))

    @property
    def is_thorough(self) -> bool:
        return self.complete and 2 * self.undecided < self.programs

    @property
    def ok(self) -> bool:
        return self.is_thorough and not self.witnesses and not self.missing

    def to_json(self) -> dict[str, Any]:
        return {
            "programs": self.programs,
            "witnesses": [witness.to_json() for witness in self.witnesses],
            "diagnosis": [variant.name for variant in self.diagnosis],
            "pairs": [[variant.name for variant in pair] for pair in self.pairs],
            "partial": [variant.name for variant in self.partial],
            "missing": list(self.missing),
            "tried": {name: exhibit.to_json() for name, exhibit in self.missing.items()},
            "untried": list(self.untried),
            "spellings": self.spellings,
            **{
                key: getattr(self, key)
                for key in "differences faults undecided complete remembers ok".split()
            },
        }
