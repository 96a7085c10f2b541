"""From a play to a script: a context that makes the play's moves."""

from collections.abc import Callable
from typing import Any, NamedTuple

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.nodes import Node, Seq, fields
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Block as Cells
from rhosigma.judgments.values import Loc
from rhosigma.properties.equiv.contexts.game.knowledge import STRIDE, Open, Route, Supplied, Turnover
from rhosigma.properties.equiv.contexts.game.machine import Stop
from rhosigma.properties.equiv.contexts.game.setting import Setting
from rhosigma.properties.equiv.contexts.game.turns import Turn
from rhosigma.properties.equiv.contexts.reading.code import code_of, parameters
from rhosigma.properties.equiv.contexts.reading.structures import CELL, Layout, Place, Structure
from rhosigma.properties.equiv.contexts.reading.vocabulary import Unwritable, needed
from rhosigma.properties.equiv.contexts.refuting.scripts import (
    Block,
    Callback,
    Hole,
    Names,
    Procedure,
    Step,
    Use,
)
from rhosigma.properties.equiv.symbols import sample_of


class Cell(NamedTuple):
    read: Callable[[], Term]
    write: Callable[[Term], Term]


class _Arrival(NamedTuple):
    """Where the context is after a turn: in `block`, at `mark`; with the `result` of a call, or else with `params`."""

    block: Block
    mark: Step
    result: Step | None
    params: list[str]


class Writer:
    """Follows the play as the program on `side` plays it. In the end the blocks in `open` are running, and each but
    the last waits for its step in `waiting`. Variables that are `hoisted` are declared first, so that all can see them.
    """

    def __init__(self, setting: Setting, play: list[Turn], side: int, *, hoisted: bool) -> None:
        self._setting = setting
        self._words = words = setting.vocabulary
        self._known = play[-1].known
        self._hoisted = hoisted
        self.names = Names(words, setting.taken)
        self.top = Block(words.number(0))
        self.open = [self.top]
        self.waiting: list[Step] = []
        self.inputs: dict[str, int] = {}
        self.procedures: dict[int, Procedure] = {}
        self._arrivals: list[_Arrival] = []
        self._values: dict[Any, Term] = {}
        self._variables: dict[Any, str] = {}
        self._arities = {
            stop.who: len(stop.values) for turn in play[::-1] for stop in turn.stops if stop.manner == "calls"
        }
        for turn in play:
            self._contents = dict(turn.contents)
            self._move(turn)
            self._arrive(turn.stops[side])

    def add(self, term: Term, role: str = "value") -> Use:
        self.open[-1].steps.append(step := Step(term, role))
        return Use(step)

    def value_at(self, route: Route, role: str = "value") -> Term:
        """A name for it, which is bound as soon as the context can get at it."""
        key = route.root, tuple(step for _, step in route.steps)
        if key not in self._values:
            self._values[key] = self._fetched(route, role)
        return self._values[key]

    def cell_at(self, route: Route) -> Cell:
        words = self._words
        if route.root[0] == "variable":
            name, variables = self._variables.get(route.root[1], route.root[1]), needed(words.assignable)
            return Cell(lambda: variables.read(name), lambda value: variables.write(name, value))
        if route.root[0] == "parameter":
            return self._parameter(self._arrivals[route.root[1]], route.root[2])
        holder, structure, place = self._last_structure(route, (CELL,))
        return Cell(
            lambda: needed(structure.getter(place))(self.value_at(holder, "structure")),
            lambda value: needed(structure.setter(place))(self.value_at(holder, "structure"), value),
        )

    def structure_of(self, value: Any) -> Structure | None:
        value = self._known.seen(value)
        return self._words.structure(Layout.of(value, self._labels, lambda n: sample_of(self._known.seen(n))))

    def _labels(self, table: Env) -> list[str]:
        entries = self._known.entries[table.number].items() if type(table) is Open else bindings(table)
        return [name for name, held in entries if held is not None]

    def _move(self, turn: Turn) -> None:
        words, block = self._words, self.open[-1]
        if turn.move.kind == "start":
            for name, (value, located) in zip(self._setting.free, turn.given, strict=True):
                self.inputs[name] = sample_of(self._known.values.get(value.number, 0))
                assignable = located and bool(words.assignable)
                block.steps.append(
                    Step(words.number(self.inputs[name]), "value", name, assignable, pinned=True)
                )
            self.waiting.append(self.add(Hole(), "function").step)
            return
        given = [self._supplied(one) for one in turn.given]
        while self._contents:
            content = self._supplied(self._contents.pop(cell := next(iter(self._contents))))
            try:
                self.add(self.cell_at(needed(self._known.route_to(cell))).write(content))
            except Unwritable:
                continue  # what the cell holds already may do
        if turn.called and turn.called.route:
            route = turn.called.route
            if parameters(turn.called.left) is None:
                call = self.cell_at(needed(self._known.route_to(route.root[-1]))).read()
            else:
                call = words.call(self.value_at(route, "function"), *given)
            self.waiting.append(self.add(call).step)
        else:
            block.result = needed(words.raising(turn.move.which))(*given) if turn.move.which else given[0]
            self.open.pop()

    def _arrive(self, stop: Stop) -> None:
        result = None
        if stop.manner == "calls":
            procedure = needed(self.procedures.get(stop.who))
            first = [sample_of(self._known.seen(one)) for one in stop.values[:1]]
            argument = first[0] if first and type(first[0]) is int else None
            procedure.blocks.append(Block(self._words.number(0), argument=argument))
            self.open.append(procedure.blocks[-1])
        else:
            result = self.waiting.pop()
            if stop.manner == "raises":
                result.term = needed(self._words.catching(stop.who))(result.term, self.names.new("e"))
        self.open[-1].steps.append(mark := Step(None))
        params = [] if result else procedure.params or []
        self._arrivals.append(_Arrival(self.open[-1], mark, result, params))

    def _bound(self, turn: int, term: Term, role: str) -> Use:
        block, mark, _, _ = self._arrivals[turn]
        block.steps.insert(block.steps.index(mark), step := Step(term, role))
        return Use(step)

    def _fetched(self, route: Route, role: str) -> Term:
        kind, which, *more = route.root
        if route.steps:
            holder, structure, place = self._last_structure(route, ())
            term = needed(structure.getter(place))(self.value_at(holder, "structure"))
            return term if kind == "made" else self._bound(which, term, role)
        if kind == "made":
            return self._made(which)
        if kind == "reference":
            return needed(self._words.reference)(names=[which])  # type: ignore[no-any-return]
        arrival = self._arrivals[which]
        if kind == "result":
            needed(arrival.result).role = role
            return Use(arrival.result)
        if kind == "argument":
            return self._bound(which, self._words.variable(self._param(arrival, more[0])), role)
        home = needed(self._known.route_to(more[0]))
        if home.root[:2] == ("parameter", which):
            return self._bound(which, self._words.variable(self._param(arrival, home.root[2])), role)
        return self._bound(which, self.cell_at(home).read(), role)

    def _param(self, arrival: _Arrival, position: int) -> str:
        if position >= len(arrival.params):
            raise Unwritable
        return arrival.params[position]

    def _parameter(self, arrival: _Arrival, position: int) -> Cell:
        """Outside the call whose parameter it is, it is reached through functions that were made there."""
        words, name, turn = self._words, self._param(arrival, position), self._arrivals.index(arrival)

        def read() -> Term:
            if arrival.block is self.open[-1]:
                return words.variable(name)
            getter = words.function([self.names.new("parameter")], words.variable(name))
            return words.call(self._bound(turn, getter, "get"), words.number(0))

        def write(value: Term) -> Term:
            if arrival.block is self.open[-1]:
                return needed(words.assignable).write(name, value)  # type: ignore[no-any-return]
            new = self.names.new("parameter")
            setter = words.function([new], needed(words.assignable).write(name, words.variable(new)))
            return words.call(self._bound(turn, setter, "put"), value)

        return Cell(read, write)

    def _last_structure(self, route: Route, ending: Place) -> tuple[Route, Structure, Place]:
        """The last structure on the route, and the place in it to which the route leads."""
        for at, (owner, _) in reversed(list(enumerate(route.steps))):
            if owner is not None and not isinstance(owner, Seq):
                structure = needed(self.structure_of(owner))
                place = (*(step for _, step in route.steps[at:]), *ending)
                if place in structure.places:
                    return Route(route.root, route.steps[:at]), structure, place
                break
        if not ending:
            raise Unwritable
        return route, needed(self._words.structure(Layout(Loc))), ending

    def _supplied(self, value: Any) -> Term:
        words, known = self._words, self._known
        if type(value) is Turnover:
            return Callback(self.procedures.setdefault(value.number, Procedure(None)))
        if type(value) is Loc:
            return self._variable(value.index)
        if type(value) is not Supplied:
            raise Unwritable
        if value.number in known.again:
            return self.value_at(known.again[value.number], "structure")
        settled = known.seen(value)
        kinds = known.classes[value.number]
        if value.number in self._arities or (code_of(kinds[0]) and int not in kinds):
            count = self._arities.get(value.number, 1 if settled is value else len(parameters(settled) or ()))
            procedure = Procedure([self.names.new("parameter") for _ in range(count)])
            return self.add(Callback(self.procedures.setdefault(value.number, procedure)), "callback")
        if isinstance(settled, Node):
            return self.value_at(Route(("made", value.number)))
        if settled is not value:
            return needed(words.literal(sample_of(settled)))  # type: ignore[no-any-return]
        if issubclass(kinds[0], Node):
            structure = needed(words.plainest(kinds[0]))
            return self.add(structure.make(*[words.number(0)] * len(structure.filled)), "structure")
        return needed(words.literal(True if kinds[0] is bool else kinds[0]()))  # type: ignore[no-any-return]

    def _variable(self, cell: int) -> Term:
        """One of the context's own, to pass by reference."""
        key = self._known.homes[cell // STRIDE].route.root[1]
        if type(key) is not str and key not in self._variables:
            name = self._variables[key] = self.names.new("variable")
            is_here = not self._hoisted and self.open[-1] is self.top and cell in self._contents
            first = self._supplied(self._contents.pop(cell)) if is_here else self._words.number(0)
            self.top.steps.insert(
                len(self.top.steps) if is_here else 0, step := Step(first, "value", name, True)
            )
            self._values[key] = Use(step)
        return self._words.variable(key) if type(key) is str else self._values[key]

    def _made(self, number: int) -> Term:
        value = self._known.values[number]
        structure = needed(self.structure_of(value))
        given = [self._part(value, place) for place in structure.filled]
        return self.add(structure.make(*given), "structure")

    def _part(self, value: Any, place: Place) -> Term:
        for step in place:
            if step == CELL:
                if value.index not in self._contents:
                    return self._words.number(0)
                value = self._contents.pop(value.index)
            elif isinstance(value, Cells) and type(step) is int:
                value = value.start.plus(step)
            elif type(value) is Open:
                value = self._known.entries[value.number][step]
            elif isinstance(value, Node) and step in fields(type(value)):
                value = getattr(value, step)
            else:
                raise Unwritable
        return self._supplied(value)
