"""Checking an equation: Z3 on its two sides, and Hypothesis on programs in which one is exchanged for the other."""

from hypothesis import strategies as st

from properties.theorems.filling import Filler
from properties.theorems.instances import Instances
from properties.theorems.proving.equations import prove_sides
from properties.theorems.replaying import refutation
from properties.theorems.sides import Sides
from properties.theorems.theorem import Finding
from properties.theorems.trials import BESIDE_A_PROOF, FOR_A_WITNESS, run_trial, unrefuted


def examine_sides(sides: Sides, equation: str, *, known_false: bool) -> Finding:
    proof = None if known_false else prove_sides(sides)
    instances = Instances(sides)
    programs = st.integers(0, 2**48).map(Filler(instances).program)
    trial = run_trial(
        sides.language, instances.holds, programs, BESIDE_A_PROOF if proof and proof.holds else FOR_A_WITNESS
    )
    if program := trial.counterexample:
        other = instances.exchanged(program)
        if found := refutation(sides.language, program, sides.other, other, known_false=known_false):
            return found
    compared = "value and store" if sides.same_store else "value"
    covers = f"{equation} in every ρ and σ: the same {compared}, or the same error"
    finding = unrefuted(trial, proof or prove_sides(sides), covers, known_false=known_false)
    return finding._replace(assumed=(*_conventions(sides), *finding.assumed))


def _conventions(sides: Sides) -> list[str]:
    names = sides.schemas.having("name")
    said = [f"{name} has the value that programs start with" for name in sides.predefined]
    if names and sides.reserved:
        said.append(f"{' and '.join(names)} cannot be the name {' or '.join(sides.reserved)}")
    return said
