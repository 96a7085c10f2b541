"""A defect that is in no catalogue: which other programs are likely to meet it, and which others are the same one."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import islice

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq, parts
from rhosigma.judgments.terms import Term, subterms
from rhosigma.properties.audit.diagnosis.traits import (
    ODD_KINDS,
    PASSES_A_PRIMITIVE,
    Step,
    around_the_error,
    is_leaf,
    kind_given,
    scaffolding,
    shapes,
    traits_of,
    writers,
)
from rhosigma.properties.audit.observations import Observation
from rhosigma.properties.audit.spellings import is_atom
from rhosigma.properties.search.grammar.edits import contents
from rhosigma.properties.search.infer.profile import profile_of

_ONE_CAUSE = 3
"""When this many rules are wrong in one way, they most likely share the code that is."""
_WRONG_VALUE, _REFUSAL = ("value", "value"), ("value", "error")
_OUT_OF_RANGE = "error: bad-index"
"""Each bound of a range is a check of its own."""


@dataclass(eq=False)
class Defect:
    """Each of `witnesses` is a program that cannot be made smaller. A program that has all the traits of one of the
    `triggers` may be wrong for the same reason, and so tells nothing of the other rules.

    One operation on plain values is the business of its `rule`, and is known by its `symptom` and the `kinds` of
    those values. Any other witness is known by its `ingredients`.
    """

    witnesses: list[Observation]
    triggers: list[frozenset[Hashable]]
    ingredients: frozenset[Hashable]
    symptom: tuple[str, str]
    rule: str | None = None
    kinds: frozenset[str] = frozenset()
    has_been_retried: bool = field(default=False, init=False)

    def covers(self, other: "Defect") -> bool:
        """Is the other likely to be this one again?"""
        if self.symptom[1] == other.symptom[1] == "limit":
            return True  # a program that hangs is not shrunk, so what is in it says little
        if not self.rule:
            is_as_bare = (
                not (self.ingredients or other.ingredients or other.rule) and self.symptom == other.symptom
            )
            return is_as_bare or (bool(self.ingredients) and self.ingredients <= other.ingredients)
        if self.rule != other.rule:
            return False
        if self.kinds <= {"number"} and self.symptom[0] == "value":
            return (
                other.symptom[0] == "value"
            )  # what is wrong even for small numbers is wrong for the rest too
        if self.symptom == other.symptom == _WRONG_VALUE:
            return self.kinds <= other.kinds
        return self.symptom == other.symptom and (
            self.symptom[0] != _OUT_OF_RANGE or self.kinds == other.kinds
        )

    def absorb(self, other: "Defect") -> None:
        self.witnesses += other.witnesses
        self.triggers += other.triggers


def defect_of(language: Language, seen: Observation) -> Defect:
    expected = seen.asked.expected
    symptom = "value" if expected.status == "value" else expected.ending, seen.actual.status
    traits, frame = traits_of(language, seen.asked), scaffolding(profile_of(language))
    own = [step for step in traits.steps if step.rule not in frame]
    binds = any(contents(part) and contents(part, "name") for part in subterms(seen.asked.term)[:1])
    marks = traits.marks - ({PASSES_A_PRIMITIVE} if own and not binds else set())
    if not marks:
        given = kind_given(language, seen.asked)
        is_printed = not is_atom(expected.text) or (given in ("string", "boolean") and seen.asked.size == 1)
        if symptom == _WRONG_VALUE and is_printed and seen.asked.size <= 3 and len(own) <= 1:
            odd_print = frozenset([("gives", given)])  # a value that it makes well enough
            return Defect([seen], [odd_print], odd_print, symptom)
        if seen.actual.status == "value" and (around := frozenset(around_the_error(language, seen.asked))):
            return Defect([seen], [around], around, ("error", "value"))  # an operand that does not run
    defect = _of_its_steps(language, seen, symptom, own, marks, binds)
    if symptom == _REFUSAL and _is_a_bare_form(seen.asked.term):
        # What a parser does not know is refused wherever it stands, even where it would never run.
        defect.triggers += [frozenset([x]) for x in islice(shapes(profile_of(language), seen.asked.term), 1)]
    return defect


def _is_a_bare_form(term: Term) -> bool:
    """With plain constants for operands, and no name twice in one list."""
    lists = ([x for x in part if isinstance(x, str)] for part in parts(term) if isinstance(part, Seq))
    is_plain = all(not contents(x) and not contents(x, "name") for _, x in contents(term))
    return is_plain and all(len(set(names)) == len(names) for names in lists)


def _of_its_steps(
    language: Language,
    seen: Observation,
    symptom: tuple[str, str],
    own: list[Step],
    marks: frozenset[Hashable],
    binds: bool,
) -> Defect:
    """`own` are the steps that are no mere scaffolding."""
    every = traits_of(language, seen.asked).steps
    leaves = {rule.name for rule in language.rules if is_leaf(rule)}
    steps = own or [step for step in every if step.rule not in leaves] or list(every)
    failed = [step for step in every if step.result.startswith("error")][-1:]
    uses = Counter(step.rule for step in own)
    written = writers(profile_of(language)).intersection(uses)
    used: frozenset[Hashable] = frozenset((rule, 1) for rule in uses)
    loses_a_name = binds and symptom == _REFUSAL and not marks and not written
    last = next(reversed(failed or steps), None)
    is_one_operation = last and not marks and written <= {last.rule} and uses[last.rule] < 2
    if binds and last and last.result != "boolean" and not failed:
        is_one_operation = False  # a test may need a name, to see one structure twice
    if last and is_one_operation and not loses_a_name and (own or failed or seen.asked.size <= 4):
        is_edge = last.edges and not failed and last.rule not in leaves
        trigger: list[Hashable] = last.edges if is_edge else [*(failed or steps)]
        if (
            symptom == _WRONG_VALUE
            and kind_given(language, seen.asked) == "number"
            and not any(x.edges for x in every)
        ):
            trigger = [step.on_any_kind for step in steps]  # what mislays a small number mislays anything
        kinds = {"odd" if kind in ODD_KINDS else kind for kind in last.operands | (ODD_KINDS & {last.result})}
        kinds -= {"number"} if len(kinds) > 1 else set()
        return Defect([seen], [frozenset(trigger)], used, symptom, last.rule, frozenset(kinds))
    trigger = [*marks, *((rule, min(count, 2)) for rule, count in uses.items()), *failed]
    trigger += [step for step in every if step.edges or step.length > 2]
    ingredients = marks | {(rule, 1) for rule in written} or (frozenset() if loses_a_name else used)
    return Defect([seen], [frozenset(trigger or steps)], ingredients, symptom)


def with_one_more(defects: list[Defect], found: Defect) -> list[Defect]:
    """A defect is shown by the witness that needs least."""
    if same := next((defect for defect in defects if defect.covers(found)), None):
        same.absorb(found)
        return defects
    covered = [x for x in defects if (found.rule if x.rule else found.ingredients) and found.covers(x)]
    for defect in covered:
        found.absorb(defect)
    return [*(defect for defect in defects if defect not in covered), found]


def folded(defects: list[Defect]) -> list[Defect]:
    """With one defect for what is alike in many rules. None is lost: its witness is among that one's others."""
    groups: dict[Hashable, list[Defect]] = {}
    for defect in defects:
        unchecked = defect.symptom[0] not in ("value", _OUT_OF_RANGE)
        shared = defect.rule and (unchecked or (defect.symptom[0] == "value" and defect.kinds == {"odd"}))
        groups.setdefault((defect.symptom, not defect.kinds) if shared else defect, []).append(defect)
    kept = []
    for group in groups.values():
        witnesses = [defect.witnesses[0] for defect in group]
        kept += [Defect(witnesses, [], frozenset(), group[0].symptom)] if len(group) >= _ONE_CAUSE else group
    return kept
