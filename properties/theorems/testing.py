"""The tests of a theorem, and the verdict that a proof and a trial come to together."""

from collections.abc import Callable

from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.terms import Term
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.search.comparison import Grade, grade_of
from rhosigma.properties.search.generate.generation import Maker
from rhosigma.properties.search.generate.trials import CrossCheck, Ran, Trial, try_property
from rhosigma.properties.theorems.theorem import Finding
from rhosigma.properties.verdicts import Verdict

BESIDE_A_PROOF = (25, 200)
ON_ITS_OWN = (300, 500)
FOR_A_WITNESS, ON_A_SUSPICION = (10, 30, 100, 400, 400), (10, 30, 100)
"""How many programs to draw, batch by batch. It is only a suspicion when Z3 has no model, or one that means little."""


class Oracle:
    """Compares the two outcomes of each program. Only a difference of the `worst` grade or better counts.

    Once it has seen one, none that teaches less well does, so shrinking never trades two numbers for an error.
    """

    def __init__(self, worst: Grade = Grade.ERRORS) -> None:
        self._worst = worst

    def __call__(self, own: Outcome | None, other: Outcome | None) -> bool | None:
        grade = grade_of(own, other)
        if grade is None or grade > self._worst:
            return (own and other and own.agrees(other)) or None
        self._worst = max(grade, Grade.VALUES)
        return False


def run_trial(
    language: Language,
    holds: Callable[[Term], bool | None],
    make: Maker,
    batches: tuple[int, ...],
    ran: Ran | None = None,
    cross_check: CrossCheck | None = None,
) -> Trial:
    """A search for a witness goes on until it has one; any other trial, until enough programs have counted."""
    for seed, count in enumerate(batches):
        trial = try_property(
            language, holds, count, make=make, random_seed=seed, ran=ran, cross_check=cross_check
        )
        if trial.counterexample or (
            batches not in (FOR_A_WITNESS, ON_A_SUSPICION) and trial.programs >= batches[0] // 3
        ):
            break
    return trial


def unrefuted(
    trial: Trial, proof: Proof | None = None, covers: str = "", *, known_false: bool = False
) -> Finding:
    """The verdict when there is no witness. `covers` says what a proof is about."""
    if trial.counterexample:
        return Finding("unknown", "a program fails it, but not when that is printed and read again")
    if not trial.passed:
        reason = f"; {proof.reason}" if proof and proof.reason else ""
        return Finding("unknown", f"no generated program meets its hypotheses and ends{reason}")
    if proof and proof.holds:
        bound = f"{';' if proof.status == 'proved' else ', but'} {proof.reason}" if proof.reason else ""
        verdict: Verdict = "proved" if proof.status == "proved" else "bounded"
        return Finding(
            verdict, f"{covers}{bound}; also tested on {trial}", None, proof.hypotheses, trial.programs
        )
    if known_false:
        return Finding("unknown", f"it is said to be false, but no witness was found in {trial}")
    if proof and proof.status == "differs":
        lost = (
            "has a counterexample, but no program for it"
            if proof.has_model
            else "has no proof, and no witness"
        )
        found = f"Z3 {lost} was found in {trial}"
        return Finding("unknown", "; ".join(filter(None, [found, proof.reason])))
    return Finding("tested", f"{trial}; not proved: {proof.reason}" if proof else str(trial))
