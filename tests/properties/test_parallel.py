import multiprocessing
import os

import pytest

from rhosigma.properties.parallel import run_jobs


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_come_in_order_with_progress(jobs):
    told = []
    work = [lambda n=n: n * n for n in range(5)]
    assert run_jobs(work, jobs, lambda *progress: told.append(progress)) == [0, 1, 4, 9, 16]
    assert told == [(done, 5) for done in range(6)]


def test_jobs_run_in_other_processes():
    assert os.getpid() not in run_jobs([os.getpid, os.getpid], 2)


def test_a_failure_reaches_the_caller_and_leaves_no_worker():
    with pytest.raises(ZeroDivisionError):
        run_jobs([lambda: 1 // 0, multiprocessing.Event().wait], 2)
    assert multiprocessing.active_children() == []
