import os

import pytest

os.environ["RHOSIGMA_NO_CACHE"] = "1"  # the user's cache is not ours to fill; its tests have one of their own


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a `sampled` test, the quick run has the first case, and `-m system` the others."""
    seen = set()
    for item in items:
        if item.get_closest_marker("sampled") and not item.get_closest_marker("system"):
            if (test := (item.path, item.originalname)) in seen:
                item.add_marker(pytest.mark.system)
            seen.add(test)
