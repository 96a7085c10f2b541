"""What a trace is made of: symbolic expressions, events and paths."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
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


COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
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
    place: Place | None = field(default=None, compare=False)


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
class Looped:
    """In a summary, the end of a round: the next begins with this store and these values."""

    loop: Expr
    store: Expr
    values: tuple[Expr, ...]


End = Concluded | Failed | Crashed | Cut | Looped


@dataclass(frozen=True)
class Path:
    events: tuple[Did | Assumed, ...]
    end: End
    made: tuple[tuple[int, Did], ...] = field(default=(), repr=False)
    """What else it works out, used or not, after how many of the events. These can only end it in a crash."""

    def did(self, *ops: str) -> list[Did]:
        return [event for event in self.events if isinstance(event, Did) and event.expr.op in ops]

    def steps(self) -> list[Did | Assumed]:
        """The events and what is `made`, in order."""
        placed = [*self.made, *enumerate(self.events)]
        return [step for _, step in sorted(placed, key=lambda one: one[0])]

    def expressions(self) -> list[Expr]:
        """All that the path does, assumes and ends with."""
        found = [event.expr if isinstance(event, Did) else event.condition for event in self.events]
        if isinstance(self.end, Looped):
            return [*found, *self.end.values, self.end.store]
        return [*found, self.end.value, self.end.store] if isinstance(self.end, Concluded) else found

    def mapped(self, change: Callable[[Expr], Expr]) -> "Path":
        """The path, which is not from a summary, with each expression changed."""
        events = tuple(
            replace(e, expr=change(e.expr))
            if isinstance(e, Did)
            else replace(e, condition=change(e.condition))
            for e in self.events
        )
        end = self.end
        if isinstance(end, Concluded):
            end = replace(end, value=change(end.value), store=change(end.store))
        return Path(events, end, tuple((n, replace(one, expr=change(one.expr))) for n, one in self.made))


@dataclass(frozen=True)
class Trace:
    """Every path through a function, with its inputs. A rule's are its subject, context and store.

    Where a loop cuts paths short, a `summary` has them all: it follows the first round, and then any later one.
    """

    inputs: tuple[Expr, ...]
    paths: tuple[Path, ...]
    summary: "Trace | None" = None

    @property
    def complete(self) -> bool:
        return not any(isinstance(path.end, Cut) for path in self.paths)

    def premises(self) -> list[Expr]:
        return list(dict.fromkeys(step.expr for path in self.paths for step in path.did("ask")))
