"""The reading in which there is one mutable store: every use of a store is of the latest one.

But a read commutes with the rule's own later writes. One that names a store which only those have changed since is of
that store, as it would be had it come before them. A rule that declares a rollback may go back to the store that it
gave that premise, until it does anything else to the store.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from rhosigma.judgments.driving import SHAPE, Answering, as_answer, as_premise, driven
from rhosigma.judgments.errors import EXITS, Malformed, ProgramError
from rhosigma.judgments.judgment import Derivation, Prepare, RuleFunction, is_premise
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, StoreView
from rhosigma.judgments.tracing.paths import Untraceable
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.judgments.values import Loc


class _One:
    """The one store, and what the rule has done to it since its last premise."""

    def __init__(self, σ: Store, is_next: Callable[..., bool] | None, keeps_released: bool) -> None:
        self.σ, self._is_next, self.keeps_released = σ, is_next, keeps_released
        self.changes: list[tuple[str, tuple[Any, ...]]] = []
        self.promised: Loc | None = None
        self.undoable: list[_Named] = []  # the stores to which the rule may go back
        self.passing: Any = (
            None,
            None,
        )  # the exit of a premise that gives no store: as the rule sees it, and as it is

    def change(self, method: str, *arguments: Any) -> Any:
        self.undoable = []
        result = getattr(self.σ, method)(*arguments)
        self.changes.append((method, arguments))
        where, self.σ = result if method.startswith("allocate") else (None, result)
        return (where, _Named(self)) if method.startswith("allocate") else _Named(self)

    def ask(self, premise: Any, *, undoable: bool) -> Answering:
        judgment, subject, context, named = premise
        given = self.given(premise)
        if judgment.gives_store:
            self.undoable = [*self.undoable, _Named(self)] if undoable else []
            self.changes = []
        try:
            value, σ = yield judgment, subject, context, given
        except EXITS as exit:
            if judgment.gives_store:
                self.σ = exit.store
                raise exit.at(_Named(self)) from None
            self.passing = exit.at(named), exit
            raise self.passing[0] from None
        self.σ = σ if judgment.gives_store else self.σ
        return value, _Named(self) if judgment.gives_store else named

    def given(self, premise: Any) -> Store:
        """The store for a premise. A location that the rule has chosen and not yet filled is kept from it."""
        judgment, named = premise[0], _checked(premise[3])
        if not judgment.gives_store:
            return named.readable() if judgment.takes_store else named.then
        named.use()
        promised, self.promised = self.promised, None
        if self._is_next and promised is not None and self._is_next(promised, self.σ):
            self.change("allocate", 0)
        return self.σ


class _Named(StoreView):
    """A store as the rule names it."""

    def __init__(self, one: _One) -> None:
        self._one, self.then, self._changes, self._count = one, one.σ, one.changes, len(one.changes)

    def use(self) -> _One:
        """The one store, which goes back to this one if the rule has declared that it may."""
        one = self._one
        if any(old._changes is self._changes and old._count == self._count for old in one.undoable):
            one.σ, one.changes, one.undoable = self.then, self._changes, []
        return one

    def readable(self) -> Store:
        one, since = self.use(), self._changes[self._count :]
        if self._changes is not one.changes or all(method.startswith("allocate") for method, _ in since):
            return one.σ
        σ = self.then
        for method, arguments in since:  # a cell that is allocated later cannot be read before
            σ = getattr(σ, method)(*arguments)[1] if method.startswith("allocate") else σ
        return σ

    def read(self, l: Loc) -> Any:
        return self.readable().read(l)

    def get(self, name: str, default: Any = None) -> Any:
        return self.readable().get(name, default)

    def write(self, l: Loc, value: Any) -> Any:
        return self.use().change("write", l, value)

    def assign(self, name: str, value: Any) -> Any:
        return self.use().change("assign", name, value)

    def emit(self, value: Any) -> Any:
        return self.use().change("emit", value)

    def release(self, l: Loc) -> Any:
        return _Named(self.use()) if self._one.keeps_released else self.use().change("release", l)

    def fresh(self) -> Loc:
        self._one.promised = self.use().σ.fresh()
        return self._one.promised

    def allocate(self, value: Any) -> Any:
        return self.use().change("allocate", value)

    def allocate_fill(self, count: int, value: Any) -> Any:
        return self.use().change("allocate_fill", count, value)

    def allocate_row(self, values: Any) -> Any:
        return self.use().change("allocate_row", values)

    def allocate_each(self, values: Any) -> Any:
        return self.use().change("allocate_each", values)


def _checked(σ: Any) -> _Named:
    if not isinstance(σ, _Named):
        raise Malformed(SHAPE)
    return σ


def _is_next(l: Loc, σ: Store) -> bool:
    return bool(l.index == σ.fresh().index)


def _may_fill_fresh(rule: Rule) -> bool:
    """A rule that only measures the store with `fresh` has chosen no location."""
    try:
        paths = trace(rule).paths
    except Untraceable:
        return True
    chosen = {step.expr for path in paths for step in path.did("fresh")}
    targets = (step.expr.args[1] for path in paths for step in path.did("write"))
    return any(not chosen.isdisjoint(target.walk(stop_at=("result", "after"))) for target in targets)


def threaded(rule: Rule, *, keep_released: bool = False) -> Rule:
    """`rule`, using the latest store wherever it names one. With `keep_released`, that store never shrinks."""
    return _threaded(rule, _may_fill_fresh(rule), keep_released)


@lru_cache(maxsize=1024)
def _threaded(rule: Rule, reserves: bool, keep_released: bool) -> Rule:
    """It is made once, so that it is traced once."""
    undoes_any = bool(rule.rollback) and {*rule.rollback} == {*rule.operands}

    def reading(function: RuleFunction, prepare: Prepare) -> RuleFunction:
        def application(subject: Any, context: Any, σ: Store) -> Derivation:
            one = _One(σ, prepare(_is_next) if reserves else None, keep_released)
            undone = [getattr(subject, name) for name in rule.rollback]

            def ask(premise: Any) -> Answering:
                about = as_premise(premise)[1]
                return one.ask(premise, undoable=undoes_any or any(about is term for term in undone))

            try:
                out = yield from driven(function(subject, context, _Named(one)), ask)
            except EXITS as exit:
                if exit is one.passing[0]:
                    raise one.passing[1] from None
                if exit.store is None and isinstance(exit, ProgramError):
                    raise
                raise exit.at(one.σ if exit.store is None else _checked(exit.store).use().σ) from None
            if is_premise(out):
                return *out[:3], one.given(out)  # type: ignore[return-value]
            value, named = as_answer(out)
            return value, _checked(named).use().σ

        return application

    return rule.read_as(reading)
