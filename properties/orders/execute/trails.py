"""The choices that led to a state, kept as a tree so that two trails join in constant time."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from rhosigma.judgments.terms import Term


class Choice(NamedTuple):
    """At one use of `term` the operands in `ran` ran; it links them from the last to the first."""

    departures: int
    term: Term
    ran: Any


class Joined(NamedTuple):
    departures: int
    earlier: "Choice | Joined"
    later: "Choice | Joined"


Trail: TypeAlias = Choice | Joined | None
"""`departures` counts the uses at which operands did not run as written."""


def join(earlier: Trail, later: Trail) -> Trail:
    if earlier is None or later is None:
        return earlier or later
    return Joined(earlier.departures + later.departures, earlier, later)


def departures(trail: Trail) -> int:
    return trail.departures if trail else 0


class TrailReader:
    """Trails share their long stretches without a departure, so each of those is counted once."""

    def __init__(self) -> None:
        self._uses: dict[int, Counter[int]] = {}

    def reorderings(self, trail: Trail) -> Iterator[tuple[Term, int, list[Any]]]:
        """Each departure: its term, which use of that term it is (from 1), and the operands as they ran."""
        uses: Counter[int] = Counter()
        todo, left = [trail], departures(trail)
        while left and (part := todo.pop()):
            if not part.departures:
                uses.update(self._count(part))
            elif isinstance(part, Joined):
                todo += [part.later, part.earlier]
            else:
                left -= 1
                uses[id(part.term)] += 1
                ran, link = [], part.ran
                while link:
                    operand, link = link
                    ran.append(operand)
                yield part.term, uses[id(part.term)], ran[::-1]

    def _count(self, stretch: Choice | Joined) -> Counter[int]:
        """How often each term is used in `stretch`, in which a remembered part may stand many times."""
        if id(stretch) not in self._uses:
            uses = self._uses[id(stretch)] = Counter()
            todo = [stretch]
            while todo:
                part = todo.pop()
                if isinstance(part, Joined):
                    todo += [part.earlier, part.later]
                else:
                    uses[id(part.term)] += 1
        return self._uses[id(stretch)]
