import logging

import pytest


@pytest.fixture
def fallbacks(caplog):
    """Gives the reasons for which jobs were not left to workers."""
    caplog.set_level(logging.INFO, "rhosigma.properties.parallel")
    return lambda: caplog.messages
