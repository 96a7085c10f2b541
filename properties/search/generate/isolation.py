"""Using Hypothesis in a process that it shares with a user's own tests: neither may change the other."""

from collections.abc import Iterator
from contextlib import contextmanager

from hypothesis import HealthCheck, Phase, Verbosity, configuration, given, seed, settings
from hypothesis import strategies as st

from rhosigma.properties.cache_folder import cache_folder

_BITS = 48


def seeds() -> st.SearchStrategy[int]:
    """Drawn bit by bit, since Hypothesis mixes into its integers the constants of whatever modules are loaded."""
    return st.tuples(*[st.booleans()] * _BITS).map(lambda bits: sum(bit << n for n, bit in enumerate(bits)))


def draw_seeds(count: int, random_seed: int) -> list[int]:
    """The seeds that Hypothesis draws for so many examples."""
    found: list[int] = []

    @seed(random_seed)
    @quiet_settings(count)
    @given(seeds())
    def draw(one: int) -> None:
        found.append(one)

    with own_home():
        draw()
    return found


def quiet_settings(examples: int) -> settings:
    """Settings that are the same everywhere: no deadline, database, health check or output."""
    return settings(
        settings.get_profile("default"),
        max_examples=max(examples, 1),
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


@contextmanager
def own_home() -> Iterator[None]:
    """Hypothesis writes to its home even without a database, so for a while that is not the user's."""
    users = vars(configuration).get("__hypothesis_home_directory")  # asking for it would fix the default
    configuration.set_hypothesis_home_dir(cache_folder("hypothesis"))
    try:
        yield
    finally:
        configuration.set_hypothesis_home_dir(users)
