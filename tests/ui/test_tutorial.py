"""Each language's tutorial can be followed, and a reader finds its controls and its figures on the screen."""

import re

import pytest

from tests.ui.browser import Visitor, profile
from tests.ui.tutorial import FOLDER, NAMES, PAGES, follow


@pytest.mark.parametrize("code", PAGES)
def test_the_tutorial(chromium, server, code):
    _, *steps = (FOLDER.parent / PAGES[code]).read_text("utf-8").split("\n## ")
    with profile(chromium, locale=code) as context:
        visitor, before = Visitor(context, server, host="planner.localhost"), ""
        for step, (name, _) in zip(steps, follow(visitor, code), strict=True):
            shown = visitor.page.locator("body").inner_text().replace("\xa0", " ")
            assert f"(tutorial/pictures/{name}.{code}.png)" in step
            # A button may have been on the step before, and have led here.
            assert [label for label in re.findall(r"\*\*(.*?)\*\*", step) if label not in before + shown] == []
            assert [
                figure for figure in re.findall(r"\d+(?:[, ]\d{3})?[.,]\d\b%?", step, re.A) if figure not in shown
            ] == []
            before = shown
    assert NAMES[code] in shown and visitor.outside == []
