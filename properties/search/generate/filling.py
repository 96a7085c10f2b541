"""Writing a program while it runs.

Each gap is filled when evaluation reaches it. By then ρ and σ are known, so only variables in scope are
chosen, and a filling that fails is taken back: the state is persistent.
"""

from dataclasses import dataclass
from random import Random
from typing import Any

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.rules import Conclusion, value_of
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.properties.search.generate.choices import Menus, Want, may_give
from rhosigma.properties.search.grammar.edits import rewrite
from rhosigma.properties.search.infer.harness import NUMBER, Sort, State, sort_of
from rhosigma.properties.search.infer.profile import Vocabulary
from rhosigma.properties.search.infer.signatures import Idiom

_TRIES = 3


@dataclass
class Plan:
    """What a gap should hold. One that `inherits` wants whatever the gap then being filled wants."""

    size: int
    want: Want = None
    idiom: Idiom | None = None
    inherits: bool = False
    for_effect: bool = False
    home: State | None = None  # where its parent ran, should it never run itself
    term: Term | None = None


class Gap(Term):
    plan: Any


class Filler:
    """Fills the gaps of one program. After `patience` failed fillings it writes only constants."""

    def __init__(self, words: Vocabulary, menus: Menus, random: Random, patience: int) -> None:
        self._words = words
        self._menus = menus
        self._random = random
        self._patience = patience
        self._table = words.lab.table | {(value_of, Gap): self._fill}
        self._filled: list[Plan] = []
        self._wanted: Want = None

    def complete(self, outline: Term, state: State) -> Term:
        """Run `outline`, then each gap in it that did not run, and give it back without gaps."""
        self._words.lab.answer(outline, state, self._table)
        return self._closed(outline, state)

    def _closed(self, outline: Term, state: State) -> Term:
        def closed(term: Term) -> Term:
            if not isinstance(term, Gap):
                return term
            plan: Plan = term.plan
            if plan.term is None:
                plan.size = min(plan.size, 4)
                self._words.lab.answer(term, plan.home or state, self._table)
            return self._closed(plan.term or self._leaf(plan.want), state)

        return rewrite(outline, closed)

    def _fill(self, gap: Gap, ρ: Env, σ: Store) -> Conclusion:
        plan: Plan = gap.plan
        if plan.term is not None:
            return value_of(plan.term, ρ, σ)
        if not isinstance(ρ, Env):  # a wrong rule gave it something else
            plan.term = self._leaf(plan.want)
            return value_of(plan.term, ρ, σ)
        outer, mark, answer = self._wanted, len(self._filled), None
        want = self._wanted = outer if plan.inherits else plan.want
        for _ in range(_TRIES if self._patience > 0 else 0):
            plan.term = self._leaf(want)  # for now, in case a look at a variable forces this very gap
            plan.term = self._choose(plan, want, (ρ, σ))
            answer = self._words.lab.answer(plan.term, (ρ, σ), self._table)
            if answer and (want is None or sort_of(answer[0]) in want):
                break
            answer = None
            self._patience -= 1
            while len(self._filled) > mark:
                self._filled.pop().term = None
        self._filled.append(plan)
        self._wanted = outer
        if answer:
            return answer
        plan.term = self._leaf(want)
        return value_of(plan.term, ρ, σ)

    def _leaf(self, want: Want) -> Term:
        return self._menus.leaf(self._random, want)

    def _choose(self, plan: Plan, want: Want, state: State) -> Term:
        chance = self._random.random
        if plan.idiom:
            return self._outline(plan.idiom, plan.size, want, state, {})
        structured = not self._menus.has_literal(want)
        if plan.size <= (3 if structured else 1):
            if chance() < (0.85 if structured else 0.55) and (found := self._variable(want, state)):
                return self._words.variable(found[0]) or self._leaf(want)
            if not structured or plan.size <= 0 or chance() < 0.1:
                return self._leaf(want)
        eager = 0.75 if plan.for_effect else 0.6 if plan.size < 6 else 0.15
        if chance() < eager and (term := self._use_of_variable(plan, want, state)):
            return term
        idiom = self._menus.idiom(self._random, want, roomy=plan.size > 4)
        return self._outline(idiom, plan.size, want, state, {}) if idiom else self._leaf(want)

    def _use_of_variable(self, plan: Plan, want: Want, state: State) -> Term | None:
        """A form that reads, writes or calls what some variable holds."""
        found = self._variable(None, state)
        takers = (
            [(idiom, index) for idiom, index in self._words.takers(found[1]) if may_give(idiom, want)]
            if found
            else []
        )
        if plan.for_effect:
            takers = [(idiom, index) for idiom, index in takers if idiom.writes] or takers
        if not found or not takers:
            return None
        idiom, index = self._random.choice(takers)
        name = found[0] if index in idiom.uses else self._words.variable(found[0])
        return self._outline(idiom, plan.size, want, state, {index: name})

    def _outline(self, idiom: Idiom, size: int, want: Want, state: State, chosen: dict[int, Any]) -> Term:
        """`idiom` with a gap for each operand that is not `chosen`."""
        gaps = [index for index in idiom.accepts if index not in chosen and index not in idiom.uses]
        shares = [self._random.random() + (0.6 if index in idiom.passed else 0.05) for index in gaps]
        room = max(size - 1 - len(chosen) - len(gaps), 0) / (sum(shares) or 1)
        for index, share in zip(gaps, shares, strict=True):
            plan = self._plan(idiom, index, min(size - 1, 1 + round(share * room)), want)
            plan.home = state
            chosen[index] = Gap(plan)
        taken: set[tuple[str, Any]] = set()
        for index, slot in enumerate(idiom.shape.slots):
            if index in idiom.uses and index not in chosen:
                found = self._variable(idiom.accepts[index], state)
                if not found:
                    return self._leaf(want)
                chosen[index] = found[0]
            elif slot.role != "term" and index not in chosen:
                chosen[index] = self._menus.atom(self._random, slot, taken)
        return idiom.written(chosen)

    def _plan(self, idiom: Idiom, index: int, size: int, want: Want) -> Plan:
        accepted = idiom.accepts[index]
        if index in idiom.passed:
            return Plan(size, accepted or want)
        if index in idiom.delayed:
            return Plan(size + self._random.randint(0, 3), accepted, inherits=not accepted)
        if accepted:
            return Plan(size, accepted)
        if idiom.passed and not idiom.writes:
            binds = len(idiom.shape.having("name")) > len(idiom.uses)
            return (
                Plan(size, self._menus.worth_naming(self._random)) if binds else Plan(size, for_effect=True)
            )
        return Plan(size, (NUMBER,) if self._random.random() < 0.7 else None)

    def _variable(self, want: Want, state: State) -> tuple[str, Sort] | None:
        """A variable in scope that holds what is wanted; seldom one that the program did not bind."""
        words = self._words
        names = [name for name, _ in bindings(state[0]) if name not in words.globals]
        self._random.shuffle(names)
        if words.numeric_globals and self._random.random() < (0.1 if names else 0.7):
            names.insert(0, self._random.choice(words.numeric_globals))
        for name in names:
            variable = words.variable(name)
            answer = words.lab.answer(variable, state, self._table) if variable else None
            if answer and (want is None or sort_of(answer[0]) in want):
                return name, sort_of(answer[0])
        return None
