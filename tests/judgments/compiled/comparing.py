"""Holding the fast path against the plain evaluator."""

from contextlib import contextmanager, suppress
from random import Random

import pytest

from rhosigma import Term
from rhosigma.judgments import evaluation, meter
from rhosigma.judgments.compiled import fusion, machine, writer
from rhosigma.judgments.compiled.code import Code
from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import ProgramError, RuleBug
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Node, parts, seq
from rhosigma.judgments.outcome import run
from rhosigma.judgments.store import cells, variables
from rhosigma.properties.search.generate.generation import generate

WAYS = {
    "whole": {},
    "in pieces": {"applications": 5},
    "as generators": {"applications": 9, "frames": 0},
    "late": {"applications": 20, "frames": 6, "busy": 1},
    "doubting": {"doubts": 0.15},
    "doubting in pieces": {"applications": 7, "frames": 6, "doubts": 0.15},
}
"""Settings that bring each part of the fast path into a small program."""


@contextmanager
def eagerly(applications=fusion.MAX_APPLICATIONS, frames=machine._MAX_FRAMES, busy=0, doubts=0):
    """Fuse from the first step on. With `doubts`, the code goes back to the plain evaluator at random checkpoints."""
    random, arrive = Random(0), Code.arrive

    def arrive_and_doubt(self, *arguments, **keywords):
        arrive(self, *arguments, **keywords)
        self.doubt(f"{self.constant(random)}.random() < {doubts}")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(evaluation, "_is_long", lambda *_: True)
        patch.setattr(meter, "_STEPS_BETWEEN_CHECKS", 0)
        patch.setattr(writer, "BUSY", busy)
        patch.setattr(machine, "_MAX_FRAMES", frames)
        for module in (fusion, machine):
            patch.setattr(module, "MAX_APPLICATIONS", applications)
        if doubts:
            patch.setattr(Code, "arrive", arrive_and_doubt)
        yield


def places_in(roots):
    """Those of all the terms in some values, through closures and environments. `==` leaves them out."""
    found, todo, seen = set(), list(roots), set()
    while todo:
        if id(item := todo.pop()) not in seen:
            seen.add(id(item))
            if isinstance(item, Env):
                todo += [denoted for _, denoted in bindings(item)]
            elif isinstance(item, Node):
                found |= {(type(item), item.span)} if isinstance(item, Term) else set()
                todo += parts(item)
    return found


def observed(language, term, limits, functions=None):
    """All that can be seen of a run, and the steps it took. Only a bug in a rule may make it begin a third time."""
    steps, restarts = [], []
    with pytest.MonkeyPatch.context() as patch:
        close, restart = meter.Meter.close, meter.Meter.restart
        patch.setattr(meter.Meter, "close", lambda self: (steps.append(self.steps), close(self)))
        patch.setattr(meter.Meter, "restart", lambda self: (restarts.append(self), restart(self)))
        try:
            outcome = run(language, term, limits, functions)
        except RuleBug as bug:
            return str(bug), None
    assert len(restarts) < 2, language.show(term)
    seen = outcome.ending, outcome.output, outcome.message, outcome.span, steps
    if outcome.status != "value":
        return seen
    held = [outcome.result, variables(outcome.store), *(value for _, value in cells(outcome.store))]
    return *seen, type(outcome.store), seq(held), places_in(held)


def agreed(language, program, limits=Limits(), ways=()):
    """How the program ends, which is the same in each of these ways; or with none, in the usual one."""
    term = language.parse(program) if isinstance(program, str) else program
    plain = observed(language, term, limits, language.functions)
    if not ways:
        assert observed(language, term, limits) == plain, language.show(term)
    for way in ways:
        with eagerly(**WAYS[way]):
            assert observed(language, term, limits) == plain, f"{way}: {language.show(term)}"
    return plain[0]


def repeated(language, term):
    """The program as the body of a procedure that is called on several things, if the language can say that."""
    body = language.show(term)
    for text in (
        f"let w = proc (x) {body} in letrec z(u) = if zero?(u) then (w w) else begin (w u); (z -(u, 1)) end in (z 3)",
        f"{{bind [w = {{(x) => {body}}}] {{seq {{w 1}} {{w 2}} {{w 0.5}} {{w w}}}}}}",
        f"{{let {{[w {{lambda {{x}} {body}}}]}} {{let {{[u {{w 1}}]}} {{let {{[u {{w 2}}]}} {{w w}}}}}}}}",
        f"(let ((w (lam (x) {body}))) (let ((u (w 1)) (z (w 2))) (w w)))",
    ):
        with suppress(ProgramError):
            return language.parse(text)
    return term


def generated(language, count, **options):
    """Programs that have been through their source text, and so have places."""
    return [language.parse(language.show(term)) for term in generate(language, count, **options)]
