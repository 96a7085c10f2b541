"""Inferring signatures: each form is tried on a sample of each sort of value that the language can make."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import Any

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.nodes import Node
from rhosigma.properties.search.grammar.builder import TermBuilder
from rhosigma.properties.search.grammar.literals import PLAIN
from rhosigma.properties.search.grammar.shapes import Shape
from rhosigma.properties.search.infer.experiments import Experiment, SamplePool
from rhosigma.properties.search.infer.harness import sort_of
from rhosigma.properties.search.infer.signatures import Sample, Signature

_ROUNDS = 4
_TRIALS = 600


class Inference:
    """`constants` are tried as operands too, for a form that accepts only certain ones."""

    def __init__(self, builder: TermBuilder, constants: Sequence[Any]) -> None:
        self._builder = builder
        self._pool = pool = SamplePool(builder)
        self.samples = pool.samples
        self._special = [Sample(term, x, sort_of(x), 1) for x in constants if (term := builder.literal(x))]
        subjects = {rule.form for rule in builder.harness.language.rules}
        self._primitives = [name for name, value in builder.globals.items() if type(value) in subjects]
        named = [builder.variable(name) for name in builder.globals if name not in self._primitives]
        bare = [shape.build([]) for shape in builder.shapes if not shape.layout]
        for term in filter(None, [*builder.literals(PLAIN), *named, *bare]):
            if sample := pool.sample_of(term):
                pool.keep(term, sample.value)

    def signatures(self) -> list[Signature]:
        if not self.samples:
            return []
        experiments = [self._begin(shape, None) for shape in self._builder.shapes if self._is_compound(shape)]
        self._solve(experiments)
        heads = list(filter(self._builder.is_usual, self._primitives))
        calls = [
            experiment.shape
            for experiment in experiments
            if heads and _may_have_head(self._pool.describe(experiment))
        ]
        headed = [self._begin(shape, head) for head in heads for shape in calls]
        self._solve(headed + experiments)
        working = {experiment.head for experiment in headed if experiment.solved}
        experiments += [
            experiment for experiment in headed if experiment.solved or experiment.head not in working
        ]
        self._fill_containers(experiments)
        return [self._pool.describe(experiment) for experiment in experiments]

    def _is_compound(self, shape: Shape) -> bool:
        """Is it more than a variable or a literal?"""
        if len(shape.slots) != 1 or shape.slots[0].role in ("term", "fixed") or shape.lengths:
            return True
        term = shape.build([self._builder.blank(shape.slots[0], 0)])
        return not self._builder.name_of(term) and term not in self._builder.literals(PLAIN)

    def _begin(self, shape: Shape, head: str | None) -> Experiment:
        example = [
            self.samples[0] if slot.role == "term" else self._builder.blank(slot, index)
            for index, slot in enumerate(shape.slots)
        ]
        operands = shape.having("term")
        if head:
            example[0] = self._builder.variable(head)
            operands.remove(0)
        return Experiment(shape, head, example, operands)

    def _solve(self, experiments: list[Experiment]) -> None:
        """A form that runs may give a new sort of value, which is what another form was waiting for."""
        for _ in range(_ROUNDS):
            known = len(self.samples)
            for experiment in experiments:
                if not experiment.solved and self._find_example(experiment) and not experiment.uses:
                    self._collect_samples(experiment)
            if len(self.samples) == known:
                return

    def _find_example(self, experiment: Experiment) -> bool:
        """Two operands are changed at once only if the errors suggest that operands are what is wrong."""
        kinds: set[str] = set()
        blamed = False
        for changes, filling in self._fillings(experiment):
            if len(experiment.tried) > _TRIALS or (changes > 1 and len(kinds) == 1 and not blamed):
                break
            if (key := tuple(filling[index] for index in experiment.operands)) in experiment.tried:
                continue
            experiment.tried.add(key)
            result = self._pool.trial(experiment, filling)[0]
            if not isinstance(result, Exception):
                experiment.example, experiment.solved = filling, True
                break
            if isinstance(result, ProgramError):
                if result.kind == "unbound-identifier" and self._mark_use(
                    experiment, result.details.get("name")
                ):
                    return self._find_example(experiment)
                kinds.add(result.kind)
                blamed = blamed or result.details.get("value") is self.samples[0].value
        return experiment.solved

    def _mark_use(self, experiment: Experiment, unbound: Any) -> bool:
        for index in experiment.shape.having("name"):
            if experiment.example[index] == unbound:
                experiment.uses.append(index)
                experiment.operands.append(index)
                experiment.example[index] = self.samples[0]
                return True
        return False

    def _fillings(self, experiment: Experiment) -> Iterator[tuple[int, list[Any]]]:
        """The example with no operand changed, then one, then all alike, then two."""
        samples = self.samples + self._special
        yield 0, experiment.example
        for index, sample in product(experiment.operands, samples):
            yield 1, experiment.changed({index: sample})
        for sample in samples:
            yield 1, experiment.changed(dict.fromkeys(experiment.operands, sample))
        for pair, chosen in product(combinations(experiment.operands, 2), product(self.samples, repeat=2)):
            yield 2, experiment.changed(dict(zip(pair, chosen, strict=True)))

    def _collect_samples(self, experiment: Experiment) -> None:
        """Keep any new sort of value that the form gives."""
        for _, filling in self._pool.variations(experiment):
            result = self._pool.trial(experiment, filling)[0]
            if not isinstance(result, Exception) and self._pool.keep(experiment.written(filling), result[0]):
                self._pool.σ = result[1]

    def _fill_containers(self, experiments: list[Experiment]) -> None:
        """A form such as `pop` works only after a `push`, so its sample must be one that has had one."""
        waiting = [experiment for experiment in experiments if not experiment.solved and not experiment.head]
        for at, filled in self._written_samples(experiments) if waiting else ():
            empty, self.samples[at] = self.samples[at], filled
            if any([self._find_example(experiment) for experiment in waiting if not experiment.solved]):  # noqa: C419 (try all)
                self.samples.append(empty)
                self._solve(experiments)
            else:
                self.samples[at] = empty

    def _written_samples(self, experiments: list[Experiment]) -> Iterator[tuple[int, Sample]]:
        builder = self._builder
        name, spare = builder.names[0], builder.names[-1]
        for experiment in [
            experiment for experiment in experiments if experiment.solved and not experiment.uses
        ]:
            held = [
                index for index in experiment.operands if isinstance(experiment.example[index].value, Node)
            ]
            variable = builder.variable(name)
            if (
                held
                and variable
                and experiment.example[held[0]] in self.samples
                and self._pool.describe(experiment).writes
            ):
                empty = experiment.example[held[0]]
                write = experiment.written(experiment.changed({held[0]: variable}))
                if builder.binds and (
                    filled := self._pool.sample_of(
                        builder.lets([(name, empty.term), (spare, write)], variable)
                    )
                ):
                    yield self.samples.index(empty), filled


def _may_have_head(signature: Signature) -> bool:
    """Is its first operand something that it takes apart, as a call does its function?"""
    if 0 not in signature.accepts or 0 in signature.uses or signature.shape.having("name"):
        return False
    return not signature.results or all(
        issubclass(sort[0], Node) for sort in signature.accepts[0] or [(int,)]
    )
