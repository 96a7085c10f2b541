"""One turn: a thread does a contended operation or leaves, and then every thread goes on as far as it can alone."""

from collections import deque
from collections.abc import Sized
from typing import Any, NamedTuple

from rhosigma.judgments.errors import LimitReached
from rhosigma.judgments.evaluation import blame
from rhosigma.judgments.store import Store
from rhosigma.properties.orders.execute.exits import Raised
from rhosigma.properties.orders.execute.footprints import NEXT
from rhosigma.properties.orders.explore.budget import Budget
from rhosigma.properties.orders.interleave.contention import Contention, Thread, access_of
from rhosigma.properties.orders.interleave.heap import Heap
from rhosigma.properties.orders.interleave.interning import Interned, Rows
from rhosigma.properties.orders.interleave.threads import Goal, Local, Status, Threads
from rhosigma.properties.orders.limits import MAX_CONTENDERS

_SLICE = 1_000
"""The steps that one thread runs alone before another does, in case it is waiting for that one."""
_CELLS_PER_STEP = 32
RUNNING, OPERATING, WAITING, LEAVING, DONE, STALLED = Status


class Restart(Exception):
    """More operations are contended than the search took to be."""


class Spent(Exception):
    """The search has met one of its limits."""


class Event(NamedTuple):
    """`thread` had what it needed in the state `local`, and that was `answer`. It took no turn if `is_quiet`."""

    thread: Thread
    local: Local
    answer: Interned | None
    is_quiet: bool = False


class World(NamedTuple):
    threads: dict[Thread, Local]
    heap: Heap


class Turn(NamedTuple):
    """`focus` is the thread that moved, or the nearest ancestor of it that is unfinished."""

    world: World
    events: list[Event]
    focus: Thread
    steps: int


def check_width(waiting: Sized) -> None:
    if len(waiting) > MAX_CONTENDERS:
        raise Spent(
            f"too many operands wait for a turn at once: the limit is {MAX_CONTENDERS}; "
            "keep some operator in order, or do not interleave"
        )


def actor(thread: Thread, local: Local) -> Thread:
    return thread.itself(local.operands[0]) if local.operands else thread


class Turns:
    def __init__(self, threads: Threads, budget: Budget, work: int) -> None:
        self.threads = threads
        self.setting = threads.setting
        self.budget = budget
        self.contention = Contention()
        self.root = self._focus = Thread()
        self.work = work

    def first(self, goal: Goal, σ: Store, names: Rows | None) -> Turn:
        world = World({self.root: self.threads.local(RUNNING, goal)}, Heap(σ, names, self.setting.intern))
        self._focus = self.root
        return self._settled(world, self.root, [], 0)

    def take(self, before: World, thread: Thread) -> Turn:
        world = World(before.threads.copy(), before.heap.copy())
        local, self._focus, steps = world.threads[thread], thread, 0
        self.work += 1 + (len(world.threads) + len(world.heap)) // _CELLS_PER_STEP
        events = []
        if local.status is LEAVING:
            events.append(Event(actor(thread, local), local, None))
            thread = self._focus = self._leave(world, thread, local)
        elif local.status is OPERATING:
            self._is_contended(world, thread, local)  # what it touches may have changed while it waited
            answer = self._do(world, thread, local)
            events.append(Event(actor(thread, local), local, answer))
            world.threads[thread], steps = local.following.get(answer) or self.threads.after(local, answer)
        return self._settled(world, thread, events, steps)

    def ready(self, world: World) -> list[Thread]:
        """The threads that can take a turn, as written. A rule that holds a real store keeps out all but its own."""
        ready: list[Thread] = []
        todo = [self.root]
        while todo:
            local = world.threads[thread := todo.pop()]
            if local.stack and local.stack.is_locked:
                ready, todo = [], []
            if local.status not in (DONE, WAITING):
                ready.append(thread)
            todo += [child for x in reversed(local.operands) if (child := thread.child(x)) in world.threads]
        return ready

    def check(self) -> None:
        if self.contention.has_grown():
            raise Restart
        work = self.work + self.threads.work
        if work >= self.budget.next_check and self.budget.is_spent(work):
            raise Spent(self.budget.cut)

    def _settled(self, world: World, mover: Thread, events: list[Event], steps: int) -> Turn:
        threads, queue, ticks, after = world.threads, deque([mover]), 0, self.threads.after
        blocked: set[Thread] = set()
        while queue:
            local = threads.get(thread := queue.pop())
            while local:
                status, answer = local.status, None
                if status is OPERATING:
                    if self._is_contended(world, thread, local):
                        blocked.add(thread)
                        break
                    answer = self._do(world, thread, local)
                    if (local.operands or thread.parent) and self._is_shared(world, local):
                        events.append(Event(actor(thread, local), local, answer, is_quiet=True))
                elif status is WAITING:
                    if (answer := self._value(world, thread, local, queue)) is None:
                        break
                elif status is not RUNNING:
                    if status is DONE and thread.parent:
                        self._focus = thread.parent if self._focus is thread else self._focus
                        queue.append(thread.parent)
                    break
                local, more = local.following.get(answer) or after(local, answer)
                threads[thread] = local
                steps, ticks = steps + more, ticks + more + 1
                if thread is self.root and mover is not thread and not local.operands:
                    break  # the schedules that agree so far merge here, before the rest of the program runs
                if self.work + self.threads.work >= self.budget.next_check:
                    self.check()
                if ticks > _SLICE:
                    check_width(blocked)
                    self.check()
                    ticks = 0
                    queue.append(thread)
                    queue.rotate(-1)
                    break
            if steps > self.budget.fuel and queue:
                self._stall(world, queue)
                steps = 0
        self.check()
        return Turn(world, events, self._focus, steps)

    def _stall(self, world: World, queue: deque[Thread]) -> None:
        """Those that still run never end, for all that is known. The others may yet fail first."""
        stalled = self.threads.local(STALLED, self.budget.out_of_fuel(self.work))
        for thread in queue:
            local = world.threads.get(thread)
            if local and local.status in (RUNNING, OPERATING, WAITING):
                self._cancel(world, thread)
                world.threads[thread] = stalled
        queue.clear()

    def _value(self, world: World, thread: Thread, local: Local, queue: deque[Thread]) -> Interned | None:
        """Fork what has not been, and take the value that is due if it is there."""
        threads = world.threads
        for operand in reversed(local.operands):
            if (child := thread.child(operand)) not in threads:
                threads[child] = self.threads.local(RUNNING, operand.goal)
                queue.append(child)
        due = thread.child(local.need)
        return threads.pop(due).need if threads[due].status is DONE else None

    def _is_contended(self, world: World, thread: Thread, local: Local) -> bool:
        operation, numbered, who = local.need, self.setting.numbered, actor(thread, local)
        if operation.name == "snapshot" and not operation.glued and who.parent:
            self.contention.note_snapshot(who)
        if (access := access_of(operation, world.heap, numbered)) is None:
            return False
        is_contended = self.contention.has(who, *access)
        if numbered and operation.name in (
            "read",
            "write",
        ):  # what lies at an index depends on every allocation
            is_contended |= self.contention.has(who, NEXT, False)
        if is_contended and operation.foreign and local.stack:
            why = f"rule {local.stack.point.rule.name} uses the store between `fresh()` and its allocation"
            self.setting.gaps[f"{why}, and no operand took a turn there"] = None
        return is_contended and not operation.glued

    def _is_shared(self, world: World, local: Local) -> bool:
        """A schedule shows every use of a cell that is contended for, though not each takes a turn."""
        access = access_of(local.need, world.heap, self.setting.numbered)
        return access is not None and not local.need.glued and access[0] in self.contention.cells

    def _do(self, world: World, thread: Thread, local: Local) -> Any:
        try:
            return world.heap.do(local.need, thread)
        except LimitReached as limit:  # no answer, and what follows that is the limit
            local.following.setdefault(None, (self.threads.local(STALLED, limit), 0))
            return None
        except Exception as error:
            assert local.stack
            raise blame(local.stack.point.rule, error) from error

    def _leave(self, world: World, thread: Thread, local: Local) -> Thread:
        """The exit goes to the rule that asked about the form, in the thread that forked its operands."""
        owner = thread if local.operands else thread.parent
        assert owner
        self.contention.note_exit(actor(thread, local), self.is_caught(local.need.value))
        outer = world.threads[owner].outer
        self._cancel(world, owner)
        world.threads[owner] = self.threads.local(RUNNING, local.need, outer)
        return owner

    def is_caught(self, exit: Any) -> bool:
        return type(exit) is not Raised or issubclass(exit.kind, self.setting.caught)

    def _cancel(self, world: World, owner: Thread) -> None:
        todo = [(owner, world.threads[owner])]
        for thread, local in todo:
            children = (child for child in map(thread.child, local.operands) if child in world.threads)
            todo += [(child, world.threads.pop(child)) for child in children]
