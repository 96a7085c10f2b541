"""What a rule's trace shows about its operands: how it asks about them, and whether any gets out of sight."""

from collections.abc import Iterator
from dataclasses import replace

from rhosigma.judgments.judgment import Judgment, apply, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import fields, item_type
from rhosigma.judgments.order import AGAIN
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, subject_types
from rhosigma.judgments.tracing.paths import Assumed, Concluded, Expr, Path, Trace, Untraceable
from rhosigma.judgments.tracing.source import attributes_used, reached
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.addresses import known_classes
from rhosigma.properties.readings.ordered import Mode, Plan, ordered


def operand_of(expr: Expr) -> tuple[str, int | None] | None:
    """The field of the subject that `expr` is, and its index if it is an item of that field."""
    index = None
    if expr.op == "field" and expr.args[1] == "first":
        expr, index = expr.args[0], 0
        while expr.op == "field" and expr.args[1] == "rest":
            expr, index = expr.args[0], index + 1
    return (
        (expr.args[0].removeprefix("e."), index)
        if expr.op == "var" and expr.args[0].startswith("e.")
        else None
    )


def plan_for(language: Language, rule: Rule) -> Plan:
    """Raises `Untraceable` if the rule is."""
    judgments: dict[str, Judgment] = {}
    indices: dict[str, set[int | None]] = {}
    paths = trace(ordered(language, rule, Plan({}), "as written")).paths
    for path in paths:
        for step in path.did("ask"):
            judgment, subject = step.expr.args[:2]
            if found := operand_of(subject):
                judgments[found[0]] = judgment
                indices.setdefault(found[0], set()).add(found[1])
            for name, index in filter(None, map(operand_of, _built_of(subject))):
                if index is not None and name in rule.operands:  # a list that is made anew of the same items
                    judgments.setdefault(name, value_of)
                    indices.setdefault(name, set()).add(index)
    optional = {name for stage in rule.order if stage.optional for name in stage.choices}
    headed = {name for name in indices if indices[name] == {0} and {name, AGAIN} <= optional}
    walked = {name for name in indices if indices[name] != {None}}
    plan = Plan(
        judgments, frozenset(walked - headed), frozenset(headed), _in_line(language, rule, paths, judgments)
    )
    if all(
        operand_of(step.expr.args[1]) or step.expr.args[0] is apply for p in paths for step in p.did("ask")
    ):
        return plan
    asking = trace(ordered(language, rule, plan, "asking"))
    made = [ask.args[1] for ask in asking.premises() if not _is_counted(rule, ask.args[1])]
    return replace(plan, uncounted=frozenset(_escaped(language, rule, made, ("result", "read", "lookup"))))


def _built_of(subject: Expr) -> list[Expr]:
    if subject.op != "new":
        return []
    return [inner for part in subject.args[1:] for inner in (part, *_built_of(part))]


def _is_counted(rule: Rule, subject: Expr) -> bool:
    loops = any(AGAIN in stage.choices for stage in rule.order)
    return bool(operand_of(subject)) or (loops and subject.op == "new" and subject.args[0] is rule.form)


def _in_line(
    language: Language, rule: Rule, paths: tuple[Path, ...], judgments: dict[str, Judgment]
) -> dict[str, tuple[type, ...]]:
    """The operands whose work the rule may do itself; and for each, the forms that it passes by reference instead."""
    optional = {name: stage.optional for stage in rule.order for name in stage.choices}
    found: set[str] = set()
    referred: dict[str, set[type]] = {}
    for path in (path for path in paths if isinstance(path.end, Concluded)):
        for operand, forms in _unasked(path).items():
            name, index = operand_of(operand)  # type: ignore[misc]
            is_list = index is None and item_type(subject_types(rule.form)[name]) is not None
            if name not in optional or name not in judgments or is_list:
                continue
            own = [language.by_key.get((judgments[name], form)) for form in forms]
            rules = [one for one in own if one and not refusal(one)]
            needs = {
                step.expr.op for one in rules for p in trace(one).paths for step in p.did("lookup", "read")
            }
            does = {
                step.expr.op
                for step in path.did("lookup", "read", "write")
                if _depends(step.expr, operand, path)
            }
            if "read" in needs and "lookup" in does and ("read" not in does or "write" in does):
                referred.setdefault(name, set()).update(forms)
            elif not optional[name]:
                found.add(name)
            elif (
                rules
                and not any(one.operands for one in rules)
                and ("lookup" in does or "lookup" not in needs)
            ):
                found.add(
                    name
                )  # an operand that may be skipped counts only if a literal's or variable's work is done
    return {name: tuple(referred.get(name, ())) for name in found}


def _unasked(path: Path) -> dict[Expr, list[type]]:
    """Each operand that the path tests and never asks about, with its forms if the path looks inside it."""
    parts = list(Expr("tuple", *path.expressions()).walk())
    opened = {x.args[0] for x in parts if x.op == "field"}
    tests = Expr("tuple", *(event.condition for event in path.events if isinstance(event, Assumed)))
    found: dict[Expr, list[type]] = {x: [] for x in tests.walk(stop_at=("result", "after"))}
    found |= {x: [kind for kinds in known_classes(x, path) for kind in kinds] for x in opened}
    for test in (x for x in parts if x.op in ("==", "!=", "call")):
        found |= {
            x: [y.args[0]] for x in test.args for y in test.args if isinstance(y, Expr) and y.op == "new"
        }
    asked = {step.expr.args[1] for step in path.did("ask")}
    return {
        x: forms for x, forms in found.items() if isinstance(x, Expr) and operand_of(x) and x not in asked
    }


def _depends(step: Expr, operand: Expr, path: Path) -> bool:
    """Is the step's name or location from the operand? A recursive procedure's is a new cell that holds it."""
    used = [step.args[1]]
    used += [x.expr.args[1] for x in path.did("allocate") if Expr("fresh", x.expr.args[0]) is step.args[1]]
    return any(operand in one.walk(stop_at=("result", "after", "read")) for one in used)


def early_read(rule: Rule, traced: Trace) -> str | None:
    """An operand whose variable the rule reads before it asks about an operand that is declared to come first."""
    turn = {name: position for position, stage in enumerate(rule.order) for name in stage.choices}
    for path in traced.paths:
        read: list[tuple[str, int | None]] = []
        for step in (event.expr for event in path.did("read", "ask")):
            if step.op == "read":
                read += [
                    x for x in map(operand_of, step.args[1].walk(("result", "after"))) if x and x[0] in turn
                ]
            elif (asked := operand_of(step.args[1])) and asked[0] in turn:
                now = turn[asked[0]], asked[1] or 0
                if later := [name for name, index in read if (turn[name], index or 0) > now]:
                    return later[0]
    return None


def in_order(language: Language, rule: Rule, mode: Mode = "lenient") -> Rule:
    """`rule`, with its operands run as it declares."""
    try:
        plan = plan_for(language, rule)
    except Untraceable:
        plan = Plan({}, uncounted=frozenset(rule.operands if _may_look_at_terms(rule) else ()))
    return ordered(language, rule, plan, mode)


def _may_look_at_terms(rule: Rule) -> bool:
    """Might a rule that cannot be read run an operand in some way other than by asking about it?"""
    names_a_form = any(isinstance(x, type) and issubclass(x, Term) for x in reached(rule.function))
    return names_a_form or not attributes_used(rule.function).isdisjoint(
        ("type", "getattr", "hasattr", "seq")
    )


def escaped_operand(language: Language, rule: Rule, traced: Trace) -> str | None:
    """A declared operand that the rule also takes apart or hands on, so that it could run unseen."""
    return next(_escaped(language, rule, [x for path in traced.paths for x in path.expressions()]), None)


def _escaped(
    language: Language, rule: Rule, todo: list[Expr], stop_at: tuple[str, ...] = ()
) -> Iterator[str]:
    declared = {name for stage in rule.order for name in stage.choices}
    holds_terms = {name for other in language.rules for name in other.operands}
    seen: set[Expr] = set()
    while todo:
        expr = todo.pop()
        if expr in seen or expr.op in ("is", "holds", "truth", "length", "check", *stop_at):
            continue
        seen.add(expr)
        inside = [arg for arg in expr.args if isinstance(arg, Expr)]
        if (found := operand_of(expr)) and found[0] in declared:
            yield found[0]
        elif expr.op == "ask" and _is_counted(rule, inside[0]):
            todo += inside[1:]
        elif not (expr.op == "field" and expr.args[1] not in holds_terms and operand_of(inside[0])):
            todo += inside


def revived_operand(rule: Rule, traced: Trace) -> str | None:
    """A delayed operand of which the rule may run a part, or which it puts away and may take out again to run."""
    delayed = set(rule.operands) - {name for stage in rule.order for name in stage.choices}
    for path in traced.paths:
        for subject in (step.expr.args[1] for step in path.did("ask")):
            parts = subject.walk(stop_at=("result",))
            fetched = (x for x in parts if x.op in ("read", "lookup", "call", "field") and not operand_of(x))
            for part in (part for x in fetched for part in x.walk(stop_at=("result",))):
                if (found := operand_of(part)) and found[0] in delayed:
                    return found[0]
    return None


def misplaced_operand(rule: Rule, plan: Plan, traced: Trace) -> str | None:
    """An operand that a premise about the rule's own form puts in another's place, or a list it does not shorten."""
    asked = (step.expr.args[1] for path in traced.paths for step in path.did("ask"))
    for subject in (one for one in asked if one.op == "new" and one.args[0] is rule.form):
        given = dict(zip(fields(rule.form), subject.args[1:], strict=True))
        for name in rule.operands:
            if name in plan.headed and given[name] != Expr("field", Expr("var", f"e.{name}"), "rest"):
                return name
            inside = filter(None, map(operand_of, given[name].walk(stop_at=("result", "read"))))
            own = given[name] in (whole := Expr("var", f"e.{name}"), Expr("field", whole, "rest"))
            if not own and (moved := [other for other, _ in inside if other in rule.operands]):
                return moved[0]
    return None
