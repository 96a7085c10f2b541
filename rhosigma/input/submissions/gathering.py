"""Telling the submissions among files, folders and archives from their modules and from stray files."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatch
from itertools import takewhile
from pathlib import Path

from rhosigma.input.errors import InputError
from rhosigma.input.submissions.archives import Unpacker
from rhosigma.input.submissions.sources import Source
from rhosigma.input.texts import FilePath

_LITTER = (
    "__MACOSX",
    "__pycache__",
    "compiled",
    "node_modules",
    "venv",
    ".*",
    "*~",
    "*.bak",
    "#*#",
    "Thumbs.db",
)
_DEEPEST_ARCHIVE = 3


@dataclass
class Gathered:
    """`unopened` are archives, and `refused` entries of archives, each with the reason."""

    sources: list[Source] = field(default_factory=list)
    unopened: list[tuple[str, str]] = field(default_factory=list)
    refused: list[tuple[str, str]] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


def gather(
    paths: Sequence[FilePath], scratch: Path, *, pattern: str | None, any_kind: bool, out: Path | None
) -> Gathered:
    """Archives are unpacked under `scratch`. With a `pattern`, the submissions are just the files that it names."""
    gathered = Gathered()
    named: list[Source] = []
    for given in (os.fspath(path) for path in paths):
        if not os.path.exists(given):
            raise InputError(f"{given}: no such file or folder")
        source = Source(given.rstrip("/\\") or given, Path(given).resolve())
        if source.path.is_file() and not _is_archive(source.path):
            named.append(source)
        else:
            unpacker = Unpacker()
            files = list(_files(source, scratch, unpacker, gathered, out, 0))
            gathered.refused += unpacker.refused
            _choose(files, gathered, pattern, any_kind)
    if len(named) == 1 and (any_kind or named[0].is_hosted):
        gathered.sources += named
    else:
        _choose(named, gathered, pattern, any_kind)
    by_place = {source.label if source.fence else source.path: source for source in gathered.sources}
    gathered.sources = list(by_place.values())
    return gathered


def common_folder(labels: Iterable[str]) -> str:
    columns = zip(*(label.split("/")[:-1] for label in labels), strict=False)
    return "/".join(names[0] for names in takewhile(lambda names: len(set(names)) == 1, columns))


def _is_archive(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


def _files(
    place: Source, scratch: Path, unpacker: Unpacker, gathered: Gathered, out: Path | None, depth: int
) -> Iterator[Source]:
    if place.path.is_file():
        folder = Path(tempfile.mkdtemp(dir=scratch))
        try:
            if depth >= _DEEPEST_ARCHIVE:
                raise InputError(f"it lies inside {_DEEPEST_ARCHIVE} other archives")
            unpacker.unpack(place.path, place.label, folder)
        except InputError as error:
            gathered.unopened.append((place.label, str(error)))
            return
        place, depth = Source(place.label, folder, folder), depth + 1
    for top, folders, names in os.walk(place.path):
        folders[:] = sorted(x for x in folders if not _is_litter(x) and Path(top, x) != out)
        for path in (Path(top, name) for name in sorted(names) if not _is_litter(name)):
            source = Source(f"{place.label}/{path.relative_to(place.path).as_posix()}", path, place.fence)
            if not path.is_file():
                gathered.skipped.append(source.label)
            elif _is_archive(path):
                yield from _files(
                    source, scratch, unpacker if depth else _sharing(unpacker), gathered, out, depth
                )
            else:
                yield source


def _sharing(unpacker: Unpacker) -> Unpacker:
    """Each archive in a folder has the limits to itself."""
    fresh = Unpacker()
    fresh.refused = unpacker.refused
    return fresh


def _is_litter(name: str) -> bool:
    return any(fnmatch(name, pattern) for pattern in _LITTER)


def _choose(files: list[Source], gathered: Gathered, pattern: str | None, any_kind: bool) -> None:
    if pattern:
        chosen = [x for x in files if fnmatch(x.path.name, pattern) and (any_kind or x.is_hosted)]
    else:
        chosen = files if any_kind else _mains([source for source in files if source.is_hosted])
    used = {path for source in chosen for path in source.modules}
    gathered.sources += chosen
    gathered.skipped += [source.label for source in files if source.path not in used]


def _mains(files: list[Source]) -> list[Source]:
    """Each interpreter that no other uses; and each file that has nothing to do with one, which may be a broken one.

    In a student's own folder, beside one interpreter, such a file is taken for a stray.
    """
    mains = _unused([source for source in files if source.is_interpreter])
    taken = {path for source in mains for path in source.modules}
    loose = _unused([source for source in files if taken.isdisjoint(source.modules)])
    homes = [os.path.dirname(source.label) for source in mains]
    top = common_folder(source.label for source in files)

    def is_stray(source: Source) -> bool:
        own = [home for home in homes if home != top and source.label.startswith(f"{home}/")]
        return len(own) == 1

    # Students may all require one file that the course gave them, and one of them have no function that we know.
    shared = {path for path in taken if sum(path in source.modules for source in mains) > 1}
    loose += _unused(
        [x for x in files if x.path not in taken and {*x.modules} & taken <= shared and x not in loose]
    )
    kept = {*mains, *(source for source in _unused(loose) if not is_stray(source))}
    return [source for source in files if source in kept]


def _unused(sources: list[Source]) -> list[Source]:
    """Of two that use each other, the first."""
    kept: list[Source] = []
    for source in sorted(sources, key=lambda source: -len(source.modules)):
        if not any(source.path in other.modules for other in kept):
            kept.append(source)
    return kept
