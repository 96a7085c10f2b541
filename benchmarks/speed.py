"""The same jobs in rhosigma, in the Redex model, in an interpreter in the style of EOPL, and in the baseline."""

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
from rhosigma import language, run
from rhosigma.semantics.catalogue import IDS

_MODEL = Path(__file__).with_name("redex")
_WORKLOADS = {"fib": 19, "count": 1000, "alloc": 1000}
_BUGS = "diff-stale diff-swap if-stale let-stale call-stale setref-stale newref-stale deref-stale".split()
_HUNT_SECONDS = 20
_CACHED_SECONDS = 60
_RUNS, _LONG_RUNS = 7, 3


_FIB_LANGUAGES = "eref iref aaqz6 eref+multi iref+multi eref+exceptions iref+exceptions".split()
_AAQZ6_FIB = """{bind [fib = 0]
  {seq {fib := {(k) => {if {equal? k 0} 0 {if {equal? {- k 1} 0} 1 {- {fib {- k 1}} {- 0 {fib {- k 2}}}}}}}}
       {fib 28}}}"""


@contextmanager
def _racket(folder: str, file: str) -> Iterator[list[str]]:
    """The command that runs a compiled copy of a program."""
    if not shutil.which("racket"):
        raise SystemExit("this needs Racket, with Redex: Debian's package is racket")
    with tempfile.TemporaryDirectory() as temporary:
        copy = str(shutil.copytree(Path(__file__).with_name(folder), Path(temporary, folder)) / file)
        subprocess.run(["raco", "make", copy], check=True)
        yield ["racket", copy]


_redex = partial(_racket, "redex", "bench.rkt")


def _seconds(job: Callable[[], object], depth: int = 0) -> float:
    """CPython's stack comes in chunks, and a recursion that keeps crossing the edge of one is several times slower.

    Running `depth` frames further down moves that edge.
    """
    if depth:
        return _seconds(job, depth - 1)
    start = time.process_time()
    job()
    return time.process_time() - start


def _run_on_a_new_tree(text: str, name: str = "eref") -> float:
    return _seconds(partial(run, name, language(name).parse(text), fuel=0))


def _workload(name: str, size: int) -> str:
    return re.sub(r"\d+", str(size), (_MODEL / f"{name}.eref").read_text(), count=1)


def programs() -> Iterator[Row]:
    """Evaluation alone, with start-up and parsing left out on all sides."""
    sys.setrecursionlimit(1_000_000)
    with _redex() as redex:
        for name, size in _WORKLOADS.items():
            text = _workload(name, size)
            times, term = [_run_on_a_new_tree(text) for _ in range(_RUNS)], language("eref").parse(text)
            plain = min(_seconds(partial(interpret, term), 20 * n) for n in range(_RUNS))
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
    """Beside the interpreter in the book's style, at sizes that are out of Redex's reach."""
    sys.setrecursionlimit(1_000_000)
    with _racket("eopl", "eref.rkt") as racket:
        for name, size in {"fib": 28, "count": 1_000_000, "alloc": 100_000}.items():
            text = _workload(name, size)
            ours = min(_run_on_a_new_tree(text) for _ in range(_LONG_RUNS))
            theirs = measure([*racket, str(_LONG_RUNS)], text).json()
            if str(theirs["result"]) != run("eref", text, fuel=0).text:
                raise SystemExit(f"the two disagree on {name}")
            yield {
                "job": f"`{name}` {size:,}",
                "rhosigma": f"{ours * 1000:,.0f} ms",
                "Racket": f"{theirs['milliseconds']:,.0f} ms",
                "Racket / rhosigma": f"{theirs['milliseconds'] / 1000 / ours:.1f}",
            }


def languages() -> Iterator[Row]:
    """One `fib` in several languages, which take turns so that all meet the same load."""
    texts = {name: _AAQZ6_FIB if name == "aaqz6" else _workload("fib", 28) for name in _FIB_LANGUAGES}
    if len({run(name, text, fuel=0).ending for name, text in texts.items()}) != 1:
        raise SystemExit("the languages disagree on fib")
    rounds = [[_run_on_a_new_tree(text, name) for name, text in texts.items()] for _ in range(_LONG_RUNS)]
    best = [min(times) for times in zip(*rounds, strict=True)]
    for name, seconds in zip(texts, best, strict=True):
        yield {
            "language": f"`{name}`",
            "`fib` 28": f"{seconds * 1000:.0f} ms",
            "/ `eref`": f"{seconds / best[0]:.1f}",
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
