"""Where two runs of one program part: the first question or answer in which they differ."""

from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from rhosigma.display.typeset.derivations.history import since
from rhosigma.display.typeset.derivations.runs import Run, moments
from rhosigma.judgments.derivation import Step
from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.nodes import Node, parts, same
from rhosigma.judgments.store import Store, extent, printed, variables
from rhosigma.judgments.values import Loc


@dataclass(frozen=True, eq=False, repr=False)
class Parting:
    """`paths` lead from each root to the step that behaves differently, after `agreed` premises that were alike.

    `twins` maps the `id` of each thing that the second run made before then to the first run's equal of it.
    """

    paths: tuple[list[Step], list[Step]]
    agreed: int
    twins: dict[int, Any]


def parting(left: Run, right: Run) -> Parting | None:
    """None if they agree for as long as both run. Meeting a limit is never a difference."""
    twins: dict[int, Any] = {}
    paths: tuple[list[Step], list[Step]] = [], []
    agreed = [0]
    for a, b in zip_longest(moments(left.root), moments(right.root)):
        if a is None or b is None:
            if (left if a is None else right).outcome.status == "limit":
                return None
            break
        if a[1] != b[1] or not _alike(_seen(*a), _seen(*b), twins):
            break
        if a[1]:
            paths[0].append(a[0])
            paths[1].append(b[0])
            agreed.append(0)
        else:
            del paths[0][-1], paths[1][-1], agreed[-1]
            agreed[-1] += 1
    else:
        if not left.outcome.differs(right.outcome):
            return None
    if not paths[0] and left.root and right.root:
        paths = [left.root], [right.root]
    return Parting(paths, agreed[-1], twins) if paths[0] else None


def _seen(step: Step, begins: bool) -> tuple[Any, ...]:
    if begins:
        return step.rule.judgment.name, step.subject, step.context, step.store
    if step.answer:
        return "", *step.answer
    return (
        getattr(step.exit, "kind", type(step.exit).__name__),
        getattr(step.exit, "value", None),
        step.left(),
    )


def _alike(first: Any, second: Any, twins: dict[int, Any]) -> bool:
    """Equality through environments, stores and cycles. What it finds equal is added to `twins`."""
    supposed: dict[int, Any] = {}
    todo = list(zip(first, second, strict=True))
    while todo:
        a, b = todo.pop()
        if a is b or twins.get(id(b)) is a or supposed.get(id(b)) is a:
            continue
        if isinstance(a, Store | Env | Node | tuple) and type(a) is type(b):
            inside = _counterparts(a, b, twins)
            if inside is None:
                return False
            supposed[id(b)] = a
            todo += inside
        elif not same(a, b):
            return False
    twins |= supposed
    return True


def _counterparts(a: Any, b: Any, twins: dict[int, Any]) -> list[tuple[Any, Any]] | None:
    """The pairs of parts that must be alike if `a` and `b` are; None if their shapes differ already."""
    if isinstance(a, Store):
        if extent(a) != extent(b):
            return None
        return [*_cells(a, b, twins), (variables(a), variables(b)), (printed(a), printed(b))]
    if isinstance(a, Env):
        ours, theirs = dict(bindings(a)), dict(bindings(b))
        return [(ours[name], theirs[name]) for name in ours] if ours.keys() == theirs.keys() else None
    ours, theirs = (x if isinstance(x, tuple) else parts(x) for x in (a, b))  # type: ignore[assignment]
    return list(zip(ours, theirs, strict=True)) if len(ours) == len(theirs) else None


def _cells(a: Store, b: Store, twins: dict[int, Any]) -> list[tuple[Any, Any]]:
    """One cell from each run of locations that either store has changed since the two were known to be alike."""
    base, theirs = since(b, lambda earlier: id(earlier) in twins)
    common, ours = since(a, lambda earlier: earlier is twins.get(id(base)))
    if common is None:
        theirs = since(b, lambda _: False)[1]
    edges = {edge for run in ours + theirs for edge in (run.start, run.stop) if edge in extent(a)}
    return [(a.read(Loc(index)), b.read(Loc(index))) for index in edges]
