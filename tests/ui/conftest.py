"""A real server on loopback, and Chromium pointed at it."""

import pytest

from tests.ui.browser import Server, Visitor, profile


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    started = Server(tmp_path_factory.mktemp("data"))
    yield started
    started.kill()


@pytest.fixture(scope="session")
def context(chromium):
    return profile(chromium)


@pytest.fixture
def visitor(context, server, tmp_path):
    someone = Visitor(context, server, host="planner.localhost")
    yield someone
    someone.page.screenshot(path=tmp_path / "last.png")
    someone.leave()
