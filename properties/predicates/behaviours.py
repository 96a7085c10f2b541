"""What a program does that is worth breeding from."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from random import Random
from typing import Any, Literal, TypeAlias

from rhosigma.judgments.derivation import Step, derive
from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Node, parts
from rhosigma.judgments.store import Store, extent
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Loc
from rhosigma.properties.predicates.growing.sites import Judged, Route, Sites

_LIMITS = Limits(steps=150)
_LARGEST_OUTPUT = 6
Oddity: TypeAlias = Literal["value", "views"] | None


@dataclass(eq=False)
class Behaviour:
    """The smallest program that shows it, and the part of that which does."""

    program: Judged
    part: Judged
    route: Route
    seen: int = 0
    bred: int = 0
    surprise: float = 0


class Behaviours:
    """Each way through a rule is a behaviour, as is each pair of uses of a variable, and each pair of an output
    (a type) and a sort of value.

    An output that goes with a second sort of value is *odd*, and so is a value with two outputs. In a type system
    that is most of the way to a run that goes wrong, so much of the breeding is from such programs.
    """

    def __init__(self, running: Language | None, sites: Sites, random: Random) -> None:
        self._running, self._sites, self._random = running, sites, random
        self._known: dict[object, Behaviour] = {}
        self._all: list[Behaviour] = []
        self._retyped: dict[object, list[Behaviour]] = defaultdict(list)
        self._odd: list[Behaviour] = []
        self._flows: list[Behaviour] = []
        self._by_output: dict[int, list[Behaviour]] = defaultdict(list)

    def note(self, judged: Judged, program: Term) -> object:
        """`program` is the judged term with no node shared. Gives the way in which its run ends."""
        ending, steps, σ = self._run(program)
        places = {id(term): (part, route) for term, part, route in self._aligned(program, judged, None)}
        for part, route in places.values():
            if part.parts and part.site.judgment:
                self._saw(self._static(part), judged, part, route)
        views: dict[int, dict[int, tuple[Judged, Route]]] = {}
        for step in steps:
            part, route = places.get(id(step.subject), (judged, None))
            given = (one.answer and type(one.answer[0]) for one in step.premises[:4])
            self._saw((step.rule, step.answer is None, *given), judged, part, route)
            is_big = step.rule.judgment.final is None and not step.rule.supplied
            value_of_part = step is steps[0] or (is_big and id(step.subject) in places)
            if step.answer and value_of_part and part.site.judgment:
                self._saw_value(_sort(step.answer[0], σ), judged, part, route)
                if isinstance(value := step.answer[0], Node) and parts(value):
                    views.setdefault(id(value), {})[part.output] = part, route
        for seen_as in (one for one in views.values() if len(one) > 1):
            self._saw_views(seen_as, judged)
        ran = (places[id(step.subject)] for step in steps if id(step.subject) in places)
        self._saw_flows([(part, route) for part, route in ran if part.uses and not part.parts], judged)
        self._saw(ending, judged, judged, None)
        return ending

    def _saw_views(self, views: dict[int, tuple[Judged, Route]], program: Judged) -> None:
        """One value under two outputs of one head, as when a subtype stands for its supertype."""
        for (output, (part, route)), (other, _) in combinations(views.items(), 2):
            if self._sites.keys[output].head == self._sites.keys[other].head:
                behaviour = self._saw(("views", output, other), program, part, route)
                if behaviour.seen == 1:
                    self._retyped[self._sites.keys[output].head].append(behaviour)

    def _saw_flows(self, uses: list[tuple[Judged, Route]], program: Judged) -> None:
        """Each use of a variable, after the last use of the same one and after the last of any."""
        last: dict[object, object] = {}
        for part, route in uses:
            use = self._sites.keys[part.output].head, route and (type(route[0].term), route[1])
            other = last.get(None) if part.names not in last else None
            behaviour = self._saw(("flow", last.get(part.names), other is None, use), program, part, route)
            last[part.names] = last[None] = use
            self._flows += [behaviour] * (behaviour.seen == 1)

    def chosen(self) -> tuple[Behaviour | None, Oddity]:
        """One to breed from. One that is rare and has had few turns is likelier."""
        random, chance = self._random, self._random.random()
        oddity: Oddity = (
            "value" if chance < 0.4 and self._odd else "views" if chance > 0.7 and self._retyped else None
        )
        if oddity == "value":
            (behaviour,) = random.choices(
                self._odd, [one.surprise / (6 + one.bred) ** 2 for one in self._odd]
            )
        else:
            usual = self._flows if self._flows and random.random() < 0.6 else self._all
            if not (among := random.choice(list(self._retyped.values())) if oddity else usual):
                return None, None
            behaviour = min(random.choices(among, k=3), key=lambda one: one.bred + one.seen)
        behaviour.bred += 1
        return behaviour, oddity

    def _run(self, program: Term) -> tuple[object, list[Step], Store | None]:
        if self._running is None:
            return None, [], None
        try:
            outcome, root = derive(self._running, program, _LIMITS)
        except RuleBug as bug:
            return ("crash", bug.rule), [], None
        if outcome.status == "limit" or root is None:
            return outcome.status, [], None
        ending = outcome.status, type(outcome.result) if outcome.status == "value" else outcome.text
        return ending, list(root.walk()), root.left()

    def _aligned(self, term: Term, judged: Judged, route: Route) -> Iterator[tuple[Term, Judged, Route]]:
        todo = [(term, judged, route)]
        for term, judged, route in todo:
            yield term, judged, route
            inside = zip(self._sites.forms.parts(term), judged.parts, strict=True) if judged.parts else ()
            todo += [(part.item, one, (judged, index, route)) for index, (part, one) in enumerate(inside)]

    def _static(self, judged: Judged) -> object:
        """The form, and which of its operands' outputs are equal, or part of the first."""
        keys, outputs = self._sites.keys, [part.output for part in judged.parts[:4]]
        first = keys[outputs[0]]
        return type(judged.term), first.head, *((outputs.index(x), x in first.inside) for x in outputs)

    def _saw_value(self, sort: object, program: Judged, part: Judged, route: Route) -> None:
        if self._sites.keys[part.output].size <= _LARGEST_OUTPUT:
            behaviour = self._saw((part.site.judgment, part.output, sort), program, part, route)
            if behaviour.seen == 1:
                if others := self._by_output[part.output]:
                    behaviour.surprise = sum(one.seen for one in others) / len(others) ** 2
                    self._odd.append(behaviour)
                others.append(behaviour)

    def _saw(self, key: object, program: Judged, part: Judged, route: Route) -> Behaviour:
        if not (behaviour := self._known.get(key)):
            behaviour = self._known[key] = Behaviour(program, part, route)
            self._all.append(behaviour)
        elif _cost(program) <= _cost(behaviour.program):
            behaviour.program, behaviour.part, behaviour.route = program, part, route
        behaviour.seen += 1
        return behaviour


def _cost(program: Judged) -> int:
    """A function that uses its parameter is worth a few nodes."""
    return program.size - 2 * min(len(program.names), 3)


def _sort(value: Any, σ: Store | None, depth: int = 2) -> object:
    """The class of a value and of what it holds when the run has ended. Code is not looked into."""
    if depth and σ is not None and isinstance(value, Loc) and value.index in extent(σ):
        return Loc, _sort(σ.read(value), σ, depth - 1)
    if depth and isinstance(value, Node) and not any(isinstance(one, Term) for one in [value, *parts(value)]):
        return type(value), *(_sort(one, σ, depth - 1) for one in parts(value))
    if depth and isinstance(value, Env):
        return tuple(_sort(one, σ, depth - 1) for _, one in bindings(value))
    return type(value)
