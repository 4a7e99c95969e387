import numpy as np
import pytest

from tests.cases import china8
from tfp_core import InputError
from tfp_core.analysis.paper import deviation_share, expand, rank_days
from tfp_core.analysis.sweep import Executor
from tfp_core.model.history import History

TABLE_7 = [6732.9, 6732.9, 8282.8, 8019.5, 8477.1, 8782, 8420.2, 8254.6, 8182, 8174.2, 8308.4, 7828.4]
TABLE_8 = [6340, 6340, 9479.4, 8595.4, 8533.4, 9298.3, 8946.7, 9477.7, 9490.7, 9543.5, 9494.6, 9592.3]


def test_the_ranges_of_tables_7_and_8():
    assert [f"{deviation_share(series):.2%}" for series in (TABLE_7, TABLE_8)] == ["5.73%", "9.96%"]
    with pytest.raises(InputError):
        deviation_share([5])


def test_expansion_is_uniform_between_the_least_and_greatest():
    history = History(
        np.datetime64("2025-01-01") + np.arange(3), (("A", "B"), ("B", "A")), [[10, 0.5], [13, 2.5], [11, 1]]
    )
    days = expand(history, 8000)
    assert np.bincount(days.cars[:, 0].astype(int))[10:] / 8000 == pytest.approx([0.25] * 4, abs=0.02)
    assert (days.cars[:, 1].min(), days.cars[:, 1].max()) == pytest.approx((0.5, 2.5), abs=0.01)
    assert days.dates[0] > history.dates[-1]


def test_ranking_takes_the_plan_at_alpha_and_measures_it_afresh():
    ranking = rank_days(china8(alpha=0.8), 10, Executor())
    # The paper's position: r − ceil(r − r·α) + 1.
    assert (ranking.days, ranking.position, ranking.proved) == (10, 9, True)
    assert ranking.daily_costs.mean() == pytest.approx(32662.2, rel=0.01)
    assert ranking.ranked.reliability.basis == "simulated"
    assert 1 <= ranking.fixed_plan_held <= 10
    assert ranking.fixed_plan_cost == pytest.approx(ranking.daily_costs.mean(), rel=0.01)
