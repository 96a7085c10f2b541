"""Checking languages, from Python."""

from collections.abc import Iterable
from typing import Any, Self

from rhosigma.display.terminal import overview
from rhosigma.display.terminal.claims import by_language, in_full
from rhosigma.input.loading import LanguageSpec, language
from rhosigma.judgments.display import Displayed
from rhosigma.judgments.language import Language
from rhosigma.properties.cache.entries import is_settled, open_cache
from rhosigma.properties.hush import hushed
from rhosigma.properties.outline import Declaration, Outline, declarations
from rhosigma.properties.parallel import Progress, collecting_seldom
from rhosigma.properties.verdicts import Result
from rhosigma.semantics.catalogue import IDS, SHOWCASES


class Report(tuple[Result, ...], Displayed):
    """A tuple of results. It is true only when every one of them is `ok`."""

    outlines: tuple[Outline, ...]

    def __new__(cls, results: Iterable[Result] = (), outlines: Iterable[Outline] = ()) -> Self:
        report = super().__new__(cls, results)
        report.outlines = tuple(outlines)
        return report

    @property
    def declared(self) -> tuple[Declaration, ...]:
        """Each waiver, each rollback and each kind of abrupt completion that the languages declare."""
        return tuple(declarations(self.outlines))

    @property
    def ok(self) -> bool:
        return len(self) > 0 and all(result.ok for result in self)

    def __bool__(self) -> bool:
        return self.ok

    def to_json(self) -> dict[str, Any]:
        return {
            "results": [result.to_json() for result in self],
            "declared": [one.to_json() for one in self.declared],
        }

    def listing(self) -> str:
        """Every claim, a line each, as `check --all` prints them."""
        return overview.listing(self, self.outlines)

    def __str__(self) -> str:
        return (overview.overview if len(by_language(self)) > 1 else in_full)(self, self.outlines)

    __repr__ = __str__


@hushed
@collecting_seldom()
def check(
    *languages: LanguageSpec,
    variant: str | None = None,
    theorems: bool = True,
    jobs: int | None = None,
    progress: Progress | None = None,
    cache: bool = False,
) -> Report:
    """The verdict on every rule and theorem of these languages, or of all the built-in ones and each feature once.

    With `cache`, verdicts are kept on disk and taken from there, as the command does.
    """
    chosen = [language(spec, variant) for spec in languages or (*IDS, *SHOWCASES)]
    kept = open_cache() if cache else None
    entry = kept and kept.entry(kept.root, "report", chosen, [*map(_stated, chosen)], theorems)
    if entry and (found := entry.get()):
        return Report(*found)
    from rhosigma.properties.check import check_languages
    from rhosigma.properties.claims.declared import outline_of

    outlines = list(map(outline_of, chosen))
    results = check_languages(chosen, jobs, progress, theorems, kept)
    if entry and is_settled(results):
        entry.put((results, outlines))
    if kept:
        kept.trim()
    return Report(results, outlines)


def _stated(language: Language) -> list[object]:
    """The theorems that it and its ancestors state."""
    return [language.theorems, *(_stated(language.parent) if language.parent else ())]
