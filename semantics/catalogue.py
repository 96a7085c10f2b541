"""The built-in languages and features by id, with their variants. Each is imported only when it is asked for."""

from dataclasses import replace
from functools import cache, partial
from importlib import import_module

from rhosigma.judgments.features import Feature, with_features
from rhosigma.judgments.language import Language

_HOMES = {  # the language's module in `semantics`, and that of its variants in `semantics.variants`
    "eref": ("eref", "eopl"),
    "iref": ("iref", "eopl"),
    "mutable-pairs": ("mutable_pairs", "eopl"),
    "arrays": ("arrays", "eopl"),
    "call-by-reference": ("parameter_passing", "eopl"),
    "call-by-name": ("parameter_passing", "eopl"),
    "call-by-need": ("parameter_passing", "eopl"),
    "call-by-value-result": ("value_result", "homework"),
    "letmutable": ("letmutable", "homework"),
    "statements": ("statements", "homework"),
    "bcfae": ("bcfae", "bcfae"),
    "curly": ("curly", "curly"),
    "curly-mut": ("curly_mut", "curly"),
    "records": ("records", "records"),
    "aaqz6": ("aaqz6", "aaqz6"),
    "imp": ("imp", "imp"),
}
IDS = tuple(_HOMES)
FEATURES = tuple(
    "multi lists arithmetic print exceptions setdynamic refs letref arrays boxes seqn rec".split()
)
"""In the order in which they are added, however they are named."""
SHOWCASES = (
    "iref+lists+arithmetic+print",
    "iref+exceptions+setdynamic+refs",
    "call-by-reference+multi+letref+arrays",
    "curly+boxes",
    "bcfae+seqn+rec",
)
"""Between them these have each feature once."""


def bare(name: str) -> Language:
    """The language with this id, without its variants, which take longer to import than it does."""
    module = import_module(f"rhosigma.semantics.{_HOMES[name][0]}")
    return getattr(module, name.upper().replace("-", "_"))  # type: ignore[no-any-return]


@cache
def builtin(name: str) -> Language:
    """The language with this id, which must be in `IDS`."""
    language, family = bare(name), import_module(f"rhosigma.semantics.variants.{_HOMES[name][1]}")
    return replace(language, variants=tuple(family.variants(language)))


@cache
def builtin_feature(name: str) -> Feature:
    """The feature with this id, which must be in `FEATURES`."""
    module = import_module(f"rhosigma.semantics.features.{'printing' if name == 'print' else name}")
    plain: Feature = getattr(module, "print_" if name == "print" else name)
    return replace(plain, function=partial(_with_variants, plain))


def _with_variants(plain: Feature, language: Language) -> Language:
    extended = plain.function(language)
    if extended is language:
        return language
    added = import_module("rhosigma.semantics.variants.features").variants(plain.name, extended)
    return replace(extended, variants=tuple({one.name: one for one in (*extended.variants, *added)}.values()))


def combined(name: str, *features: str) -> Language:
    return with_features(builtin(name), map(builtin_feature, sorted(features, key=FEATURES.index)))
