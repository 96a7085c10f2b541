"""Workers: new Pythons, on every platform, that last for one list of jobs."""

import gc
import os
import pickle
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import loky
import loky.backend.resource_tracker

from rhosigma.properties import parallel
from rhosigma.properties.hush import hushed, is_hushed
from rhosigma.properties.parallel.pickling import pack, unpack

T = TypeVar("T")

_MOST_WORKERS = 60  # Windows waits for no more
_SECONDS_BETWEEN_LOOKS = 0.2  # on Windows, Ctrl-C does not end a wait

_work: Mapping[int, Callable[[], Any]] = {}


def results_of_workers(
    work: Mapping[int, Callable[[], T]], workers: int
) -> Generator[tuple[int, T], None, None]:
    """Each job's key and result, as they come. However it ends, no worker is left.

    A worker reads all the jobs at once, so they share their languages and whatever is cached for those.
    Neighbouring jobs share most, so each worker goes down a lane of its own.
    """
    packed, keys, workers = pack(work), list(work), min(workers, _MOST_WORKERS)
    lanes = [keys[n * len(keys) // workers : (n + 1) * len(keys) // workers] for n in range(workers)]
    pending: dict[Future[bytes], tuple[int, list[int]]] = {}

    def go_on(lane: list[int]) -> None:
        """The worker that has just finished is the one that is idle. At its lane's end, it takes half of another."""
        if not lane:
            longest = max(lanes, key=len)
            lane += longest[len(longest) // 2 :]
            del longest[len(longest) // 2 :]
        if lane:
            key = lane.pop(0)
            pending[pool.submit(_run, parcel, key, is_hushed.get())] = key, lane

    with ExitStack() as stack:
        parcel = Path(stack.enter_context(TemporaryDirectory(prefix="rhosigma-")), "jobs")
        parcel.write_bytes(packed)
        context = loky.backend.get_context("loky")  # unlike "spawn", it does not run the user's script again
        lifeline, _ = map(stack.enter_context, context.Pipe(duplex=False))
        with _sheltered():
            pool = loky.ProcessPoolExecutor(
                workers,
                context=context,
                initializer=_start,
                initargs=(lifeline, parcel, sys.getrecursionlimit(), sys.get_int_max_str_digits()),
            )
            stack.callback(pool.shutdown, kill_workers=True)
            for lane in lanes:
                go_on(lane)
        while pending:
            for future in wait(pending, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED).done:
                (key, lane), result = pending.pop(future), future.result()
                go_on(lane)
                yield key, pickle.loads(result)


@contextmanager
def _sheltered() -> Iterator[None]:
    """A Python that starts in here takes no `random.py` from the current folder, and does not hear Ctrl-C."""
    with ExitStack() as stack:
        if not os.environ.get("PYTHONSAFEPATH"):
            os.environ["PYTHONSAFEPATH"] = "1"
            stack.callback(os.environ.pop, "PYTHONSAFEPATH", None)
        if sys.platform != "win32":
            # loky would start these two, and that unblocks the signal.
            resource_tracker.ensure_running()
            loky.backend.resource_tracker.ensure_running()
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _start(lifeline: Any, parcel: Path, recursion: int, digits: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=(lifeline, parcel), daemon=True).start()
    parallel.in_worker = True
    gc.set_threshold(parallel.OBJECTS_BETWEEN_COLLECTIONS)
    sys.stdout = sys.stderr  # what a rule prints must not land in the middle of a report
    sys.setrecursionlimit(recursion)
    sys.set_int_max_str_digits(digits)
    loky.process_executor._MAX_MEMORY_LEAK_SIZE = sys.maxsize  # it would take the caches for a leak


def _end_with_parent(lifeline: Any, parcel: Path) -> None:
    """This blocks, and must not poll: a second thread that collects Z3's garbage crashes the first."""
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    shutil.rmtree(parcel.parent, ignore_errors=True)
    os._exit(1)


def _run(parcel: Path, key: int, quietly: bool) -> bytes:
    """Only plain pickles go back, since cloudpickle would overwrite a user's class with the worker's copy."""
    global _work
    try:
        _work = _work or unpack(parcel.read_bytes())
        return pickle.dumps((hushed(_work[key]) if quietly else _work[key])())
    except BaseException as error:
        raise RuntimeError(f"job {key} raised {error!r}") from None
