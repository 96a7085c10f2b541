"""Mistakes in a rule that threads no store, such as a typing rule or a small step.

There, what matters is what the rule tests and builds, which no driver can reach. So such a mutant follows the rule's
own trace, with one thing in it changed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise
from typing import Any

from rhosigma.judgments.judgment import Derivation, Prepare, RuleFunction
from rhosigma.judgments.nodes import item_type
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term, subject_types
from rhosigma.judgments.tracing.operations import OPERATORS
from rhosigma.judgments.tracing.paths import Assumed, Concluded, Did, Expr, Failed, Path, Trace, substitution
from rhosigma.judgments.tracing.replay import OPERATIONS, Operations, inputs_of, walked
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.mutants.driving import Symptom
from rhosigma.properties.mutants.subjects import stem_of

Paths = list[Path]
_METHODS = ("lookup", "has", "bind", "bind_all", "bind_recursive", "merge", "plus")


@dataclass(frozen=True)
class Rewriting:
    ending: str
    description: str
    paths: Paths
    shows_in: Symptom


def rewritings(rule: Rule) -> list[Rewriting]:
    judgment = rule.judgment
    if (judgment.gives_store and judgment.final is None) or refusal(rule) or not trace(rule).complete:
        return []
    paths = [Path(tuple(path.steps()), path.end) for path in trace(rule).paths]
    if any(_expr(step).op == "raises" for path in paths for step in path.events):
        return []
    found = [
        *_unchecked(paths),
        *_without_premises(rule, paths),
        *_exchanged(rule, paths),
        *_bare(rule, paths),
    ]
    return [
        one for one in found if one.paths != paths and any(isinstance(x.end, Concluded) for x in one.paths)
    ]


def rewritten(rule: Rule, index: int) -> Rule:
    """`rule` under one of its `rewritings`. A trace cannot go to another process, so it is looked up when needed."""

    def reading(function: RuleFunction, prepare: Prepare) -> RuleFunction:
        traced, operations = _trace_of(rule, index), _operations(prepare)

        def application(subject: Any, context: Any, σ: Store) -> Derivation:
            return walked(traced, inputs_of(traced, subject, context, σ), operations)

        return application

    return rule.read_as(reading)


@cache
def _trace_of(rule: Rule, index: int) -> Trace:
    def decided(step: Did | Assumed) -> Did | Assumed:
        return replace(step, condition=Expr("truth", step.condition)) if isinstance(step, Assumed) else step

    paths = rewritings(rule)[index].paths
    return Trace(trace(rule).inputs, tuple(Path(tuple(map(decided, x.events)), x.end) for x in paths))


def _expr(step: Did | Assumed) -> Expr:
    return step.expr if isinstance(step, Did) else step.condition


def _guards(paths: Paths) -> dict[Expr, str]:
    """Each test of which one side can only fail, and each check of a kind; with the error."""
    found = {step.expr: step.expr.args[0].error for path in paths for step in path.did("check")}
    sides: dict[tuple[Expr, bool], list[Any]] = {}
    for path in paths:
        for at, step in enumerate(path.events):
            if isinstance(step, Assumed):
                asks = any(_expr(later).op == "ask" for later in path.events[at:])
                sides.setdefault((step.condition, step.truth), []).append(None if asks else path.end)
    failing = {key: ends[0].kind for key, ends in sides.items() if all(isinstance(x, Failed) for x in ends)}
    return found | {test: kind for (test, truth), kind in failing.items() if (test, not truth) not in failing}


def _passing(paths: Paths, guard: Expr) -> Paths:
    """The paths, as if this guard always let them through."""
    sides = {True: list[Path](), False: list[Path]()}
    for path in paths:
        for step in path.events:
            if isinstance(step, Assumed) and step.condition is guard:
                sides[step.truth].append(path)
    failing = next((x for x in sides.values() if x and all(isinstance(p.end, Failed) for p in x)), [])
    return [
        Path(tuple(step for step in path.events if _expr(step) is not guard), path.end)
        for path in paths
        if not any(path is other for other in failing)
    ]


def _about(expr: Expr) -> list[str]:
    """The fields of the subject that it rests on."""
    parts = [x.args[0].args[1] if x.op == "result" else x for x in expr.walk(stop_at=("result", "after"))]
    return list(dict.fromkeys(x.args[0][2:] for x in parts if x.op == "var" and x.args[0].startswith("e.")))


def _unchecked(paths: Paths) -> Iterator[Rewriting]:
    """Where the rule goes on to take apart what it tested the class of, the mistake would be a mere crash."""
    parts = Expr("tuple", *(x for path in paths for x in path.expressions())).walk()
    opened = {x.args[0] for x in parts if x.op == "field"}
    for guard, kind in _guards(paths).items():
        if guard.op not in ("is", "holds", "check") or guard.args[guard.op != "is"] not in opened:
            names = _about(guard)
            on = (
                f"the side condition on {' and '.join(f'`{x}`' for x in names)}"
                if names
                else "a side condition"
            )
            ending = "-".join(["unchecked", *map(stem_of, names)])
            yield Rewriting(ending, f"{on} is dropped, with its {kind}", _passing(paths, guard), "checks")


def _without_premises(rule: Rule, paths: Paths) -> Iterator[Rewriting]:
    """A premise can go if only side conditions use what it gives."""
    for ask in dict.fromkeys(step.expr for path in paths for step in path.did("ask")):
        kept = paths
        for guard in (guard for guard in _guards(paths) if ask in guard.walk()):
            kept = _passing(kept, guard)
        rest = [
            Path(tuple(x for x in path.events if _is_needed(x, ask) or ask not in _expr(x).walk()), path.end)
            for path in kept
        ]
        names = _about(ask.args[1])
        used = any(ask in x.walk() for path in rest for x in path.expressions())
        if names and not used and not ask.args[0].gives_store:
            yield Rewriting(
                f"without-{stem_of(names[0])}", f"the premise on `{names[0]}` is dropped", rest, "checks"
            )


def _is_needed(step: Did | Assumed, ask: Expr) -> bool:
    return isinstance(step, Assumed) or (step.expr.op == "ask" and step.expr is not ask)


def _exchanged(rule: Rule, paths: Paths) -> Iterator[Rewriting]:
    """A small step does so only where it reduces; before that, it would only exchange them again."""
    types = subject_types(rule.form)
    for first, second in pairwise(name for name in rule.operands if not item_type(types[name])):
        if types[first] is not types[second]:
            continue
        a, b = Expr("var", f"e.{first}"), Expr("var", f"e.{second}")
        put = substitution({a: b, b: a})
        if rule.judgment.final is None:
            changed = [path.mapped(put) for path in paths]
        else:
            changed = [path if _steps_inside(rule, path) else _concluding(path, put) for path in paths]
        text = f"`{first}` and `{second}` take each other's place"
        yield Rewriting(f"exchanged-{stem_of(first)}-{stem_of(second)}", text, changed, "names")


def _steps_inside(rule: Rule, path: Path) -> list[Expr]:
    return [step.expr for step in path.did("ask") if step.expr.args[0] is rule.judgment]


def _concluding(path: Path, change: Callable[[Expr], Expr]) -> Path:
    end = path.end
    return replace(path, end=replace(end, value=change(end.value))) if isinstance(end, Concluded) else path


def _bare(rule: Rule, paths: Paths) -> Iterator[Rewriting]:
    """A step inside an operand forgets to put the term back together."""
    for path in paths if rule.judgment.final is not None else ():
        for ask in _steps_inside(rule, path) if isinstance(path.end, Concluded) else ():
            rebuilt = [
                (whole, part)
                for whole in path.expressions()[-2].walk(stop_at=("result",))
                if whole.op == "new" and issubclass(whole.args[0], Term)
                for part in whole.args[1:]
                if ask in part.walk()
            ]
            for name in _about(ask.args[1])[: len(rebuilt[:1])]:
                changed = [_concluding(one, substitution(dict(rebuilt[:1]))) for one in paths]
                text = f"after a step of `{name}`, the term around it is lost"
                yield Rewriting(f"bare-{stem_of(name)}", text, changed, "names")


def _operations(prepare: Prepare) -> Operations:
    """Whatever looks at a value, which may be unknown, is read as a rule's own function is."""
    looking = {op: OPERATIONS[op] for op in (*OPERATORS, "truth", "length", "field", "item")}
    prepared = {
        op: prepare(function) for op, function in (looking | {"holds": _holds, "check": _check}).items()
    }
    is_instance, method = prepare(isinstance), prepare(_method)
    return {
        **OPERATIONS,
        **prepared,
        **{name: partial(method, name) for name in _METHODS},
        "is": lambda value, *kinds: is_instance(value, kinds),
        "call": lambda primitive, *arguments: prepare(primitive.function)(*arguments),
    }


def _holds(kind: Any, value: Any) -> Any:
    return kind.holds(value)


def _check(kind: Any, value: Any) -> Any:
    return kind(value)


def _method(name: str, owner: Any, *arguments: Any) -> Any:
    return getattr(owner, name)(*arguments)
