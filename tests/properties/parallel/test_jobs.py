import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from functools import partial
from itertools import count

import psutil
import pytest

from rhosigma.properties import parallel
from rhosigma.properties.parallel import run_jobs


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_come_in_order_with_progress(jobs, fallbacks):
    told = []
    work = [lambda n=n: n * n for n in range(5)]
    assert run_jobs(work, jobs, lambda *progress: told.append(progress)) == [0, 1, 4, 9, 16]
    assert told == [(done, 5) for done in range(6)]
    assert fallbacks() == []


def test_workers_inherit_nothing_read_the_jobs_once_and_start_no_workers():
    seen = []

    def job():
        seen.append(None)
        return os.getpid(), len(seen), "pytest" in sys.modules, run_jobs([os.getpid] * 2, 2)

    environment = dict(os.environ)
    results = run_jobs([job] * 6, 2)
    assert seen == []
    assert max(calls for _, calls, _, _ in results) >= 3
    assert all(not inherited and inner == [pid, pid] for pid, _, inherited, inner in results)
    assert dict(os.environ) == environment


@pytest.mark.parametrize(("seconds", "here"), [(0.001, 20), (1, 1)])
def test_workers_start_only_if_they_will_pay(seconds, here, monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: 2)
    monkeypatch.setattr(parallel, "monotonic", partial(next, count(0, seconds)))
    assert run_jobs([os.getpid] * 20).count(os.getpid()) == here


def test_a_failure_reaches_the_caller_and_leaves_no_worker():
    with pytest.raises(ZeroDivisionError):
        run_jobs([lambda: 1 // 0, lambda: threading.Event().wait()], 2)
    assert multiprocessing.active_children() == []


def test_a_job_that_cannot_be_sent_runs_here(fallbacks):
    lock = threading.Lock()
    assert run_jobs([lambda: (lock.locked(), os.getpid())] * 2, 2) == [(False, os.getpid())] * 2
    assert "lock" in fallbacks()[0]


def test_a_job_whose_result_cannot_come_back_runs_here():
    assert [next(made) for made in run_jobs([lambda: (n for n in [7])] * 2, 2)] == [7, 7]


def test_the_job_of_a_worker_that_dies_runs_here():
    parent = os.getpid()
    assert run_jobs([lambda: os.getpid() == parent or os._exit(1)] * 2, 2) == [True, True]


WAITING = """
import os, signal, sys, threading
from rhosigma.properties.parallel import run_jobs
signal.signal(signal.SIGINT, signal.default_int_handler)
def job():
    os.write(1, b"%d\\n" % os.getpid())
    threading.Event().wait(40)
try:
    run_jobs([job, job], 2)
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.sampled
@pytest.mark.parametrize("how", ["ctrl-c", "ctrl-c as they start", "kill"])
def test_workers_end_with_their_parent(how, tmp_path):
    with subprocess.Popen(
        [sys.executable, "-c", WAITING],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        env=os.environ | {"TMPDIR": str(tmp_path)},
    ) as parent:
        if how == "ctrl-c as they start":
            while len(psutil.Process(parent.pid).children()) < 4:  # two of them only track semaphores
                assert parent.poll() is None
        else:
            assert len({int(parent.stdout.readline()), int(parent.stdout.readline())} - {parent.pid}) == 2
        if how == "kill":
            parent.kill()
        else:
            os.killpg(parent.pid, signal.SIGINT)
        _, errors = parent.communicate(timeout=30)  # a worker that lived on would hold the pipes open
    assert how == "kill" or (parent.returncode, errors) == (130, b"")
    assert list(tmp_path.iterdir()) == []
