"""After an upload the next step is in view, and a doubt is asked before anything can be applied."""

import pytest
from playwright.sync_api import expect

from tests.cases import china8
from tests.io.layouts import PAIRS, as_xlsx
from tfp_core.io import samples
from tfp_core.model import Study


def test_apply_is_in_view_after_a_whole_case(visitor):
    visitor.add_case(Study(china8()), "Cases")
    visitor.upload(*sorted(samples()["coastline"].glob("*.csv")))
    expect(visitor.page.get_by_role("button", name="Apply")).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize(("answer", "cars"), [("Count the hidden rows", "8,433.0"), ("Leave them out", "8,185.0")])
def test_hidden_rows_are_asked_about(visitor, tmp_path, answer, cars):
    visitor.add_case(Study(china8()), "Demand")
    (tmp_path / "flows.xlsx").write_bytes(as_xlsx({"Sheet1": [("from", "to", "cars"), *PAIRS]}, hidden=[1, 2]))
    visitor.upload(tmp_path / "flows.xlsx")
    apply = visitor.page.get_by_role("button", name="Apply")
    expect(visitor.text("2 rows are hidden or filtered out")).to_be_visible()
    expect(apply).to_have_count(0)
    visitor.reach(visitor.text(answer)).click()
    expect(apply).to_be_in_viewport(ratio=1)
    visitor.press("Apply")
    expect(visitor.text(f"{cars} cars a day in all")).to_be_visible()
