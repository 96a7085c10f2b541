"""Telling whether a file has changed. A checker notes each file that it reads, and the watcher reads the notes."""

import json
import os
from pathlib import Path
from typing import TypeAlias

Stamp: TypeAlias = list[int] | None


def stamp_of(path: str) -> Stamp:
    """It differs after a save, whether that writes the file or puts another in its place. None if there is none."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return [status.st_mtime_ns, status.st_size, status.st_ino]


def note(notes: int, path: str, *, writes: bool) -> None:
    os.write(notes, json.dumps([path, stamp_of(path), writes]).encode() + b"\n")


def noted(notes: Path) -> dict[str, Stamp]:
    """Each file as it was when it was first read. One that the check also writes would start it again for ever."""
    rows = [json.loads(line) for line in notes.read_bytes().split(b"\n")[:-1]]
    written = {path for path, _, writes in rows if writes}
    return {path: stamp for path, stamp, _ in reversed(rows) if path not in written}
