"""Each form on operands that leave a trail in one cell, which tells which of them ran, how often, and in what order."""

from collections.abc import Collection, Iterator
from itertools import islice, permutations
from typing import Any

from rhosigma.judgments.nodes import Node
from rhosigma.judgments.terms import Term
from rhosigma.properties.audit.programs.ranking import in_turn
from rhosigma.properties.search.enumerate.contexts import Context, binders, containers
from rhosigma.properties.search.enumerate.directed import suspects, using
from rhosigma.properties.search.enumerate.selection import contexts
from rhosigma.properties.search.grammar.edits import contents, copied, put
from rhosigma.properties.search.infer.harness import NUMBER, sort_of
from rhosigma.properties.search.infer.profile import Profile
from rhosigma.properties.search.infer.signatures import Signature

_STEPS = (3, 5, 7, 11)
_MOST_SIGNATURES = 6


def effect_probes(profile: Profile, rules: Collection[str]) -> Iterator[Term]:
    """Programs around `rules`. After the trails comes whatever the search for witnesses would try."""
    if not profile.samples:
        return
    context = next((one for one in contexts(profile) if one.write and one.reads), None)
    if context and profile.binds:
        signatures = [
            one for one, _ in sorted(using(profile, rules), key=lambda found: found[1]) if one.results
        ]
        trail = _Trail(profile, context)
        yield from map(copied, in_turn(map(trail.programs, signatures[:_MOST_SIGNATURES])))
    for term in suspects(profile, rules, ()):
        yield term
        rows, body = profile.unlet(term)
        if context and rows[:2] == context.rows:
            after = profile.then(profile.lets(rows[2:], body), context.reads[0])
            yield from [profile.lets(rows[:2], after)] if after else []


class _Trail:
    def __init__(self, profile: Profile, context: Context) -> None:
        self._profile, self._context = profile, context
        self._read, self._write = context.reads[0], context.write or (lambda term: term)
        numeric = [
            x for x in profile.binary if set(x.accepts.values()) == {(NUMBER,)} and x.results == (NUMBER,)
        ]
        self._operation = max(numeric, key=self._is_a_sum, default=None)

    def programs(self, signature: Signature) -> Iterator[Term]:
        """The cell after the form, and what the form itself gives."""
        profile, context = self._profile, self._context
        for chosen in self._fillings(signature):
            names = binders(profile, signature) | dict.fromkeys(signature.uses, context.names[0])
            term = signature.written(names | chosen)
            for body in (profile.then(term, self._read), term, *self._looks(signature, term)):
                yield from [profile.lets(context.rows, body)] if body else []

    def _looks(self, signature: Signature, term: Term) -> Iterator[Term | None]:
        """What the form made, taken apart; and the variable that it assigned."""
        profile = self._profile
        if signature.uses and (variable := profile.variable(self._context.names[0])):
            yield profile.then(term, variable)
        if len(signature.results) == 1 and issubclass(signature.results[0][0], Node):
            readers = (
                (x, slot) for x, slot in profile.consumers(signature.results[0]) if not (x.writes or x.uses)
            )
            yield from (reader.written({slot: term}) for reader, slot in islice(readers, 2))

    def _fillings(self, signature: Signature) -> Iterator[dict[int, Any]]:
        slots = [index for index in signature.accepts if index not in signature.uses]
        plains = {index: self._plain(signature, index) for index in slots}
        for turn in range(max(map(len, plains.values()), default=0)):
            plain = {index: terms[turn % len(terms)] for index, terms in plains.items()}
            stepping = {index: self._then(self._step(n), plain[index]) for n, index in enumerate(slots)}
            yield stepping
            yield from (plain | {index: stepping[index]} for index in slots if len(slots) > 1)
            if turn < 2:
                for first, second in permutations(slots, 2):
                    if signature.takes(second, NUMBER):
                        yield plain | {first: stepping[first], second: self._read}
                if variable := self._profile.variable(self._context.names[0]):
                    for index in slots:
                        yield plain | {index: self._then(self._write(variable), plain[index])}
                        yield from [plain | {index: variable}] if signature.takes(index, NUMBER) else []

    def _plain(self, signature: Signature, index: int) -> list[Term]:
        """What works there: the example; the cell itself, each boolean, a function that steps, or a new structure."""
        profile, example = self._profile, signature.example[index]
        terms = [example.term]
        cell = profile.variable(self._context.names[-1])
        held = cell and profile.harness.answer(profile.lets(self._context.rows, cell), profile.harness.start)
        if signature.accepts[index] is None:
            return terms + [sample.term for sample in containers(profile)[:1]]
        if cell and isinstance(held, tuple) and sort_of(held[0]) == example.sort != NUMBER:
            terms.append(cell)
        elif example.sort[0] is bool:
            terms += [one.term for one in profile.samples if one.sort == example.sort and one is not example]
        elif contents(example.term, "name") and contents(example.term):
            body = self._then(self._step(len(_STEPS) - 1), self._read)
            terms += [put(example.term, contents(example.term)[-1][0], x) for x in (body, self._read)]
        return terms

    def _step(self, number: int) -> Term:
        """No two steps commute, and none undoes itself."""
        (constant,) = self._profile.literals([_STEPS[number % len(_STEPS)]]) or [self._read]
        if not (operation := self._operation):
            return self._write(constant)
        left, right = operation.accepts
        inner = operation.written({left: constant, right: self._read})
        return self._write(operation.written({left: self._read, right: inner}))

    def _then(self, first: Term, second: Term) -> Term:
        return self._profile.then(first, second) or second

    def _is_a_sum(self, signature: Signature) -> bool:
        """Or a difference: a product would keep the cell at 0."""
        term = signature.written(dict(zip(signature.accepts, self._profile.literals((5, 2)), strict=False)))
        return bool((outcome := self._profile.harness.outcome(term)) and outcome.result in (7, 3))
