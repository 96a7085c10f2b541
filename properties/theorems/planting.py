"""Testing an equation in a language of any shape: an instance of its left side is planted in a generated program."""

from collections.abc import Iterator
from functools import cached_property
from random import Random
from typing import Any

from rhosigma.judgments.judgment import RuleFunction
from rhosigma.judgments.nodes import field_types
from rhosigma.judgments.terms import Term, belongs, size, subterms
from rhosigma.properties.search.comparison import Grade
from rhosigma.properties.search.generate.generation import Maker, maker
from rhosigma.properties.search.grammar.builder import LABELS
from rhosigma.properties.search.grammar.edits import Route, atoms, plug, positions, rewrite
from rhosigma.properties.search.infer.harness import CRASH, outcome_of, watching
from rhosigma.properties.theorems.schemas import Filling
from rhosigma.properties.theorems.sides import Sides
from rhosigma.properties.theorems.testing import Oracle

_DONORS = 4
_TRIES = 8
_LARGEST_PART = 9


class Planting:
    """`program`, `holds`, `ran` and `exchanged` are as for `Instances`. Other programs fill the metavariables."""

    def __init__(self, sides: Sides, worst: Grade) -> None:
        self._sides, self._schemas = sides, sides.schemas
        self._compare = Oracle(worst)
        self._used: set[str] = set()
        self._gave_value = False
        self._tables = [
            watching(dict(x.functions), x.rules, self._used) for x in (sides.language, sides.other)
        ]

    @cached_property
    def _make(self) -> Maker:
        return maker(self._sides.language, size=16, faults=0)

    def program(self, seed: int) -> Term:
        """One that most likely reaches the instance and ends."""
        random = Random(seed)
        donors = [self._make(random.getrandbits(48)) for _ in range(_DONORS)]
        program = donors[0]
        for _ in range(_TRIES):
            host = random.choice(donors)
            if (filling := self._filling(random, host, donors)) is not None:
                instance = self._written(0, filling)
                routes = [route for _, route in positions(host) if self._fits(instance, route)]
                program = plug(random.choice(routes), instance)
                if any(self._outcomes(program, *found) for found in self._found_in(program)):
                    break
        return program

    def holds(self, program: Term) -> bool | None:
        self._used.clear()
        verdicts = {self._judge(program, *found) for found in self._found_in(program)}
        return False if False in verdicts else True if True in verdicts else None

    def ran(self, program: Term) -> tuple[bool, set[str]]:
        return self._gave_value, self._used

    def exchanged(self, program: Term) -> Term:
        self._compare = Oracle()
        _, route, filling = next(
            one for one in self._found_in(program) if self._judge(program, *one) is False
        )
        return plug(route, self._written(1, filling))

    def _filling(self, random: Random, host: Term, donors: list[Term]) -> Filling | None:
        parts = [part for donor in donors for part in subterms(donor) if size(part) <= _LARGEST_PART]
        filling = {}
        for name, role in self._schemas.roles.items():
            if category := self._schemas.categories.get(name):
                pool: list[Any] = [part for part in parts if belongs(type(part), category)]
            else:
                pool = [*atoms(host, role), *(x for donor in donors for x in atoms(donor, role)), *LABELS[:1]]
            if not pool:
                return None
            filling[name] = random.choice(pool)
        return filling

    def _written(self, side: int, filling: Filling) -> Term:
        return rewrite(
            self._schemas.instance(self._schemas.terms[side], filling), lambda term: plug(None, term)
        )

    def _fits(self, term: Term, route: Route) -> bool:
        hint = field_types(type(route[0]))[route[1][0]] if route else self._sides.language.syntax.start
        return belongs(type(term), hint)

    def _found_in(self, program: Term) -> Iterator[tuple[Term, Route, Filling]]:
        sides, schemas = self._sides, self._schemas
        for term, route in positions(program):
            filling = schemas.match(schemas.terms[0], term)
            if (
                filling is not None
                and all(belongs(type(filling[name]), one) for name, one in schemas.categories.items())
                and all(filling[name] not in sides.reserved for name in schemas.having("name"))
                and all(len({filling[name] for name in group}) == len(group) for group in sides.distinct)
                and self._fits(self._written(1, filling), route)
            ):
                yield term, route, filling

    def _judge(self, program: Term, instance: Term, route: Route, filling: Filling) -> bool | None:
        outcomes = self._outcomes(program, instance, route, filling)
        return self._compare(*outcomes) if outcomes else None

    def _outcomes(self, program: Term, instance: Term, route: Route, filling: Filling) -> list[Any]:
        """With either side; none unless the run reaches the instance and ends."""
        language, reached = self._sides.language, [route is None]

        def watched(function: RuleFunction) -> RuleFunction:
            def application(subject: Any, context: Any, σ: Any) -> Any:
                reached[0] |= subject is instance
                return function(subject, context, σ)

            return application

        own = outcome_of(language, program, {key: watched(one) for key, one in self._tables[0].items()})
        self._gave_value = own.status == "value"
        if not reached[0] or own.status == "limit":
            return []
        outcomes = [
            own,
            outcome_of(self._sides.other, plug(route, self._written(1, filling)), self._tables[1]),
        ]
        return [] if CRASH in outcomes else outcomes
