"""Passing parameters by value, by reference, by name and by need: no two are the same."""

from rhosigma.properties.search.comparison import Grade
from rhosigma.properties.theorems.whole_programs import SameOutcomes
from rhosigma.semantics.catalogue import builtin
from rhosigma.semantics.common.forms import Assign, Call

_WAYS = {"value": "mutable-pairs", **{way: f"call-by-{way}" for way in ("reference", "name", "need")}}


def _same_as(way: str, earlier: str) -> SameOutcomes:
    return SameOutcomes(
        f"by-{way}-equals-by-{earlier}",
        f"Every program gives the same result by {way} as by {earlier}.",
        lambda _: builtin(_WAYS[earlier]),
        known_false=True,
        favour=(Assign, Call),
        needs=Grade.VALUES,
    )


def contrasts(way: str) -> list[SameOutcomes]:
    """This way against each that comes before it."""
    ways = list(_WAYS)
    return [_same_as(way, earlier) for earlier in ways[: ways.index(way)]]
