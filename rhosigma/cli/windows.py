"""What a shell and a pipe do elsewhere, and Windows leaves to the program."""

import errno
import os
import sys
from collections.abc import Iterator, Sequence


def arguments() -> list[str]:
    """Click would expand `%name%`, `$name` and `*` in a program's text too."""
    return list(with_files(sys.argv[1:])) if sys.platform == "win32" else sys.argv[1:]


def with_files(words: Sequence[str]) -> Iterator[str]:
    """`*.toml` and `~/a.eref` as the files that they name; but a program, and a command to audit, as they are."""
    for index, word in enumerate(words):
        if word == "--":
            yield from words[index:]
            return
        if word.startswith("-") or (index and words[index - 1] == "-e") or os.path.lexists(word):
            yield word
        else:
            from glob import glob

            path = os.path.expanduser(word)
            yield from sorted(glob(path, recursive=True)) or [path]


def is_closed_pipe(error: Exception) -> bool:
    """Windows calls a write to one an invalid argument."""
    invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and invalid)
