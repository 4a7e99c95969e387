"""A page says that a job is running until it shows that job's results."""

import pytest

from tests.cases import china8
from tests.ui.test_two_languages import page_of
from tests.ui.test_workspace import opened
from tfp_core.model import Study
from tfp_core.words import Phrase
from tfp_ui.shell import refreshing


@pytest.mark.parametrize(("ended_while_drawing", "buttons"), [(True, ["Stop"]), (False, [])])
def test_a_job_that_has_ended(ended_while_drawing, buttons, monkeypatch):
    monkeypatch.setattr(refreshing, "_JUST_DRAWN", float("inf"))
    work = opened(Study(china8()))
    before = refreshing.job_state(work)
    work.jobs.start(Phrase("Comparing"), lambda _: None, automatic=True)
    work.jobs.latest.wait(None)
    seen = before if ended_while_drawing else refreshing.job_state(work)
    page = page_of(lambda: refreshing.progress(work, seen, editing=False))
    assert [button.label for button in page.button] == buttons
