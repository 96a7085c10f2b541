"""Learning a language's idioms: each form is tried on a sample of each sort of value that it can make."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import Any

from judgments.errors import ProgramError
from judgments.nodes import Node, same
from judgments.rules import Answer, value_of
from judgments.store import Store, cells
from judgments.terms import Term, size
from judgments.values import Expressed
from properties.search.idioms import Idiom, Sample
from properties.search.lab import Given, Here, State, sort_of, watching
from properties.search.literals import PLAIN
from properties.search.shapes import Shape
from properties.search.spelling import Spelling

_ROUNDS = 4
_TRIALS = 400


@dataclass
class _Study:
    """A shape under study. `example` is the filling that ran, or the first one tried."""

    shape: Shape
    head: str | None
    example: list[Any]
    operands: list[int]
    uses: list[int] = field(default_factory=list)
    solved: bool = False
    tried: set[tuple[int, ...]] = field(default_factory=set)


class Learner:
    """All samples live in one store, so that a trial runs only the form under study."""

    def __init__(self, spelling: Spelling, constants: Sequence[Any]) -> None:
        self._spelling = spelling
        self._lab = spelling.lab
        self._ρ, self._σ = self._lab.start
        self._used: set[str] = set()
        self._ran: set[int] = set()
        self._table = watching(self._lab.table, self._lab.language.rules, self._used)
        self._table[value_of, Given] = self._given
        self.samples: list[Sample] = []
        for value in PLAIN:
            if term := spelling.literal(value):
                self._keep(term, value)
        self._special = [
            Sample(term, value, sort_of(value), 1) for value in constants if (term := spelling.literal(value))
        ]
        subjects = {rule.form for rule in self._lab.language.rules}
        self._primitives = [name for name, value in spelling.globals.items() if type(value) in subjects]
        for name, value in spelling.globals.items():
            if name not in self._primitives and (variable := spelling.variable(name)):
                self._keep(variable, value)

    def idioms(self) -> list[Idiom]:
        for shape in self._spelling.shapes:
            if not shape.layout and (answer := self._lab.answer(shape.build([]), (self._ρ, self._σ))):
                self._σ = answer[1]
                self._keep(shape.build([]), answer[0])
        if not self.samples:
            return []
        studies = [self._begin(shape, None) for shape in self._spelling.shapes if self._is_compound(shape)]
        self._solve(studies)
        heads = self._heads()
        calls = [study.shape for study in studies if heads and self._may_have_head(self._describe(study))]
        headed = [self._begin(shape, head) for head in heads for shape in calls]
        self._solve(headed + studies)
        working = {study.head for study in headed if study.solved}
        kept = [study for study in headed if study.solved or study.head not in working]
        return [self._describe(study) for study in studies + kept]

    def _heads(self) -> list[str]:
        """One name for each primitive. Of two spellings, the longer is taken for the usual one."""
        values = self._spelling.globals
        return [
            name
            for name in self._primitives
            if not any(len(other) > len(name) and same(values[other], values[name]) for other in values)
        ]

    def _is_compound(self, shape: Shape) -> bool:
        """Is it more than a variable or a literal?"""
        if len(shape.slots) != 1 or shape.slots[0].role == "term" or shape.lengths:
            return True
        term = shape.build([self._spelling.blank(shape.slots[0], 0)])
        return not self._spelling.name_of(term) and term not in self._spelling.literals(PLAIN)

    def _may_have_head(self, idiom: Idiom) -> bool:
        """Is its first operand something that it takes apart, as a call does its function?"""
        if 0 not in idiom.accepts or 0 in idiom.uses or idiom.shape.having("name"):
            return False
        return not idiom.results or all(issubclass(sort[0], Node) for sort in idiom.accepts[0] or [(int,)])

    def _keep(self, term: Term, value: Expressed) -> bool:
        """Keep one sample of each structure, and two of each plain sort: 1 and 0, false and true."""
        sort = sort_of(value)
        alike = [sample for sample in self.samples if sample.sort == sort]
        if len(alike) >= (1 if isinstance(value, Node) else 2) or any(same(x.value, value) for x in alike):
            return False
        self.samples.append(Sample(term, value, sort, size(term)))
        return True

    def _begin(self, shape: Shape, head: str | None) -> _Study:
        example = [
            self.samples[0] if slot.role == "term" else self._spelling.blank(slot, index)
            for index, slot in enumerate(shape.slots)
        ]
        operands = shape.having("term")
        if head:
            example[0] = self._spelling.variable(head)
            operands.remove(0)
        return _Study(shape, head, example, operands)

    def _solve(self, studies: list[_Study]) -> None:
        for _ in range(_ROUNDS):
            known = len(self.samples)
            for study in studies:
                if not study.solved:
                    self._find_example(study)
                    self._harvest(study)
            if len(self.samples) == known:
                return

    def _find_example(self, study: _Study) -> None:
        hopeful = False
        first_kind = None
        for changes, filling in self._fillings(study):
            if len(study.tried) > _TRIALS or (changes > 1 and first_kind and not hopeful):
                return
            key = tuple(id(filling[index]) for index in study.operands)
            if key in study.tried:
                continue
            study.tried.add(key)
            result = self._trial(study, filling)[0]
            if not isinstance(result, Exception):
                study.example, study.solved = filling, True
                return
            if isinstance(result, ProgramError):
                if result.kind == "unbound-identifier" and self._mark_use(study, result.details.get("name")):
                    self._find_example(study)
                    return
                first_kind = first_kind or result.kind
                blamed = result.details.get("value")
                hopeful = hopeful or result.kind != first_kind or blamed is self.samples[0].value

    def _mark_use(self, study: _Study, unbound: Any) -> bool:
        for index in study.shape.having("name"):
            if study.example[index] == unbound:
                study.uses.append(index)
                study.operands.append(index)
                study.example[index] = self.samples[0]
                return True
        return False

    def _fillings(self, study: _Study) -> Iterator[tuple[int, list[Any]]]:
        """The example with no operand changed, then one, then all alike, then two."""
        samples = self.samples + self._special
        yield 0, study.example
        for index, sample in product(study.operands, samples):
            yield 1, _with(study.example, {index: sample})
        for sample in samples:
            yield 1, _with(study.example, dict.fromkeys(study.operands, sample))
        for pair, chosen in product(combinations(study.operands, 2), product(self.samples, repeat=2)):
            yield 2, _with(study.example, dict(zip(pair, chosen, strict=True)))

    def _variations(self, study: _Study) -> Iterator[tuple[int, Sample, list[Any]]]:
        for index, sample in product(study.operands, self.samples):
            yield index, sample, _with(study.example, {index: sample})

    def _harvest(self, study: _Study) -> None:
        """Keep any new sort of value that the form gives."""
        if not study.solved or study.uses:
            return
        for filling in [study.example, *(filling for _, _, filling in self._variations(study))]:
            result = self._trial(study, filling)[0]
            if not isinstance(result, Exception):
                term = Idiom(study.shape, study.head, tuple(filling), (), {}).written({})
                if self._keep(term, result[0]):
                    self._σ = result[1]

    def _given(self, term: Given, ρ: Any, σ: Store) -> Answer:
        self._ran.add(id(term))
        return term.value, σ

    def _trial(self, study: _Study, filling: list[Any]) -> tuple[Answer | Exception, Store, list[int]]:
        """What the filled shape gives, the store that it began in, and the slots that ran."""
        state: State | None = self._ρ, self._σ
        values = [Given(x.value) if isinstance(x, Sample) else x for x in filling]
        for index in study.uses:
            values[index], state = self._variable_for(filling[index], index, state)
        self._used.clear()
        self._ran.clear()
        if state is None:
            return LookupError(), self._σ, []
        result = self._lab.attempt(study.shape.build(values), state, self._table)
        return result, state[1], [index for index, value in enumerate(values) if id(value) in self._ran]

    def _variable_for(self, sample: Sample, index: int, state: State | None) -> tuple[str, State | None]:
        name = self._spelling.names[index % len(self._spelling.names)]
        if state and (context := self._spelling.let(name, Given(sample.value), Here())):
            return name, self._lab.enter(context, state)
        alike = [name for name, value in self._spelling.globals.items() if sort_of(value) == sample.sort]
        return (alike[index % len(alike)], state) if alike else (name, None)

    def _describe(self, study: _Study) -> Idiom:
        known = study.shape, study.head, tuple(study.example), tuple(study.uses)
        own = self._lab.language.by_key[value_of, study.shape.form].name
        if not study.solved:
            self._trial(study, study.example)
            return Idiom(*known, dict.fromkeys(study.operands), rules=frozenset({own, *self._used}))
        accepted: dict[int, list[Any]] = {index: [] for index in study.operands}
        echoed: dict[int, set[Any]] = {index: set() for index in study.operands}
        results, rules, ran, writes = [], {own}, set(study.uses), False
        for index, sample, filling in [(-1, self.samples[0], study.example), *self._variations(study)]:
            result, before, slots = self._trial(study, filling)
            if isinstance(result, Exception):
                continue
            results.append(sort_of(result[0]))
            rules |= self._used
            ran.update(slots)
            writes = writes or _changed(before, result[1])
            if index >= 0:
                accepted[index].append(sample.sort)
                echoed[index] |= {sample.sort} if result[0] is sample.value else set()
        everything = {sample.sort for sample in self.samples}
        accepts = {
            index: None
            if everything <= {*sorts}
            else tuple(dict.fromkeys([study.example[index].sort, *sorts]))
            for index, sorts in accepted.items()
        }
        passed = tuple(index for index in study.operands if echoed[index] == everything and index in ran)
        delayed = tuple(index for index in study.operands if index not in ran)
        return Idiom(
            *known, accepts, passed, delayed, tuple(dict.fromkeys(results)), writes, frozenset(rules)
        )


def _with(filling: list[Any], changes: dict[int, Any]) -> list[Any]:
    return [changes.get(index, value) for index, value in enumerate(filling)]


def _changed(before: Store, after: Store) -> bool:
    """Does an old cell hold something else?"""
    return any(old is not new for (_, old), (_, new) in zip(cells(before), cells(after), strict=False))
