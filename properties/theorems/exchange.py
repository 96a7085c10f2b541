"""Checking an equation: Z3 on its two sides, and tests on programs in which one is exchanged for the other."""

from dataclasses import replace
from functools import cache

from rhosigma.properties.cache.findings import findings_in_use
from rhosigma.properties.proof.crashes import takes_on_trust
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.search.comparison import Grade, grade_of
from rhosigma.properties.search.generate.generation import Maker
from rhosigma.properties.search.generate.trials import CrossCheck, Trial
from rhosigma.properties.theorems.desugaring import defining_rules
from rhosigma.properties.theorems.instances import Instances
from rhosigma.properties.theorems.metavariables import runs_expressions
from rhosigma.properties.theorems.planting import Planting
from rhosigma.properties.theorems.proving.equations import Countermodel, prove_sides, unseen
from rhosigma.properties.theorems.replaying import refutation
from rhosigma.properties.theorems.sampling import instances_of
from rhosigma.properties.theorems.sides import Sides
from rhosigma.properties.theorems.testing import (
    BESIDE_A_PROOF,
    FOR_A_WITNESS,
    ON_A_SUSPICION,
    ON_ITS_OWN,
    run_trial,
    unrefuted,
)
from rhosigma.properties.theorems.theorem import Finding

_FOR_A_BETTER_WITNESS = (50,)


def examine_sides(
    sides: Sides, as_stated: Sides, *, known_false: bool, prove: bool, programs: int | None = None
) -> Finding:
    """`as_stated` is the equation in the language for which it was stated. `programs` cuts a search short."""
    proof = prove_sides(sides) if prove else None
    proved = bool(proof and proof.holds)
    suggested = proof.integers if isinstance(proof, Countermodel) else ()

    def search(batches: tuple[int, ...], worst: Grade) -> tuple[Trial, Finding | None]:
        instances = (
            Instances(sides, as_stated, worst) if runs_expressions(sides.language) else Planting(sides, worst)
        )

        @cache
        def maker() -> Maker:
            if isinstance(instances, Planting):
                return instances.program
            return instances_of(instances, as_stated, suggested, directed=not proved)

        is_cross_check = proof and proof.status == "proved" and sides.other is sides.language
        keeps = findings_in_use() and is_cross_check and not takes_on_trust(sides.language)
        claim = CrossCheck((sides.statement, int(worst))) if keeps else None
        trial = run_trial(
            sides.language, instances.holds, lambda n: maker()(n), batches, instances.ran, claim
        )
        if not (program := trial.counterexample):
            return trial, None
        twin = instances.exchanged(program)
        return trial, refutation(sides.language, program, sides.other, twin, known_false=known_false)

    spurious = _why_spurious(proof, sides, as_stated) if isinstance(proof, Countermodel) else ""
    own = sides.language is as_stated.language
    longest = ON_A_SUSPICION if spurious and not own else FOR_A_WITNESS
    unproved = (programs,) if programs else longest if proof or known_false else ON_ITS_OWN
    trial, found = search(BESIDE_A_PROOF if proved else unproved, Grade.ERRORS)
    if found and found.witness:
        teaches = grade_of(found.witness.expected, found.witness.actual) in (Grade.NUMBERS, Grade.VALUES)
        return found if teaches else search(_FOR_A_BETTER_WITNESS, Grade.VALUES)[1] or found
    if isinstance(proof, Countermodel):
        advice = "with prove=False it is only tested" if own else "a language may waive it"
        reasons = spurious, advice
        proof = replace(proof, reason="; ".join(filter(None, reasons)))
    covers = _by_definition(sides) + _covered(sides) if proved else ""
    finding = unrefuted(trial, proof, covers, known_false=known_false)
    return finding._replace(assumed=(*_conventions(sides), *finding.assumed))


def _why_spurious(model: Proof, sides: Sides, as_stated: Sides) -> str:
    """Why the model may be no sign that the claim is false: Z3 did not see all that a proof needs."""
    blind = "Z3 cannot see into a premise or a primitive that it uses"
    if sides.language is as_stated.language:
        return blind if unseen(sides) else ""
    usual = prove_sides(as_stated)
    if not usual.holds or not unseen(sides) <= unseen(as_stated):
        return blind
    lost = [fact for fact in usual.hypotheses if fact not in model.hypotheses]
    return f"these rules are not shown to keep the fact that {lost[0]}" if lost else ""


def _by_definition(sides: Sides) -> str:
    """A warning, where the proof shows no more than that a form is defined as the other side."""
    rules = defining_rules(sides) if runs_expressions(sides.language) else None
    if rules is None:
        return ""
    if not rules:
        return "this only restates a definition: the two sides are read as the same term; "
    names = f"rule {rules[0]}" if len(rules) == 1 else f"rules {' and '.join(rules)}"
    return f"this only restates a definition: the sugar of {names} makes the two sides one term; "


def _covered(sides: Sides) -> str:
    main = sides.language.main
    if not runs_expressions(sides.language):
        inputs, outputs = " and ".join(main.takes[1:]), " and ".join(main.gives) or "verdict"
        return (
            f"{sides} under {main}{inputs and ', for every '}{inputs}: the same {outputs}, or the same error"
        )
    compared = "value and store" if sides.same_store else "value"
    return f"{sides} in every ρ and σ: the same {compared}, or the same error"


def _conventions(sides: Sides) -> list[str]:
    names, said = sides.schemas.having("name"), []
    if sides.predefined:
        said.append(f"nothing assigns or rebinds {' or '.join(sides.predefined)}")
    if names and sides.schemas.bound:
        said.append(f"{' and '.join(names)} cannot be the name {' or '.join(sides.schemas.bound)}")
    return said
