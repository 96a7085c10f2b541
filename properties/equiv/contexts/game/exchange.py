"""Comparing all that two programs show the context in one turn, and handing it over."""

from typing import Any, NamedTuple

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.nodes import Node, Seq, field_types, fields, item_type, parts, same
from rhosigma.judgments.store import output
from rhosigma.judgments.terms import Label, Term
from rhosigma.judgments.values import Block, Loc
from rhosigma.properties.equiv.contexts.game.knowledge import (
    OWN,
    STRIDE,
    Held,
    Home,
    Labels,
    Open,
    Route,
    Supplied,
    Turnover,
)
from rhosigma.properties.equiv.contexts.game.machine import Stop
from rhosigma.properties.equiv.contexts.game.opponent import Opponent
from rhosigma.properties.equiv.contexts.reading.code import code_of, parameters
from rhosigma.properties.equiv.paths import Interruption, NeedsValues
from rhosigma.properties.equiv.symbols import Symbol, fixed, sample_of


class Function(NamedTuple):
    """A function or a thunk that the context has been given: what it is in each program."""

    left: Any
    right: Any
    route: Route | None = None


class Parting(Interruption):
    """The programs differ in `what`. At `route`, if there is one, they have these `values`.

    Where those are locations, the `cells` are shared ones that only one of them is.
    """

    def __init__(
        self, what: str, route: Route | None = None, values: tuple[Any, ...] = (), cells: tuple[int, ...] = ()
    ) -> None:
        self.what = what
        self.route = route
        self.values = values
        self.cells = cells


class Exchange:
    """Raises `Parting`, or else gathers the `functions` that the context gains, and shares the cells that it does."""

    def __init__(self, opponent: Opponent, left: Stop, right: Stop) -> None:
        self._opponent = opponent
        self._known = opponent.known
        self._stops = left, right
        self._heaps = left.heap, right.heap
        self._wording = opponent.setting.language.wording
        self.functions: list[Function] = []

    def compare(self) -> None:
        (left, right), turn = self._stops, self._known.turn
        lines = output(left.heap), output(right.heap)
        if len(lines[0]) != len(lines[1]) or not all(map(self._print_alike, *lines)):
            raise Parting("what they print")
        if len({(x.manner, x.who, type(x.function), len(x.values)) for x in self._stops}) > 1:
            raise Parting("whether and how they call the context, return or fail")
        if left.manner == "fails":
            return
        for n, (a, b) in enumerate(zip(left.values, right.values, strict=True)):
            if left.manner != "calls":
                self._show(a, b, Route(("result", turn)))
            else:
                self._show(a, b, Route(("parameter" if left.variables else "argument", turn, n)))
        for cell in left.heap.written | right.heap.written:
            self._show(left.heap.shared(cell), right.heap.shared(cell), Route(("content", turn, cell)))

    def _of_one_class(self, a: Any, b: Any) -> tuple[Any, Any] | None:
        opponent = self._opponent
        if type(a) is Supplied and type(b) is Supplied:
            if not opponent.exhaustive and int in self._known.classes[b.number]:
                opponent.prefer(a, int)
            a = opponent.settle(a)
        for one, other in ((a, b), (b, a)):
            kind = type(sample_of(other))
            if type(one) is Supplied and not opponent.exhaustive and kind is int:
                opponent.prefer(one, int)  # another integer shows all that a value of another class would
            if type(one) is Supplied and not opponent.narrow(one, (), lambda x, kind=kind: x is kind):  # type: ignore[misc]
                return None
        a, b = opponent.settle(a), opponent.settle(b)
        tables = isinstance(a, Env) and isinstance(b, Env)
        return (a, b) if tables or type(sample_of(a)) is type(sample_of(b)) else None

    def _show(self, a: Any, b: Any, route: Route, owner: tuple[Route, Any, Any] | None = None) -> None:
        """`owner` is the value of which these are parts that the context cannot name, such as its table."""
        if _is_one(a := self._known.seen(a), b := self._known.seen(b)):
            return
        blamed = owner or (route, a, b)
        parting = Parting("a value that they hand over", blamed[0], blamed[1:])
        if (both := self._of_one_class(a, b)) is None:
            raise parting
        a, b = both
        if isinstance(a, Loc):
            self._share(a, b, Home(route))
            self._hold(a, route)
        elif code := code_of(type(a)):
            counts = [len(parameters(one) or ()) for one in both]
            if counts[0] != counts[1] or not self._print_alike(a, b):
                raise parting
            bodies = [getattr(one, code.body) for one in both]
            if not (type(bodies[0]) is Turnover and bodies[0] == bodies[1]):
                self.functions.append(Function(a, b, route))
        elif isinstance(a, Env):
            x, y = (dict(bindings(self._opponent.closed(t.number) if type(t) is Open else t)) for t in both)
            if x.keys() != y.keys():
                raise parting
            for name in x:
                self._show(x[name], y[name], route.then(None, name))
        elif isinstance(a, Node) and not isinstance(a, Term):
            self._parts(a, b, route, blamed if isinstance(a, Seq) else (route, a, b))
        elif isinstance(a, Term | tuple | list | dict | set):
            raise NeedsValues(f"the context is handed a {type(a).__name__}")
        elif not same(a, b):
            raise parting

    def _parts(self, a: Any, b: Any, route: Route, owner: tuple[Route, Any, Any]) -> None:
        for name, hint in field_types(type(a)).items():
            x, y = getattr(a, name), getattr(b, name)
            if (
                item_type(hint) is Label
                and not self._opponent.exhaustive
                and Env in field_types(type(a)).values()
            ):
                continue  # their order is not worth a search
            if not (name == "start" and isinstance(a, Block)):
                is_inner = isinstance(x, Env | Seq | Labels) or (name == "length" and isinstance(a, Block))
                self._show(x, y, route.then(a, name), owner if is_inner else None)
        if isinstance(a, Block):
            self._share(a.start, b.start, Home(route, a))
        if not isinstance(a, Seq):
            self._hold(a, route)

    def _share(self, a: Any, b: Any, home: Home) -> None:
        places = [heap.place(l) for heap, l in zip(self._heaps, (a, b), strict=True)]
        if shared := tuple(row * STRIDE + offset for row, offset in places if row < 0):
            if len(shared) == 1 or shared[0] != shared[1]:
                here = home.route if home.block is None else home.route.then(home.block, 0)
                raise Parting("which location they hand over", here, cells=shared)
            return
        rows = [heap.rows[row] for heap, (row, _) in zip(self._heaps, places, strict=True)]
        for row in rows:
            row.check_variable()
        offset = places[0][1]
        if offset != places[1][1] or len(rows[0].cells) != len(rows[1].cells):
            raise NeedsValues("the context is handed a location from inside an array")
        if home.block is not None and offset + self._opponent.settle(home.block.length) > len(rows[0].cells):
            raise NeedsValues("a block has more cells than were allocated with it")
        start = self._opponent.share(OWN, home._replace(offset=offset)).index
        for side, (own, _) in enumerate(places):
            self._known.leaked[side, own] = start // STRIDE
        for n, held in enumerate(zip(rows[0].cells, rows[1].cells, strict=True)):
            self._show(held[0], held[1], Route(("content", self._known.turn, start + n)))

    def _hold(self, value: Any, route: Route) -> None:
        """Note a structure that is nothing but shared cells, so that the context can pass it back."""
        if self._opponent.exhaustive or route.root[0] == "parameter":
            return
        rows: set[int] = set()

        def shared(part: Any) -> Any:
            if type(part) is Loc:
                row, offset = self._heaps[0].place(part)
                rows.add(row)
                return Loc(row * STRIDE + offset)
            return Env({name: shared(x) for name, x in bindings(part)}) if type(part) is Env else part

        inside = [x for p in parts(value) for x in ([y for _, y in bindings(p)] if type(p) is Env else [p])]
        if all(isinstance(x, Loc | int | Symbol | Seq) for x in inside):
            again = shared(value) if type(value) is Loc else type(value)(*map(shared, parts(value)))
            known = self._known
            if rows and not any(type(x.value) is type(value) and x.rows == rows for x in known.held):
                is_field = type(value) is Loc and route.steps and not self._is_reference(route)
                known.held += () if is_field else (Held(again, frozenset(rows), route, known.turn),)

    def _is_reference(self, route: Route) -> bool:
        """Is the location at the end of this route a value in a structure, and not one of the structure's cells?"""
        owner, step = route.steps[-1]
        if owner is not None:
            return field_types(type(owner))[step] is not Loc
        return not self._opponent.setting.vocabulary.has_cells(type(route.steps[-2][0]))

    def _print_alike(self, a: Any, b: Any) -> bool:
        if _is_one(a := self._known.seen(a), b := self._known.seen(b)):
            return True
        if (both := self._of_one_class(a, b)) is None:
            return False
        a, b = both
        if isinstance(a, Env):
            x, y = (dict(bindings(one)) for one in both)
            return x.keys() == y.keys() and all(self._print_alike(x[name], y[name]) for name in x)
        if not isinstance(a, Node) or isinstance(a, Term):
            return same(a, b)
        nouns = (
            getattr(a, "noun", ""),
            *(x for kind, x in self._wording.nouns.items() if isinstance(a, kind)),
        )
        if not isinstance(a, (Seq, *self._wording.printers)) and not any("{" in noun for noun in nouns):
            return True
        if isinstance(a, Loc):
            return bool(fixed(a.index) == fixed(b.index))
        if code_of(type(a)):
            return self._wording.show(a, repr) == self._wording.show(b, repr)
        return all(self._print_alike(getattr(a, name), getattr(b, name)) for name in fields(type(a)))


def _is_one(a: Any, b: Any) -> bool:
    return type(a) is type(b) and type(a) in (Supplied, Open, Labels) and a.number == b.number
