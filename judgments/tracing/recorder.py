"""The record of one path while a function runs, and the choice of a side at each branch."""

import sys
from collections import Counter
from collections.abc import Iterator
from types import FrameType
from typing import Any

from rhosigma.judgments.tracing.paths import Assumed, Did, Expr, Place, Untraceable
from rhosigma.judgments.tracing.sealing import SEALED

LOOP_BOUND = 3
"""How often a Python loop in a rule is followed round."""
_MAX_EVENTS = 120


class PathCut(BaseException):
    """Ends a path that has gone past the bound."""


class Recorder:
    def __init__(self) -> None:
        self.begin(())

    def begin(self, choices: tuple[bool, ...]) -> None:
        """Start a path that takes these sides first, and the true side after them."""
        self.events: list[Did | Assumed] = []
        self.choices = list(choices)
        self.types: dict[Expr, Any] = {}  # says what a symbol may be asked; no proof relies on it
        self.symbols: dict[Expr, Any] = {}  # one object for each expression, so that readings can use `is`
        self.made: list[tuple[int, Expr]] = []
        self.premise_place: Place | None = None
        self._decided: dict[Expr, bool] = {}
        self._visits: Counter[tuple[object, ...]] = Counter()

    def did(self, expr: Expr, place: Place | None = None) -> Expr:
        self._record(Did(expr, place or self.place()))
        return expr

    def decide(self, condition: Expr) -> bool:
        if condition not in self._decided:
            site = tuple((frame.f_code, frame.f_lasti) for frame in _frames())
            self._visits[site] += 1
            if self._visits[site] > LOOP_BOUND + 1:
                raise PathCut
            if len(self._decided) == len(self.choices):
                self.choices.append(True)
            self._decided[condition] = self.choices[len(self._decided)]
            self._record(Assumed(condition, self._decided[condition], self.place()))
        return self._decided[condition]

    def _record(self, event: Did | Assumed) -> None:
        if len(self.events) >= _MAX_EVENTS:
            raise PathCut
        self.events.append(event)

    def place(self) -> Place | None:
        """The line of the rule's own code that is running."""
        frame = sealed_frame()
        return Place(frame.f_code.co_filename, frame.f_lineno) if frame else None

    def refuse(self, reason: str) -> Untraceable:
        return Untraceable(reason, self.place())


def sealed_frame() -> FrameType | None:
    return next((frame for frame in _frames() if SEALED in frame.f_globals), None)


def _frames() -> Iterator[FrameType]:
    frame: FrameType | None = sys._getframe()
    while frame:
        yield frame
        frame = frame.f_back
