"""Running case files."""

from dataclasses import dataclass, replace
from typing import Any

from rhosigma.display.terminal.console import paint
from rhosigma.display.terminal.outcomes import first_difference, shortened, show_outcome
from rhosigma.input.case_files import Case, read_cases
from rhosigma.input.loading import LanguageSpec
from rhosigma.input.missing_forms import advised
from rhosigma.input.texts import FilePath
from rhosigma.judgments.display import Displayed
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run


@dataclass(frozen=True)
class CaseResult(Displayed):
    case: Case
    actual: Outcome

    @property
    def passed(self) -> bool:
        return self.case.accepts(self.actual)

    @property
    def difference(self) -> str:
        """Where the output parts from the one that the case states, if it does."""
        return first_difference(self.case.expected, self.actual) if self.case.states_output else ""

    def to_json(self) -> dict[str, Any]:
        case = self.case
        return {
            "name": case.name,
            "place": case.place,
            "language": case.language.name,
            "program": case.program,
            "expected": {case.expected.status: case.expected.text}
            | ({"output": list(case.expected.output)} if case.states_output else {}),
            "actual": self.actual.to_json(),
            "passed": self.passed,
        }

    def __str__(self) -> str:
        case = self.case
        verdict = paint("passed", "good") if self.passed else paint("FAILED", "bad")
        return (
            f"{verdict} {case.place}: {shortened(case.name)} ({case.language.name})\n"
            f"  program:  {shortened(' '.join(case.program.split()), 400)}\n"
            f"  expected: {show_outcome(case.expected)}\n"
            f"  actual:   {show_outcome(self.actual)}"
        ) + (f"\n  {self.difference}" if self.difference else "")


class CaseResults(list[CaseResult], Displayed):
    """A result for each case, in the order of the files."""


def run_case(case: Case, limits: Limits = Limits()) -> CaseResult:
    outcome = run(case.language, case.program, limits)
    outcome = outcome if outcome == case.expected else advised(case.language, outcome)
    return CaseResult(case, replace(outcome, result=None, store=None))  # σ can go


def run_cases(
    *paths: FilePath,
    language: LanguageSpec | None = None,
    variant: str | None = None,
    judgment: str | None = None,
    fuel: int = Limits().steps,
    memory: int | None = None,
) -> CaseResults:
    """Run case files. `language`, `variant` and `judgment` take the place of a file's own, but not of a case's."""
    cases = [case for path in paths for case in read_cases(path, language, variant, judgment)]
    return CaseResults(run_case(case, Limits(steps=fuel, memory=memory)) for case in cases)
