"""Unpacking a zip archive that anyone may have made."""

import re
import zipfile
import zlib
from pathlib import Path

from rhosigma.input.errors import InputError

MOST_BYTES = 500_000_000
MOST_ENTRIES = 50_000


class Unpacker:
    """The limits hold for an archive and all the archives inside it together. `refused` has the entries that escape."""

    def __init__(self) -> None:
        self.refused: list[tuple[str, str]] = []
        self._bytes, self._entries = MOST_BYTES, MOST_ENTRIES

    def unpack(self, archive: Path, label: str, folder: Path) -> None:
        """Raises `InputError`. No link is made, whatever an entry says that it is."""
        try:
            with zipfile.ZipFile(archive) as opened:
                entries = [entry for entry in opened.infolist() if not entry.is_dir()]
                # Reading an entry stops at the size that it states.
                size = sum(entry.file_size for entry in entries)
                if size > self._bytes or len(entries) > self._entries:
                    raise InputError(
                        f"it unpacks to more than the limit of {MOST_BYTES:,} bytes or {MOST_ENTRIES:,} files"
                    )
                self._bytes, self._entries = self._bytes - size, self._entries - len(entries)
                for entry in entries:
                    self._extract(opened, entry, label, folder)
        except (zipfile.BadZipFile, zlib.error, OSError, RuntimeError, EOFError, ValueError) as error:
            raise InputError(f"it cannot be unpacked: {getattr(error, 'strerror', None) or error}") from None

    def _extract(self, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, label: str, folder: Path) -> None:
        name = entry.filename.replace("\\", "/")
        if ".." in name.split("/") or re.match("/|[A-Za-z]:", name):
            self.refused.append((f"{label}/{entry.filename}", "its path leads out of the archive"))
        elif not name.endswith("/"):
            try:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(entry) as source, open(folder / name, "wb") as target:
                    while chunk := source.read(1 << 20):
                        target.write(chunk)
            except OSError as error:
                self.refused.append((f"{label}/{name}", f"it cannot be unpacked: {error.strerror}"))
