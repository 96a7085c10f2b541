"""The built-in languages by id, with their variants. Each is imported only when it is asked for."""

from dataclasses import replace
from functools import cache
from importlib import import_module

from rhosigma.judgments.language import Language

_HOMES = {  # the language's module in `semantics`, and that of its variants in `semantics.variants`
    "eref": ("eref", "eopl"),
    "iref": ("iref", "eopl"),
    "mutable-pairs": ("mutable_pairs", "eopl"),
    "arrays": ("arrays", "eopl"),
    "call-by-reference": ("parameter_passing", "eopl"),
    "call-by-name": ("parameter_passing", "eopl"),
    "call-by-need": ("parameter_passing", "eopl"),
    "bcfae": ("bcfae", "bcfae"),
    "curly": ("curly", "curly"),
    "curly-mut": ("curly_mut", "curly"),
    "records": ("records", "records"),
    "aaqz6": ("aaqz6", "aaqz6"),
    "imp": ("imp", "imp"),
}
IDS = tuple(_HOMES)


@cache
def builtin(name: str) -> Language:
    """The language with this id, which must be in `IDS`."""
    home, family = _HOMES[name]
    language: Language = getattr(import_module(f"rhosigma.semantics.{home}"), name.upper().replace("-", "_"))
    return replace(
        language, variants=tuple(import_module(f"rhosigma.semantics.variants.{family}").variants(language))
    )
