"""What a model says of a rule's subject: how each operand is written, and what running it must give and do."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from rhosigma.judgments.judgment import values_of
from rhosigma.judgments.nodes import Seq, field_types, fields, item_type, seq
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Label, Name, Term, is_term_type, subject_types
from rhosigma.judgments.tracing.iteration import AS_TUPLE, UNPACK
from rhosigma.judgments.tracing.objects import SCALARS
from rhosigma.judgments.tracing.paths import Expr, Trace, const
from rhosigma.properties.leads import ANYTHING, Lead, Wanted
from rhosigma.properties.proof.encode.universe import CLASSES, LISTS
from rhosigma.properties.proof.facts.wellformed import steppers
from rhosigma.properties.proof.models.examples import Example
from rhosigma.properties.proof.models.wishes import Wishes
from rhosigma.properties.proof.terms import Formula, all_of

_UNKNOWNS = ("var", "result", "read", "lookup", "field", "item", "carried")
_LONGEST = 40
_SUBJECT, _CONTEXT = ("e",), ("ρ",)
Route = tuple[str | int, ...]


class _Place(NamedTuple):
    """The part of the subject or context at `route`, less its first `skipped` items; or the value that it `gave`."""

    route: Route
    skipped: int = 0
    gave: bool = False


class Sketch:
    """`steps` are those that the model's runs take. Making one narrows the model to the plainest that takes them."""

    def __init__(self, rule: Rule, wishes: Wishes, traces: Sequence[Trace], steps: list[Expr]) -> None:
        self._rule, self._wishes, self._z = rule, wishes, wishes.z
        self._tails = {x: first for one in traces for x, first, op in steppers(one) if op == "field"}
        parts = list(Expr("tuple", *steps).walk())
        self._parts = list(dict.fromkeys([*parts, *_compared_fields(parts)]))
        self._asks = [x for x in dict.fromkeys(steps) if x.op == "ask"]
        self._parts += [x for ask in self._asks if (x := Expr("result", ask)) not in self._parts]
        self._lists = list(dict.fromkeys(self._found_lists()))
        self._numbers: list[int] = []
        self._lengths: list[int] = []
        self._cells = 0
        self._narrow()
        self._example = Example(self._z, wishes.model)
        self._at: dict[tuple[Route, bool], list[Expr]] = defaultdict(list)
        for x in self._parts:
            if (place := self._place(x)) and not place.skipped:
                self._at[place.route, place.gave].append(x)

    def lead(self) -> Lead:
        form, term = self._rule.form, None
        if issubclass(form, Seq):
            row = self._items(_SUBJECT, Term)
        else:
            arguments = range(self._length(_CONTEXT) or 0)
            row = [self._wanted((*_CONTEXT, n)) for n in arguments]
            row = row or [self._giving([Expr("result", ask)], [ask]) for ask in self._asks]
        if issubclass(form, Term):
            term = form(*(self._written((*_SUBJECT, name), hint) for name, hint in field_types(form).items()))
        numbers, lengths = (tuple(dict.fromkeys(found)) for found in (self._numbers, self._lengths))
        return Lead(self._rule.name, term, tuple(row), numbers, lengths, self._cells)

    def _found_lists(self) -> Iterator[Expr]:
        declared = {f"e.{name}" for name, hint in subject_types(self._rule.form).items() if item_type(hint)}
        for x in self._parts:
            if x.op in ("length", "item", "slice") or (x.op == "field" and x.args[1] in ("first", "rest")):
                yield x.args[0]
            if (
                (x.op == "var" and x.args[0] in declared)
                or (x.op == "field" and x.args[1] == "rest")
                or (x.op == "result" and x.args[0].args[0] is values_of)
            ):
                yield x

    def _narrow(self) -> None:
        """No premise writes or reads unless it must. Values are small, different integers unless they cannot be."""
        z, wishes = self._z, self._wishes
        terms = {ask.args[1] for ask in self._asks}
        unknowns = [x for x in self._parts if x.op in _UNKNOWNS and x not in self._lists and x not in terms]
        unknowns = [x for x in unknowns if x is not Expr("var", "ρ")]
        wishes.grant(z.first == 0)
        for x in self._lists:
            wishes.grant(z.exactly(z.value(x), LISTS))
        for ask in reversed(self._asks):
            wishes.grant(self._is_still(ask))
        for ask in self._asks:
            wishes.grant(self._is_steady(ask))
        numbers = [x for x in unknowns if wishes.grant(z.exactly(z.value(x), [int]))]
        for x in numbers:
            if x.op == "carried" and x.args[1] == 0:
                wishes.settle(z.int_of(z.value(x)))
        for x in sorted(self._lists, key=lambda x: len(list(x.walk()))):
            if not wishes.settle(length := z.length(z.value(x)), 2) and 2 < wishes.number(length) <= _LONGEST:
                self._lengths.append(wishes.number(length))
        tested = set(Expr("tuple", *(x for x in self._parts if x.op[0] in "=!<>")).walk())
        for x, usual in zip(numbers, count(1)):
            is_location = x.op == "field" and x.args[1] == "index"
            is_usual = wishes.settle(n := z.int_of(z.value(x)), None if is_location else usual)
            if is_location:
                self._cells = max(self._cells, wishes.number(n) if wishes.number(n) <= _LONGEST else 0)
            elif not is_usual or x in tested:
                self._numbers.append(wishes.number(n))

    def _is_still(self, ask: Expr) -> Formula:
        return self._z.store(Expr("after", ask)).equals(self._z.store(ask.args[3]))

    def _is_steady(self, ask: Expr) -> Formula:
        """Does its subject give the same value wherever it is asked about?"""
        alike = (x for x in self._asks if x.args[1] is ask.args[1])
        return all_of([self._z.value(Expr("result", x)) == self._z.value(Expr("result", ask)) for x in alike])

    def _place(self, x: Expr) -> _Place | None:
        op, args = x.op, x.args
        if op == "var":
            name = args[0].removeprefix("e.")
            if name == args[0]:
                return _Place(_CONTEXT, gave=True)
            if issubclass(self._rule.form, Seq):
                return _Place((*_SUBJECT, 0)) if name == "first" else _Place(_SUBJECT, 1)
            return _Place((*_SUBJECT, name))
        if op == "result":
            place = self._place(args[0].args[1])
            is_last = args[0].args[1] in self._lists and args[0].args[0] is not values_of
            return place and (_Place((*place.route, -1), 0, True) if is_last else place._replace(gave=True))
        if op == "call":
            return self._place(args[1]) if args[0] in (AS_TUPLE, UNPACK) else None
        whole = self._tails.get(x) or (args[0] if op in ("field", "item", "slice") else None)
        if not whole or not (place := self._place(whole)):
            return None
        route, skipped, gave = place
        if op == "carried":
            return _Place(route, skipped + self._integer(Expr("carried", args[0], 0)) - 1, gave)
        if op == "slice" or args[1] == "rest":
            return _Place(route, skipped + (max(args[1] or 0, 0) if op == "slice" else 1), gave)
        if op == "item" or args[1] == "first":
            n = self._integer(args[1] if isinstance(args[1], Expr) else const(args[1])) if op == "item" else 0
            return _Place((*route, n if n < 0 else skipped + n), 0, gave)
        return None if gave else _Place((*route, args[1]))

    def _integer(self, x: Expr) -> int:
        if x.op == "const":
            return x.args[1] if x.args[0] is int else 0
        return self._wishes.number(self._z.int_of(self._z.value(x)))

    def _length(self, route: Route) -> int | None:
        places = [(x, place) for x in self._lists if (place := self._place(x)) and place.route == route]
        lengths = [
            place.skipped + self._wishes.number(self._z.length(self._z.value(x))) for x, place in places
        ]
        return min(max(lengths), _LONGEST) if lengths else None

    def _items(self, route: Route, hint: Any) -> list[Any]:
        length = self._length(route)
        length = 1 if length is None else length
        for n in range(length):
            for gave in (False, True):
                self._at[(*route, n), gave] += self._at[(*route, n - length), gave]
        return [self._written((*route, n), hint) for n in range(length)]

    def _written(self, route: Route, hint: Any) -> Any:
        if item := item_type(hint):
            return seq(self._items(route, item))
        known = self._at[route, False]
        if not is_term_type(hint):
            value = self._constant(known[0]) if known else None
            if hint in (Name, Label):
                return value if any(value is x and type(x) is str for _, x in self._z.constants) else ""
            return value if type(value) in SCALARS else None
        for x in filter(self._is_opened, known):
            if (form := self._class(x)) and issubclass(form, Term):
                return form(
                    *(self._written((*route, name), part) for name, part in field_types(form).items())
                )
        return self._wanted(route)

    def _is_opened(self, x: Expr) -> bool:
        """Has the run looked at how `x` is written, and found what it looked for?"""
        return any(
            part.op == "field" or self._wishes.holds(self._z.condition(part))
            for part in self._parts
            if part.op in ("field", "is") and part.args[0] is x
        )

    def _wanted(self, route: Route) -> Term:
        asks = [ask for ask in self._asks if (place := self._place(ask.args[1])) and place.route == route]
        return self._giving(self._at[route, True], asks)

    def _giving(self, values: list[Expr], asks: list[Expr]) -> Term:
        if not values:
            return ANYTHING
        holds = self._wishes.holds
        return Wanted(
            self._constant(values[0]),
            not all(holds(self._is_still(ask)) for ask in asks),
            not all(holds(self._is_steady(ask)) for ask in asks),
            not all(holds(self._z.status(ask) == 0) for ask in asks),
        )

    def _class(self, x: Expr) -> Any:
        return CLASSES.get(self._wishes.number(self._z.tag(self._z.value(x))))

    def _constant(self, x: Expr) -> Any:
        """The value, if it is one that can be written down; or else its class."""
        kind = self._class(x)
        return self._example.value(self._z.value(x)) if kind in SCALARS else kind or object


def _compared_fields(parts: list[Expr]) -> Iterator[Expr]:
    """`x == Const(0)` looks at the fields of x."""
    for test in (x for x in parts if x.op in ("==", "!=", "call")):
        built = [x.args[0] for x in test.args if isinstance(x, Expr) and x.op == "new"]
        for other in (x for x in test.args if isinstance(x, Expr) and x.op != "new"):
            yield from (Expr("field", other, name) for kind in built for name in fields(kind))
