"""How a language makes, reads and writes each of its structures, found by trying its forms."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.nodes import Node, Seq, field_types, fields, item_type, parts, same
from rhosigma.judgments.store import Store, extent
from rhosigma.judgments.terms import Label, Term
from rhosigma.judgments.values import Block, Loc
from rhosigma.properties.equiv.contexts.reading.phrases import MARKS, Phrase, Phrases
from rhosigma.properties.search.infer.harness import Given

CELL = "*"
"""The step from a location to what it holds."""
Place = tuple[Any, ...]
"""The steps from a structure to one of its parts: names of fields, names in a table, indices, and `CELL`."""
_LONGEST_LISTED = 3
_LONGEST = 2000


class Layout(NamedTuple):
    """`size` is the length of a block or of a list of values."""

    kind: type
    labels: tuple[str, ...] = ()
    size: int | None = None

    @staticmethod
    def plainest(kind: Any, label: str) -> "Layout":
        hints = field_types(kind).values()
        has_size = "length" in fields(kind) or any(item_type(x) not in (None, Label) for x in hints)
        return Layout(kind, (label,) if Env in hints else (), 1 if has_size else None)

    @staticmethod
    def of(value: Any, names: Callable[[Env], list[str]], plain: Callable[[Any], Any]) -> "Layout":
        hints = field_types(type(value))
        labels = [name for part in parts(value) if isinstance(part, Env) for name in names(part)]
        sizes = [plain(value.length)] if "length" in hints else []
        sizes += [len(getattr(value, n)) for n, hint in hints.items() if item_type(hint) not in (None, Label)]
        return Layout(type(value), tuple(sorted(labels)), sizes[0] if sizes else None)


@dataclass
class Structure:
    """`make` takes a term for each of the places that are `filled`. Any other of the `places` must be written after."""

    phrases: Phrases
    make: Callable[..., Term]
    filled: list[Place]
    places: list[Place]
    example: tuple[Any, Store]

    def getter(self, place: Place) -> Callable[[Term], Term] | None:
        value, σ = self.example
        wanted = dict(_leaves(value, σ))[place]
        if place[-1] == CELL:
            wanted, σ = MARKS[-1], σ.write(_location(value, place), MARKS[-1])
        return next(
            (one for one in self._uses(place, 0) if self.phrases.gives(one(Given(value)), wanted, σ)), None
        )

    def setter(self, place: Place) -> Callable[[Term, Term], Term] | None:
        value, σ = self.example
        for one in self._uses(place, 1) if place[-1] == CELL else ():
            answer = self.phrases.answer(one(Given(value), Given(MARKS[-1])), σ)
            if answer and same(answer[1].read(_location(value, place)), MARKS[-1]):
                return one
        return None

    def _uses(self, place: Place, more: int) -> Iterator[Callable[..., Term]]:
        """Ways to write something with the structure, the name or the index of the place, and `more` operands."""
        yield from self.phrases.each(1 + more)
        for label in [step for step in place[1:] if type(step) is str and step != CELL][:1]:
            yield from (partial(one, labels=[label]) for one in self.phrases.each(1 + more, labels=1))
        position = place[0] if type(place[0]) is int else place.count("rest")
        if index := self.phrases.builder.literal(position):
            yield from (partial(_indexed, one, index) for one in self.phrases.each(2 + more))


def _indexed(phrase: Phrase, index: Term, structure: Term, *more: Term) -> Term:
    return phrase(structure, index, *more)


def structure_for(phrases: Phrases, layout: Layout) -> Structure | None:
    """The way to make one that leaves most of its places open to choice."""
    found = []
    for make, count in _makers(phrases, layout) if (layout.size or 0) <= _LONGEST else ():
        answer = phrases.answer(make(*map(Given, MARKS[:count])))
        if not answer or type(answer[0]) is not layout.kind:
            continue
        if Layout.of(answer[0], lambda table: [name for name, _ in bindings(table)], int) == layout:
            leaves = [(at, x) for at, x in _leaves(*answer) if at[-1] == CELL or x in MARKS[:count]]
            filled = [next((at for at, x in leaves if same(x, mark)), None) for mark in MARKS[:count]]
            if None not in filled:
                found.append(Structure(phrases, make, filled, [at for at, _ in leaves], answer))  # type: ignore[arg-type]
    return max(found, key=lambda one: (len(one.places), len(one.filled)), default=None)


def _makers(phrases: Phrases, layout: Layout) -> Iterator[tuple[Callable[..., Term], int]]:
    for name, value in phrases.builder.globals.items():
        if type(value) is layout.kind and not fields(layout.kind):
            yield partial(phrases.builder.variable, name), 0  # type: ignore[misc]
    counts = {len(layout.labels), layout.size or 0, *range(_LONGEST_LISTED + 1), len(fields(layout.kind))}
    for count in sorted(counts):
        if count <= max(_LONGEST_LISTED, len(layout.labels), len(fields(layout.kind))) and count < len(MARKS):
            for one in phrases.each(count, labels=len(layout.labels)):
                yield partial(one, labels=layout.labels), count
    if layout.size is not None and (size := phrases.builder.literal(layout.size)):
        yield from ((partial(one, size), 1) for one in phrases.each(2))


def _leaves(value: Any, σ: Store, place: Place = ()) -> Iterator[tuple[Place, Any]]:
    if isinstance(value, Loc):
        if value.index in extent(σ):
            yield (*place, CELL), σ.read(value)
    elif isinstance(value, Block) and not place:
        yield from (((n, CELL), σ.read(value.start.plus(n))) for n in range(value.length))
    elif isinstance(value, Env):
        yield from (leaf for name, x in bindings(value) for leaf in _leaves(x, σ, (*place, name)))
    elif isinstance(value, Seq) or (isinstance(value, Node) and not place):
        for name in fields(type(value)):
            yield from _leaves(getattr(value, name), σ, (*place, name))
    else:
        yield place, value


def _location(value: Any, place: Place) -> Any:
    for step in place[:-1]:
        if type(step) is int:
            value = value.start.plus(step)
        else:
            value = value.lookup(step) if isinstance(value, Env) else getattr(value, step)
    return value
