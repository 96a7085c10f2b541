"""One side of a simulation, run on symbols along its rules' paths until it ends or must ask."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.small_steps import Iterating
from rhosigma.judgments.store import extent
from rhosigma.judgments.tracing.paths import (
    Assumed,
    Concluded,
    Crashed,
    Did,
    Exited,
    Expr,
    Failed,
    Path,
    Trace,
    const,
)
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.proof.encode.formulas import Ending, answer_to, passes
from rhosigma.properties.proof.encode.operations import Memory, status_of
from rhosigma.properties.proof.encode.universe import BOOL, INT
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.proof.terms import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    any_of,
    equals,
    numeral,
)
from rhosigma.properties.proof.trust import doubt
from rhosigma.properties.theorems.simulation.proof.frames import Frame, fresh, some_store

_MOST_RULES = 40
"""How many rules one side may apply in a case."""
_OK = numeral(0)


class Stuck(Exception):
    """The proof cannot go on."""

    def __init__(self, proof: Proof | str) -> None:
        super().__init__()
        self.proof = Proof("differs", proof) if isinstance(proof, str) else proof


class _Way(NamedTuple):
    """A path, with the store that an error would carry at each step."""

    steps: Sequence[Did | Assumed]
    carried: Sequence[Expr]
    path: Path


class Application(NamedTuple):
    """A rule, or a bare question, that has come to step `at` of these `ways`."""

    rule: Rule | None
    frame: Frame
    ways: Sequence[_Way]
    at: int = 0

    @property
    def ask(self) -> Expr:
        return self.ways[0].steps[self.at].expr  # type: ignore[union-attr]


@dataclass(frozen=True)
class Stop:
    """Where a side is, if all that is `given` holds: at a premise of the last rule that is `waiting`, or at its `end`.

    It has `applied` so many rules.
    """

    given: tuple[Formula, ...] = ()
    waiting: tuple[Application, ...] = ()
    applied: int = 0
    end: Ending | None = None

    @property
    def ask(self) -> Expr:
        return self.waiting[-1].ask

    @property
    def frame(self) -> Frame:
        return self.waiting[-1].frame

    @property
    def question(self) -> tuple[Formula, Formula, Memory]:
        frame, (_, subject, context, σ) = self.frame, self.ask.args
        return frame.value(subject), frame.value(context), frame.store(σ)

    @property
    def answer(self) -> Ending:
        return answer_to(self.frame, self.ask)

    def assuming(self, *more: Formula) -> "Stop":
        return replace(self, given=(*self.given, *more))


@dataclass(frozen=True)
class Side:
    """`known` gives what is so of every application of a rule, and `at_cell` of each cell that one reads or writes."""

    language: Language
    known: Callable[[Frame, Rule], Sequence[Formula]] = lambda frame, rule: ()
    at_cell: Callable[[Formula], Formula] | None = None

    def asking(self, root: Frame, traced: Trace, *inputs: object) -> Stop:
        """At the one premise of a `question`."""
        frame = root.applying(traced, *inputs, first=extent(self.language.store).start)
        return Stop(waiting=(_application(None, frame, traced),))

    def applying(self, stop: Stop, form: type) -> list[Stop]:
        """Go on by running the premise's rule in line. Its subject must be of this form."""
        return _merged(self._entered(stop, form))

    def forms(self, stop: Stop) -> list[type]:
        """Those that have a rule for its premise's judgment."""
        return (
            []
            if stop.end
            else [form for judgment, form in self.language.by_key if judgment is stop.ask.args[0]]
        )

    def opening(self, stop: Stop) -> list[Stop]:
        """Go as far as can be from a first question."""
        return _merged(self._asked(stop))

    def answered(self, stop: Stop) -> list[Stop]:
        """Go on from the premise's own `answer`."""
        return _merged(self._resumed(stop, None))

    def _entered(self, stop: Stop, form: type) -> Iterator[Stop]:
        judgment, (subject, context, σ) = stop.ask.args[0], stop.question
        if not (rule := self.language.by_key.get((judgment, form))):
            raise Stuck(f"{self.language.name} has no rule of {judgment} for a {form.__name__}")
        if doubted := doubt(self.language, rule):
            raise Stuck(replace(doubted, reason=f"rule {rule.name}: {doubted.reason}"))
        if stop.applied == _MOST_RULES:
            raise Stuck(
                f"{self.language.name} applies {_MOST_RULES} rules, and comes to no premise like the other's"
            )
        frame = stop.frame.applying(trace(rule), subject, context, σ)
        waiting = (*stop.waiting, _application(rule, frame, trace(rule)))
        given = (*stop.given, *self.known(frame, rule))
        return self._run(Stop(given, waiting, stop.applied + 1))

    def _run(self, stop: Stop) -> Iterator[Stop]:
        now, branches = stop.waiting[-1], dict[object, list[_Way]]()
        for way in now.ways:
            branches.setdefault(way.steps[now.at] if now.at < len(way.steps) else way.path.end, []).append(
                way
            )
        for step, ways in branches.items():
            here = replace(stop, waiting=(*stop.waiting[:-1], now._replace(ways=ways)))
            if isinstance(step, Assumed):
                yield from self._run(_next(here, passes(now.frame, step)))
            elif not isinstance(step, Did):
                yield from self._ended(here, ways[0])
            elif step.expr.op == "ask":
                yield from self._asked(here)
            else:
                yield from self._did(here, step.expr)

    def _asked(self, stop: Stop) -> Iterator[Stop]:
        """A term that has been built here has no counterpart to wait for, unless it is one that is being run, or it
        is to take small steps.
        """
        subject = stop.question[0]
        form = stop.frame.built.get(subject.get_id(), (None,))[0]
        is_running = any(subject.eq(x.frame.value(trace(x.rule).inputs[0])) for x in stop.waiting if x.rule)
        if (
            form
            and form is not Iterating
            and not is_running
            and (stop.ask.args[0], form) in self.language.by_key
        ):
            yield from self._entered(stop, form)
        else:
            yield stop

    def _did(self, stop: Stop, step: Expr) -> Iterator[Stop]:
        now = stop.waiting[-1]
        frame, status = now.frame, now.frame.status(step)
        if self.at_cell and step.op in ("read", "write"):
            stop = stop.assuming(self.at_cell(frame.index(frame.value(step.args[1]))))
        if not status.eq(_OK):
            failed = Ending(status, frame.value(const(None)), frame.store(now.ways[0].carried[now.at]), FALSE)
            yield from self._returned(stop.assuming(status != 0), failed, False)
        yield from self._run(_next(stop, equals(status, _OK)))

    def _ended(self, stop: Stop, way: _Way) -> Iterator[Stop]:
        frame, end = stop.frame, way.path.end
        if isinstance(end, Concluded | Exited):
            value, σ = end.value, end.store
            kind = 0 if isinstance(end, Concluded) else end.kind
            status = frame.status(kind) if isinstance(kind, Expr) else numeral(kind and status_of(kind))
        elif isinstance(end, Failed | Crashed):
            value, σ = const(None), way.carried[-1]
            status = numeral(status_of(end.kind if isinstance(end, Failed) else Crashed))
        else:
            yield replace(stop, waiting=(), end=Ending(_OK, fresh(), some_store(), TRUE))
            return
        ended = Ending(status, frame.value(value), frame.store(σ), FALSE)
        yield from self._returned(stop, ended, isinstance(end, Concluded))

    def _returned(self, stop: Stop, end: Ending, concludes: bool) -> Iterator[Stop]:
        stop = replace(stop, waiting=stop.waiting[:-1])
        if not stop.waiting:
            yield replace(stop, end=end)
            return
        answer = stop.answer
        same = [equals(answer.status, end.status), equals(answer.value, end.value)]
        same += [answer.store.equals(end.store)] if stop.ask.args[0].gives_store else []
        if concludes and end.value.get_id() in stop.frame.built:
            now = stop.waiting[-1]._replace(frame=stop.frame.knowing(stop.ask, end.value))
            stop = replace(stop, waiting=(*stop.waiting[:-1], now))
        yield from self._resumed(stop.assuming(*same), concludes)

    def _resumed(self, stop: Stop, concludes: bool | None) -> Iterator[Stop]:
        """Whether the premise `concludes` may be known already. A path that catches its exit has branched on that."""
        now, answer = stop.waiting[-1], stop.answer
        if now.ways[0].steps[now.at].caught:  # type: ignore[union-attr]
            yield from () if concludes else self._run(_next(stop))
            return
        if not concludes:
            yield from self._returned(stop.assuming(answer.status != 0), answer, False)
        if concludes is not False:
            yield from self._run(_next(stop, answer.concludes()))


def _application(rule: Rule | None, frame: Frame, traced: Trace) -> Application:
    return Application(rule, frame, [_Way(x.steps(), x.carried(traced.inputs[-1]), x) for x in traced.paths])


def _next(stop: Stop, *given: Formula) -> Stop:
    now = stop.waiting[-1]
    return Stop((*stop.given, *given), (*stop.waiting[:-1], now._replace(at=now.at + 1)), stop.applied)


def _merged(stops: Iterator[Stop]) -> list[Stop]:
    """All the ways to end, as one; then each premise."""
    found = list(stops)
    ends = [(one.given, one.end) for one in found if one.end]
    if len(ends) < 2:
        return sorted(found, key=lambda one: not one.end)
    whole = Ending(fresh(INT), fresh(), some_store(), fresh(BOOL))
    common = next(
        (
            n
            for n, row in enumerate(zip(*(x for x, _ in ends), strict=False))
            if any(x is not row[0] for x in row)
        ),
        0,
    )
    ways = [
        all_of(
            [
                *given[common:],
                *(equals(getattr(whole, name), getattr(end, name)) for name in ("status", "value", "cut")),
                whole.store.equals(end.store),
            ]
        )
        for given, end in ends
    ]
    return [Stop((*ends[0][0][:common], any_of(ways)), end=whole), *(one for one in found if not one.end)]
