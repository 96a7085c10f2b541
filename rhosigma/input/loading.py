"""Finding a language by its id or its file, and a variant by its name."""

import os
from typing import TypeAlias

from rhosigma.input.errors import InputError, suggestion
from rhosigma.input.texts import FilePath
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.language import Language, Variant
from rhosigma.semantics.catalogue import IDS, builtin

LanguageSpec: TypeAlias = Language | FilePath
"""A language, a built-in id, `FILE.py` or `FILE.py:NAME`."""


def language(spec: LanguageSpec, variant: str | None = None, judgment: str | None = None) -> Language:
    """The language that `spec` names: an id such as `eref`, `FILE.py`, or `FILE.py:NAME`.

    `variant` swaps in a named variant or a mutant, and `judgment` names another to run its programs.
    A file is Python, and runs with the user's rights.
    """
    found = spec if isinstance(spec, Language) else _named(os.fspath(spec))
    try:
        found = found if judgment is None else found.under(judgment)
    except DefinitionError as error:
        raise InputError(str(error)) from None
    return found if variant is None else found.with_variant(find_variant(found, variant))


def split_file_spec(spec: str) -> tuple[str, str | None] | None:
    """The file and the name in `FILE.py` or `FILE.py:NAME`, and None for anything else."""
    if spec.lower().endswith(".py"):
        return spec, None
    path, _, name = spec.rpartition(":")
    return (path, name) if path.lower().endswith(".py") else None


def _named(spec: str) -> Language:
    if file := split_file_spec(spec):
        from rhosigma.input.language_files import language_in_file

        return language_in_file(*file)
    if name := _id(spec):
        return builtin(name)
    near = suggestion(spec, [*IDS, *([f"{spec}.py"] if os.path.isfile(f"{spec}.py") else [])])
    raise InputError(f"unknown language {spec!r}{near or '.'} Give a FILE.py, or one of {', '.join(IDS)}.")


def _id(spelling: str) -> str | None:
    name = spelling.strip().lower().replace("_", "-")
    return name if name in IDS else None


def language_of_extension(path: FilePath) -> str:
    """The id that is a program file's extension, in any letter case."""
    stem, extension = os.path.splitext(path)
    if extension.lower() == ".txt":  # Notepad adds it unasked
        extension = os.path.splitext(stem)[1] or extension
    if name := _id(extension[1:]):
        return name
    near = suggestion(extension[1:], IDS) if len(extension) > 3 else ""
    raise InputError(f"{os.fspath(path)}: its extension names no language, so give --lang LANG{near}")


def find_variant(base: Language, name: str) -> Variant:
    """A named variant of `base`, or the mutant with this id."""
    named = {variant.name: variant for variant in base.variants}
    if name not in named:
        from rhosigma.properties.mutants.catalogue import mutants_of

        named |= {mutant.name: mutant for mutant in mutants_of(base)}
    if name not in named:
        raise InputError(
            f"{base.name} has no variant or mutant {name!r}{suggestion(name, named) or '.'} "
            "`rhosigma languages` lists the variants, and `rhosigma mutants` the mutants."
        )
    return named[name]
