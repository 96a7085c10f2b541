"""The context's side of a turn: it settles the values that it has supplied, as far as the rules look at them."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.nodes import Node, Seq, field_types, item_type, parts, seq
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Label, Term
from rhosigma.judgments.values import Block, Loc, Value
from rhosigma.properties.equiv.contexts.game.choices import Chooser
from rhosigma.properties.equiv.contexts.game.knowledge import (
    OWN,
    PARAMETER,
    STRIDE,
    Held,
    Home,
    Knowledge,
    Labels,
    Open,
    Other,
    Route,
    Supplied,
    Turnover,
)
from rhosigma.properties.equiv.contexts.game.setting import Setting
from rhosigma.properties.equiv.contexts.reading.code import code_of
from rhosigma.properties.equiv.contexts.reading.powers import SCALARS
from rhosigma.properties.equiv.paths import NeedsValues

_NON_INTEGERS: dict[type, tuple[Any, ...]] = {float: (0.1, 1e16), Fraction: (Fraction(1, 2),)}
_LENGTHS = (1, 2, 0, 3)
_MOST_KEYS = 6


class Opponent:
    """For a proof it is `exhaustive`: its choices take in every context, and maybe more. Otherwise they are those that
    can be written down, with some `non_integers` on request. `only_integers` says that it has left such numbers out.

    In each turn, `contents` has what it has put in the shared cells that have been read.
    """

    def __init__(
        self, setting: Setting, path: Chooser, *, exhaustive: bool, non_integers: bool = False
    ) -> None:
        self.setting = setting
        self.path = path
        self.exhaustive = exhaustive
        self.only_integers = False
        self.running: tuple[Rule | None, Any] = None, None
        self.stint = 1
        self._non_integers = non_integers
        every = (*SCALARS, *setting.powers.classes)
        if exhaustive:
            self.universe: tuple[type, ...] = (*every, type(None), Other)
        else:
            self.universe = tuple(filter(setting.vocabulary.can_write, every))
        self.spare_label = next(x for n in range(99) if (x := f"other{n or ''}") not in setting.words)
        self.begin(Knowledge(), frozenset())

    def begin(self, known: Knowledge, live: frozenset[int]) -> None:
        """`live` are the shared rows that the programs still hold. To pass any other is to pass a new one."""
        self.known = known
        self.contents: dict[int, Any] = {}
        self._live = set(live)
        self._cells: dict[int, int] = {}
        self._guesses: dict[Any, bool] = {}

    def site(self) -> Any:
        """Where in the programs the running rule is."""
        rule, subject = self.running
        code = code_of(type(subject))
        term = getattr(subject, code.body) if code else subject
        is_written = isinstance(term, Term) and type(term) is not Turnover and self.exhaustive
        return rule, self.setting.terms.number(term) if is_written else None

    def is_spreading(self) -> bool:
        return self.running[0] in self.setting.powers.spreading

    def supply(self, classes: Iterable[type] | None = None, born: int | None = None) -> Supplied:
        number = self.known.number()
        self.known.classes[number] = self.universe if classes is None else tuple(classes)
        self.known.born[number] = self.known.turn if born is None else born
        return Supplied(number, self.settle)

    def share(self, role: str, home: Home | None = None) -> Loc:
        """The start of a new shared row."""
        row = -self.known.number()
        self.known.roles[row] = role
        self._live.add(row)
        if home:
            self.known.homes[row] = home
        return Loc(row * STRIDE)

    def variables(self) -> list[Loc]:
        """The context's own, that are worth passing by reference."""
        homes = self.known.homes
        return [Loc(r * STRIDE) for r in homes if r in self._live and homes[r].route.root[0] == "variable"]

    def content(self, cell: int) -> Any:
        if cell not in self.contents:
            self.contents[cell] = self.supply()
        return self.contents[cell]

    def cell(self, cell: int) -> int:
        """Shared cells under two names may be one. It matters only within a turn, so each turn chooses anew."""
        if self.exhaustive and cell not in self._cells:
            others = [one for one in dict.fromkeys(self._cells.values()) if self._may_be_one(cell, one)]
            self._cells[cell] = [cell, *others][self.path.choose(len(others) + 1)]
        return self._cells.get(cell, cell)

    def _may_be_one(self, *cells: int) -> bool:
        (a, here), (b, there) = (divmod(cell, STRIDE) for cell in cells)
        roles = {self.known.roles[a], self.known.roles[b]}
        if a == b or roles == {OWN}:
            return False
        return bool(roles & {"", OWN}) or (len(roles) == 1 and here == there)

    def guess(self, question: Any) -> bool:
        """Either answer, but the same one for both programs."""
        if question not in self._guesses:
            self._guesses[question] = bool(self.path.choose(2))
        return self._guesses[question]

    def narrow(self, value: Supplied, kinds: Iterable[type], holds: Callable[[type], bool]) -> bool:
        """Is its class one that `holds`? That is a test for these `kinds`."""
        possible = self.known.classes[value.number]
        if Other in possible:
            for kind in kinds:
                if not any(issubclass(one, kind) for one in self.universe):
                    raise NeedsValues(f"a rule asks if a value from the context is a {kind.__name__}")
        sides = [(truth, tuple(x for x in possible if holds(x) == truth)) for truth in (True, False)]
        sides = [side for side in sides if side[1]]
        truth, self.known.classes[value.number] = sides[self.path.choose(len(sides))]
        return truth

    def prefer(self, value: Supplied, kind: type) -> None:
        """Leave out its other classes, if it can be of this one."""
        if kind in self.known.classes[value.number]:
            self.known.classes[value.number] = (kind,)

    def location(self, value: Any) -> Loc:
        """Where a rule takes it for a location, any other value would crash the rule."""
        if type(value) is Supplied:
            self.prefer(value, Loc)
        if type(value := self.settle(value)) is not Loc:
            raise NeedsValues("a rule uses the store at something that is not a location")
        return value

    def settle(self, value: Any) -> Any:
        """A value whose class and immediate parts are real."""
        if type(value) is Labels:
            if self.exhaustive:
                raise NeedsValues("a rule goes through all the fields of a record from the context")
            return seq(self.closed(value.number)._map)
        if type(value) is not Supplied:
            return value
        known = self.known
        if value.number not in known.values:
            possible = known.classes[value.number]
            kinds = [kind for kind in possible if self._non_integers or kind not in _NON_INTEGERS]
            self.only_integers |= len(kinds) < len(possible)
            kind = kinds[self.path.choose(len(kinds))]
            known.classes[value.number] = (kind,)
            known.values[value.number] = self._made(value, kind)
        return known.values[value.number]

    def entry(self, table: int, name: str, *, likely: bool = True) -> Any:
        """What an open table has for the name, or None."""
        known = self.known
        if name not in known.entries[table]:
            is_rest = self.exhaustive and name == self.spare_label  # it stands for all the other names
            found: Any = None
            if is_rest or self.path.choose(2) != likely:
                route, of_cells = known.tables.get(table, (None, False))
                if route and of_cells:
                    found = self.share("", Home(route.then(None, name)))
                    known.held = tuple(
                        one._replace(rows=one.rows | {found.index // STRIDE})
                        if one.route.root == route.root
                        else one
                        for one in known.held
                    )
                else:
                    found = self.supply(born=known.born.get(table))
            known.entries[table] = {**known.entries[table], name: found}
        return known.entries[table][name]

    def closed(self, table: int) -> Env:
        """An open table, settled for every name that the programs could ask it for."""
        if len(set(self.setting.keys).difference(self.known.entries[table])) > _MOST_KEYS:
            raise NeedsValues("a record from the context could have too many sets of fields")
        names = dict.fromkeys([*self.known.entries[table], *self.setting.keys, self.spare_label])
        return Env({name: x for name in names if (x := self.entry(table, name, likely=False)) is not None})

    def _some(self, options: Any, what: str) -> Any:
        if self.exhaustive:
            raise NeedsValues(f"a rule looks into {what} from the context")
        return options[self.path.choose(len(options))]

    def _made(self, value: Supplied, kind: type) -> Any:
        if kind is int:
            return self.path.integer(f"#{value.number}")
        if kind is bool:
            return not self.path.choose(2)
        if kind is str:
            return self._some([*self.setting.labels, self.spare_label], "a string")
        if kind in _NON_INTEGERS:
            return self._some(
                [x for x in _NON_INTEGERS[kind] if self.setting.vocabulary.literal(x)], "a number"
            )
        if not issubclass(kind, Value):
            return None if kind is type(None) else self._some([], "a value of any class")
        if code := code_of(kind):
            given: dict[str, Any] = {code.body: Turnover(value.number), code.env: EMPTY_ENV}
            if code.params and self.setting.powers.listed:
                count = self._some(_LENGTHS, "the parameters of a function")
                given[code.params] = seq(f"{PARAMETER}{n}" for n in range(count))
            elif code.params:
                given[code.params] = f"{PARAMETER}0"
            return kind(*(given.get(name, "") for name in field_types(kind)))
        return self._structure(value, kind)

    def _structure(self, value: Supplied, kind: Any) -> Any:
        known, born = self.known, self.known.born[value.number]
        old = [x for x in known.held if type(x.value) is kind and x.turn < born and x.rows & self._live]
        if choice := self.path.choose(len(old) + 1):
            known.again[value.number] = old[choice - 1].route
            return old[choice - 1].value
        route = Route(("made", value.number))
        if kind is Loc:
            made: Any = self.share("", Home(route))
        else:
            table = known.number()
            made = kind(*(self._part(value, kind, name, table) for name in field_types(kind)))
        if not self.exhaustive:
            rows = {x.index // STRIDE for x in (made, *parts(made)) if type(x) is Loc}
            known.held = (*known.held, Held(made, frozenset(rows), route, -1))
        return made

    def _part(self, owner: Supplied, kind: Any, name: str, table: int) -> Any:
        known, hints, route = self.known, field_types(kind), Route(("made", owner.number))
        hint, born = hints[name], known.born[owner.number]
        if hint is Loc:
            role = f"{kind.__name__}.{name}" if kind in self.setting.powers.owners else ""
            is_block = issubclass(kind, Block) and name == "start"
            return self.share(role, Home(route, owner) if is_block else Home(route.then(owner, name)))
        if hint is Env and [*hints.values()].count(Env) == 1:
            known.entries[table], known.born[table] = {}, born
            if not self.exhaustive:
                known.tables[table] = route.then(owner, name), self.setting.vocabulary.has_cells(kind)
            return Open(table)
        if item_type(hint) is Label and [*hints.values()].count(Env) == 1:
            return Labels(table)
        if name == "length" and issubclass(kind, Block):
            return self.path.integer(f"#{known.number()}", 0 if self.exhaustive else 1)
        if item_type(hint) or hint in (Env, Seq):
            return seq(self.supply(born=born) for _ in range(self._some(_LENGTHS, "a list")))
        is_class = hint in SCALARS or (isinstance(hint, type) and issubclass(hint, Node))
        narrow = is_class and not self.exhaustive  # nothing holds a rule to an annotation
        return self.supply([x for x in self.universe if issubclass(x, hint)] if narrow else None, born)
