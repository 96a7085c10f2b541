"""That no rule's own Python code fails, on any program that can be written."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import z3

from rhosigma.judgments.judgment import Judgment, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.primitives import Primitive
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.objects import NUMBERS, family
from rhosigma.judgments.tracing.paths import (
    Assumed,
    Concluded,
    Crashed,
    Did,
    Expr,
    Path,
    Place,
    Trace,
    Untraceable,
)
from rhosigma.judgments.tracing.source import is_users
from rhosigma.judgments.tracing.tracer import is_readable, trace
from rhosigma.judgments.values import Loc, Value
from rhosigma.properties.cache.findings import unless_known
from rhosigma.properties.cache.installation import is_ours
from rhosigma.properties.proof.encode.formulas import progress, settle
from rhosigma.properties.proof.encode.operations import Encoder
from rhosigma.properties.proof.encode.safety import is_in_doubt, is_safe
from rhosigma.properties.proof.facts.flow import Key
from rhosigma.properties.proof.facts.wellformed import Runs, WellFormed, well_formed, whole
from rhosigma.properties.proof.solver import Proof, Query, satisfiable, solver_for
from rhosigma.properties.proof.terms import (
    Formula,
    all_of,
    any_of,
    negation,
)
from rhosigma.properties.proof.trust import doubt, unread

Risk = tuple[Formula, Formula, str, Place | None]
"""When a run may go wrong; when that is only in doubt; what may go wrong; and where."""


def crash_proofs(language: Language, only: Sequence[Rule] = ()) -> Iterator[tuple[Rule, Proof]]:
    """A proof for each rule that a program can reach. `doubtful` means that only testing can tell."""
    doubted = {rule: doubt(language, rule) for rule in language.rules}
    traces = {rule: whole(_opened(rule)) for rule in language.rules if not doubted[rule]}
    known = well_formed(language, instead=[(rule.key, traced) for rule, traced in traces.items()])
    for rule in only or language.rules:
        if doubted[rule] or known.flow.reaches(rule.key):
            yield rule, doubted[rule] or _prove(language, known, rule, traces[rule])


def _has_own_printing(language: Language) -> bool:
    """Does a user's function print its values or its errors? No proof reads those, and they may fail."""
    wording = language.wording
    return any(map(_is_a_users, (*wording.printers.values(), *wording.messages.values(), wording.quote)))


def takes_on_trust(language: Language) -> bool:
    """Do proofs pass over any code of a user's? Then only tests can tell what that does."""
    if unread(language):
        return True
    paths = (path for rule in language.rules for path in whole(_opened(rule)).paths)
    primitives = (step.expr.args[0].function for path in paths for step in path.did("call"))
    return _has_own_printing(language) or any(map(_is_a_users, primitives))


def _is_a_users(function: object) -> bool:
    return callable(function) and is_users(function) and not is_ours(getattr(function, "__module__", ""))


def _opened(rule: Rule) -> Trace:
    """A primitive may count on what its caller has checked, so it is read in place."""
    plain = trace(rule)
    steps = (step for one in (plain, whole(plain)) for path in one.paths for step in path.steps())
    if not any(isinstance(step, Did) and step.expr.op == "call" for step in steps):
        return plain
    try:
        opened = trace(rule, is_readable)
    except Untraceable:
        return plain
    return opened if whole(opened).complete else plain


def _prove(language: Language, known: WellFormed, rule: Rule, traced: Trace) -> Proof:
    total = dict.fromkeys(step.expr.args[0].name for path in traced.paths for step in path.did("call"))
    given = (*known.hypotheses, *(f"the primitive {name} is total, as it declares" for name in total))
    given += ("the functions of its wording do not fail",) * _has_own_printing(language)
    inputs = known.about(rule.key, traced), rule.judgment, list(language.by_key)
    proof = unless_known(partial(_is_safe, *inputs), Proof("proved"), traced, "crash", *inputs)
    return replace(proof, hypotheses=given) if proof.holds else proof


def _is_safe(runs: Runs, judgment: Judgment, keys: list[Key]) -> Proof:
    """Of a rule of this judgment, in a language that has rules for these keys."""
    z, traced, risks = Encoder(), runs.trace, []
    for path, known in zip(traced.paths, runs.paths, strict=True):
        unseen = any(kinds is None for _, _, kinds, _ in known)
        risks += [
            (when, any_of([unseen, may]), *rest) for when, may, *rest in _risks(z, judgment, keys, path)
        ]
    facts = runs.facts(z) if risks else []
    at_all = [x[0] for x in risks]
    is_safe_anyway = not risks or satisfiable([*facts, *z.facts, any_of(at_all)]) == "unsat"
    solver = None if is_safe_anyway else solver_for([*facts, *z.facts])
    for status, chosen in (
        ("differs", [all_of([x[0], negation(x[1])]) for x in risks]),
        ("doubtful", at_all),
    ):
        answer = solver.check(any_of(chosen)) if solver else z3.unsat
        if answer == z3.unknown:
            return Proof("unknown", "Z3 gave up at its limit")
        if answer == z3.sat:
            model = solver.model()  # type: ignore[union-attr]
            _, _, what, place = next(
                x for x, when in zip(risks, chosen, strict=True) if z3.is_true(model.eval(when, True))
            )
            query = Query(z, [*facts, any_of(chosen)], [traced])
            return Proof(status, what, place=place, query=query)  # type: ignore[arg-type]
    return settle(Proof("proved"), traced, given=runs.facts)


def _risks(z: Encoder, judgment: Judgment, keys: list[Key], path: Path) -> Iterator[Any]:
    reached, steps = progress(z, path), path.steps()
    guarded = {
        step.condition.args[0]
        for step in steps
        if isinstance(step, Assumed) and step.condition.op == "raises" and step.condition.args[0].op != "ask"
    }
    for when, step in zip(reached, steps, strict=False):
        if not isinstance(step, Did):
            continue
        expr = step.expr
        if expr.op == "ask":
            forms = [form for asked, form in keys if asked is expr.args[0]]
            forms += (
                family(Term) if expr.args[0].final is not None else []
            )  # then it is stuck, which is no bug
            fine, what = (
                z.exactly(z.value(expr.args[1]), forms),
                f"no rule of {expr.args[0]} may take the subject",
            )
        else:
            fine, what = is_safe(z, expr), _in_words(expr)
        if not z3.is_true(fine):
            yield (
                all_of([when, negation(fine)]),
                any_of([expr in guarded, is_in_doubt(z, expr)]),
                what,
                step.place,
            )
    end = path.end
    if isinstance(end, Crashed):
        yield reached[-1], bool(guarded), end.cause, end.place
    if (
        isinstance(end, Concluded)
        and judgment is value_of
        and not (end.tail and end.value.args[0].args[0] is value_of)
    ):
        shown = z.exactly(z.value(end.value), (*NUMBERS, str, *family(Value)))
        yield all_of([reached[-1], negation(shown)]), False, "what it gives may be no value", end.place
    for part in Expr("tuple", *path.expressions()).walk():
        if part.op == "new" and issubclass(part.args[0], Loc):
            odd = negation(z.exactly(z.value(part.args[1]), [int]))
            yield all_of([reached[-1], odd]), True, "it may make a location of what is no integer", None


def _in_words(step: Expr) -> str:
    op, args = step.op, step.args
    if op == "call":
        primitive: Primitive = args[0]
        return f"{'the primitive ' if primitive.marked else ''}{primitive.name} may raise"
    if op in ("/", "//", "%"):
        return f"{op} may be given a zero, or what is no number"
    if op == "field":
        return f"a value may have no .{args[1]}"
    words = {
        "item": "an index may be out of range",
        "length": "what it takes for a list may be none",
        **dict.fromkeys(("read", "write", "release", "plus"), f"{op} may be given what is no location"),
    }
    return words.get(op, f"{op} may be given a value of the wrong kind")
