"""Values while code is being written. What is known of one costs nothing when the code runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from rhosigma.judgments.nodes import EMPTY, Cons
from rhosigma.judgments.values import Loc


@dataclass(eq=False, slots=True)
class Known:
    value: Any


@dataclass(eq=False, slots=True)
class Held:
    """Whatever a variable of the written function holds."""

    name: str


@dataclass(eq=False, slots=True)
class Made:
    """A node or a tuple, which is built only if it is needed whole."""

    form: type
    parts: tuple["Partial", ...]
    depth: int = 1


@dataclass(eq=False, slots=True)
class Bound:
    """An environment with one more binding, which is made only if it is needed whole."""

    outer: "Partial"
    name: str
    denoted: "Partial"
    depth: int = 1


class Cell(NamedTuple):
    """A location of the mutable store, by its place in the list: what the variable `base` holds, plus `offset`."""

    base: str | None
    offset: int

    def __str__(self) -> str:
        return f"{self.base} + {self.offset}" if self.base and self.offset else self.base or str(self.offset)

    def differs(self, other: "Cell") -> bool:
        """Is it sure to be another cell?"""
        return self.base == other.base and self.offset != other.offset


Partial: TypeAlias = Known | Held | Made | Bound | Cell
NOTHING = Known(None)


def items_of(value: Partial) -> list[Partial] | None:
    """The items of a list, if it is known how many there are."""
    items: list[Partial] = []
    while isinstance(value, Made) and value.form is Cons:
        items.append(value.parts[0])
        value = value.parts[1]
    rest = value.value if isinstance(value, Known) else None
    while type(rest) is Cons:
        items.append(Known(rest.first))
        rest = rest.rest
    return items if rest is EMPTY else None


class Realiser:
    """The real values, given a function's variables. `first` is the store's first location."""

    def __init__(self, variables: Mapping[str, Any], first: int) -> None:
        self._variables, self._first = variables, first
        self._built: dict[Partial, Any] = {}

    def __call__(self, value: Partial) -> Any:
        if isinstance(value, Known):
            return value.value
        if isinstance(value, Held):
            return self._variables[value.name]
        if isinstance(value, Cell):
            return Loc(self._first + value.offset + (self._variables[value.base] if value.base else 0))
        if value not in self._built:
            if isinstance(value, Bound):
                self._built[value] = self(value.outer).bind(value.name, self(value.denoted))
            else:
                parts = [self(part) for part in value.parts]
                self._built[value] = tuple(parts) if value.form is tuple else value.form(*parts)
        return self._built[value]
