"""Starting a check whenever a file that the last one read has changed."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from glob import escape, glob
from pathlib import Path
from typing import NoReturn

import click

from rhosigma.cli import PIPE_CLOSED
from rhosigma.cli.watch.stamps import Stamp, noted, stamp_of
from rhosigma.display.terminal.console import FINDING, WRONG_USE, paint, plural, say
from rhosigma.input.loading import parts_of, split_file_spec

_SECONDS_BETWEEN_LOOKS = 0.05
_LOOKS_FOR_A_MISSING_FILE = 10
"""An editor may move the old file away before it puts the new one there."""
_SECONDS_TO_STOP = 2
_MOST_NAMED = 4
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv.pop(1)); "
    "from rhosigma.cli.watch.checker import main; main(*sys.argv[1:])"
)


class _Checker:
    """A new Python, which does not hear Ctrl-C."""

    def __init__(self, options: Mapping[str, object]) -> None:
        handle, name = tempfile.mkstemp(prefix="rhosigma-watch-")
        os.close(handle)
        self.notes, self._has_begun = Path(name), False
        self.process = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-c",
                _START,
                json.dumps(list(map(str, sys.path))),
                name,
                json.dumps(options),
            ],
            stdin=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def begin(self) -> None:
        self._has_begun = True
        with suppress(OSError):  # it has died, which the watcher will tell
            self.process.stdin.write(b"\n")  # type: ignore[union-attr]

    def stop(self) -> None:
        try:
            self.process.stdin.close()  # type: ignore[union-attr]
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(_SECONDS_TO_STOP if self._has_begun else 0)
        finally:
            self.process.kill()
            self.process.wait()
            self.notes.unlink(missing_ok=True)


def keep_checking(languages: Sequence[str], options: Mapping[str, object]) -> NoReturn:
    """Run `check` with these options now and after each save, until Ctrl-C."""
    specs = (split_file_spec(part.strip()) for spec in languages for part in parts_of(spec))
    named = [os.path.abspath(spec[0]) for spec in specs if spec]
    if not named:
        raise click.UsageError("--watch needs a language or a feature that is in a file: FILE.py")
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that it tidies up
    checkers = [_Checker(options)]
    try:
        while True:
            changed = _until_a_change(named, checkers, options)
            checkers[0].stop()
            checkers[:] = checkers[1:] or [_Checker(options)]
            say(paint(f"\n{time.strftime('%H:%M:%S')} {_listed(changed)} changed", "bold"), err=True)
    finally:
        for checker in reversed(checkers):
            checker.stop()


def _until_a_change(named: list[str], checkers: list[_Checker], options: Mapping[str, object]) -> list[str]:
    """Let the first checker run, and start the next when it is done. This gives the files that have changed."""
    checker, status = checkers[0], None
    seen = given = {path: stamp_of(path) for path in named}
    beside = _beside(named)
    checker.begin()
    while True:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
        if status is None:
            status = checker.process.poll()
            with suppress(OSError):
                seen = given | noted(checker.notes)
            if status == PIPE_CLOSED:
                sys.exit(status)
            if status is not None:
                checkers.append(_Checker(options))
                if status not in (0, FINDING, WRONG_USE):
                    say(f"rhosigma: the check ended abruptly, with status {status}", err=True)
                say(paint(f"Watching {_listed(list(seen))}. Ctrl-C ends it.", "dim"), err=True)
        changed = [path for path, stamp in seen.items() if stamp_of(path) != stamp]
        if status == WRONG_USE:  # it may have lacked a module
            changed += sorted(_beside(named) - beside - {*changed})
        if changed:
            _wait_until_still(changed)
            return changed


def _beside(files: list[str]) -> set[str]:
    folders = {escape(os.path.dirname(path)) for path in files}
    return {
        path for one in folders for pattern in ("*.py", "*/*.py") for path in glob(os.path.join(one, pattern))
    }


def _wait_until_still(files: list[str]) -> None:
    before: list[Stamp] = []
    for _ in range(_LOOKS_FOR_A_MISSING_FILE):
        if before == (before := list(map(stamp_of, files))) and all(before):
            return
        time.sleep(_SECONDS_BETWEEN_LOOKS)


def _listed(paths: list[str]) -> str:
    names = sorted(map(os.path.basename, paths))
    return ", ".join(names) if len(names) <= _MOST_NAMED else plural(len(names), "file")
