"""Answering a premise with everything that some order gives, on an explicit stack."""

from collections.abc import Generator
from typing import Any

from rhosigma.judgments.judgment import Premise
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.properties.orders.execute.footprints import Footprint
from rhosigma.properties.orders.execute.machine import Machine, Request, State
from rhosigma.properties.orders.execute.results import Branch, Results
from rhosigma.properties.orders.explore.groups import Group


def explore(machine: Machine, goal: Premise) -> Results:
    stack = [_solve(machine, goal, machine.watcher.place, machine.budget.fuel)]
    results: Any = None
    while stack:
        machine.depth = len(stack)
        try:
            request = stack[-1].send(results)
        except StopIteration as solved:
            stack.pop()
            results = solved.value
        else:
            stack.append(_solve(machine, *request))
            results = None
    return results  # type: ignore[no-any-return]


def _solve(machine: Machine, goal: Premise, place: Term, fuel: float) -> Generator[Request, Results, Results]:
    """Premises in tail position are followed here, all branches in step, so that equal ones can merge."""
    found = Results([], {}, Footprint())
    frontier = [Branch(goal, place, 0, None)]
    rounds = 0
    while frontier:
        following: list[Branch] = []
        for count, branch in enumerate(frontier):
            if machine.budget.width and count >= machine.budget.width:
                machine.budget.leave_out()
                break
            todo = machine.enter(branch, found, fuel)
            while todo:
                state = todo.pop()
                if state.frame is None and not state.ahead:
                    (following if len(state.goal) == 4 else found.answers).append(state.branch())
                else:
                    todo += reversed((yield from _step(machine, state, found, fuel)))
                if len(todo) > (machine.budget.width or len(todo)):
                    machine.budget.leave_out()
                    del todo[: -(machine.budget.width or 1)]
        rounds = 0 if len(following) > len(frontier) else rounds + 1
        # A key costs as much as the state is large, so branches that stay apart are compared ever more rarely.
        if len(following) > 1 and rounds & (rounds - 1) == 0:
            following = _merged(machine, following, goal[3], found)
        frontier = following
    if len(found.answers) > 1:
        found.answers = _merged(machine, found.answers, goal[3], found)
    return found


def _step(
    machine: Machine, state: State, found: Results, fuel: float
) -> Generator[Request, Results, list[State]]:
    """The states that follow once the premise that is due has been answered, or another has run ahead of it."""
    later, plain = machine.readiness.later(state.goal[0], state.frame)
    if not later:
        results = yield state.goal, state.place, fuel - state.steps
        found.footprint.absorb(results.footprint)
        after = machine.after(state, None, results, found)
        return [moved for one in after if (moved := machine.advanced(one, found, found.footprint))]
    return (yield from Group(machine, state, found, fuel).orders(later, plain=plain))


def _merged(machine: Machine, branches: list[Branch], base: Store, found: Results) -> list[Branch]:
    def key(branch: Branch) -> Any:
        return machine.key_of(branch.out, base, found.footprint.writes)

    return machine.distinct(branches, key, lambda branch: branch.trail)
