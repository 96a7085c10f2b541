"""Threading and order for every round of a Python loop, from the summary of its rule.

A summary has the first round, and then any later one. What holds as each round begins, and is kept by each, holds of
all of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import z3

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import item_type
from rhosigma.judgments.order import AGAIN
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import subject_types
from rhosigma.judgments.tracing.paths import Concluded, Did, Expr, Looped, Path, Trace, const, store_of
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.proof.encode.formulas import progress
from rhosigma.properties.proof.encode.operations import Encoder
from rhosigma.properties.proof.facts.wellformed import steppers, well_formed
from rhosigma.properties.proof.solver import Proof, satisfiable
from rhosigma.properties.proof.terms import Formula, all_of, any_of, implies
from rhosigma.properties.staleness import is_plain

BY_INDUCTION = "by induction on the rounds of its loop"


def threads_in_every_round(rule: Rule, bounded: Proof) -> Proof:
    summary = trace(rule).summary
    if not summary or not is_plain(summary):
        return bounded
    ends = [path.end for path in summary.paths if isinstance(path.end, Looped)]
    steps = {step.expr.op for path in summary.paths for step in path.did("fresh", "write")}
    # A loop whose variables hold no store may not change it; and a location that is chosen early is not plain.
    still = all(end.loop.args[0][1] or end.store is store_of(end.loop) for end in ends)
    return replace(bounded, status="proved", reason=BY_INDUCTION) if still and len(steps) < 2 else bounded


def in_order_in_every_round(language: Language, rule: Rule, bounded: Proof) -> Proof:
    summary = trace(rule).summary
    if not summary:
        return bounded
    known, turns = well_formed(language, (rule.key, summary)), _Turns(rule, summary)
    duties = [duty for path in summary.paths for duty in turns.duties(path)]
    given = known.facts(turns.z, rule.key, summary) if known.flow.reaches(rule.key) else []
    if satisfiable([any_of([z3.Not(duty) for duty in duties]), *given, *turns.z.facts]) != "unsat":
        return bounded
    return Proof("proved", BY_INDUCTION, tuple(dict.fromkeys((*bounded.hypotheses, *known.hypotheses))))


@dataclass
class _State:
    """The stage that has been reached, the operands that have run, and the first item of each list that has not."""

    stage: int = 0
    ran: frozenset[str] = frozenset()
    due: dict[str, Formula] = field(default_factory=dict)


class _Turns:
    def __init__(self, rule: Rule, summary: Trace) -> None:
        self.z, self._rule, self._summary = Encoder(), rule, summary
        self._stages = {name: (n, stage) for n, stage in enumerate(rule.order) for name in stage.choices}
        self._lists = {name for name in rule.operands if item_type(subject_types(rule.form)[name])}
        self._tails = {carried: first for carried, first, op in steppers(summary) if op == "field"}
        self._used = set(Expr("tuple", *(x for path in summary.paths for x in path.expressions())).walk())

    def _position(self, expr: Expr) -> tuple[str, Formula, bool] | None:
        """The operand that `expr` is or lies in; its index there; and whether it is one term and not a list."""
        z, op, args = self.z, expr.op, expr.args
        if op == "var":
            name = args[0].removeprefix("e.")
            return (name, z3.IntVal(0), name not in self._lists) if name in self._rule.operands else None
        inner = (
            self._tails.get(expr)
            if op == "carried"
            else args[0]
            if op in ("field", "item", "slice")
            else None
        )
        if inner is None or not (found := self._position(inner)) or found[2]:
            return None
        if op == "item":
            n = z.int_of(z.value(args[1] if isinstance(args[1], Expr) else const(args[1])))
            step = z3.If(n < 0, n + z.length(z.value(inner)), n)
        elif op == "carried":
            step = z.int_of(z.value(Expr("carried", args[0], 0))) - 1
        else:
            step = z.bounds(expr)[0] if op == "slice" else int(args[1] == "rest")
        return found[0], found[1] + step, op == "item" or args[1] == "first"

    def _asked(self, ask: Expr) -> tuple[str, Formula, bool] | None:
        return (
            (AGAIN, z3.IntVal(0), True)
            if ask.args[1] is self._summary.inputs[0]
            else self._position(ask.args[1])
        )

    def _kept(self, loop: Expr, values: Sequence[Expr]) -> list[Expr]:
        """Those of the values that a later round may use, other than to walk a list of operands."""
        carried = (Expr("carried", loop, n) for n in range(len(values)))
        walks = {one for one in self._tails if self._position(one)}
        return [x for x, one in zip(values, carried, strict=True) if one in self._used and one not in walks]

    def _hands_on(self, path: Path) -> bool:
        """Does an operand go anywhere but into a premise about it, or a variable that walks its list?"""
        todo, seen = path.expressions(), set()
        delays = not set(self._rule.operands) <= self._stages.keys()  # any other premise might then run one
        if isinstance(path.end, Looped):
            todo = [*todo[: len(path.events)], path.end.store, *self._kept(path.end.loop, path.end.values)]
        while todo:
            expr = todo.pop()
            if expr in seen or expr.op in ("is", "holds", "truth", "length", "check"):
                continue
            seen.add(expr)
            if (found := self._position(expr)) and found[0] in self._stages:
                return True
            inside = [arg for arg in expr.args if isinstance(arg, Expr)]
            if expr.op == "ask" and self._asked(expr):
                inside = inside[1:]
            elif expr.op == "ask" and (
                delays or any(map(self._position, inside[0].walk(("result", "carried"))))
            ):
                return True
            elif expr.op == "loop":
                inside = [inside[0], *self._kept(expr, inside[1:])]
            todo += inside
        return False

    def duties(self, path: Path) -> list[Formula]:
        state, heads, began, found = _State(), {}, {}, []
        reached = progress(self.z, path)
        for when, step in zip(reached, path.steps(), strict=False):
            if isinstance(step, Did) and step.expr.op == "ask" and (asked := self._asked(step.expr)):
                found.append(implies(when, self._take_turn(state, step.expr, *asked)))
            elif isinstance(step, Did) and step.expr.op == "loop":
                heads[step.expr] = self._invariant(step.expr)
                found.append(implies(when, self._meets(state, heads[step.expr], step.expr, 1)))
                state.stage = max(state.stage, heads[step.expr].stage)
                state.due |= heads[step.expr].due
                began[step.expr] = replace(state, due=dict(state.due))
        if isinstance(path.end, Looped):
            count, before = self.z.int_of(self.z.value(path.end.values[0])), began[path.end.loop]
            others = (
                state.due.keys() - heads[path.end.loop].due.keys()
            )  # an inner loop may have moved these on
            found.append(
                all_of([state.stage <= before.stage, *(state.due[x] is before.due.get(x) for x in others)])
            )
            found.append(implies(reached[-1], self._meets(state, heads[path.end.loop], path.end.loop, count)))
        elif isinstance(path.end, Concluded):
            found.append(implies(reached[-1], self._done_before(state, len(self._rule.order))))
        return [*found, z3.BoolVal(not self._hands_on(path))]

    def _invariant(self, loop: Expr) -> _State:
        """A guess from what the rounds ask: the last stage that they reach, and the first item that each runs."""
        head, wide = _State(), set()
        for path in self._summary.paths:
            if isinstance(path.end, Looped) and path.end.loop is loop:
                steps = [step.expr for step in path.did("ask", "loop")]
                for ask in steps[steps.index(loop) + 1 :]:
                    if ask.op == "ask" and (asked := self._asked(ask)) and asked[0] in self._stages:
                        position, stage = self._stages[asked[0]]
                        head.stage = max(head.stage, position)
                        if asked[0] in self._lists and not stage.repeated:
                            head.due.setdefault(asked[0], asked[1])
                        elif not stage.repeated:
                            wide.add(asked[0])
        head.ran = frozenset(wide)
        return head

    def _meets(self, state: _State, head: _State, loop: Expr, count: Formula) -> Formula:
        """Is `state` one that the invariant allows after `count` rounds? A round may run no lone operand."""
        z, entering = self.z, type(count) is int
        moved = [(z.int_of(z.value(Expr("carried", loop, 0))), z3.IntVal(1) if entering else count)]
        ends = [p.end for p in self._summary.paths if isinstance(p.end, Looped) and p.end.loop is loop]
        for carried, first, op in steppers(self._summary):
            if carried.args[0] is loop and carried.args[1] and op in "+-":
                value = first if entering else ends[0].values[carried.args[1]]
                moved.append((z.int_of(z.value(carried)), z.int_of(z.value(value))))
        facts = [not head.ran]
        for name, index in head.due.items():
            wanted, due = z3.substitute(index, *moved), state.due.get(name, z3.IntVal(0))
            facts.append(due <= wanted if self._stages[name][1].optional else due == wanted)
        return all_of(facts)

    def _take_turn(self, state: _State, ask: Expr, name: str, index: Formula, single: bool) -> Formula:
        if name not in self._stages:
            return False
        position, stage = self._stages[name]
        back = position < state.stage and not all(
            one.repeated for one in self._rule.order[position : state.stage + 1]
        )
        rivals = state.ran & (set(stage.choices) - ({name} if name in self._lists else set()))
        if back or (rivals and not stage.repeated) or (name in self._lists and len(stage.choices) > 1):
            return False
        facts = [self._done_before(state, position)]
        if name in self._lists and not stage.repeated:
            due = state.due.get(name, z3.IntVal(0))
            facts.append(index >= due if stage.optional else index == due)
            state.due[name] = index + (1 if single else self.z.length(self.z.value(ask.args[1])))
        state.stage, state.ran = (
            max(position, state.stage) if stage.repeated else position,
            state.ran | {name},
        )
        return all_of(facts)

    def _done_before(self, state: _State, position: int) -> Formula:
        facts = []
        for stage in self._rule.order[:position]:
            name = stage.choices[0]
            if not stage.optional and name in self._lists:
                facts.append(
                    state.due.get(name, z3.IntVal(0)) >= self.z.length(self.z.value(Expr("var", f"e.{name}")))
                )
            elif not stage.optional:
                facts.append(not state.ran.isdisjoint(stage.choices))
        return all_of(facts)
