import os
import shutil
import uuid
from pathlib import Path

import pytest

from tests.words.made_up import write_catalogue
from tfp_core.words import read_language

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data beside the project."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("../shared, which holds outside data that the project may not copy, is absent")
    return folder


@pytest.fixture(scope="session")
def data():
    return ROOT / "tests" / "data"


@pytest.fixture(scope="session")
def made_up_catalogue(tmp_path_factory):
    """With its folder in TFP_TRANSLATIONS, it stands in for Russian."""
    return write_catalogue(tmp_path_factory.mktemp("language") / "ru.po")


@pytest.fixture(scope="session")
def made_up(made_up_catalogue):
    return read_language(made_up_catalogue)


@pytest.fixture(autouse=True)
def data_folder(tmp_path_factory, monkeypatch):
    """No test touches the user's own library."""
    folder = tmp_path_factory.getbasetemp() / f"library-{uuid.uuid4().hex}"
    monkeypatch.setenv("TFP_DATA_DIR", str(folder))
    return folder


@pytest.fixture(scope="session")
def chromium():
    playwright = pytest.importorskip("playwright.sync_api")
    path = os.environ.get("TFP_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("Chromium is not on the PATH, and TFP_CHROMIUM is not set")
    with playwright.sync_playwright() as driver:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
        flags.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE *.localhost")
        browser = driver.chromium.launch(executable_path=path, args=flags)
        yield browser
        browser.close()
