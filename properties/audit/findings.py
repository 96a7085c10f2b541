"""What an audit found."""

from dataclasses import dataclass
from typing import Any

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.language import Variant
from rhosigma.properties.verdicts import Witness


@dataclass(frozen=True)
class Findings(Displayed):
    """Each of `diagnosis` explains all that was seen. If none does, each of the `pairs` does so together. Failing
    that, each of `partial` explains some of it. An interpreter `remembers` if a witness is right when run alone.

    `differences` and `faults` count programs. `undecided` counts those on which the interpreter met its own limit.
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

    @property
    def ok(self) -> bool:
        return self.complete and not self.witnesses and 2 * self.undecided < self.programs

    def to_json(self) -> dict[str, Any]:
        return {
            "programs": self.programs,
            "witnesses": [witness.to_json() for witness in self.witnesses],
            "diagnosis": [variant.name for variant in self.diagnosis],
            "pairs": [[variant.name for variant in pair] for pair in self.pairs],
            "partial": [variant.name for variant in self.partial],
            **{
                key: getattr(self, key)
                for key in "differences faults undecided complete remembers ok".split()
            },
        }
