"""Putting a site into a folder, without harm to anything there that a build did not make.

A manifest keeps the digest of each file that was made. A file with another digest is the user's.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from rhosigma.input.errors import InputError


def publish(files: Mapping[str, bytes], folder: Path, site: str = "notes") -> None:
    """Write `files`, and remove those of the last build that are no longer wanted. A refusal changes nothing.

    A name may lead through folders, with `/`. Each kind of `site` has a manifest of its own.
    """
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder}: this is not a folder")
    manifest = f".rhosigma-{site}.json"
    made = _read_manifest(folder / manifest, site)
    found = {name: _digest_at(folder, name) for name in (*files, *made)}
    ours = {name for name in made if found[name] in made[name]}
    wanted = {name: _digest(content) for name, content in files.items()}
    writes = [name for name in files if found[name] != wanted[name]]
    _refuse([name for name in writes if found[name] is not None and name not in ours], made, folder, site)
    kept = {name: [wanted[name]] for name in files if name in writes or name in made}
    # Until the last file is in place, both versions of each are ours: an interrupted build can be run again.
    both = {name: [*made.get(name, ()), *kept.get(name, ())] for name in (*made, *kept)}
    moves = [(manifest, _manifest(both, site)), *((name, files[name]) for name in writes)]
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".building-", dir=folder) as temporary:
        stage = Path(temporary)
        for index, (_, content) in enumerate(moves):
            (stage / str(index)).write_bytes(content)
        (stage / manifest).write_bytes(_manifest(kept, site))
        for index, (name, _) in enumerate(moves):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (stage / str(index)).replace(folder / name)
        for name in ours - files.keys():
            # Where names ignore case, an old name may be the very file that was just written.
            if not any(
                name.casefold() == new.casefold() and (folder / name).samefile(folder / new) for new in files
            ):
                (folder / name).unlink()
                with suppress(OSError):
                    for inner in Path(name).parents[:-1]:
                        (folder / inner).rmdir()
        (stage / manifest).replace(folder / manifest)


def _refuse(names: list[str], made: Mapping[str, list[str]], folder: Path, site: str) -> None:
    causes = [
        f"{folder / name}: "
        + ("it has been changed since the last build" if name in made else f"no build of the {site} made it")
        + ", so it will not be overwritten"
        for name in names
    ]
    if causes:
        raise InputError(
            "\n".join([*causes, "Nothing was written. Move what is in the way, or give another --out."])
        )


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _digest_at(folder: Path, name: str) -> str | None:
    """None where there is nothing. A link or a folder is never ours, so it gets a digest that nothing has."""
    path, ways = folder / name, [folder / inner for inner in Path(name).parents[:-1]]
    if any(way.is_symlink() or (way.exists() and not way.is_dir()) for way in ways):
        return "not in a folder"
    if not os.path.lexists(path):
        return None
    if path.is_symlink() or not path.is_file():
        return "not a file"
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _manifest(made: Mapping[str, list[str]], site: str) -> bytes:
    return json.dumps({f"rhosigma-{site}": 1, "sha256": made}, indent=1, sort_keys=True).encode()


def _is_inside(name: str) -> bool:
    return all(
        part not in ("", "..") and Path(part).name == part and "\0" not in part for part in name.split("/")
    )


def _read_manifest(path: Path, site: str) -> dict[str, list[str]]:
    if not os.path.lexists(path):
        return {}
    try:
        data = json.loads(path.read_bytes()) if path.is_file() and not path.is_symlink() else {}
        made = {name: [d for d in digests if len(d) == 64] for name, digests in data["sha256"].items()}
        if data[f"rhosigma-{site}"] == 1 and all(map(_is_inside, made)):
            return made
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        pass
    raise InputError(
        f"{path}: this is not the list of files that a build leaves; give an empty folder as --out"
    )
