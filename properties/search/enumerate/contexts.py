"""Contexts for directed search, such as `let a = newref(0) in ...`, and the terms worth running in each.

A context's `operands` are one smallest term for each behaviour: a plain value, a read, a write, a step, and so on.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, TypeAlias

from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.nodes import Node, parts
from rhosigma.judgments.order import AGAIN
from rhosigma.judgments.terms import Term, size
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.search.enumerate.probes import Write, fingerprint, probes
from rhosigma.properties.search.grammar.edits import map_atoms, swap
from rhosigma.properties.search.infer.harness import NUMBER, Here, Sort, State, sort_of
from rhosigma.properties.search.infer.profile import Profile
from rhosigma.properties.search.infer.signatures import Sample, Signature

_Weighted: TypeAlias = tuple[int, Term]


@dataclass(frozen=True)
class Operand:
    """A term to put in a form. `sort` is None if it fails. The lower its `weight`, the sooner it is tried."""

    term: Term
    sort: Sort | None
    weight: int
    value: Any = None


class Context:
    """The bindings `rows`, which leave `state`. Of its `names`, the first holds a number and the last can change.

    `cell` says which of the places that can be written through the last name is the one to use.
    """

    def __init__(
        self, profile: Profile, rows: list[tuple[str, Term]], names: list[str], state: State, cell: int = 0
    ) -> None:
        self.rows = rows
        self.names = names
        self._profile = profile
        self._states = [state]
        self.write: Write | None = None
        self.cell = cell
        self.reads, self._effects = self._reads_and_effects()
        for number in profile.literals((3,)) if rows else ():
            self._states += filter(
                None, [profile.harness.enter(profile.lets([(names[0], number)], Here()), state)]
            )
        self.can_change = bool(self._effects)

    @cached_property
    def operands(self) -> list[Operand]:
        behaviours: dict[Any, Operand] = {}
        for weight, term in sorted(self._candidates(), key=lambda found: (found[0], size(found[1]))):
            behaviour, sort = self._behaviour(term)
            if sort is not None:
                behaviours.setdefault(behaviour, Operand(term, sort, weight, self._value(term)))
        rules = self._profile.harness.language.rules
        loops = any(AGAIN in stage.choices for rule in rules for stage in rule.order)
        return [*behaviours.values(), *(self._late_tests() if loops else ())]

    def operands_with(self, constants: Iterable[Any]) -> list[Operand]:
        """The operands, and each constant on its own and after each effect."""
        extra = []
        for value in constants:
            if term := self._profile.literal(value):
                after = [(weight, self._profile.then(effect, term)) for weight, effect in self._effects]
                extra += [Operand(x, sort_of(value), weight, value) for weight, x in [(0, term), *after] if x]
        return self.operands + extra

    def _candidates(self) -> Iterator[_Weighted]:
        profile = self._profile
        variables = [variable for name in self.names if (variable := profile.variable(name))]
        reads = self.reads + [variable for variable in variables[:1] if variable not in self.reads]
        plain = list(self._plain(variables[1:]))
        acts = [*((1, read) for read in reads), *self._effects]
        yield from plain + acts
        for (weight, effect), (more, term) in product(self._effects, plain):
            yield from _present(weight + more, profile.then(effect, term))
        for read in reads:
            yield from ((2 if sort == NUMBER else 1, term) for sort, term in self._computed_from(read))
        for weight, body in acts:
            yield from ((weight, function) for function in self._delaying(body))
        yield from self._passing_tests()
        if own := profile.variable(profile.names[1]):
            as_argument = [
                _renamed(effect, self.names[-1], profile.names[1]) for _, effect in self._effects[:1]
            ]
            for body in (own, profile.then(own, own) or own, *as_argument):
                yield from ((1, function) for function in self._delaying(body, named=True))
        yield from self._allocations(variables[:1])

    def _plain(self, variables: list[Term]) -> Iterator[_Weighted]:
        """What has no effect. Where a variable holds a structure, a new one of that sort comes later."""
        structures = [variable for variable in variables if self._behaviour(variable)[1] != NUMBER]
        yield from ((0, variable) for variable in structures)
        held = [self._behaviour(variable)[1] for variable in structures]
        for sample in self._profile.samples:
            usual = sample is self._profile.sample[sample.sort] or sample.sort[0] is bool
            yield 0 if usual and sample.sort not in held and sample.size <= 3 else 2, sample.term

    def _passing_tests(self) -> Iterator[_Weighted]:
        """A test that changes its own answer is what lets a loop go round, and then stop."""
        profile = self._profile
        tests = [term for read in self.reads for sort, term in self._computed_from(read) if sort[0] is bool]
        for test, (_, effect) in product(tests, self._effects[:2]):
            if (answer := profile.variable(profile.names[-2])) and (body := profile.then(effect, answer)):
                yield from _present(1, profile.let(profile.names[-2], test, body))

    def _late_tests(self) -> Iterator[Operand]:
        """For a loop that runs until its test holds: one that does so after two steps, of its own or of the body."""
        steps = [effect for _, effect in self._effects[1:2]]
        numbers = [term for read in self.reads for sort, term in self._computed_from(read) if sort == NUMBER]
        for number, step, offset in product(numbers, steps, (2, -2)):
            shifted = map_atoms(number, "literal", swap(1, offset))
            for test in (term for sort, term in self._computed_from(shifted) if sort[0] is bool):
                yield from (Operand(x, (bool,), 1) for x in (test, self._profile.then(step, test)) if x)

    def _allocations(self, variables: list[Term]) -> Iterator[_Weighted]:
        """A closure over a variable of its own; and a write that lets a new location outlive its maker."""
        profile = self._profile
        functions = [function for variable in variables for function in self._delaying(variable)][:1]
        bound = [
            profile.let(self.names[0], n, function) for function in functions for n in profile.literals((2,))
        ]
        closures = [closure for closure in bound if closure]
        yield from ((2, closure) for closure in closures)
        made = [sample.term for sample in containers(profile)][:1] or closures
        yield from ((2, self.write(term)) for term in made if self.write)

    def _reads_and_effects(self) -> tuple[list[Term], list[_Weighted]]:
        """A read of one place; and a write to it, a step that is felt each time, and another write."""
        profile, (ρ, σ) = self._profile, self._states[0]
        reads, writes = probes(profile, (ρ, σ), self.names[-1:])
        numbers = profile.literals((2, 3))
        tried = [
            (write, profile.harness.answer(write(numbers[0]), (ρ, σ)))
            for write in writes
            if len(numbers) == 2
        ]
        for write, (_, written) in [(write, answer) for write, answer in tried if answer][self.cell :]:
            self._states = [(ρ, σ), (ρ, written)]
            for read in filter(self._notices, reads):
                self.write = write
                steps = [(2, write(term)) for sort, term in self._computed_from(read) if sort == NUMBER]
                return [read], [(1, write(numbers[0])), *steps, (2, write(numbers[1]))]
        return reads[:1], []

    def _value(self, term: Term) -> Any:
        answer = self._profile.harness.answer(term, self._states[0])
        return answer[0] if answer else None

    def _notices(self, read: Term) -> bool:
        before, after = (self._profile.harness.answer(read, state) for state in self._states)
        return before is not None and after is not None and before[0] != after[0]

    def _computed_from(self, read: Term) -> Iterator[tuple[Sort, Term]]:
        """For each sort, a term that works on what `read` finds. For numbers, it is arithmetic."""
        seen = set()
        for signature in self._profile.working:
            slots = [index for index in signature.accepts if signature.takes(index, NUMBER)]
            if slots and not (signature.uses or signature.writes or signature.passed or signature.delayed):
                term = signature.written(
                    dict.fromkeys(slots if signature.accepts[slots[0]] is None else slots[:1], read)
                )
                behaviour, sort = self._behaviour(term)
                arithmetic = all(sorts == (NUMBER,) for sorts in signature.accepts.values())
                differs = behaviour != self._behaviour(read)[0]
                if sort and sort[0] not in seen and differs and (sort != NUMBER or arithmetic):
                    seen.add(sort[0])
                    yield sort, term

    def _delaying(self, body: Term, *, named: bool = False) -> Iterator[Term]:
        """Functions, and whatever else keeps a term for later; if `named`, only those that bind a name."""
        for signature in self._profile.working:
            names = binders(self._profile, signature)
            if (
                signature.delayed
                and len(signature.delayed) == len(signature.accepts)
                and named <= len(names) <= 2
            ):
                yield signature.written(names | dict.fromkeys(signature.delayed, body))

    def _behaviour(self, term: Term) -> tuple[Any, Sort | None]:
        marks: list[Any] = []
        sort = None
        for ρ, σ in self._states:
            answer = self._profile.harness.answer(term, (ρ, σ))
            if answer is None:
                return None, None
            sort = sort or sort_of(answer[0])
            roots = [answer[0], *(ρ.lookup(name) for name in self.names if ρ.has(name))]
            marks.append(fingerprint(roots, answer[1], self._profile.harness.start[0]))
        return tuple(marks), sort


def _renamed(term: Term, old: str, new: str) -> Term:
    return map_atoms(term, "name", lambda name: new if name == old else name)


def _present(weight: int, term: Term | None) -> list[_Weighted]:
    return [(weight, term)] if term else []


def binders(profile: Profile, signature: Signature) -> dict[int, Any]:
    """Names for what `signature` binds, which leave a context's variables in sight."""
    slots = [index for index in signature.shape.having("name") if index not in signature.uses]
    return {index: profile.names[1 + rank % (len(profile.names) - 1)] for rank, index in enumerate(slots)}


def handled(profile: Profile, body: Term) -> Iterator[Term]:
    """`body` as each operand of each form whose rule catches; the other operands are what it binds, if anything."""
    by_key = profile.harness.language.by_key
    for signature in profile.working if profile.is_partial else ():
        rule, names = by_key[value_of, signature.shape.form], binders(profile, signature)
        if not (refusal(rule) or signature.uses) and trace(rule).catches:
            bound = [variable for name in names.values() if (variable := profile.variable(name))]
            for index, others in product(signature.accepts, [*bound[:1], None]):
                rest = dict.fromkeys(signature.accepts if others else (), others)
                yield signature.written(names | rest | {index: body})


def containers(profile: Profile) -> list[Sample]:
    """A sample of each class of structure that some form takes apart, functions aside."""
    found: dict[type, Sample] = {}
    for sample in profile.samples:
        opened = any(not signature.uses for signature, _ in profile.consumers(sample.sort))
        if opened and isinstance(sample.value, Node) and not _terms_in(sample.value):
            found.setdefault(type(sample.value), sample)
    return list(found.values())


def _terms_in(value: Any) -> list[Term]:
    return [part for part in parts(value) if isinstance(part, Term)] if isinstance(value, Node) else []
