"""Trying a form on samples of values, and describing what it did."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from rhosigma.judgments.judgment import Answer, value_of
from rhosigma.judgments.nodes import Node, same
from rhosigma.judgments.store import Store, cells
from rhosigma.judgments.terms import Term, size
from rhosigma.judgments.values import Expressed
from rhosigma.properties.search.grammar.builder import TermBuilder
from rhosigma.properties.search.grammar.shapes import Shape
from rhosigma.properties.search.infer.harness import Given, Here, Sort, State, sort_of, watching
from rhosigma.properties.search.infer.signatures import Sample, Signature


@dataclass
class Experiment:
    """A shape whose signature is being inferred. `example` is the filling that ran, or the first one tried."""

    shape: Shape
    head: str | None
    example: list[Any]
    operands: list[int]
    uses: list[int] = field(default_factory=list)
    solved: bool = False
    tried: set[tuple[Sample, ...]] = field(default_factory=set)

    def changed(self, changes: dict[int, Any]) -> list[Any]:
        return [changes.get(index, value) for index, value in enumerate(self.example)]

    def written(self, filling: list[Any]) -> Term:
        return Signature(self.shape, self.head, tuple(filling), (), {}).written({})


class SamplePool:
    """All samples live in the one store `σ`, so that a trial runs only the form in question."""

    def __init__(self, builder: TermBuilder) -> None:
        self._builder = builder
        self._harness = builder.harness
        self._ρ, self.σ = self._harness.start
        self.samples: list[Sample] = []
        self._used: set[str] = set()
        self._ran: set[int] = set()
        self._table = watching(self._harness.table, self._harness.language.rules, self._used)
        self._table[value_of, Given] = self._given

    def keep(self, term: Term, value: Expressed) -> bool:
        """Keep one sample of each structure, and two of each plain sort: 1 and 0, false and true."""
        sort = sort_of(value)
        alike = [sample for sample in self.samples if sample.sort == sort]
        if len(alike) >= (1 if isinstance(value, Node) else 2) or any(same(x.value, value) for x in alike):
            return False
        self.samples.append(Sample(term, value, sort, size(term)))
        return True

    def sample_of(self, term: Term) -> Sample | None:
        """Run a closed term, and keep the store that it leaves."""
        if not (answer := self._harness.answer(term, (self._ρ, self.σ))):
            return None
        value, self.σ = answer
        return Sample(term, value, sort_of(value), size(term))

    def variations(self, experiment: Experiment) -> Iterator[tuple[int, list[Any]]]:
        """The example, and then the example with each sample in turn for each operand."""
        yield -1, experiment.example
        for index, sample in product(experiment.operands, list(self.samples)):
            yield index, experiment.changed({index: sample})

    def trial(
        self, experiment: Experiment, filling: list[Any]
    ) -> tuple[Answer | Exception, Store, list[int]]:
        """What the filled shape gives, the store that it began in, and the slots that ran."""
        state: State | None = self._ρ, self.σ
        values = [Given(x.value) if isinstance(x, Sample) else x for x in filling]
        for index in experiment.uses:
            values[index], state = self._variable_for(filling[index], index, state)
        self._used.clear()
        self._ran.clear()
        if state is None:
            return LookupError(), self.σ, []
        result = self._harness.attempt(experiment.shape.build(values), state, self._table)
        return result, state[1], [index for index, value in enumerate(values) if id(value) in self._ran]

    def _given(self, term: Given, ρ: Any, σ: Store) -> Answer:
        self._ran.add(id(term))
        return term.value, σ

    def _variable_for(self, sample: Sample, index: int, state: State | None) -> tuple[str, State | None]:
        name = self._builder.names[index % len(self._builder.names)]
        if state and (context := self._builder.let(name, Given(sample.value), Here())):
            return name, self._harness.enter(context, state)
        alike = [name for name, value in self._builder.globals.items() if sort_of(value) == sample.sort]
        return (alike[index % len(alike)], state) if alike else (name, None)

    def describe(self, experiment: Experiment) -> Signature:
        known = experiment.shape, experiment.head, tuple(experiment.example), tuple(experiment.uses)
        rules = {self._harness.language.by_key[value_of, experiment.shape.form].name}
        if not experiment.solved:
            self.trial(experiment, experiment.example)
            return Signature(*known, dict.fromkeys(experiment.operands), rules=frozenset(rules | self._used))
        accepted: dict[int, dict[Sort, None]] = {
            index: {experiment.example[index].sort: None} for index in experiment.operands
        }
        echoed: dict[int, set[Sort]] = {index: set() for index in experiment.operands}
        results, ran, writes = [], set(experiment.uses), False
        for index, filling in self.variations(experiment):
            result, before, slots = self.trial(experiment, filling)
            if isinstance(result, Exception):
                continue
            results.append(sort_of(result[0]))
            rules |= self._used
            ran.update(slots)
            writes = writes or _overwrites(before, result[1])
            if index >= 0:
                accepted[index][filling[index].sort] = None
                echoed[index] |= {filling[index].sort} if result[0] is filling[index].value else set()
        everything = {sample.sort for sample in self.samples}
        several = len(everything) > 1
        return Signature(
            *known,
            accepts={
                i: None if everything <= {*sorts} and several else tuple(sorts)
                for i, sorts in accepted.items()
            },
            passed=tuple(index for index in experiment.operands if echoed[index] == everything and several),
            delayed=tuple(index for index in experiment.operands if index not in ran),
            results=tuple(dict.fromkeys(results)),
            writes=writes,
            rules=frozenset(rules),
        )


def _overwrites(before: Store, after: Store) -> bool:
    return any(old is not new for (_, old), (_, new) in zip(cells(before), cells(after), strict=False))
