"""Which store operations it takes a turn to do.

An operation is contended if, anywhere in the search, an independent thread uses the same cell and one of them writes,
or an independent thread's exit could cut it off where that shows. Any other commutes with all that could come between
it and its thread's last, so it is done at once. When one that was done at once turns out to be contended, the search
starts again. When none does, any schedule at all can be rearranged into one that was tried, with no more switches.
"""

from collections.abc import Iterator
from typing import Any

from rhosigma.judgments.store import extent
from rhosigma.properties.orders.execute.footprints import NEXT, OUTPUT
from rhosigma.properties.orders.interleave.heap import Heap
from rhosigma.properties.orders.interleave.replay import ALLOCATIONS, Operation
from rhosigma.properties.orders.interleave.threads import Operand

Access = tuple[Any, bool]
"""A cell, and whether it is written. A cell is an index, `NEXT`, `OUTPUT` or the name of a variable."""


class Thread:
    """A place in the tree of forks. Two with one `fork` are independent, and so are their descendants."""

    __slots__ = ("_children", "depth", "fork", "operand", "parent")

    def __init__(
        self, parent: "Thread | None" = None, operand: Operand | None = None, fork: Any = None
    ) -> None:
        self.parent = parent
        self.operand = operand
        self.fork = fork
        self.depth: int = parent.depth + 1 if parent else 0
        self._children: dict[Any, Thread] = {}

    def child(self, operand: Operand) -> "Thread":
        key = operand.form, operand.goal.subject, operand.twin
        return self._children.get(key) or self._children.setdefault(
            key, Thread(self, operand, (self, key[0]))
        )

    def itself(self, operand: Operand) -> "Thread":
        """Stands for this thread itself, while `operand` and the rest of its fork are under way."""
        form = operand.form
        return self._children.get(form) or self._children.setdefault(form, Thread(self, None, (self, form)))

    def line(self) -> Iterator["Thread"]:
        """It and its ancestors, but for the root."""
        thread = self
        while thread.parent:
            yield thread
            thread = thread.parent

    def is_beside(self, other: "Thread") -> bool:
        """Are the two independent?"""
        own = {one.fork: one for one in self.line()}
        return any(own.get(one.fork, one) is not one for one in other.line())

    def is_within(self, other: "Thread") -> bool:
        thread = self
        while thread.depth > other.depth and thread.parent:
            thread = thread.parent
        return thread is other


def access_of(operation: Operation, heap: Heap, numbered: bool) -> Access | None:
    name = operation.name
    if name in ("read", "write"):
        index = operation.arguments[0].value
        return NEXT if numbered and index not in extent(heap.σ) else index, name == "write"
    if name in ("get", "assign"):
        return operation.arguments[0], name == "assign"
    if name == "emit":
        return OUTPUT, True
    return None if name == "restore" or (name in ALLOCATIONS and not numbered) else (NEXT, True)


class _Cell:
    """`users` has, for each fork up to `top`, the threads under which the cell is used, and written."""

    __slots__ = ("is_contended", "top", "unchecked", "users", "written")

    def __init__(self, top: Thread) -> None:
        self.top = top
        self.users: dict[Any, tuple[set[Thread], set[Thread]]] = {}
        self.unchecked: list[tuple[Thread, bool]] = []
        self.written = self.is_contended = False

    def note(self, thread: Thread, writes: bool) -> None:
        """The marks stop at the nearest ancestor of all its users, so a deep recursion stays linear."""
        while thread is not self.top:
            if thread.depth > self.top.depth:
                if not self._mark(thread, writes):
                    break
                thread = thread.parent  # type: ignore[assignment]
            else:
                self._mark(self.top, self.written)
                self.top = self.top.parent  # type: ignore[assignment]
        self.written |= writes

    def _mark(self, thread: Thread, writes: bool) -> bool:
        users, writers = self.users.get(thread.fork) or self.users.setdefault(thread.fork, (set(), set()))
        if thread in (writers if writes else users):
            return False
        users.add(thread)
        if writes:
            writers.add(thread)
        self.is_contended |= bool(writers) and len(users) > 1
        return True

    def rivalries(self, thread: Thread, writes: bool) -> Iterator[Any]:
        """The forks at which a thread that is independent of this one conflicts with it."""
        for one in thread.line() if self.is_contended else ():
            if one is self.top:
                break
            rivals = self.users[one.fork][not writes]
            if len(rivals) > (one in rivals):
                yield one.fork


class Contention:
    """`forks` are those whose operands contend, and `cells` what they contend for."""

    def __init__(self) -> None:
        self.forks: set[Any] = set()
        self._known: dict[tuple[Thread, Any, bool], bool] = {}
        self._cells: dict[Any, _Cell] = {}
        self._changed: set[Any] = set()
        self._leavers: dict[Any, set[tuple[Thread, bool]]] = {}
        self._is_total = False
        self.cells: set[Any] = set()

    def has(self, thread: Thread, cell: Any, writes: bool) -> bool:
        """Note an access, and say whether it is contended."""
        key = thread, cell, writes
        if (known := self._known.get(key)) is None:
            uses = self._cells.get(cell) or self._cells.setdefault(cell, _Cell(thread))
            uses.note(thread, writes)
            known = self._known[key] = self._is_contended(*key)
            if not known:
                uses.unchecked.append((thread, writes))
            if uses.is_contended:
                self._changed.add(cell)
        return known

    def note_exit(self, thread: Thread, is_caught: bool) -> None:
        """After an exit that nothing catches, only the output can be seen."""
        self.forks.add(thread.fork)
        if (thread, is_caught) not in self._leavers.setdefault(thread.fork, set()):
            self._leavers[thread.fork].add((thread, is_caught))
            self._changed.update(self._cells if is_caught else self._cells.keys() & {OUTPUT})

    def note_snapshot(self, thread: Thread) -> None:
        """There is no telling what a rule does with a real store."""
        self.forks.update(one.fork for one in thread.line())
        if not self._is_total:
            self._is_total = True
            self._changed.update(self._cells)

    def _is_contended(self, thread: Thread, cell: Any, writes: bool) -> bool:
        forks = list(self._cells[cell].rivalries(thread, writes))
        for one in thread.line() if writes and self._leavers else ():
            leavers = self._leavers.get(one.fork, ())
            if any(leaver is not one and (is_caught or cell == OUTPUT) for leaver, is_caught in leavers):
                forks.append(one.fork)
        self.forks.update(forks)
        if is_contended := bool(forks) or (self._is_total and thread.parent is not None):
            self.cells.add(cell)
        return is_contended

    def has_grown(self) -> bool:
        """Has an access that was taken to be uncontended turned out otherwise, since this was last asked?"""
        has_grown = False
        while self._changed:
            uses = self._cells[cell := self._changed.pop()]
            unchecked, uses.unchecked = uses.unchecked, []
            for thread, writes in unchecked:
                if self._is_contended(thread, cell, writes):
                    self._known[thread, cell, writes] = has_grown = True
                else:
                    uses.unchecked.append((thread, writes))
        return has_grown
