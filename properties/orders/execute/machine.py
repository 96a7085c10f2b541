"""One use of a rule, from premise to premise, where operands may have run ahead of their turn."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.evaluation import blame, no_rule
from rhosigma.judgments.judgment import Premise
from rhosigma.judgments.language import Language
from rhosigma.judgments.maps import put, without
from rhosigma.judgments.outcome import stopped
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.properties.orders.analyse.readiness import Readiness
from rhosigma.properties.orders.analyse.sequential import Sequential
from rhosigma.properties.orders.analyse.store_use import store_use
from rhosigma.properties.orders.execute.exits import Raised, raised
from rhosigma.properties.orders.execute.footprints import Footprint, Race, Watcher
from rhosigma.properties.orders.execute.frames import Application, Frame, resume, start
from rhosigma.properties.orders.execute.results import Branch, Results
from rhosigma.properties.orders.execute.trails import Choice, Trail, departures, join
from rhosigma.properties.orders.explore.budget import Budget
from rhosigma.properties.orders.explore.fingerprints import Fingerprints
from rhosigma.properties.orders.explore.memo import Memo
from rhosigma.properties.orders.limits import MAX_DEPTH

T = TypeVar("T")
Request: TypeAlias = tuple[Premise, Term, float]
"""A premise, the expression on whose behalf it is asked, and the fuel that is left."""

_NONE_AHEAD: Mapping[int, Any] = {}


class State:
    """`frame` waits on `goal`, whose store is the latest. `ahead` has the values of operands that ran early.

    `earlier` and `inner` are the trails before this use and inside it; `ran` and `departed` are its own choice.
    `took` is the last operand whose value the rule has had from `ahead`.
    """

    __slots__ = ("ahead", "departed", "earlier", "frame", "goal", "inner", "place", "ran", "steps", "took")

    def __init__(self, goal: Any, place: Term, steps: int, earlier: Trail) -> None:
        self.goal = goal
        self.place = place
        self.steps = steps
        self.earlier = earlier
        self.frame: Frame | None = None
        self.ahead = _NONE_AHEAD
        self.inner: Trail = None
        self.ran: Any = None
        self.departed = False
        self.took: Any = None

    @property
    def exit(self) -> Raised | None:
        return self.goal[0] if type(self.goal[0]) is Raised else None

    def running(self, operand: Any) -> "State":
        """A copy in which `operand` is the next to run. None stands for the goal, where there is no choice."""
        twin = State(self.goal, self.place, self.steps, self.earlier)
        twin.frame, twin.ahead, twin.inner = self.frame, self.ahead, self.inner
        twin.ran = self.ran if operand is None else (operand, self.ran)
        twin.departed = self.departed or (operand is not None and operand is not self.goal[1])
        return twin

    def trail(self) -> Trail:
        choice = Choice(self.departed, self.place, self.ran) if self.ran else None
        return join(self.earlier, join(choice, self.inner))

    def branch(self) -> Branch:
        return Branch(self.goal, self.place, self.steps, self.trail())


class Machine:
    """What the whole search shares."""

    def __init__(
        self,
        language: Language,
        program: Term,
        budget: Budget,
        sequential: tuple[str, ...],
        *,
        sees_addresses: bool,
    ) -> None:
        self.language = language
        self.budget = budget
        self.use = store_use(language)
        self.readiness = Readiness(language, Sequential(language, sequential))
        self.watcher = Watcher(program, sees_addresses=sees_addresses)
        self.fingerprints = Fingerprints(rename=not sees_addresses)
        self.memo = Memo(self.fingerprints, self.watcher)
        self.races: dict[tuple[int, int, bool], Race] = {}
        self.cut_offs: dict[tuple[Any, int], tuple[Raised, Term]] = {}
        self.depth = 0
        self.repeating = 0
        """How many of the open uses are trying a second order. Only then is remembering worth its cost."""

    def enter(self, branch: Branch, found: Results, fuel: float) -> list[State]:
        """The state in which the rule for `branch` first needs a premise or concludes; none if it fails."""
        goal, place, steps, trail = branch
        if isinstance(goal[1], Term) and goal[1].span:
            place = goal[1]
        state = State(goal, place, steps, trail)
        if steps >= fuel:
            reason = self.budget.out_of_fuel(self.watcher.work)
        elif self.depth > MAX_DEPTH:
            reason = LimitReached("depth", f"more than {MAX_DEPTH:,} rules are waiting on a premise")
        else:
            return [state] if self.advanced(state, found, found.footprint, opening=True) else []
        found.stop(stopped(self.language, reason), trail)
        return []

    def after(self, state: State, operand: Any, results: Results, found: Results) -> list[State]:
        """A state for each answer of `operand`, whose value waits in `ahead`. Its stops go to `found`."""
        for outcome, trail in results.stops.values():
            failed = state.running(operand)
            failed.inner = join(failed.inner, trail)
            found.stop(outcome, failed.trail())
        states = []
        for (value, σ), _, steps, trail in results.answers:
            moved = state.running(operand)
            moved.steps += steps
            moved.inner = join(moved.inner, trail)
            if type(value) is Raised:
                moved.goal = value, σ
            else:
                moved.goal = (*state.goal[:3], σ)
                moved.ahead = put(state.ahead, id(state.goal[1] if operand is None else operand), value)
            states.append(moved)
        return states

    def advanced(
        self, state: State, found: Results, footprint: Footprint, *, opening: bool = False, hold: Any = None
    ) -> State | None:
        """Run the rules of `state`, in place, as far as the values in hand allow, but not past operand `hold`.

        None if they stop in a way that is final.
        """
        watcher = self.watcher
        watcher.footprint, watcher.place = footprint, state.place
        goal, frame = state.goal, state.frame
        rule = frame.application.rule if frame else None
        try:
            while True:
                if len(goal) == 2:
                    if type(exit := goal[0]) is Raised:
                        state.ahead = _NONE_AHEAD
                        goal = exit._replace(span=exit.span or state.place.span), goal[1]
                        if not (self.use.prints or self.is_caught(exit)):
                            raise goal[0].error(goal[1])
                    if frame is None:
                        state.ahead = _NONE_AHEAD
                        break
                    rule = frame.application.rule
                    goal, frame = resume(frame, goal, watcher)
                elif id(goal[1]) in state.ahead and goal[1] is not hold:
                    state.took = goal[1]
                    value, state.ahead = state.ahead[id(goal[1])], without(state.ahead, id(goal[1]))
                    goal = value, goal[3]
                elif (key := (goal[0], type(goal[1]))) not in self.language.by_key:
                    if not isinstance(stuck := no_rule(*goal[:2]), ProgramError):
                        raise stuck
                    opening, goal = False, (raised(stuck), goal[3])
                elif opening or ((frame or state.ahead) and self._opens(goal, frame)):
                    opening = False
                    rule = self.language.by_key[key]
                    application = Application(rule, self.language.functions[key], goal, frame)
                    self._count(state)
                    self.readiness.begin(application)
                    goal, frame = start(application, watcher)
                else:
                    break
        except (ProgramError, LimitReached) as reason:
            found.stop(stopped(self.language, reason), state.trail())
            return None
        except Exception as error:
            if rule is None:
                raise
            raise blame(rule, error) from error
        state.goal, state.frame = goal, frame
        return state

    def is_caught(self, exit: Raised) -> bool:
        """Might a handler be given its store? If not, only its output can still be seen."""
        return issubclass(exit.kind, self.use.caught)

    def _opens(self, goal: Premise, frame: Frame | None) -> bool:
        """A list under a handler runs whole, so no operand is ever ahead when an exit is caught."""
        return self.readiness.is_open_list(goal[0], goal[1]) and not self.readiness.catches(frame)

    def _count(self, state: State) -> None:
        state.steps += 1
        self.watcher.work += 1
        if self.watcher.work >= self.budget.next_check:
            self.budget.check(self.watcher.work)

    def key_of(self, out: Any, base: Store, written: Iterable[int]) -> Any:
        """The key of an answer, an exit or a premise."""
        final = type(out[0]) is Raised and not self.is_caught(out[0])
        return self.key(out[:-1], out[-1], base, () if final else written)

    def key(self, roots: Iterable[Any], σ: Store, base: Store, written: Iterable[int]) -> Any:
        key = self.fingerprints.of_state(roots, σ, base, written)
        self.watcher.charge(len(key))
        self.budget.update(self.watcher.work)
        return key

    def distinct(self, items: list[T], key: Callable[[T], Any], trail: Callable[[T], Trail]) -> list[T]:
        """One of `items` for each key, the plainest orders first, and no more than the search can afford."""
        kept: dict[Any, T] = {}
        for count, item in enumerate(sorted(items, key=lambda item: departures(trail(item)))):
            if self.budget.width and count >= self.budget.width:
                self.budget.leave_out()
                break
            kept.setdefault(key(item), item)
        return list(kept.values())

    def optional(self, items: list[T]) -> list[T]:
        """`items`, unless the search is winding down."""
        if self.budget.width:
            self.budget.leave_out()
            return []
        return items
