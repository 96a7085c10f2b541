"""One check for a watcher. It gets ready, waits for a byte on standard input, and stops if that is closed."""

import _thread
import json
import os
import signal
import site
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from importlib.util import source_from_cache
from typing import Any

import click

from rhosigma.cli import explained
from rhosigma.cli.commands.check import command
from rhosigma.cli.watch.meanwhile import so_far
from rhosigma.cli.watch.stamps import note
from rhosigma.display.terminal.console import prepare_streams, say
from rhosigma.input.language_files import is_loading
from rhosigma.properties.cache.entries import open_cache
from rhosigma.properties.cache.installation import FOLDERS
from rhosigma.properties.parallel import collecting_seldom

_SECONDS_TO_TIDY_UP = 1
_INSTALLED = (
    *FOLDERS,
    *(os.path.join(one, "") for one in (os.path.dirname(os.__file__), *site.getsitepackages())),
)
_NEVER_STILL = ("/proc/", "/sys/", "/dev/")


class _Stopped(BaseException):
    """No handler takes it for a bug in a rule, or for the user's Ctrl-C."""


def main(notes: str, options: str) -> None:
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    prepare_streams()
    with collecting_seldom():
        import_module("rhosigma.properties.check")
        import_module("tabulate")
    given = json.loads(options)
    # Opening it reads our own source, which should be what has just been imported.
    is_cached = not given["no_cache"] and open_cache()
    if not os.read(lifeline, 1):
        return
    signal.signal(signal.SIGINT, _stop)
    _note_files(os.open(notes, os.O_WRONLY | os.O_APPEND))
    with suppress(_Stopped):
        threading.Thread(target=_stop_when_closed, args=(lifeline,), daemon=True).start()
        try:
            with explained(), collecting_seldom():
                if (
                    is_cached
                    and not given["no_theorems"]
                    and (first := so_far(given["languages"], given["variant"], given["jobs"]))
                ):
                    say(first, err=True)
                click.Context(command).invoke(command, **given)
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)


def _stop(*_: object) -> None:
    raise _Stopped


def _stop_when_closed(lifeline: int) -> None:
    """This makes no garbage: a second thread that collects Z3's crashes the first."""
    os.read(lifeline, 1)
    _thread.interrupt_main()
    time.sleep(_SECONDS_TO_TIDY_UP)
    os._exit(1)


def _note_files(notes: int) -> None:
    """From now on: any Python that is not installed, and whatever else a language's file opens as it loads."""

    def heard(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or not isinstance(arguments[0], str | bytes | os.PathLike):
            return
        path = os.path.abspath(os.fsdecode(arguments[0]))
        if path.endswith(".pyc"):  # an import tries this first, and may not open the source
            with suppress(ValueError):
                path = source_from_cache(path)
        if (is_loading() or path.lower().endswith(".py")) and not path.startswith(
            (*_INSTALLED, *_NEVER_STILL)
        ):
            note(notes, path, writes=bool(arguments[2] & (os.O_WRONLY | os.O_RDWR)))

    sys.addaudithook(heard)
