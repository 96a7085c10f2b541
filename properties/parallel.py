"""Running independent jobs on all cores."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Progress: TypeAlias = Callable[[int, int], None]
"""Told how many jobs are done, and how many there are."""

_inherited: Sequence[Callable[[], Any]] = ()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_jobs(
    work: Sequence[Callable[[], T]], jobs: int | None = None, progress: Progress | None = None
) -> list[T]:
    """Each job's result, in order. Results must pickle; jobs need not, since the workers are forked.

    Where there is no fork, and inside a worker, the jobs run one after another. Ctrl-C kills the workers.
    """
    report = progress or (lambda done, total: None)
    workers = min(jobs or cores(), len(work))
    report(0, len(work))
    if workers < 2 or _inherited or "fork" not in multiprocessing.get_all_start_methods():
        results = []
        for job in work:
            results.append(job())
            report(len(results), len(work))
        return results
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start_worker, (work,))
    try:
        futures = [pool.submit(_run_job, index) for index in range(len(work))]
        for done, future in enumerate(as_completed(futures), 1):
            future.result()
            report(done, len(work))
        return [future.result() for future in futures]
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(work: Sequence[Callable[[], Any]]) -> None:
    global _inherited
    _inherited = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _run_job(index: int) -> Any:
    return _inherited[index]()
