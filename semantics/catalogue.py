"""The built-in languages by id, with their variants. Each is imported only when it is asked for."""

from dataclasses import replace
from functools import cache
from importlib import import_module

from judgments.language import Language

_HOMES = {
    "eref": "eref.EREF",
    "iref": "iref.IREF",
    "mutable-pairs": "mutable_pairs.MUTABLE_PAIRS",
    "arrays": "arrays.ARRAYS",
    "call-by-reference": "parameter_passing.CALL_BY_REFERENCE",
    "call-by-name": "parameter_passing.CALL_BY_NAME",
    "call-by-need": "parameter_passing.CALL_BY_NEED",
    "bcfae": "bcfae.BCFAE",
    "curly": "curly.CURLY",
    "curly-mut": "curly_mut.CURLY_MUT",
    "records": "records.RECORDS",
    "aaqz6": "aaqz6.AAQZ6",
}
IDS = tuple(_HOMES)


@cache
def builtin(name: str) -> Language:
    """The language with this id, which must be in `IDS`."""
    module, _, attribute = _HOMES[name].rpartition(".")
    language: Language = getattr(import_module(f"semantics.{module}"), attribute)
    return replace(language, variants=import_module("semantics.variants.eopl").VARIANTS.get(name, ()))
