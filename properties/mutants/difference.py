"""Do two semantics of one syntax differ? A witness, a proof that they do not, or a count of what was tried."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, size
from rhosigma.properties.parallel import Progress
from rhosigma.properties.search.comparison import Grade, Tally
from rhosigma.properties.search.enumerate.lengthening import lengthened
from rhosigma.properties.search.witnesses import WitnessSearch, differing_rules, find_witness
from rhosigma.properties.verdicts import NO_PROGRAM, Verdict, Witness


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
    either_way: bool = True,
) -> Difference:
    """Compare two languages on the programs that both can read. The search ends at a witness of grade `ideal`.

    Most differences are quickly found, so Z3, which is slow to load, waits unless the two are `likely_same`.
    A crash of the expected language is a difference only if it may go `either_way`.
    """
    names, changed = (expected.name, actual.name), differing_rules(expected, actual)
    pairs = _under_each(expected, actual, changed)
    searches = [WitnessSearch(*pair, budget_scale=budget_scale, ideal=ideal) for pair in pairs]

    def refuted(witness: Witness, entry: Language) -> Difference:
        return Difference("refuted", witness.under(entry, expected), "", names)

    for search, (entry, _) in zip(searches, pairs, strict=True):
        if not likely_same and search.direct() and (witness := search.finish(jobs, progress)):
            return refuted(witness, entry)
    from rhosigma.properties.mutants.sameness import leads_between, prove_same

    proof = prove_same(expected, actual)
    given = f", given that {'; '.join(proof.hypotheses)}" if proof.hypotheses else ""
    if proof.status == "proved":
        return Difference("proved", None, f"the rules agree for all programs{given}", names)
    tally = Tally()
    for search, (entry, other) in zip(searches, pairs, strict=True):
        if likely_same:
            search.direct()
        if proof.status == "bounded":
            search.direct(lengthened(entry, changed))
        witness = search.finish(jobs, progress, leads_between(expected, actual, proof))
        if not witness and either_way and search.crashing:
            hints = _read_by(other, map(entry.show, sorted(search.crashing, key=size)))
            found = find_witness(other, entry, hints=hints, budget_scale=0.1 * budget_scale)
            witness = found and replace(found, expected=found.actual, actual=found.expected)
        if witness:
            return refuted(witness, entry)
        tally.add(search.tally)
    if proof.status == "bounded" and tally.values:
        return Difference(
            "bounded", None, f"the rules agree within a bound{given}; {proof.reason}; {tally}", names
        )
    passes = proof.status == "doubtful" and tally.values
    reason = f"{proof.reason}, but {NO_PROGRAM}" if proof.status == "differs" else proof.reason
    return Difference("tested" if passes else "unknown", None, f"{tally}; not proved: {reason}", names)


def _under_each(expected: Language, actual: Language, changed: list[Rule]) -> list[tuple[Language, Language]]:
    """The two under each judgment that both have and whose runs reach a changed rule; or else as they are."""
    theirs = {entry.main.name: entry for entry in actual.entries}
    reaching = {
        expected.entry_for(expected.by_key[rule.key]) for rule in changed if rule.key in expected.by_key
    }
    if expected.main.name != actual.main.name or not reaching:
        reaching.add(expected)
    return [
        (entry, actual if entry is expected else theirs[entry.main.name])
        for entry in expected.entries
        if entry in reaching and (entry is expected or entry.main.name in theirs)
    ] or [(expected, actual)]


def _read_by(language: Language, texts: Iterable[str]) -> Iterator[Term]:
    for text in texts:
        with suppress(ProgramError):
            yield language.parse(text)
