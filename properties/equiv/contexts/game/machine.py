"""Running one program until it is the context's turn. The rules that are waiting then are data, and can be resumed."""

from typing import Any, Literal, NamedTuple

from rhosigma.judgments.environment import bindings
from rhosigma.judgments.errors import EXITS, Abrupt, Exit, LimitReached
from rhosigma.judgments.judgment import apply
from rhosigma.judgments.limits import check_size
from rhosigma.judgments.nodes import Seq, fields, same
from rhosigma.judgments.rules import Rule
from rhosigma.properties.equiv.contexts.game.heap import Heap
from rhosigma.properties.equiv.contexts.game.knowledge import PARAMETER, Supplied, Turnover
from rhosigma.properties.equiv.contexts.game.operations import GameFollower
from rhosigma.properties.equiv.contexts.game.opponent import Opponent
from rhosigma.properties.equiv.contexts.reading.code import code_of
from rhosigma.properties.equiv.operations import Known
from rhosigma.properties.equiv.paths import NeedsValues
from rhosigma.properties.equiv.symbols import Symbol
from rhosigma.properties.search.infer.harness import Given


class Frame(NamedTuple):
    """A rule that waits for a premise, with all that it has worked out."""

    rule: Rule
    known: Known


class Stop(NamedTuple):
    """How a program hands over. `who` is the number of the `function` that it calls, the class of what it raises,
    or the kind of its error. The `values` are its result or its arguments, which may be `variables`' locations.
    """

    manner: Literal["returns", "calls", "raises", "fails"]
    heap: Heap
    who: Any = None
    values: tuple[Any, ...] = ()
    variables: bool = False
    function: Any = None
    frames: tuple[Frame, ...] = ()


class Answered(NamedTuple):
    """A call of one of the context's functions, and what it gave."""

    function: Any
    arguments: tuple[Any, ...]
    result: Any


def is_atom(value: Any) -> bool:
    """Is it the same thing in both programs, if the context finds that it is?"""
    return type(value) in (Supplied, Symbol, int, bool, str)


class Machine:
    def __init__(self, opponent: Opponent) -> None:
        self._opponent = opponent
        self._follower = GameFollower(opponent)
        self._rules = opponent.setting.language.by_key
        self.ran: dict[Rule, None] = {}
        self.steps = 0

    def run(self, out: Any, frames: tuple[Frame, ...], fuel: int, answered: tuple[Answered, ...]) -> Stop:
        """`out` is a premise, or else the answer or the exit for which the last of `frames` waits.

        A call that has been `answered` is not put to the context again.
        """
        self._answered = answered
        try:
            return self._run(out, [(*frame, None) for frame in frames], self.steps + fuel)
        except LimitReached:
            raise
        except Exception as error:
            rule = self._opponent.running[0]
            raise NeedsValues(
                f"rule {rule.name if rule else 'for a call'} cannot be followed for a value from the context"
            ) from error

    def _run(self, out: Any, waiting: list[tuple[Rule, Known, Any]], last_step: int) -> Stop:
        opponent, follower = self._opponent, self._follower
        while True:
            σ = out.store if isinstance(out, Exit) else out[-1]
            if type(σ) is not Heap:
                raise NeedsValues("a rule goes on with a store from before a call of the context")
            follower.heap = σ
            if not isinstance(out, Exit) and len(out) == 4:
                if (stop := self._handover(*out)) and (again := self._asked_before(stop)):
                    out = again.result, σ
                    continue
                if stop:
                    return stop._replace(frames=tuple(Frame(rule, known) for rule, known, _ in waiting))
                judgment, subject, context, _ = out
                if type(subject := opponent.settle(subject)) is Given:
                    out = subject.value, σ
                    continue
                self.steps += 1
                if self.steps > last_step:
                    raise LimitReached("steps", "a call did not end")
                if not self.steps % 64:
                    opponent.path.check_time()
                rule = self._rules[judgment, type(subject)]
                self.ran[rule] = None
                known = follower.given(rule, subject, context, σ)
                running, out = follower.resumed(rule, known), None
            elif not waiting:
                return self._ending(out, σ)
            else:
                rule, known, running = waiting.pop()
                subject = next(iter(known.values()))
                if running is None:
                    exits, known = dict(known.exits), Known(known)
                    known.exits = exits
                    next(running := follower.resumed(rule, known))
            opponent.running, opponent.stint = (rule, subject), opponent.stint + 1
            try:
                out = running.throw(out) if isinstance(out, Exit) else running.send(out)
                waiting.append((rule, known, running))
            except StopIteration as concluded:
                out = concluded.value
                if len(out) == 2:
                    check_size(out[0])
            except EXITS as exit:
                out = exit.at(σ) if exit.store is None else exit.with_traceback(None)

    def _handover(self, judgment: Any, subject: Any, context: Any, σ: Heap) -> Stop | None:
        setting = self._opponent.setting
        by_location = setting.question.by_location
        if type(subject) is Turnover:
            given = tuple(x for name, x in bindings(context) if name.startswith(PARAMETER))
            return Stop("calls", σ, subject.number, given, by_location, subject)
        if type(self._opponent.known.seen(subject)) is Supplied and judgment is apply:
            # Whatever the rule for one of the context's functions or primitives does, the context can do itself.
            kinds = self._opponent.known.classes[subject.number]
            if all((judgment, kind) in self._rules and (code_of(kind) or not fields(kind)) for kind in kinds):
                given = tuple(context) if isinstance(context, Seq) else (context,)
                return Stop(
                    "calls",
                    σ,
                    subject.number,
                    given,
                    by_location and not setting.powers.fresh_parameters,
                    subject,
                )
        return None

    def _asked_before(self, stop: Stop) -> Answered | None:
        seen = self._opponent.known.seen

        def is_same(a: Any, b: Any) -> bool:
            if type(a) is Supplied or type(b) is Supplied:
                return type(a) is type(b) and a.number == b.number
            return is_atom(a) and same(a, b)

        for one in self._answered:
            if type(one.function) is type(stop.function) and one.function.number == stop.who:
                pairs = zip(map(seen, one.arguments), map(seen, stop.values), strict=False)
                if len(one.arguments) == len(stop.values) and all(is_same(*pair) for pair in pairs):
                    return one
        return None

    def _ending(self, out: Any, σ: Heap) -> Stop:
        if not isinstance(out, Exit):
            return Stop("returns", σ, None, (out[0],))
        if type(out) in self._opponent.setting.powers.exits:
            return Stop("raises", σ, type(out), (out.value,))  # type: ignore[attr-defined]
        return Stop("fails", σ, out.error if isinstance(out, Abrupt) else out.kind)  # type: ignore[attr-defined]
