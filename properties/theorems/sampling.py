"""Making whole programs around an equation: some bindings, an instance of its left side, and a look at what is left."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from random import Random
from typing import Any

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.judgment import Answer, Premise, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import seq
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term, replaced
from rhosigma.judgments.tracing.paths import Expr, Untraceable
from rhosigma.properties.search.enumerate.contexts import Context, handled
from rhosigma.properties.search.enumerate.probes import fingerprint, probes
from rhosigma.properties.search.enumerate.selection import contexts
from rhosigma.properties.search.generate.distribution import Want
from rhosigma.properties.search.generate.generation import Generator, Maker
from rhosigma.properties.search.grammar.builder import LABELS
from rhosigma.properties.search.grammar.edits import atoms, contents
from rhosigma.properties.search.grammar.literals import PLAIN
from rhosigma.properties.search.infer.harness import Here, Sort, State, sort_of
from rhosigma.properties.search.infer.profile import Profile, profile_of
from rhosigma.properties.theorems.instances import Instances, Site
from rhosigma.properties.theorems.schemas import is_list
from rhosigma.properties.theorems.sides import Sides

_TRIES = 12
_MOST_PIECES = 5_000
_INTEGERS = (0, 0, 0, 1, 1, 1, 2, 2, 3, -1)
_SUGGESTED = 0.2
_LEAVES = 0.4
_NOT_NEWEST = 0.3
_CARELESS = 0.25
"""The share of programs that often ignore what the rules ask for, so that errors are compared too."""

Rows = list[tuple[str, Term]]


class _Hole(Term):
    """An expression that is chosen when a run reaches it, so that it can use what is in scope there."""

    metavariable: str
    row: int


def instances_of(
    judged: Instances, as_stated: Sides, suggested: Iterable[tuple[str, int]], *, directed: bool
) -> Maker:
    """Programs around the left side. Some of them give these integers to these metavariables.

    A generator keeps clear of what fails, so half are made by the rules for which the equation was stated.
    If `directed`, many take their expressions from the operands of a context: one for each behaviour.
    """
    makers = {sides.language: Instances(sides, sides) for sides in (as_stated, judged.sides)}
    samplers = [_Sampler(maker, judged, dict(suggested), directed) for maker in makers.values()]
    return lambda seed: samplers[seed % len(samplers)].program(seed)


class _Pieces:
    """Expressions, and the states that binding them leads to. All equations start from the same seeds, so they
    mostly ask for the same pieces; and each is made once.
    """

    def __init__(self, language: Language, profile: Profile) -> None:
        self._generator, self._profile = Generator(language, faults=0), profile
        self._made: dict[tuple[object, ...], tuple[Any, object]] = {}

    def expression(self, seed: int, size: int, state: State, want: Want) -> Term:
        made: Term = self._once(
            (seed, size, want), state, self._generator.expression, seed, size, state, want
        )
        return made

    def bound(self, name: str, term: Term, state: State) -> State | None:
        binding = self._profile.let(name, term, Here())
        enter = self._profile.harness.enter
        return self._once((name, id(term)), state, enter, binding, state) if binding else None

    def _once(self, key: tuple[object, ...], state: State, make: Callable[..., Any], *given: object) -> Any:
        """What is `given` is kept, and so are its identities."""
        key += id(state[0]), id(state[1])
        if key not in self._made:
            if len(self._made) > _MOST_PIECES:
                self._made.clear()
            self._made[key] = make(*given), given
        return self._made[key][0]


_pieces = lru_cache(maxsize=4)(_Pieces)


class _Sampler:
    def __init__(
        self, maker: Instances, judged: Instances, suggested: Mapping[str, int], directed: bool
    ) -> None:
        self._instances, self._judged, self._sides = maker, judged, maker.sides
        self._profile = profile_of(maker.home)
        self._schemas = self._sides.schemas
        self._generator = _pieces(self._sides.language, self._profile)
        self._wants = self._checked_kinds()
        written = [n for term in self._schemas.terms for n in atoms(term, "literal")]
        special = [n for n in (*written, *self._profile.constants) if type(n) is int]
        self._integers = self._profile.literals([*_INTEGERS, *special])
        self._suggested = {name: term for name, n in suggested.items() if (term := self._profile.literal(n))}
        self._random = self._seeds = Random(0)
        self._careless = False
        self._fixed: dict[str, Term] = {}
        self._contexts = list(contexts(self._profile)) if directed else []
        self._context: Context | None = None

    def program(self, seed: int) -> Term:
        """A program that most likely meets the hypotheses. The same seed gives the same one."""
        self._random, self._seeds = Random(seed), Random(seed + 1)
        self._careless = self._random.random() < _CARELESS
        self._fixed = self._suggested if self._random.random() < _SUGGESTED else {}
        self._context = (
            self._random.choice(self._contexts) if self._contexts and self._random.random() < 0.5 else None
        )
        for attempt in range(_TRIES):
            if attempt % 3 == 0:
                rows, state, values = self._bindings()
            filling, left = self._filled(self._atoms(rows) | values, state)
            if self._instances.is_useful(left, filling, state, may_fail=self._careless):
                break
        body = self._instances.written(0, filling)
        if self._sides.same_store and self._profile.binds:
            for observed in chain(
                self._observed(rows, state, filling, body), self._handled(rows, state, body)
            ):
                if self._judged.holds(observed) is False:
                    return observed
        return self._profile.lets(rows, body)

    def _checked_kinds(self) -> dict[str, tuple[Sort, ...]]:
        """The sorts that the rules want of each metavariable."""
        wants = {}
        with suppress(Untraceable):
            for check in (s.expr for one in self._sides.traces for p in one.paths for s in p.did("check")):
                kind, checked = check.args
                checked = checked.args[0].args[1] if checked.op == "result" else checked
                for name in (name for name in self._schemas.roles if checked == Expr("var", name)):
                    wants[name] = tuple(
                        sort for sort in self._profile.sorts if issubclass(sort[0], kind.types)
                    )
        return wants

    def _expression(self, metavariable: str, state: State) -> Term:
        random = self._random
        if metavariable in self._fixed:
            return self._fixed[metavariable]
        if (
            self._careless
            and self._schemas.roles.get(metavariable) == "expression"
            and random.random() < 0.25
        ):
            return self._profile.variable("unbound") or Here()
        want = None if self._careless and random.random() < 0.5 else self._wants.get(metavariable)
        if self._judged.as_written and random.random() < _LEAVES:
            return self._leaf(state, want)
        if self._context and (
            operands := [one for one in self._context.operands if not want or one.sort in want]
        ):
            return random.choice(operands).term
        seed = self._seeds.getrandbits(48)
        return self._generator.expression(seed, 1 + seed % 7, state, want or None)

    def _leaf(self, state: State, want: Want) -> Term:
        """A variable or a literal, if there is one of a sort that is wanted."""
        profile, random = self._profile, self._random
        names = [name for name, _ in bindings(state[0]) if name not in profile.globals]
        variables = filter(None, map(profile.variable, [*names, *profile.numeric_globals[:1]]))
        pools = [list(variables), profile.literals(PLAIN)]
        for pool in random.sample(pools, 2):
            answers = [(term, profile.harness.answer(term, state)) for term in pool]
            if apt := [term for term, found in answers if found and (not want or sort_of(found[0]) in want)]:
                return random.choice(apt)
        return self._generator.expression(random.getrandbits(48), 1, state, want or None)

    def _bindings(self) -> tuple[Rows, State, dict[str, Any]]:
        """A few variables, and one of them or a literal for each value metavariable."""
        profile, rows = self._profile, list(self._context.rows if self._context else ())
        start = profile.harness.start
        state = (rows and profile.harness.enter(profile.lets(rows, Here()), start)) or start
        values: dict[str, Any] = {}
        named = self._judged.as_written and self._random.random() < 0.5
        wanted = self._schemas.having("value", "integer") if named else self._schemas.having("value")
        extra = ["" for _ in range(self._random.randint(0 if wanted else 1, 1 + (len(wanted) < 2)))]
        later = [""] * (bool(wanted) and self._random.random() < _NOT_NEWEST)
        for metavariable in [*([] if self._context else extra), *wanted, *later]:
            if self._schemas.roles.get(metavariable) == "integer":
                term = self._fixed.get(metavariable) or self._random.choice(self._integers or [Here()])
            else:  # a later binding is made like the first value, so that there are two of its sort
                like = wanted[0] if values and not metavariable else metavariable
                term = self._expression(like, state)
            is_literal = bool(contents(term, "literal")) and not (named and self._random.random() < 0.7)
            if not metavariable or contents(term) or not (is_literal or profile.name_of(term)):
                name = profile.names[len(rows) % len(profile.names)]
                if entered := self._generator.bound(name, term, state):
                    rows.append((name, term))
                    state, term = entered, profile.variable(name) or term
            values |= {metavariable: term} if metavariable else {}
        return rows, state, values

    def _atoms(self, rows: Rows) -> dict[str, Any]:
        """Names, labels and integers, and a hole for each expression."""
        random, length = self._random, self._random.randint(0, 3)
        names = [name for name in self._profile.names if name not in self._sides.reserved][
            : max(len(rows), 3)
        ]
        pools: dict[str, Any] = {"name": names, "label": LABELS, "integer": self._integers or [Here()]}
        chosen: dict[str, Any] = {}
        for name in self._schemas.having("expression", "name", "label", "integer"):
            count, pool = length if is_list(name) else 1, pools.get(self._schemas.roles[name])
            if pool is None:
                items: list[Any] = [_Hole(name, row) for row in range(count)]
            elif is_list(name):
                items = random.sample(pool, min(count, len(pool)))
            else:
                items = [self._fixed.get(name) or random.choice([*pool, *pool[:2]])]
            chosen[name] = seq(items) if is_list(name) else items[0]
        return chosen

    def _filled(self, filling: dict[str, Any], state: State) -> tuple[dict[str, Any], Answer | Exception]:
        """With an expression for each hole; and what the left side then gives."""
        chosen: dict[_Hole, Term] = {}

        def fill(hole: _Hole, ρ: Env, σ: Store) -> Premise:
            if hole not in chosen:
                chosen[hole] = self._expression(hole.metavariable, (ρ, σ))
            return value_of(chosen[hole], ρ, σ)

        def term(hole: _Hole) -> Term:
            return fill(hole, *state)[1]  # type: ignore[no-any-return]

        harness = self._instances.harnesses[0]
        harness.table[value_of, _Hole] = fill
        left = harness.attempt(Site(0, filling), state)
        expressions = self._schemas.having("expression")
        return filling | {
            n: seq(map(term, filling[n])) if is_list(n) else term(filling[n]) for n in expressions
        }, left

    def _handled(self, rows: Rows, state: State, body: Term) -> Iterator[Term]:
        """If the left side ends in an exit: programs that catch it, and then look at what it carries."""
        profile = self._profile
        if (caught := list(handled(profile, body))) and not profile.harness.answer(body, state):
            reads, _ = probes(profile, state, dict(rows))
            for term in filter(
                None, [*caught, *(profile.then(one, read) for one in caught for read in reads[:4])]
            ):
                yield profile.lets(rows, term)

    def _observed(self, rows: Rows, after_rows: State, filling: dict[str, Any], body: Term) -> Iterator[Term]:
        """If the two sides leave different states: programs that go on to read them, or to write and then read."""
        profile = self._profile
        result, as_written = profile.names[-2], self._judged.as_written and self._random.random() < 0.5
        names = [
            result,
            *dict(rows),
            *(name for name, value in profile.globals.items() if type(value) is int),
        ]
        states = []
        for side, harness in enumerate(self._judged.harnesses):
            # A lazy binding keeps the site, and a fingerprint must be hashable.
            site: Term = Site(side, tuple(filling.items()))
            site = self._judged.written(side, filling) if as_written else site
            is_maker = harness.language is profile.harness.language
            before, start = ([], after_rows) if is_maker else (rows, harness.start)
            states.append(harness.enter(profile.lets([*before, (result, site)], Here()), start))
        marks = {
            fingerprint([ρ.lookup(n) for n in names if ρ.has(n)], σ, profile.harness.start[0])
            for ρ, σ in filter(None, states)
        }
        for state in filter(None, states if len(marks) == 2 else ()):
            reads, writes = probes(profile, state, names)
            stores = [write(number) for write in writes for number in profile.literals((4,))]
            pairs = [profile.then(store, read) for store in stores for read in reads]
            for observer in filter(None, [*reads, *pairs[:60]]):
                yield profile.lets([*rows, (result, replaced(body))], observer)
