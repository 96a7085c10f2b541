"""Showing on standard error how far a long job has come."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rhosigma.display.terminal.console import coloured, harmless, say

if TYPE_CHECKING:
    from rhosigma.properties.parallel import Progress

_SECONDS_BETWEEN_LINES = 10


@contextmanager
def progress(title: str) -> Iterator["Progress"]:
    """A bar that vanishes at the end; or, when standard error is no terminal, a line now and then."""
    if not coloured(sys.stderr):
        yield _lines(title)
        return
    from rich import progress as bars
    from rich.console import Console

    columns = bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), bars.MofNCompleteColumn()
    # No refreshing thread, since one that collects Z3's garbage crashes the thread that is using Z3.
    with bars.Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        task = bar.add_task(harmless(title), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)


def _lines(title: str) -> "Progress":
    last = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            say(f"{title}: {done:,} of {total:,}", err=True)

    return report
