"""ρ: a persistent map from names, and the procedures that close over one."""

from collections.abc import Iterable, Mapping
from typing import Any

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.maps import MOST_COPIED, put
from rhosigma.judgments.nodes import Node, Table
from rhosigma.judgments.terms import Name, Term
from rhosigma.judgments.values import Value

_new = object.__new__  # half the cost of a constructor, on every call of a procedure
_NAMES = frozenset([str])


class _Key(Node):
    """A key that is no string. A map of its own would take `1`, `1.0` and `True` for one key."""

    key: Any


class _Named(str):
    """What tools see of such a key: its text, which equals no real name."""

    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        return type(other) is _Named and str(self) == str(other)

    def __ne__(self, other: object) -> bool:
        return not self == other


def _stored(key: Any) -> Any:
    if type(key) is str:
        return key
    if isinstance(key, Node | Table | tuple):
        raise TypeError(f"a key must be a name, a number or a boolean, not a {type(key).__name__}")
    return _Key(key)


class Env(Table):
    """Every method that binds gives a new environment and leaves this one as it was."""

    __slots__ = ("_map",)

    def __init__(self, bindings: Mapping[str, Any] | None = None) -> None:
        self._map = {_stored(name): denoted for name, denoted in (bindings or {}).items()}

    def lookup(self, name: str) -> Any:
        """ρ(name)"""
        try:
            return self._map[name if type(name) is str else _stored(name)]
        except KeyError:
            raise ProgramError("unbound-identifier", name=name) from None

    def has(self, name: str) -> bool:
        return _stored(name) in self._map

    def bind(self, name: str, denoted: Any) -> "Env":
        """[name = denoted]ρ"""
        bound, entries = _new(Env), self._map
        if type(name) is str and type(entries) is dict and len(entries) < MOST_COPIED:
            bound._map = entries = entries.copy()  # what `put` does, without the cost of a call
            entries[name] = denoted
        else:
            bound._map = put(entries, _stored(name), denoted)
        return bound

    def bind_all(self, names: Iterable[str], denoted: Iterable[Any]) -> "Env":
        """Bind the names in step with `denoted`. Of a repeated name, the first wins."""
        entries = self._map
        for name, item in [*zip(names, denoted, strict=True)][::-1]:
            entries = put(entries, name if type(name) is str else _stored(name), item)
        return _holding(entries)

    def bind_recursive(self, names: Iterable[str], params: Iterable[Name], bodies: Iterable[Term]) -> "Env":
        """Bind each name to a procedure that closes over the result."""
        tied = Env()
        procedures = [Procedure(param, body, tied) for param, body in zip(params, bodies, strict=True)]
        tied._map = self.bind_all(names, procedures)._map
        return tied

    def merge(self, other: "Env") -> "Env":
        """This environment under the bindings of `other`."""
        entries = self._map
        for key, item in other._map.items():
            entries = put(entries, key, item)
        return _holding(entries)

    def __repr__(self) -> str:
        return f"Env({', '.join(name for name, _ in bindings(self))})"


def _holding(entries: Mapping[Any, Any]) -> Env:
    ρ = _new(Env)
    ρ._map = entries
    return ρ


def bindings(ρ: Env) -> list[tuple[str, Any]]:
    """All of ρ, by name. This is for tools: a rule that called it could not be read."""
    if _NAMES.issuperset(map(type, ρ._map)):
        return sorted(ρ._map.items())  # no two names are equal, so no values are compared
    ordered = sorted(ρ._map.items(), key=lambda binding: str(binding[0]))
    return [(key if type(key) is str else _Named(repr(key.key)), denoted) for key, denoted in ordered]


class Procedure(Value):
    """A function of one parameter, with the environment in which it was made."""

    noun = "function"
    param: Name
    body: Term
    env: Env


EMPTY_ENV = Env()
