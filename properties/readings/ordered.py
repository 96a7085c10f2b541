"""The reading in which a rule's operands run as it declares: in that order, and once each.

An operand that is asked for too early has the earlier ones run first; one that is asked for again gets its
first answer; one that is never asked for runs before the conclusion.
"""

from collections.abc import Generator, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal, TypeAlias

from rhosigma.judgments.driving import inlined
from rhosigma.judgments.errors import EXITS, Exit, ProgramError
from rhosigma.judgments.judgment import (
    Answer,
    Derivation,
    Judgment,
    Premise,
    Prepare,
    RuleFunction,
    is_premise,
    value_of,
    values_of,
)
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Cons, Node, Seq, Unknown, item_type, parts, seq, walk
from rhosigma.judgments.order import AGAIN, Stage
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term, belongs, subject_types
from rhosigma.judgments.tracing.objects import PathEnd
from rhosigma.judgments.tracing.paths import Cut
from rhosigma.judgments.tracing.recorder import LOOP_BOUND

OUT_OF_ORDER = "out-of-order"
"""The error of a run that no reordering can make fit the declaration, such as one through both branches."""

Mode: TypeAlias = Literal["as written", "asking", "strict", "lenient"]
"""`as written` changes nothing, and `asking` only hides operands.

`lenient` undoes the effects of a run that `strict` would fail on."""
Answering: TypeAlias = Generator[Premise, Answer, Answer]


class _Misfit(BaseException):
    """`OUT_OF_ORDER`, on its way past the rule's own handlers."""


@dataclass(frozen=True)
class Plan:
    """How a rule asks about its operands: by which judgment, and which lists it walks in Python.

    Of the lists in `headed` it takes only the first item, and leaves the rest to a premise about its own form.
    It may do the work of an operand in `in_line` itself. Such a one is hidden, unless it is of a class given there.
    One that is `uncounted` may run unseen, inside a term that is made of it; so it is never run for the rule.
    """

    judgments: Mapping[str, Judgment]
    walked: frozenset[str] = frozenset()
    headed: frozenset[str] = frozenset()
    in_line: Mapping[str, tuple[type, ...]] = field(default_factory=dict)
    uncounted: frozenset[str] = frozenset()


class _Hidden(Term):
    """An operand in which a rule finds no form that it knows, so that it has to ask."""

    hidden: Term


def _shown(subject: Any) -> Any:
    if type(subject) is _Hidden:
        return subject.hidden
    if not any(type(part) is _Hidden for part in walk(subject)):
        return subject
    return type(subject)(*map(_shown, parts(subject)))


# These look at a term, which may be unknown. So they are read as a rule's own function is.


def _items(terms: Seq[Term]) -> list[Term]:
    return list(terms)


def _head_and_rest(terms: Seq[Term]) -> tuple[Term, Seq[Term]] | None:
    return (terms.first, terms.rest) if terms else None


def _is_empty(terms: Seq[Term]) -> bool:
    return not terms


def _is_among(term: Term, forms: tuple[type, ...]) -> bool:
    return isinstance(term, forms)


@dataclass(eq=False)
class _Operand:
    term: Any
    judgment: Judgment
    is_list: bool
    position: int | None = None  # of its stage; None if the declaration leaves it out
    asked: Premise | None = None
    answer: Answer | Exit | None = None


class _Application:
    """One use of the rule."""

    def __init__(self, language: Language, rule: Rule, plan: Plan, mode: Mode, prepare: Prepare) -> None:
        self.language, self.rule, self.plan, self.mode, self.prepare = language, rule, plan, mode, prepare
        self.stages: list[tuple[Stage, list[_Operand]]] = []
        self.operands: list[_Operand] = []
        self.position = 0
        self.unfolded = 0  # how often a premise about its own form has been
        self.reorders = mode in ("strict", "lenient")

    def run(self, function: RuleFunction, subject: Any, context: Any, σ: Store) -> Derivation:
        self.context = context
        try:
            value, σ = yield from self._drive(function, self._laid_out(subject), context, σ, outermost=True)
            return value, (yield from self._catch_up(len(self.stages), σ))
        except _Misfit:
            raise ProgramError(OUT_OF_ORDER) from None

    def _laid_out(self, subject: Any) -> Any:
        """A copy of the subject whose operands are distinct objects, and the stages in terms of those."""
        subject = copy(subject)
        by_field = {AGAIN: [_Operand(subject, self.rule.judgment, is_list=False)]}
        for name in self.rule.operands:
            walked, term = name in self.plan.walked, getattr(subject, name)
            if name in self.plan.headed:
                taken = self.prepare(_head_and_rest)(term)
                heads = [self._own(name, taken[0])] if taken else []
                vars(subject)[name] = Cons(heads[0], taken[1]) if taken else term
                by_field[name] = [_Operand(head, self.plan.judgments[name], is_list=False) for head in heads]
                continue
            is_list = not walked and item_type(subject_types(self.rule.form)[name]) is not None
            judgment = self.plan.judgments.get(name) or (
                values_of if is_list else _runner(self.language, self.rule, name)
            )
            terms = [self._own(name, one) for one in (self.prepare(_items)(term) if walked else [term])]
            vars(subject)[name] = seq(terms) if walked else terms[0]
            by_field[name] = [_Operand(one, judgment, is_list) for one in terms]
        for stage in self.rule.order:
            members = [operand for name in stage.choices for operand in by_field[name]]
            for group in [members] if len(stage.choices) > 1 else [[member] for member in members]:
                for operand in group:
                    operand.position = len(self.stages)
                unseen = not self.plan.uncounted.isdisjoint(stage.choices)
                self.stages.append((replace(stage, optional=True) if unseen else stage, group))
        self.operands = [operand for group in by_field.values() for operand in group]
        return subject

    def _own(self, name: str, term: Any) -> Any:
        """The term as a distinct object, as a symbol is already."""
        if self.mode != "as written" and name in self.plan.in_line:
            kept = self.plan.in_line[name]
            if not (kept and self.prepare(_is_among)(term, kept)):
                return _Hidden(term)
        return copy(term) if isinstance(term, Node) else term

    def _ask(self, premise: Premise) -> Answering:
        judgment, subject, context, σ = premise
        return (yield judgment, _shown(subject) if self.plan.in_line else subject, context, σ)

    def _drive(
        self, function: RuleFunction, subject: Any, context: Any, σ: Store, *, outermost: bool
    ) -> Answering:
        out = yield from inlined(function, subject, context, σ, partial(self._answer, last=False))
        return (yield from self._answer(out, last=outermost)) if is_premise(out) else out

    def _answer(self, premise: Premise, *, last: bool) -> Answering:
        judgment, subject, context, σ = premise
        again = self.operands[0]
        operand = next((one for one in self.operands if one.term is subject), None)
        if operand is None and again.position is not None and type(subject) is self.rule.form:
            operand = again
        if operand is not None:
            return (yield from self._in_turn(operand, premise) if self.reorders else self._ask(premise))
        inner = self.language.by_key.get((judgment, type(subject)))
        if inner and any(one.term is part for part in walk(subject) for one in self.operands):
            # The rule built a term out of its operands, so that term's rule decides when they run.
            self.unfolded += inner.form is self.rule.form
            if self.unfolded > LOOP_BOUND and any(isinstance(x, Unknown) for x in walk(subject)):
                raise PathEnd(Cut())  # sugar that recurses over an unknown list has no end
            return (yield from self._drive(inner.runnable(self.prepare), subject, context, σ, outermost=last))
        if last:
            σ = yield from self._catch_up(len(self.stages), σ)
        return (yield from self._ask((judgment, subject, context, σ)))

    def _in_turn(self, operand: _Operand, premise: Premise) -> Answering:
        judgment, subject, context, σ = premise
        if operand.position is None:
            return (yield from self._forbidden(premise))
        stage, group = self.stages[operand.position]
        if operand.asked and operand.answer and not stage.repeated:
            if isinstance(operand.answer, Exit):
                raise operand.answer if operand.asked[3] is σ else operand.answer.at(σ)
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
        try:
            operand.answer = answer = yield from self._ask(premise)
        except EXITS as exit:
            operand.answer = exit
            raise
        return answer

    def _catch_up(self, position: int, σ: Store) -> Generator[Premise, Answer, Store]:
        """Run whatever must have run before the stage at `position`."""
        for stage, group in self.stages[:position] if self.reorders else ():
            if (
                stage.optional
                or _has_run(group)
                or (group[0].is_list and self.prepare(_is_empty)(group[0].term))
            ):
                continue
            if len(group) > 1 and self.mode == "strict":
                raise _Misfit
            judgment = group[0].judgment
            context = (
                self.context
                if len(judgment.given) == len(self.rule.judgment.given)
                else judgment.first_context(self.language.env)
            )
            _, σ = yield from self._run(group[0], (judgment, group[0].term, context, σ))
        return σ

    def _forbidden(self, premise: Premise) -> Answering:
        if self.mode == "strict":
            raise _Misfit
        value, _ = yield from self._ask(premise)
        return value, premise[3]


def _runner(language: Language, rule: Rule, operand: str) -> Judgment:
    """The judgment that would run an operand about which the rule never asks."""
    hint = subject_types(rule.form)[operand]
    fitting = [
        one.judgment for one in language.rules if belongs(one.form, hint) and one.judgment.final is None
    ]
    return next(x for x in (rule.judgment, value_of, *fitting) if x in fitting) if fitting else value_of


def _has_run(group: list[_Operand]) -> bool:
    return any(operand.answer for operand in group)


def ordered(language: Language, rule: Rule, plan: Plan, mode: Mode) -> Rule:
    """`rule`, with premises about terms built from its operands unfolded, and driven in the given mode."""

    def reading(function: RuleFunction, prepare: Prepare) -> RuleFunction:
        def application(subject: Any, context: Any, σ: Store) -> Derivation:
            return _Application(language, rule, plan, mode, prepare).run(function, subject, context, σ)

        return application

    return rule.read_as(reading) if rule.operands else rule
