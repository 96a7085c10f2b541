"""A derivation as the sequence of moments that the stepper visits."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any, Literal

from rhosigma.display.steps import cause, is_caught, scope_in, term_of
from rhosigma.display.typeset.page.judgments import letter_of
from rhosigma.judgments.derivation import Step
from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.errors import Exit
from rhosigma.judgments.heap import locations
from rhosigma.judgments.nodes import Cons, walk
from rhosigma.judgments.source import Span
from rhosigma.judgments.store import Store, extent
from rhosigma.judgments.terms import Term


@dataclass(frozen=True, eq=False, repr=False)
class Waiting:
    """A rule that waits on a premise, with the values that it has so far and the cells it has allocated."""

    place: "Place"
    values: tuple[Any, ...]
    allocated: tuple[range, ...]
    outer: "Waiting | None"


@dataclass(frozen=True, eq=False, repr=False)
class Place:
    """A rule application, with the nearest piece of the source and the nearest ρ, whose letter is `scope`.

    In a run of small steps, `term` is the one that is taking a step.
    """

    step: Step
    span: Span | None
    env: Env
    scope: str
    term: Any

    @cached_property
    def given(self) -> frozenset[int]:
        """The locations that the rule was handed."""
        subject = self.step.subject
        is_code = isinstance(subject, Cons) and isinstance(
            subject.first, Term
        )  # it may be long, and has none
        return frozenset(locations([None if is_code else subject, self.step.context, self.env]))

    def above(self, premise: Step) -> "Place":
        subject, own = premise.subject, self.step.subject
        term = term_of(subject) if premise.rule.supplied else self.term
        if isinstance(own, Cons) and subject is own.rest and self.span:
            span = _span_of(subject.first if subject else None)
            span = span and span._replace(end=max(span.end, self.span.end))
        else:
            span = _span_of(subject)
        if span is None or (self.span and span.text != self.span.text):
            span = self.span
        # A context that is an `Env` is a scope only if there is code to run in it: it may be a record's table.
        scope = scope_in(premise.rule.judgment, premise.context)
        if scope and any(isinstance(x, Term) for x in walk(subject)):
            return Place(premise, span, scope[1], letter_of(scope[0]), term)
        return Place(premise, span, self.env, self.scope, term)


@dataclass(frozen=True, eq=False, repr=False)
class Moment:
    """A rule `begins`, `gives` its value, or is where the run `stops`. Or an `exit` leaves it, as it `raises` that or
    as it `passes` through; or the rule `catches` one.
    """

    event: Literal["begins", "gives", "stops", "raises", "passes", "catches"]
    place: Place
    store: Store
    waiting: Waiting | None
    exit: Exit | None = None


def moments(root: Step) -> Iterator[Moment]:
    """A rule without premises takes one moment. One that hands over to a tail premise is not visited again.

    The rule that iterates small steps shows only where the run ends.
    """
    start, last = Place(root, _span_of(term_of(root.subject)), EMPTY_ENV, "", None), _last_step(root)
    todo: list[tuple[Place, int, tuple[range, ...], Waiting | None]] = [(start.above(root), 0, (), None)]
    while todo:
        place, done, allocated, outer = todo.pop()
        step, ended = place.step, place.step.premises[:done]
        latest = (ended[-1].left() if ended else None) or step.store
        if step.premises and not done and not step.rule.supplied:
            yield Moment("begins", place, step.store, outer)
        if ended and is_caught(ended[-1], step):
            yield Moment("catches", place, latest, outer, ended[-1].exit)
        if done < len(step.premises):
            premise = step.premises[done]
            concludes = premise.answer is step.answer if step.answer else premise is cause(step)
            if not (step.tail and premise is step.premises[-1] and concludes):
                allocated += (range(extent(latest).stop, extent(premise.store).stop),)
                todo.append((place, done + 1, allocated, outer))
                if not step.rule.supplied:
                    outer = Waiting(place, tuple(map(itemgetter(1), results(ended))), allocated, outer)
            todo.append((place.above(premise), 0, (), outer))
        elif step.answer:
            yield Moment("gives", place, step.answer[1], outer)
        elif step is last:
            yield Moment("stops", place, step.left() or latest, outer, step.exit)
            return
        else:
            yield Moment(
                "passes" if cause(step) else "raises", place, step.left() or latest, outer, step.exit
            )


def results(steps: Iterable[Step]) -> list[tuple[str, Any]]:
    """What these steps gave beside a store, each thing with its name."""
    return [
        named
        for step in steps
        if step.answer
        for named in list(step.rule.judgment.outputs(*step.answer).items())[: len(step.rule.judgment.results)]
    ]


def _last_step(root: Step) -> Step:
    """In a run with no answer, the step after which no rule does anything more."""
    step = root
    while (premise := cause(step)) and premise is step.premises[-1]:
        step = premise
    return step


def _span_of(subject: object) -> Span | None:
    """Where a term was written, or a list of terms from its first to its last."""
    terms = subject if isinstance(subject, Cons) else [subject]
    spans = [term.span for term in terms if isinstance(term, Term) and term.span]
    if not spans:
        return None
    return Span(spans[0].text, min(span.start for span in spans), max(span.end for span in spans))
