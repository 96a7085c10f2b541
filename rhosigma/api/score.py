"""What a case file catches and misses."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from rhosigma.api.cases import CaseResult, run_case
from rhosigma.display.terminal.console import plural
from rhosigma.input import loading
from rhosigma.input.case_files import read_cases
from rhosigma.input.loading import LanguageSpec
from rhosigma.input.texts import FilePath
from rhosigma.judgments.display import Displayed
from rhosigma.judgments.language import Language
from rhosigma.properties.coverage.catching import Check, caught_by
from rhosigma.properties.hush import hushed
from rhosigma.properties.mutants.analysis import Finding, analyse_mutants, wrong_variants
from rhosigma.properties.parallel import Progress


@dataclass(frozen=True)
class Score(Displayed):
    """Mistakes by id; when the cases are in several languages, an id begins with its language and a colon.

    No program catches the `equivalent` ones, and none was found for the `unknown`. A `wrong` case catches nothing.
    """

    cases: int
    caught: tuple[str, ...]
    missed: dict[str, Finding]
    equivalent: tuple[str, ...]
    unknown: tuple[str, ...]
    wrong: tuple[CaseResult, ...]

    def summary(self) -> str:
        mistakes = plural(len(self.caught) + len(self.missed), "mistake")
        text = f"{plural(self.cases, 'case')}: {len(self.caught)} of {mistakes} caught, {len(self.missed)} missed."
        return text + (
            f" Wrong, and so not counted: {plural(len(self.wrong), 'case')}." if self.wrong else ""
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "caught": list(self.caught),
            "missed": list(self.missed),
            "wrong": [result.to_json() for result in self.wrong],
            "witnesses": {name: found.to_json()["witness"] for name, found in self.missed.items()},
            "equivalent": list(self.equivalent),
            "unknown": list(self.unknown),
            "cases": self.cases,
        }


def _is_one(a: Language, b: Language) -> bool:
    """Are they one language, perhaps under two of its judgments?"""
    return a is b or (a.name == b.name and a.rules == b.rules and a.main is not b.main)


@hushed
def score(
    *paths: FilePath,
    language: LanguageSpec | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Score:
    """The mutants and misconceptions that case files catch and miss, and those of their cases that are wrong.

    `language` takes the place of a file's own, and leaves out the cases that name another.
    """
    chosen = None if language is None else loading.language(language)
    cases = [case for path in paths for case in read_cases(path, chosen)]
    results = [run_case(case) for case in cases if not chosen or _is_one(chosen, case.language)]
    checks: dict[Language, list[Check]] = defaultdict(list, {chosen: []} if chosen else {})
    for result in results:
        usable = result.passed and result.actual.ending != "error: syntax"
        checks[result.case.language] += [(result.case.program, result.case.accepts)] if usable else []
    languages = list(dict.fromkeys(next(x for x in checks if _is_one(x, each)) for each in checks))
    # A few cases about a variant are no suite for it.
    scored = [each for each in languages if "/" not in each.name] or languages
    caught: list[str] = []
    rest: dict[str, Finding] = {}
    for each in scored:
        prefix = f"{each.name}:" if len(scored) > 1 else ""
        mistakes = wrong_variants(each)
        by_judgment = [caught_by(x, checks[x], mistakes, jobs, progress) for x in checks if _is_one(x, each)]
        verdicts = list(zip(mistakes, map(any, zip(*by_judgment, strict=True)), strict=True))
        caught += [prefix + mistake.name for mistake, is_caught in verdicts if is_caught]
        free = [mistake for mistake, is_caught in verdicts if not is_caught]
        rest |= {
            prefix + found.id: found for found in analyse_mutants(each, free, jobs=jobs, progress=progress)
        }
    return Score(
        len(results),
        tuple(caught),
        {name: found for name, found in rest.items() if found.status == "caught"},
        tuple(name for name, found in rest.items() if found.status == "equivalent"),
        tuple(name for name, found in rest.items() if found.status == "unknown"),
        tuple(result for result in results if not result.passed),
    )
