"""Files in memory, and the archives in which they travel."""

import gzip
from io import BytesIO
from typing import TypeAlias
from zipfile import ZipFile, ZipInfo

Files: TypeAlias = dict[str, bytes]


def zipped(files: Files) -> bytes:
    """The same bytes for the same files, with no compression: a whole archive shrinks better than its files do."""
    buffer = BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            archive.writestr(ZipInfo(name), files[name])
    return buffer.getvalue()


def unzipped(content: bytes) -> Files:
    with ZipFile(BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}


def squeezed(content: bytes) -> bytes:
    """A plain static server compresses nothing, so the page inflates its large files itself."""
    return gzip.compress(content, compresslevel=6, mtime=0)


def under(folder: str, files: Files) -> Files:
    """The files of a folder, by their names inside it."""
    prefix = f"{folder}/"
    return {name.removeprefix(prefix): content for name, content in files.items() if name.startswith(prefix)}


def within(folder: str, files: Files) -> Files:
    return {f"{folder}/{name}": content for name, content in files.items()}
