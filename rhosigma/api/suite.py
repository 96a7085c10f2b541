"""A small suite that catches every mutant and misconception of a language."""

import os
from dataclasses import dataclass, replace

from rhosigma.display.suite_formats import SEE_OUTPUT, Target
from rhosigma.display.terminal.console import plural
from rhosigma.input import loading
from rhosigma.input.loading import LanguageSpec
from rhosigma.judgments.display import Displayed
from rhosigma.judgments.language import Language, Variant
from rhosigma.properties.coverage.catching import settled
from rhosigma.properties.coverage.cover import Catcher, cover
from rhosigma.properties.hush import hushed
from rhosigma.properties.parallel import Progress
from rhosigma.properties.verdicts import Witness


@dataclass(frozen=True)
class Suite(Displayed):
    """`unknown` has the ids of mistakes with neither a witness nor a proof that they are harmless."""

    language: Language
    lang: str
    cases: tuple[Catcher, ...]
    unknown: tuple[str, ...]

    def summary(self) -> str:
        caught = sum(len(case.catches) for case in self.cases)
        return f"{plural(len(self.cases), 'case')} for {plural(caught, 'mistake')}."

    def missed_in(self, format: str) -> dict[str, list[str]]:
        """The ids of the mistakes that tests in this format cannot catch, for each reason."""
        own = [case for case in self.cases if not case.judgment]
        reasons = {
            "only change which error comes, and the tests accept any": [
                x for case in own for x in case.by_kind
            ],
            f"only change what is printed, which {format} cannot test": [
                x for case in own for x in case.by_output if format not in SEE_OUTPUT
            ],
            "show only under another judgment, which only a case file can name": [
                x for case in self.cases if case.judgment for x in case.catches
            ],
        }
        return {why: [x.name for x in found] for why, found in reasons.items() if found and format != "toml"}

    def text(
        self, format: str = "toml", *, function: str = "run", module: str | None = None, quoted: bool = False
    ) -> str:
        """A case file, or tests for `rackunit`, `plait`, `pyret` or `pytest` that call `function` from `module`."""
        return Target(self.language, self.lang, format, function, module, quoted).write(self.cases)


@hushed
def suite(language: LanguageSpec, *, jobs: int | None = None, progress: Progress | None = None) -> Suite:
    """A few small programs that between them catch every mutant and misconception that any program catches."""
    chosen = loading.language(language)
    findings = settled(chosen, jobs, progress)
    witnessed: dict[Language, list[tuple[Variant, Witness]]] = {entry: [] for entry in chosen.entries}
    for found in findings:
        if found.witness:
            witnessed[chosen.under(found.witness.judgment or chosen.main)].append(
                (found.variant, found.witness)
            )
    cases = [
        case if entry is chosen else replace(case, judgment=entry.main.name)
        for entry, pairs in witnessed.items()
        for case in cover(entry, pairs, jobs)
    ]
    parts = [] if isinstance(language, Language) else loading.parts_of(os.fspath(language))
    in_file = any(map(loading.split_file_spec, parts))
    unknown = tuple(found.id for found in findings if found.status == "unknown")
    return Suite(chosen, str(language) if in_file else chosen.name, tuple(cases), unknown)
