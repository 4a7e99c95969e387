"""A real server on loopback, and Chromium pointed at it."""

import pytest

from tests.ui.browser import Server, Visitor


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
