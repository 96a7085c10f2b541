"""A simulation on programs: beside its proof, or to find a witness where that is lost."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, Any

from rhosigma.judgments.environment import bindings
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, subterms
from rhosigma.properties.mutants.catalogue import mutants_of
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.search.enumerate.blind import smallest
from rhosigma.properties.search.generate.generation import maker
from rhosigma.properties.search.infer.harness import LIMITS
from rhosigma.properties.search.infer.profile import profile_of
from rhosigma.properties.search.witnesses import differing_rules, find_witness
from rhosigma.properties.theorems.simulation.consumption import consumptions
from rhosigma.properties.theorems.simulation.proof.whole import Lost
from rhosigma.properties.theorems.simulation.relation import Relation
from rhosigma.properties.theorems.simulation.translation import Hole
from rhosigma.properties.theorems.theorem import Finding
from rhosigma.properties.theorems.whole_programs import SameOutcomes

if TYPE_CHECKING:
    from rhosigma.properties.theorems.simulation.theorem import Simulation

_SMALLEST, _ODD, _FOR_EACH_MUTANT = 1000, 200, 0.05


def examined(claim: "Simulation", relation: Relation, proof: Proof | None) -> Finding:
    left, right, translation = relation.left, relation.right, relation.translation
    if claim.store:
        right = replace(
            right, name=f"{right.name} with {claim.store.name}", store=claim.store.holding(right.store)
        )
    if proof and proof.status == "differs":
        for_other_rules = claim.home and claim.home.rules != left.rules
        proof = replace(proof, status="doubtful" if for_other_rules else "differs", has_model=False)
    # A run that consumes nothing is no test, but it may be a witness.
    fewest = 0 if proof and not proof.holds else 1

    def applies(_: Language, program: Term) -> bool:
        if not relation.consumed or not relation.takes(program):
            return relation.takes(program)
        count = consumptions(relation, program, LIMITS)
        return count is not None and count >= fewest

    def check_known(forms: Iterable[type]) -> None:
        if lacking := [form.__name__ for form in forms if form not in right.syntax.templates]:
            raise claim.mistake(f"{right.name} has no form {lacking[0]}: give that a Row, or exclude it")

    def translated(program: Term) -> Term:
        twin = translation.program(program, left)
        check_known(map(type, subterms(twin)))
        return twin

    check_known(x for x in left.syntax.templates if x not in (*relation.classes, *dict(translation.rows)))
    translates = translation.rows or not isinstance(translation.start, Hole)
    return SameOutcomes(
        claim.name,
        claim.statement,
        lambda _: right,
        known_false=claim.known_false,
        home=claim.home,
        translate=translated if translates else None,
        condition=applies,
        prove=(lambda *_: proof) if proof else None,
        favour=_favoured(relation, proof),
        suspects=lambda: _suspects(relation, proof.rule if isinstance(proof, Lost) else None),
    ).examine(left)


def _suspects(relation: Relation, rule: Rule | None) -> Iterator[Term]:
    """The names that the right has from the start; small and odd programs that use the rule whose case is lost; and one
    for each mistake in that rule, which the other side may have made.
    """
    language, names = relation.left, [rule.name] if rule else []
    profile = profile_of(language)
    yield from filter(None, (profile.variable(name) for name, _ in bindings(relation.right.env)))
    yield from islice(smallest(profile, names), _SMALLEST)
    yield from map(maker(language, size=12, favour=names, wide=True, faults=0.3), range(_ODD))
    for mutant in mutants_of(language) if rule else ():
        if mutant.rules[0].name in names:
            witness = find_witness(language, language.with_variant(mutant), budget_scale=_FOR_EACH_MUTANT)
            yield from [language.parse(witness.program)] if witness else []


def _favoured(relation: Relation, proof: Proof | None) -> list[Any]:
    """What the two sides do differently; and where the proof was lost."""
    consumed = [form for form, _ in relation.consumed]
    if isinstance(proof, Lost) and proof.rule:
        return [proof.rule, *consumed]
    if consumed or relation.translation.rows:
        return [*(consumed or (form for form, _ in relation.translation.rows))]
    changed = {rule.key for rule in differing_rules(relation.left, relation.right)}
    return [rule for rule in relation.left.rules if rule.key in changed]
