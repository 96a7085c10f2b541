"""A child process that cannot block us, fill our memory or outlive us."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO
from uuid import uuid4

import psutil

from rhosigma.input.errors import InputError

MOST_OUTPUT_BYTES = 4_000_000
_KEPT_ERROR_BYTES = 4_000
_DRAIN_SECONDS = 1.0
_MARK = "RHOSIGMA_CHILD"


class Child:
    """A command, started with no shell and in a process group of its own. Threads serve its three pipes."""

    def __init__(self, command: Sequence[str], folder: Path | None = None) -> None:
        pipe = subprocess.PIPE
        self._mark, self._older = uuid4().hex, set(psutil.pids())
        marked = os.environ | {_MARK: self._mark}
        try:
            self._process = subprocess.Popen(
                command,
                bufsize=0,
                stdin=pipe,
                stdout=pipe,
                stderr=pipe,
                cwd=folder,
                env=marked,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            hint = "; no shell is used, so give each word of the command apart" if " " in command[0] else ""
            raise InputError(
                f"cannot start {command[0]!r}: {getattr(error, 'strerror', error)}{hint}"
            ) from None
        self.pid = self._process.pid
        self.output = bytearray()
        self.errors = b""
        self.flooded = False
        self.status: int | None = None
        self._news = threading.Condition()
        self._to_send: SimpleQueue[bytes | None] = SimpleQueue()
        self._readers = [
            _start(self._read, self._process.stdout, self._keep_output),
            _start(self._read, self._process.stderr, self._keep_errors),
        ]
        _start(self._write, self._process.stdin)
        self._reaper = _start(self._reap)

    def send(self, data: bytes | None) -> None:
        """Write to its standard input, or with None close that."""
        self._to_send.put(data)

    def wait(self, seconds: float, *, for_line: bool = False) -> bool:
        """Wait until it has ended, flooded its output or, if asked, finished a line. False on a time-out."""
        with self._news:
            return self._news.wait_for(
                lambda: (
                    self.status is not None or self.flooded or (for_line and b"\n" in self.output.lstrip())
                ),
                seconds,
            )

    def take_line(self) -> bytes:
        """The next line of output that is not blank, or all that there is of it."""
        with self._news:
            line, _, self.output = self.output.lstrip().partition(b"\n")
        return bytes(line)

    def stop(self) -> None:
        self.send(None)
        if self.status is None:
            self._kill_group()
        self._reaper.join()

    def _kill_group(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                self._process.kill()  # it has no group, so what it started is found by its mark
            else:
                os.killpg(self._process.pid, signal.SIGKILL)

    def _kill_strays(self) -> None:
        """What it started outside its group, as `timeout` and `setsid` do, still has its mark."""
        for pid in set(psutil.pids()) - self._older:
            with suppress(psutil.Error, OSError):
                if (stray := psutil.Process(pid)).environ().get(_MARK) == self._mark:
                    stray.kill()

    def _reap(self) -> None:
        status = self._process.wait()
        self._kill_group()  # whatever it started would keep the pipes open
        self._kill_strays()
        deadline = time.monotonic() + _DRAIN_SECONDS
        for reader in self._readers:
            reader.join(max(0, deadline - time.monotonic()))
        with self._news:
            self.status = status
            self._news.notify_all()

    def _read(self, pipe: IO[bytes], keep: Callable[[bytes], bool]) -> None:
        with pipe:
            while (chunk := pipe.read(1 << 16)) and keep(chunk):
                pass

    def _keep_output(self, chunk: bytes) -> bool:
        with self._news:
            self.output += chunk
            self.flooded = len(self.output) > MOST_OUTPUT_BYTES
            self._news.notify_all()
        return not self.flooded

    def _keep_errors(self, chunk: bytes) -> bool:
        self.errors = (self.errors + chunk)[-_KEPT_ERROR_BYTES:]
        return True

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while (data := self._to_send.get()) is not None:
                while data:
                    data = data[pipe.write(data) :]


def _start(work: Callable[..., None], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=work, args=arguments, daemon=True)
    thread.start()
    return thread
