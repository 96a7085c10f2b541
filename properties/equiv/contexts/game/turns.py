"""The game. The context moves; each program runs until it returns, fails or calls the context; and so on."""

from typing import Any, Literal, NamedTuple

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import LimitReached
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.values import Loc
from rhosigma.properties.equiv.contexts.game.choices import Chooser
from rhosigma.properties.equiv.contexts.game.exchange import Exchange, Function, Parting
from rhosigma.properties.equiv.contexts.game.heap import Heap, Row
from rhosigma.properties.equiv.contexts.game.knowledge import (
    OWN,
    STRIDE,
    Held,
    Home,
    Knowledge,
    Route,
    Turnover,
)
from rhosigma.properties.equiv.contexts.game.machine import Answered, Frame, Machine, Stop, is_atom
from rhosigma.properties.equiv.contexts.game.opponent import Opponent
from rhosigma.properties.equiv.contexts.game.setting import Setting
from rhosigma.properties.equiv.contexts.reading.code import code_of, parameters
from rhosigma.properties.equiv.paths import Interruption, NeedsValues
from rhosigma.properties.search.infer.harness import Given

_MOST_REMEMBERED = 4


class Waiting(NamedTuple):
    """The rules of each program that wait for a function of the context's.

    In a pure language, some calls that they have made are remembered. If this call is, it is to give `result`.
    """

    frames: tuple[tuple[Frame, ...], ...] = ((), ())
    answered: tuple[Answered, ...] = ()
    result: Any = None


class State(NamedTuple):
    """It is the context's turn. It holds `functions`, and for each of the `stack` the programs wait for it to return.

    `live` are the shared rows that the programs hold.
    """

    known: Knowledge
    heaps: tuple[Heap, ...]
    functions: tuple[Function, ...] = ()
    stack: tuple[Waiting, ...] = ()
    live: frozenset[int] = frozenset()


class Move(NamedTuple):
    """`which` is the position of the function to call, or the class to raise."""

    kind: Literal["start", "call", "return", "raise"]
    which: Any = None


START = Move("start")


class Turn(NamedTuple):
    """The context gives `given`, to the function `called` if it calls one, after it has put `contents` in shared cells.

    At the start, `given` has each free variable's value and whether it is in a location. There is no next `state` if
    the programs part, or both fail.
    """

    move: Move
    called: Function | None
    given: tuple[Any, ...]
    contents: dict[int, Any]
    stops: tuple[Stop, Stop]
    known: Knowledge
    parting: Parting | None
    state: State | None


class Unfinished(Interruption):
    """A program met a limit. If it was `alone` in that, the other one ended."""

    def __init__(self, limit: LimitReached, *, alone: bool) -> None:
        self.limit = limit
        self.alone = alone


class Game:
    def __init__(
        self, setting: Setting, deadline: float, *, exhaustive: bool, non_integers: bool = False
    ) -> None:
        self.setting = setting
        self.path = Chooser(deadline)
        self.opponent = Opponent(setting, self.path, exhaustive=exhaustive, non_integers=non_integers)
        self.machine = Machine(self.opponent)
        self._scope = Env()

    def opening(self) -> State:
        return State(Knowledge(), ())

    def answers(self) -> list[Move]:
        """The ways in which the context can end a call of one of its functions."""
        return [Move("return"), *(Move("raise", kind) for kind in self.setting.powers.exits)]

    def turn(self, state: State, move: Move, fuel: int) -> Turn:
        """Along one path, which `self.path` has entered."""
        opponent = self.opponent
        opponent.begin(known := state.known.next_turn(), state.live)
        opponent.running = None, None
        stack, called = state.stack, None
        waiting = Waiting()
        if move.kind == "start":
            given, goals = self._start()
        elif move.kind == "call":
            called = state.functions[move.which]
            given, goals = self._call(called, state.heaps)
        else:
            waiting, stack = stack[-1], stack[:-1]
            given = (opponent.supply() if waiting.result is None else waiting.result,)
            goals = [move.which(given[0], σ) if move.which else (given[0], σ) for σ in state.heaps]
        left, right = self._both(goals, waiting, fuel)
        exchange, parting, following = Exchange(opponent, left, right), None, None
        try:
            exchange.compare()
        except Parting as found:
            parting = found.with_traceback(None)
        except RecursionError:
            raise NeedsValues("a value is nested too deeply") from None
        if not parting and left.manner != "fails":
            stack += (self._waiting(left, right, waiting.answered),) if left.manner == "calls" else ()
            heaps = left.heap.settled(), right.heap.settled()
            following = State(known, heaps, (*state.functions, *exchange.functions), stack)
        return Turn(move, called, given, opponent.contents, (left, right), known, parting, following)

    def _waiting(self, left: Stop, right: Stop, answered: tuple[Answered, ...]) -> Waiting:
        frames = left.frames, right.frames
        if not (self.setting.powers.pure and all(map(is_atom, map(self.opponent.known.seen, left.values)))):
            return Waiting(frames, answered)
        latest = Answered(left.function, left.values, self.opponent.supply())
        return Waiting(frames, (*answered, latest)[-_MOST_REMEMBERED:], latest.result)

    def _both(self, goals: list[Any], waiting: Waiting, fuel: int) -> list[Stop]:
        stops, limits = [], []
        for goal, frames in zip(goals, waiting.frames, strict=True):
            try:
                stops.append(self.machine.run(goal, frames, fuel, waiting.answered))
            except LimitReached as limit:
                limits.append(limit)
        if limits:
            raise Unfinished(limits[0], alone=bool(stops))
        return stops

    def _start(self) -> tuple[tuple[Any, ...], list[Any]]:
        setting, opponent = self.setting, self.opponent
        rows: dict[int, Row] = {}
        scope = dict(bindings(setting.language.env))
        for name in scope:
            if name in setting.shared:
                scope[name] = self._variable(name, setting.top[name])
            elif isinstance(scope[name], Loc):
                scope[name] = Loc(len(rows) * STRIDE)
                rows[len(rows)] = Row((setting.top[name],), None, constant=True)
        given, denote = [], setting.vocabulary.mutable
        for name in setting.free:
            scope[name] = value = opponent.supply([int])
            given.append((value, setting.question.by_location or bool(denote and self.path.choose(2))))
            if given[-1][1]:
                l = self._variable(name, value)
                scope[name] = denote(l) if denote else l
        self._scope = Env(scope)
        programs = enumerate(setting.question.programs)
        return tuple(given), [value_of(e, self._scope, Heap(opponent, side, rows)) for side, e in programs]

    def _variable(self, name: str, value: Any) -> Loc:
        l = self.opponent.share(OWN, Home(Route(("variable", name))))
        self.opponent.contents[l.index] = value
        if not self.opponent.exhaustive and self.setting.vocabulary.reference:
            self.opponent.known.held += (
                Held(l, frozenset([l.index // STRIDE]), Route(("reference", name)), -1),
            )
        return l

    def _call(self, function: Function, heaps: tuple[Heap, ...]) -> tuple[tuple[Any, ...], list[Any]]:
        sides = list(zip(function[:2], heaps, strict=True))
        names = parameters(function.left)
        if self.opponent.exhaustive or names is None:
            given = tuple(self._denoted() for _ in names or ())
            return given, [self._entry(f, given, σ) for f, σ in sides]
        vocabulary = self.setting.vocabulary
        given = tuple(self._operand() for _ in names)
        ρ, operands = self._scope, []
        for n, one in enumerate(given):
            if type(one) is Loc:
                ρ = ρ.bind(f" {n}", one)
            operands.append(
                vocabulary.variable(f" {n}")
                if type(one) is Loc
                else one
                if type(one) is Turnover
                else Given(one)
            )
        return given, [value_of(vocabulary.call(Given(f), *operands), ρ, σ) for f, σ in sides]

    def _denoted(self) -> Any:
        """Whatever some rule may bind a parameter to, or put in its new cell."""
        setting, opponent = self.setting, self.opponent
        if (
            setting.powers.fresh_parameters
            or setting.powers.passes_lookups
            or not setting.question.by_location
        ):
            return opponent.supply()
        return opponent.supply(x for x in opponent.universe if not ((code := code_of(x)) and code.params))

    def _entry(self, f: Any, given: tuple[Any, ...], σ: Heap) -> Any:
        """Every rule that opens a function does no more than this."""
        code, denoted = code_of(type(f)), list(given)
        assert code
        for n, value in enumerate(given) if self.setting.powers.fresh_parameters else ():
            self.opponent.running = None, f
            denoted[n], σ = σ.allocate(value, n)
        return value_of(getattr(f, code.body), getattr(f, code.env).bind_all(parameters(f) or (), denoted), σ)

    def _operand(self) -> Any:
        """A value. Where a call can tell, a variable, new or old; or code, if a call can put its operand off."""
        opponent, vocabulary = self.opponent, self.setting.vocabulary
        if not (vocabulary.by_reference and self.setting.question.by_location):
            return opponent.supply()
        old = opponent.variables()
        choice = self.path.choose(1 + len(old) + vocabulary.lazy)
        if choice > len(old):
            return Turnover(opponent.known.number())
        return (
            old[choice - 1] if choice else opponent.share("", Home(Route(("variable", opponent.known.count))))
        )
