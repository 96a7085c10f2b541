"""A defect that is in no catalogue: which other programs are likely to meet it, and which others are the same one."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field

from rhosigma.judgments.language import Language
from rhosigma.properties.audit.diagnosis.traits import (
    ODD_KINDS,
    ON_ODD_NUMBERS,
    around_the_error,
    is_leaf,
    kind_given,
    scaffolding,
    traits_of,
    writers,
)
from rhosigma.properties.audit.observations import Fault, Observation
from rhosigma.properties.audit.spellings import is_atom
from rhosigma.properties.search.infer.profile import profile_of

_ONE_CAUSE = 3
"""When this many rules let the same error by, they most likely share the check that is missing."""


@dataclass(eq=False)
class Defect:
    """Each of `witnesses` is a program that cannot be made smaller. A program that has all the traits of one of the
    `triggers` may be wrong for the same reason, and so tells nothing of the other rules.

    One operation on plain values is the business of its `rule`. Any other witness is known by its `ingredients`.
    """

    witnesses: list[Observation]
    triggers: list[frozenset[Hashable]]
    rule: str | None
    ingredients: frozenset[Hashable]
    symptom: tuple[str, ...]
    kinds: frozenset[str] = frozenset()
    has_been_retried: bool = field(default=False, init=False)

    def is_same(self, other: "Defect") -> bool:
        """Of a defect that was found later, and so on a program that is no smaller."""
        if not self.rule:
            return self.ingredients <= other.ingredients and (
                bool(self.ingredients) or self.symptom == other.symptom
            )
        if self.rule != other.rule:
            return False
        # What is wrong even for small numbers is wrong for the rest too.
        if self.kinds <= {"number"} and self.symptom[0] == "value":
            return other.symptom[0] == "value"
        return self.symptom == other.symptom and (
            self.symptom != ("value", "value") or self.kinds == other.kinds
        )

    def absorb(self, other: "Defect") -> None:
        self.witnesses += other.witnesses
        self.triggers += other.triggers


def defect_of(language: Language, seen: Observation) -> Defect:
    asked, profile = seen.asked, profile_of(language)
    traits, frame = traits_of(language, asked), scaffolding(profile)
    expected, actual = asked.expected, seen.actual
    symptom = "value" if expected.status == "value" else expected.ending, actual.status
    if isinstance(actual, Fault) and actual.status == "error" == expected.status:
        return Defect(
            [seen], [], None, frozenset(), ("error", actual.text)
        )  # it dies of errors, or of this one
    leaves = {rule.name for rule in language.rules if is_leaf(rule)}
    own = [step for step in traits.steps if step.rule not in frame]
    steps = own or [step for step in traits.steps if step.rule not in leaves] or list(traits.steps)
    failed = [step for step in traits.steps if step.result.startswith("error")]
    uses = Counter(step.rule for step in own)
    if symptom == ("value", "value") and asked.size <= 3 and len(own) <= 1 and not traits.marks:
        given = kind_given(language, asked)
        if not is_atom(expected.text) or (given in ("string", "boolean") and asked.size == 1):
            printed = frozenset([("gives", given)])  # a value that it makes well enough, and prints oddly
            return Defect([seen], [printed], None, printed, symptom)
    if actual.status == "value" and not traits.marks and (around := around_the_error(language, asked)):
        skipped = frozenset(around)  # whatever the error is, the operand that has it does not run
        return Defect([seen], [skipped], None, skipped, ("error", "value"))
    if not steps:
        return Defect([seen], [], None, frozenset(), symptom)
    trigger: frozenset[Hashable]
    ingredients: frozenset[Hashable]
    last = (failed or steps)[-1]
    written = writers(profile).intersection(uses)
    repeated = any(uses[step.rule] > 1 and step.rule == last.rule for step in own)
    if not traits.marks and written <= {last.rule} and not repeated and (own or failed or asked.size <= 4):
        trigger = frozenset([last, *(steps if not failed else [])])
        if last.is_odd and not failed and last.rule not in leaves:
            trigger = frozenset([(last.rule, ON_ODD_NUMBERS)])
        kinds = last.operands | (ODD_KINDS & {last.result})
        ingredients = frozenset((rule, 1) for rule in uses)
        return Defect([seen], [trigger], last.rule, ingredients, symptom, _coarse(kinds))
    counts = {(rule, min(count, 2)) for rule, count in uses.items()}
    odd = {step for step in traits.steps if step.is_odd or step.length > 2}
    trigger = frozenset([*traits.marks, *counts, *odd, *failed[-1:]]) or frozenset(steps)
    ingredients = traits.marks | {(rule, 1) for rule in written}
    return Defect([seen], [trigger], None, ingredients or frozenset((rule, 1) for rule in uses), symptom)


def _coarse(kinds: frozenset[str]) -> frozenset[str]:
    """Odd numbers are all one edge, and a small number beside another kind says nothing."""
    return frozenset("odd" if kind in ODD_KINDS else kind for kind in kinds) - (
        {"number"} if len(kinds) > 1 else set()
    )


def folded(defects: list[Defect]) -> list[Defect]:
    """With one defect for what is alike in many rules. None is lost: its witness is among that one's others."""
    groups: dict[Hashable, list[Defect]] = {}
    for defect in defects:
        shared = defect.rule and (defect.symptom[0] != "value" or defect.kinds == {"odd"})
        groups.setdefault((defect.symptom, defect.symptom[0] == "value") if shared else defect, []).append(
            defect
        )
    kept = []
    for first, *others in groups.values():
        if len(others) + 1 >= _ONE_CAUSE:
            witnesses = [one.witnesses[0] for one in (first, *others)]
            kept.append(Defect(witnesses, [], None, frozenset(), first.symptom))
        else:
            kept += [first, *others]
    return kept
