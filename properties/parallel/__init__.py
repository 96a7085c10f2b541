"""Running independent jobs on all cores."""

import gc
import logging
import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from time import monotonic
from typing import TypeAlias, TypeVar

T = TypeVar("T")
Progress: TypeAlias = Callable[[int, int], None]
"""Told how many jobs are done, and how many there are."""

OBJECTS_BETWEEN_COLLECTIONS = 4_000_000
_SECONDS_TO_JUDGE = 0.2
_SECONDS_TO_START = 1.5
"""About what a worker takes to start Python, import Z3 and learn a language."""

in_worker = False


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Checkers keep much and make few cycles, so at Python's usual pace the collector mostly finds nothing."""
    usual = gc.get_threshold()
    is_often = 0 < usual[0] < OBJECTS_BETWEEN_COLLECTIONS
    if is_often:
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        if is_often:
            gc.set_threshold(*usual)


def run_jobs(
    work: Sequence[Callable[[], T]], jobs: int | None = None, progress: Progress | None = None
) -> list[T]:
    """Each job's result, in order, as if they had run here one after another.

    `jobs` workers start at once. With no number, one starts for each core as soon as that looks worth it.
    Whatever workers cannot do is done here, so a job may run twice. Ctrl-C kills them.
    """
    report = progress or (lambda done, total: None)
    results: dict[int, T] = {}
    report(0, len(work))
    with collecting_seldom(), closing(_results(work, jobs)) as arriving:
        for index, result in arriving:
            results[index] = result
            report(len(results), len(work))
    return [results[index] for index in range(len(work))]


def _results(work: Sequence[Callable[[], T]], jobs: int | None) -> Generator[tuple[int, T], None, None]:
    left = dict(enumerate(work))
    most = 1 if in_worker else jobs or cores()
    began = monotonic()
    while left:
        workers = min(most, len(left))
        if workers > 1 and (jobs or _pays(workers, monotonic() - began, len(work) - len(left), len(left))):
            most = 1
            try:
                from rhosigma.properties.parallel.pool import results_of_workers

                with closing(results_of_workers(dict(left), workers)) as arriving:
                    for index, result in arriving:
                        del left[index]
                        yield index, result
            except Exception as error:
                # A job that raised will raise here too, with its own traceback and in its turn.
                logging.getLogger(__name__).info("going on without workers: %r", error)
        else:
            index = next(iter(left))
            yield index, left.pop(index)()
            # The first job has paid for imports and caches, as a worker's would.
            if len(left) == len(work) - 1:
                began = min(monotonic(), began + _SECONDS_TO_START)


def _pays(workers: int, seconds: float, done: int, left: int) -> bool:
    """Would workers save more than they cost, if the jobs that are left are like those that are done?"""
    if not done or seconds < _SECONDS_TO_JUDGE:
        return False
    return seconds / done * left * (1 - 1 / workers) > _SECONDS_TO_START
