"""Starting a host on a file, and waiting for it within bounds on its time and its memory."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

import psutil

from rhosigma.input.interpreters.processes import Child
from rhosigma.input.interpreters.protocols import crash, ending, flood, hang
from rhosigma.properties.audit.observations import Fault

MOST_MEBIBYTES = 2048
COMPILING_SECONDS = 180.0
LOADING_SECONDS = 10.0
_POLL_SECONDS = 0.05
_BUSY_MACHINE = 10
"""Waiting for a core does not count against a file, until the wait is this many times what it is allowed."""


class NotLoaded(Exception):
    """`problem` is one word: `error`, `loops`, `exits`, `memory` or `no-entry`."""

    def __init__(self, problem: str, message: str) -> None:
        super().__init__(message)
        self.problem = problem


class Unanswered(Exception):
    def __init__(self, fault: Fault) -> None:
        self.fault = fault


def python_host() -> list[str]:
    return [sys.executable, "-B", "-X", "utf8", str(files(__package__).joinpath("host.py"))]


def racket_host(folder: Path) -> list[str] | None:
    """The command, once the host has been compiled in `folder`; None without Racket."""
    if not (racket := shutil.which("racket")):
        return None
    host = folder / "host.rkt"
    host.write_bytes(files(__package__).joinpath("host.rkt").read_bytes())
    subprocess.run(
        [racket, "-l-", "compiler/commands/make", host], capture_output=True, stdin=subprocess.DEVNULL
    )
    return [racket, str(host)]


class Host:
    """`command` on `file`, a scratch copy under `root`. After a fault it is started again."""

    def __init__(self, command: list[str], file: Path, root: Path, prints: bool, timeout: float) -> None:
        self._command, self._file, self._root = command, file, root
        self._printing = "all" if prints else "unless-value"
        self._timeout = timeout
        self._child: Child | None = None
        self._is_abandoned = False

    def load(self, stage: str = "compile") -> None:
        """Raises `NotLoaded`."""
        self.stop()
        command = [*self._command, str(self._file), str(self._root), stage, self._printing]
        child = self._child = Child(command, folder=self._file.parent)
        try:
            for doing, seconds in (
                ("compiling", COMPILING_SECONDS),
                ("loading", max(LOADING_SECONDS, self._timeout)),
            ):
                self._expect(child, doing, seconds)
        except NotLoaded:
            self.stop()
            raise

    def request(self, *words: str) -> dict[str, Any]:
        """Raises `Unanswered`."""
        try:
            if not self._child:
                self.load("load")
            assert self._child
            self._child.send("\t".join(map(json.dumps, words)).encode() + b"\n")
            return self._reply(self._child, self._timeout)
        except NotLoaded as failure:
            raise Unanswered(Fault("error", "crash", f"it did not load a second time: {failure}")) from None
        except Unanswered:
            self.stop()
            raise

    def stop(self) -> None:
        child, self._child = self._child, None
        if child:
            child.stop()

    def abandon(self) -> None:
        """From any thread: whoever waits for it gives up."""
        self._is_abandoned = True

    def _expect(self, child: Child, doing: str, seconds: float) -> None:
        try:
            reply = self._reply(child, seconds)
        except Unanswered as stop:
            if stop.fault.text == "time":
                raise NotLoaded("loops", f"it was still {doing} after {seconds:g} s") from None
            if stop.fault.text == "crash":
                raise NotLoaded("exits", f"it {ending(child)} while {doing}") from None
            reply = {"memory" if stop.fault.text == "memory" else "error": stop.fault.message}
        if "memory" in reply or reply.get("error", "").startswith("out of memory"):
            raise NotLoaded("memory", f"it took more than {MOST_MEBIBYTES:,} MiB while {doing}")
        if "exit" in reply:
            raise NotLoaded("exits", f"it called exit with {reply['exit']} while {doing}")
        if "error" in reply:
            raise NotLoaded("error", reply["error"])

    def _reply(self, child: Child, seconds: float) -> dict[str, Any]:
        while True:
            if not child.wait(_POLL_SECONDS, for_line=True):
                self._watch(child, seconds)
            if child.flooded:
                raise Unanswered(flood())
            if not (line := child.take_line().decode("utf-8", "replace")):
                raise Unanswered(crash(child, f"it {ending(child)} without an answer"))
            with suppress(ValueError, RecursionError):  # what the file started may print too
                if isinstance(reply := json.loads(line), dict):
                    scratch = f"{self._root}{os.sep}"
                    return reply | (
                        {"error": str(reply["error"]).replace(scratch, "")} if "error" in reply else {}
                    )

    def _watch(self, child: Child, seconds: float) -> None:
        """Until it has a line. Its time is that in which it computes or sleeps."""
        began = last = time.monotonic()
        asleep = 0.0
        with suppress(psutil.Error):
            process = psutil.Process(child.pid)
            start = sum(process.cpu_times()[:2])
            while not child.wait(_POLL_SECONDS, for_line=True):
                now = time.monotonic()
                asleep, last = asleep + (now - last) * (process.status() != psutil.STATUS_RUNNING), now
                if process.memory_info().rss > MOST_MEBIBYTES << 20:
                    raise Unanswered(Fault("limit", "memory", f"it took more than {MOST_MEBIBYTES:,} MiB"))
                spent = max(sum(process.cpu_times()[:2]) - start, asleep, (now - began) / _BUSY_MACHINE)
                if spent > seconds or self._is_abandoned:
                    raise Unanswered(hang(seconds))
        if not child.wait(seconds, for_line=True):
            raise Unanswered(hang(seconds))
