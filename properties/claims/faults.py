"""Saying in words where a rule goes wrong: the stale store, or the premise that is out of turn."""

from collections import Counter
from collections.abc import Collection

from rhosigma.judgments.nodes import item_type
from rhosigma.judgments.order import AGAIN
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import subject_types
from rhosigma.judgments.tracing.paths import (
    STORE_UPDATES,
    Concluded,
    Did,
    Exited,
    Expr,
    Path,
    Place,
    Trace,
    left_by,
)
from rhosigma.properties.readings.operand_use import operand_of
from rhosigma.properties.staleness import stale_uses

Fault = tuple[str, Place]
_USES = {
    "read": "the read",
    "get": "the read",
    "write": "the write",
    "assign": "the assignment",
    "emit": "the output",
    "release": "the release",
    "fresh": "the choice of a location",
}


def _title(step: Expr) -> str:
    if step.op != "ask":
        return _USES.get(step.op, "the allocation")
    found = operand_of(step.args[1])
    if not found:
        return f"the {step.args[0].name} premise"
    return f"the premise on `{found[0]}{'' if found[1] is None else f'[{found[1]}]'}`"


def declared_rollback(rule: Rule) -> str:
    undone = " and ".join(f"`{name}`" for name in rule.rollback)
    return f"rule {rule.name} may undo what {undone} did, as it declares"


def stale_store(rule: Rule, traced: Trace) -> Fault:
    """The first use of a store that is not the latest. Stores are numbered as the rule makes them."""
    for path in traced.paths:
        names = {traced.inputs[-1]: "σ0 (the store in which the rule began)"}
        for use in (event.expr for event in path.did("ask", *STORE_UPDATES)):
            names.setdefault(
                left_by(use) if use.op == "ask" else use, f"σ{len(names)} (left by {_title(use)})"
            )
        caught = {left_by(step.expr): step.expr for step in path.did("ask") if step.caught}
        undone = {
            x.expr.args[3] for x in path.did("ask") if (operand_of(x.expr.args[1]) or "-")[0] in rule.rollback
        }
        for stale, used, latest in stale_uses(path, traced.inputs[-1]):
            if used in undone:
                continue
            ending = "the exit carries" if isinstance(path.end, Exited) else "the conclusion gives"
            words = f"{ending if stale is None else f'{_title(stale.expr)} uses'} {names[used]}, not {names[latest]}"
            if latest in caught and (operand := operand_of(caught[latest].args[1])):
                words += f'; take the .store of what is caught, or declare @rule(rollback="{operand[0]}")'
            return words, _return(rule, path) if stale is None else _at(rule, stale)
    for path in traced.paths:
        for step in path.did("fresh"):
            return "a location is chosen, but a premise runs before it is filled", _at(rule, step)
    return "it does not thread the store", _head(rule)


def out_of_turn(rule: Rule, traced: Trace, in_line: Collection[str] = ()) -> Fault:
    """The first premise that does not fit the declared order, or the operand that is left out."""
    declared = ", ".join(map(str, rule.order))
    advice = f'the declared order is runs="{declared}"'
    for path in traced.paths:
        if fault := _misplaced(rule, path, traced.inputs[0]):
            return f"{fault[0]}; {advice}", fault[1]
    for path in traced.paths:
        asked = {step.expr.args[1] for step in path.did("ask")}
        for step in path.steps() if isinstance(path.end, Concluded) else ():
            inside = step.expr.args[0] if isinstance(step, Did) and step.expr.op == "field" else None
            if inside and inside not in asked and (found := operand_of(inside)) and found[0] in in_line:
                words = (
                    f"it does the work of `{found[0]}` in line, which must equal asking about it in its turn"
                )
                return f"{words}; {advice}", _at(rule, step)  # type: ignore[arg-type]
    for path in traced.paths:
        ran = {found[0] for step in path.did("ask") if (found := operand_of(step.expr.args[1]))}
        for stage in rule.order if isinstance(path.end, Concluded) else ():
            is_list = item_type(subject_types(rule.form).get(stage.choices[0])) is not None
            if (
                not stage.optional
                and ran.isdisjoint(stage.choices)
                and not (is_list and len(traced.paths) > 1)
            ):
                return f"it can conclude without running `{stage}`; {advice}", _return(rule, path)
    return f"its operands do not run in turn; {advice}", _head(rule)


def _misplaced(rule: Rule, path: Path, subject: Expr) -> Fault | None:
    stages = {name: (position, stage) for position, stage in enumerate(rule.order) for name in stage.choices}
    runs: Counter[tuple[str, int | None]] = Counter()
    before: tuple[tuple[int, int], str, Did] | None = None
    for step in path.did("ask"):
        found = (AGAIN, None) if step.expr.args[1] == subject else operand_of(step.expr.args[1])
        if not found:
            continue
        place, name = _at(rule, step), found[0] + ("" if found[1] is None else f"[{found[1]}]")
        if found[0] not in stages:
            return ("it runs the whole form again" if name == AGAIN else f"it runs `{name}`"), place
        position, stage = stages[found[0]]
        runs[found] += 1
        turn = (position, found[1] or 0)
        if runs[found] > 1 and not stage.repeated:
            return f"`{name}` runs twice", place
        if before and before[0] > turn and not stage.repeated:
            return f"`{before[1]}` runs before `{name}`", _at(rule, before[2])
        if before and before[0] == turn and not stage.repeated:
            return f"it runs both `{before[1]}` and `{name}`", place
        before = turn, name, step
    return None


def _at(rule: Rule, step: Did) -> Place:
    """Where the step is, unless that is in another file, such as that of a rule that this one builds on."""
    return step.place if step.place and step.place.file == rule.file else _head(rule)


def _head(rule: Rule) -> Place:
    return Place(rule.file, rule.line)


def _return(rule: Rule, path: Path) -> Place:
    place = path.end.place if isinstance(path.end, Concluded | Exited) else None
    return place if place and place.file == rule.file else _head(rule)
