"""The wheel's `tfp app`, started in a folder that holds nothing of the project."""

import os

import pytest

from tests.ui.browser import Server, Visitor

expect = pytest.importorskip("playwright.sync_api").expect


@pytest.mark.skipif("TFP_INSTALLED" not in os.environ, reason="TFP_INSTALLED does not name an installed tfp command")
def test_the_installed_app_has_its_pages_samples_and_settings(context, tmp_path, monkeypatch):
    # This case needs no search, and compiling that would only slow the tests beside this one.
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    server = Server(tmp_path, (os.environ["TFP_INSTALLED"], "app"), cwd=tmp_path)
    try:
        visitor = Visitor(context, server)
        visitor.open("Plan")
        expect(visitor.text("32,662.2")).to_be_visible()
        assert visitor.diagram().evaluate("nodes.length") == 8
        visitor.leave()
        assert f"started on localhost:{server.port}" in (tmp_path / "server.log").read_text()
    finally:
        server.kill()
