"""Checking languages, from Python."""

from typing import TYPE_CHECKING, Any

from rhosigma.display.terminal import overview
from rhosigma.display.terminal.claims import by_language, in_full
from rhosigma.input.loading import LanguageSpec, language
from rhosigma.judgments.display import Displayed
from rhosigma.properties.hush import hushed
from rhosigma.properties.verdicts import Result
from rhosigma.semantics.catalogue import IDS

if TYPE_CHECKING:
    from rhosigma.properties.parallel import Progress


class Report(tuple[Result, ...], Displayed):
    """A tuple of results. It is true only when every one of them is `ok`."""

    @property
    def ok(self) -> bool:
        return len(self) > 0 and all(result.ok for result in self)

    def __bool__(self) -> bool:
        return self.ok

    def to_json(self) -> dict[str, Any]:
        return {"results": [result.to_json() for result in self]}

    def listing(self) -> str:
        """Every claim, a line each, as `check --all` prints them."""
        return overview.listing(self)

    def __str__(self) -> str:
        return overview.overview(self) if len(by_language(self)) > 1 else in_full(self)

    __repr__ = __str__


@hushed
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
