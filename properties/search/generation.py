"""Well-scoped programs that mostly reach a value.

A program begins as a gap, and each gap is filled when evaluation reaches it. By then ρ and σ are known, so
only variables in scope are chosen, and a filling that fails is taken back: the state is persistent.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from random import Random
from typing import Any, TypeAlias

from judgments.environment import Env, bindings
from judgments.errors import DefinitionError
from judgments.language import Language
from judgments.nodes import Node
from judgments.rules import Rule, value_of
from judgments.store import Store
from judgments.terms import Term, replaced
from properties.search.edits import graft, positions, rewrite
from properties.search.idioms import Idiom
from properties.search.lab import NUMBER, Sort, State, sort_of
from properties.search.literals import PLAIN, WIDE, fitting
from properties.search.shapes import Slot, can_spell
from properties.search.spelling import LABELS
from properties.search.vocabulary import vocabulary

Favour: TypeAlias = Collection[Rule | type[Term] | str]
"""Rules, forms, or names of rules."""
Want: TypeAlias = tuple[Sort, ...] | None

_TRIES = 3
_FAVOURED_SHARE = 0.35
_BY_LENGTH = (0.25, 1.0, 1.5, 0.5)


@dataclass
class _Plan:
    """What a gap should hold. One that `inherits` wants whatever the gap then being filled wants."""

    size: int
    want: Want = None
    inherits: bool = False
    effect: bool = False
    home: State | None = None
    term: Term | None = field(default=None, repr=False)


class _Gap(Term):
    plan: Any


class Generator:
    """Programs of about `size` nodes. A share `faults` of them is spoilt on purpose, to meet errors too.

    `wide` adds negative, huge and inexact numbers and awkward strings, where the syntax has them.
    """

    def __init__(
        self,
        language: Language,
        *,
        favour: Favour = (),
        wide: bool = False,
        faults: float = 0.1,
        constants: Sequence[Any] = (),
    ) -> None:
        self._words = words = vocabulary(language)
        if not words.samples:
            raise DefinitionError(f"no program of {language.name} gives a value, not even a constant")
        self._faults = faults
        special = [value for value in (*constants, *words.constants) if value not in PLAIN]
        self._atoms = [*PLAIN, *PLAIN, *(WIDE if wide else ()), *constants, *special]
        self._literals: dict[Sort, list[Term]] = {}
        for value in self._atoms:
            if term := words.literal(value):
                self._literals.setdefault(sort_of(value), []).append(term)
        self._pool = words.names[:4]
        self._weights = _weights(words.working, favour)
        self._menus: dict[tuple[Want, bool], tuple[list[Idiom], list[float]]] = {}
        self._table = words.lab.table | {(value_of, _Gap): self._fill}
        self._random = Random(0)
        self._filled: list[_Plan] = []
        self._wanted: Want = None
        self._patience = 0

    def program(self, seed: int, size: int = 20) -> Term:
        """The same program for the same seed and size."""
        self._random = random = Random(seed)
        words = self._words
        while True:
            rows = []
            left = size
            while words.binds and left > 6 and len(rows) < 3 and random.random() < (0.45 if rows else 0.75):
                bound = self._bound(random.randint(1, max(2, left // 3)))
                rows.append((self._pool[len(rows)], _Gap(bound)))
                left -= bound.size + 1
            body = _Gap(_Plan(left, (NUMBER,) if random.random() < 0.85 else None))
            term = self._complete(words.lets(rows, body), words.lab.start, size)
            if random.random() < self._faults:
                term = self._spoil(term)
            if self._spellable(term):
                return term
            size = max(1, size - 1)

    def _spellable(self, term: Term) -> bool:
        return (
            not self._words.idioms
            or all(not idiom.shape.having("literal") for idiom in self._words.idioms)
            or can_spell(self._words.lab.language.syntax, term)
        )

    def expression(self, seed: int, size: int, state: State, want: Want = None) -> Term:
        """An expression that is well scoped in `state`, and there gives one of the sorts in `want`."""
        self._random = Random(seed)
        return self._complete(_Gap(_Plan(size, want)), state, size)

    def _complete(self, outline: Term, state: State, size: int) -> Term:
        """Run `outline`, then each gap in it that did not run, and give it back without gaps."""
        self._filled, self._wanted, self._patience = [], None, 10 + size
        self._words.lab.answer(outline, state, self._table)
        return self._closed(outline, state)

    def _closed(self, outline: Term, state: State) -> Term:
        def closed(term: Term) -> Term:
            if not isinstance(term, _Gap):
                return term
            plan: _Plan = term.plan
            if plan.term is None:
                plan.size = min(plan.size, 4)
                self._words.lab.answer(term, plan.home or state, self._table)
            return self._closed(plan.term or self._leaf(plan.want), state)

        return rewrite(outline, closed)

    def _fill(self, gap: _Gap, ρ: Env, σ: Store) -> Any:
        plan: _Plan = gap.plan
        if plan.term is None:
            outer = self._wanted
            want = self._wanted = outer if plan.inherits else plan.want
            mark = len(self._filled)
            answer = None
            for _ in range(_TRIES if self._patience > 0 else 0):
                plan.term = self._leaf(want)  # what looking at a variable finds here, if that forces this gap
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

    def _choose(self, plan: _Plan, want: Want, state: State) -> Term:
        random = self._random
        structured = want is not None and NUMBER not in want
        if plan.size <= 1 or (structured and plan.size <= 3):
            if random.random() < (0.85 if structured else 0.55) and (found := self._variable(want, state)):
                return self._words.variable(found[0]) or self._leaf(want)
            if (
                not structured
                or random.random() < 0.1
                or (plan.size <= 1 and want and want[0] in self._literals)
            ):
                return self._leaf(want)
            if plan.size <= 0:
                return self._leaf(want)
        if random.random() < (0.75 if plan.effect else 0.6 if plan.size < 6 else 0.15) and (
            term := self._use_of_variable(plan, want, state)
        ):
            return term
        idioms, weights = self._menu(want, plan.size > 4)
        if not idioms:
            return self._leaf(want)
        return self._outline(random.choices(idioms, cum_weights=weights)[0], plan.size, want, state, {})

    def _use_of_variable(self, plan: _Plan, want: Want, state: State) -> Term | None:
        """A form that reads, writes or calls what some variable holds."""
        found = self._variable(None, state)
        takers = self._words.takers(found[1]) if found else []
        if want is not None and NUMBER not in want:
            takers = [(idiom, index) for idiom, index in takers if self._may_give(idiom, want)]
        elif plan.effect:
            takers = [(idiom, index) for idiom, index in takers if idiom.writes] or takers
        if not found or not takers:
            return None
        idiom, index = self._random.choice(takers)
        name = found[0] if index in idiom.uses else self._words.variable(found[0])
        return self._outline(idiom, plan.size, want, state, {index: name})

    def _menu(self, want: Want, roomy: bool) -> tuple[list[Idiom], list[float]]:
        if (want, roomy) not in self._menus:
            weights = {}
            for idiom, weight in self._weights.items():
                makes = want is None or (not idiom.passed and any(sort in want for sort in idiom.results))
                if idiom.passed:
                    weights[idiom] = weight * (1.5 if roomy else 0.2)
                elif makes:
                    weights[idiom] = weight * (3 if want and NUMBER not in want else 1)
                elif self._may_give(idiom, want):
                    weights[idiom] = weight * 0.15
            self._menus[want, roomy] = list(weights), list(accumulate(weights.values()))
        return self._menus[want, roomy]

    def _may_give(self, idiom: Idiom, want: Want) -> bool:
        """A form that takes a structure apart may give anything."""
        opens = any(sorts and issubclass(sorts[0][0], Node) for sorts in idiom.accepts.values())
        return want is None or any(sort in want for sort in idiom.results) or (opens and not idiom.writes)

    def _outline(self, idiom: Idiom, size: int, want: Want, state: State, chosen: dict[int, Any]) -> Term:
        """`idiom` with a gap for each operand that is not `chosen`."""
        random = self._random
        gaps = [index for index in idiom.accepts if index not in chosen and index not in idiom.uses]
        shares = [random.random() + (0.6 if index in idiom.passed else 0.05) for index in gaps]
        room = max(size - 1 - len(chosen) - len(gaps), 0) / (sum(shares) or 1)
        binds = len(idiom.shape.having("name")) > len(idiom.uses)
        for index, share in zip(gaps, shares, strict=True):
            plan = _Plan(min(size - 1, 1 + round(share * room)), idiom.accepts[index])
            if index in idiom.passed:
                plan.want = plan.want or want
            elif index in idiom.delayed:
                plan.inherits, plan.size = True, plan.size + random.randint(0, 3)
            elif plan.want is None and idiom.passed and not idiom.writes:
                plan = self._bound(plan.size) if binds else _Plan(plan.size, effect=True)
            elif plan.want is None and random.random() < 0.7:
                plan.want = (NUMBER,)
            plan.home = state
            chosen[index] = _Gap(plan)
        taken: set[tuple[str, Any]] = set()
        for index, slot in enumerate(idiom.shape.slots):
            if index in idiom.uses and index not in chosen:
                found = self._variable(idiom.accepts[index], state)
                if not found:
                    return self._leaf(want)
                chosen[index] = found[0]
            elif slot.role != "term" and index not in chosen:
                chosen[index] = self._atom(slot, idiom.example[index], taken)
        return idiom.written(chosen)

    def _atom(self, slot: Slot, usual: Any, taken: set[tuple[str, Any]]) -> Any:
        """A name to bind, a label or a literal. No list has one twice."""
        if slot.role == "literal":
            return self._random.choice(fitting(slot.hint, self._atoms) or [usual])
        pool = self._pool if slot.role == "name" else LABELS
        free = [atom for atom in pool if (slot.field, atom) not in taken]
        atom = free[0] if slot.role == "label" and self._random.random() < 0.65 else self._random.choice(free)
        taken.add((slot.field, atom))
        return atom

    def _bound(self, size: int) -> _Plan:
        """A value that is worth a name."""
        structures = [sort for sort in self._words.sorts if issubclass(sort[0], Node)]
        if not structures or self._random.random() < 0.3:
            return _Plan(size, (NUMBER,) if self._random.random() < 0.8 else None)
        kind = self._random.choice(list(dict.fromkeys(sort[0] for sort in structures)))
        return _Plan(size + 1, tuple(sort for sort in structures if sort[0] is kind))

    def _variable(self, want: Want, state: State) -> tuple[str, Sort] | None:
        """A variable in scope that holds what is wanted; seldom one that the program did not bind."""
        start = self._words.lab.start[0]
        names = [name for name, _ in bindings(state[0]) if not start.has(name)]
        self._random.shuffle(names)
        if (others := self._words.numeric_globals) and self._random.random() < (0.1 if names else 0.7):
            names.insert(0, self._random.choice(others))
        for name in names:
            variable = self._words.variable(name)
            answer = variable and self._words.lab.answer(variable, state, self._table)
            if answer and (want is None or sort_of(answer[0]) in want):
                return name, sort_of(answer[0])
        return None

    def _leaf(self, want: Want) -> Term:
        sort = self._random.choice(want) if want else NUMBER
        if sort in self._literals:
            return replaced(self._random.choice(self._literals[sort]))
        samples = [sample for sample in self._words.samples if sample.sort == sort]
        return replaced(self._random.choice(samples or self._words.samples).term)

    def _spoil(self, term: Term) -> Term:
        """Put something unsuitable in one place or two."""
        random, words = self._random, self._words
        for _ in range(random.randint(1, 2)):
            route = random.choice([route for _, route in positions(term)])
            idioms = [idiom for idiom in words.idioms if not idiom.uses]
            failing = [idiom for idiom in idioms if not idiom.results]
            if not idioms or random.random() < 0.5:
                new = self._leaf((random.choice(words.sorts),))
            else:
                idiom = random.choice(failing if failing and random.random() < 0.4 else idioms)
                new = idiom.written({i: self._leaf((random.choice(words.sorts),)) for i in idiom.accepts})
            term = graft(route, new)
        return term


def _weights(idioms: list[Idiom], favour: Favour) -> dict[Idiom, float]:
    """Each form or primitive is as likely as any other, however many lengths it comes in."""
    shares = {idiom: _BY_LENGTH[min(max(idiom.shape.lengths, default=1), 3)] for idiom in idioms}
    totals: Counter[Any] = Counter()
    for idiom, share in shares.items():
        totals[idiom.shape.form, idiom.head] += share  # type: ignore[assignment]
    weights = {idiom: share / totals[idiom.shape.form, idiom.head] for idiom, share in shares.items()}
    names = {item.name if isinstance(item, Rule) else item for item in favour}
    favoured = [idiom for idiom in idioms if idiom.shape.form in names or not names.isdisjoint(idiom.rules)]
    boost = _FAVOURED_SHARE * len(totals) / sum(weights[idiom] for idiom in favoured) if favoured else 0
    return {idiom: weight * (1 + boost * (idiom in favoured)) for idiom, weight in weights.items()}


def generate(
    language: Language,
    count: int,
    *,
    seed: int = 0,
    size: int = 30,
    favour: Favour = (),
    wide: bool = False,
    faults: float = 0.1,
) -> Iterator[Term]:
    """`count` programs, each of a few nodes to about `size`. The same arguments give the same programs."""
    generator = Generator(language, favour=favour, wide=wide, faults=faults)
    random = Random(seed)
    for _ in range(count):
        yield generator.program(random.getrandbits(48), random.randint(min(4, size), size))
