"""One use of a rule, up to the first store operation or premise to which it has no answer yet.

A rule cannot be suspended inside `σ.read`. But it is pure, so it is stopped there, and run again with one more answer.

Its σ is a view that holds no cells. A write waits in the view that it gives, until the rule reads that view or hands
it on. So in `σ.write(a, σ.read(b)).write(b, σ.read(a))` both reads come before both writes, as the rule means them to.
"""

from collections.abc import Iterable, Iterator
from types import GeneratorType
from typing import Any, NamedTuple

from rhosigma.judgments.errors import EXITS, Malformed
from rhosigma.judgments.judgment import Judgment, RuleFunction
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import check_size
from rhosigma.judgments.nodes import Seq, seq
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, StoreView
from rhosigma.judgments.values import Expressed, Loc
from rhosigma.properties.orders.analyse.store_use import store_use
from rhosigma.properties.orders.execute.exits import Raised, raised
from rhosigma.properties.orders.interleave.interning import Interned, Interner, NeedsRealStores

ALLOCATIONS = ("allocate", "allocate_fill", "allocate_row")
_SHAPE = "it must give a premise or (value, σ), with a store last"


class Operation(NamedTuple):
    """A method of `Store`; or a `snapshot` or a `restore` of the whole store, for a rule that needs real ones.

    One that is `glued` follows the last with no turn in between. Allocations in a row count as one, and so does
    all that a rule does once it has asked for `fresh()`; an operation is `foreign` if it has no part in that.
    """

    name: str
    arguments: tuple[Interned, ...]
    glued: bool = False
    foreign: bool = False


class Asking(NamedTuple):
    judgment: Judgment
    subject: Interned
    context: Interned
    tail: bool


class Setting:
    """What all the uses of rules share. Those in `unsplit` are handed real stores."""

    def __init__(
        self, language: Language, intern: Interner, unsplit: frozenset[Rule], numbered: bool
    ) -> None:
        self.language = language
        self.caught = store_use(language).caught
        self.intern = intern
        self.unsplit = unsplit
        self.numbered = numbered
        self.gaps: dict[str, None] = {}


class _Unanswered(BaseException):
    """Not an `Exception`, so that it passes a rule's own handlers."""


class _View(StoreView):
    """The store that `parent` is after `update`. It remembers what each of its methods gave."""

    __slots__ = ("gave", "parent", "replay", "update")

    def __init__(self, replay: "Replay", parent: "_View | None", update: tuple[Any, ...]) -> None:
        self.replay = replay
        self.parent = parent
        self.update = update
        self.gave: dict[Any, Any] = {}

    def read(self, l: Loc) -> Expressed:
        return self.replay.at_once(self, "read", l.index + 0)

    def get(self, name: str, default: Expressed = None) -> Expressed:
        return self.replay.at_once(self, "get", name, default)

    def fresh(self) -> Any:
        return self.replay.at_once(self, "fresh")

    def write(self, l: Loc, value: Expressed) -> "_View":
        return self.replay.put_off(self, "write", l.index + 0, value)

    def release(self, l: Loc) -> "_View":
        return self.replay.put_off(self, "release", l.index + 0)

    def assign(self, name: str, value: Expressed) -> "_View":
        return self.replay.put_off(self, "assign", name, value)

    def emit(self, value: Expressed) -> "_View":
        return self.replay.put_off(self, "emit", value)

    def allocate(self, value: Expressed) -> Any:
        return self.replay.at_once(self, "allocate", value)

    def allocate_fill(self, count: int, value: Expressed) -> Any:
        return self.replay.at_once(self, "allocate_fill", count.__index__(), value)

    def allocate_row(self, values: Iterable[Expressed]) -> Any:
        return self.replay.at_once(self, "allocate_row", values if isinstance(values, Seq) else seq(values))

    def allocate_each(self, values: Iterable[Expressed]) -> Any:
        row = seq(values)
        start, σ = self.allocate_row(row)
        return seq(map(start.plus, range(len(row)))), σ


class Replay:
    """It has had `count` answers to premises, which `history` links from the last to the first."""

    def __init__(
        self, setting: Setting, rule: Rule, function: RuleFunction, subject: Any, context: Any
    ) -> None:
        self._setting = setting
        self._rule = rule
        self._inputs = function, subject, context
        self._unsplit = rule in setting.unsplit
        self._answers: Iterator[Interned] | None = None
        self._needed: Operation | None = None
        self._running: Any = None
        self._premise: Any = None
        self._fresh: int | None = None
        self._glued = False
        self.first: Any = _View(self, None, ("begin",))
        self._arrived = self._latest = self._newest = self.first
        self.count = 0
        self.history: Any = None

    def proceed(self, answers: Iterable[Interned]) -> Operation | Asking | Interned:
        """What the rule needs after these answers, or its value or exit. It can go on only from a premise."""
        self._answers = iter(answers)
        try:
            out = None if self._premise else self._step(None)
            while out is None:
                answer = next(self._answers, None)
                if answer is None:
                    return self._needed or self._asking(self._premise, tail=False)
                out = self._step(answer)
            return self._needed or out
        except _Unanswered:
            assert self._needed
            return self._needed
        finally:
            self._answers = None

    def _step(self, answer: Interned | None) -> Asking | Interned | None:
        """Run to the next premise that is not in tail position, and give None; or to the end."""
        try:
            out = self._begin() if answer is None else self._resume(answer.value)
        except StopIteration as concluded:
            out, self._running = concluded.value, None
        except EXITS as exit:
            self._leave(exit)
            return self._setting.intern(raised(exit))
        is_premise = type(out) is tuple and len(out) == 4
        if not (is_premise or (self._running is None and type(out) is tuple and len(out) == 2)):
            raise Malformed(_SHAPE)
        if not is_premise:
            check_size(out[0])
        if self._unsplit or not is_premise or out[0].takes_store:
            self._hand_on(out[-1])
        if self._running is None:
            return self._asking(out, tail=True) if is_premise else self._setting.intern(out[0])
        self._premise, self._fresh, self._glued = out, None, self._unsplit
        return None

    def _begin(self) -> Any:
        function, subject, context = self._inputs
        if self._unsplit:
            self.first = self._arrived = self._do("snapshot")
            self._glued = True
        out = function(subject, context, self.first)
        if type(out) is not GeneratorType:
            return out
        self._running = out
        return next(out)

    def _resume(self, value: Any) -> Any:
        judgment, _, _, σ = self._premise
        if self._unsplit:
            σ = self._do("snapshot")
        elif judgment.gives_store:
            σ = self._latest = self._newest = _View(self, self._latest, ("ask",))
        self._arrived = σ
        self.count, self.history = self.count + 1, ((value, σ), self.history)
        return self._running.throw(value.at(σ)) if type(value) is Raised else self._running.send((value, σ))

    def _asking(self, premise: Any, *, tail: bool) -> Asking:
        intern = self._setting.intern
        return Asking(premise[0], intern(premise[1]), intern(premise[2]), tail)

    def _leave(self, exit: Any) -> None:
        """An exit may carry an older store, as an error does after an allocation, so long as nothing can tell."""
        σ = self._arrived if exit.store is None else exit.store
        undone: set[str] = set()
        view: _View | None = self._latest
        while view and view is not σ:
            undone.add(view.update[0])
            view = view.parent
        if view and undone:
            printed = self._setting.language.prints and not undone.isdisjoint(("emit", "ask"))
            unseen = not self._setting.numbered and undone.issubset(ALLOCATIONS)
            if not printed and (unseen or not isinstance(exit, self._setting.caught)):
                σ = self._latest
        self._hand_on(σ)

    def _hand_on(self, σ: Any) -> None:
        if self._unsplit and type(σ) is Store:
            self._do("restore", σ)
            return
        if type(σ) is not _View:
            raise Malformed(_SHAPE)
        self._catch_up(σ)
        if self._newest is not σ and self._setting.numbered:
            raise NeedsRealStores(self._rule)  # the write that it drops might have failed

    def _catch_up(self, view: _View) -> None:
        """Do the writes that lead to `view`."""
        waiting: list[tuple[Any, ...]] = []
        older: _View | None = view
        while older is not self._latest:
            if older is None:
                raise NeedsRealStores(self._rule)
            waiting.append(older.update)
            older = older.parent
        for update in reversed(waiting):
            if type(self._do(*update)) is Raised:
                raise NeedsRealStores(self._rule)  # it should have failed where the rule wrote it
        self._latest = view

    def put_off(self, view: _View, name: str, *arguments: Any) -> _View:
        key = name, *map(self._setting.intern, arguments)
        if key not in view.gave:
            view.gave[key] = _View(self, view, (name, *arguments))
            self._newest = view.gave[key] if self._answers else self._newest
        return view.gave[key]  # type: ignore[no-any-return]

    def at_once(self, view: _View, name: str, *arguments: Any) -> Any:
        """σ(l) is one value however often the rule writes it, so it is read once."""
        key = name, *map(self._setting.intern, arguments)
        if key in view.gave:
            return view.gave[key]
        if self._answers is None:  # a look ahead, at what the rule has not come to
            why = f"rule {self._rule.name} may use the store to choose an operand, which then waited its turn"
            self._setting.gaps[why] = None
            raise LookupError(name)
        self._catch_up(view)
        result = self._do(name, *arguments)
        if type(result) is Raised:
            raise result.at(None)
        if name == "fresh":
            self._glued, self._fresh = True, result.index
        elif name in ALLOCATIONS:
            self._latest = self._newest = _View(self, view, (name,))
            view.gave["fresh",], result = result, (result, self._latest)
        view.gave[key] = result
        return result

    def _do(self, name: str, *arguments: Any) -> Any:
        assert self._answers
        if answer := next(self._answers, None):
            return answer.value
        fresh = self._fresh
        foreign = fresh is not None and name not in ALLOCATIONS and (name != "write" or arguments[0] < fresh)
        interned = tuple(map(self._setting.intern, arguments))
        glued = self._glued or (name in ALLOCATIONS and self._latest.update[0] in ALLOCATIONS)
        self._needed = self._needed or Operation(name, interned, glued, foreign)
        raise _Unanswered
