"""Code for the operations on σ. Between functions, the store is in the machine's `store`."""

from collections.abc import Collection
from typing import Any, NamedTuple

from rhosigma.judgments.compiled.code import NO_SAMPLE, Code
from rhosigma.judgments.compiled.mutable import MutableStore
from rhosigma.judgments.compiled.partial import Cell, Known, Made, Partial, items_of
from rhosigma.judgments.store import Store, extent
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.values import Loc

_MARGIN = 16
"""One test for room in the store is good for this many cells."""


class Stores:
    """Stores as values like any other, so that a rule may use any that it has seen. `now` gives the samples."""

    def __init__(self, code: Code, now: Store) -> None:
        self._code, self._now = code, now

    def taken(self) -> Any:
        """The store that other code has handed on."""
        return self._code.assign("M.store")

    def hand_on(self, σ: Any) -> None:
        self._code.add(f"M.store = {self.source(σ)}")

    def source(self, σ: Any) -> str:
        return self._code.name(σ)

    def settled(self, σ: Any) -> Any:
        """σ, as it leaves a rule. Nothing may fail from here until the next checkpoint."""
        self._code.checkpoint = None
        return σ

    def do(self, expr: Expr, σ: Any, *operands: Partial) -> dict[Expr, Any]:
        """The value or store that is `expr`, and the location that it allocates."""
        code = self._code
        source = f"{code.name(σ)}.{expr.op}({', '.join(map(code.name, operands))})"
        if not expr.op.startswith("allocate"):
            l = code.sample(operands[0]) if expr.op == "read" else None
            kind = Loc if expr.op == "fresh" else None
            return {expr: code.assign(source, kind, self._content(l.index) if type(l) is Loc else NO_SAMPLE)}
        l, after = code.variable(Loc), code.variable()
        code.add(f"{l.name}, {after.name} = {source}")
        return {expr: after, Expr("fresh", expr.args[0]): l}

    def _content(self, index: Any) -> Any:
        return self._now.read(Loc(index)) if type(index) is int and index in extent(self._now) else NO_SAMPLE


class _Update(NamedTuple):
    """A line with a hole for the `value`, and the cell that it sets, if it sets one."""

    line: str
    value: Partial
    target: Cell | None = None
    is_new: bool = False


class _Pending(NamedTuple):
    """The mutable store, with a rule's updates that are not made yet, and the place of the next cell after them."""

    updates: tuple[_Update, ...] = ()
    top: Cell | None = None


class MutableStores(Stores):
    """σ as one list. A cell that holds a thing of one of the classes in `callable_` is guessed never to change."""

    def __init__(self, code: Code, now: MutableStore, callable_: Collection[type]) -> None:
        super().__init__(code, now)
        self._capacity = now._end - now._first
        self._callable = callable_

    def taken(self) -> Any:
        self._code.memory.clear()
        return _Pending()

    def hand_on(self, σ: Any) -> None:
        pass

    def source(self, σ: Any) -> str:
        return "M.store"

    def settled(self, σ: Any) -> Any:
        code = self._code
        code.checkpoint = None
        for line, value, target, is_new in σ.updates:
            code.add(line.format(code.name(value)))
            if target and not is_new:
                for cell in [x for x in code.memory if isinstance(x, Cell) and not x.differs(target)]:
                    del code.memory[cell]
            if target:
                code.memory[target] = value
        if σ.top:
            code.memory["top"] = σ.top
        return _Pending()

    def do(self, expr: Expr, σ: Any, *operands: Partial) -> dict[Expr, Any]:
        fresh = Expr("fresh", expr.args[0])
        if expr.op == "write" and expr.args[1] is fresh:
            return {expr: self._allocate(σ, operands[1])[1]}
        result = getattr(self, f"_{expr.op}")(σ, *operands)
        return {fresh: result[0], expr: result[1]} if expr.op.startswith("allocate") else {expr: result}

    def _cell(self, l: Partial) -> Cell:
        """Go on only with a location that is in the store."""
        code = self._code
        if isinstance(l, Cell):
            return l
        code.require(l, Loc)
        if isinstance(l, Known) and self._content(l.value.index) is not NO_SAMPLE:
            return Cell(None, l.value.index - code.first)  # no cell is ever taken away
        index = code.name(l.parts[0]) if isinstance(l, Made) else f"{code.name(l)}.index"
        if ("cell", index) not in code.facts:
            at = getattr(code.sample(l), "index", None)
            place = code.assign(
                f"{index} - ({code.first})" if code.first else index,
                sample=at - code.first if type(at) is int else NO_SAMPLE,
            )
            code.doubt(f"not 0 <= {place.name} < len(cells)")
            code.facts["cell", index] = Cell(place.name, 0)
        return code.facts["cell", index]  # type: ignore[no-any-return]

    def _read(self, σ: _Pending, l: Partial) -> Partial:
        code, cell = self._code, self._cell(l)
        for _, value, target, is_new in reversed(σ.updates):
            if target == cell:
                return code.refined(value)
            if target and not is_new and not target.differs(cell):
                code.doubt(f"{cell} == {target}")
        if cell not in code.memory:
            base = code.samples[cell.base] if cell.base else 0
            sample = self._content(base + cell.offset + code.first) if type(base) is int else NO_SAMPLE
            if cell.base is None and type(sample) in self._callable and code.may_guess(cell):
                code.doubt(f"cells[{cell}] is not {code.constant(sample)}", cell)
                code.memory[cell] = Known(sample)
            else:
                code.memory[cell] = code.assign(f"cells[{cell}]", sample=sample)
        return code.refined(code.memory[cell])

    def _write(self, σ: _Pending, l: Partial, value: Partial) -> _Pending:
        cell = self._cell(l)
        return σ._replace(updates=(*σ.updates, _Update(f"cells[{cell}] = {{}}", value, cell)))

    def _top(self, σ: _Pending) -> Cell:
        if σ.top is None and "top" not in self._code.memory:
            self._code.memory["top"] = Cell(self._code.assign("len(cells)").name, 0)
        return σ.top or self._code.memory["top"]

    def _fresh(self, σ: _Pending) -> Partial:
        top = self._top(σ)
        return Made(Loc, (self._code.pure(str(Cell(top.base, top.offset + self._code.first)), int),))

    def _allocate(self, σ: _Pending, value: Partial) -> tuple[Partial, _Pending]:
        top = self._top(σ)
        if top.offset % _MARGIN == 0:
            self._code.doubt(f"{top.base} > {self._capacity - top.offset - _MARGIN}")
        update = _Update("cells.append({})", value, top, is_new=True)
        return top, _Pending((*σ.updates, update), Cell(top.base, top.offset + 1))

    def _allocate_row(self, σ: _Pending, values: Partial) -> tuple[Partial, _Pending]:
        items = items_of(values)
        if items is None or len(items) > _MARGIN:
            row = self._code.assign(f"list({self._code.name(values)})")
            return self._extend(σ, f"len({row.name})", _Update("cells.extend({})", row))
        start = self._top(σ) if items else self._fresh(σ)
        for item in items:
            _, σ = self._allocate(σ, item)
        return start, σ

    def _allocate_fill(self, σ: _Pending, count: Partial, value: Partial) -> tuple[Partial, _Pending]:
        self._code.require(count, int)
        n = self._code.name(count)
        self._code.doubt(f"{n} < 0")
        return self._extend(σ, n, _Update(f"cells.extend([{{}}] * {n})", value))

    def _extend(self, σ: _Pending, count: str, update: _Update) -> tuple[Partial, _Pending]:
        start, top = self._fresh(σ), self._code.assign(f"{self._top(σ)} + {count}")
        self._code.doubt(f"{top.name} > {self._capacity}")
        return start, _Pending((*σ.updates, update), Cell(top.name, 0))

    def _emit(self, σ: _Pending, value: Partial) -> _Pending:
        return σ._replace(updates=(*σ.updates, _Update("M.store = M.store.emit({})", value)))

    def _get(self, σ: _Pending, name: Partial, default: Partial) -> Partial:
        code = self._code
        code.require(name, str)
        if any(update.line.startswith("named") for update in σ.updates):
            code.give_up()
        return code.assign(f"named.get({code.name(name)}, {code.name(default)})")

    def _assign(self, σ: _Pending, name: Partial, value: Partial) -> _Pending:
        self._code.require(name, str)
        return σ._replace(updates=(*σ.updates, _Update(f"named[{self._code.name(name)}] = {{}}", value)))
