"""Which theorems concern which language."""

from judgments.language import Language
from properties.theorems.theorem import Theorem


def theorems_for(language: Language) -> list[Theorem]:
    return list(language.theorems)
