"""The reading in which there is one mutable store: every use of a store is of the latest one.

But a read commutes with the rule's own later writes. One that names a store which only those have changed since is of
that store, as it would be had it come before them.
"""

from collections.abc import Callable
from typing import Any

from rhosigma.judgments.errors import Malformed
from rhosigma.judgments.rules import Derivation, Prepare, Rule, RuleFunction, as_generator, is_premise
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

    def change(self, method: str, *arguments: Any) -> Any:
        result = getattr(self.σ, method)(*arguments)
        self.changes.append((method, arguments))
        where, self.σ = result if method.startswith("allocate") else (None, result)
        return (where, _Named(self)) if method.startswith("allocate") else _Named(self)

    def for_premise(self) -> Store:
        """A location that the rule has chosen and not yet filled is kept from the premise."""
        promised, self.promised = self.promised, None
        if self._is_next and promised is not None and self._is_next(promised, self.σ):
            self.change("allocate", 0)
        self.changes = []
        return self.σ


class _Named(StoreView):
    """A store as the rule names it."""

    def __init__(self, one: _One) -> None:
        self._one, self._then, self._changes, self._count = one, one.σ, one.changes, len(one.changes)

    def read(self, l: Loc) -> Any:
        since = self._changes[self._count :]
        if self._changes is not self._one.changes or all(
            method.startswith("allocate") for method, _ in since
        ):
            return self._one.σ.read(l)
        σ = self._then
        for method, arguments in since:  # a cell that is allocated later cannot be read before
            σ = getattr(σ, method)(*arguments)[1] if method.startswith("allocate") else σ
        return σ.read(l)

    def write(self, l: Loc, value: Any) -> Any:
        return self._one.change("write", l, value)

    def release(self, l: Loc) -> Any:
        return _Named(self._one) if self._one.keeps_released else self._one.change("release", l)

    def fresh(self) -> Loc:
        self._one.promised = self._one.σ.fresh()
        return self._one.promised

    def allocate(self, value: Any) -> Any:
        return self._one.change("allocate", value)

    def allocate_fill(self, count: int, value: Any) -> Any:
        return self._one.change("allocate_fill", count, value)

    def allocate_row(self, values: Any) -> Any:
        return self._one.change("allocate_row", values)

    def allocate_each(self, values: Any) -> Any:
        return self._one.change("allocate_each", values)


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
    reserves = _may_fill_fresh(rule)

    def reading(function: RuleFunction, prepare: Prepare) -> RuleFunction:
        def application(subject: Any, context: Any, σ: Store) -> Derivation:
            one = _One(σ, prepare(_is_next) if reserves else None, keep_released)
            running = as_generator(function(subject, context, _Named(one)))
            answer: Any = None
            while True:
                try:
                    out, last = running.send(answer), False
                except StopIteration as concluded:
                    out, last = concluded.value, True
                asks = is_premise(out)
                if not (asks or (last and type(out) is tuple and len(out) == 2)) or not isinstance(
                    out[-1], _Named
                ):
                    raise Malformed("a rule must yield premises, and return a premise or (value, σ)")
                out = (*out[:-1], one.for_premise() if asks else one.σ)
                if last:
                    return out
                value, one.σ = yield out
                answer = value, _Named(one)

        return application

    return rule.read_as(reading)
