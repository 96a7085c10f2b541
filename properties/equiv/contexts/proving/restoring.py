"""From a snapshot back to a state, with unknowns for its integers."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.nodes import fields
from rhosigma.judgments.values import Loc
from rhosigma.properties.equiv.contexts.game.exchange import Function
from rhosigma.properties.equiv.contexts.game.heap import Heap, Row
from rhosigma.properties.equiv.contexts.game.knowledge import STRIDE, Knowledge, Labels, Open, Turnover
from rhosigma.properties.equiv.contexts.game.machine import Answered, Frame
from rhosigma.properties.equiv.contexts.game.opponent import Opponent
from rhosigma.properties.equiv.contexts.game.snapshots import Form, Stale
from rhosigma.properties.equiv.contexts.game.turns import State, Waiting
from rhosigma.properties.equiv.contexts.reading.code import code_of
from rhosigma.properties.equiv.operations import Known
from rhosigma.properties.equiv.paths import NeedsValues


class Restorer:
    """Builds one state, from the forms of one snapshot after another. `entities` has what it made of the last one's."""

    def __init__(self, opponent: Opponent) -> None:
        self._opponent = opponent
        opponent.begin(Knowledge(), frozenset())
        self._rows: tuple[dict[int, Any], ...] = {}, {}
        self._around: list[Any] = []

    def use(self, table: Sequence[Form], integer: Callable[[int], Any], entities: Mapping[int, Any]) -> None:
        self._table, self._integer, self.entities = table, integer, dict(entities)

    def state(self, functions: Sequence[Function], stack: Form) -> State:
        waiting = tuple(self._waiting(*one) for one in stack)
        heaps = tuple(Heap(self._opponent, side, rows) for side, rows in enumerate(self._rows))
        return State(self._opponent.known, heaps, tuple(functions), waiting)

    def functions(self, forms: Form) -> list[Function]:
        return [Function(self.value(0, left), self.value(1, right)) for left, right in forms]

    def value(self, side: int, form: Form) -> Any:
        match form:
            case ("plain", _, value):
                return value
            case ("double", text):
                return float(text)
            case ("integer", position, kind) if kind is int:
                return self._integer(position)
            case ("entity", position):
                return self._entity(position)
            case ("at", start, offset):
                return self.value(side, start).plus(offset)
            case ("constant", site, cells):
                self._around.append(start := self._reserved(side))
                self._fill(side, start, site, cells, constant=True)
                return self._around.pop()
            case ("around", distance):
                return self._around[-distance]
            case ("labels", table):
                return Labels(self.value(side, table).number)
            case ("table", entries):
                return Env({name: self.value(side, x) for name, x in entries})
            case ("code", kind, parts):
                return self._code(side, kind, parts)
            case ("term", number):
                return self._opponent.setting.terms.terms[number]
            case ("node", kind, parts):
                return kind(*(self.value(side, part) for part in parts))
            case ("tuple", parts):
                return tuple(self.value(side, part) for part in parts)
            case ("stale",):
                return Stale()
        raise NeedsValues("the programs keep an unknown fraction")

    def _waiting(self, both: Form, calls: Form) -> Waiting:
        frames = tuple(tuple(self._frame(side, *x) for x in frames) for side, frames in enumerate(both))
        answered, result = self.value(0, calls)
        return Waiting(frames, tuple(Answered(*one) for one in answered), result)

    def _reserved(self, side: int) -> Loc:
        rows = self._rows[side]
        rows[len(rows)] = None
        return Loc((len(rows) - 1) * STRIDE)

    def _fill(self, side: int, start: Loc, site: Any, cells: Form, *, constant: bool) -> None:
        held = tuple(self.value(side, cell) for cell in cells)
        self._rows[side][start.index // STRIDE] = Row(held, site, constant)

    def _entity(self, position: int) -> Any:
        if position in self.entities:
            return self.entities[position]
        opponent, entities = self._opponent, self.entities
        match self._table[position]:
            case ("supplied", classes):
                entities[position] = opponent.supply(classes)
            case ("turnover",):
                entities[position] = Turnover(opponent.known.number())
            case ("shared", role):
                entities[position] = opponent.share(role)
            case ("open", entries):
                entities[position] = table = Open(opponent.known.number())
                opponent.known.entries[table.number] = {name: x and self.value(0, x) for name, x in entries}
            case ("row", side, site, cells):
                entities[position] = start = self._reserved(side)
                self._fill(side, start, site, cells, constant=False)
        return entities[position]

    def _code(self, side: int, kind: Any, parts: Form) -> Any:
        """Its environment may lead back to it, so that is filled last."""
        code, ρ = code_of(kind), Env()
        assert code
        forms = dict(zip(fields(kind), parts, strict=True))
        self._around.append(kind(*(ρ if n == code.env else self.value(side, x) for n, x in forms.items())))
        ρ._map = self.value(side, forms[code.env])._map
        return self._around.pop()

    def _frame(self, side: int, rule: Any, forms: Form, tried: Form) -> Frame:
        known = Known((expr, self.value(side, form)) for expr, form in forms)
        known.exits = dict.fromkeys(tried)
        return Frame(rule, known)
