"""Any language's values as the slots of a picture. Only their fields are consulted, so users' values work."""

from collections.abc import Iterable
from itertools import islice
from typing import Any, TypeAlias

from rhosigma.display.locations import FOR_PEOPLE
from rhosigma.display.typeset.page.excerpts import constant_excerpt
from rhosigma.display.typeset.page.spelling import spelling
from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.heap import locations
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, Seq, fields, parts, walk
from rhosigma.judgments.store import extent
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Block, Loc

Slot: TypeAlias = dict[str, Any]
"""`text`, and perhaps: `cell` or `closure`, where its arrow goes; `rows`, its parts as (label, slot)."""
Rows: TypeAlias = list[tuple[str, Slot]]

MOST_ROWS = 8
MOST_LEVELS = 3
MOST_CHARACTERS = 60


def clipped(text: str) -> str:
    return text if len(text) <= MOST_CHARACTERS else text[: MOST_CHARACTERS - 1] + "…"


def is_top_level(denoted: object) -> bool:
    """A language keeps its top level apart by putting it below location 0."""
    return isinstance(denoted, Loc) and denoted.index < 0


def is_closure(value: object) -> bool:
    """Code with an environment: a procedure or a thunk."""
    if not isinstance(value, Node) or isinstance(value, Term | Seq):
        return False
    return all(any(isinstance(part, kind) for part in parts(value)) for kind in (Env, Term))


class Describer:
    """Describes the values of one run, and numbers its closures in the order in which they are first seen."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self.closures: list[Node] = []
        self._initial = dict(bindings(language.env))
        self._built_in = {
            id(language.store.read(l)): name
            for name, l in self._initial.items()
            if is_top_level(l) and l.index in extent(language.store)
        }
        self._numbers: dict[tuple[int, ...], int] = {}
        self._order: dict[str, int] = {}
        self._known: dict[tuple[int, int], tuple[Any, Slot]] = {}

    def slot(self, value: Any, levels: int = MOST_LEVELS) -> Slot:
        key = id(value), levels
        if key not in self._known:
            self._known[key] = value, self._describe(value, levels)
        return self._known[key][1]

    def is_initial(self, name: str, denoted: Any) -> bool:
        return name in self._initial and self._initial[name] is denoted

    def in_order(self, ρ: Env) -> list[tuple[str, Any]]:
        """The bindings of ρ, with names in the order in which they were first seen, so rows keep their places."""
        return sorted(bindings(ρ), key=lambda binding: self._order.setdefault(binding[0], len(self._order)))

    def closure(self, number: int) -> Slot:
        """A closure's box: its code, and the bindings that it keeps, first those that its code names."""
        value = self.closures[number - 1]
        code, rows = [], []
        named = {item for part in parts(value) for item in walk(part) if isinstance(item, str)}
        for label, part in zip(fields(type(value)), parts(value), strict=True):
            if isinstance(part, Env):
                kept = [
                    (name, denoted)
                    for name, denoted in self.in_order(part)
                    if not self.is_initial(name, denoted) or (name in named and not is_top_level(denoted))
                ]
                rows += sorted(kept, key=lambda binding: binding[0] not in named)
            elif isinstance(part, Term):
                code.append(self._code(part))
            elif isinstance(part, str) or _is_names(part):
                code.append(f"({part if isinstance(part, str) else ' '.join(part)}) →")
            else:
                rows.append((label, part))
        return {**self.slot(value), "code": clipped(" ".join(code)), "rows": self.rows(rows, 1)}

    def rows(self, labelled: Iterable[tuple[str, Any]], levels: int) -> Rows:
        rest = iter(labelled)
        rows = [(clipped(label), self.slot(part, levels)) for label, part in islice(rest, MOST_ROWS)]
        more = sum(1 for _ in rest)
        return [*rows, ("", {"text": f"and {more:,} more"})] if more else rows

    def _describe(self, value: Any, levels: int) -> Slot:
        if isinstance(value, Loc):
            return {"text": FOR_PEOPLE.one(value.index), "cell": value.index}
        if isinstance(value, Term):
            return {"text": self._code(value)}
        if is_closure(value):
            # A rule may build the same closure afresh at each look-up: it is one closure to the reader.
            number = self._numbers.setdefault(tuple(map(id, parts(value))), len(self.closures) + 1)
            if number > len(self.closures):
                self.closures.append(value)
            return {"text": f"{self._word(value).strip('#<>')} {number}", "closure": number}
        slot: Slot = {"text": self._word(value)}
        if isinstance(value, Node) and (name := self._built_in.get(id(value), slot["text"])) != slot["text"]:
            slot["text"] = f"{slot['text'].strip('#<>')} {name}"
        inside = _labelled(value)
        if spelling(self.language, type(value)) and not any(True for _ in locations([value])):
            return slot
        if isinstance(value, Block):
            if value.length:
                slot["cell"] = value.start.index
            slot["text"] += (
                f" {FOR_PEOPLE.cells(value.start.index, value.length)}" if value.length else " (empty)"
            )
            inside = [(label, part) for label, part in inside if label not in ("start", "length")]
        if inside and levels:
            slot["rows"] = self.rows(inside, levels - 1)
        elif inside:
            slot["text"] += " …"
        return slot

    def _word(self, value: Any) -> str:
        if isinstance(value, Seq | tuple):
            return "list" if value else "empty list"
        try:
            if spelling(self.language, type(value)):
                return clipped(self.language.show_value(value))
            return clipped(constant_excerpt(self.language, value))
        except TypeError:
            return "environment" if isinstance(value, Env) else type(value).__name__.lower()

    def _code(self, term: Term) -> str:
        written = term.span.text[term.span.start : term.span.end] if term.span else self.language.show(term)
        return clipped(" ".join(written[: 10 * MOST_CHARACTERS].split()))


def _is_names(part: object) -> bool:
    return isinstance(part, Seq) and all(isinstance(item, str) for item in part)


def _labelled(value: Any) -> list[tuple[str, Any]]:
    """A value's parts. A table, be it an `Env`, one with its order, or two lists in step, is labelled by its names."""
    if isinstance(value, Env):
        return bindings(value)
    if isinstance(value, Seq | tuple):
        return [(str(index), item) for index, item in enumerate(value)]
    if not isinstance(value, Node):
        return []
    inside = parts(value)
    if len(inside) == 1 and isinstance(inside[0], Env | Seq):
        return _labelled(inside[0])
    if len(inside) == 2 and isinstance(inside[0], Env) and _is_names(inside[1]):
        table = dict(bindings(inside[0]))
        if table.keys() == set(inside[1]):
            return [(name, table[name]) for name in dict.fromkeys(inside[1])]
    if len(inside) == 2 and _is_names(inside[0]) and isinstance(inside[1], Seq):
        names, items = map(list, inside)
        if len(names) == len(items):
            return list(zip(names, items, strict=True))
    return list(zip(fields(type(value)), inside, strict=True))
