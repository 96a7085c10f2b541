"""The built-in languages by id. Each is imported only when it is asked for."""

from importlib import import_module

from judgments.language import Language

_HOMES = {
    "eref": "eref.EREF",
    "iref": "iref.IREF",
    "mutable-pairs": "mutable_pairs.MUTABLE_PAIRS",
}
IDS = tuple(_HOMES)


def builtin(name: str) -> Language:
    """The language with this id, which must be in `IDS`."""
    module, _, attribute = _HOMES[name].rpartition(".")
    language: Language = getattr(import_module(f"semantics.{module}"), attribute)
    return language
