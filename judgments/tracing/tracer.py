"""Exploring a function's paths: interpret it on symbols, and again for the other side of each branch."""

import inspect
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from rhosigma.judgments.driving import driven
from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import Exit, LimitReached, Malformed, Misreturned, explained
from rhosigma.judgments.judgment import Prepare, is_premise, value_of, values_of
from rhosigma.judgments.nodes import Node, Seq
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import subject_types
from rhosigma.judgments.tracing.effects import may_keep_state
from rhosigma.judgments.tracing.exits import caught_from, end_of
from rhosigma.judgments.tracing.interpreter import interpreted
from rhosigma.judgments.tracing.objects import PathEnd, Raised, Symbol, annotations
from rhosigma.judgments.tracing.paths import (
    Concluded,
    Crashed,
    End,
    Expr,
    Failed,
    Impure,
    Path,
    Place,
    Trace,
    Untraceable,
)
from rhosigma.judgments.tracing.recorder import Mode, Recorder
from rhosigma.judgments.tracing.source import Reads
from rhosigma.judgments.tracing.stores import SymbolicStore, store_after

Build = Callable[[Prepare], Callable[..., Any]]
"""Given how to read one function, it gives a function that is shaped like a rule."""
_MAX_PATHS = 500


class Instance(NamedTuple):
    """As an input: a node of exactly this class, whose fields are symbols named after them."""

    form: type[Node]


class _Reading(NamedTuple):
    found: Trace | Untraceable
    reads: Reads
    catches_full_memory: bool = False


_READINGS: WeakKeyDictionary[Rule, dict[object, _Reading]] = WeakKeyDictionary()
_PRIMITIVES: WeakKeyDictionary[Callable[..., Any], dict[int, _Reading]] = WeakKeyDictionary()


def trace(rule: Rule, opened: Callable[[Primitive], bool] = Mode.opened) -> Trace:
    """Every path through `rule`, or `Untraceable`. The primitives that are `opened` are read as helpers are.

    The subject's fields are `var("e.<field>")`, the context is `var("ρ")` and the store is `store("σ")`.
    """
    found = _reading(rule, opened).found
    if isinstance(found, Untraceable):
        raise type(found)(found.reason, found.place)
    return found


def refusal(rule: Rule) -> Untraceable | None:
    """Why the rule cannot be read, if it cannot."""
    found = _reading(rule, Mode.opened).found
    return found if isinstance(found, Untraceable) else None


def is_read_whole(rule: Rule) -> bool:
    """Is every run of it in its trace, or in the summary of that?"""
    found = _reading(rule, Mode.opened).found
    return isinstance(found, Trace) and (found.complete or found.summary is not None)


def reads_of(rule: Rule) -> Reads:
    return _reading(rule, Mode.opened).reads


def catches_full_memory(rule: Rule) -> bool:
    """Then its trace is not all that it may do when the program's memory is bounded."""
    return _reading(rule, Mode.opened).catches_full_memory


def _reading(rule: Rule, opened: Callable[[Primitive], bool]) -> _Reading:
    known = _READINGS.get(rule) or _READINGS.setdefault(rule, {})
    if opened not in known or not known[opened].reads.are_current():
        mode = Mode(opened=opened)
        try:
            found: Trace | Untraceable = _traced(rule, mode)
        except Untraceable as refused:
            kind = Impure if may_keep_state(rule.function) else type(refused)
            found = kind(refused.reason, refused.place or Place(rule.file, rule.line))
        known[opened] = _Reading(found, mode.reads, mode.catches_full_memory)
    return known[opened]


def as_rule(function: Callable[..., Any]) -> Build:
    """A function on values, shaped like a rule: it takes a store last, and gives that back with its result."""
    return lambda prepare: lambda *given: (prepare(function)(*given[:-1]), given[-1])


def primitive_trace(primitive: Primitive, count: int) -> Trace | None:
    """Every path through a primitive of the user's, which gives its result as a rule would; if it can be read."""
    known = (
        _PRIMITIVES.setdefault(primitive.function, {})
        if primitive.marked and primitive.takes is None
        else None
    )
    if known is None:
        return None
    if count not in known or not known[count].reads.are_current():
        mode = Mode(opened=lambda inner: inner.takes is None)

        hints = annotations(primitive.function)
        names = primitive.function.__code__.co_varnames[: primitive.function.__code__.co_argcount]
        inputs = [(f"x{n}", hints.get("".join(names[n : n + 1]), Any)) for n in range(count)]
        try:
            known[count] = _Reading(
                explore(as_rule(primitive.function), [*inputs, ("σ", Store)], mode), mode.reads
            )
        except Untraceable as refused:
            known[count] = _Reading(refused, mode.reads)
        mode.reads.watch()
    found = known[count].found
    return found if isinstance(found, Trace) and found.complete else None


def is_readable(primitive: Primitive) -> bool:
    return primitive_trace(primitive, primitive.function.__code__.co_argcount) is not None


def rule_inputs(rule: Rule) -> list[tuple[str, Any]]:
    judgment, parameter = rule.judgment, "".join(list(inspect.signature(rule.function).parameters)[1:2])
    hint = annotations(rule.function).get(parameter, Env if judgment in (value_of, values_of) else Any)
    hint = hint if len(judgment.given) == 1 else Seq if judgment.given else Env
    return [("e", Instance(rule.form)), ("ρ", hint), ("σ", Store)]


def _traced(rule: Rule, mode: Mode) -> Trace:
    traced = explore(rule.runnable, rule_inputs(rule), mode)
    if traced.complete or rule.readings:  # a reading may count the rounds, out of the interpreter's sight
        return traced
    try:
        summary = explore(rule.runnable, rule_inputs(rule), replace(mode, summarises=True))
    except Impure:
        raise
    except Untraceable:
        return traced
    return replace(traced, summary=summary) if summary.complete else traced


def explore(build: Build, inputs: Sequence[tuple[str, Any]], mode: Mode | None = None) -> Trace:
    """Every path, on one input for each name and type."""
    mode = mode or Mode()
    paths: list[Path] = []
    todo: list[tuple[bool, ...]] = [()]
    while todo:
        if len(paths) == _MAX_PATHS:
            raise Untraceable(f"it has more than {_MAX_PATHS} paths")
        given = todo.pop()
        r = Recorder(mode, given)
        path, exprs = follow(r, build, inputs)
        paths.append(path)
        todo += [(*r.choices[:n], False) for n in range(len(given), len(r.choices))]
    return Trace(exprs, tuple(paths))


def follow(r: Recorder, build: Build, inputs: Sequence[tuple[str, Any]]) -> tuple[Path, tuple[Expr, ...]]:
    """The one path that the recorder chooses, and the expressions of the inputs."""
    reading = stepwise(r, build, inputs)
    try:
        while True:
            next(reading)
    except StopIteration as end:
        return end.value  # type: ignore[no-any-return]


def stepwise(
    r: Recorder, build: Build, inputs: Sequence[tuple[str, Any]]
) -> Generator[Expr, None, tuple[Path, tuple[Expr, ...]]]:
    """`follow`, which pauses at each premise that is not in tail position, so that a run can answer it."""
    arguments = [_input(r, name, hint) for name, hint in inputs]
    exprs = tuple(x.expr if isinstance(x, SymbolicStore) else r.reify(x) for x in arguments)
    r.seen = exprs[-1] if exprs else None
    try:
        end = yield from _ending(r, build(partial(interpreted, r)), arguments)
    except Untraceable as refused:
        refused.place = refused.place or r.place
        raise
    except RecursionError:
        raise r.refuse("it is nested too deeply to be read") from None
    except (
        Exception
    ) as error:  # whatever the interpreter did not foresee, it must not take for the rule's doing
        raise r.refuse(f"this line could not be read ({type(error).__name__}: {error})") from error
    return Path(tuple(r.events), end, tuple(r.made.values()), tuple(r.arrivals.items())), exprs


def _input(r: Recorder, name: str, hint: Any) -> Any:
    if hint is Store:
        return SymbolicStore(r, Expr("store", name))
    if isinstance(hint, Instance):
        types = subject_types(hint.form).items()
        return hint.form(*(r.symbol(Expr("var", f"{name}.{field}"), kind) for field, kind in types))
    return r.symbol(Expr("var", name), hint)


def _ending(r: Recorder, function: Callable[..., Any], arguments: list[Any]) -> Generator[Any, Any, End]:
    try:
        conclusion = yield from driven(function(*arguments), partial(_answered, r))
        tail = is_premise(conclusion)
        if tail:
            r.waiting.clear()
            conclusion = _ask(r, conclusion)
        if type(conclusion) is not tuple or len(conclusion) != 2 or type(conclusion[1]) is not SymbolicStore:
            return Crashed("a conclusion must be (value, σ)", r.returned[1])
        r.place = r.returned[1]
        return Concluded(r.reify(conclusion[0]), conclusion[1].expr, tail, r.place)
    except PathEnd as stopped:
        return stopped.end
    except Raised as raised:
        error, r.exit_place = raised.error, raised.place
    except Exit as raised:
        error = raised
    except Malformed as raised:  # from a reading
        error, r.exit_place = raised, r.returned[1] if isinstance(raised, Misreturned) else r.premise_place
    if isinstance(error, Exit):
        return end_of(r, error) or Crashed(
            f"the last argument of {type(error).__name__} must be a store", r.exit_place
        )
    return _stopped(error, r.exit_place)


def _answered(r: Recorder, premise: Any) -> Generator[Any, Any, Any]:
    answer = _ask(r, premise)
    yield answer[0].expr.args[0]
    return answer


def _stopped(error: BaseException, place: Place | None) -> End:
    if isinstance(error, LimitReached):
        return Failed("limit")
    told = all(type(part) in (str, int) for part in error.args) and type(error).__module__ == "builtins"
    return Crashed(
        str(error) if isinstance(error, Malformed) else explained(error) if told else type(error).__name__,
        place,
    )


def _ask(r: Recorder, premise: Any) -> tuple[Symbol, SymbolicStore]:
    if not is_premise(premise) or type(premise[3]) is not SymbolicStore:
        raise Malformed("a premise must be like value_of(e, ρ, σ), with a store last")
    judgment, subject, context, σ = premise
    r.place = r.premise_place
    ask = Expr("ask", judgment, r.reify(subject), r.reify(context), σ.expr)
    if exit := caught_from(r, ask):
        raise exit
    r.did(ask)
    several = judgment is values_of or len(judgment.results) > 1
    return r.symbol(Expr("result", ask), Seq if several else Any), store_after(r, ask)
