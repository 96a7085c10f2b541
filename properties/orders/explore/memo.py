"""Remembering what an operand did, for the next order in which it finds the same in the cells that it uses."""

from typing import Any

from rhosigma.judgments.heap import locations
from rhosigma.judgments.judgment import Premise
from rhosigma.judgments.store import Store, extent, output
from rhosigma.properties.orders.execute.footprints import NEXT, OUTPUT, Watcher
from rhosigma.properties.orders.execute.results import Results
from rhosigma.properties.orders.explore.fingerprints import Fingerprints

_MOST_CELLS = 256
_MOST_LOCATIONS = 5000


class Memo:
    """Only an operand that leaves no new location within reach is remembered, so nothing needs renaming."""

    def __init__(self, fingerprints: Fingerprints, watcher: Watcher) -> None:
        self._fingerprints = fingerprints
        self._watcher = watcher
        self._known: dict[Any, dict[tuple[int, ...], dict[Any, Results]]] = {}
        self._contexts: dict[int, tuple[Any, int]] = {}
        self._numbers: dict[Any, int] = {}

    def question(self, premise: Premise) -> Any:
        """A key for the premise without its store. Many operands share one context, so that gets a number."""
        judgment, subject, context, _ = premise
        if id(context) not in self._contexts:
            number = self._numbers.setdefault(self._key([context]), len(self._numbers))
            self._contexts[id(context)] = context, number
        return judgment, self._key([subject]), self._contexts[id(context)][1]

    def recall(self, question: Any, σ: Store) -> Results | None:
        for cells, by_contents in self._known.get(question, {}).items():
            if self._holds(σ, cells) and (known := by_contents.get(self._contents(cells, σ))):
                answers = [branch._replace(out=self._answer(branch.out, σ)) for branch in known.answers]
                self._watcher.work += 1 + len(answers)
                return Results(answers, known.stops, known.footprint.below(extent(σ).stop))
        return None

    def remember(self, question: Any, σ: Store, results: Results) -> Results:
        """`results`, without its garbage if it could be remembered."""
        end, footprint = extent(σ).stop, results.footprint
        if len(footprint) > _MOST_CELLS:
            return results
        touched = footprint.reads.keys() | footprint.writes.keys()
        if self._watcher.sees_addresses and any(i == NEXT or i >= end for i in touched):
            return results
        footprint, cells = footprint.below(end), tuple(sorted(i for i in touched - {OUTPUT} if i < end))
        if not self._holds(σ, cells):
            return results
        effects = []
        for branch in results.answers:
            value, after = branch.out
            writes = {i: self._watcher.contents(after, i) for i in footprint.writes if i != OUTPUT}
            lines = output(after, since=σ)
            held = enumerate(locations([value, *writes.values(), *lines]))
            if len(lines) > _MOST_CELLS or any(i >= end or count > _MOST_LOCATIONS for count, i in held):
                return results
            effects.append(branch._replace(out=(value, writes, lines)))
        by_contents = self._known.setdefault(question, {}).setdefault(cells, {})
        by_contents[self._contents(cells, σ)] = Results(effects, results.stops, footprint)
        answers = [branch._replace(out=self._answer(branch.out, σ)) for branch in effects]
        return Results(answers, results.stops, footprint.below(end))

    def _contents(self, cells: tuple[int, ...], σ: Store) -> Any:
        return self._key([self._watcher.contents(σ, i) for i in cells])

    def _holds(self, σ: Store, cells: tuple[int, ...]) -> bool:
        return all(self._watcher.holds(σ, i) for i in cells)

    def _key(self, items: list[Any]) -> Any:
        key = self._fingerprints.of_items(items)
        self._watcher.charge(len(key))
        return key

    def _answer(self, effect: tuple[Any, dict[int, Any], list[Any]], σ: Store) -> tuple[Any, Store]:
        value, writes, lines = effect
        for cell, written in writes.items():
            σ = self._watcher.changed(σ, cell, written)
        for line in lines:
            σ = σ.emit(line)
        return value, σ
