"""Kind checks: the side conditions of rules."""

from fractions import Fraction
from typing import Any, Generic, TypeVar

from rhosigma.judgments.environment import Procedure
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.nodes import Node
from rhosigma.judgments.values import Expressed, Loc

T = TypeVar("T")


class Kind(Generic[T]):
    """`Kind(Pair, error="not-a-pair")` is a check: it gives back a pair, and fails on anything else.

    Python's own types must match exactly, so a boolean is no number; a `Value` class takes its subclasses.
    """

    __slots__ = ("_families", "error", "name", "types")

    def __init__(self, first: type[T], *others: type, error: str, name: str = "") -> None:
        self.types: tuple[type, ...] = (first, *others)
        self.error = error
        self.name = name or getattr(first, "noun", "") or first.__name__.lower()
        self._families = tuple(kind for kind in self.types if issubclass(kind, Node))

    def holds(self, value: Expressed) -> bool:
        return type(value) in self.types or isinstance(value, self._families)

    def __call__(self, value: Expressed, **details: Any) -> T:
        if type(value) in self.types or isinstance(value, self._families):
            return value  # type: ignore[no-any-return]
        raise ProgramError(self.error, value=value, expected=self.name, **details)

    def __repr__(self) -> str:
        return f"Kind({self.name})"


number: Kind[Any] = Kind(int, Fraction, float, error="not-a-number", name="number")
integer = Kind(int, error="not-a-number", name="integer")
boolean = Kind(bool, error="not-a-boolean", name="boolean")
string = Kind(str, error="not-a-string", name="string")
reference = Kind(Loc, error="not-a-reference")
procedure = Kind(Procedure, error="not-a-function")
