"""Putting a site into a folder, without harm to anything there that a build did not make.

A manifest keeps the digest of each file that was made. A file with another digest is the user's.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from rhosigma.input.errors import InputError

MANIFEST = ".rhosigma-notes.json"


def publish(files: Mapping[str, bytes], folder: Path) -> None:
    """Write `files`, and remove those of the last build that are no longer wanted. A refusal changes nothing."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder}: this is not a folder")
    made = _read_manifest(folder / MANIFEST)
    found = {name: _digest_at(folder / name) for name in (*files, *made)}
    ours = {name for name in made if found[name] in made[name]}
    wanted = {name: _digest(content) for name, content in files.items()}
    writes = [name for name in files if found[name] != wanted[name]]
    _refuse([name for name in writes if found[name] is not None and name not in ours], made, folder)
    kept = {name: [wanted[name]] for name in files if name in writes or name in made}
    # Until the last file is in place, both versions of each are ours: an interrupted build can be run again.
    both = {name: [*made.get(name, ()), *kept.get(name, ())] for name in (*made, *kept)}
    moves = [(MANIFEST, _manifest(both)), *((name, files[name]) for name in writes)]
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".building-", dir=folder) as temporary:
        stage = Path(temporary)
        for index, (_, content) in enumerate(moves):
            (stage / str(index)).write_bytes(content)
        (stage / MANIFEST).write_bytes(_manifest(kept))
        for index, (name, _) in enumerate(moves):
            (stage / str(index)).replace(folder / name)
        for name in ours - files.keys():
            # Where names ignore case, an old name may be the very file that was just written.
            if not any(
                name.casefold() == new.casefold() and (folder / name).samefile(folder / new) for new in files
            ):
                (folder / name).unlink()
        (stage / MANIFEST).replace(folder / MANIFEST)


def _refuse(names: list[str], made: Mapping[str, list[str]], folder: Path) -> None:
    causes = [
        f"{folder / name}: "
        + ("it has been changed since the last build" if name in made else "no build of the notes made it")
        + ", so it will not be overwritten"
        for name in names
    ]
    if causes:
        raise InputError(
            "\n".join([*causes, "Nothing was written. Move what is in the way, or give another --out."])
        )


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _digest_at(path: Path) -> str | None:
    """None where there is nothing. A link or a folder is never ours, so it gets a digest that nothing has."""
    if not os.path.lexists(path):
        return None
    if path.is_symlink() or not path.is_file():
        return "not a file"
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _manifest(made: Mapping[str, list[str]]) -> bytes:
    return json.dumps({"rhosigma-notes": 1, "sha256": made}, indent=1, sort_keys=True).encode()


def _read_manifest(path: Path) -> dict[str, list[str]]:
    if not os.path.lexists(path):
        return {}
    try:
        data = json.loads(path.read_bytes()) if path.is_file() and not path.is_symlink() else {}
        made = {name: [d for d in digests if len(d) == 64] for name, digests in data["sha256"].items()}
        if data["rhosigma-notes"] == 1 and all(Path(name).name == name and "\0" not in name for name in made):
            return made
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        pass
    raise InputError(
        f"{path}: this is not the list of files that a build leaves; give an empty folder as --out"
    )
