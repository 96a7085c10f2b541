"""Whole programs that hold an instance of an equation's left side, and whether the right side can take its place."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import same
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.rules import Derivation, value_of
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.properties.search.comparison import Grade
from rhosigma.properties.search.grammar.edits import Route, contents, plug, positions, rewrite
from rhosigma.properties.search.infer.harness import Given, Harness, State
from rhosigma.properties.search.infer.profile import profile_of
from rhosigma.properties.theorems.schemas import Filling
from rhosigma.properties.theorems.sides import Sides
from rhosigma.properties.theorems.testing import Oracle

_UNMET = "hypothesis-unmet"


class Site(Term):
    """Side 0 or 1 of the equation, with true values for its value metavariables. It checks the hypotheses first."""

    side: int
    filling: Any


class Instance(NamedTuple):
    route: Route
    filling: Filling


class Instances:
    """Variables and bindings are those of `home`, where they are sure to work. `worst` is the `Oracle`'s."""

    def __init__(self, sides: Sides, home: Language, worst: Grade = Grade.ERRORS) -> None:
        self.sides, self.profile = sides, profile_of(home)
        self.harnesses = Harness(sides.language), Harness(sides.other)
        for harness in self.harnesses:
            harness.table[value_of, Site] = self._site
        self._reached, self._compare = 0, Oracle(worst)

    def written(self, side: int, filling: Filling) -> Term:
        """A side as a program would have it, with no subterm in two places."""
        schemas = self.sides.schemas
        return rewrite(schemas.instance(schemas.terms[side], filling), lambda term: plug(None, term))

    def holds(self, program: Term) -> bool | None:
        """None if the program reaches no instance that meets the hypotheses, or meets a limit."""
        verdicts = {self._judge(instance) for instance in self._found_in(program)}
        return False if False in verdicts else True if True in verdicts else None

    def is_useful(self, filling: Filling, state: State, *, may_fail: bool) -> bool:
        """Are the hypotheses met in this state, and unless it `may_fail`, does a side give a value?"""
        ends = (harness.attempt(Site(side, filling), state) for side, harness in enumerate(self.harnesses))
        return any(
            not isinstance(end, Exception)
            or (may_fail and isinstance(end, ProgramError) and end.kind != _UNMET)
            for end in ends
        )

    def exchanged(self, program: Term) -> Term:
        """A program that does not hold, with the right side in place of the left."""
        self._compare = Oracle()
        route, filling = next(one for one in self._found_in(program) if self._judge(one) is False)
        return plug(route, self.written(1, filling))

    def _judge(self, instance: Instance) -> bool | None:
        self._reached = 0
        exact = self._outcomes(instance.route, [Site(side, instance.filling) for side in (0, 1)])
        if not exact or not self._reached or any(o.status == "error" and o.text == _UNMET for o in exact):
            return None
        if not exact[0].differs(exact[1]):
            return exact[0].agrees(exact[1]) or None
        # A variable is not quite a value: it can be assigned, shadowed or passed by reference.
        plain = self._outcomes(instance.route, [self.written(side, instance.filling) for side in (0, 1)])
        return self._compare(*plain) if plain == exact else None

    def _outcomes(self, route: Route, terms: list[Term]) -> list[Outcome]:
        """Both, or none if a rule has a bug."""
        found = [
            harness.outcome(plug(route, term)) for harness, term in zip(self.harnesses, terms, strict=True)
        ]
        return [one for one in found if one] if all(found) else []

    def _found_in(self, program: Term) -> Iterator[Instance]:
        schemas, profile = self.sides.schemas, self.profile
        rows, _ = profile.unlet(program)
        for term, route in positions(program):
            filling = schemas.match(schemas.terms[0], term)
            if filling is None or not self._fits(filling):
                continue
            depth, above = 0, route
            while above:
                depth, above = depth + 1, above[2]
            # Where the stores may differ, nothing may run afterwards.
            if self.sides.same_store or (depth <= len(rows) and profile.lets(rows[:depth], term) == program):
                yield Instance(route, filling)

    def _fits(self, filling: Filling) -> bool:
        schemas = self.sides.schemas
        if filling.keys() != schemas.roles.keys():
            return False
        if any(filling[name] in self.sides.reserved for name in schemas.having("name")):
            return False
        literals = {name: contents(filling[name], "literal") for name in schemas.having("value", "integer")}
        return all(
            (len(held) == 1 and type(held[0][1]) is int)
            if schemas.roles[name] == "integer"
            else (held and not contents(filling[name])) or self.profile.name_of(filling[name])
            for name, held in literals.items()
        )

    def _site(self, e: Site, ρ: Env, σ: Store) -> Derivation:
        schemas, filling = self.sides.schemas, dict(e.filling)
        plain = dict(filling)
        for name in schemas.having("value", "integer"):
            plain[name], _ = yield value_of(filling[name], ρ, σ)
            filling[name] = Given(plain[name])
        groups = ([plain[name] for name in group] for group in self.sides.distinct)
        if any(same(a, b) for group in groups for n, a in enumerate(group) for b in group[:n]):
            raise ProgramError(_UNMET)
        for schema in schemas.terms[2:]:
            if not self.harnesses[0].answer(schemas.instance(schema, filling), (ρ, σ)):
                raise ProgramError(_UNMET)
        self._reached += 1
        return value_of(schemas.instance(schemas.terms[e.side], filling), ρ, σ)
