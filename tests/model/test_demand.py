from dataclasses import replace

import numpy as np
import pytest

from tests.cases import china8, tiny
from tfp_core.model.demand import demand_of
from tfp_core.model.history import History

# The upper ends of the paper's Table 9, origin by origin.
TABLE_9 = """
146 128 196 170 205 157 208  181 271 191 171 87 146 130  161 201 183 159 263 148 205  169 164 95 95 258 193 174
162 174 75 172 140 119 135  196 180 126 181 204 62 151  181 168 93 150 193 139 161  170 203 172 197 196 182 164"""


def days_of(case, count=40_000):
    demand = demand_of(case)
    return np.hstack(list(demand.simulate(np.arange(len(demand.mean)), count, np.random.default_rng(0))))


def test_ranges_are_those_of_table_9_and_every_step_is_drawn():
    demand, highs = demand_of(china8()), list(map(int, TABLE_9.split()))
    assert (demand.mean + demand.half_width).tolist() == highs
    days = days_of(china8())
    assert (days.max(axis=1) == demand.half_width).all()
    assert (days.min(axis=1) == -demand.half_width).all()


def test_floating_point_and_small_flows():
    flows = np.array([[0, 100, 0.6], [0, 0, 1.5], [0, 0, 0]])
    assert demand_of(replace(tiny(fluctuation=0.07), flows=flows)).half_width.tolist() == [7, 0, 1]


def test_a_pair_keeps_its_own_range():
    ranges = np.full((3, 3), np.nan)
    ranges[0, 1], ranges[2, 0] = 0.5, 0
    assert demand_of(replace(tiny(), ranges=ranges)).half_width.tolist() == [60, 6, 3, 0]


@pytest.mark.parametrize("correlation", [0, 0.4, 1])
def test_flows_move_together_as_set_and_keep_their_spread(correlation):
    case = tiny(fluctuation=0.5, correlation=correlation)
    days = days_of(case)
    assert np.corrcoef(days)[0, 1:] == pytest.approx(correlation, abs=0.02)
    assert days.var(axis=1) == pytest.approx(demand_of(case).variance, rel=0.03)


def test_the_exact_distribution_is_the_convolution():
    demand, mass = demand_of(china8()), np.ones(1)
    for half in demand.half_width[:9].astype(int):
        mass = np.convolve(mass, np.ones(2 * half + 1) / (2 * half + 1))
    assert demand.distribution(np.arange(9)) == pytest.approx(mass.cumsum(), abs=1e-12)


@pytest.mark.parametrize(("days", "seen"), [(29, 29), (40, 30)])
def test_the_latest_days_of_a_history_are_held_out(days, seen):
    history = History(np.datetime64("2025-01-01") + np.arange(days)[::-1], (("A", "C"),), np.arange(days)[::-1])
    demand = demand_of(replace(tiny(), history=history))
    assert (demand.mean.tolist(), demand.held_out.shape[1]) == ([(seen - 1) / 2], days - seen)
