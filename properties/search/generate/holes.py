"""Writing a program while it runs.

Each hole is filled when evaluation reaches it. By then ρ and σ are known, so only variables in scope are
chosen, and a filling that fails is taken back: the state is persistent.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from typing import Any

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.judgment import Conclusion, value_of
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.properties.search.generate.distribution import Distribution, Want
from rhosigma.properties.search.grammar.edits import with_subterms
from rhosigma.properties.search.infer.harness import NUMBER, Sort, State, Table, sort_of
from rhosigma.properties.search.infer.profile import Profile
from rhosigma.properties.search.infer.signatures import Signature

_TRIES = 3


@dataclass(slots=True)
class Plan:
    """What a hole should hold. One that `inherits` wants whatever the hole then being filled wants."""

    size: int
    want: Want = None
    signature: Signature | None = None
    inherits: bool = False
    for_effect: bool = False
    home: State | None = None  # where its parent ran, should it never run itself
    term: Term | None = None


class Hole(Term):
    plan: Any


class HoleFiller:
    """Fills the holes of one program. After `retries` failed fillings it writes only constants."""

    def __init__(self, profile: Profile, distribution: Distribution, random: Random, retries: int) -> None:
        self._profile = profile
        self._distribution = distribution
        self._random = random
        self._retries = retries
        self._table: Table = {}
        self._filled: list[Plan] = []
        self._wanted: Want = None
        self._scope: tuple[Env | None, list[str]] = None, []
        self._looked_in: tuple[object, object] = None, None
        self._sorts: dict[str, Sort | None] = {}

    def complete(self, outline: Term, state: State) -> Term:
        """Run `outline`, then each hole in it that did not run, and give it back without holes."""
        self._table = self._profile.harness.table | {(value_of, Hole): self._fill}
        self._profile.harness.answer(outline, state, self._table)
        closed = self._closed(outline, state)
        self._table = {}  # it makes a cycle, which would keep all that was tried until the next collection
        return closed

    def _closed(self, term: Term, state: State) -> Term:
        """Outlines are shallow, so this may recurse. It goes from right to left."""
        while type(term) is Hole:
            plan: Plan = term.plan
            if plan.term is None:
                plan.size = min(plan.size, 4)
                self._profile.harness.answer(term, plan.home or state, self._table)
            term = plan.term or self._leaf(plan.want)
        return with_subterms(term, self._closed, state)

    def _fill(self, hole: Hole, ρ: Env, σ: Store) -> Conclusion:
        plan: Plan = hole.plan
        if plan.term is not None:
            return value_of(plan.term, ρ, σ)
        if not isinstance(ρ, Env):  # a wrong rule gave it something else
            plan.term = self._leaf(plan.want)
            return value_of(plan.term, ρ, σ)
        outer, mark, answer = self._wanted, len(self._filled), None
        want = self._wanted = outer if plan.inherits else plan.want
        for _ in range(_TRIES if self._retries > 0 else 0):
            # This is for now, in case a look at a variable forces this very hole.
            plan.term = self._distribution.stand_in(want)
            plan.term = self._choose(plan, want, (ρ, σ))
            answer = self._profile.harness.answer(plan.term, (ρ, σ), self._table)
            if answer and (want is None or sort_of(answer[0]) in want):
                break
            answer = None
            self._retries -= 1
            while len(self._filled) > mark:
                self._filled.pop().term = None
        self._filled.append(plan)
        self._wanted = outer
        if answer:
            return answer
        plan.term = self._leaf(want)
        return value_of(plan.term, ρ, σ)

    def _leaf(self, want: Want) -> Term:
        return self._distribution.leaf(self._random, want)

    def _choose(self, plan: Plan, want: Want, state: State) -> Term:
        chance = self._random.random
        if plan.signature:
            return self._outline(plan.signature, plan.size, want, state, {})
        structured = not self._distribution.has_literal(want)
        if plan.size <= (3 if structured else 1):
            if chance() < (0.85 if structured else 0.55) and (found := self._variable(want, state)):
                return self._profile.variable(found[0]) or self._leaf(want)
            if not structured or plan.size <= 0 or chance() < 0.1:
                return self._leaf(want)
        eager = 0.75 if plan.for_effect else 0.6 if plan.size < 6 else 0.15
        if chance() < eager and (term := self._use_of_variable(plan, want, state)):
            return term
        signature = self._distribution.signature(self._random, want, roomy=plan.size > 4)
        return self._outline(signature, plan.size, want, state, {}) if signature else self._leaf(want)

    def _use_of_variable(self, plan: Plan, want: Want, state: State) -> Term | None:
        """A form that reads, writes or calls what some variable holds."""
        found = self._variable(None, state)
        if not found or not (consumers := self._distribution.consumers(found[1], want, plan.for_effect)):
            return None
        signature, index = self._random.choice(consumers)
        name = found[0] if index in signature.uses else self._profile.variable(found[0])
        return self._outline(signature, plan.size, want, state, {index: name})

    def _outline(
        self, signature: Signature, size: int, want: Want, state: State, chosen: dict[int, Any]
    ) -> Term:
        """`signature` with a hole for each operand that is not `chosen`."""
        holes = [index for index in signature.terms if index not in chosen] if chosen else signature.terms
        chance, passed = self._random.random, signature.passed
        shares = [chance() + (0.6 if index in passed else 0.05) for index in holes]
        room = max(size - 1 - len(chosen) - len(holes), 0) / (sum(shares) or 1)
        for index, share in zip(holes, shares, strict=True):
            plan = self._plan(signature, index, min(size - 1, 1 + round(share * room)), want)
            plan.home = state
            chosen[index] = Hole(plan)
        taken: set[tuple[str, Any]] = set()
        for index, slot in signature.atoms:
            if index in signature.uses and index not in chosen:
                found = self._variable(signature.accepts[index], state)
                if not found:
                    return self._leaf(want)
                chosen[index] = found[0]
            elif index not in chosen:
                chosen[index] = self._distribution.atom(self._random, slot, taken)
        return signature.written(chosen, copies=False)

    def _plan(self, signature: Signature, index: int, size: int, want: Want) -> Plan:
        accepted = signature.accepts[index]
        if index in signature.passed:
            return Plan(size, accepted or want)
        if index in signature.delayed:
            return Plan(size + self._random.randint(0, 3), accepted, inherits=not accepted)
        if accepted:
            return Plan(size, accepted)
        if signature.passed and not signature.writes:
            return (
                Plan(size, self._distribution.worth_naming(self._random))
                if signature.binds
                else Plan(size, for_effect=True)
            )
        return Plan(size, (NUMBER,) if self._random.random() < 0.7 else None)

    def _variable(self, want: Want, state: State) -> tuple[str, Sort] | None:
        """A variable in scope that holds what is wanted; seldom one that the program did not bind."""
        for name in self._candidates(state[0]):
            if (sort := self._sort(name, state)) and (want is None or sort in want):
                return name, sort
        return None

    def _candidates(self, ρ: Env) -> Iterator[str]:
        """In a random order, which is drawn only as far as it is needed."""
        names, numeric, random = self._names(ρ), self._profile.numeric_globals, self._random
        if numeric and random.random() < (0.1 if names else 0.7):
            yield random.choice(numeric)
        while names:
            yield names.pop(int(random.random() * len(names)))

    def _sort(self, name: str, state: State) -> Sort | None:
        """Of a variable's value. Neighbouring holes mostly have one ρ and σ."""
        if state[0] is not self._looked_in[0] or state[1] is not self._looked_in[1]:
            self._looked_in, self._sorts = state, {}
        if name not in (sorts := self._sorts):
            variable = self._profile.variable(name)
            answer = self._profile.harness.answer(variable, state, self._table) if variable else None
            sorts[name] = sort_of(answer[0]) if answer else None
        return sorts[name]

    def _names(self, ρ: Env) -> list[str]:
        """Those that the program has bound."""
        if ρ is not self._scope[0]:
            self._scope = ρ, [name for name, _ in bindings(ρ) if name not in self._profile.globals]
        return self._scope[1].copy()
