"""The reading in which a rule's operands run as it declares: in that order, and once each.

An operand that is asked for too early has the earlier ones run first; one that is asked for again gets its
first answer; one that is never asked for runs before the conclusion.
"""

from collections.abc import Generator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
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

    def __hash__(self) -> int:
        return hash((self.walked, self.headed, self.uncounted))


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


class _Operand:
    __slots__ = ("answer", "asked", "is_list", "judgment", "position", "term")

    def __init__(self, term: Any, judgment: Judgment, is_list: bool = False) -> None:
        self.term, self.judgment, self.is_list = term, judgment, is_list
        self.position: int | None = None  # of its stage; None if the declaration leaves it out
        self.asked: Premise | None = None
        self.answer: Answer | Exit | None = None


class _Layout:
    """What every use of the rule has in common: how each field runs, and the stages."""

    def __init__(self, language: Language, rule: Rule, plan: Plan, mode: Mode) -> None:
        self.language, self.rule, self.plan, self.mode = language, rule, plan, mode
        self.fields = []
        for name in rule.operands:
            is_list = name not in plan.walked and item_type(subject_types(rule.form)[name]) is not None
            judgment = plan.judgments.get(name) or (values_of if is_list else _runner(language, rule, name))
            self.fields.append((name, judgment, is_list))
        self.stages = [
            stage if plan.uncounted.isdisjoint(stage.choices) else replace(stage, optional=True)
            for stage in rule.order
        ]


class _Application:
    """One use of the rule."""

    def __init__(self, layout: _Layout, prepare: Prepare) -> None:
        self.language, self.rule, self.plan, self.mode = (
            layout.language,
            layout.rule,
            layout.plan,
            layout.mode,
        )
        self.layout, self.prepare = layout, prepare
        self.stages: list[tuple[Stage, list[_Operand]]] = []
        self.operands: dict[int, _Operand] = {}  # by the identity of their terms
        self.position = 0
        self.unfolded = 0  # how often a premise about its own form has been
        self.reorders = self.mode in ("strict", "lenient")

    def run(self, function: RuleFunction, subject: Any, context: Any, σ: Store) -> Derivation:
        self.context = context
        try:
            value, σ = yield from self._drive(function, self._laid_out(subject), context, σ, outermost=True)
            return value, (yield from self._catch_up(len(self.stages), σ))
        except _Misfit:
            raise ProgramError(OUT_OF_ORDER) from None

    def _laid_out(self, subject: Any) -> Any:
        """A copy of the subject whose operands are distinct objects, and the stages in terms of those."""
        subject, plan = subject.__copy__(), self.plan
        held, stages = vars(subject), self.stages
        self.again = self.operands[id(subject)] = _Operand(subject, self.rule.judgment)
        by_field = {AGAIN: [self.again]}
        for name, judgment, is_list in self.layout.fields:
            if name in plan.headed:
                taken = self.prepare(_head_and_rest)(held[name])
                terms = [self._own(name, taken[0])] if taken else []
                held[name], is_list = Cons(terms[0], taken[1]) if taken else held[name], False
            elif name in plan.walked:
                terms = [self._own(name, one) for one in self.prepare(_items)(held[name])]
                held[name] = seq(terms)
            else:
                terms = [self._own(name, held[name])]
                held[name] = terms[0]
            by_field[name] = []
            for term in terms:
                by_field[name].append(operand := _Operand(term, judgment, is_list))
                self.operands.setdefault(id(term), operand)
        for stage in self.layout.stages:
            if len(stage.choices) == 1:
                for operand in by_field[stage.choices[0]]:
                    operand.position = len(stages)
                    stages.append((stage, [operand]))
            else:
                group = [operand for name in stage.choices for operand in by_field[name]]
                for operand in group:
                    operand.position = len(stages)
                stages.append((stage, group))
        return subject

    def _own(self, name: str, term: Any) -> Any:
        """The term as a distinct object, as a symbol is already."""
        if self.mode != "as written" and name in self.plan.in_line:
            kept = self.plan.in_line[name]
            if not (kept and self.prepare(_is_among)(term, kept)):
                return _Hidden(term)
        return term.__copy__() if isinstance(term, Node) else term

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
        operand = self.operands.get(id(subject))
        if operand is None and self.again.position is not None and type(subject) is self.rule.form:
            operand = self.again
        if operand is not None:
            return (yield from self._in_turn(operand, premise) if self.reorders else self._ask(premise))
        inner = self.language.by_key.get((judgment, type(subject)))
        if inner and not self.operands.keys().isdisjoint(map(id, walk(subject))):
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
        too_late = operand.position < self.position and not all(
            later.repeated for later, _ in self.stages[operand.position : self.position + 1]
        )
        if too_late or (not stage.repeated and _has_run(group)):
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
    return bool(group[0].answer) if len(group) == 1 else any(operand.answer for operand in group)


@lru_cache(maxsize=1024)
def ordered(language: Language, rule: Rule, plan: Plan, mode: Mode) -> Rule:
    """`rule`, with premises about terms built from its operands unfolded, and driven in the given mode."""
    layout = _Layout(language, rule, plan, mode)

    def reading(function: RuleFunction, prepare: Prepare) -> RuleFunction:
        def application(subject: Any, context: Any, σ: Store) -> Derivation:
            return _Application(layout, prepare).run(function, subject, context, σ)

        return application

    return rule.read_as(reading) if rule.operands else rule
