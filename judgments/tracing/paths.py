"""What a trace is made of: symbolic expressions, events and paths."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple
from weakref import WeakValueDictionary


class Untraceable(Exception):
    """The function does something that tracing cannot see, so no claim about it is proved."""

    def __init__(self, reason: str, place: "Place | None" = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}" if self.place else self.reason


class Impure(Untraceable):
    """The function may keep state of its own."""


class Place(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class Expr:
    """An operation and its arguments. Below, x and y are values, σ a store, l a location and p an `ask`.

    | values | |
    |---|---|
    | `var(name)`, `const(type, value)` | an input of the rule; a Python constant or a fixed `Env` |
    | `new(class, x...)`, `field(x, name)` | a term, value or list cell, and a part of one |
    | `tuple(x...)`, `item(x, n)`, `length(x)` | a Python tuple, a part of one, the length of a list or string |
    | `result(p)` | the value that premise p gave |
    | `is(x, class...)`, `holds(kind, x)`, `truth(x)` | `isinstance`, a `Kind`'s test, Python's `bool` |
    | `+ - * / // % == != < <= > >=` of x and y, `neg(x)`, `abs(x)` | Python's operators |
    | `call(primitive, x...)` | a `Primitive` |
    | `lookup has bind bind_all bind_recursive merge` of ρ, x... | the methods of `Env` |
    | `read(σ, l)`, `fresh(σ)`, `plus(l, n)`, `row(l, n)` | σ(l), the next location, l + n, the n locations from l |

    | stores | |
    |---|---|
    | `store(name)`, `after(p)` | the rule's input; the store that premise p left |
    | `write(σ, l, x)`, `release(σ, l)` | the methods of `Store` |
    | `allocate(σ, x)`, `allocate_fill(σ, n, x)`, `allocate_row(σ, xs)` | σ with new cells from `fresh(σ)` on |

    `ask(judgment, subject, context, σ)` is a premise, and `check(kind, x)` a kind check.
    """

    __slots__ = ("__weakref__", "args", "op")
    _made: ClassVar[WeakValueDictionary[tuple[Any, ...], "Expr"]] = WeakValueDictionary()
    op: str
    args: tuple[Any, ...]

    def __new__(cls, op: str, *args: Any) -> "Expr":
        """Equal expressions are one object: they share parts so much that comparing them would take too long."""
        expr = cls._made.get((op, args))
        if expr is None:
            expr = cls._made[op, args] = super().__new__(cls)
            expr.op, expr.args = op, args
        return expr

    def __repr__(self) -> str:
        return f"{self.op}({', '.join(getattr(arg, '__name__', None) or repr(arg) for arg in self.args)})"

    def walk(self, stop_at: tuple[str, ...] = ()) -> Iterator["Expr"]:
        """This and each distinct expression inside it, not looking into the operations in `stop_at`."""
        seen, todo = set(), [self]
        while todo:
            expr = todo.pop()
            if expr not in seen:
                seen.add(expr)
                yield expr
                if expr.op not in stop_at:
                    todo += [arg for arg in reversed(expr.args) if isinstance(arg, Expr)]


STORE_UPDATES = ("write", "release", "allocate", "allocate_fill", "allocate_row")


@dataclass(frozen=True)
class Did:
    """A premise, a kind check, a look-up, a use of a store, a division or a primitive. It may end the path."""

    expr: Expr
    place: Place | None


@dataclass(frozen=True)
class Assumed:
    """A branch, and the side that this path takes."""

    condition: Expr
    truth: bool
    place: Place | None


@dataclass(frozen=True)
class Concluded:
    """The conclusion. If `tail`, it is the answer to the path's last event, a premise in tail position."""

    value: Expr
    store: Expr
    tail: bool


@dataclass(frozen=True)
class Failed:
    """The rule raised a `ProgramError`."""

    kind: str


@dataclass(frozen=True)
class Crashed:
    """The rule's own code raised."""

    cause: str
    place: Place | None


@dataclass(frozen=True)
class Cut:
    """A Python loop or recursion in the rule went past the bound."""


@dataclass(frozen=True)
class Path:
    events: tuple[Did | Assumed, ...]
    end: Concluded | Failed | Crashed | Cut
    made: tuple[tuple[int, Expr], ...] = field(default=(), compare=False, repr=False)
    """Each value that the function got hold of, used or not, after how many of the events."""

    def did(self, *ops: str) -> list[Did]:
        return [event for event in self.events if isinstance(event, Did) and event.expr.op in ops]

    def expressions(self) -> list[Expr]:
        """All that the path does, assumes and concludes."""
        found = [event.expr if isinstance(event, Did) else event.condition for event in self.events]
        return [*found, self.end.value, self.end.store] if isinstance(self.end, Concluded) else found


@dataclass(frozen=True)
class Trace:
    """Every path through a function, with its inputs. A rule's are its subject, context and store."""

    inputs: tuple[Expr, ...]
    paths: tuple[Path, ...]

    @property
    def complete(self) -> bool:
        return not any(isinstance(path.end, Cut) for path in self.paths)
