"""Where to keep what can be made again."""

import atexit
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path


def cache_folder(name: str) -> Path:
    """A folder of this name among ours in the user's cache; or a temporary one, if that cannot be made."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "rhosigma", name)
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return _temporary(name)
    return folder


@cache
def _temporary(name: str) -> Path:
    folder = tempfile.mkdtemp(prefix=f"rhosigma-{name}-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
