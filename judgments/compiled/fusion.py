"""Fusing rules: where a premise is about a known term, the trace of that term's rule takes its place.

A fused function takes what a rule takes. It gives `(value, σ, steps)` for an answer, and for a premise that is
left `(judgment, subject, context, σ, steps, waiting, span)`: the rule applications since it last gave anything,
how many of them wait on this premise, and their nearest place in the source. Where a rule fails, it raises.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from rhosigma.judgments.compiled.code import Code, Names
from rhosigma.judgments.judgment import Judgment, RuleFunction
from rhosigma.judgments.nodes import fields
from rhosigma.judgments.source import Span
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.paths import Assumed, Concluded, Expr, Path, Trace

Traces: TypeAlias = Mapping[Judgment, Mapping[type, Trace]]
Result: TypeAlias = tuple[str, str] | None
"""The names of a value and a store, or None where the function has returned or raised."""

MAX_NESTED = 24
"""How many rule applications deep one function goes."""
_MAX_APPLICATIONS = 120
_MAX_INDENTATION = 40
_MAX_GUESSES = 3


class _Site(NamedTuple):
    """Where a premise stands: inside which questions, under how many waiting rules, and where in the source."""

    inside: tuple[tuple[Judgment, str | None], ...] = ()
    waiting: int = 0
    span: Span | None = None


def fuse(traces: Traces, judgment: Judgment, subject: Any, *, exactly: bool) -> RuleFunction:
    """The function that answers `judgment` for `exactly` this subject, or else for any of its class."""
    fusion = _Fusion(traces)
    name = fusion.code.constant(subject) if exactly else "subject"
    fusion.code.add("steps = 0")
    fusion.apply(judgment, type(subject), name, "context", "store", _Site())
    return fusion.code.function("subject, context, store")


class _Fusion:
    def __init__(self, traces: Traces) -> None:
        self.code = Code()
        self._traces = traces
        self._applications = 0
        self._uncounted = 0  # applications on this branch that the function's own `steps` does not have yet

    def apply(
        self, judgment: Judgment, form: type, subject: str, context: str, σ: str, site: _Site
    ) -> Result:
        """Write the rule for `form`, and all that can be fused into it."""
        self._applications += 1
        self._uncounted += 1
        trace = self._traces[judgment][form]
        names = dict(zip(trace.inputs, (subject, context, σ), strict=True))
        for expr, field in zip(trace.inputs[0].args[1:], fields(form), strict=True):
            names[expr] = self.code.field(subject, field)
        span = getattr(self.code.known.get(subject), "span", None) or site.span
        inside = (*site.inside, self._question(judgment, subject))
        return self._follow(trace.paths, 0, names, _Site(inside, site.waiting, span))

    def _follow(self, paths: Sequence[Path], start: int, names: Names, site: _Site) -> Result:
        """Write the rest of `paths`, which have their events before `start` in common."""
        events, end = paths[0].events, paths[0].end
        name = partial(self.code.name, names=names)

        def catch_up(index: int) -> None:
            """Compute what the rule has by now, needed or not, since that may fail."""
            for count, step in paths[0].made:
                if count == index:
                    name(step.expr)

        for index, event in enumerate(events[start:], start):
            catch_up(index)
            if isinstance(event, Assumed):
                return self._branch(name(event.condition), paths, index, names, site)
            if event.expr.op != "ask":
                name(event.expr)
                continue
            judgment, (subject, context, σ) = event.expr.args[0], map(name, event.expr.args[1:])
            if index == len(events) - 1 and isinstance(end, Concluded) and end.tail:
                return self._ask(judgment, subject, context, σ, site)
            answer = self._ask(judgment, subject, context, σ, site._replace(waiting=site.waiting + 1))
            if answer is None:
                return None
            names[Expr("result", event.expr)], names[Expr("after", event.expr)] = answer
        if not isinstance(end, Concluded):
            self.code.add("raise ValueError")
            return None
        catch_up(len(events))
        value, σ = name(end.value), name(end.store)
        if site.waiting:
            return value, σ
        self.code.add(f"return {value}, {σ}, steps + {self._uncounted}")
        return None

    def _branch(self, test: str, paths: Sequence[Path], index: int, names: Names, site: _Site) -> Result:
        def side(truth: bool) -> Result:
            taken = [p for p in paths if isinstance(fork := p.events[index], Assumed) and fork.truth == truth]
            return self._follow(taken, index + 1, dict(names), site)

        if test in self.code.known:
            return side(bool(self.code.known[test]))
        return self._join({f"if {test}:": partial(side, True), "else:": partial(side, False)})

    def _join(self, branches: Mapping[str, Callable[[], Result]]) -> Result:
        """Write each branch under its header, so that all leave their answers under the same names."""
        value, σ, before, joined = self.code.variable(), self.code.variable(), self._uncounted, False
        for header, write in branches.items():
            self._uncounted = before
            with self.code.block(header):
                if answer := write():
                    self.code.add(f"{value} = {answer[0]}; {σ} = {answer[1]}; steps += {self._uncounted}")
                    joined = True
        self._uncounted = 0
        return (value, σ) if joined else None

    def _ask(self, judgment: Judgment, subject: str, context: str, σ: str, site: _Site) -> Result:
        leave = partial(self._leave, judgment, subject, context, σ, site)
        forms = self._traces.get(judgment, {})
        if self._is_full(site) or self._question(judgment, subject) in site.inside:
            return leave()
        if subject in self.code.known:
            form = type(self.code.known[subject])
            return self.apply(judgment, form, subject, context, σ, site) if form in forms else leave()
        if not 0 < len(forms) <= _MAX_GUESSES or any(issubclass(form, Term) for form in forms):
            return leave()
        guesses = {  # a procedure, say, is not known yet, but there are few rules that could take it
            f"{'elif' if n else 'if'} type({subject}) is {self.code.constant(form)}:": partial(
                self.apply, judgment, form, subject, context, σ, site
            )
            for n, form in enumerate(forms)
        }
        return self._join({**guesses, "else:": leave})

    def _leave(self, judgment: Judgment, subject: str, context: str, σ: str, site: _Site) -> Result:
        """Write a premise for the driver to answer."""
        about = f"{self.code.constant(judgment)}, {subject}, {context}, {σ}"
        premise = f"{about}, steps + {self._uncounted}, {site.waiting}, {self.code.constant(site.span)}"
        if not site.waiting:
            self.code.add(f"return {premise}")
            return None
        value, after = self.code.variable(), self.code.variable()
        self.code.add(f"{value}, {after}, steps = yield {premise}")
        self.code.add("steps = 0")
        self._uncounted = 0
        return value, after

    def _question(self, judgment: Judgment, subject: str) -> tuple[Judgment, str | None]:
        return judgment, subject if subject in self.code.known else None

    def _is_full(self, site: _Site) -> bool:
        return (
            len(site.inside) >= MAX_NESTED
            or self._applications >= _MAX_APPLICATIONS
            or self.code.indentation >= _MAX_INDENTATION
        )
