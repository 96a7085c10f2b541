import pytest

from rhosigma import Env, Store, integer, rule, value_of
from rhosigma.input.loading import language
from rhosigma.semantics.letrec import Diff


@pytest.fixture
def stale():
    @rule
    def diff(e: Diff, ρ: Env, σ0: Store):
        v1, _ = yield value_of(e.left, ρ, σ0)
        v2, σ2 = yield value_of(e.right, ρ, σ0)
        return integer(v1) - integer(v2), σ2

    return language("eref").extend("stale", rules=[diff])


@pytest.fixture
def browser(chromium):
    """Chromium at a desktop's width. Anything that a page writes to the console fails the test."""
    size = {"width": 1200, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    chromium.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    yield chromium
    assert chromium.get_log("browser") == []
