"""What a rule does with stores, operands and checks along each path: the places where it can go wrong."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.tracing.paths import STORE_UPDATES, Assumed, Concluded, Did, Expr, Path, Trace
from rhosigma.properties.mutants.driving import RESULT, START, Site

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

    @property
    def leaves_store(self) -> bool:
        return self.site.premise or self.site.name in STORE_UPDATES


@dataclass
class Outline:
    """One path that concludes. A check is its kind, the premise checked, and how many uses came before it."""

    uses: list[Use] = field(default_factory=list)
    checks: list[tuple[Kind[Any], Site, int]] = field(default_factory=list)
    looks_up_first: bool = False
    needs_context: bool = False  # for more than handing it to a premise

    @property
    def premises(self) -> list[Use]:
        return [use for use in self.uses if use.site.premise]


def outlines(traced: Trace) -> list[Outline]:
    """The paths that conclude, longest first."""
    loops = set() if traced.complete else {key for path in traced.paths for key in _repeated(path)}
    found = [
        _outline(path, traced.inputs[1], loops) for path in traced.paths if isinstance(path.end, Concluded)
    ]
    return sorted(found, key=lambda outline: -len(outline.uses))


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


def _outline(path: Path, context: Expr, loops: set[tuple[str, bool]]) -> Outline:
    outline = Outline()
    counts: Counter[tuple[str, bool]] = Counter()
    makers: dict[Expr, Site] = {}
    ruled_out: dict[str, tuple[type, ...]] = {}
    for event in path.events:
        if isinstance(event, Assumed):
            if event.condition.op == "is" and not event.truth:
                ruled_out[_field(event.condition.args[0])] = event.condition.args[1:]
            outline.needs_context |= _mentions(event.condition, context)
            continue
        expr = event.expr
        if key := _key(expr):
            site = Site(*key, None if key in loops else counts[key])
            counts[key] += 1
            use = Use(site, makers.get(expr.args[3 if key[1] else 0], START))
            outline.uses.append(_premise(use, expr, context, ruled_out) if key[1] else use)
            makers[Expr("after", expr) if key[1] else expr] = makers[Expr("result", expr)] = site
        elif expr.op == "check" and expr.args[1].op == "result":
            outline.checks.append((expr.args[0], makers[expr.args[1]], len(outline.uses)))
        outline.looks_up_first |= expr.op == "lookup" and not outline.premises
        inside = [
            arg for arg in expr.args if isinstance(arg, Expr) and not (expr.op == "ask" and arg == context)
        ]
        outline.needs_context |= any(_mentions(arg, context) for arg in inside)
    assert isinstance(path.end, Concluded)
    if path.end.tail:
        outline.uses[-1] = replace(outline.uses[-1], tail=True)
    else:
        outline.uses.append(Use(RESULT, makers.get(path.end.store, START)))
    outline.needs_context |= _mentions(path.end.value, context)
    return outline


def _premise(use: Use, ask: Expr, context: Expr, ruled_out: dict[str, tuple[type, ...]]) -> Use:
    judgment, subject, given, _ = ask.args
    return replace(
        use,
        judgment=judgment,
        of_field=bool(_field(subject)),
        item_of=_root(subject, ("field",)) if use.site.nth is None else "",
        own_context=given == context,
        extends=_root(given, _EXTENSIONS),
        unless=ruled_out.get(use.site.name, ()),
    )


def _mentions(expr: Expr, context: Expr) -> bool:
    return context in expr.walk(stop_at=("result", "after"))
