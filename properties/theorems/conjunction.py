"""A theorem that takes several equations to state."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from rhosigma.judgments.language import Language
from rhosigma.properties.theorems.equation import Defined, Distinct, Equation
from rhosigma.properties.theorems.theorem import Finding, Theorem
from rhosigma.properties.verdicts import where_stated

_WEAKEST_FIRST = ("refuted", "unknown", "tested", "bounded", "proved")
_BRIEFLY, _AT_LENGTH = 40, 300


@dataclass(frozen=True, eq=False)
class Conjunction(Theorem):
    """All of `equations` hold. Its verdict is the weakest of theirs."""

    equations: Sequence[Equation]

    @property
    def hypotheses(self) -> tuple[str, ...]:
        return tuple(one for equation in self.equations for one in equation.hypotheses)

    def carries_over(self, home: Language, extension: Language) -> bool:
        return all(equation.carries_over(home, extension) for equation in self.equations)

    def examine(self, language: Language) -> Finding:
        """Each equation gets a brief search, since one witness settles it. The unproved then share a long one."""
        equations = [replace(one, home=self.home) for one in self.equations]
        left = {equation.formula(language): equation for equation in equations}
        findings: dict[str, Finding] = {}
        for briefly in (True, False):
            for formula, equation in left.items():
                programs = _BRIEFLY if briefly else _AT_LENGTH // len(left)
                findings[formula] = equation.examine(language, programs=max(programs, _BRIEFLY))
                if findings[formula].verdict == "refuted":
                    return findings[formula]
            left = {x: one for x, one in left.items() if findings[x].verdict not in ("proved", "bounded")}
        formula, weakest = min(findings.items(), key=lambda pair: _WEAKEST_FIRST.index(pair[1].verdict))
        assumed = tuple(one for finding in findings.values() for one in finding.assumed)
        if weakest.verdict != "proved":
            return weakest._replace(detail=f"of {formula}: {weakest.detail}", assumed=assumed)
        listed = "; ".join(f"({number}) {formula}" for number, formula in enumerate(findings, 1))
        programs = sum(finding.programs for finding in findings.values())
        detail = f"in every ρ and σ, and in errors too: {listed}; also tested on {programs} programs"
        return Finding("proved", detail, None, assumed, programs)


class Law(NamedTuple):
    """An `Equation` that has no name of its own."""

    left: str
    right: str
    given: Sequence[Defined | Distinct] = ()
    same_store: bool = True


def all_of(name: str, statement: str, *laws: Law) -> Conjunction:
    place = where_stated()
    equations = [Equation(name, statement, **law._asdict(), place=place) for law in laws]
    return Conjunction(name, statement, equations, place=place)
