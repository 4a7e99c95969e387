"""A block's cost, against trying every number of trains."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.cases import china8
from tfp_core import InputError
from tfp_core.model import trains
from tfp_core.solvers.mip.timetables import Terms, timetables

TERMS = st.builds(
    Terms,
    st.sampled_from([20.0, 50.0, 80.0]),
    st.sampled_from([0.0, 90.0, 550.0, 900.0]),
    st.floats(2, 9000),
    st.sampled_from([0, 0.5, 1, 2.5, 3, 7, 21]),
)
CARS = st.integers(1, 40_000).map(lambda hundredths: hundredths / 100)
seeded = settings(derandomize=True, deadline=None, max_examples=300)


def cheapest(cars, size, accumulation, trip_cost, minimum):
    full, c = 7 * cars / size, accumulation / size
    costs = [
        7 * c * cars / n + trip_cost * (n / 7 - cars / size) for n in range(1, 2500) if n >= max(minimum, full - 1e-9)
    ]
    return min(costs + [accumulation] * (full >= minimum - 1e-9))


@seeded
@given(CARS, TERMS)
def test_the_cost_is_the_least_of_full_trains_and_any_number_of_short_ones(cars, terms):
    assert trains.own_train_cost(cars, *terms) == pytest.approx(cheapest(cars, *terms), abs=1e-6)
    assert trains.trains_a_week(cars, *terms) >= max(terms.minimum, 7 * cars / terms.size) - 1e-6


@seeded
@given(st.floats(0.5, 90), TERMS)
def test_the_pickup_is_cheaper_exactly_below_the_break_even(hours, terms):
    critical = trains.break_even(hours, *terms)
    for factor in (0.01, 0.5, 0.9, 0.999, 1.001, 1.1, 2) if critical else ():
        cars = critical * factor
        assert (hours * cars < cheapest(cars, *terms)) == (factor < 1)


@seeded
@given(st.lists(CARS.map(lambda cars: cars / 8), min_size=1, max_size=60), TERMS, st.data())
def test_the_milps_timetables_give_that_cost_or_say_that_they_are_only_below_it(flows, terms, data):
    riding = data.draw(st.lists(st.booleans(), min_size=len(flows), max_size=len(flows)))
    cars = flows[0] + sum(each for each, rides in zip(flows[1:], riding, strict=False) if rides)
    choices = timetables(terms, flows[0], flows)
    cost, truth = min(each.cost(cars) for each in choices), cheapest(cars, *terms)
    assert len(choices) <= max(13, 1 + 500 // len(flows))
    if all(each.exact for each in choices):
        assert cost == pytest.approx(truth, abs=1e-6)
    else:
        assert 0.5 * truth <= cost <= truth + 1e-6


def test_a_worked_example():
    # 10 cars a day, g = 50, c = 11, K = 400: 3, 4 and 5 trains cost 348.1, 341.1 and 359.7.
    assert trains.trains_a_week(10, 50, 550, 400, 0) == 4
    assert trains.own_train_cost(10, 50, 550, 400, 0) == pytest.approx(7 * 11 * 10 / 4 + 400 * (4 / 7 - 10 / 50))
    assert trains.trains_a_week(10, 50, 550, 400, 7) == 7
    assert (trains.own_train_cost(10, 50, 550, 0, 0), trains.break_even(0, 50, 550, 400, 3)) == (550, math.inf)


@pytest.mark.parametrize(
    ("given_settings", "row", "words"),
    [
        ({"min_trains_a_week": 3}, "min_trains_a_week", "needs the cost of a train-hour"),
        ({"train_hour_cost": -5, "min_trains_a_week": 3}, "train_hour_cost", "-5 is out of range"),
        ({"train_hour_cost": 0}, "train_hour_cost", "Enter a value from 0.01"),
        ({"train_hour_cost": 5, "min_trains_a_week": -1}, "min_trains_a_week", "-1 is out of range"),
        ({"pickups_a_week": -2}, "pickups_a_week", "-2 is out of range"),
    ],
)
def test_a_bad_setting_gets_one_clear_error(given_settings, row, words):
    with pytest.raises(InputError) as raised:
        china8(**given_settings)
    (fault,) = raised.value.faults
    assert (fault.row, words in fault.message) == (row, True)
