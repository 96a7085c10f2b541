"""A small suite that catches every mutant and misconception of a language."""

import os
from dataclasses import dataclass

from rhosigma.display.suite_formats import Target
from rhosigma.display.terminal.console import plural
from rhosigma.input import loading
from rhosigma.input.loading import LanguageSpec
from rhosigma.judgments.display import Displayed
from rhosigma.judgments.language import Language
from rhosigma.properties.coverage.catching import settled
from rhosigma.properties.coverage.cover import Catcher, cover
from rhosigma.properties.hush import hushed
from rhosigma.properties.parallel import Progress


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
    cases = cover(chosen, [(found.variant, found.witness) for found in findings if found.witness], jobs)
    in_file = not isinstance(language, Language) and loading.split_file_spec(os.fspath(language))
    unknown = tuple(found.id for found in findings if found.status == "unknown")
    return Suite(chosen, str(language) if in_file else chosen.name, tuple(cases), unknown)
