"""From a query that Z3 can satisfy to `Lead`s: one for each way through the rule, from the plainest model of it.

They are only suggestions to a search. No verdict trusts them.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import z3

from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import Assumed, Did, Expr, Looped, Trace, Untraceable
from rhosigma.judgments.tracing.tracer import is_readable, refusal, trace
from rhosigma.properties.leads import Lead
from rhosigma.properties.proof.encode.formulas import progress
from rhosigma.properties.proof.encode.operations import Encoder
from rhosigma.properties.proof.facts.wellformed import counters
from rhosigma.properties.proof.models.sketches import Sketch
from rhosigma.properties.proof.models.wishes import Wishes
from rhosigma.properties.proof.solver import Proof, Query
from rhosigma.properties.proof.terms import Formula, all_of, any_of

_MOST_LEADS = 6
_ROUNDS = (3, 4, 5, 6, 7, 9, 11)


def leads_from(rule: Rule, proof: Proof) -> Iterator[Lead]:
    """From the proof's model; and from the rule's paths, for what lies in a primitive or past the bound."""
    if proof.query:
        yield from leads_of(rule, proof.query)
    yield from leads_along(rule)


def leads_along(rule: Rule) -> Iterator[Lead]:
    """To the end of each path through the rule and its primitives, and into the later rounds of its loops."""
    if refusal(rule):
        return
    traced = trace(rule)
    with suppress(Untraceable):
        traced = trace(rule, is_readable)
    for one in filter(None, (traced, traced.summary)):
        z = Encoder()
        ends = [(path, progress(z, path)[-1]) for path in one.paths]
        branching = [end for path, end in ends if any(isinstance(step, Assumed) for step in path.events)]
        if one is traced:
            yield from leads_of(rule, Query(z, [any_of(branching)], (one,)))
            continue
        later = [(path, end) for path, end in ends if path.did("loop") and not isinstance(path.end, Looped)]
        for rounds in _ROUNDS:
            cases = [all_of([end, _count(z, path.did("loop")[0].expr) == rounds]) for path, end in later]
            yield from leads_of(rule, Query(z, [any_of(cases)], (one,)), most=1)


def _count(z: Encoder, loop: Expr) -> Formula:
    return z.int_of(z.value(Expr("carried", loop, 0)))


def leads_of(rule: Rule, query: Query, most: int = _MOST_LEADS) -> Iterator[Lead]:
    z: Any = query.encoder
    reached = [[progress(z, path) for path in traced.paths] for traced in query.traces]
    succeed = [z.status(ask) == 0 for traced in query.traces for ask in traced.premises()]
    given = [*query.formulas, *(fact for traced in query.traces for fact in counters(z, traced))]
    for _ in range(most):
        wishes = Wishes(z, given)
        if not wishes.possible:
            return
        for wish in (*query.wishes, all_of(succeed)):
            wishes.grant(wish)
        taken = [_taken(wishes, traced, each) for traced, each in zip(query.traces, reached, strict=True)]
        route = all_of([condition for condition, _ in taken])
        wishes.grant(route)
        yield Sketch(rule, wishes, query.traces, [step for _, steps in taken for step in steps]).lead()
        given.append(z3.Not(route))


def _taken(wishes: Wishes, traced: Trace, reached: Sequence[list[Formula]]) -> tuple[Formula, list[Expr]]:
    """The condition under which a run goes just as far as the model's does, and what it does and tests on the way."""
    passed = [next((n for n, x in enumerate(each) if not wishes.holds(x)), len(each)) for each in reached]
    count, best = max((count, -n) for n, count in enumerate(passed))
    each, steps = reached[-best], traced.paths[-best].steps()[:count]
    condition = all_of([each[count - 1], *map(z3.Not, each[count : count + 1])])
    return condition, [step.expr if isinstance(step, Did) else step.condition for step in steps]
