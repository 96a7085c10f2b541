"""One case of the induction: both sides, in step, from related questions to related answers."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import Concluded, Expr
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.proof.encode.formulas import Ending, answer_to
from rhosigma.properties.proof.encode.universe import BOOL
from rhosigma.properties.proof.observed import Observed
from rhosigma.properties.proof.terms import (
    TRUE,
    Formula,
    all_of,
    equals,
    implies,
    negation,
)
from rhosigma.properties.theorems.proving.layouts import assume_layouts
from rhosigma.properties.theorems.proving.lemmas import assume_lemmas
from rhosigma.properties.theorems.simulation.proof.frames import Frame, fresh, fresh_predicate
from rhosigma.properties.theorems.simulation.proof.induction import Induction
from rhosigma.properties.theorems.simulation.proof.running import Side, Stop, Stuck
from rhosigma.properties.theorems.simulation.proof.solver import FEW_FORMS
from rhosigma.properties.theorems.simulation.proof.stores import (
    Handover,
    State,
    none,
    paired_in_order,
    prints_alike,
)
from rhosigma.properties.theorems.simulation.proof.syntax import NO_SCOPE
from rhosigma.properties.theorems.simulation.proof.values import related, shown, supposed
from rhosigma.properties.theorems.simulation.translation import Hole

Given = tuple[Formula, ...]


class Case:
    """The left applies `rule`, in the `start`ing state; or with no rule, it begins a whole program.

    Each method takes what is `given` so far, and the state at the last premise that both sides asked.
    """

    def __init__(self, induction: Induction, judgment: Judgment, rule: Rule | None, start: State) -> None:
        self._all, self._judgment, self._rule, self._start = induction, judgment, rule, start
        self._solver, self._z = induction.solver, induction.solver.root
        self._languages = induction.relation.left, induction.relation.right
        self._right = Side(self._languages[1])
        self._consumed = dict(induction.relation.consumed).get(rule.form) if rule else None
        self._top: Frame | None = None
        self.ends = False
        """Was there a way to the end that the hypotheses allow?"""

    def prove(self, given: Given, left: Stop, right: Stop) -> None:
        """Both are at their first question."""
        lefts = self._left(self._start).applying(left, self._rule.form) if self._rule else [left]
        self._each(given, lefts, self._right.opening(right), self._start)

    def _left(self, state: State) -> Side:
        def known(frame: Frame, rule: Rule) -> Sequence[Formula]:
            self._top = self._top or frame
            return self._all.known(frame, rule)

        return Side(
            self._languages[0],
            known,
            (lambda i: negation(state.dead(i))) if self._all.relation.consumed else None,
        )

    def _each(self, given: Given, lefts: list[Stop], rights: list[Stop], state: State) -> None:
        asking = [[one.ask.args[0] for one in stops if not one.end] for stops in (lefts, rights)]
        in_step = (
            len(asking[0]) == 1 and asking[0] == asking[1]
        )  # then it is not worth asking whether they can be
        for left, right in product(lefts, rights):
            both = (*given, *left.given, *right.given)
            if left.end and right.end:
                self._conclude(both, left.end, right.end, state)
            elif (
                (in_step and not (left.end or right.end))
                or len(lefts) * len(rights) == 1
                or not self._solver.rules_out(*both)
            ):
                self._step(both, replace(left, given=()), replace(right, given=()), state)

    def _step(self, given: Given, left: Stop, right: Stop, state: State) -> None:
        if cuts := [one.end.cut for one in (left, right) if one.end]:
            if self._all.may_be_cut and not self._solver.proves(given, negation(cuts[0])):
                self._all.bounded, given = True, (*given, negation(cuts[0]))
                if self._solver.rules_out(*given):
                    return None
        elif left.ask.args[0] is right.ask.args[0] and self._ask_alike(given, left, right, state):
            return None
        if not left.end and (lemmas := self._lemmas(left)) is not None:
            return self._each((*given, lemmas), self._left(state).answered(left), [right], state)
        sides = [(self._left(state), left), (self._right, right)]
        for side, stop in sorted(
            sides, key=lambda one: (len(one[0].forms(one[1])) > FEW_FORMS, one[1].applied)
        ):
            if not stop.end and (form := self._solver.class_of(given, stop.question[0], side.forms(stop))):
                further = side.applying(stop, form)
                return self._each(given, *((further, [right]) if stop is left else ([left], further)), state)
        raise Stuck(self._why_apart(given, left, right, state))

    def _lemmas(self, left: Stop) -> Formula | None:
        """If it is proved what a premise of the left does, it needs no counterpart."""
        frame = left.frame
        frame.guard = guard = fresh(BOOL)
        used = assume_lemmas(frame, self._languages[0], [left.ask])
        frame.guard = None
        self._all.hypotheses += used
        return guard if used else None

    def _ask_alike(self, given: Given, left: Stop, right: Stop, state: State) -> bool:
        """The hypothesis of the induction, if the two premises are related."""
        given, goals = self._premises(given, left, right, state)
        if not self._solver.proves(given, all_of(goals.values())):
            return False
        self._all.asks(left.ask.args[0])
        is_operand = (
            len(left.waiting) == 2 and left.ask.args[1].op == "var" and left.ask.args[1].args[0][:2] == "e."
        )
        self._all.keeps_pace &= bool(right.applied) or is_operand or not self._rule
        ours, theirs = left.answer, right.answer
        after = State(
            ours.store, theirs.store, state.firsts, fresh_predicate() if self._all.relation.consumed else none
        )
        stores = all_of([after.assumed(self._z), after.left.next >= left.question[2].next])
        answers = self._alike(ours, theirs, related(ours.value, theirs.value), stores)
        given = (*given, *answers.values(), *self._layouts(left))
        self._each(given, self._left(after).answered(left), self._right.answered(right), after)
        return True

    def _premises(
        self, given: Given, left: Stop, right: Stop, state: State
    ) -> tuple[Given, dict[str, Formula]]:
        z, terms = self._z, self._all.terms
        (x, ρ, σ), (y, other_ρ, other_σ) = left.question, right.question
        now, sort = state._replace(left=σ, right=other_σ), self._all.sort_of(left.ask.args[0])
        given = self._with_knots(
            (*given, paired_in_order(z, state, now), *self._all.definitions(terms.scope_of(ρ)))
        )
        return given, {
            "subjects": terms.related(z, Hole((), sort), x, terms.scope_of(ρ), y) if sort else shown(x, y),
            "environments": shown(ρ, other_ρ),
            "stores": all_of([now.goal(z, z.some("i"), z.some("i")), σ.next >= state.left.next]),
        }

    def _alike(self, ours: Ending, theirs: Ending, values: Formula, stores: Formula) -> dict[str, Formula]:
        """Of an error, only as much is related as a program can observe."""
        seen = self._all.observed
        return {
            "ways of ending": equals(ours.status, theirs.status),
            "values": implies(ours.status <= 0, values),
            "stores": stores if seen is Observed.EVERYTHING else implies(ours.concludes(), stores),
            "outputs": prints_alike(ours.store, theirs.store) if seen else TRUE,
        }

    def _conclude(self, given: Given, ours: Ending, theirs: Ending, state: State) -> None:
        z, whole = self._z, all_of([negation(ours.cut), negation(theirs.cut)])
        if self._all.may_be_cut and not self._solver.proves(given, whole):
            self._all.bounded = True
        given = (*given, whole, *self._all.definitions(NO_SCOPE))
        self.ends = self.ends or not self._solver.rules_out(*given)
        if not self._judgment.gives_store:
            ours, theirs = replace(ours, store=self._start.left), replace(theirs, store=self._start.right)
        now = state._replace(left=ours.store, right=theirs.store)
        if not self._consumed:
            return self._settle((*given, paired_in_order(z, state, now)), ours, theirs, state, now)
        self._settle((*given, ours.status != 0, paired_in_order(z, state, now)), ours, theirs, state, now)
        assert self._rule
        old, indices = self._operand(self._rule), (z.some("i"), z.some("i"))
        handover = Handover(z, self._all.given_by(self._rule), old.value, ours.value, state, now)
        unused = handover.hypothesis(old.store if self._all.nothing_dangles() else None)
        given = (*given, ours.concludes(), unused, *self._all.has_its_fields(old.value, self._rule))
        if not self._solver.proves(given, handover.is_possible()):
            raise Stuck(f"its value may not have one new cell for each cell of its {self._consumed}")
        return self._settle(
            (*given, handover.done(*indices)), ours, theirs, state, handover.after(), *indices
        )

    def _settle(
        self, given: Given, ours: Ending, theirs: Ending, before: State, now: State, *at: Formula
    ) -> None:
        z = self._z
        stores = all_of([now.goal(z, *(at or (z.some("i"), z.some("i")))), now.left.next >= before.left.next])
        goals, given = (
            self._alike(ours, theirs, shown(ours.value, theirs.value), stores),
            self._with_knots(given),
        )
        if not self._solver.proves(given, all_of(goals.values())):
            raise Stuck(f"the two {self._unproved(given, goals)} may differ at the end")

    def _operand(self, rule: Rule) -> Ending:
        """The answer about the operand that is consumed, which every way to a conclusion must ask once."""
        assert self._top
        paths = [path for path in trace(rule).paths if isinstance(path.end, Concluded)]
        operand = Expr("var", f"e.{self._consumed}")
        asks = {tuple(x.expr for x in path.did("ask") if x.expr.args[1] is operand) for path in paths}
        if (
            len(asks) != 1
            or len(ask := asks.pop()) != 1
            or any(x.caught for path in paths for x in path.did("ask"))
        ):
            raise Stuck(f"it does not run its {self._consumed} just once")
        return answer_to(self._top, ask[0])

    def _layouts(self, left: Stop) -> list[Formula]:
        """Which cells a value has matters only to a rule that consumes one."""
        if not self._consumed:
            return []
        frame, answer = left.frame, left.answer
        frame.guard = guard = fresh(BOOL)
        self._all.hypotheses += assume_layouts(frame, self._languages[0], [answer.value], answer.store)
        frame.guard = None
        return [implies(answer.concludes(), guard)]

    def _with_knots(self, given: Given) -> Given:
        """Two environments that hold themselves are related if, supposing that they are, their entries are."""
        for x, y in self._all.knots():
            is_new = not any(one is related(x, y) for one in given)
            if is_new and self._solver.proves(
                (*given, supposed(x, y)), self._all.values.unfolded(self._z, x, y)
            ):
                given = (*given, related(x, y))
        return given

    def _unproved(self, given: Given, goals: dict[str, Formula]) -> str:
        return next((name for name, goal in goals.items() if not self._solver.proves(given, goal)), "results")

    def _why_apart(self, given: Given, left: Stop, right: Stop, state: State) -> str:
        names = (
            ("the left", "the right")
            if self._languages[0].name == self._languages[1].name
            else [x.name for x in self._languages]
        )
        if left.end or right.end:
            ended, asking = names if left.end else names[::-1]
            return f"{ended} may end where {asking} has a premise still to ask"
        if left.ask.args[0] is not right.ask.args[0]:
            return f"{names[0]} asks {left.ask.args[0]} where {names[1]} asks {right.ask.args[0]}"
        subject = left.ask.args[1]
        premise = (
            f"the premise on `{subject.args[0][2:]}`" if subject.op == "var" and self._rule else "a premise"
        )
        return f"the two {self._unproved(*self._premises(given, left, right, state))} may differ at {premise}"
