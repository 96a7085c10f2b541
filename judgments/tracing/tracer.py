"""Exploring a function's paths: run it on symbols, and run it again for the other side of each branch."""

import inspect
from collections.abc import Callable, Sequence
from traceback import walk_tb
from typing import Any
from weakref import WeakKeyDictionary

from rhosigma.judgments.errors import LimitReached, ProgramError, explained
from rhosigma.judgments.nodes import Node, Seq
from rhosigma.judgments.rules import Prepare, Rule, as_generator, is_premise, values_of
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import subject_types
from rhosigma.judgments.tracing.paths import (
    Concluded,
    Crashed,
    Cut,
    Expr,
    Failed,
    Path,
    Place,
    Trace,
    Untraceable,
)
from rhosigma.judgments.tracing.recorder import PathCut, Recorder
from rhosigma.judgments.tracing.sealing import SEALED, Globals, Sealer
from rhosigma.judgments.tracing.stand_ins import StandIns, annotations
from rhosigma.judgments.tracing.symbols import PLACEHOLDER, SymbolicStore, reify, symbol

_MAX_PATHS = 500
_TRACES: WeakKeyDictionary[Rule, tuple[Trace, Globals]] = WeakKeyDictionary()


class Instance:
    """As an input: a node of exactly this class, whose fields are symbols named after them."""

    def __init__(self, form: type[Node]) -> None:
        self.form = form


def trace(rule: Rule) -> Trace:
    """Every path through `rule`, or `Untraceable`.

    The subject's fields are `var("e.<field>")`, the context is `var("ρ")` and the store is `store("σ")`.
    """
    if rule not in _TRACES or not _TRACES[rule][1].are_current():
        names = list(inspect.signature(rule.function).parameters)
        context = annotations(rule.function).get(names[1], Any)
        inputs = [("e", Instance(rule.form)), ("ρ", context), ("σ", Store)]
        try:
            _TRACES[rule] = _explored(rule.runnable, inputs)
        except Untraceable as refusal:
            refusal.place = refusal.place or Place(rule.file, rule.line)
            raise
    return _TRACES[rule][0]


def explore(build: Callable[[Prepare], Callable[..., Any]], inputs: Sequence[tuple[str, Any]]) -> Trace:
    """Trace `build(seal)`, a function shaped like a rule, on one input for each name and type."""
    return _explored(build, inputs)[0]


def _explored(
    build: Callable[[Prepare], Callable[..., Any]], inputs: Sequence[tuple[str, Any]]
) -> tuple[Trace, Globals]:
    recorder = Recorder()
    sealer = Sealer(StandIns(recorder))
    function = build(sealer.seal)
    paths: list[Path] = []
    todo: list[tuple[bool, ...]] = [()]
    while todo:
        if len(paths) == _MAX_PATHS:
            raise Untraceable(f"it has more than {_MAX_PATHS} paths")
        given = todo.pop()
        recorder.begin(given)
        arguments = [_input(recorder, name, hint) for name, hint in inputs]
        end = _follow(recorder, function, arguments)
        paths.append(Path(tuple(recorder.events), end, tuple(recorder.made)))
        todo += [(*recorder.choices[:n], False) for n in range(len(given), len(recorder.choices))]
    exprs = [x._expr if type(x) is SymbolicStore else reify(recorder, x) for x in arguments]
    return Trace(tuple(exprs), tuple(paths)), sealer.globals


def _input(recorder: Recorder, name: str, hint: Any) -> Any:
    if hint is Store:
        return SymbolicStore(recorder, Expr("store", name))
    if isinstance(hint, Instance):
        types = subject_types(hint.form).items()
        return hint.form(*(symbol(recorder, Expr("var", f"{name}.{field}"), kind) for field, kind in types))
    return symbol(recorder, Expr("var", name), hint)


def _follow(
    recorder: Recorder, function: Callable[..., Any], arguments: list[Any]
) -> Concluded | Failed | Crashed | Cut:
    try:
        running = as_generator(function(*arguments))
        answer: Any = None
        try:
            while True:
                answer = _ask(recorder, running.send(answer))
        except StopIteration as concluded:
            conclusion = concluded.value
        tail = is_premise(conclusion)
        if tail:
            conclusion = _ask(recorder, conclusion)
        if type(conclusion) is not tuple or len(conclusion) != 2 or type(conclusion[1]) is not SymbolicStore:
            return Crashed("a conclusion must be (value, σ)", None)
        return Concluded(reify(recorder, conclusion[0]), conclusion[1]._expr, tail)
    except PathCut:
        return Cut()
    except ProgramError as error:
        if type(error.kind) is not str or PLACEHOLDER in error.kind:
            raise Untraceable("the kind of an error must be a fixed string", _place_of(error)) from None
        return Failed(error.kind)
    except LimitReached:
        return Failed("limit")
    except Untraceable:
        raise
    except Exception as error:
        *_, (raiser, _) = walk_tb(error.__traceback__)
        choked = "Symbol" in str(error) or raiser.f_globals.get("__name__") == "fractions"
        if choked or isinstance(error, RecursionError):
            reason = "tracing cannot follow this line; compute it in a @primitive"
            raise Untraceable(reason, _place_of(error)) from None
        return Crashed(explained(error), _place_of(error) or recorder.premise_place)


def _ask(recorder: Recorder, premise: Any) -> tuple[Any, SymbolicStore]:
    if not is_premise(premise) or type(premise[3]) is not SymbolicStore:
        raise TypeError("a premise must be like value_of(e, ρ, σ), with a store last")
    judgment, subject, context, σ = premise
    ask = Expr("ask", judgment, reify(recorder, subject), reify(recorder, context), σ._expr)
    recorder.did(ask, recorder.premise_place)
    value = symbol(recorder, Expr("result", ask), Seq if judgment is values_of else Any)
    return value, SymbolicStore(recorder, Expr("after", ask))


def _place_of(error: Exception) -> Place | None:
    frames = [(frame, line) for frame, line in walk_tb(error.__traceback__) if SEALED in frame.f_globals]
    return Place(frames[-1][0].f_code.co_filename, frames[-1][1]) if frames else None
