"""The mutate reading: a rule's own function, driven with one thing done differently.

Nothing here looks at a value, so a mutant is traced, typeset and proved about like any other rule.
"""

from collections.abc import Generator
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias

from rhosigma.judgments.driving import Answering, as_answer, as_premise, driven
from rhosigma.judgments.errors import EXITS, Abrupt, Exit
from rhosigma.judgments.judgment import (
    Answer,
    Derivation,
    Premise,
    Prepare,
    RuleFunction,
    is_premise,
    unpacked,
)
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, StoreView
from rhosigma.judgments.values import Loc

Asking: TypeAlias = Generator[Premise, Answer, Answer | Premise]
"""It ends with the answer to a premise, or with the premise that is still to be asked."""


Symptom: TypeAlias = Literal["effects", "errors", "checks", "lost names", "names"]
"""Where a change can show: in what a program does to the store, in which error comes, in whether one does, or in
what a name means."""


class Site(NamedTuple):
    """The `nth` use of a store that has this name; in a Python loop, where `nth` is None, every one.

    A premise is named for the field that it is about, or else for its judgment.
    """

    name: str
    premise: bool = False
    nth: int | None = 0

    def covers(self, site: "Site") -> bool:
        return self == site or (self.nth is None and self[:2] == site[:2])


START, RESULT, EXIT = Site("start"), Site("result"), Site("exit")
Source: TypeAlias = tuple[Site, int, int]
"""Where a value is to be had: at the start or from a premise, its index there, and how many there are."""


class Escaping(Exception):
    """It carries an exit past the rule's own handlers."""


class Change:
    """What a mutant does differently. This one does nothing."""

    shows_in: ClassVar[Symptom] = "effects"

    def context(self, use: "Application") -> Any:
        """The context that the rule's function is given."""
        return use.context

    def begin(self, use: "Application", σ: Store) -> Generator[Premise, Answer, Store]:
        return σ
        yield

    def store(self, use: "Application", site: Site, σ: Store) -> Store:
        """The store to use where the rule names `σ`."""
        return σ

    def ask(self, use: "Application", site: Site, premise: Premise, tail: bool) -> Asking:
        return premise
        yield

    def caught(self, use: "Application", site: Site, exit: Exit) -> Exit:
        """The exit that the rule is to hear of, when the premise at `site` raises this one."""
        return exit

    def value(self, use: "Application", value: Any) -> Any:
        """The value of the conclusion."""
        return value

    def allocate(self, use: "Application", σ: Store, method: str, arguments: tuple[Any, ...]) -> Any:
        return getattr(σ, method)(*arguments)


class Application:
    """One use of a mutant. `before` and `after` keep the stores on either side of each site passed."""

    def __init__(self, change: Change, fields: tuple[str, ...], prepare: Prepare) -> None:
        self.change = change
        self.prepare = prepare
        self.before: dict[Site, Store] = {}
        self.after: dict[Site, Store] = {}
        self.kept: dict[Any, Any] = {}  # the change's own notes
        self._fields = fields
        self._values: dict[Site, Any] = {}
        self._passing: Exit | None = None
        self._counts: dict[tuple[str, bool], int] = {}

    def run(self, function: RuleFunction, subject: Any, context: Any, σ: Store) -> Derivation:
        self.subject, self.context = subject, context
        self._values[START] = context
        σ = self.after[START] = yield from self.change.begin(self, σ)
        try:
            out = yield from driven(
                function(subject, self.change.context(self), _Watched(self, σ)), self._answer
            )
        except EXITS as exit:
            chosen = exit is not self._passing and (exit.store is not None or isinstance(exit, Abrupt))
            σ = self.change.store(self, EXIT, _bare(exit.store)) if chosen else _bare(exit.store)
            if σ is exit.store:
                raise
            raise exit.at(σ) from None
        except Escaping as escaping:
            raise escaping.args[0] from None
        if is_premise(out):
            return (yield from self.change.ask(self, *self._reached(out), True))
        value, left = as_answer(out)
        return self.change.value(self, value), self.change.store(self, RESULT, _bare(left))

    def held(self, source: Source, default: Any) -> Any:
        site, index, count = source
        return self.prepare(unpacked)(self._values[site], count)[index] if site in self._values else default

    def _reached(self, premise: Any) -> tuple[Site, Premise]:
        site, σ = self.reach(self._name(premise), True, _bare(premise[3]))
        return site, (premise[0], premise[1], premise[2], σ)

    def _answer(self, out: Any) -> Answering:
        site, premise = self._reached(as_premise(out))
        try:
            reply = yield from self.change.ask(self, site, premise, False)
            value, self.after[site] = (yield reply) if len(reply) == 4 else reply
        except EXITS as exit:
            if exit.store is None:
                raise
            self.after[site] = self.change.caught(self, site, exit).store
            self._passing = exit.at(_Watched(self, self.after[site]))
            raise self._passing from None
        self._values[site] = value
        return value, _Watched(self, self.after[site])

    def reach(self, name: str, premise: bool, σ: Store) -> tuple[Site, Store]:
        """The site that the rule has come to, and the store to use there."""
        nth = self._counts[name, premise] = self._counts.get((name, premise), -1) + 1
        site = Site(name, premise, nth)
        σ = self.before[site] = self.change.store(self, site, σ)
        return site, σ

    def _name(self, premise: Any) -> str:
        for name in self._fields:
            if getattr(self.subject, name) is premise[1]:
                return name
        return premise[0].name  # type: ignore[no-any-return]


class _Watched(StoreView):
    """A store that reports each use."""

    __slots__ = ("_use", "_σ")

    def __init__(self, use: Application, σ: Store) -> None:
        self._use = use
        self._σ = σ

    def read(self, l: Loc) -> Any:
        return self._use.reach("read", False, self._σ)[1].read(l)

    def fresh(self) -> Loc:
        return self._use.reach("fresh", False, self._σ)[1].fresh()

    def write(self, l: Loc, value: Any) -> "_Watched":
        site, σ = self._use.reach("write", False, self._σ)
        return self._left(site, σ.write(l, value))

    def get(self, name: str, default: Any = None) -> Any:
        return self._use.reach("get", False, self._σ)[1].get(name, default)

    def assign(self, name: str, value: Any) -> "_Watched":
        site, σ = self._use.reach("assign", False, self._σ)
        return self._left(site, σ.assign(name, value))

    def emit(self, value: Any) -> "_Watched":
        site, σ = self._use.reach("emit", False, self._σ)
        return self._left(site, σ.emit(value))

    def release(self, l: Loc) -> "_Watched":
        site, σ = self._use.reach("release", False, self._σ)
        return self._left(site, σ.release(l))

    def allocate(self, value: Any) -> tuple[Any, "_Watched"]:
        return self._allocate("allocate", value)

    def allocate_fill(self, count: int, value: Any) -> tuple[Any, "_Watched"]:
        return self._allocate("allocate_fill", count, value)

    def allocate_row(self, values: Any) -> tuple[Any, "_Watched"]:
        return self._allocate("allocate_row", values)

    def allocate_each(self, values: Any) -> tuple[Any, "_Watched"]:
        return self._allocate("allocate_each", values)

    def _allocate(self, method: str, *arguments: Any) -> tuple[Any, "_Watched"]:
        site, σ = self._use.reach("allocate", False, self._σ)
        where, σ = self._use.change.allocate(self._use, σ, method, arguments)
        return where, self._left(site, σ)

    def _left(self, site: Site, σ: Store) -> "_Watched":
        self._use.after[site] = σ
        return _Watched(self._use, σ)


def _bare(σ: Any) -> Any:
    return σ._σ if type(σ) is _Watched else σ


def mutated(rule: Rule, change: Change, fields: tuple[str, ...]) -> Rule:
    """`rule` under `change`. `fields` are those of its subject that its premises are about."""

    def reading(function: RuleFunction, prepare: Prepare) -> RuleFunction:
        def application(subject: Any, context: Any, σ: Store) -> Derivation:
            return Application(change, fields, prepare).run(function, subject, context, σ)

        return application

    return rule.read_as(reading)
