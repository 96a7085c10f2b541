"""A derivation as the sequence of moments that the stepper visits."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from rhosigma.judgments.derivation import Step
from rhosigma.judgments.environment import Env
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
    """A rule application, with the nearest piece of the source and the nearest ρ."""

    step: Step
    span: Span | None
    env: Env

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
        if isinstance(own, Cons) and subject is own.rest and self.span:
            span = _span_of(subject.first if subject else None)
            span = span and span._replace(end=max(span.end, self.span.end))
        else:
            span = _span_of(subject)
        if span is None or (self.span and span.text != self.span.text):
            span = self.span
        # A context that is an `Env` is a scope only if there is code to run in it: it may be a record's table.
        is_scope = isinstance(premise.context, Env) and any(isinstance(x, Term) for x in walk(subject))
        return Place(premise, span, premise.context if is_scope else self.env)


@dataclass(frozen=True, eq=False, repr=False)
class Moment:
    """A rule `begins`, `gives` its value, or is where the run `stops`."""

    event: Literal["begins", "gives", "stops"]
    place: Place
    store: Store
    waiting: Waiting | None


def moments(root: Step, env: Env) -> Iterator[Moment]:
    """A rule without premises takes one moment. One that hands over to a tail premise is not visited again."""
    todo: list[tuple[Place, int, tuple[range, ...], Waiting | None]] = [
        (Place(root, _span_of(root.subject), env), 0, (), None)
    ]
    while todo:
        place, done, allocated, outer = todo.pop()
        step = place.step
        answers = [premise.answer for premise in step.premises[:done] if premise.answer]
        latest = answers[-1][1] if answers else step.store
        if step.premises and not done:
            yield Moment("begins", place, step.store, outer)
        if done < len(step.premises):
            premise = step.premises[done]
            if not (step.tail and premise is step.premises[-1] and premise.answer is step.answer):
                allocated += (range(extent(latest).stop, extent(premise.store).stop),)
                todo.append((place, done + 1, allocated, outer))
                outer = Waiting(place, tuple(value for value, _ in answers), allocated, outer)
            todo.append((place.above(premise), 0, (), outer))
        elif step.answer:
            yield Moment("gives", place, step.answer[1], outer)
        else:
            yield Moment("stops", place, latest, outer)
            return


def _span_of(subject: object) -> Span | None:
    """Where a term was written, or a list of terms from its first to its last."""
    terms = subject if isinstance(subject, Cons) else [subject]
    spans = [term.span for term in terms if isinstance(term, Term) and term.span]
    if not spans:
        return None
    return Span(spans[0].text, min(span.start for span in spans), max(span.end for span in spans))
