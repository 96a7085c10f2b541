"""Features: functions from a language to a larger one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.language import Language


class Misfit(DefinitionError):
    """A language lacks what a feature needs. The message says what."""


@dataclass(frozen=True, eq=False)
class Feature:
    """Calling it on a language gives `LANG+FEATURE`; or that language, if it has the feature already."""

    name: str
    summary: str
    function: Callable[[Language], Language]

    def __call__(self, language: Language) -> Language:
        if self in language.features:
            return language
        if language not in self.made:
            self.made[language] = _added(self, language)
        return self.made[language]

    @cached_property
    def made(self) -> dict[Language, Language]:
        """Rules are told apart by identity, so each combination is made once."""
        return {}

    def __getstate__(self) -> dict[str, object]:
        return {name: held for name, held in vars(self).items() if name != "made"}

    def __repr__(self) -> str:
        return f"Feature({self.name})"


def feature(function: Callable[[Language], Language]) -> Feature:
    """Make a feature of a function that extends the language it is given, or raises `Misfit`."""
    summary = " ".join((function.__doc__ or "").split())
    return Feature(function.__name__.strip("_").replace("_", "-"), summary, function)


def _added(one: Feature, language: Language) -> Language:
    extended = one.function(language)
    if extended is language:
        return language
    if not isinstance(extended, Language):
        raise DefinitionError(f"feature {one.name} must return a language, as language.extend(...) does")
    with_it = f"{language.summary}{',' if language.features else ', with'} {one.name}".lstrip(", ")
    return replace(
        extended, name=f"{language.name}+{one.name}", summary=with_it, features=(*extended.features, one)
    )


def with_features(language: Language, features: Iterable[Feature]) -> Language:
    """Add each in turn. One that does not fit is put off, in case a later one brings what it needs."""
    todo = list(features)
    while todo:
        misfits = []
        for one in todo:
            try:
                language = one(language)
            except Misfit as misfit:
                misfits.append(Misfit(f"{one.name} does not fit {language.name}: {misfit}"))
            else:
                todo.remove(one)
                break
        else:
            raise misfits[0]
    return language
