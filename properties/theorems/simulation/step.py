"""The cases of a simulation as a claim of their own, which says where a proof is lost even if no program does."""

from dataclasses import dataclass, replace

from rhosigma.judgments.language import Language
from rhosigma.properties.theorems.simulation.theorem import Simulation
from rhosigma.properties.theorems.simulation.wording import hypotheses_of
from rhosigma.properties.theorems.theorem import Finding, Theorem


@dataclass(frozen=True, eq=False)
class Step(Theorem):
    whole: Simulation

    def carries_over(self, home: Language, extension: Language) -> bool:
        return self.whole.carries_over(home, extension)

    def examine(self, language: Language) -> Finding:
        whole = replace(self.whole, home=self.home)
        proof = whole.proof(language)
        if proof.status == "proved" or proof.status == "bounded":
            assumed = (*hypotheses_of(whole.relation(language)), *proof.hypotheses)
            return Finding(
                proof.status, f"for all operands, ρ and σ: the cases of {whole.name}", None, assumed
            )
        found = whole.examine(language)
        if found.verdict == "refuted":
            return found._replace(detail=f"{proof.reason}; {found.detail}", relation=())
        return Finding("unknown", f"{proof.reason}, and no program shows it")
