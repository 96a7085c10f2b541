"""What the traces of a language allow."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import Judgment, Prepare
from rhosigma.judgments.kinds import integer
from rhosigma.judgments.language import Language
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term, is_term_type
from rhosigma.judgments.tracing.paths import (
    STORE_READS,
    STORE_UPDATES,
    Assumed,
    Concluded,
    Cut,
    Did,
    Exited,
    Expr,
    Looped,
    Path,
    Trace,
    Untraceable,
    left_by,
    store_of,
)
from rhosigma.judgments.tracing.recorder import Mode, Recorder
from rhosigma.judgments.tracing.replay import Tree, tree_of
from rhosigma.judgments.tracing.source import reached
from rhosigma.judgments.tracing.tracer import catches_full_memory, follow, refusal, trace

STORE_OPERATIONS = (*STORE_READS, *STORE_UPDATES, "fresh")


class Plan(NamedTuple):
    inputs: tuple[Expr, ...]
    tree: Tree


class Plans(NamedTuple):
    """`linear` says that no rule ever goes back to an older store."""

    rules: dict[tuple[Judgment, type], Plan]
    linear: bool


_kept: WeakKeyDictionary[Language, tuple[dict[Rule, Trace], Plans]] = WeakKeyDictionary()


def plans_for(language: Language, memory: int | None = None) -> Plans | None:
    """There are none if any rule may do what has not been read, since some are run twice."""
    if any(refusal(rule) or (memory is not None and catches_full_memory(rule)) for rule in language.rules):
        return None
    traces = {rule: trace(rule) for rule in language.rules}
    kept = _kept.get(language)
    if kept is None or any(kept[0][rule] is not traced for rule, traced in traces.items()):
        plans = {
            rule.key: Plan(traced.inputs, tree_of(traced))
            for rule, traced in traces.items()
            if not _hides_a_place(rule, traced)
        }
        linear = all(_is_linear(rule, traced) for rule, traced in traces.items())
        kept = _kept[language] = traces, Plans(plans, linear)
    return kept[1]


def _hides_a_place(rule: Rule, traced: Trace) -> bool:
    """A trace spells a term out, so it cannot tell one that has a place in a source from a copy, which has none."""
    built = {x for x in _parts_used(traced) if x.op == "new" and is_term_type(x.args[0])}
    if traced.inputs[0] in built and rule.form in rule.mentions.classes:
        return True
    return bool(built) and any(isinstance(x, Term) and x.span for x in reached(rule.function))


def _parts_used(traced: Trace) -> Iterator[Expr]:
    whole = Expr("tuple", *dict.fromkeys(x for path in traced.paths for x in path.expressions()))
    return whole.walk()


def _is_linear(rule: Rule, traced: Trace) -> bool:
    """A reading may tell stores apart by their identity, so it is given real ones."""
    paths = (traced.summary or traced).paths
    return not rule.readings and all(_uses_the_latest(path, traced.inputs[2]) for path in paths)


def _uses_the_latest(path: Path, σ: Expr) -> bool:
    """An error carries the store from before the failing rule's own updates, so to catch one is to go back."""
    for step in path.steps():
        if isinstance(step, Assumed):
            if step.condition.op == "raises" and step.condition.args[0].op in STORE_OPERATIONS:
                return False
            continue
        expr = step.expr
        if expr.op == "ask":
            if expr.args[3] is not σ or step.caught is ProgramError:
                return False
            σ = left_by(expr)
        elif expr.op == "loop":
            if expr.args[1] is not σ:
                return False
            σ = store_of(expr)
        elif expr.op in STORE_OPERATIONS:
            if expr.args[0] is not σ or expr.op == "release":
                return False
            σ = expr if expr.op in STORE_UPDATES else σ
    if isinstance(path.end, Concluded | Exited | Looped):
        return path.end.store is σ
    return not isinstance(path.end, Cut)


class OnIntegers(NamedTuple):
    """All that a primitive does with integers, where it does the same with any."""

    inputs: tuple[Expr, ...]
    steps: list[Expr]
    result: Expr


def on_integers(primitive: Primitive, count: int) -> OnIntegers | None:
    def application(prepare: Prepare, *given: Any) -> Any:
        return prepare(primitive.function)(*map(prepare(integer), given[:-1])), given[-1]

    r = Recorder(Mode(opened=lambda _: True))
    inputs = [*((f"x{n}", Any) for n in range(count)), ("σ", Store)]
    try:
        path, exprs = follow(r, lambda prepare: partial(application, prepare), inputs)
    except Untraceable:
        return None
    if r.choices or not isinstance(path.end, Concluded):
        return None
    return OnIntegers(exprs[:-1], [x.expr for x in path.steps() if isinstance(x, Did)], path.end.value)
