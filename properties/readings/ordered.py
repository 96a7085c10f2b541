"""The reading in which a rule's operands run as it declares: in that order, and once each.

An operand that is asked for too early has the earlier ones run first; one that is asked for again gets its
first answer; one that is never asked for runs before the conclusion.
"""

from collections.abc import Generator, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Cons, Empty, Node, item_type, seq, walk
from rhosigma.judgments.order import AGAIN, Stage
from rhosigma.judgments.rules import (
    Answer,
    Derivation,
    Judgment,
    Premise,
    Prepare,
    Rule,
    RuleFunction,
    as_generator,
    is_premise,
    value_of,
    values_of,
)
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import subject_types

OUT_OF_ORDER = "out-of-order"
"""The error of a run that no reordering can make fit the declaration, such as one through both branches."""

Mode: TypeAlias = Literal["as written", "strict", "lenient"]
"""`as written` changes no order. `lenient` undoes the effects of a run that `strict` would fail on."""
Answering: TypeAlias = Generator[Premise, Answer, Answer]


@dataclass(frozen=True)
class Plan:
    """How a rule asks about its operands: by which judgment, and which lists it walks in Python.

    Of the lists in `headed` it takes only the first item, and leaves the rest to a premise about its own form.
    """

    judgments: Mapping[str, Judgment]
    walked: frozenset[str] = frozenset()
    headed: frozenset[str] = frozenset()


@dataclass(eq=False)
class _Operand:
    term: Any
    judgment: Judgment
    is_list: bool
    position: int | None = None  # of its stage; None if the declaration leaves it out
    asked: Premise | None = None
    answer: Answer | None = None


class _Application:
    """One use of the rule."""

    def __init__(self, language: Language, rule: Rule, plan: Plan, mode: Mode, prepare: Prepare) -> None:
        self.language, self.rule, self.plan, self.mode, self.prepare = language, rule, plan, mode, prepare
        self.stages: list[tuple[Stage, list[_Operand]]] = []
        self.operands: list[_Operand] = []
        self.position = 0

    def run(self, function: RuleFunction, subject: Any, context: Any, σ: Store) -> Derivation:
        self.context = context
        value, σ = yield from self._drive(function(self._laid_out(subject), context, σ), outermost=True)
        return value, (yield from self._catch_up(len(self.stages), σ))

    def _laid_out(self, subject: Any) -> Any:
        """A copy of the subject whose operands are distinct objects, and the stages in terms of those."""
        subject = copy(subject)
        by_field = {AGAIN: [_Operand(subject, self.rule.judgment, is_list=False)]}
        for name in self.rule.operands:
            walked, term = name in self.plan.walked, getattr(subject, name)
            if name in self.plan.headed:
                vars(subject)[name], heads = _with_own_head(term)
                by_field[name] = [_Operand(head, self.plan.judgments[name], is_list=False) for head in heads]
                continue
            is_list = not walked and item_type(subject_types(self.rule.form)[name]) is not None
            judgment = self.plan.judgments.get(name, values_of if is_list else value_of)
            terms = [copy(one) if isinstance(one, Node) else one for one in (term if walked else [term])]
            vars(subject)[name] = seq(terms) if walked else terms[0]
            by_field[name] = [_Operand(one, judgment, is_list) for one in terms]
        for stage in self.rule.order:
            members = [operand for name in stage.choices for operand in by_field[name]]
            for group in [members] if len(stage.choices) > 1 else [[member] for member in members]:
                for operand in group:
                    operand.position = len(self.stages)
                self.stages.append((stage, group))
        self.operands = [operand for group in by_field.values() for operand in group]
        return subject

    def _drive(self, result: Any, *, outermost: bool) -> Answering:
        running = as_generator(result)
        answer: Any = None
        while True:
            try:
                premise = running.send(answer)
            except StopIteration as concluded:
                if not is_premise(concluded.value):
                    return concluded.value  # type: ignore[no-any-return]
                return (yield from self._answer(concluded.value, last=outermost))
            answer = yield from self._answer(premise, last=False)

    def _answer(self, premise: Premise, *, last: bool) -> Answering:
        judgment, subject, context, σ = premise
        again = self.operands[0]
        operand = next((one for one in self.operands if one.term is subject), None)
        if operand is None and again.position is not None and type(subject) is self.rule.form:
            operand = again
        if operand is not None:
            return (
                (yield premise) if self.mode == "as written" else (yield from self._in_turn(operand, premise))
            )
        inner = self.language.by_key.get((judgment, type(subject)))
        if inner and any(one.term is part for part in walk(subject) for one in self.operands):
            # The rule built a term out of its operands, so that term's rule decides when they run.
            return (yield from self._drive(inner.runnable(self.prepare)(subject, context, σ), outermost=last))
        if last:
            σ = yield from self._catch_up(len(self.stages), σ)
        return (yield judgment, subject, context, σ)

    def _in_turn(self, operand: _Operand, premise: Premise) -> Answering:
        judgment, subject, context, σ = premise
        if operand.position is None:
            return (yield from self._forbidden(premise))
        stage, group = self.stages[operand.position]
        if operand.asked and operand.answer and not stage.repeated:
            return operand.answer if operand.asked[3] is σ else (operand.answer[0], σ)
        # Neighbouring repeated stages are the body of one loop, so going back among them is in order.
        too_late = not all(later.repeated for later, _ in self.stages[operand.position : self.position + 1])
        if (too_late and operand.position < self.position) or (not stage.repeated and _has_run(group)):
            return (yield from self._forbidden(premise))
        σ = yield from self._catch_up(operand.position, σ)
        self.position = operand.position
        return (yield from self._run(operand, (judgment, subject, context, σ)))

    def _run(self, operand: _Operand, premise: Premise) -> Answering:
        operand.asked = premise
        operand.answer = yield premise
        return operand.answer

    def _catch_up(self, position: int, σ: Store) -> Generator[Premise, Answer, Store]:
        """Run whatever must have run before the stage at `position`."""
        for stage, group in self.stages[:position] if self.mode != "as written" else ():
            if stage.optional or _has_run(group) or (group[0].is_list and not group[0].term):
                continue
            if len(group) > 1 and self.mode == "strict":
                raise ProgramError(OUT_OF_ORDER)
            _, σ = yield from self._run(group[0], (group[0].judgment, group[0].term, self.context, σ))
        return σ

    def _forbidden(self, premise: Premise) -> Answering:
        if self.mode == "strict":
            raise ProgramError(OUT_OF_ORDER)
        value, _ = yield premise
        return value, premise[3]


def _with_own_head(items: Any) -> tuple[Any, list[Any]]:
    """The list with a first item that is a distinct object, as a symbol is already; and that item, if any."""
    if type(items) is Cons:
        items = Cons(copy(items.first) if isinstance(items.first, Node) else items.first, items.rest)
    return items, [] if type(items) is Empty else [items.first]


def _has_run(group: list[_Operand]) -> bool:
    return any(operand.answer for operand in group)


def ordered(language: Language, rule: Rule, plan: Plan, mode: Mode) -> Rule:
    """`rule`, with premises about terms built from its operands unfolded, and driven in the given mode."""

    def reading(function: RuleFunction, prepare: Prepare) -> RuleFunction:
        def application(subject: Any, context: Any, σ: Store) -> Derivation:
            return _Application(language, rule, plan, mode, prepare).run(function, subject, context, σ)

        return application

    return rule.read_as(reading) if rule.operands else rule
