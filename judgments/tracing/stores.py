"""An unknown store."""

from typing import Any

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.nodes import Seq, seq
from rhosigma.judgments.store import StoreView
from rhosigma.judgments.tracing import prelude
from rhosigma.judgments.tracing.objects import (
    Inert,
    Symbol,
    Unseen,
)
from rhosigma.judgments.tracing.paths import Expr, left_by
from rhosigma.judgments.tracing.recorder import Recorder
from rhosigma.judgments.values import Loc


class SymbolicStore(Inert, StoreView):
    """An unknown store, with the methods of `Store`."""

    def __init__(self, recorder: Recorder, expr: Expr) -> None:
        self._r, self.expr = recorder, expr
        recorder.latest = recorder.stores[expr] = self

    def arrive(self) -> None:
        r = self._r
        if r.seen is not self.expr:
            r.seen = r.arrivals[len(r.events)] = self.expr

    def _do(self, op: str, *arguments: Any, error: str = "") -> Expr:
        r, expr = self._r, Expr(op, self.expr, *map(self._r.reify, arguments))
        if (op == "write" or op.startswith("allocate")) and r.catches(ProgramError):
            r.mode.catches_full_memory = True
        if error and r.catches(ProgramError) and r.decide(Expr("raises", expr, ProgramError)):
            raise r.fail(ProgramError(error, index=Unseen()))
        return r.did(expr)

    def _allocated(self, op: str, *arguments: Any, error: str = "") -> tuple[Any, "SymbolicStore"]:
        return self._next(), SymbolicStore(self._r, self._do(op, *arguments, error=error))

    def _next(self) -> Any:
        return self._r.symbol(Expr("fresh", self.expr), Loc, (Loc,))

    def read(self, l: Any) -> Any:
        return self._r.symbol(self._do("read", l, error="dangling-location"))

    def write(self, l: Any, value: Any) -> "SymbolicStore":
        return SymbolicStore(self._r, self._do("write", l, value, error="dangling-location"))

    def get(self, name: Any, default: Any = None) -> Any:
        return self._r.symbol(self._do("get", name, default))

    def assign(self, name: Any, value: Any) -> "SymbolicStore":
        return SymbolicStore(self._r, self._do("assign", name, value))

    def emit(self, value: Any) -> "SymbolicStore":
        return SymbolicStore(self._r, self._do("emit", value))

    def release(self, l: Any) -> "SymbolicStore":
        return SymbolicStore(self._r, self._do("release", l, error="dangling-location"))

    def fresh(self) -> Any:
        self._do("fresh")
        return self._next()

    def allocate(self, value: Any) -> tuple[Any, "SymbolicStore"]:
        return self._allocated("allocate", value)

    def allocate_fill(self, count: Any, value: Any) -> tuple[Any, "SymbolicStore"]:
        return self._allocated("allocate_fill", count, value, error="bad-index")

    def allocate_row(self, values: Any) -> tuple[Any, "SymbolicStore"]:
        return self._allocated("allocate_row", as_seq(self._r, values))

    def allocate_each(self, values: Any) -> tuple[Any, "SymbolicStore"]:
        start, σ = self.allocate_row(values)
        return self._r.symbol(Expr("row", start.expr, Expr("length", σ.expr.args[1])), Seq[Loc], (Seq,)), σ


def store_after(r: Recorder, ask: Expr) -> SymbolicStore:
    """The store that a premise leaves, which has thereby come to the rule."""
    r.seen = left_by(ask)
    return SymbolicStore(r, r.seen) if ask.args[0].gives_store else r.stores[r.seen]


def as_seq(r: Recorder, items: Any) -> Any:
    if isinstance(items, Symbol | Seq):
        return items
    found = r.call(prelude.listed, items).items
    return found if isinstance(found, Symbol) else seq(found)
