"""Holding one run to its limits."""

import gc
import sys
import time
from time import monotonic
from typing import ClassVar

from rhosigma.judgments.errors import LimitReached
from rhosigma.judgments.limits import MAX_MEBIBYTES, Limits
from rhosigma.judgments.source import Span

_STEPS_BETWEEN_CHECKS = 200
_STEPS_TO_START = 8
_SECONDS_BETWEEN_MEASUREMENTS = 0.05
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class Meter:
    """Whoever drives rules adds to `steps`, calls `check` once that passes `alarm`, and `close` at the end.

    `room` is how many rules may wait on the driver's stack, and `span` the nearest place in the source.
    """

    __slots__ = ("_baseline", "_due", "_thresholds", "alarm", "limits", "room", "span", "steps")
    spent: ClassVar[list[int]] = [0]
    """The work of all runs so far, in steps."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.steps = 0
        self.alarm = limits.steps if limits.steps < _STEPS_BETWEEN_CHECKS else _STEPS_BETWEEN_CHECKS
        self.room = limits.depth
        self.span: Span | None = None
        self._due = 0.0
        self._baseline: tuple[float, int] | None = None
        self._thresholds: tuple[int, int, int] | None = None

    def check(self) -> None:
        """Raise `LimitReached` if the run is out of steps, time or memory."""
        most = self.limits.steps
        self.alarm = self.steps + _STEPS_BETWEEN_CHECKS
        if most and self.alarm > most:
            self.alarm = most
            if self.steps > most:
                raise LimitReached("steps", f"stopped after {most:,} rule applications")
        if monotonic() > self._due:
            if self._due:
                self._measure()
            else:
                self._collect_less_often()
            self._due = monotonic() + _SECONDS_BETWEEN_MEASUREMENTS

    def restart(self) -> None:
        """The same run begins again. Its time and memory so far still count."""
        self.steps, self.alarm, self.room, self.span = 0, 0, self.limits.depth, None

    def close(self) -> None:
        self.spent[0] += self.steps + _STEPS_TO_START
        if self._thresholds:
            gc.set_threshold(*self._thresholds)

    def _measure(self) -> None:
        seconds, size = _used()
        if self._baseline is None:
            self._baseline = seconds, size
        elif size - self._baseline[1] > MAX_MEBIBYTES << 20:
            raise LimitReached("size", f"the run needs more than {MAX_MEBIBYTES:,} MiB of memory")
        elif seconds - self._baseline[0] > self.limits.seconds:
            allowed = f"{self.limits.seconds:,} s of processor time"
            raise LimitReached("steps", f"stopped after {allowed} and {self.steps:,} rule applications")

    def _collect_less_often(self) -> None:
        """At Python's usual pace, most of a deep recursion's time goes on looking for cycles in its stack."""
        thresholds = gc.get_threshold()
        if 0 < thresholds[0] < _OBJECTS_BETWEEN_COLLECTIONS:
            self._thresholds = thresholds
            gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def _used() -> tuple[float, int]:
    """The processor time so far, and the size of the process. The imports are here, so a short run never pays."""
    if sys.platform == "emscripten":  # a browser has one thread, and no process to ask about
        import ctypes

        return time.process_time(), ctypes.c_size_t(ctypes.CDLL(None).sbrk(0)).value
    import psutil

    return time.thread_time(), psutil.Process().memory_info().rss
