import os
import shutil

import pytest

from rhosigma import Env, Store, integer, rule, value_of
from rhosigma.input.loading import language
from rhosigma.semantics.letrec import Diff

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync""".split()


@pytest.fixture
def stale():
    @rule
    def diff(e: Diff, ρ: Env, σ0: Store):
        v1, _ = yield value_of(e.left, ρ, σ0)
        v2, σ2 = yield value_of(e.right, ρ, σ0)
        return integer(v1) - integer(v2), σ2

    return language("eref").extend("stale", rules=[diff])


@pytest.fixture(scope="session")
def chromium(tmp_path_factory):
    from selenium import webdriver

    binary, driver = shutil.which("chromium"), shutil.which("chromedriver")
    assert binary and driver, "these tests need chromium and chromedriver on PATH"
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    for flag in [*FLAGS, f"--user-data-dir={tmp_path_factory.mktemp('profile')}"]:
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    # Given both paths, Selenium never looks for a browser or a driver to download.
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as running:
        yield running


@pytest.fixture
def browser(chromium):
    """Chromium at a desktop's width. Anything that a page writes to the console fails the test."""
    size = {"width": 1200, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    chromium.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    yield chromium
    assert chromium.get_log("browser") == []
