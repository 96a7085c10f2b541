"""Stores that remember how they were made, so that a legend never has to compare two of them cell by cell."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import Any

from rhosigma.judgments.environment import EMPTY_ENV, bindings
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.store import Store, extent, printed, variables
from rhosigma.judgments.values import Expressed, Loc


class Remembering(Store):
    """A store that differs from `before` in the `changed` runs, each of one value, or in the variable that is
    `assigned`, or in its output. The real store does the work.
    """

    __slots__ = ("_real", "assigned", "before", "changed")

    def __init__(
        self,
        real: Store,
        before: "Remembering | None" = None,
        changed: Sequence[range] = (),
        assigned: Sequence[str] = (),
    ) -> None:
        self._real = real
        self.before = before
        self.changed = changed
        self.assigned = assigned

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def read(self, l: Loc) -> Expressed:
        return self._real.read(l)

    def write(self, l: Loc, value: Expressed) -> Store:
        return Remembering(self._real.write(l, value), self, [range(l.index, l.index + 1)])

    def emit(self, value: Expressed) -> Store:
        return Remembering(self._real.emit(value), self)

    def assign(self, name: str, value: Expressed) -> Store:
        return Remembering(self._real.assign(name, value), self, assigned=[name])

    def release(self, l: Loc) -> Store:
        return Remembering(self._real.release(l), self)

    def allocate(self, value: Expressed) -> tuple[Loc, Store]:
        return self._grown(*self._real.allocate(value))

    def allocate_fill(self, count: int, value: Expressed) -> tuple[Loc, Store]:
        return self._grown(*self._real.allocate_fill(count, value))

    def allocate_row(self, values: Seq[Expressed]) -> tuple[Loc, Store]:
        return self._grown(*self._real.allocate_row(values), alike=False)

    def _grown(self, start: Loc, real: Store, alike: bool = True) -> tuple[Loc, Store]:
        added = range(start.index, extent(real).stop)
        return start, Remembering(real, self, [added] if alike else _each(added)) if added else self


def since(σ: Store, is_known: Callable[[Store], bool]) -> tuple[Store | None, list[range]]:
    """The nearest known store before σ, and the locations in which σ differs from it, in runs of one value."""
    runs: list[range] = []
    earlier = σ
    while isinstance(earlier, Remembering) and earlier.before is not None:
        runs += earlier.changed
        earlier = earlier.before
        if is_known(earlier):
            return earlier, _disjoint(runs, extent(σ).stop)
    return None, _disjoint(runs + _each(extent(earlier)), extent(σ).stop)


def assigned_since(σ: Store, base: Store | None) -> list[tuple[str, Expressed]]:
    """The variables that have been assigned since `base`, which is what `since` found."""
    if base is None:
        return bindings(variables(σ))
    names, earlier = EMPTY_ENV, σ
    while earlier is not base and isinstance(earlier, Remembering) and earlier.before is not None:
        names = names.bind_all(earlier.assigned, map(σ.get, earlier.assigned))
        earlier = earlier.before
    return bindings(names)


def emitted_since(σ: Store, base: Store | None) -> list[Expressed]:
    values, lines, known = [], printed(σ), base and printed(base)
    while lines and lines is not known:
        value, lines = lines
        values.append(value)
    return values[::-1]


def _each(indices: range) -> list[range]:
    return [range(index, index + 1) for index in indices]


def _disjoint(runs: list[range], end: int) -> list[range]:
    """What the runs cover before `end`, cut wherever one of them starts or stops."""
    change: Counter[int] = Counter(min(run.start, end) for run in runs)
    change.subtract(min(run.stop, end) for run in runs)
    cuts = sorted(change)
    depths = accumulate(change[cut] for cut in cuts)
    return [range(*ends) for ends, depth in zip(pairwise(cuts), depths, strict=False) if depth]
