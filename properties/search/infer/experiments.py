"""Trying a form on samples of values, and describing what it did."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from rhosigma.judgments.nodes import Node, same
from rhosigma.judgments.rules import Answer, value_of
from rhosigma.judgments.store import Store, cells
from rhosigma.judgments.terms import Term, size
from rhosigma.judgments.values import Expressed
from rhosigma.properties.search.grammar.shapes import Shape
from rhosigma.properties.search.grammar.spelling import Spelling
from rhosigma.properties.search.infer.harness import Given, Here, Sort, State, sort_of, watching
from rhosigma.properties.search.infer.signatures import Idiom, Sample


@dataclass
class Study:
    """A shape under study. `example` is the filling that ran, or the first one tried."""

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
        return Idiom(self.shape, self.head, tuple(filling), (), {}).written({})


class Bench:
    """All samples live in the one store `σ`, so that a trial runs only the form under study."""

    def __init__(self, spelling: Spelling) -> None:
        self._spelling = spelling
        self._lab = spelling.lab
        self._ρ, self.σ = self._lab.start
        self.samples: list[Sample] = []
        self._used: set[str] = set()
        self._ran: set[int] = set()
        self._table = watching(self._lab.table, self._lab.language.rules, self._used)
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
        if not (answer := self._lab.answer(term, (self._ρ, self.σ))):
            return None
        value, self.σ = answer
        return Sample(term, value, sort_of(value), size(term))

    def variations(self, study: Study) -> Iterator[tuple[int, list[Any]]]:
        """The example, and then the example with each sample in turn for each operand."""
        yield -1, study.example
        for index, sample in product(study.operands, list(self.samples)):
            yield index, study.changed({index: sample})

    def trial(self, study: Study, filling: list[Any]) -> tuple[Answer | Exception, Store, list[int]]:
        """What the filled shape gives, the store that it began in, and the slots that ran."""
        state: State | None = self._ρ, self.σ
        values = [Given(x.value) if isinstance(x, Sample) else x for x in filling]
        for index in study.uses:
            values[index], state = self._variable_for(filling[index], index, state)
        self._used.clear()
        self._ran.clear()
        if state is None:
            return LookupError(), self.σ, []
        result = self._lab.attempt(study.shape.build(values), state, self._table)
        return result, state[1], [index for index, value in enumerate(values) if id(value) in self._ran]

    def _given(self, term: Given, ρ: Any, σ: Store) -> Answer:
        self._ran.add(id(term))
        return term.value, σ

    def _variable_for(self, sample: Sample, index: int, state: State | None) -> tuple[str, State | None]:
        name = self._spelling.names[index % len(self._spelling.names)]
        if state and (context := self._spelling.let(name, Given(sample.value), Here())):
            return name, self._lab.enter(context, state)
        alike = [name for name, value in self._spelling.globals.items() if sort_of(value) == sample.sort]
        return (alike[index % len(alike)], state) if alike else (name, None)

    def describe(self, study: Study) -> Idiom:
        known = study.shape, study.head, tuple(study.example), tuple(study.uses)
        rules = {self._lab.language.by_key[value_of, study.shape.form].name}
        if not study.solved:
            self.trial(study, study.example)
            return Idiom(*known, dict.fromkeys(study.operands), rules=frozenset(rules | self._used))
        accepted: dict[int, dict[Sort, None]] = {
            index: {study.example[index].sort: None} for index in study.operands
        }
        echoed: dict[int, set[Sort]] = {index: set() for index in study.operands}
        results, ran, writes = [], set(study.uses), False
        for index, filling in self.variations(study):
            result, before, slots = self.trial(study, filling)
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
        return Idiom(
            *known,
            accepts={
                i: None if everything <= {*sorts} and several else tuple(sorts)
                for i, sorts in accepted.items()
            },
            passed=tuple(index for index in study.operands if echoed[index] == everything and several),
            delayed=tuple(index for index in study.operands if index not in ran),
            results=tuple(dict.fromkeys(results)),
            writes=writes,
            rules=frozenset(rules),
        )


def _overwrites(before: Store, after: Store) -> bool:
    return any(old is not new for (_, old), (_, new) in zip(cells(before), cells(after), strict=False))
