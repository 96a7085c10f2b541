"""The branches of a rule that are worth an inference each, and their names."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

from rhosigma.display.typeset.rules.facts import exit_word, kind_test
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import (
    Assumed,
    Concluded,
    Cut,
    Did,
    Exited,
    Expr,
    Failed,
    Path,
    const,
    left_by,
)

_LABEL = 13


@dataclass(frozen=True)
class Branch:
    """A path to a conclusion, an exit or an error. `failing` is the check, look-up or primitive that failed."""

    events: tuple[Did | Assumed, ...]
    end: Concluded | Exited | Failed
    failing: Expr | None = None


def branches(rule: Rule, paths: Iterable[Path], errors: bool) -> list[tuple[str, Branch]]:
    """The paths that conclude or complete abruptly; then, if `errors` or if there is no other, those that fail."""
    paths = list(paths)
    good = [
        Branch(path.events, path.end)
        for path in paths
        if isinstance(path.end, Concluded) or (isinstance(path.end, Exited) and _is_drawn(path, path.end))
    ]
    named = [(_label(branch, good, rule.judgment.declared), branch) for branch in good]
    looping = any(isinstance(path.end, Cut) for path in paths)
    if looping or len({label for label, _ in named if len(label) <= _LABEL}) < len(named):
        named = [("", branch) for branch in good]
    if errors or not good:
        failures = dict.fromkeys(branch for path in paths for branch in _failures(path))
        named += [
            (str(branch.end.kind), branch) for branch in failures if not isinstance(branch.end, Concluded)
        ]
    totals, seen = Counter(label for label, _ in named), Counter[str]()
    titled = []
    for label, branch in named:
        seen[label] += 1
        number = str(seen[label]) if totals[label] > 1 else ""
        titled.append(("-".join(filter(None, (rule.name, label, number))), branch))
    return titled


def _is_drawn(path: Path, end: Exited) -> bool:
    """An exit that only passes through needs no inference, and an error gets one among the failures."""
    if isinstance(end.kind, Expr):
        unchanged = end.value in (Expr("result", end.kind), const(None)) and end.store is left_by(end.kind)
        return not (unchanged and path.did("ask")[-1].expr is end.kind)
    return not isinstance(end.kind, str)


def simplified(path: Path) -> Path:
    """`path` without its places, and with each read of a cell just written replaced by what was written."""

    @cache
    def simple(expr: Expr) -> Expr:
        new = Expr(expr.op, *(simple(arg) if isinstance(arg, Expr) else arg for arg in expr.args))
        if new.op == "read":
            σ, l = new.args
            if (σ.op == "allocate" and l == Expr("fresh", σ.args[0])) or (σ.op == "write" and l == σ.args[1]):
                return σ.args[-1]  # type: ignore[no-any-return]
        return new

    events: list[Did | Assumed] = []
    for event in path.events:
        if isinstance(event, Assumed):
            events.append(Assumed(simple(event.condition), event.truth, None))
        elif event.expr.op != "read" or simple(event.expr).args[:1] == (simple(event.expr.args[0]),):
            events.append(Did(simple(event.expr), None, event.caught))
    end = path.end
    if isinstance(end, Concluded):
        end = Concluded(simple(end.value), simple(end.store), end.tail)
    elif isinstance(end, Exited):
        kind = simple(end.kind) if isinstance(end.kind, Expr) else end.kind
        end = Exited(kind, simple(end.value), simple(end.store))
    return Path(tuple(events), end)


def _failures(path: Path) -> Iterator[Branch]:
    events = path.events
    for index, event in enumerate(events):
        if isinstance(event, Did) and event not in events[:index]:
            for kind in _error_kinds(event.expr):
                yield Branch(events[:index], Failed(kind), event.expr)
    if isinstance(path.end, Failed | Exited) and isinstance(path.end.kind, str):
        yield Branch(events, path.end)


def _error_kinds(expr: Expr) -> tuple[str, ...]:
    if expr.op == "check":
        return (expr.args[0].error,)
    if expr.op == "call":
        return tuple(expr.args[0].errors)
    return ("unbound-identifier",) if expr.op == "lookup" else ()


def _label(branch: Branch, all_branches: list[Branch], declared: bool) -> str:
    """Words for the sides that this branch takes where another takes the other."""
    taken = {(e.condition, e.truth) for other in all_branches for e in other.events if isinstance(e, Assumed)}
    forks = [e for e in branch.events if isinstance(e, Assumed) and (e.condition, not e.truth) in taken]
    booleans = {
        event.expr.args[1]
        for event in branch.events
        if isinstance(event, Did) and event.expr.op == "check" and event.expr.args[0].types == (bool,)
    }
    if declared:
        booleans |= {fork.condition.args[0] for fork in forks if not _is_rest(fork.condition.args[0])}
    return "-".join(filter(None, (_side(fork, booleans) for fork in forks)))


def _is_rest(expr: object) -> bool:
    return isinstance(expr, Expr) and expr.args[-1] in ("e.rest", "rest")


def _side(fork: Assumed, booleans: set[Expr]) -> str:
    op, args = fork.condition.op, fork.condition.args
    if op == "truth" and args[0] in booleans:
        return "true" if fork.truth else "false"
    if op == "truth" and _is_rest(args[0]):
        return "more" if fork.truth else "last"
    if not fork.truth:
        return ""
    if op == "raises" and args[0].op == "ask":
        return exit_word(args[1])
    if op == "==" and args[1].op == "const" and args[1].args[0] is str:
        return str(args[1].args[1])
    return test[2].replace(" ", "-") if (test := kind_test(fork.condition)) else ""
