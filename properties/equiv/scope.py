"""Whether a function's behaviour depends only on the variables that its code names."""

from judgments.language import Language
from judgments.nodes import field_types
from judgments.terms import Label, Term
from judgments.tracing.paths import Expr, Untraceable
from judgments.tracing.tracer import trace
from judgments.values import Number


def is_lexical(language: Language) -> bool:
    """Can code reach only the variables that it names? Not if a rule makes up a name or code, or hands out ρ."""
    try:
        paths = [path for rule in language.rules for path in trace(rule).paths]
    except Untraceable:
        return False
    return not any(_reaches_further(part) for path in paths for x in path.expressions() for part in x.walk())


def _has_bindings_of(context: Expr, ρ: Expr) -> bool:
    older = (
        context.args if context.op == "merge" else context.args[:1] if context.op.startswith("bind") else ()
    )
    return context == ρ or any(_has_bindings_of(one, ρ) for one in older)


def _may_hold_other_names(subject: Expr) -> bool:
    """Could a term that runs in ρ name a variable that the rule's own term does not?"""
    if subject.op != "new":
        return any(part.op not in ("var", "field") or part.args[0] == "ρ" for part in subject.walk())
    hints = field_types(subject.args[0]).values()
    return any(
        _may_hold_other_names(part)
        for hint, part in zip(hints, subject.args[1:], strict=True)
        if hint not in (int, bool, str, Number, Label)
    )


def _reaches_further(expr: Expr) -> bool:
    ρ = Expr("var", "ρ")
    if expr.op in ("lookup", "has"):
        return any(part.op not in ("var", "field") or part == ρ for part in expr.args[1].walk())
    if expr.op == "ask" and _has_bindings_of(expr.args[2], ρ):
        return _may_hold_other_names(expr.args[1])
    if expr.op == "new" and ρ in expr.args:
        return Term not in field_types(expr.args[0]).values()
    return expr.op == "call" and ρ in expr.args
