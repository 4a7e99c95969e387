"""The annealer's tuned numbers. A cost given as a share is a share of the cost of a typical block.

The compiled code reads these as constants, which is why they are named tuples.
"""

from typing import NamedTuple


class Moves(NamedTuple):
    """How often each move is drawn, and when one is given up."""

    # Of the moves of blocks, those that start from an open block. The rest open one.
    from_open_block: float = 0.55
    # Draws in search of one that can be changed.
    draws: int = 16
    # Of those, the ones that only close it.
    only_close: float = 0.45
    # The block is the thinnest of up to this many, to close it and to move it.
    closing_draws: int = 12
    moving_draws: int = 3
    # Of the others, the ones that cut its cars' way elsewhere, for a block with many cars and for a thin one.
    recut_full: float = 0.15
    recut_thin: float = 0.8
    # Of the recuts, those that open two blocks for the one.
    split: float = 0.3
    # Of the shifts to a neighbour, those that move the start alone, and both ends. The rest move the end alone.
    shift_start: float = 0.47
    shift_both: float = 0.06
    # Of the steps to a neighbour, those that go on to its neighbour.
    two_steps: float = 0.25
    # Of the openings, those that skip a sorting which some cars have now. The rest are drawn blindly.
    skip_sorting: float = 0.85
    # Draws in search of a cell that has cars, for either.
    cell_draws: int = 6
    # Under rules, the openings that take only the cars for the block's own end: a rule may need just that.
    open_alone: float = 0.15
    # A block that wins back less than this share of its cost seldom pays, even after closing others.
    hopeless: float = 0.5
    # Such an opening is tried all the same with this chance, over one more than the cells that it would change.
    try_hopeless: float = 1.0
    # An opening is followed by trying to close each block that it left with at most this share of its cars.
    drained: float = 0.7
    # An empty block costs nothing, but too many would mislead the prices. This share is kept.
    keep_empty: float = 0.05
    # The share by which an estimate may be too high while no wall is in the way.
    doubt: float = 0.05
    # Prices are linear, so this share of the moves of one cell tries a block that they do not favour.
    blind_way: float = 0.2
    # Hours a car by which it may be dearer, and still be tried.
    blind_doubt: float = 2.0
    # Hours a car that a way is taken to cost where there is none, in the estimate of a closing.
    no_way: float = 1e6
    # Hours a car by which the estimate for one cell may be too high, and the most that the wall adds to that.
    way_doubt: float = 0.3
    way_wall_doubt: float = 4.0
    # Cells drawn in search of one that an overloaded yard sorts, and such searches in a row.
    relief_draws: int = 20
    reliefs: int = 8
    # Hours a car: the wall from which a relief may open a block.
    relief_wall: float = 5.0
    # Up to this many yards, single flows are large beside limits and critical flows, and get more care.
    few_yards: int = 32
    # There, the share of pickups priced as if the next cars turned them into district trains.
    hopeful_pickups: float = 0.15
    # The same for pickups and short trains, at any size, where the case says how often trains leave.
    hopeful_trains: float = 0.35
    # A pickup counts for that if it costs a car more than this many usual sortings.
    dear_pickup: float = 2.5


class Detours(NamedTuple):
    """The moves and charges that routes add."""

    # Of the moves from an open block, those that give it another route, and of those the ones under noise.
    divert: float = 0.2
    noisy: float = 0.3
    # Under noise, an edge seems dearer by up to this share.
    noise: float = 0.5
    # The same, half the time, for a block whose route a rule bars: the only one allowed may be far dearer.
    wild_noise: float = 20.0
    # The share of new blocks whose route is drawn under noise, among many yards and among few.
    blind: float = 0.03
    blind_small: float = 0.3
    # Hours a car of prices on a new block's route from which a cheaper one is sought.
    priced: float = 0.05
    # The share of the yards drawn from a default path that are swapped for one nearby.
    aside: float = 0.3
    # The cars a day that any less room on a line counts as.
    least_room: float = 10.0
    # Blocks drawn in search of one on an overloaded line, and the share of its cells tried on a block of their own.
    relief_draws: int = 40
    relief_opens: float = 0.2


class Charges(NamedTuple):
    """What overloads and broken rules add to the cost."""

    # Cars a day. At a yard with less room, each car counts for more in proportion, so that a siding which can
    # sort half a car resists as firmly as a yard.
    usual_room: float = 200.0
    # Cars a day: any less room counts as this.
    least_room: float = 1e-4
    # Magnified cars beyond which the charge grows only by the logarithm.
    huge_excess: float = 2e4
    # A multiplier as high as the usual sorting hours adds this many times the stiffness to its limit's.
    stiffening: float = 8.0
    # Between these cars a day of a yard's room, that falls in proportion: a large hub must be able to trade blocks.
    stiffening_rooms: tuple[float, float] = (300.0, 3000.0)
    # The share of the stiffness's charge that passes to the multiplier in a tick, and the most hours that can.
    multiplier_rate: float = 0.025
    multiplier_step: float = 0.2
    # The most hours that the wall adds to a yard's price.
    wall_price: float = 1.0
    # Where limits may be raised: the car-hours that outweigh any cost for each car of the raise, and the most hours
    # that a multiplier reaches. A limit that no plan keeps would push it up for ever.
    raise_price: float = 1e6
    most_raise_multiplier: float = 30.0
    # Hours a car that put a forbidden block behind every other.
    forbidden_price: float = 1e3
    # The part of its fault that a thin direct block loses as it nears the minimum of cars.
    nearly_enough: float = 0.5
    # A rule's weight as a share: at the start, at most, and what each tick adds while the rule is broken.
    rule_weight: float = 0.5
    most_rule_weight: float = 1e4
    rule_weight_step: float = 0.002
    # The factor on it in each tick: while broken, while broken at the wall, and while kept before the wall.
    rule_growth: float = 1.02
    rule_growth_at_wall: float = 1.1
    rule_fading: float = 0.98
    # The growth applies once for each block or track too many at a yard, up to this many.
    far_broken: float = 8.0


class Steps(NamedTuple):
    """The annealer's effort. The first four are seconds on the benchmark machine for each step of `state.Work`."""

    scanning: float = 4.6e-9
    pricing: float = 2.3e-8
    loading: float = 4.5e-9
    drawing: float = 1.5e-8
    # The factor on them all where routes are chosen.
    with_routes: float = 1.2
    # Steps counted for drawing a move, for each yard on the way to a random stop, and for an edge in seeking a route.
    for_a_move: int = 4
    for_a_stop: int = 3
    for_an_edge: int = 4
    # Steps of loading counted for working out a block's short trains.
    for_short_trains: int = 3
    # The cells that are copied in one step.
    cells_copied: int = 8


MOVES, DETOURS, CHARGES, STEPS = Moves(), Detours(), Charges(), Steps()
