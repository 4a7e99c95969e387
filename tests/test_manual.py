"""The manual's links lead somewhere, it names every page and tab, and its script runs."""

import re
import subprocess
import sys
from urllib.parse import unquote

import pytest

from tests.conftest import ROOT
from tfp_core import __version__
from tfp_ui.shell.navigation import PAGES

DOCS = ROOT / "docs"
TEXTS = sorted([*ROOT.glob("*.md"), *DOCS.glob("*.md"), ROOT / "sample_data" / "README.md"])


def anchors(file):
    headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("file", TEXTS, ids=lambda file: file.name)
def test_links_lead_somewhere(file):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", file.read_text("utf-8")):
        target = file.parent / unquote(path) if path else file
        assert target.exists() and (not anchor or anchor in anchors(target)), (path, anchor)


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [file.name for file in DOCS.glob("*.md") if f"docs/{file.name}" not in readme] == []
    assert __version__ in readme and __version__ in (DOCS / "upgrading.md").read_text("utf-8")


def test_every_page_and_tab_is_described():
    source = "".join(file.read_text("utf-8") for file in (*ROOT.glob("pages/*.py"), *ROOT.glob("tfp_ui/views/*.py")))
    tabs = re.findall(r'Tab\("\w+", (?:say|Phrase)\("(.*?)"', source)
    manual = (DOCS / "dashboard.md").read_text("utf-8")
    assert len(tabs) > 20 and [tab for tab in tabs if f"**{tab}**" not in manual] == []
    assert [page.title for page in PAGES.values() if not re.search(rf"(\*\*|## |and ){page.title}", manual)] == []


def test_the_tutorials_script(tmp_path):
    script = [sys.executable, DOCS / "tutorial" / "example.py"]
    printed = subprocess.run(script, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    figures, tutorial = re.findall(r"[\d,]+\.\d%?", printed), (DOCS / "tutorial.md").read_text("utf-8")
    assert len(figures) == 6 and [figure for figure in figures if figure not in tutorial] == []
    assert "Changes from today" in (tmp_path / "plan.html").read_text("utf-8") and (tmp_path / "plan.xlsx").exists()
