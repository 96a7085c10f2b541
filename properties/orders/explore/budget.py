"""How a search that has run out of budget winds down, so that what it has found still reaches the end."""

import math
import time

from rhosigma.judgments.errors import LimitReached
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.meter import Meter

_WIDTHS = (None, 200, 1)
"""How many branches go on: all of them, then those found so far within reason, then only the first."""
_WORK_TO_FINISH = 100_000
_WORK_BETWEEN_CHECKS = 200


class Budget:
    """`steps` counts rule applications over all orders, and `fuel` those of one; 0 lifts these and `seconds`.

    Once some order has run out of fuel, the search may do only `patience` more work.
    """

    def __init__(
        self, fuel: int, steps: int, seconds: float, began: float, patience: float = math.inf
    ) -> None:
        self.fuel = fuel or math.inf
        self._steps = steps or math.inf
        self._seconds = seconds or math.inf
        self._began = began
        self._patience = patience
        self.next_check = 0
        self.width: int | None = None
        self._why = ""
        self._meter = Meter(Limits(steps=0))  # for memory alone
        self._full: LimitReached | None = None
        self.cut = ""
        """Why some order was left out, if any was."""

    def check(self, work: int) -> None:
        """Update, and raise `LimitReached` once the time or the memory is used up."""
        elapsed = self.update(work)
        if self._full:
            raise LimitReached(self._full.limit, self._full.message)
        if elapsed > 1:
            raise LimitReached("steps", "stopped at the search's time limit")
        self.next_check = work + _WORK_BETWEEN_CHECKS

    def is_spent(self, work: int) -> bool:
        """For a search that needs no time to wind down. If so, `cut` says why."""
        self.next_check = work + _WORK_BETWEEN_CHECKS
        if is_spent := self.update(work) > 1 or work > self._steps:
            self.leave_out()
        return is_spent

    def update(self, work: int) -> float:
        """Set `width`, and give the share of the time that has gone."""
        try:
            self._meter.check()
        except LimitReached as reason:
            self._full, self.next_check = reason, 0
        elapsed = math.inf if self._full else (time.monotonic() - self._began) / self._seconds
        stage = max(
            (work > self._steps) + (work > self._steps + _WORK_TO_FINISH),
            (elapsed > 0.6) + (elapsed > 0.75),
        )
        if stage and not self._why:
            spent = (
                f"its budget of {self._steps:,} steps"
                if work > self._steps
                else "its memory"
                if self._full
                else "most of its time"
            )
            self._why = f"the search spent {spent}, and left some orders out"
        self.width = _WIDTHS[stage]
        return elapsed

    def out_of_fuel(self, work: int) -> LimitReached:
        self._steps = min(self._steps, work + self._patience)
        return LimitReached("steps", f"stopped after {self.fuel:,} rule applications")

    def leave_out(self) -> None:
        self.cut = self._why

    def close(self) -> None:
        self._meter.close()
