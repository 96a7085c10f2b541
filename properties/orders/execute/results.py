"""All that can come of one premise."""

from typing import Any, NamedTuple

from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.terms import Term
from rhosigma.properties.orders.execute.footprints import Footprint
from rhosigma.properties.orders.execute.trails import Trail, departures


class Branch(NamedTuple):
    """An answer, an exit with its store, or a premise in tail position at `place`; and how the run came to it."""

    out: Any
    place: Term
    steps: int
    trail: Trail


def stop_key(outcome: Outcome) -> Any:
    """Errors that differ in place or message are kept apart."""
    span = outcome.span
    return (outcome, outcome.message, span and span[1:]) if outcome.status == "error" else outcome


class Results:
    """Its answers, the errors and limits that it can stop with, and all that it touches on any branch.

    An exit whose store could still be seen, by a handler or in the output, is among the answers.
    """

    __slots__ = ("answers", "footprint", "stops")

    def __init__(self, answers: list[Branch], stops: dict[Any, tuple[Outcome, Trail]], footprint: Footprint):
        self.answers = answers
        self.stops = stops
        self.footprint = footprint

    def stop(self, outcome: Outcome, trail: Trail) -> None:
        """Each is kept with its plainest order."""
        key = stop_key(outcome)
        if key not in self.stops or departures(trail) < departures(self.stops[key][1]):
            self.stops[key] = outcome, trail
