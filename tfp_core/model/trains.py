"""What a block's own train costs, and how often it leaves. Every solver and the evaluator take that from here.

The functions are plain arithmetic, so that the search and the bound can compile them. Their arguments are:

cars          the block's cars a day, N.
size          the cars in a full train, g.
accumulation  the car-hours a day spent gathering full trains, c·g.
trip_cost     the car-hours that one run of a train costs, K. At 0, trains leave only when they are full.
minimum       the fewest trains a week that the block may have.
"""

import math
from typing import Any

from tfp_core.model.column import TOLERANCE

WEEK = 7
# The mean wait for a train that leaves once a week.
HALF_WEEK_HOURS = 84.0


def short_trains_cost(cars: Any, size: float, accumulation: Any, trip_cost: Any, trains: Any) -> Any:
    """The wait for this many trains a week, 7c·N/n, and their empty places, K·(n/7 − N/g). Full ones cost c·g.

    It takes numbers or arrays.
    """
    return accumulation * WEEK * cars / (size * trains) + trip_cost * (trains / WEEK - cars / size)


def short_trains(cars: float, size: float, accumulation: float, trip_cost: float, minimum: float) -> float:
    """The cheapest whole number of trains a week that takes all the cars, and is at least one and the minimum."""
    full = WEEK * cars / size
    ideal_squared = WEEK * accumulation * full / trip_cost
    trains = max(1, math.ceil(max(minimum, full) - TOLERANCE), math.floor(math.sqrt(ideal_squared)))
    return float(trains + (trains * (trains + 1) < ideal_squared))


def surely_full(cars: float, size: float, accumulation: float, trip_cost: float, minimum: float) -> bool:
    """A quick test that trains leave full: they must, or more of them would cost more to run than waiting does."""
    return trip_cost == 0 or (WEEK * cars >= minimum * size and trip_cost * cars >= accumulation * size)


def trains_a_week(cars: float, size: float, accumulation: float, trip_cost: float, minimum: float) -> float:
    """The trains that leave: full ones if they are frequent enough and no dearer, and otherwise short ones."""
    full = WEEK * cars / size
    if surely_full(cars, size, accumulation, trip_cost, minimum):
        return full
    trains = short_trains(cars, size, accumulation, trip_cost, minimum)
    no_dearer = accumulation <= short_trains_cost(cars, size, accumulation, trip_cost, trains)
    return full if full >= minimum - TOLERANCE and no_dearer else trains


def own_train_cost(cars: float, size: float, accumulation: float, trip_cost: float, minimum: float) -> float:
    """Car-hours a day for a direct or district block that has some cars."""
    trains = trains_a_week(cars, size, accumulation, trip_cost, minimum)
    return float(short_trains_cost(cars, size, accumulation, trip_cost, trains))


def own_train_price(cars: float, size: float, accumulation: float, trip_cost: float, minimum: float) -> float:
    """What one more car adds to that while the trains stay as they are. On full trains it adds nothing."""
    trains = trains_a_week(cars, size, accumulation, trip_cost, minimum)
    return (accumulation * WEEK / trains - trip_cost) / size if trains > WEEK * cars / size else 0.0


def break_even(pickup_hours: float, size: float, accumulation: float, trip_cost: float, minimum: float) -> float:
    """The cars a day from which a train of their own is no dearer than a pickup that costs these hours a car.

    An own train's cost for each car only falls as cars are added, so there is one such point.
    """
    if pickup_hours <= 0:
        return math.inf
    with_full = max(accumulation / pickup_hours, minimum * size / WEEK)
    if trip_cost == 0:
        return with_full
    # With n short trains the two are equal at K·n/7 / (slope − 7c/n) cars, which is least at n = 14c/slope.
    slope, wait = pickup_hours + trip_cost / size, WEEK * accumulation / size
    fewest, cars = max(1, math.ceil(WEEK * with_full / size - TOLERANCE), math.floor(2 * wait / slope)), with_full
    for trains in range(fewest, fewest + 2):
        cars = min(cars, trip_cost * trains / WEEK / max(slope - wait / trains, TOLERANCE))
    return cars


def gains_by_short_trains(accumulation: float, trip_cost: float, minimum: float) -> bool:
    """Whether short trains can beat full ones. If so the cost is concave in the cars, and if not at least c·g."""
    return 0 < trip_cost * max(1, math.ceil(minimum - TOLERANCE)) < WEEK * accumulation
