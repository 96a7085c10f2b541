"""What a trace is made of: symbolic expressions, events and paths."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple
from weakref import WeakValueDictionary


class Untraceable(Exception):
    """The function uses Python that is not modelled, so no claim about it is proved."""

    def __init__(self, reason: str, place: "Place | None" = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}" if self.place else self.reason


class Impure(Untraceable):
    """The function has an effect, or may keep state of its own."""


class Sourceless(Untraceable):
    """The source of the code that runs is not at hand."""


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
    | `result(p)` | the value that premise p gave, or that its abrupt completion carries |
    | `kind(p)` | the kind of the error that premise p raised |
    | `get(σ, name, x)` | a variable of σ, or else x |
    | `is(x, class...)`, `holds(kind, x)`, `truth(x)` | `isinstance`, a `Kind`'s test, Python's `bool` |
    | `+ - * / // % == != < <= > >=` of x and y, `neg(x)`, `abs(x)` | Python's operators |
    | `call(primitive, x...)` | a `Primitive` |
    | `lookup has bind bind_all bind_recursive merge` of ρ, x... | the methods of `Env` |
    | `read(σ, l)`, `fresh(σ)`, `plus(l, n)`, `row(l, n)` | σ(l), the next location, l + n, the n locations from l |

    | stores | |
    |---|---|
    | `store(name)`, `after(p)` | the rule's input; the store that premise p left |
    | `write(σ, l, x)`, `release(σ, l)`, `emit(σ, x)`, `assign(σ, name, x)` | the methods of `Store` |
    | `allocate(σ, x)`, `allocate_fill(σ, n, x)`, `allocate_row(σ, xs)` | σ with new cells from `fresh(σ)` on |

    `ask(judgment, subject, context, σ)` is a premise, and `check(kind, x)` a kind check. `raises(x, class)` says that
    working out x raises an exception of that class.

    A summary also has `loop(n, σ, x...)`: one round or more of a loop, which begins its second with σ and the x.
    `carried(loop, i)` is what has become of the ith x by then, and `after(loop)` of σ. The first x counts the rounds.
    `append(xs, x)` and `slice(xs, start, stop)` are lists, and the n of `item(xs, n)` may be unknown.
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


def const(value: Any) -> Expr:
    return Expr("const", type(value), repr(value) if type(value) is float else value)


def substitution(given: Mapping[Expr, Expr]) -> Callable[[Expr], Expr]:
    """The function that puts these expressions for those, all at once."""
    done = dict(given)

    def substituted(expr: Expr) -> Expr:
        if expr not in done:
            done[expr] = Expr(expr.op, *(substituted(x) if isinstance(x, Expr) else x for x in expr.args))
        return done[expr]

    return substituted


def store_of(loop: Expr) -> Expr:
    """The store with which a later round begins. The n of a loop says whether its variables hold one."""
    return Expr("after", loop) if loop.args[0][1] else loop.args[1]


def left_by(ask: Expr) -> Expr:
    """The store that a premise leaves, however it ends."""
    return Expr("after", ask) if ask.args[0].gives_store else ask.args[3]


COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
CELL_UPDATES = ("write", "release", "allocate", "allocate_fill", "allocate_row")
STORE_UPDATES = (*CELL_UPDATES, "emit", "assign")
STORE_READS = ("read", "get")


@dataclass(frozen=True)
class Did:
    """A premise, a kind check, a look-up, a use of a store, a division or a primitive. It may end the path.

    If a premise is `caught`, the path goes on only where it raises an exit of that class. A branch on that comes first.
    """

    expr: Expr
    place: Place | None
    caught: type | None = None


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
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Failed:
    """The rule raised a `ProgramError`, which carries the last store that came to the rule."""

    kind: str


@dataclass(frozen=True)
class Exited:
    """The rule raised an exit with a store of its choice.

    `kind` is a class of abrupt completion, an error's kind, or the premise whose exit this is again.
    """

    kind: type | str | Expr
    value: Expr
    store: Expr
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Crashed:
    """The rule's own code raised."""

    cause: str
    place: Place | None


@dataclass(frozen=True)
class Cut:
    """A Python loop or recursion in the rule went past the bound."""


@dataclass(frozen=True)
class Looped:
    """In a summary, the end of a round: the next begins with this store and these values."""

    loop: Expr
    store: Expr
    values: tuple[Expr, ...]


End = Concluded | Failed | Exited | Crashed | Cut | Looped


@dataclass(frozen=True)
class Path:
    events: tuple[Did | Assumed, ...]
    end: End
    made: tuple[tuple[int, Did], ...] = field(default=(), repr=False)
    """What else it works out, used or not, after how many of the events. These can only end it in a crash."""
    arrivals: tuple[tuple[int, Expr], ...] = field(default=(), repr=False)
    """Where rules are read in line: each store that an error would carry from then on, after how many of the events."""

    def did(self, *ops: str) -> list[Did]:
        return [event for event in self.events if isinstance(event, Did) and event.expr.op in ops]

    def steps(self) -> list[Did | Assumed]:
        """The events and what is `made`, in order."""
        return list(self._steps)

    @cached_property
    def _steps(self) -> tuple[Did | Assumed, ...]:
        placed = [*self.made, *enumerate(self.events)]
        return tuple(step for _, step in sorted(placed, key=lambda one: one[0]))

    def expressions(self) -> list[Expr]:
        """All that the path does, assumes and ends with."""
        found = [event.expr if isinstance(event, Did) else event.condition for event in self.events]
        if isinstance(self.end, Looped):
            return [*found, *self.end.values, self.end.store]
        return [*found, self.end.value, self.end.store] if isinstance(self.end, Concluded | Exited) else found

    def mapped(self, change: Callable[[Expr], Expr]) -> "Path":
        """The path, which is not from a summary, with each expression changed."""
        events = tuple(
            replace(e, expr=change(e.expr))
            if isinstance(e, Did)
            else replace(e, condition=change(e.condition))
            for e in self.events
        )
        end = self.end
        if isinstance(end, Concluded | Exited):
            end = replace(end, value=change(end.value), store=change(end.store))
        if isinstance(end, Exited) and isinstance(end.kind, Expr):
            end = replace(end, kind=change(end.kind))
        made = tuple((n, replace(one, expr=change(one.expr))) for n, one in self.made)
        return Path(events, end, made, tuple((n, change(σ)) for n, σ in self.arrivals))

    def carried(self, σ: Expr) -> list[Expr]:
        """The store that an error would carry at each of the `steps` and at the end, in a rule that began with σ."""
        arrived, found, events = dict(self.arrivals), [], 0
        others = {id(step) for _, step in self.made}
        for step in self.steps():
            σ = arrived.pop(events, σ)
            if isinstance(step, Did) and step.expr.op == "ask":
                σ = left_by(step.expr)
            events += id(step) not in others
            found.append(σ)
        return [*found, arrived.get(events, σ)]


@dataclass(frozen=True)
class Trace:
    """Every path through a function, with its inputs. A rule's are its subject, context and store.

    Where a loop cuts paths short, a `summary` has them all: it follows the first round, and then any later one.
    """

    inputs: tuple[Expr, ...]
    paths: tuple[Path, ...]
    summary: "Trace | None" = None

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.inputs, self.paths))

    @cached_property
    def complete(self) -> bool:
        return not any(isinstance(path.end, Cut) for path in self.paths)

    @cached_property
    def catches(self) -> bool:
        """Does it catch the exit of a premise?"""
        paths = (*self.paths, *(self.summary.paths if self.summary else ()))
        return any(step.caught for path in paths for step in path.did("ask"))

    def premises(self) -> list[Expr]:
        return list(dict.fromkeys(step.expr for path in self.paths for step in path.did("ask")))
