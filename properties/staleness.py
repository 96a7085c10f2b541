"""Which uses of a store on a path are not of the latest one."""

from collections.abc import Iterator

from rhosigma.judgments.tracing.paths import (
    STORE_UPDATES,
    Concluded,
    Did,
    Expr,
    Looped,
    Path,
    Trace,
    store_of,
)


def stale_uses(path: Path, σ: Expr) -> Iterator[tuple[Did | None, Expr, Expr]]:
    """Each step that does not use the latest store, or None for the end; the store that it uses; and the latest.

    A read may use a store that only the rule's own writes have changed since:
    it could have come before them.
    """
    readable = [σ]
    for event in path.events:
        step = event.expr if isinstance(event, Did) else event.condition
        caught = step.op == "raises"
        step = step.args[0] if caught else step
        if step.op not in ("ask", "loop", "read", "fresh", *STORE_UPDATES):
            continue
        used = step.args[{"ask": 3, "loop": 1}.get(step.op, 0)]
        if used not in (readable if step.op == "read" else readable[-1:]):
            yield Did(step, event.place), used, readable[-1]
        if step.op in ("write", "release") and not caught:
            readable.append(step)
        elif step.op not in ("read", "fresh") and not caught:
            readable = [
                Expr("after", step) if step.op == "ask" else store_of(step) if step.op == "loop" else step
            ]
    if isinstance(path.end, Concluded | Looped) and path.end.store is not readable[-1]:
        yield None, path.end.store, readable[-1]


def is_plain(traced: Trace) -> bool:
    """Is the store threaded in the plain way? Then any state that a premise keeps might as well be part of σ."""
    return not any(any(True for _ in stale_uses(path, traced.inputs[-1])) for path in traced.paths)
