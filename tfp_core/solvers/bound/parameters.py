"""The tuned numbers of the lower bound."""

from typing import NamedTuple


class Bound(NamedTuple):
    """The climb of the lower bound."""

    # The rides that are stored at most, on default paths and with routes, judged from this many flows. While there are
    # more, the hours that they may take are narrowed by this factor, and by these hours.
    most_rides: int = 60_000_000
    most_routed_rides: int = 7_000_000
    sampled_flows: int = 1000
    narrowing: float = 0.95
    least_narrowing: float = 0.01
    # Hours a car below which no share falls, or it could not grow back in time.
    least_share: float = 1e-5
    # Sweeps between two bounds at most, and the bounds that a short climb still gives.
    batch: int = 20
    least_batches: int = 8
    # The growth of a share in one sweep, first and last: this number over all the sweeps, within this range.
    first_growth: float = 200.0
    first_growth_range: tuple[float, float] = (2.5, 10.0)
    last_growth: float = 3.0
    last_growth_range: tuple[float, float] = (0.0003, 0.5)
    # A yard's price moves by its overload as a share of its room, times the growth up to a maximum, times this
    # share of the usual sorting hours and of the price itself.
    most_price_step: float = 0.5
    price_step: float = 0.05
    # Cars a day added to each yard's room in that share.
    least_room: float = 0.01
    # A line's overload as a share of its room counts this many times a yard's.
    line_gain: float = 4.0

    # Seconds on the benchmark machine: for a sweep, for one possible ride and one stop in it, and between sweeps for
    # one block.
    sweep_effort: float = 4e-5
    ride_effort: float = 2e-9
    stop_effort: float = 1.7e-8
    block_effort: float = 1e-8
    # The factor on a ride's where trains may leave short.
    short_trains: float = 3.0
    # With routes, for pricing them: once, and for each yard and edge.
    routing_effort: float = 2e-4
    edge_effort: float = 2.5e-8


BOUND = Bound()
