"""What every run of a language keeps to, as facts about a trace: the classes of values, and the lengths of lists."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from rhosigma.judgments.judgment import values_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import fields
from rhosigma.judgments.syntax import repeats
from rhosigma.judgments.tracing.objects import SCALARS
from rhosigma.judgments.tracing.paths import Concluded, Expr, Looped, Path, Trace, const
from rhosigma.judgments.tracing.source import until_redefined
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.proof.encode.formulas import progress
from rhosigma.properties.proof.encode.operations import Encoder
from rhosigma.properties.proof.encode.safety import holds_keys
from rhosigma.properties.proof.facts.flow import ANY, Flow, Key, Unit
from rhosigma.properties.proof.solver import satisfiable
from rhosigma.properties.proof.terms import (
    Formula,
    all_of,
    any_of,
    implies,
    negation,
)

TRUSTED = (
    "what cannot be read makes only plain values of the usual kinds, and fills each field as it is declared"
)


def whole(traced: Trace) -> Trace:
    """The paths that cover every run, if there are such."""
    return traced.summary or traced


def well_formed(language: Language, *more: Unit, instead: Sequence[Unit] = ()) -> "WellFormed":
    """What holds of the language's rules, or of others `instead`, and still does with `more` traces beside them."""
    units = instead or [(rule.key, whole(trace(rule))) for rule in language.rules if not refusal(rule)]
    covered = {key for key, traced in units if traced.complete}
    unread: Any = tuple(key for key in language.by_key if key not in covered)
    own: Any = tuple(dict.fromkeys(units))
    return _well_formed(language, own, tuple(one for one in dict.fromkeys(more) if one not in own), unread)


_flow = until_redefined(Flow)


class Runs(NamedTuple):
    """All that a language's rules say of the runs along one trace.

    Along each of the `paths`, once so many steps have passed: an expression; its classes, if they are known; and
    whether it is a list of keys. Each pair of `columns` is equally long. With `as_many`, so is each list of operands
    and that of their values.
    """

    trace: Trace
    paths: list[list[tuple[int, Expr, list[type] | None, bool]]]
    columns: list[tuple[Expr, Expr]]
    as_many: bool

    def facts(self, z: Encoder) -> list[Formula]:
        found = [*counters(z, self.trace), *(_as_long(z, *pair) for pair in self.columns)]
        for path, known in zip(self.trace.paths, self.paths, strict=True):
            reached = progress(z, path)
            for passed, expr, kinds, are_keys in known:
                if kinds is not None:
                    found.append(implies(reached[passed], z.among(z.value(expr), kinds)))
                if are_keys:
                    found.append(implies(reached[passed], holds_keys(z, expr)))
        for ask in self.trace.premises() if self.as_many else ():
            if ask.args[0] is values_of:
                found.append(implies(z.status(ask) == 0, _as_long(z, ask.args[1], Expr("result", ask))))
        return found


class WellFormed:
    def __init__(
        self, language: Language, own: tuple[Unit, ...], more: tuple[Unit, ...], unread: tuple[Key, ...]
    ) -> None:
        self._syntax, self.units = language.syntax, (*own, *more)
        self.flow = _flow(language, own, unread).extended(more)
        self.hypotheses = (TRUSTED,) if self.flow.trusts else ()
        # Each is assumed of the premises while it is proved of the conclusions, and dropped if that fails.
        self._as_many = self._in_step = True
        rules = [unit for unit in self.units if not isinstance(unit[0][0], str)]
        self._as_many = all(self._keeps(unit, self._counts) for unit in rules if unit[0][0] is values_of)
        self._in_step = all(self._keeps(unit, self._rows) for unit in rules)

    def facts(self, z: Encoder, key: object, traced: Trace) -> list[Formula]:
        return self.about(key, traced).facts(z)

    def about(self, key: object, traced: Trace) -> Runs:
        """What is so of every run along a trace that is one of those given."""
        is_rule = self._in_step and not isinstance(key[0], str)  # type: ignore[index]
        paths = []
        for path in traced.paths:
            binds = (step.expr for _, step in path.made if step.expr.op in ("bind_all", "bind_recursive"))
            names = {x for bind in binds for x in bind.args[1].walk()}
            paths.append(
                [
                    (
                        passed,
                        expr,
                        None if ANY in shape else sorted({x for x, _ in shape}, key=lambda x: x.__qualname__),
                        expr in names and all(kind in SCALARS for kind, _ in self.flow.items(shape)),
                    )
                    for passed, expr, shape in self.flow.along(key, traced, path)
                ]
            )
        return Runs(traced, paths, self._columns(traced.inputs[0]) if is_rule else [], self._as_many)

    def _columns(self, term: Expr) -> list[tuple[Expr, Expr]]:
        """The lists of a form that its syntax has in one repetition."""
        held = dict(zip(fields(term.args[0]), term.args[1:], strict=True))
        groups = repeats(self._syntax, term.args[0], in_every_spelling=True)
        return [(held[names[0]], held[name]) for names, _ in groups for name in names[1:]]

    def _rows(self, z: Encoder, traced: Trace) -> Iterator[Formula]:
        for path, part in _nodes_made(traced):
            if wanted := [_as_long(z, *pair) for pair in self._columns(part)]:
                users = (
                    n for n, step in enumerate(path.steps()) if part in getattr(step, "expr", const(0)).walk()
                )
                yield implies(progress(z, path)[next(users, -1)], all_of(wanted))

    def _counts(self, z: Encoder, traced: Trace) -> Iterator[Formula]:
        for path in traced.paths:
            if isinstance(path.end, Concluded):
                yield implies(progress(z, path)[-1], _as_long(z, traced.inputs[0], path.end.value))

    def _keeps(self, unit: Unit, duties: object) -> bool:
        z = Encoder()
        broken = [negation(duty) for duty in duties(z, unit[1])]  # type: ignore[operator]
        in_step, self._in_step = self._in_step, duties == self._rows
        given = self.facts(z, *unit) if broken else []
        self._in_step = in_step
        return not broken or satisfiable([any_of(broken), *given, *z.facts]) == "unsat"


_well_formed = until_redefined(WellFormed)


@lru_cache(maxsize=1024)
def _nodes_made(traced: Trace) -> list[tuple[Path, Expr]]:
    parts = ((path, part) for path in traced.paths for part in Expr("tuple", *path.expressions()).walk())
    return [(path, part) for path, part in parts if part.op == "new" and part is not traced.inputs[0]]


def _as_long(z: Encoder, a: Expr, b: Expr) -> Formula:
    return z.length(z.value(a)) == z.length(z.value(b))


def steppers(traced: Trace) -> Iterator[tuple[Expr, Expr, str]]:
    """In a summary, each variable that every round moves on by one: its first value, and `+`, `append` or `field`."""
    ends = [path.end for path in traced.paths if isinstance(path.end, Looped)]
    for loop in dict.fromkeys(step.expr for path in traced.paths for step in path.did("loop")):
        for n, first in enumerate(loop.args[2:]):
            carried = Expr("carried", loop, n)
            moved = [end.values[n] for end in ends if end.loop is loop]
            for op, *how in (("+", const(1)), ("-", const(1)), ("field", "rest"), ("append",)):
                if all(x.op == op and x.args[: len(how) + 1] == (carried, *how) for x in moved):
                    yield carried, first, op
                    break


def counters(z: Encoder, traced: Trace) -> Iterator[Formula]:
    for carried, first, op in steppers(traced):
        count = z.value(Expr("carried", carried.args[0], 0))
        now, then, further = z.value(carried), z.value(first), z.int_of(count) - 1
        yield all_of([z.exactly(count, [int]), further >= 0])
        if op in "+-":
            moved = z.int_of(now) == z.int_of(then) + (further if op == "+" else -further)
            yield implies(z.exactly(then, [int]), all_of([z.exactly(now, [int]), moved]))
        else:
            yield z.length(now) == z.length(then) + (further if op == "append" else -further)
