"""Whole programs that hold an instance of an equation's left side, and whether the right side can take its place."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import Answer, Derivation, value_of
from rhosigma.judgments.nodes import same
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.properties.search.comparison import Grade
from rhosigma.properties.search.grammar.edits import Route, contents, copied, plug, positions
from rhosigma.properties.search.infer.harness import Given, Harness, State, watching
from rhosigma.properties.search.infer.profile import builder_of
from rhosigma.properties.theorems.schemas import Filling, is_list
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
    """Variables and bindings are those of the language `as_stated`, where they are sure to work.

    `worst` is the `Oracle`'s. A replaced rule may look at how an operand is written, and a value shows it nothing.
    So where there is one, values are also tried `as_written`: as the variables and literals that programs have.
    """

    def __init__(self, sides: Sides, as_stated: Sides, worst: Grade = Grade.ERRORS) -> None:
        self.sides, self.home, self._builder = sides, as_stated.language, builder_of(as_stated.language)
        self.as_written = not set(as_stated.language.rules) <= set(sides.language.rules)
        self._as_stated = Instances(as_stated, as_stated) if self.as_written else None
        self._steady = True
        self.harnesses = Harness(sides.language), Harness(sides.other)
        self._used: set[str] = set()
        self._gave_value = self._is_watching = False
        for harness in self.harnesses:
            harness.table[value_of, Site] = self._site
        self._reached, self._compare = 0, Oracle(worst)

    def written(self, side: int, filling: Filling) -> Term:
        """A side as a program would have it, with no subterm in two places."""
        schemas = self.sides.schemas
        return copied(schemas.instance(schemas.terms[side], filling))

    def holds(self, program: Term) -> bool | None:
        """None if the program reaches no instance that meets the hypotheses, or meets a limit."""
        if not self._is_watching:  # only from now on, since most of those that make programs judge none
            self._is_watching = True
            for harness in self.harnesses:
                harness.table = watching(harness.table, harness.language.rules, self._used)
        self._used.clear()
        verdicts = {self._judge(instance) for instance in self._found_in(program)}
        return False if False in verdicts else True if True in verdicts else None

    def ran(self, program: Term) -> tuple[bool, set[str]]:
        """Of the last that `holds` was asked about: whether it gave a value, and the rules that either side used."""
        return self._gave_value, self._used

    def is_useful(self, left: Answer | Exception, filling: Filling, state: State, *, may_fail: bool) -> bool:
        """Are the hypotheses met in this state, and unless it `may_fail`, does a side give a value?

        `left` is what the left side's `Site` gave there.
        """

        def serves(end: Answer | Exception) -> bool:
            return not isinstance(end, Exception) or (
                may_fail and isinstance(end, ProgramError) and end.kind != _UNMET
            )

        is_unmet = isinstance(left, ProgramError) and left.kind == _UNMET
        return serves(left) or (not is_unmet and serves(self.harnesses[1].attempt(Site(1, filling), state)))

    def exchanged(self, program: Term) -> Term:
        """A program that does not hold, with the right side in place of the left."""
        self._compare = Oracle()
        route, filling = next(one for one in self._found_in(program) if self._judge(one) is False)
        return plug(route, self.written(1, filling))

    def _judge(self, instance: Instance) -> bool | None:
        exact = self._on_values(instance)
        if not exact:
            return None
        self._gave_value = exact[0].status == "value"
        # A variable is not quite a value: it can be assigned, shadowed or passed by reference.
        if exact[0].differs(exact[1]):
            plain = self._on_operands(instance)
            return self._compare(*plain) if plain == exact else None
        if self._as_stated and self._steady and not self._is_captured(instance.filling):
            plain = self._on_operands(instance)
            if plain and plain[0].differs(plain[1]) and self._as_stated._ignores_writing(instance):
                return self._compare(*plain)
        return exact[0].agrees(exact[1]) or None

    def _on_values(self, instance: Instance) -> list[Outcome]:
        """Each side's outcome with true values; none unless the instance is reached and meets the hypotheses."""
        self._reached, self._steady = 0, True
        found = self._outcomes(instance.route, [Site(side, instance.filling) for side in (0, 1)])
        unmet = any(one.status == "error" and one.text == _UNMET for one in found)
        return found if self._reached and not unmet else []

    def _on_operands(self, instance: Instance) -> list[Outcome]:
        return self._outcomes(instance.route, [self.written(side, instance.filling) for side in (0, 1)])

    def _ignores_writing(self, instance: Instance) -> bool:
        """Do the sides agree here, and do so whether they have the values or the operands that stand for them?"""
        exact = self._on_values(instance)
        return bool(exact) and exact[0].agrees(exact[1]) and exact == self._on_operands(instance)

    def _is_captured(self, filling: Filling) -> bool:
        """Does a side bind or assign a variable that stands for a value?"""
        schemas = self.sides.schemas
        names = [*self.sides.reserved]
        for name in schemas.having("name", "label"):
            names += filling[name] if is_list(name) else [filling[name]]
        return any(self._builder.name_of(filling[x]) in names for x in schemas.having("value", "integer"))

    def _outcomes(self, route: Route, terms: list[Term]) -> list[Outcome]:
        """Both, or none if a rule has a bug."""
        found = [
            harness.outcome(plug(route, term)) for harness, term in zip(self.harnesses, terms, strict=True)
        ]
        return [one for one in found if one] if all(found) else []

    def _found_in(self, program: Term) -> Iterator[Instance]:
        schemas = self.sides.schemas
        left = schemas.terms[0]
        form = Term if schemas.name_of(left) else type(left)
        for term, route in positions(program):
            filling = schemas.match(left, term) if isinstance(term, form) else None
            if filling is None or not self._fits(filling):
                continue
            # Where the stores may differ, nothing may run afterwards.
            if self.sides.same_store or self._is_last(program, term, route):
                yield Instance(route, filling)

    def _is_last(self, program: Term, term: Term, route: Route) -> bool:
        depth, (rows, _) = 0, self._builder.unlet(program)
        while route:
            depth, route = depth + 1, route[2]
        return depth <= len(rows) and self._builder.lets(rows[:depth], term) == program

    def _fits(self, filling: Filling) -> bool:
        schemas = self.sides.schemas
        if filling.keys() != schemas.roles.keys():
            return False
        if any(filling[name] in self.sides.reserved for name in schemas.having("name")):
            return False
        literals = {name: contents(filling[name], "literal") for name in schemas.having("value", "integer")}
        return all(
            (len(held) == 1 and type(held[0][1]) is int)
            if schemas.roles[name] == "integer" and not self._builder.name_of(filling[name])
            else (held and not contents(filling[name])) or self._builder.name_of(filling[name])
            for name, held in literals.items()
        )

    def _site(self, e: Site, ρ: Env, σ: Store) -> Derivation:
        schemas, filling = self.sides.schemas, dict(e.filling)
        plain = dict(filling)
        operands = {name: filling[name] for name in schemas.having("value", "integer")}
        for name, operand in operands.items():
            plain[name], after = yield value_of(operand, ρ, σ)
            filling[name] = Given(plain[name])
            self._steady &= after is σ
            σ = after  # a lazy variable may have made the value just now
        if any(type(plain[name]) is not int for name in schemas.having("integer")):
            raise ProgramError(_UNMET)
        groups = ([plain[name] for name in group] for group in self.sides.distinct)
        if any(same(a, b) for group in groups for n, a in enumerate(group) for b in group[:n]):
            raise ProgramError(_UNMET)
        for schema in schemas.terms[2:]:
            if not self.harnesses[0].answer(schemas.instance(schema, filling), (ρ, σ)):
                raise ProgramError(_UNMET)
        self._reached += 1
        if not self.as_written:
            return value_of(schemas.instance(schemas.terms[e.side], filling), ρ, σ)
        answer = yield value_of(schemas.instance(schemas.terms[e.side], filling), ρ, σ)
        for name, operand in operands.items():  # an operand stands for its value only if it still has it
            now = self.harnesses[e.side].answer(operand, (ρ, answer[1]))
            self._steady &= now is not None and (now[0] is plain[name] or same(now[0], plain[name]))
        return answer
