"""Running a user's Python file, and picking out the language or the feature that it defines."""

import linecache
import os
import sys
import tokenize
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, partial
from io import BytesIO
from itertools import count
from traceback import walk_tb
from types import ModuleType
from typing import NamedTuple

from rhosigma.display.terminal.console import prints_aside
from rhosigma.input.errors import InputError, suggestion
from rhosigma.input.texts import decode, read_bytes, read_text, tidy
from rhosigma.judgments.completeness import without_template
from rhosigma.judgments.environment import bindings
from rhosigma.judgments.errors import DefinitionError, ProgramError
from rhosigma.judgments.features import Feature, Misfit
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import cells
from rhosigma.properties.hush import aloud
from rhosigma.semantics.catalogue import IDS, builtin


class _File(NamedTuple):
    """A file's languages by variable: all of them, and those that stand for it when none is named."""

    found: dict[str, Language]
    offered: dict[str, Language]
    features: dict[str, Feature]


_serials = count(1)
_loaded: dict[tuple[str, str], _File] = {}  # so that two languages of one file share their forms
_loading: list[str] = []
_neighbours: dict[str, str] = {}  # each module that a file imported from its own folder, and that folder


def language_in_file(path: str, name: str | None) -> Language:
    """The language that a file calls `name`, as a variable or by its own name; or else its only one."""
    path = _beside_the_loading_file(path)
    file = _load(path)
    if file.features and not (file.offered or name):
        raise InputError(f"{path} defines a feature: add it to a language, as in eref+{path}")
    chosen = _choose(path, name, file.found, file.offered)
    try:
        with suppress(ProgramError):
            chosen.parse("")  # a grammar is built on first use, and only then found to be ambiguous
    except DefinitionError as error:
        raise InputError(f"{path}: {error}") from error
    _check_templates(chosen)
    return chosen


def defined_in_file(path: str) -> tuple[dict[str, Language], dict[str, Feature]]:
    """The languages and the features that a file offers, by their variables."""
    file = _load(path)
    return file.offered, file.features


def feature_in_file(path: str, name: str | None) -> Feature:
    """The feature that a file calls `name`, or else its only one."""
    path = _beside_the_loading_file(path)
    found = _load(path).features
    named = {one.name: one for one in found.values()} | found
    if name and name not in named:
        raise InputError(f"{path} has no feature {name!r}{suggestion(name, named) or ''}")
    if not found:
        raise InputError(f"{path} defines no feature: put @feature above a function that extends a language")
    if not name and len(set(found.values())) > 1:
        raise InputError(
            f"{path} defines several features; name one of {', '.join(f'{path}:{x}' for x in found)}"
        )
    return _guarded(named[name] if name else next(iter(found.values())), path)


@cache
def _guarded(one: Feature, path: str) -> Feature:
    return replace(one, function=partial(_applied, one, path))


def _applied(one: Feature, path: str, language: Language) -> Language:
    """A feature's function is more of its file, so a mistake in it is told as one there is."""
    try:
        with _as_script(path):
            return language if one in language.features else one.function(language)
    except Misfit:
        raise
    except Exception as error:
        raise InputError(_located(error, path)) from error


def is_loading() -> bool:
    """Is a user's file running now?"""
    return bool(_loading)


def _beside_the_loading_file(path: str) -> str:
    beside = os.path.join(os.path.dirname(_loading[-1]), path) if _loading else path
    return beside if os.path.isfile(beside) else path


def _check_templates(language: Language) -> None:
    """In Python a term can be built by hand, but the programs of a file's language are text."""
    held = [value for _, value in (*bindings(language.env), *cells(language.store))]
    held += [rule for variant in language.variants for rule in variant.rules]
    for rule in without_template(language.syntax, language.rules, held):
        form = rule.form.__name__
        raise InputError(
            f"{rule.file}:{rule.line}: {language.name} has the rule {rule.name} for {form}, but no template for it,"
            f' and no other rule builds one: add {form}: "..." to its syntax'
        )


def _choose(
    path: str, name: str | None, found: dict[str, Language], candidates: dict[str, Language]
) -> Language:
    if name:
        named = {language.name: language for language in found.values()} | found
        if name not in named:
            known = suggestion(name, named) or f"; it has {', '.join(found) or 'none'}"
            raise InputError(f"{path} has no language {name!r}{known}")
        return named[name]
    if not candidates:
        raise InputError(
            f'{path} defines no language: add mine = language("eref").extend("mine", rules=[...])'
        )
    if len(set(candidates.values())) > 1:
        choices = ", ".join(f"{path}:{key}" for key in candidates)
        raise InputError(f"{path} defines several languages; name one of {choices}")
    return next(iter(candidates.values()))


def _languages(module: ModuleType) -> _File:
    """A file may pass on a language that it imports, but not if that would leave its own rules unused."""
    found = {key: value for key, value in vars(module).items() if isinstance(value, Language)}
    has_rules = any(isinstance(one, Rule) and one.file == module.__file__ for one in vars(module).values())
    features = {key: one for key, one in vars(module).items() if isinstance(one, Feature)}
    own = {
        key: one
        for key, one in features.items()
        if getattr(one.function, "__module__", "") == module.__name__
    }
    return _File(found, _defined(module, found) or ({} if has_rules or own else found), own)


def _defined(module: ModuleType, found: dict[str, Language]) -> dict[str, Language]:
    """Those of `found` that the file did not import. A module is filed anew once it has run, so is the last."""
    imported = {id(builtin(language.name)) for language in found.values() if language.name in IDS}
    for other in list(sys.modules.values()):
        if other is module:
            break
        if isinstance(other, ModuleType) and other.__name__ != "__main__":
            imported.update(id(value) for value in list(vars(other).values()) if type(value) is Language)
    own = {key: language for key, language in found.items() if id(language) not in imported}
    parents = {language.parent for language in own.values()}
    # A built-in language with a variant swapped in, which the file goes on to extend, is not its own either.
    # Nor is one with features.
    return {key: one for key, one in own.items() if one not in parents or {"/", "+"}.isdisjoint(one.name)}


def _load(path: str) -> _File:
    source = source_of(path)
    key = os.path.realpath(path), source
    if key[0] in map(os.path.realpath, _loading):
        raise InputError(f"{path} loads itself")
    if key not in _loaded:
        _loaded[key] = _languages(module_of(path, source))
    return _loaded[key]


def module_of(path: str, source: str, given: Mapping[str, object] | None = None) -> ModuleType:
    """Run `source` as the file at `path`, with the names that are `given`. A mistake in it is an `InputError`."""
    module = ModuleType(f"_rhosigma_language_{next(_serials)}")
    vars(module).update(given or {}, __file__=path)
    sys.modules[module.__name__] = module  # the annotations of its forms are resolved there
    _keep_text(path, source)
    try:
        with _as_script(path):
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[module.__name__]
        raise InputError(_located(error, path)) from error
    sys.modules[module.__name__] = sys.modules.pop(module.__name__)
    return module


def _keep_text(path: str, source: str) -> None:
    """With no time of change, linecache keeps the very text that ran, whatever happens to the file."""
    linecache.cache[path] = len(source), None, [f"{line}\n" for line in source.split("\n")], path


def source_of(path: str) -> str:
    """The file's text, in the encoding that a `coding:` comment declares if it has one."""
    data = read_bytes(path)
    try:
        encoding, _ = tokenize.detect_encoding(BytesIO(data).readline)
        return read_text(path) if encoding.startswith("utf") else tidy(data.decode(encoding))
    except (SyntaxError, UnicodeDecodeError):
        return decode(data, path)


@contextmanager
def _as_script(path: str) -> Iterator[None]:
    """Let a file import its neighbours, with no `__pycache__` left there and no `print` in our output."""
    folder, bytecode = os.path.dirname(os.path.abspath(path)), sys.dont_write_bytecode
    for name, other in list(_neighbours.items()):
        if other != folder and os.path.isfile(os.path.join(folder, f"{name}.py")):
            del _neighbours[name]  # two students' folders may each have a helpers.py
            sys.modules.pop(name, None)
    before = set(sys.modules)
    sys.dont_write_bytecode = True
    _loading.append(path)
    try:
        with _on_path(folder), prints_aside(), aloud():
            yield
    finally:
        _loading.pop()
        for name in sys.modules.keys() - before:
            if getattr(sys.modules[name], "__file__", None) == (file := os.path.join(folder, f"{name}.py")):
                _neighbours[name] = folder
                with suppress(InputError):
                    _keep_text(file, source_of(file))
        sys.dont_write_bytecode = bytecode


@contextmanager
def _on_path(folder: str) -> Iterator[None]:
    """After what is installed, but before a checkout of ours, whose `semantics/` would hide a `semantics.py`."""
    moved = [(index, entry) for index, entry in enumerate(sys.path) if _is_checkout(entry)]
    for index, _ in reversed(moved):
        del sys.path[index]
    added = [folder, *(entry for _, entry in moved)]
    sys.path += added
    try:
        yield
    finally:
        for entry in added:
            if places := [index for index, other in enumerate(sys.path) if other == entry]:
                del sys.path[places[-1]]
        for index, entry in moved:
            sys.path.insert(index, entry)


def _is_checkout(folder: str) -> bool:
    return all(
        os.path.isfile(f"{folder or '.'}/{part}") for part in ("rhosigma/_checkout.py", "judgments/rules.py")
    )


def _located(error: BaseException, path: str) -> str:
    """The error, at the last line of the file that it passed."""
    passed = [line for frame, line in walk_tb(error.__traceback__) if frame.f_code.co_filename == path]
    line = passed[-1] if passed else 1
    if isinstance(error, SyntaxError) and error.filename == path:
        line, cause = error.lineno or 1, f"{type(error).__name__}: {error.msg}"
    elif isinstance(error, DefinitionError | InputError):
        cause = str(error)
    elif isinstance(error, SystemExit):
        cause = "the file exits while it is being loaded"
    else:
        cause = f"{type(error).__name__}: {error}"
    return f"{path}:{line}: {cause}\n  {linecache.getline(path, line).strip()[:200]}".rstrip()
