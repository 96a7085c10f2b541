"""Immutable trees: the common base of terms, values and lists.

Deep programs are ordinary here, so nothing in this module recurses.
"""

import inspect
import typing
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, ClassVar, Generic, Self, TypeVar, dataclass_transform

from rhosigma.judgments.errors import DefinitionError

T = TypeVar("T", covariant=True)
Item = TypeVar("Item")
CLASSES: list[type["Node"]] = []
"""Every class of nodes that has been defined."""


class Unknown:
    """The base of whatever stands in for a value while a rule is run symbolically."""

    __slots__ = ()

    def _compare_inside_node(self, other: object) -> bool:
        """Decide a comparison that `Node.__eq__` reached; it must never take a side silently."""
        raise NotImplementedError


class Table:
    """The base of environments. Two are equal if their entries are, which may lead back to the table itself."""

    __slots__ = ()
    _map: Any

    def __eq__(self, other: object) -> bool:
        return same(self, other) if isinstance(other, Table) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset(self._map))


@dataclass_transform(frozen_default=True, eq_default=False)
class Node:
    """A subclass lists its fields as annotations, and gets a constructor, `==`, `hash` and `repr`."""

    _fields: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        CLASSES.append(cls)
        own = [name for name, hint in inspect.get_annotations(cls).items() if "ClassVar" not in str(hint)]
        cls._fields = (*cls._fields, *(name for name in own if name not in cls._fields))
        for name in own:
            if name.startswith("_") or name in vars(cls):
                raise DefinitionError(f"field {cls.__name__}.{name} may not have a default or start with _")
        # Written out, as dataclasses do: a loop over the fields would double the cost of every closure.
        body = "".join(f"\n    _set(_self, {name!r}, {name})" for name in cls._fields) or " pass"
        scope: dict[str, Any] = {"_set": object.__setattr__, "__name__": __name__}
        exec(f"def __init__(_self, {', '.join(cls._fields)}):{body}", scope)
        scope["__init__"].__qualname__ = cls.__name__
        cls.__init__ = scope["__init__"]  # type: ignore[method-assign]
        cls.__match_args__ = cls._fields  # type: ignore[attr-defined, misc]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable: make a new one, or write to the store")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        return same(self, other) if isinstance(other, Node) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(type(x) if isinstance(x, Node) else (type(x), x) for x in walk(self, _telling)))

    def _telling(self) -> list[Any]:
        """The parts that tell it from another of its class."""
        return parts(self)

    def __repr__(self) -> str:
        pieces: list[str] = []
        todo: list[Node | str] = [self]
        while todo:
            item = todo.pop()
            if isinstance(item, str):
                pieces.append(item)
                continue
            listed = isinstance(item, Seq) and not any(isinstance(x, Unknown) for x in walk(item))
            pieces.append("[" if listed else f"{type(item).__name__}(")
            todo.append("]" if listed else ")")
            inside = list(item) if listed and isinstance(item, Seq) else parts(item)
            for index, part in reversed(list(enumerate(inside))):
                todo += [part if isinstance(part, Node) else repr(part), ", " if index else ""]
        return "".join(pieces)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin


class Seq(Node, Generic[T]):
    """A linked list, so that a rule takes `first` and `rest` in constant time. It is true when not empty."""

    if typing.TYPE_CHECKING:

        @property
        def first(self) -> T: ...
        @property
        def rest(self) -> "Seq[T]": ...

    def __iter__(self) -> Iterator[T]:
        items = self
        while type(items) is Cons or (items is not EMPTY and items):  # the last test is for a symbol
            yield items.first
            items = items.rest

    def __len__(self) -> int:
        items, length = self, 0
        while type(items) is Cons or (items is not EMPTY and items):
            items, length = items.rest, length + 1
        return length

    def __reversed__(self) -> Iterator[T]:
        return reversed([item for item in self])  # noqa: C416 (list() would ask for the length first)

    def __getitem__(self, index: int) -> T:
        return [item for item in self][index]  # noqa: C416


class Empty(Seq[Any]):
    def __bool__(self) -> bool:
        return False


class Cons(Seq[T]):
    first: T
    rest: Seq[T]

    def __bool__(self) -> bool:
        return True


EMPTY = Empty()


def seq(items: Iterable[Item]) -> Seq[Item]:
    """The list of these items."""
    result: Seq[Item] = EMPTY
    for item in reversed([item for item in items]):  # noqa: C416
        result = Cons(item, result)
    return result


def fields(form: type[Node]) -> tuple[str, ...]:
    return form._fields


def field_types(form: type[Node]) -> dict[str, Any]:
    """Each field's annotation, resolved."""
    return _resolved(form)  # type: ignore[arg-type]


@cache
def _resolved(form: type[Node]) -> dict[str, Any]:
    try:
        hints = typing.get_type_hints(form, localns={form.__name__: form})
    except NameError as error:
        raise DefinitionError(f"a field of {form.__name__} has an unknown type: {error}") from None
    return {name: hints[name] for name in form._fields}


def item_type(hint: Any) -> Any:
    """`X` for the annotation `Seq[X]`, and None for one that is not a list."""
    if typing.get_origin(hint) is Seq:
        return typing.get_args(hint)[0]
    return Any if hint is Seq else None


def parts(node: Node) -> list[Any]:
    found = []
    for name in node._fields:  # before Python 3.12 a comprehension is a call, and this is the busiest of all
        found.append(getattr(node, name))
    return found


def _telling(node: Node) -> list[Any]:
    return node._telling()


def walk(root: object, inside: Callable[[Node], list[Any]] = parts) -> Iterator[Any]:
    """`root` and everything in its fields, parents first and left to right."""
    todo = [root]
    while todo:
        item = todo.pop()
        yield item
        if isinstance(item, Node):
            todo += reversed(inside(item))


def same(a: object, b: object) -> bool:
    """Equality that keeps kinds apart: `True` is not `1`, and `1` is not `1.0`."""
    todo = [(a, b)]
    supposed = set()
    while todo:
        x, y = todo.pop()
        if isinstance(x, Unknown):
            equal = x._compare_inside_node(y)
        elif isinstance(y, Unknown):
            equal = y._compare_inside_node(x)
        elif x is y:
            equal = True
        elif isinstance(x, Node) and isinstance(y, Node):
            equal = type(x) is type(y)
            todo += zip(x._telling(), y._telling(), strict=False)
        elif isinstance(x, Table) and isinstance(y, Table):
            equal = len(x._map) == len(y._map) and all(key in y._map for key in x._map)
            if equal and (id(x), id(y)) not in supposed:
                supposed.add((id(x), id(y)))
                todo += ((item, y._map[key]) for key, item in x._map.items())
        else:
            equal = type(x) is type(y) and (repr(x) == repr(y) if type(x) is float else x == y)
        if not equal:
            return False
    return True
