import compileall
import os
import sys

import pytest

from rhosigma.properties.parallel import collecting_seldom

os.environ["RHOSIGMA_NO_CACHE"] = "1"  # the user's cache is not ours to fill; its tests have one of their own


def pytest_configure(config):
    """Where Python writes no bytecode, each process that a test starts would compile all of rhosigma again."""
    if sys.dont_write_bytecode and not hasattr(config, "workerinput"):
        for folder in ("judgments", "semantics", "properties", "rhosigma"):
            compileall.compile_dir(config.rootpath / folder, quiet=2)


@pytest.fixture(scope="session", autouse=True)
def _collecting_seldom():
    """As under the commands, which most tests go around."""
    with collecting_seldom():
        yield


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a `sampled` test, the quick run has the first case, and `-m system` the others."""
    seen = set()
    for item in items:
        if item.get_closest_marker("sampled") and not item.get_closest_marker("system"):
            if (test := (item.path, item.originalname)) in seen:
                item.add_marker(pytest.mark.system)
            seen.add(test)
