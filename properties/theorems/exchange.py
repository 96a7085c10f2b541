"""Checking an equation: Z3 on its two sides, and Hypothesis on programs in which one is exchanged for the other."""

from dataclasses import replace

from properties.proof.solver import Proof
from properties.theorems.filling import instances_of
from properties.theorems.instances import Instances
from properties.theorems.proving.equations import Countermodel, prove_sides, unseen
from properties.theorems.replaying import refutation
from properties.theorems.sides import Sides
from properties.theorems.theorem import Finding
from properties.theorems.trials import BESIDE_A_PROOF, FOR_A_WITNESS, ON_ITS_OWN, run_trial, unrefuted


def examine_sides(sides: Sides, as_stated: Sides, *, known_false: bool, prove: bool) -> Finding:
    """`as_stated` is the equation in the language for which it was stated."""
    proof = prove_sides(sides) if prove else None
    instances = Instances(sides)
    programs = instances_of(instances, proof.integers if isinstance(proof, Countermodel) else ())
    batches = (
        BESIDE_A_PROOF if proof and proof.holds else FOR_A_WITNESS if proof or known_false else ON_ITS_OWN
    )
    trial = run_trial(sides.language, instances.holds, programs, batches)
    if program := trial.counterexample:
        other = instances.exchanged(program)
        if found := refutation(sides.language, program, sides.other, other, known_false=known_false):
            return found
    if isinstance(proof, Countermodel) and not _is_telling(proof, sides, as_stated):
        proof = replace(
            proof, status="unknown", reason="Z3 knows too little about its premises or primitives"
        )
    left, right = (
        one.show(term) for one, term in zip((sides.language, sides.other), sides.schemas.terms, strict=False)
    )
    compared = "value and store" if sides.same_store else "value"
    covers = f"{left} = {right} in every ρ and σ: the same {compared}, or the same error"
    finding = unrefuted(trial, proof, covers, known_false=known_false)
    return finding._replace(assumed=(*_conventions(sides), *finding.assumed))


def _is_telling(model: Proof, sides: Sides, as_stated: Sides) -> bool:
    """Is the model a sign that the claim is false? It is if Z3 saw all that a proof needs, and still found it."""
    if sides.language is as_stated.language:
        return not unseen(sides)
    usual = prove_sides(as_stated)
    return (
        usual.holds and set(usual.hypotheses) <= set(model.hypotheses) and unseen(sides) <= unseen(as_stated)
    )


def _conventions(sides: Sides) -> list[str]:
    names = sides.schemas.having("name")
    said = [f"{name} has the value that programs start with" for name in sides.predefined]
    if names and sides.reserved:
        said.append(f"{' and '.join(names)} cannot be the name {' or '.join(sides.reserved)}")
    return said
