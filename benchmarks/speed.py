"""The same jobs in rhosigma, in the Redex model and in the baseline."""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmarks.baseline import interpret
from benchmarks.processes import RHOSIGMA, Row, best_seconds, measure
from rhosigma import Term, language, run
from rhosigma.semantics.catalogue import IDS

_MODEL = Path(__file__).with_name("redex")
_WORKLOADS = {"fib": 19, "count": 1000, "alloc": 1000}
_BUGS = "diff-stale diff-swap if-stale let-stale call-stale setref-stale newref-stale deref-stale".split()
_HUNT_SECONDS = 20
_CACHED_SECONDS = 60
_RUNS = 7


@contextmanager
def _redex() -> Iterator[list[str]]:
    """The command that runs a compiled copy of the model."""
    if not shutil.which("racket"):
        raise SystemExit("this needs Racket, with Redex: Debian's package is racket")
    with tempfile.TemporaryDirectory() as folder:
        bench = str(shutil.copytree(_MODEL, Path(folder, "redex")) / "bench.rkt")
        subprocess.run(["raco", "make", bench], check=True)
        yield ["racket", bench]


def _seconds(job: Callable[[], object], depth: int = 0) -> float:
    """CPython's stack comes in chunks, and a recursion that keeps crossing the edge of one is several times slower.

    Running `depth` frames further down moves that edge.
    """
    if depth:
        return _seconds(job, depth - 1)
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def _run_on_a_new_tree(text: str) -> float:
    """A new tree each time, so that every run pays for fusing its own code."""
    return _seconds(partial(run, "eref", language("eref").parse(text)))


def _workload(name: str, size: int) -> str:
    return re.sub(r"\d+", str(size), (_MODEL / f"{name}.eref").read_text(), count=1)


def _beside_baseline(text: str) -> tuple[Term, list[float], float]:
    ours = [_run_on_a_new_tree(text) for _ in range(_RUNS)]
    term = language("eref").parse(text)
    return term, ours, min(_seconds(partial(interpret, term), 20 * n) for n in range(_RUNS))


def programs() -> Iterator[Row]:
    """Evaluation alone, with start-up and parsing left out on all sides."""
    sys.setrecursionlimit(1_000_000)
    with _redex() as redex:
        for name, size in _WORKLOADS.items():
            term, times, plain = _beside_baseline(_workload(name, size))
            ours = min(times)
            job = [*redex, "run", name, str(size)]
            theirs, cached = measure(job).json(), measure([*job, "cache"], timeout=_CACHED_SECONDS)
            if len({str(theirs["result"]), str(interpret(term)), run("eref", term).text}) != 1:
                raise SystemExit(f"the three disagree on {name}")
            yield {
                "job": f"`{name}` {size:,}",
                "rhosigma": f"{ours * 1000:.1f} ms",
                "its first run": f"{times[0] * 1000:.0f} ms",
                "Redex": f"{theirs['seconds']:.1f} s",
                "Redex / first run": f"{theirs['seconds'] / times[0]:,.0f}",
                "Redex with its cache": f"over {_CACHED_SECONDS} s"
                if cached.status
                else f"{cached.json()['seconds']:.2f} s",
                "baseline": f"{plain * 1000:.1f} ms",
                "rhosigma / baseline": f"{ours / plain:.1f}",
            }


def longer() -> Iterator[Row]:
    """Beside the baseline alone, at sizes where fusing no longer counts."""
    sys.setrecursionlimit(1_000_000)
    for name, size in {"fib": 24, "count": 100_000, "alloc": 100_000}.items():
        _, times, plain = _beside_baseline(_workload(name, size))
        yield {
            "job": f"`{name}` {size:,}",
            "rhosigma": f"{min(times) * 1000:.0f} ms",
            "baseline": f"{plain * 1000:.0f} ms",
            "rhosigma / baseline": f"{min(times) / plain:.1f}",
        }


def commands() -> Iterator[Row]:
    """Whole processes, in wall time."""

    def row(job: str, ours: float, peer: str = "", theirs: float = 0) -> Row:
        beside = (
            {"Redex": f"{theirs:.2f} s, {peer}", "rhosigma / Redex": f"{ours / theirs:.2f}"} if peer else {}
        )
        return {"command": job, "time": f"{ours:.2f} s", **beside}

    with _redex() as redex:
        start_up = best_seconds([*redex, "run", "count", "1"], _RUNS)
        hunts = [measure([*redex, "hunt", bug, "1", str(_HUNT_SECONDS), "sorted"]).json() for bug in _BUGS]
    small = best_seconds([*RHOSIGMA, "run", "--lang", "eref", "-e", "deref(newref(1))"], _RUNS)
    yield row("`run`, a small program", small, "to start", start_up)
    found = f"to find {sum(hunt['value'] is not None for hunt in hunts)} of {len(hunts)} bugs"
    hunting = sum(hunt["seconds"] for hunt in hunts)
    yield row("`mutants eref`", best_seconds([*RHOSIGMA, "mutants", "eref"], 3), found, hunting)
    yield row("`check`, everything", best_seconds([*RHOSIGMA, "check"], 1))
    each = sorted((best_seconds([*RHOSIGMA, "check", name], 1), name) for name in IDS)
    for rank, (seconds, name) in {
        "quickest": each[0],
        "median": each[len(each) // 2],
        "slowest": each[-1],
    }.items():
        yield row(f"`check {name}`, the {rank} language", seconds)
    with tempfile.TemporaryDirectory() as site:
        yield row("`notes`, the course", best_seconds([*RHOSIGMA, "notes", "--out", site], 1))
