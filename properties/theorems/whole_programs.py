"""Claims that compare the outcomes of whole programs."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache

from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term
from rhosigma.properties.mutants.sameness import is_one_syntax, prove_same
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.search.comparison import Grade
from rhosigma.properties.search.generate.distribution import Favour
from rhosigma.properties.search.generate.generation import maker
from rhosigma.properties.search.infer.harness import Harness
from rhosigma.properties.search.witnesses import differing_rules, find_witness
from rhosigma.properties.theorems.replaying import refutation
from rhosigma.properties.theorems.testing import (
    BESIDE_A_PROOF,
    FOR_A_WITNESS,
    ON_A_SUSPICION,
    ON_ITS_OWN,
    Oracle,
    run_trial,
    unrefuted,
)
from rhosigma.properties.theorems.theorem import Finding, Theorem

_FOR_A_VARIANT = 0.2
"""The share of a whole search for each theorem that changed rules put in doubt."""


@dataclass(frozen=True, eq=False)
class SameOutcomes(Theorem):
    """A program's outcome is that of its translation in `other(language)`, if it meets the `condition`.

    That is what it `assumes`, in words. `prove` must show the whole claim; without it the claim is only tested.
    A witness `needs` at least this grade, and need be no better than `ideal`. `suspects` are more programs to try.
    """

    other: Callable[[Language], Language]
    _: KW_ONLY
    translate: Callable[[Term], Term] | None = None
    condition: Callable[[Language, Term], bool] | None = None
    assumes: tuple[str, ...] = ()
    prove: Callable[[Language, Language], Proof] | None = prove_same
    inherited: Callable[[Language, Language], bool] = lambda home, extension: False
    favour: Favour = ()
    suspects: Callable[[], Iterable[Term]] = tuple
    needs: Grade = Grade.ERRORS
    ideal: Grade = Grade.NUMBERS

    @property
    def hypotheses(self) -> tuple[str, ...]:
        return self.assumes

    def carries_over(self, home: Language, extension: Language) -> bool:
        return self.inherited(home, extension)

    def examine(self, language: Language) -> Finding:
        """A claim whose proof is lost gets a longer search."""
        other = self.other(language)
        proof = self.prove(language, other) if self.prove and not self.known_false else None
        in_doubt = self.known_false or (not proof.holds if proof else self._is_changed(language))
        harnesses, oracle = (Harness(language), Harness(other)), Oracle(self.needs)

        def holds(program: Term) -> bool | None:
            if self.condition and not self.condition(language, program):
                return None
            return oracle(harnesses[0].outcome(program), harnesses[1].outcome(self._twin(program)))

        for suspect in self._suspects(language, other) if in_doubt else ():
            if holds(suspect) is False and (found := self._refutation(language, other, suspect)):
                return found
        if in_doubt and (failing := next((x for x in self.suspects() if holds(x) is False), None)):
            shrunk = run_trial(language, holds, lambda _: failing, (1,)).counterexample
            if found := self._refutation(language, other, shrunk or failing):
                return found
        # A translation knows only the forms of the language for which it was written.
        drawn = maker(self.home if self.translate and self.home else language, size=24, favour=self.favour)
        is_lost = proof and proof.status != "doubtful"
        longest = ON_A_SUSPICION if self._is_variant(language) and not is_lost else FOR_A_WITNESS
        batches = longest if in_doubt else BESIDE_A_PROOF if proof else ON_ITS_OWN
        trial = run_trial(language, holds, drawn, batches)
        if trial.counterexample and (found := self._refutation(language, other, trial.counterexample)):
            return found
        return unrefuted(trial, proof, "for all programs, rule by rule", known_false=self.known_false)

    def _is_changed(self, language: Language) -> bool:
        """Is the claim about one fixed language, some rule of which has been replaced?"""
        home = self.home or language
        return not set(home.rules) <= set(language.rules) and not self.inherited(home, language)

    def _is_variant(self, language: Language) -> bool:
        return self.home is not None and self.home.rules != language.rules

    def _twin(self, program: Term) -> Term:
        return self.translate(program) if self.translate else program

    def _suspects(self, language: Language, other: Language) -> Iterator[Term]:
        """From the directed search: what tells the language from the other, or from the one before its changes."""
        focus = next((one for one in self.favour if isinstance(one, Rule)), None)
        is_variant = self._is_variant(language)
        if self.home and self.known_false and is_variant and not self.translate:
            yield from _telling_apart(
                self.home, self.other(self.home), focus, 1
            )  # most changes leave it false
        if not self.translate or is_one_syntax(language.syntax, other.syntax):
            yield from _telling_apart(language, other, focus, _FOR_A_VARIANT if is_variant else 1, self.ideal)
        if self.home and not self.known_false:
            yield from _telling_apart(self.home, language, focus, _FOR_A_VARIANT)

    def _refutation(self, language: Language, other: Language, program: Term) -> Finding | None:
        return refutation(language, program, other, self._twin(program), known_false=self.known_false)


@lru_cache(maxsize=16)
def _telling_apart(
    first: Language, second: Language, focus: Rule | None, scale: float, ideal: Grade = Grade.NUMBERS
) -> list[Term]:
    """Several theorems ask for the same search. Each of them runs what it finds."""
    witness = differing_rules(first, second) and find_witness(
        first, second, focus, budget_scale=scale, ideal=ideal
    )
    return [first.parse(witness.program)] if witness else []
