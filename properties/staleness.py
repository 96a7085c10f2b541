"""Which uses of a store on a path are not of the latest one."""

from collections.abc import Iterator

from rhosigma.judgments.tracing.paths import (
    STORE_READS,
    STORE_UPDATES,
    Concluded,
    Did,
    Exited,
    Expr,
    Looped,
    Path,
    Trace,
    store_of,
)


def stale_uses(path: Path, σ: Expr) -> Iterator[tuple[Did | None, Expr, Expr]]:
    """Each step that does not use the latest store, or None for the end; the store that it uses; and the latest.

    A read, or a premise that gives no store, may use a store that only the rule's own writes have changed since:
    it could have come before them.
    """
    readable = [σ]
    for event in path.events:
        step = event.expr if isinstance(event, Did) else event.condition
        caught = step.op == "raises"
        step = step.args[0] if caught else step
        if step.op not in ("ask", "loop", "fresh", *STORE_READS, *STORE_UPDATES):
            continue
        if step.op == "ask" and (caught or not step.args[0].takes_store):
            continue
        used = step.args[{"ask": 3, "loop": 1}.get(step.op, 0)]
        reads = step.op in STORE_READS or (step.op == "ask" and not step.args[0].gives_store)
        if used not in (readable if reads else readable[-1:]):
            yield Did(step, event.place), used, readable[-1]
        if reads or caught or step.op == "fresh":
            continue
        if step.op in ("write", "release", "assign", "emit"):
            readable.append(step)
        else:
            readable = [
                Expr("after", step) if step.op == "ask" else store_of(step) if step.op == "loop" else step
            ]
    if isinstance(path.end, Concluded | Looped | Exited) and path.end.store is not readable[-1]:
        yield None, path.end.store, readable[-1]


def is_plain(traced: Trace) -> bool:
    """Is the store threaded in the plain way? Then any state that a premise keeps might as well be part of σ."""
    return not any(any(True for _ in stale_uses(path, traced.inputs[-1])) for path in traced.paths)
