"""What rhosigma itself is. Its own code is in a key by name only, so every key has a digest of all its source."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from decimal import getcontext
from functools import cache
from hashlib import sha256
from importlib import import_module, metadata
from importlib.util import find_spec
from types import FunctionType
from typing import Any

LAYERS = ("rhosigma.judgments", "rhosigma.semantics", "rhosigma.properties")
FOLDERS = tuple(os.path.join(import_module(name).__path__[0], "") for name in (*LAYERS, "rhosigma"))
_PACKAGES = {"rhosigma": "rhosigma", "z3-solver": "z3", "hypothesis": "hypothesis"}


def installation() -> tuple[object, ...]:
    settings = sys.flags.optimize, sys.getrecursionlimit(), sys.get_int_max_str_digits(), getcontext()
    return sys.version, sys.platform, settings, *_versions(), _source()


@cache
def _versions() -> list[tuple[str, str | None]]:
    """Each package's version, and where it is imported from."""
    found = []
    for package, module in _PACKAGES.items():
        version, spec = "", find_spec(module)
        with suppress(metadata.PackageNotFoundError):
            version = metadata.version(package)
        found.append((version, spec.origin if spec else None))
    return found


@cache
def _source() -> str:
    """Raises `OSError` if the source is not in plain files."""
    walked = (
        os.path.join(folder, name) for top in FOLDERS for folder, _, names in os.walk(top) for name in names
    )
    files = sorted({path for path in walked if path.endswith(".py")})
    if not files:
        raise FileNotFoundError(FOLDERS[-1])
    digest = sha256()
    for path in files:
        with open(path, "rb") as file:
            digest.update(os.fsencode(path) + b"\0" + sha256(file.read()).digest())
    return digest.hexdigest()


def is_ours(module: object) -> bool:
    return isinstance(module, str) and module.partition(".")[0] == "rhosigma"


def own_globals() -> Iterator[Any]:
    for name, module in sys.modules.copy().items():
        if name.startswith(LAYERS):
            yield from list(vars(module).values())


def is_patched() -> bool:
    """Has someone put a function of theirs into one of our modules or classes?"""
    things = {id(one): one for one in own_globals()}.values()
    classes = [one for one in things if isinstance(one, type) and is_ours(one.__module__)]
    members = (member for one in classes for member in vars(one).values())
    files = {one.__code__.co_filename for one in (*things, *members) if type(one) is FunctionType}
    known = (*FOLDERS, os.path.dirname(os.__file__), "<string>", "<frozen ")
    return any(not file.startswith(known) and "-packages" not in file for file in files)
