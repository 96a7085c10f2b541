"""Timing whole processes."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

Row = dict[str, str]

RHOSIGMA = [str(Path(sys.executable).with_name("rhosigma"))]
_WITH_BYTECODE = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
_WITH_BYTECODE["RHOSIGMA_NO_CACHE"] = "1"


class Measured(NamedTuple):
    seconds: float
    mebibytes: int
    status: int
    output: str
    processor: float

    def json(self) -> Any:
        return json.loads(self.output)


def measure(command: Sequence[str | Path], stdin: str = "", timeout: float = 300) -> Measured:
    """The wall time, peak memory and processor time of one run, which is killed after `timeout` seconds.

    The system counts this process's own peak as the least that a child's can be.
    """
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as printed:
        given.write(stdin.encode())
        given.seek(0)
        start = time.perf_counter()
        child = subprocess.Popen(command, stdin=given, stdout=printed, stderr=printed, env=_WITH_BYTECODE)
        alarm = threading.Timer(timeout, child.kill)
        alarm.daemon = True
        alarm.start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        alarm.cancel()
        child.returncode = os.waitstatus_to_exitcode(status)
        printed.seek(0)
        output, processor = printed.read().decode(errors="replace"), usage.ru_utime + usage.ru_stime
        return Measured(seconds, usage.ru_maxrss >> 10, child.returncode, output, processor)


def best_seconds(command: Sequence[str | Path], runs: int) -> float:
    """The quickest of some runs, all of which must succeed."""
    results = [measure(command) for _ in range(runs)]
    if any(result.status for result in results):
        raise SystemExit(f"failed: {' '.join(map(str, command))}")
    return min(result.seconds for result in results)
