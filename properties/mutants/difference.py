"""Do two semantics of one syntax differ? A witness, a proof that they do not, or a count of what was tried."""

from dataclasses import dataclass
from typing import Any

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.language import Language
from rhosigma.properties.parallel import Progress
from rhosigma.properties.search.comparison import Grade
from rhosigma.properties.search.witnesses import WitnessSearch
from rhosigma.properties.verdicts import Verdict, Witness


@dataclass(frozen=True)
class Difference(Displayed):
    """`detail` gives a proof's hypotheses, or what was tried and why nothing is proved."""

    verdict: Verdict
    witness: Witness | None = None
    detail: str = ""
    languages: tuple[str, str] = ("expected", "actual")

    def to_json(self) -> dict[str, Any]:
        witness = self.witness.to_json() if self.witness else None
        return {"verdict": self.verdict, "witness": witness, "detail": self.detail}


def find_difference(
    expected: Language,
    actual: Language,
    *,
    jobs: int | None = 1,
    progress: Progress | None = None,
    budget_scale: float = 1.0,
    ideal: Grade = Grade.NUMBERS,
    likely_same: bool = False,
) -> Difference:
    """Compare two languages on the programs that both can read. The search ends at a witness of grade `ideal`.

    Most differences are quickly found, so Z3, which is slow to load, waits unless the two are `likely_same`.
    """
    search = WitnessSearch(expected, actual, budget_scale=budget_scale, ideal=ideal)
    names, obstacle = (expected.name, actual.name), ""
    if likely_same or not search.direct():
        from rhosigma.properties.mutants.sameness import prove_same

        proof = prove_same(expected, actual)
        if proof.status == "proved":
            given = f", given that {'; '.join(proof.hypotheses)}" if proof.hypotheses else ""
            return Difference("proved", None, f"the rules agree for all programs{given}", names)
        obstacle = proof.reason
    if likely_same:
        search.direct()
    if witness := search.finish(jobs, progress):
        return Difference("refuted", witness, "", names)
    return Difference(
        "tested" if search.tally.values else "unknown", None, f"{search.tally}; not proved: {obstacle}", names
    )
