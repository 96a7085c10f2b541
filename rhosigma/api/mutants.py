"""Wrong rules and differences between semantics, from Python."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from rhosigma.input.errors import InputError
from rhosigma.input.loading import LanguageSpec, find_variant
from rhosigma.input.loading import language as load
from rhosigma.properties.hush import hushed

if TYPE_CHECKING:
    from rhosigma.properties.mutants.analysis import MutantReport
    from rhosigma.properties.mutants.difference import Difference
    from rhosigma.properties.parallel import Progress


@hushed
def mutants(
    language: LanguageSpec,
    variants: str | Iterable[str] | None = None,
    *,
    jobs: int | None = None,
    progress: "Progress | None" = None,
) -> "MutantReport":
    """Each mutant and misconception of a language, or only those named, with a witness or a proof of equivalence."""
    from rhosigma.properties.mutants.analysis import (
        analyse_mutants,  # here, so that `import rhosigma` stays quick
    )

    base = load(language)
    names = [variants] if isinstance(variants, str) else variants
    chosen = None if names is None else [find_variant(base, name) for name in names]
    return analyse_mutants(base, chosen, jobs=jobs, progress=progress)


@hushed
def diff(
    expected: LanguageSpec,
    actual: LanguageSpec | None = None,
    *,
    variant: str | None = None,
    jobs: int | None = None,
    progress: "Progress | None" = None,
) -> "Difference":
    """Tell two semantics apart. `variant` changes `actual`, which is `expected` itself if it is left out."""
    from rhosigma.properties.mutants.difference import find_difference

    if actual is None and variant is None:
        raise InputError("there is nothing to compare with: give a second language, or a variant")
    first = load(expected)
    return find_difference(
        first, load(first if actual is None else actual, variant), jobs=jobs, progress=progress
    )
