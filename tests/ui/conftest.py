"""A real server on loopback, and Chromium pointed at it."""

import os
import shutil

import pytest

from tests.ui.browser import TIMEOUT, Server, Visitor


@pytest.fixture(scope="session")
def chromium():
    playwright = pytest.importorskip("playwright.sync_api")
    path = os.environ.get("TFP_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("Chromium is not on the PATH, and TFP_CHROMIUM is not set")
    playwright.expect.set_options(timeout=1000 * TIMEOUT)
    with playwright.sync_playwright() as driver:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
        browser = driver.chromium.launch(executable_path=path, args=flags)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    started = Server(tmp_path_factory.mktemp("data"))
    yield started
    started.kill()


@pytest.fixture
def visitor(chromium, server, tmp_path):
    someone = Visitor(chromium, server, host="planner.localhost")
    yield someone
    someone.page.screenshot(path=tmp_path / "last.png")
    someone.leave()
