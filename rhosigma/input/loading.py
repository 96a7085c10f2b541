"""Finding a language by its id or its file, and a variant by its name."""

import os
from contextlib import suppress
from typing import TypeAlias

from rhosigma.input.errors import InputError, suggestion
from rhosigma.input.texts import FilePath
from rhosigma.judgments.errors import DefinitionError, ProgramError
from rhosigma.judgments.features import Feature, Misfit, with_features
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.language import Language, Variant
from rhosigma.semantics.catalogue import FEATURES, IDS, builtin, builtin_feature

_MOST_PLUSES = 32
LanguageSpec: TypeAlias = Language | FilePath
"""A language, a built-in id, `FILE.py` or `FILE.py:NAME`. A text may go on with `+FEATURE`."""


def language(
    spec: LanguageSpec, variant: str | None = None, judgment: Judgment | str | None = None
) -> Language:
    """The language that `spec` names: an id such as `eref`, `FILE.py`, or `FILE.py:NAME`, and any `+FEATURE`s.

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


def parts_of(spec: str, folder: FilePath = "") -> list[str]:
    """The language and the features in `LANG+FEATURE+...`, whose files lie in `folder`. A path may hold a `+`."""
    words, parts = spec.split("+"), list[str]()
    while words:
        runs = ["+".join(words[:count]) for count in range(min(len(words), _MOST_PLUSES), 0, -1)]
        specs = [(run, *file) for run in runs if (file := split_file_spec(run.strip()))]
        files = [(run, path) for run, path, name in specs if "+" not in (name or "")]
        there = [run for run, path in files if os.path.isfile(os.path.join(folder, path.strip()))]
        is_id = _spelled(words[0]) in (*IDS, *FEATURES)
        part = there[0] if there else files[-1][0] if files and not is_id and not parts else words[0]
        words = words[part.count("+") + 1 :]
        parts.append(part)
    return parts


def _named(spec: str) -> Language:
    first, *rest = parts_of(spec)
    base = _base(first)
    if not rest:
        return base
    features = sorted(map(_feature, rest), key=_rank)
    try:
        combined = with_features(base, features)
        with suppress(ProgramError):
            combined.parse("")  # a grammar is built on first use, and only then found to be ambiguous
    except Misfit as misfit:
        raise InputError(f"{misfit}.{_where_it_fits(str(misfit).split()[0], features)}") from None
    except DefinitionError as error:
        raise InputError(f"{spec}: the features do not fit: {error}") from None
    return combined


def _rank(one: Feature) -> tuple[int, str]:
    """Those that are built in come first, since a user's own may build on them."""
    is_builtin = one.name in FEATURES and one is builtin_feature(one.name)
    return FEATURES.index(one.name) if is_builtin else len(FEATURES), one.name


def fitted(base: Language, *features: Feature) -> Language | None:
    """The language with these features, which is itself if it has them; or None if they do not fit."""
    with suppress(DefinitionError, InputError):
        return with_features(base, features)
    return None


def fitting(one: Feature) -> list[str]:
    """The built-in languages that can take this feature, or have it."""
    return [name for name in IDS if fitted(builtin(name), one)]


def _where_it_fits(name: str, features: list[Feature]) -> str:
    names = fitting(next(one for one in features if one.name == name))
    return f" It fits {', '.join(names)}." if names else ""


def _base(spec: str) -> Language:
    if file := split_file_spec(spec):
        from rhosigma.input.language_files import language_in_file

        return language_in_file(*file)
    if name := _id(spec):
        return builtin(name)
    if _spelled(spec) in FEATURES:
        host = fitting(builtin_feature(_spelled(spec)))[0]
        raise InputError(f"{spec} is a feature: add it to a language, as in {host}+{spec}")
    near = suggestion(spec, [*IDS, *([f"{spec}.py"] if os.path.isfile(f"{spec}.py") else [])])
    raise InputError(f"unknown language {spec!r}{near or '.'} Give a FILE.py, or one of {', '.join(IDS)}.")


def _feature(spec: str) -> Feature:
    if file := split_file_spec(spec):
        from rhosigma.input.language_files import feature_in_file

        return feature_in_file(*file)
    if _spelled(spec) in FEATURES:
        return builtin_feature(_spelled(spec))
    near = suggestion(spec, [*FEATURES, *([f"{spec}.py"] if os.path.isfile(f"{spec}.py") else [])])
    near = f"; {spec} is a language, which comes first." if _id(spec) else near
    raise InputError(
        f"unknown feature {spec!r}{near or '.'} Give a FILE.py, or one of {', '.join(FEATURES)}."
    )


def _spelled(spelling: str) -> str:
    return spelling.strip().lower().replace("_", "-")


def _id(spelling: str) -> str | None:
    return name if (name := _spelled(spelling)) in IDS else None


def language_of_extension(path: FilePath) -> str:
    """The id that is a program file's extension, in any letter case."""
    stem, extension = os.path.splitext(path)
    if extension.lower() == ".txt":  # Notepad adds it unasked
        extension = os.path.splitext(stem)[1] or extension
    first, plus, features = extension[1:].partition("+")
    if name := _id(first):
        return name + plus + features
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
