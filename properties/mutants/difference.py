"""Do two semantics of one syntax differ? A witness, a proof that they do not, or a count of what was tried."""

from dataclasses import dataclass, replace
from typing import Any

from judgments.display import Displayed
from judgments.environment import bindings
from judgments.language import Language
from judgments.nodes import same
from judgments.store import cells, extent
from properties.search.comparison import Grade
from properties.search.vocabulary import vocabulary
from properties.search.witnesses import Hunt, differing_rules
from properties.verdicts import Verdict, Witness


@dataclass(frozen=True)
class Difference(Displayed):
    """`detail` gives a proof's hypotheses, or what was tried and why nothing is proved."""

    verdict: Verdict
    witness: Witness | None = None
    detail: str = ""

    def to_json(self) -> dict[str, Any]:
        witness = self.witness.to_json() if self.witness else None
        return {"verdict": self.verdict, "witness": witness, "detail": self.detail}


def find_difference(expected: Language, actual: Language, *, effort: float = 1.0) -> Difference:
    """Compare two languages on the programs that both can read."""
    return compare(expected, actual, effort=effort)


def compare(
    expected: Language, actual: Language, ideal: Grade = Grade.NUMBERS, effort: float = 1.0
) -> Difference:
    """Where programs have effects most differences are quickly found, so Z3, which is slow to load, waits."""
    hunt = Hunt(expected, actual, effort=effort, ideal=ideal)
    search_first = vocabulary(expected).has_effects
    attempt = Difference("unknown") if search_first and hunt.direct() else _prove_same(expected, actual)
    if attempt.verdict == "proved":
        return attempt
    if not search_first:
        hunt.direct()
    if witness := hunt.finish():
        return Difference("refuted", witness)
    verdict: Verdict = "tested" if hunt.tally.agreed else "unknown"
    return Difference(verdict, None, f"{hunt.tally}; not proved: {attempt.detail}")


def _prove_same(expected: Language, actual: Language) -> Difference:
    """Replace one rule at a time, so that each proof may lean on what holds of the language it is made in."""
    from properties.proof.equivalence import prove_equal  # here, so that Z3 loads only when it is needed

    if obstacle := _obstacle(expected, actual):
        return Difference("unknown", None, obstacle)
    hypotheses: list[str] = []
    current = expected
    for key in dict.fromkeys(rule.key for rule in differing_rules(expected, actual)):
        old, new = expected.by_key[key], actual.by_key[key]
        proof = prove_equal(current, old, new)
        if proof.status != "proved":
            why = (
                "Z3 sees a case in which the two versions part" if proof.status == "differs" else proof.reason
            )
            return Difference("unknown", None, f"rule {old.name}: {why}")
        hypotheses += proof.hypotheses
        current = replace(
            current, rules=tuple(replace(new, name=old.name) if r is old else r for r in current.rules)
        )
    given = f", given that {'; '.join(dict.fromkeys(hypotheses))}" if hypotheses else ""
    return Difference("proved", None, f"the rules agree for all programs{given}")


def _obstacle(a: Language, b: Language) -> str:
    """Why equal rules would not make the two languages the same, if they would not."""
    if a.by_key.keys() != b.by_key.keys():
        return "one has a rule that the other lacks"
    if a.syntax is not b.syntax and not _same_syntax(a, b):
        return "their syntaxes are not the same"
    if a.wording is not b.wording and any(
        getattr(a.wording, part) != getattr(b.wording, part) for part in ("true", "false", "nouns", "quote")
    ):
        return "they print values differently"
    starts = [[x for row in (*bindings(one.env), *cells(one.store)) for x in row] for one in (a, b)]
    if (
        extent(a.store).start != extent(b.store).start
        or len(starts[0]) != len(starts[1])
        or not all(map(same, *starts))
    ):
        return "programs start in different states"
    return ""


def _same_syntax(a: Language, b: Language) -> bool:
    return type(a.syntax) is type(b.syntax) and a.syntax.templates == b.syntax.templates
