"""What a premise gives where the form of its subject is known: whatever that form's own rule gives.

So a rule that does a literal's or a variable's work in line can equal one that asks, and sugar what it stands for.
"""

from collections.abc import Collection, Iterator, Sequence

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Cons, Empty, Node, fields
from rhosigma.judgments.tracing.objects import family
from rhosigma.judgments.tracing.paths import Expr, Trace, substitution
from rhosigma.judgments.tracing.recorder import LOOP_BOUND
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.proof.encode.formulas import answer_to, ending
from rhosigma.properties.proof.encode.operations import Encoder
from rhosigma.properties.proof.observed import Observed
from rhosigma.properties.proof.terms import Formula, implies
from rhosigma.properties.proof.trust import doubt
from rhosigma.properties.staleness import is_plain

_DEPTH = 3
_MOST = 24


def unfoldings(
    z: Encoder, language: Language, traces: Sequence[Trace], seen: Observed, but: Collection[object]
) -> list[Formula]:
    """The rule that is being replaced must be in `but`: its own equation would hide a loop that never ends."""
    facts: dict[tuple[Expr, type], Formula] = {}
    tested = list(_tested(traces))
    looping = not all(traced.complete for traced in traces)  # it may be held against a judgment on lists
    for _ in range(_DEPTH + looping * LOOP_BOUND):
        asks, traces = [ask for traced in traces for ask in traced.premises()], []
        for ask in asks:
            judgment, subject, context, σ = ask.args
            forms = [*(kind for x, kind in tested if x is subject), *([Cons, Empty] if looping else [])]
            for form in [subject.args[0]] if subject.op == "new" else forms:
                rule = language.by_key.get((judgment, form))
                if (
                    (ask, form) in facts
                    or len(facts) == _MOST
                    or not rule
                    or rule.key in but
                    or doubt(language, rule)
                ):
                    continue
                own = trace(rule)
                if not (own.complete and is_plain(own)):
                    continue
                held = (
                    subject.args[1:]
                    if subject.op == "new"
                    else [Expr("field", subject, n) for n in fields(form)]
                )
                given = zip((*own.inputs[0].args[1:], *own.inputs[1:]), (*held, context, σ), strict=True)
                put = substitution(dict(given))
                traces.append(
                    Trace(tuple(map(put, own.inputs)), tuple(path.mapped(put) for path in own.paths))
                )
                agrees = ~ending(z, traces[-1], seen).differs(answer_to(z, ask))
                facts[ask, form] = implies(z.among(z.value(subject), [form]), agrees)
    return list(facts.values())


def _tested(traces: Sequence[Trace]) -> Iterator[tuple[Expr, type]]:
    """Each expression whose class some path asks about, with a class that it may then have."""
    roots = [expr for traced in traces for path in traced.paths for expr in path.expressions()]
    for test in Expr("tuple", *roots).walk():
        op, args = test.op, test.args
        if op in ("is", "holds", "check"):
            value, kinds = (args[0], args[1:]) if op == "is" else (args[1], args[0].types)
            yield from ((value, one) for kind in kinds if issubclass(kind, Node) for one in family(kind))
        elif op in ("==", "!=", "call"):
            yield from ((x, y.args[0]) for x in args for y in args if isinstance(y, Expr) and y.op == "new")
