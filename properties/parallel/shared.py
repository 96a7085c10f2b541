"""What a worker has of its own, and so is sent by name: installed modules, and all that is built in.

Judgments, rules and the empty list are told apart by identity, so a copy of one would be another.
"""

import dataclasses
import os
import site
import sys
import sysconfig
from collections import deque
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES
from pickle import UnpicklingError
from types import FunctionType, ModuleType
from typing import Any, TypeAlias

from rhosigma.judgments.features import Feature, with_features
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node
from rhosigma.judgments.rules import Rule
from rhosigma.semantics.catalogue import FEATURES, IDS, builtin, builtin_feature

Route: TypeAlias = tuple[Any, ...]
"""`LANG+FEATURE...`, `+FEATURE` or a module's name, and then the attributes and indices that lead on from it."""

_LAYERS = ("rhosigma.judgments", "rhosigma.semantics", "rhosigma.properties")


def installed_modules() -> dict[str, ModuleType]:
    """The loaded modules that a worker may import. Any other is the user's, and may have been edited since.

    A package that defines part of a language is the user's wherever it lies.
    """
    places = [os.path.dirname(dataclasses.__file__), sysconfig.get_path("stdlib"), *site.getsitepackages()]
    folders = tuple(_plain(place) + os.sep for place in (*places, site.getusersitepackages()) if place)
    loaded = {name: one for name, one in sys.modules.copy().items() if issubclass(type(one), ModuleType)}
    users = {"__main__", "__mp_main__"}
    for name, module in loaded.items():
        package = name.partition(".")[0]
        if package not in ("rhosigma", "cloudpickle") and package not in users:
            scope = object.__getattribute__(module, "__dict__")  # a lazy module stays unloaded
            if not _is_installed(name, scope, folders) or any(map(_is_of_a_language, list(scope.values()))):
                users.add(package)
    return {name: module for name, module in loaded.items() if name.partition(".")[0] not in users}


def _plain(path: str) -> str:
    return os.path.normcase(os.path.abspath(path))


def _is_installed(name: str, scope: dict[str, Any], folders: tuple[str, ...]) -> bool:
    if isinstance(file := scope.get("__file__"), str):
        return _plain(file).startswith(folders) or file.endswith(tuple(EXTENSION_SUFFIXES))
    if "." in name or name in sys.stdlib_module_names or name in sys.builtin_module_names:
        return True
    return any(_plain(folder).startswith(folders) for folder in scope.get("__path__", ()))


def _is_of_a_language(value: Any) -> bool:
    kind = value if issubclass(type(value), type) else type(value)
    return issubclass(kind, Language | Feature | Rule | Judgment | Kind | Node)


def _built_in() -> list[tuple[Any, str]]:
    """Each language, each feature, and each combination of them that has been made."""
    features = [(builtin_feature(name), f"+{name}") for name in FEATURES]
    languages = [(builtin(name), name) for name in IDS]
    for language, spec in languages:
        made = ((one.made.get(language, language), spec + name) for one, name in features)
        languages += [(larger, its_spec) for larger, its_spec in made if larger is not language]
    return [*languages, *features]


def _start(spec: str) -> Any:
    first, *names = spec.split("+")
    if not first:
        return builtin_feature(names[0])
    return (
        with_features(builtin(first), map(builtin_feature, names)) if first in IDS else import_module(first)
    )


def routes() -> dict[int, Route]:
    """By `id`, the way to each object that is built in. None leads through a list or a dict, which may be a cache."""
    todo: deque[tuple[Any, Route]] = deque((one, (name,)) for one, name in _built_in())
    for layer in _LAYERS:
        for name in sorted(name for name in sys.modules.copy() if name.startswith(layer)):
            scope = vars(sys.modules[name])
            todo += ((value, (name, key)) for key, value in scope.items() if not key.startswith("__"))
    found: dict[int, Route] = {}
    while todo:
        item, route = todo.popleft()
        if id(item) in found:
            continue
        if isinstance(item, tuple):
            todo += ((part, (*route, index)) for index, part in enumerate(item))
        elif type(item) is object or _is_ours(item):
            found[id(item)] = route
            if dataclasses.is_dataclass(item) and not isinstance(item, type):
                todo += (
                    (getattr(item, field.name), (*route, field.name)) for field in dataclasses.fields(item)
                )
    return found


def _is_ours(item: Any) -> bool:
    maker = item if isinstance(item, type | FunctionType) else type(item)
    return str(maker.__module__).startswith(_LAYERS)


def label(item: Any) -> str:
    """Enough of an object to notice a route that leads to another."""
    name = getattr(item, "__qualname__", None) or getattr(item, "name", None)
    return name if isinstance(name, str) else type(item).__name__


def follow(route: Route, expected: str) -> Any:
    start, *steps = route
    item: Any = _start(start)
    for step in steps:
        item = item[step] if isinstance(step, int) else getattr(item, step)
    if label(item) != expected:
        raise UnpicklingError(f"{route} is {expected} in the parent, but {label(item)} in the worker")
    return item
