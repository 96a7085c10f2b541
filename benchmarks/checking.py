"""How long `check` takes: cold, beside the first release; and again after an edit. How long `run` takes to start.

All times are processor time.
"""

import compileall
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.processes import Row

_ROOT = Path(__file__).parent.parent
_RELEASE = "d454153"
_RELEASED = (
    "eref iref mutable-pairs arrays call-by-reference call-by-name call-by-need bcfae curly curly-mut records aaqz6"
).split()
_EDITS = [  # a file, the language that it extends, what the edit is, and its old and new text
    ("while_loop.py", "iref", "another result", "return 0, σ1", "return 1, σ1"),
    ("while_loop.py", "arrays", "another result", "return 0, σ1", "return 1, σ1"),
    ("while_loop.py", "iref", "a stale store is put in", "e.body, ρ, σ1", "e.body, ρ, σ0"),
    ("stale_diff.py", "eref", "a stale store is mended", "_ = yield", "σ0 = yield"),
    ("small_step_imp.py", "imp", "one step more", "return c.no, σ", "return Sequence(Skip(), c.no), σ"),
    ("typed_eref.py", "eref", "a type is named", "    return Bool()", "    τ = Bool()\n    return τ"),
]
_ROUNDS = 3
_TURNS = (0.15, 0.25)
"""The seconds for which each version runs at a time."""


class _Installed:
    """A version of rhosigma, with its bytecode and an empty cache."""

    def __init__(self, folder: Path, commit: str = "") -> None:
        self.folder, packages = (
            folder,
            folder / "site-packages",
        )  # Hypothesis reads all source that lies elsewhere
        packages.mkdir(parents=True)
        if commit:
            subprocess.run(["git", "archive", "-o", folder / "all.tar", commit], cwd=_ROOT, check=True)
            subprocess.run(["tar", "-xf", folder / "all.tar"], cwd=packages, check=True)
        else:
            shutil.copytree(_ROOT / "rhosigma", packages / "rhosigma")
        compileall.compile_dir(packages, quiet=2)
        own = {"PYTHONPATH": str(packages), "XDG_CACHE_HOME": str(folder / "cache"), "RHOSIGMA_NO_CACHE": ""}
        self._environment = os.environ | own

    def start(self, *arguments: str) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-P", "-m", "rhosigma", "check", "--json", *arguments]
        with open(self.folder / "report", "wb") as report:
            return subprocess.Popen(
                command,
                cwd=self.folder,
                env=self._environment,
                stdout=report,
                stderr=subprocess.PIPE,
                process_group=0,
            )

    def start_up(self, name: str, program: str) -> float:
        command = [sys.executable, "-P", "-m", "rhosigma", "run", "--lang", name, "-e", program]
        child = subprocess.Popen(command, cwd=self.folder, env=self._environment, stdout=subprocess.DEVNULL)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        if child.returncode:
            raise SystemExit(f"{program} does not run in {self.folder}")
        return usage.ru_utime + usage.ru_stime

    def claims(self) -> set[tuple[str, str, str]]:
        results = json.loads((self.folder / "report").read_bytes().splitlines()[-1])["results"]
        if not all(one["ok"] for one in results):
            raise SystemExit(f"a claim fails in {self.folder}")
        return {(one["language"], one["property"], one["rule"]) for one in results}

    def seconds(self, file: str) -> float:
        with self.start(file, "--jobs", "1") as child:
            usage = os.wait4(child.pid, 0)[2]
        if not json.loads((self.folder / "report").read_bytes())["results"]:
            raise SystemExit(f"{file} has no claims")
        return usage.ru_utime + usage.ru_stime


def checking() -> Iterator[Row]:
    yield _cold("one process", "--jobs", "1")
    yield _cold("all cores")


def _cold(title: str, *flags: str) -> Row:
    """The two versions take short turns, so that whatever else the machine does slows both alike."""
    with tempfile.TemporaryDirectory() as folder:
        versions = _Installed(Path(folder, "now")), _Installed(Path(folder, "then"), _RELEASE)
        children = [version.start(*_RELEASED, *flags) for version in versions]
        seconds: dict[int, float] = {}
        while len(seconds) < len(children):
            for child, turn in zip(children, _TURNS, strict=True):
                if child.pid not in seconds:
                    os.killpg(child.pid, signal.SIGCONT)
                    time.sleep(turn)
                    os.killpg(child.pid, signal.SIGSTOP)
                    if (ended := os.wait4(child.pid, os.WNOHANG))[0]:
                        with suppress(ProcessLookupError):
                            os.killpg(child.pid, signal.SIGCONT)  # its helpers have yet to end
                        seconds[child.pid] = ended[2].ru_utime + ended[2].ru_stime
        (now, then), (ours, theirs) = (
            (seconds[child.pid] for child in children),
            (x.claims() for x in versions),
        )
    return {
        "the twelve released languages": title,
        "now": f"{now:.1f} s, {len(ours)} claims",
        _RELEASE: f"{then:.1f} s, {len(theirs)} claims",
        "claims dropped": str(len(theirs - ours)),
        "ratio": f"{now / then:.2f}",
    }


def rechecking() -> Iterator[Row]:
    """The best of a few rounds, each from an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        installed = _Installed(Path(folder))
        for name, base, edit, old, new in _EDITS:
            text = (
                (_ROOT / "examples" / name)
                .read_text(encoding="utf-8")
                .replace('language("iref")', f'language("{base}")')
            )
            if (edited := text.replace(old, new, 1)) == text:
                raise SystemExit(f"{name} no longer has {old}")
            rounds = [_round(installed, Path(folder, name), text, edited) for _ in range(_ROUNDS)]
            cold, *others = map(min, zip(*rounds, strict=True))
            titles = "a comment added", "the rule edited", "the same, with `--watch`"
            shown = {title: f"{x:.1f} s ({x / cold:.2f})" for title, x in zip(titles, others, strict=True)}
            yield {"file": f"`{name}` on `{base}`", "edit": edit, "cold": f"{cold:.1f} s", **shown}


def _round(installed: _Installed, file: Path, text: str, edited: str) -> list[float]:
    times = []
    for version in (text, f"#\n{text}", edited):
        file.write_text(version, encoding="utf-8")
        times.append(installed.seconds(file.name))
    shutil.rmtree(installed.folder / "cache")
    times.append(_after_a_save(installed, file, text, edited))
    shutil.rmtree(installed.folder / "cache")
    return times


def _after_a_save(installed: _Installed, file: Path, text: str, edited: str) -> float:
    file.write_text(text, encoding="utf-8")
    with installed.start(file.name, "--watch", "--jobs", "1") as child:
        watcher = psutil.Process(child.pid)
        waits = (line for line in child.stderr or () if line.startswith(b"Watching"))
        try:
            next(waits)
            (ready,), spent = watcher.children(), -1.0
            while spent < (spent := sum(ready.cpu_times()[:2])):
                time.sleep(1)
            before = sum(watcher.cpu_times()[2:4])
            file.write_text(edited, encoding="utf-8")
            next(waits)
            return sum(watcher.cpu_times()[2:4]) - before - spent
        finally:
            child.terminate()


def starting() -> Iterator[Row]:
    """`run` on a small program. The two versions take turns."""
    with tempfile.TemporaryDirectory() as folder:
        both = _Installed(Path(folder, "now")), _Installed(Path(folder, "then"), _RELEASE)
        for name, program in {"eref": "deref(newref(1))", "aaqz6": "{+ 1 2}"}.items():
            rounds = [[one.start_up(name, program) for one in both] for _ in range(15)]
            now, then = map(min, zip(*rounds, strict=True))
            times = {"now": f"{now * 1000:.0f} ms", _RELEASE: f"{then * 1000:.0f} ms"}
            yield {"language": f"`{name}`", **times, "ratio": f"{now / then:.2f}"}
