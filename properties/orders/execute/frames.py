"""A rule that waits on a premise, and can be given more than one answer to it."""

from collections.abc import Generator
from types import GeneratorType
from typing import Any

from rhosigma.judgments.errors import EXITS, Exit, Malformed
from rhosigma.judgments.judgment import Answer, RuleFunction
from rhosigma.judgments.limits import check_size
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.properties.orders.execute.exits import Raised, raised
from rhosigma.properties.orders.execute.footprints import Footprint, WatchedStore, Watcher


class Application:
    """A rule and what it is applied to. Its conclusion is the answer for `parent`, if there is one."""

    __slots__ = ("context", "function", "parent", "rule", "store", "subject")

    def __init__(self, rule: Rule, function: RuleFunction, goal: Any, parent: "Frame | None") -> None:
        self.rule = rule
        self.function = function
        _, self.subject, self.context, self.store = goal
        self.parent = parent


class Frame:
    """An application that has had `count` answers, which `history` links from the last to the first."""

    __slots__ = ("application", "count", "history", "live")

    def __init__(
        self, application: Application, count: int, history: Any, live: Generator[Any, Any, Any] | None
    ) -> None:
        self.application = application
        self.count = count
        self.history = history
        self.live = live

    def answers(self) -> list[Answer]:
        answers, link = [], self.history
        while link:
            answer, link = link
            answers.append(answer)
        return answers[::-1]


def start(application: Application, watcher: Watcher) -> tuple[Any, Frame | None]:
    """The rule's first premise, its conclusion or its exit; and the frame that waits for that."""
    try:
        out = application.function(
            application.subject, application.context, WatchedStore(application.store, watcher)
        )
        if type(out) is not GeneratorType:
            return _unwatched(out), application.parent
        return _unwatched(next(out)), Frame(application, 0, None, out)
    except StopIteration as concluded:
        return _unwatched(concluded.value), application.parent
    except EXITS as exit:
        return _left(exit, application.store), application.parent


def resume(frame: Frame, answer: Answer, watcher: Watcher) -> tuple[Any, Frame | None]:
    """Like `start`, for what the rule does once it has this answer."""
    running, frame.live = frame.live or _replayed(frame, watcher), None
    application = frame.application
    try:
        premise = _send(running, answer, watcher)
    except StopIteration as concluded:
        return _unwatched(concluded.value), application.parent
    except EXITS as exit:
        return _left(exit, answer[1]), application.parent
    return _unwatched(premise), Frame(application, frame.count + 1, (answer, frame.history), running)


def _send(running: Generator[Any, Any, Any], answer: Answer, watcher: Watcher) -> Any:
    value, σ = answer[0], WatchedStore(answer[1], watcher)
    return running.throw(value.at(σ)) if type(value) is Raised else running.send((value, σ))


def _left(exit: Exit, last: Store) -> Answer:
    if exit.store is not None and type(exit.store) is not WatchedStore:
        raise Malformed(f"the last argument of {type(exit).__name__} must be a store")
    return raised(exit), last if exit.store is None else exit.store.store


def _replayed(frame: Frame, watcher: Watcher) -> Generator[Any, Any, Any]:
    """A generator cannot be copied, but a pure one can be brought to the same point again."""
    application = frame.application
    noted, watcher.footprint = watcher.footprint, Footprint()
    running: Generator[Any, Any, Any] = application.function(
        application.subject, application.context, WatchedStore(application.store, watcher)
    )
    next(running)
    for answer in frame.answers():
        _send(running, answer, watcher)
    watcher.footprint = noted
    watcher.work += frame.count
    return running


def _unwatched(out: Any) -> Any:
    if type(out) is not tuple or len(out) not in (2, 4) or type(out[-1]) is not WatchedStore:
        raise Malformed("it must give a premise or (value, σ), with a store last")
    if len(out) == 4:
        return out[0], out[1], out[2], out[3].store
    if type(out[0]) is not int or out[0].bit_length() > 64:
        check_size(out[0])
    return out[0], out[1].store
