"""Using Hypothesis in a process that it shares with a user's own tests: neither may change the other."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rhosigma.properties.cache_folder import cache_folder

if TYPE_CHECKING:
    from hypothesis import settings


@contextmanager
def isolated(examples: int) -> Iterator["settings"]:
    """Imports it, and gives settings that are the same everywhere: no deadline, database, health check or output.

    It writes to its home even without a database, so for a while that is not the user's.
    """
    with _out_of_sight():
        from hypothesis import HealthCheck, Phase, Verbosity, configuration, settings

        users = vars(configuration).get("__hypothesis_home_directory")  # asking for it would fix the default
        configuration.set_hypothesis_home_dir(cache_folder("hypothesis"))
        try:
            yield settings(
                settings.get_profile("default"),
                max_examples=examples,
                backend="hypothesis",
                deadline=None,
                database=None,
                derandomize=False,
                phases=[Phase.generate],
                suppress_health_check=list(HealthCheck),
                report_multiple_bugs=False,
                print_blob=False,
                verbosity=Verbosity.quiet,
            )
        finally:
            configuration.set_hypothesis_home_dir(users)


@contextmanager
def _out_of_sight() -> Iterator[None]:
    """As it starts, it has the collector look through every object, of which the checkers keep millions."""
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
