"""The record of one path while a function is interpreted, and the choice of a side at each branch."""

import ast
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import Exit, LimitReached
from rhosigma.judgments.nodes import Node, parts
from rhosigma.judgments.store import StoreView
from rhosigma.judgments.tracing.objects import FIXED, SCALARS, Local, PathEnd, Raised, Symbol, Unseen
from rhosigma.judgments.tracing.paths import Assumed, Cut, Did, Expr, Place, Untraceable, const
from rhosigma.judgments.tracing.purity import check_class
from rhosigma.judgments.tracing.source import Reads

LOOP_BOUND = 3
"""How many rounds of a loop of unknown length are followed one by one."""
_MAX_EVENTS = 200
_MAX_WORK = 20_000
_MAX_DEPTH = 40


@dataclass
class Mode:
    """How a function is read. `opened` says which primitives are interpreted, as helpers are.

    `endless` collects the `while` loops that cut a path short, so that a reading which `summarises` knows them.
    No path runs out of memory, so `catches_full_memory` notes that a handler for that may have gone unread.
    """

    reads: Reads = field(default_factory=Reads)
    opened: Callable[[Any], bool] = lambda primitive: False
    summarises: bool = False
    endless: set[ast.AST] = field(default_factory=set)
    rounds: int = LOOP_BOUND
    events: int = _MAX_EVENTS
    work: int = _MAX_WORK
    depth: int = _MAX_DEPTH
    catches_full_memory: bool = False


class Passing(NamedTuple):
    """Where a caught exit came from, and the classes that it is known not to be of."""

    ask: Expr
    ruled_out: tuple[type, ...]


class Recorder:
    """Takes the `choices` first, and the true side after them."""

    call: Callable[..., Any]

    def __init__(self, mode: Mode, choices: tuple[bool, ...] = ()) -> None:
        self.mode = mode
        self.choices = list(choices)
        self.events: list[Did | Assumed] = []
        self.made: dict[Expr, tuple[int, Did]] = {}
        self.decided: dict[Expr, bool] = {}
        self.kinds: dict[Expr, tuple[type, ...]] = {}  # what the path has made sure of
        self.hints: dict[Expr, Any] = {}  # what annotations say: they choose among exact models, and no more
        self.place: Place | None = None
        self.errors: list[BaseException] = []  # the exceptions that the function has made
        self.premise_place: Place | None = None
        self.returned: tuple[Any, Place | None] = None, None
        self.handlers: list[tuple[Any, ...]] = []
        self.handlers_at_yield: list[tuple[Any, ...]] = []
        self.waiting: dict[
            object, list[tuple[Any, ...]]
        ] = {}  # the handlers of each rule that waits on a premise
        self.exit_place: Place | None = None
        self.seen: Any = None  # the store that an error would carry
        self.arrivals: dict[int, Expr] = {}
        self.stores: dict[Expr, Any] = {}
        self.calls: list[tuple[ast.AST, int]] = []
        self.loops: list[
            tuple[int, set[object]]
        ] = []  # when each summarised loop began, and what it may change
        self.latest: Any = None
        self.clock = count()
        self._symbols: dict[
            Expr, Symbol
        ] = {}  # one object for each expression, so that readings can use `is`
        self._work = 0

    def symbol(self, expr: Expr, hint: Any = Any, kinds: tuple[type, ...] = ()) -> Any:
        if hint is not Any:
            self.hints.setdefault(expr, hint)
        if kinds:
            self.kinds.setdefault(expr, kinds)
        if expr not in self._symbols:
            self._symbols[expr] = Symbol(expr)
        return self._symbols[expr]

    def kinds_of(self, value: Any) -> tuple[type, ...]:
        """The classes that `value` is sure to be among; a node may be of a subclass."""
        return self.kinds.get(value.expr, (object,)) if isinstance(value, Symbol) else (type(value),)

    def is_sure(self, value: Any, *kinds: type) -> bool:
        return all(issubclass(kind, kinds) for kind in self.kinds_of(value))

    def reify(self, value: Any) -> Expr:
        """The expression for anything that a rule may use as a value."""
        if isinstance(value, Symbol):
            return value.expr
        if type(value) in SCALARS or type(value) is Env:
            return const(value)
        if isinstance(value, Node):
            check_class(type(value), self.mode.reads)
            return Expr("new", type(value), *map(self.reify, parts(value)))
        if type(value) is tuple:
            return Expr("tuple", *map(self.reify, value))
        raise self.refuse(
            f"it uses {describe(value)} as a value; a value is a number, boolean, string, Value or seq(items)"
        )

    def did(self, expr: Expr, place: Place | None = None, caught: type | None = None) -> Expr:
        """Record a step that may end the path with the program's error."""
        self._record(Did(self._uncaught(expr), place or self.place, caught))
        return expr

    def make(self, expr: Expr, hint: Any = Any, kinds: tuple[type, ...] = (), *, safe: bool = False) -> Any:
        """Record a step that can only crash, and not even that if it is `safe`."""
        if expr not in self.made:
            safe or self._uncaught(expr)
            self.made[expr] = len(self.events), Did(expr, self.place)
        return self.symbol(expr, hint, kinds)

    def _uncaught(self, expr: Expr) -> Expr:
        """Under a `try`, each exception that the step may raise is a branch."""
        sure = expr.op in ("ask", "loop", "check", "fresh", "allocate", "emit")
        for caught in [] if sure else [kind for kinds in reversed(self.handlers) for kind in kinds]:
            if not issubclass(caught, Exit | LimitReached) and self.decide(Expr("raises", expr, caught)):
                raise Raised(caught.__new__(caught), self.place, vague=True)
        return expr

    def catches(self, kind: type) -> bool:
        """Only an exit gets as far as the handlers of a rule that waits."""
        outer = self.waiting.values() if issubclass(kind, Exit) else ()
        return any(issubclass(kind, kinds) for handlers in (self.handlers, *outer) for kinds in handlers)

    def decide(self, condition: Expr) -> bool:
        if condition not in self.decided:
            self.decided[condition] = self.choose(condition)
            self._record(Assumed(condition, self.decided[condition], self.place))
        return self.decided[condition]

    def assume(self, fact: Expr) -> None:
        """Note what is so by construction."""
        self._record(Assumed(fact, True, self.place))

    def choose(self, condition: Expr) -> bool:
        if len(self.decided) == len(self.choices):
            self.choices.append(True)
        return self.choices[len(self.decided)]

    def _record(self, event: Did | Assumed) -> None:
        if len(self.events) >= self.mode.events:
            raise PathEnd(Cut())
        self.events.append(event)

    def tick(self) -> None:
        self._work += 1
        if self._work > self.mode.work:
            raise self.refuse(f"it takes more than {self.mode.work:,} steps with no end in sight")

    def changes(self, born: float, what: object) -> None:
        """A summary has forgotten only what it knew that a round might change."""
        if born == FIXED:
            raise self.refuse("it changes a dict of which it has a view, or a list that a loop made")
        if any(born < began and what not in forgotten for began, forgotten in self.loops):
            raise self.refuse("a loop changes more than its own variables")

    def local(self, items: Any) -> Local:
        return Local(items, next(self.clock))

    def fail(self, error: BaseException) -> Raised:
        return Raised(error, self.place)

    def refuse(self, reason: str, kind: type[Untraceable] = Untraceable) -> Untraceable:
        return kind(reason, self.place)


def describe(thing: Any) -> str:
    if isinstance(thing, StoreView):
        return "a store"
    if isinstance(thing, Unseen):
        return "text that is fit only for an error's message"
    words = {
        "Local": "list",
        "LocalDict": "dict",
        "View": "view of a dict",
        "Range": "range",
        "Stream": "iterator",
        "Closure": "function",
        "ClassOf": "class",
    }
    name = type(thing).__name__
    return "an unknown value" if isinstance(thing, Symbol) else f"a Python {words.get(name, name)}"
