"""What a rule does with stores, operands and checks along each path: the places where it can go wrong."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.nodes import Cons, fields
from rhosigma.judgments.tracing.paths import (
    STORE_UPDATES,
    Assumed,
    Concluded,
    Did,
    Exited,
    Expr,
    Path,
    Trace,
    left_by,
)
from rhosigma.properties.mutants.driving import EXIT, RESULT, START, Site, Source

_EXTENSIONS = ("bind", "bind_all", "bind_recursive", "merge")


@dataclass(frozen=True)
class Use:
    """A use of the store that `source` left. The other fields describe a premise."""

    site: Site
    source: Site
    judgment: Judgment | None = None
    of_field: bool = False
    item_of: str = ""  # the list field from which a Python loop took its subject
    own_context: bool = False
    extends: str = ""  # the subject's field whose environment its context extends
    tail: bool = False
    unless: tuple[type, ...] = ()
    inputs: tuple[Expr, ...] = ()  # beside the subject and the store
    caught: type | None = None  # on this path it raises an exit of this class

    @property
    def leaves_store(self) -> bool:
        return self.judgment.gives_store if self.judgment else self.site.name in STORE_UPDATES


class Held(NamedTuple):
    """An input of the rule, or an output of a premise, that is no store."""

    site: Site
    name: str
    expr: Expr
    source: Source


@dataclass
class Outline:
    """One path that concludes, or raises an exit with a store.

    A check is its kind, the premise checked, and how many uses came before it.
    """

    uses: list[Use] = field(default_factory=list)
    checks: list[tuple[Kind[Any], Site, int]] = field(default_factory=list)
    looks_up_first: bool = False
    needs_context: bool = False  # for more than handing it to a premise
    works_on_context: bool = False  # for more than that, or giving it back
    held: list[Held] = field(default_factory=list)
    outputs: tuple[Expr, ...] = ()  # unless it ends in a premise or an exit

    @property
    def premises(self) -> list[Use]:
        return [use for use in self.uses if use.site.premise]


def outlines(traced: Trace, judgment: Judgment) -> list[Outline]:
    """The paths that conclude, longest first; and then those that end in an exit."""
    loops = set() if traced.complete else {key for path in traced.paths for key in _repeated(path)}
    return [
        outline
        for end in (Concluded, Exited)
        for outline in sorted(
            (_outline(x, judgment, traced.inputs[1], loops) for x in traced.paths if isinstance(x.end, end)),
            key=lambda outline: -len(outline.uses),
        )
    ]


def extended(context: Expr) -> Expr:
    """The environment of which this is an extension, or else itself."""
    while context.op in _EXTENSIONS:
        context = context.args[0]
    return context


def _spread(whole: Expr, count: int) -> tuple[Expr, ...]:
    """The inputs or outputs that travel as one."""
    if count < 2:
        return (whole,) * count
    found = []
    for _ in range(count):
        first, whole = (
            whole.args[1:] if whole.op == "new" else (Expr("field", whole, x) for x in fields(Cons))
        )
        found.append(first)
    return tuple(found)


def _held(site: Site, names: tuple[str, ...], whole: Expr) -> list[Held]:
    parts = enumerate(zip(names, _spread(whole, len(names)), strict=True))
    return [Held(site, name, expr, (site, index, len(names))) for index, (name, expr) in parts]


def _key(expr: Expr) -> tuple[str, bool] | None:
    if expr.op == "ask":
        return _field(expr.args[1]) or expr.args[0].name, True
    if expr.op in ("read", "get", "fresh", *STORE_UPDATES):
        return expr.op.partition("_")[0], False
    return None


def _repeated(path: Path) -> list[tuple[str, bool]]:
    visits = Counter((_key(event.expr), event.place) for event in path.events if isinstance(event, Did))
    return [key for (key, _), count in visits.items() if key and count > 2]


def _field(expr: Expr) -> str:
    return expr.args[0].removeprefix("e.") if expr.op == "var" and expr.args[0].startswith("e.") else ""


def _root(expr: Expr, ops: tuple[str, ...]) -> str:
    """The subject's field that is left when `ops` are peeled off, if there are any to peel."""
    inner = expr
    while inner.op in ops:
        inner = inner.args[0]
    return "" if inner is expr else _field(inner)


def _outline(path: Path, judgment: Judgment, context: Expr, loops: set[tuple[str, bool]]) -> Outline:
    outline = Outline(held=_held(START, judgment.given, context))
    own = tuple(held.expr for held in outline.held)
    counts: Counter[tuple[str, bool]] = Counter()
    makers: dict[Expr, Site] = {}
    ruled_out: dict[str, tuple[type, ...]] = {}
    for event in path.events:
        if isinstance(event, Assumed):
            if event.condition.op == "is" and not event.truth:
                ruled_out[_field(event.condition.args[0])] = event.condition.args[1:]
            about_premise = event.condition.op == "raises" and event.condition.args[0].op == "ask"
            outline.needs_context |= not about_premise and _mentions(event.condition, context)
            continue
        expr = event.expr
        if key := _key(expr):
            site = Site(*key, None if key in loops else counts[key])
            counts[key] += 1
            use = Use(site, makers.get(expr.args[3 if key[1] else 0], START))
            if key[1]:
                use = replace(_premise(use, expr, own, ruled_out), caught=event.caught)
                gave = not event.caught and site.nth is not None
                outline.held += _held(site, expr.args[0].results, Expr("result", expr)) if gave else []
            outline.uses.append(use)
            makers[Expr("after", expr) if key[1] else expr] = makers[Expr("result", expr)] = site
        elif expr.op == "check" and expr.args[1].op == "result":
            outline.checks.append((expr.args[0], makers[expr.args[1]], len(outline.uses)))
        outline.looks_up_first |= expr.op == "lookup" and not outline.premises
        inside = [
            arg for arg in expr.args if isinstance(arg, Expr) and not (expr.op == "ask" and arg == context)
        ]
        outline.needs_context |= any(_mentions(arg, context) for arg in inside)
    end = path.end
    assert isinstance(end, Concluded | Exited)
    if isinstance(end, Exited):
        if not (isinstance(end.kind, Expr) and end.store is left_by(end.kind)) and judgment.gives_store:
            outline.uses.append(Use(EXIT, makers.get(end.store, START)))
    elif end.tail:
        outline.uses[-1] = replace(outline.uses[-1], tail=True)
    else:
        outline.uses += [Use(RESULT, makers.get(end.store, START))] * judgment.gives_store
        outline.outputs = _spread(end.value, len(judgment.results))
    others = [x for x in outline.outputs or [end.value] if x is not context]
    outline.works_on_context = outline.needs_context or any(_mentions(x, context) for x in others)
    outline.needs_context |= _mentions(end.value, context)
    return outline


def _premise(use: Use, ask: Expr, own: tuple[Expr, ...], ruled_out: dict[str, tuple[type, ...]]) -> Use:
    judgment, subject, given, _ = ask.args
    inputs = _spread(given, len(judgment.given))
    return replace(
        use,
        judgment=judgment,
        of_field=bool(_field(subject)),
        item_of=_root(subject, ("field",)) if use.site.nth is None else "",
        own_context=inputs in (own, ()),
        inputs=inputs,
        extends=_root(given, _EXTENSIONS),
        unless=ruled_out.get(use.site.name, ()),
    )


def _mentions(expr: Expr, context: Expr) -> bool:
    return context in expr.walk(stop_at=("result", "after", "kind"))
