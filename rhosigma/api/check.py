"""Checking languages, from Python."""

from typing import TYPE_CHECKING

from rhosigma.display.terminal.claims import Report
from rhosigma.input.loading import LanguageSpec, language
from rhosigma.semantics.catalogue import IDS

if TYPE_CHECKING:
    from rhosigma.properties.parallel import Progress


def check(
    *languages: LanguageSpec,
    variant: str | None = None,
    theorems: bool = True,
    jobs: int | None = None,
    progress: "Progress | None" = None,
) -> Report:
    """The verdict on every rule and theorem of these languages, or of all the built-in ones."""
    chosen = [language(spec, variant) for spec in languages or IDS]
    from rhosigma.properties.check import check_languages

    return Report(check_languages(chosen, jobs, progress, theorems))
