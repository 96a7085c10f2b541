"""Running npm, pip and Node.js as the machine has them set up, and keeping what they give in the user's cache."""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from zipfile import BadZipFile

from rhosigma.input.errors import InputError
from rhosigma.playground.runtime.archives import Files, unzipped, zipped
from rhosigma.properties.cache_folder import cache_folder

_SECONDS = 600
_LINES_SHOWN = 8


def cached(name: str, key: Mapping[str, bytes | str], make: Callable[[Path], Files]) -> Files:
    """The files that `make` gives when it works in an empty folder. It is called again only for another `key`."""
    digest = hashlib.sha256(repr(sorted(key.items())).encode()).hexdigest()[:16]
    folder = cache_folder("playground")
    path = folder / f"{name}-{digest}.zip"
    try:
        return unzipped(path.read_bytes())
    except (OSError, BadZipFile, EOFError, ValueError):
        pass
    with tempfile.TemporaryDirectory(prefix=".getting-", dir=folder) as scratch:
        files = make(Path(scratch))
        (whole := Path(scratch, path.name)).write_bytes(zipped(files))
        for outdated in set(folder.glob(f"{name}-*.zip")) - {path}:
            outdated.unlink(missing_ok=True)
        os.replace(whole, path)
    return files


def npm(arguments: Sequence[str], folder: Path, job: str) -> str:
    return _run([_found("npm", job), *arguments], folder, "npm", job)


def node(arguments: Sequence[str], folder: Path, job: str) -> str:
    return _run([_found("node", job), *arguments], folder, "Node.js", job)


def pip(arguments: Sequence[str], folder: Path, job: str) -> str:
    command = [sys.executable, "-m", "pip"] if find_spec("pip") else [_found("pip", job)]
    return _run([*command, *arguments], folder, "pip", job)


def _found(command: str, job: str) -> str:
    if path := shutil.which(command):
        return path
    advice = "pip" if command == "pip" else "Node.js 18 or newer, with npm"
    raise InputError(f"the playground needs `{command}` to {job}, and it is not on PATH: install {advice}")


def _run(command: Sequence[str], folder: Path, client: str, job: str) -> str:
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{client} could not {job} within {_SECONDS} s") from None
    if done.returncode:
        said = [f"  {line[:300]}" for line in done.stderr.splitlines() if line.strip()][-_LINES_SHOWN:]
        raise InputError("\n".join([f"{client} could not {job}{'. It said:' * bool(said)}", *said]))
    return done.stdout
