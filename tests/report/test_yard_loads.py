"""A yard's tracks are shown in the unit by which they are judged: cars if they are pooled, and else whole tracks."""

import math

import pytest

from tests.cases import china8
from tests.words.test_reports import Page
from tfp_core import evaluate, solve
from tfp_core.report import plan_book_bytes, plan_tables, sentences
from tfp_ui.charts.plan import yard_loads

POOLED = solve(china8()).evaluation
WHOLE = evaluate(china8(track_rule="whole"), POOLED.plan)
XA = POOLED.case.stations.index("XA")


def test_a_yard_that_is_short_of_whole_tracks_is_not_said_to_have_room():
    # XA has 9 tracks of 200 cars. Its 1,788 cars would fit on them, but its blocks do not.
    assert sum(math.ceil(block.cars / 200) for block in WHOLE.blocks if block.start == "XA") == 12
    said = "Sorts 721 of 750 cars a day. Its blocks need 12 whole tracks, and it has 9."
    book = Page(plan_book_bytes(WHOLE).decode()).text
    assert sentences.yard_load(WHOLE, XA).startswith(said) and said in book and "on its tracks" not in book
    assert "has 1,788 of 1,800 on its tracks" in sentences.yard_load(POOLED, XA)


def test_a_yard_with_no_limit_on_its_tracks_has_its_cars():
    unlimited = evaluate(WHOLE.case.with_stations({"XA": {"tracks": None}}), POOLED.plan)
    assert "has 1,788 on its tracks" in sentences.yard_load(unlimited, XA)


def test_the_table_keeps_its_columns_and_has_a_limit_in_cars_only_for_pooled_tracks():
    pooled, whole = plan_tables.loads(POOLED), plan_tables.loads(WHOLE)
    assert list(whole) == list(pooled) and pooled["track_limit"][XA] == 1800 and whole["track_limit"].isna().all()
    assert whole.loc[XA, ["on_tracks", "tracks_needed", "tracks"]].tolist() == [1788, 12, 9]


@pytest.mark.parametrize(
    ("plan", "share", "tip"), [(POOLED, 1788 / 1800, "1,788 of 1,800"), (WHOLE, 12 / 9, "12 of 9")]
)
def test_the_chart_has_the_share_that_is_judged(plan, share, tip):
    _, tracks = yard_loads(plan).data
    place = tracks.x.index("XA")
    assert tracks.y[place] == pytest.approx(100 * share) and tracks.hovertext[place].startswith(tip)
