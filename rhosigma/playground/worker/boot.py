"""The first Python that the worker runs, before rhosigma is there. It installs the site's archives."""

import gzip
import json
import os
import sys
from base64 import b64decode
from collections.abc import Callable
from importlib import invalidate_caches
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import ZipFile

PACKAGES = Path(sys.path[-1])
_PROVER = ("z3", "hypothesis")
_FOR_LANGUAGE_FILES = tuple(
    f"rhosigma.{x}" for x in ("semantics", "properties", "api.programs", "api.theorems")
)


def unpack(archive: bytes, folder: Path) -> None:
    """A server may have inflated the archive already."""
    with ZipFile(BytesIO(archive if archive.startswith(b"PK") else gzip.decompress(archive))) as files:
        _write({name: files.read(name) for name in files.namelist()}, folder)


def _write(files: dict[str, bytes], folder: Path) -> None:
    for inner in {os.path.dirname(name) for name in files}:
        os.makedirs(f"{folder}/{inner}", exist_ok=True)
    for name, content in files.items():
        with open(f"{folder}/{name}", "wb", buffering=0) as file:
            file.write(content)
    invalidate_caches()


class _OnDemand:
    """Fetches the prover when something first imports it, and leaves the import to the usual finders."""

    def __init__(self, fetch: Callable[[], Any]) -> None:
        self._fetch: Callable[[], Any] | None = fetch

    def find_spec(self, name: str, *_: object) -> None:
        if name in _PROVER and self._fetch:
            try:
                unpack(self._fetch().to_bytes(), PACKAGES)
            except Exception as error:
                raise ConnectionError(f"Z3 could not be loaded, so try again. {error}") from None
            self._fetch = None


def start(core: Any, fetch_prover: Callable[[], Any], catalogue: str) -> Callable[[str], str]:
    """The function that answers requests. The site's own language files are put in the working folder.

    The two archives come as JavaScript's arrays of bytes.
    """
    unpack(core.to_bytes(), PACKAGES)
    sys.meta_path.insert(0, _OnDemand(fetch_prover))
    site = json.loads(catalogue)
    _write({name: b64decode(text) for name, text in site["files"].items()}, Path.cwd())
    sys.path.remove("")
    import rhosigma
    from rhosigma.playground.worker.requests import answerer

    # A language file may import `*`, and the tools that start processes or build sites are not in a page.
    tools = {name for name, home in rhosigma._LAZY.items() if not home.startswith(_FOR_LANGUAGE_FILES)}
    rhosigma.__all__ = [name for name in rhosigma.__all__ if name not in tools]
    return answerer(site["specs"])
