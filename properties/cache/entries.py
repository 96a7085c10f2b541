"""The cache's files. Whatever goes wrong with one, the work is simply done again."""

import json
import logging
import os
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any

from rhosigma.judgments.tracing.paths import Place
from rhosigma.properties.cache.contents import Opaque
from rhosigma.properties.cache.digests import Digest
from rhosigma.properties.cache.installation import installation, is_ours, is_patched, own_globals
from rhosigma.properties.cache.records import moving, read, written
from rhosigma.properties.cache_folder import cache_folder
from rhosigma.properties.verdicts import Result

MOST_ENTRIES, MOST_BYTES = 5_000, 32 << 20
_LOG = logging.getLogger("rhosigma.properties.cache")


@dataclass(frozen=True)
class Entry:
    """A file that is named after its key. Its first line is a checksum of that name and of the rest."""

    path: Path
    places: list[Place]

    def get(self) -> Any:
        """What was put there, or None."""
        with suppress(OSError, ValueError, TypeError, KeyError, RecursionError):
            if not _is_mine(self.path.stat()):
                return None
            checksum, _, text = self.path.read_bytes().partition(b"\n")
            if checksum == self._checksum(text):
                lines, data = json.loads(text)
                with suppress(OSError):
                    os.utime(self.path)  # it is the last to be thrown out now
                return read(data, moving(lines, self.places))
        return None

    def put(self, value: object) -> None:
        """Another process sees the whole file or none of it."""
        with suppress(OSError, TypeError):
            text = json.dumps([[place.line for place in self.places], written(value)]).encode()
            handle, draft = tempfile.mkstemp(dir=self.path.parent)
            with open(handle, "wb") as file:
                file.write(self._checksum(text) + b"\n" + text)
            os.replace(draft, self.path)

    def _checksum(self, text: bytes) -> bytes:
        return sha256(self.path.name.encode() + text).hexdigest().encode()


def _is_mine(status: os.stat_result) -> bool:
    """In a folder that is shared, another user could forge a proof."""
    return 0 < status.st_size <= MOST_BYTES and (sys.platform == "win32" or status.st_uid == os.geteuid())


class Cache:
    """One use of the cache. It can be sent to a worker."""

    def __init__(self, folder: Path, installed: str) -> None:
        self._folder, self._installed = folder, installed

    def __reduce__(self) -> tuple[Any, ...]:
        return Cache, (self._folder, self._installed)

    @cached_property
    def root(self) -> Digest:
        """The digest with which every key begins."""
        singular = {id(one) for one in own_globals() if is_ours(type(one).__module__)}
        return Digest(singular).then(self._installed)

    def entry(self, before: Digest | None, *inputs: object) -> Entry | None:
        """Where to keep what depends on these inputs and those `before`; or None, if no key can cover them."""
        found = continued(before, *inputs)
        return Entry(self._folder / found.key, found.places) if found else None

    def trim(self) -> None:
        """Throw out what has gone unused for longest, until the rest is within the limits."""
        found = []
        with suppress(OSError), os.scandir(self._folder) as files:
            for file in files:
                with suppress(OSError):
                    found.append((file.stat().st_mtime_ns, file.stat().st_size, file.path))
        total = 0
        for count, (_, size, path) in enumerate(sorted(found, reverse=True), 1):
            if (total := total + size) > MOST_BYTES or count > MOST_ENTRIES:
                with suppress(OSError):
                    os.unlink(path)


def open_cache() -> Cache | None:
    """None if the cache is turned off, or cannot be trusted here."""
    if os.environ.get("RHOSIGMA_NO_CACHE") or sys.platform == "emscripten":
        return None
    if is_patched():
        _LOG.info("going on without the cache: a function of rhosigma's has been replaced")
        return None
    with suppress(OSError):
        return Cache(cache_folder("verdicts"), sha256(ascii(installation()).encode()).hexdigest())
    return None


def continued(before: Digest | None, *inputs: object) -> Digest | None:
    try:
        return before and before.then(*inputs)
    except Opaque as refusal:
        _LOG.info("not cached: %s", refusal)
        return None


def is_settled(results: Iterable[Result]) -> bool:
    """What Z3 gave up on may go better another time, on a machine that is less busy."""
    return not any(one.verdict == "unknown" or "gave up" in one.detail for one in results)
