"""Checking the interpreter from outside: on each path, the real function must do what the trace says."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from rhosigma.judgments.driving import Answering, driven
from rhosigma.judgments.errors import EXITS, Exit, LimitReached, ProgramError
from rhosigma.judgments.judgment import Answer, RuleFunction, is_premise
from rhosigma.judgments.nodes import same
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, cells, output, variables
from rhosigma.judgments.terms import subject_types
from rhosigma.judgments.tracing.expressions import finished
from rhosigma.judgments.tracing.paths import Cut, Did, Expr, Path, Trace, left_by
from rhosigma.judgments.tracing.replay import Uncovered, inputs_of, walked
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.cache.findings import unless_known
from rhosigma.properties.proof.encode.formulas import progress
from rhosigma.properties.proof.encode.operations import Encoder
from rhosigma.properties.proof.encode.safety import is_safe
from rhosigma.properties.proof.encode.universe import LISTS
from rhosigma.properties.proof.models.examples import Example, model_of

_CELLS = 6
_as_written: dict[tuple[RuleFunction, object], Rule] = {}


def disagreement(rule: Rule) -> str:
    """How the rule's function departs from its trace, if it is seen to. A reading only drives that function."""
    if (plain := _as_written.get(key := (rule.function, rule.key))) is None:
        plain = _as_written[key] = replace(rule, readings=(), replaces=None) if rule.readings else rule
    return compared(_runnable(plain), trace(plain))


_runnable = lru_cache(maxsize=4096)(Rule.runnable)


@lru_cache(maxsize=4096)
def compared(function: RuleFunction, traced: Trace) -> str:
    return unless_known(partial(_compared, function, traced), "", traced, "conforms", function)


def _compared(function: RuleFunction, traced: Trace) -> str:
    for path in traced.paths:
        if isinstance(path.end, Cut) or not (case := case_for(traced, path)):
            continue
        question, answers = case
        try:
            said = conduct(lambda *inputs: walked(traced, inputs_of(traced, *inputs)), question, answers)
        except Uncovered:
            continue
        done = conduct(function, question, answers)
        if not alike(said, done):
            return f"on {question[0]!r} it ends in {done[-1]!r}, after {len(done) - 1} premises, not {said[-1]!r}"
    return ""


def case_for(traced: Trace, path: Path) -> tuple[tuple[Any, Any, Store], list[Answer | Exit]] | None:
    """A subject, a context and a store, and an answer for each premise, from a model of the path's condition."""
    z, (subject, context, σ) = Encoder(), traced.inputs
    reached = progress(z, path)[-1]
    steps = [step.expr for step in path.steps() if isinstance(step, Did)]
    asks = [step for step in steps if step.op == "ask"]
    stores = [z.store(one) for one in (σ, *map(left_by, asks))]
    lists = [z.value(step.args[0]) for step in steps if step.op == "length"]
    wishes = [*(is_safe(z, step) for step in steps), *(z.exactly(x, LISTS) for x in lists), z.first == 0]
    wishes += [*(store.next <= _CELLS for store in stores), *(z.length(x) <= _CELLS for x in lists)]
    hints = subject_types(subject.args[0]).values()
    values = [z.value(x) for x in (*subject.args[1:], context, *(Expr("result", ask) for ask in asks))]
    if (model := model_of([reached, *z.facts], wishes)) is None:
        return None
    example = Example(z, model)
    term = subject.args[0](*map(example.value, values, hints))
    given = list(zip(map(example.value, values[len(hints) :]), map(example.store, stores), strict=True))
    answers = zip(path.did("ask"), given[1:], strict=True)
    return (term, *given[0]), [
        _exit(step.caught, *answer) if step.caught else answer for step, answer in answers
    ]


def _exit(kind: type, value: Any, σ: Store) -> Exit:
    return ProgramError("some-error").at(σ) if kind is ProgramError else kind(value, σ)


def _held(σ: Any) -> Any:
    return (tuple(cells(σ)), output(σ), variables(σ)) if isinstance(σ, Store) else σ


def conduct(
    function: Callable[..., Any], question: tuple[Any, Any, Store], answers: list[Answer | Exit]
) -> list[Any]:
    """Each premise that the function asks, and how it ends. Past the `answers`, it is stopped at a premise."""
    seen: list[Any] = []
    given: list[Answer | Exit] = []  # a premise that is asked again gets its first answer
    pending, last = answers[::-1], question[2]

    def ask(premise: Any) -> Answering:
        nonlocal last
        if not (is_premise(premise) and isinstance(premise[3], Store)):
            raise TypeError
        seen.append((*premise[:3], _held(premise[3])))
        if not pending:
            raise _Unanswered
        given.append(pending.pop())
        answer = next(one for asked, one in zip(seen, given, strict=True) if alike(asked, seen[-1]))
        last = (
            (answer.store if isinstance(answer, Exit) else answer[1])
            if premise[0].gives_store
            else premise[3]
        )
        if isinstance(answer, Exit):
            raise answer.at(last)
        return answer[0], last
        yield

    try:
        out = finished(driven(function(*question), ask))
        if not (type(out) is tuple and (is_premise(out) or len(out) == 2) and isinstance(out[-1], Store)):
            raise TypeError
        seen.append((*out[:-1], _held(out[-1])))
    except Uncovered:
        raise
    except _Unanswered:
        pass
    except EXITS as exit:
        what = (exit.kind,) if isinstance(exit, ProgramError) else (type(exit).__qualname__, exit.value)
        sound = isinstance(exit.store, Store | None)
        seen.append((*what, _held(exit.store or last)) if sound else "a crash")
    except Exception as error:
        seen.append("limit" if isinstance(error, LimitReached) else "a crash")
    return seen


class _Unanswered(BaseException):
    pass


def alike(a: Any, b: Any) -> bool:
    if type(a) in (list, tuple) and type(a) is type(b):
        return len(a) == len(b) and all(map(alike, a, b))
    return same(a, b)
