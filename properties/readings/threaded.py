"""The reading in which there is one mutable store: every use of a store is of the latest one."""

from typing import Any

from rhosigma.judgments.rules import Derivation, Prepare, Rule, RuleFunction, as_generator, is_premise
from rhosigma.judgments.store import Store
from rhosigma.judgments.tracing.paths import Untraceable
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.judgments.values import Loc


class _Latest:
    """Stands for every store that the rule names."""

    def __init__(self, σ: Store, *, reserves: bool) -> None:
        self._σ = σ
        self._reserves = reserves
        self._promised: Loc | None = None

    def read(self, l: Loc) -> Any:
        return self._σ.read(l)

    def write(self, l: Loc, value: Any) -> "_Latest":
        self._σ = self._σ.write(l, value)
        return self

    def release(self, l: Loc) -> "_Latest":
        self._σ = self._σ.release(l)
        return self

    def fresh(self) -> Loc:
        self._promised = self._σ.fresh()
        return self._promised

    def _allocated(self, allocation: tuple[Any, Store]) -> tuple[Any, "_Latest"]:
        where, self._σ = allocation
        return where, self

    def allocate(self, value: Any) -> tuple[Any, "_Latest"]:
        return self._allocated(self._σ.allocate(value))

    def allocate_fill(self, count: int, value: Any) -> tuple[Any, "_Latest"]:
        return self._allocated(self._σ.allocate_fill(count, value))

    def allocate_row(self, values: Any) -> tuple[Any, "_Latest"]:
        return self._allocated(self._σ.allocate_row(values))

    def allocate_each(self, values: Any) -> tuple[Any, "_Latest"]:
        return self._allocated(self._σ.allocate_each(values))

    def _for_premise(self) -> Store:
        """A location that the rule has chosen and not yet filled is kept from the premise."""
        promised, self._promised = self._promised, None
        if self._reserves and promised is not None and promised.index == self._σ.fresh().index:
            self.allocate(0)
        return self._σ


class _Keeping(_Latest):
    def release(self, l: Loc) -> "_Latest":
        return self


def _may_fill_fresh(rule: Rule) -> bool:
    """A rule that only measures the store with `fresh` has chosen no location."""
    try:
        paths = trace(rule).paths
    except Untraceable:
        return True
    return any(path.did("write") for path in paths)


def threaded(rule: Rule, *, keep_released: bool = False) -> Rule:
    """`rule`, using the latest store wherever it names one. With `keep_released`, that store never shrinks."""
    reserves = _may_fill_fresh(rule)

    def reading(function: RuleFunction, _: Prepare) -> RuleFunction:
        def application(subject: Any, context: Any, σ: Store) -> Derivation:
            latest = (_Keeping if keep_released else _Latest)(σ, reserves=reserves)
            running = as_generator(function(subject, context, latest))
            answer: Any = None
            while True:
                try:
                    judgment, operand, ρ, _ = running.send(answer)
                except StopIteration as concluded:
                    conclusion = concluded.value
                    return (*conclusion[:-1], latest._for_premise() if is_premise(conclusion) else latest._σ)
                value, latest._σ = yield judgment, operand, ρ, latest._for_premise()
                answer = value, latest

        return application

    return rule.read_as(reading)
