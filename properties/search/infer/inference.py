"""Learning a language's idioms: each form is tried on a sample of each sort of value that the language can make."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import Any

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.nodes import Node
from rhosigma.properties.search.grammar.literals import PLAIN
from rhosigma.properties.search.grammar.shapes import Shape
from rhosigma.properties.search.grammar.spelling import Spelling
from rhosigma.properties.search.infer.experiments import Bench, Study
from rhosigma.properties.search.infer.harness import sort_of
from rhosigma.properties.search.infer.signatures import Idiom, Sample

_ROUNDS = 4
_TRIALS = 600


class Learner:
    """`constants` are tried as operands too, for a form that accepts only certain ones."""

    def __init__(self, spelling: Spelling, constants: Sequence[Any]) -> None:
        self._spelling = spelling
        self._bench = bench = Bench(spelling)
        self.samples = bench.samples
        self._special = [Sample(term, x, sort_of(x), 1) for x in constants if (term := spelling.literal(x))]
        subjects = {rule.form for rule in spelling.lab.language.rules}
        self._primitives = [name for name, value in spelling.globals.items() if type(value) in subjects]
        named = [spelling.variable(name) for name in spelling.globals if name not in self._primitives]
        bare = [shape.build([]) for shape in spelling.shapes if not shape.layout]
        for term in filter(None, [*spelling.literals(PLAIN), *named, *bare]):
            if sample := bench.sample_of(term):
                bench.keep(term, sample.value)

    def idioms(self) -> list[Idiom]:
        if not self.samples:
            return []
        studies = [self._begin(shape, None) for shape in self._spelling.shapes if self._is_compound(shape)]
        self._solve(studies)
        heads = list(filter(self._spelling.is_usual, self._primitives))
        calls = [study.shape for study in studies if heads and _may_have_head(self._bench.describe(study))]
        headed = [self._begin(shape, head) for head in heads for shape in calls]
        self._solve(headed + studies)
        working = {study.head for study in headed if study.solved}
        studies += [study for study in headed if study.solved or study.head not in working]
        self._fill_containers(studies)
        return [self._bench.describe(study) for study in studies]

    def _is_compound(self, shape: Shape) -> bool:
        """Is it more than a variable or a literal?"""
        if len(shape.slots) != 1 or shape.slots[0].role == "term" or shape.lengths:
            return True
        term = shape.build([self._spelling.blank(shape.slots[0], 0)])
        return not self._spelling.name_of(term) and term not in self._spelling.literals(PLAIN)

    def _begin(self, shape: Shape, head: str | None) -> Study:
        example = [
            self.samples[0] if slot.role == "term" else self._spelling.blank(slot, index)
            for index, slot in enumerate(shape.slots)
        ]
        operands = shape.having("term")
        if head:
            example[0] = self._spelling.variable(head)
            operands.remove(0)
        return Study(shape, head, example, operands)

    def _solve(self, studies: list[Study]) -> None:
        """A form that runs may give a new sort of value, which is what another form was waiting for."""
        for _ in range(_ROUNDS):
            known = len(self.samples)
            for study in studies:
                if not study.solved and self._find_example(study) and not study.uses:
                    self._harvest(study)
            if len(self.samples) == known:
                return

    def _find_example(self, study: Study) -> bool:
        """Two operands are changed at once only if the errors suggest that operands are what is wrong."""
        kinds: set[str] = set()
        blamed = False
        for changes, filling in self._fillings(study):
            if len(study.tried) > _TRIALS or (changes > 1 and len(kinds) == 1 and not blamed):
                break
            if (key := tuple(filling[index] for index in study.operands)) in study.tried:
                continue
            study.tried.add(key)
            result = self._bench.trial(study, filling)[0]
            if not isinstance(result, Exception):
                study.example, study.solved = filling, True
                break
            if isinstance(result, ProgramError):
                if result.kind == "unbound-identifier" and self._mark_use(study, result.details.get("name")):
                    return self._find_example(study)
                kinds.add(result.kind)
                blamed = blamed or result.details.get("value") is self.samples[0].value
        return study.solved

    def _mark_use(self, study: Study, unbound: Any) -> bool:
        for index in study.shape.having("name"):
            if study.example[index] == unbound:
                study.uses.append(index)
                study.operands.append(index)
                study.example[index] = self.samples[0]
                return True
        return False

    def _fillings(self, study: Study) -> Iterator[tuple[int, list[Any]]]:
        """The example with no operand changed, then one, then all alike, then two."""
        samples = self.samples + self._special
        yield 0, study.example
        for index, sample in product(study.operands, samples):
            yield 1, study.changed({index: sample})
        for sample in samples:
            yield 1, study.changed(dict.fromkeys(study.operands, sample))
        for pair, chosen in product(combinations(study.operands, 2), product(self.samples, repeat=2)):
            yield 2, study.changed(dict(zip(pair, chosen, strict=True)))

    def _harvest(self, study: Study) -> None:
        """Keep any new sort of value that the form gives."""
        for _, filling in self._bench.variations(study):
            result = self._bench.trial(study, filling)[0]
            if not isinstance(result, Exception) and self._bench.keep(study.written(filling), result[0]):
                self._bench.σ = result[1]

    def _fill_containers(self, studies: list[Study]) -> None:
        """A form such as `pop` works only after a `push`, so its sample must be one that has had one."""
        waiting = [study for study in studies if not study.solved and not study.head]
        for at, filled in self._written_samples(studies) if waiting else ():
            empty, self.samples[at] = self.samples[at], filled
            if any([self._find_example(study) for study in waiting if not study.solved]):  # noqa: C419 (try all)
                self.samples.append(empty)
                self._solve(studies)
            else:
                self.samples[at] = empty

    def _written_samples(self, studies: list[Study]) -> Iterator[tuple[int, Sample]]:
        spelling = self._spelling
        name, spare = spelling.names[0], spelling.names[-1]
        for study in [study for study in studies if study.solved and not study.uses]:
            held = [index for index in study.operands if isinstance(study.example[index].value, Node)]
            variable = spelling.variable(name)
            if (
                held
                and variable
                and study.example[held[0]] in self.samples
                and self._bench.describe(study).writes
            ):
                empty = study.example[held[0]]
                write = study.written(study.changed({held[0]: variable}))
                if spelling.binds and (
                    filled := self._bench.sample_of(
                        spelling.lets([(name, empty.term), (spare, write)], variable)
                    )
                ):
                    yield self.samples.index(empty), filled


def _may_have_head(idiom: Idiom) -> bool:
    """Is its first operand something that it takes apart, as a call does its function?"""
    if 0 not in idiom.accepts or 0 in idiom.uses or idiom.shape.having("name"):
        return False
    return not idiom.results or all(issubclass(sort[0], Node) for sort in idiom.accepts[0] or [(int,)])
