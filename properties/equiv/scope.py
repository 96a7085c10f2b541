"""Whether a function's behaviour depends only on the variables that its code names."""

from rhosigma.judgments.environment import Env, Procedure
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Cons, field_types, fields
from rhosigma.judgments.terms import Label, Term
from rhosigma.judgments.tracing.operations import SAME
from rhosigma.judgments.tracing.paths import Assumed, Expr, Path
from rhosigma.judgments.values import Block, Loc, Number, Value
from rhosigma.properties.addresses import known_classes
from rhosigma.properties.orders.analyse.store_use import all_paths

_OF_ANY_KIND = (
    "var carried append slice result read get lookup field item new tuple bind bind_all bind_recursive merge"
).split()
_OPAQUE = ("==", "!=", "call", "new", "write", "allocate", "assign", "emit")


def is_lexical(language: Language) -> bool:
    """Can code reach only the variables that it names? Not if a rule makes up a name or code, hands out ρ,
    or looks at the environment in a function. Where a judgment has more inputs, it is not known which is ρ.
    """
    if (paths := all_paths(language)) is None or any(len(one.given) > 1 for one in language.judgments):
        return False
    steps = [(part, path) for path in paths for whole in path.expressions() for part in whole.walk()]
    made = {part.args[0] for part, _ in steps if part.op == "new" and issubclass(part.args[0], Value)}
    closures = {kind for kind in made | {Procedure} if {Term, Env} <= set(field_types(kind).values())}
    captured = {name for kind in closures for name, hint in field_types(kind).items() if hint is Env}
    holders = {kind for kind in made if not issubclass(kind, Block | Loc) and fields(kind)}
    templates = (*language.wording.nouns.values(), *(kind.noun for kind in closures))
    if any(f"{{{name}}}" in template for name in captured for template in templates):
        return False
    return not any(
        _reaches_further(part) or _opens(part, captured) or _may_compare(part, path, holders)
        for part, path in steps
    )


def _opens(expr: Expr, captured: set[str]) -> bool:
    """Is a function's environment used for anything but to run that function's own code in?"""

    def owners(whole: Expr) -> set[Expr]:
        parts = [
            x
            for x in whole.walk(stop_at=("result", "after", "read", "get", "lookup"))
            if _name_of(x) in captured
        ]
        return set(map(_owner, parts))

    if expr.op == "ask":
        return not owners(expr.args[2]) <= {_owner(expr.args[1])}
    inspected = expr.args[:1] if expr.op in ("lookup", "has") else expr.args if expr.op in _OPAQUE else ()
    return any(owners(part) for part in inspected if isinstance(part, Expr))


def _name_of(expr: Expr) -> str:
    return str(expr.args[1] if expr.op == "field" else expr.args[0][2:] if expr.op == "var" else "")


def _owner(expr: Expr) -> Expr:
    return expr.args[0] if expr.op == "field" else Expr("var", "e") if _name_of(expr) else expr


def _has_bindings_of(context: Expr, ρ: Expr) -> bool:
    older = (
        context.args if context.op == "merge" else context.args[:1] if context.op.startswith("bind") else ()
    )
    return context == ρ or context.op == "carried" or any(_has_bindings_of(one, ρ) for one in older)


def _is_written(part: Expr) -> bool:
    """Is it a part of the rule's own subject?"""
    while part.op in ("field", "item", "slice"):
        part = part.args[0]
    return part.op == "var" and part.args[0] != "ρ"


def _may_hold_other_names(subject: Expr) -> bool:
    """Could a term that runs in ρ name a variable that the rule's own term does not?"""
    if subject.op != "new":
        return not _is_written(subject)
    hints = field_types(subject.args[0]).values()
    return any(
        _may_hold_other_names(part)
        for hint, part in zip(hints, subject.args[1:], strict=True)
        if hint not in (int, bool, str, Number, Label)
    )


def _reaches_further(expr: Expr) -> bool:
    ρ = Expr("var", "ρ")
    if expr.op in ("lookup", "has"):
        return not _is_written(expr.args[1])
    if expr.op == "ask" and _has_bindings_of(expr.args[2], ρ):
        return _may_hold_other_names(expr.args[1])
    if expr.op == "new" and ρ in expr.args:
        return Term not in field_types(expr.args[0]).values()
    return expr.op in ("call", "assign", "emit") and ρ in expr.args


def _may_compare(expr: Expr, path: Path, holders: set[type]) -> bool:
    """Could it compare a function, or something that holds one? Equality sees all of an environment."""
    if expr.op not in ("==", "!=", "call"):
        return False
    risky = [_may_be(holders, part, path) for part in expr.args if isinstance(part, Expr)]
    return any(risky) if expr.op == "call" and expr.args[0] is not SAME else all(risky)


def _may_be(kinds: set[type], value: Expr, path: Path) -> bool:
    if value.op not in _OF_ANY_KIND or _name_of(value) in ("length", "start", "index"):
        return False
    if value.op == "var" and value.args[0] != "ρ":
        return False
    for event in path.events:
        if isinstance(event, Assumed) and not event.truth and event.condition.args[1:] == (value,):
            test = event.condition
            kinds = {k for k in kinds if test.op != "holds" or not issubclass(k, test.args[0].types)}
    return bool(kinds) and all(
        any(issubclass(k, allowed) for k in (*kinds, Cons)) for allowed in known_classes(value, path)
    )
