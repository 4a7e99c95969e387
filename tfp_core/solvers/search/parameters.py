"""Every tuned number of the search. A cost given as a share is a share of the cost of a typical block.

The compiled code reads these as constants, which is why they are named tuples.
"""

from typing import NamedTuple


class Moves(NamedTuple):
    """How often each move is drawn, and when one is given up."""

    # Of the moves of blocks, those that start from an open block. The rest open one.
    from_open_block: float = 0.7
    # Draws for each station in search of one.
    draws: int = 4
    # Of those, the ones that only close it.
    only_close: float = 0.2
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
    skip_sorting: float = 0.6
    # Under rules, the openings that take only the cars for the block's own end: a rule may need just that.
    open_alone: float = 0.15
    # A block that wins back less than this share of its cost seldom pays, even after closing others.
    hopeless: float = 0.5
    # The hopeless openings that are tried all the same, without rules and with them.
    try_hopeless: float = 0.05
    try_hopeless_ruled: float = 0.3
    # An opening is followed by trying to close each block that it left with at most this share of its cars.
    drained: float = 0.7
    # An empty block costs nothing, but too many would mislead the prices. This share is kept.
    keep_empty: float = 0.05
    # The share by which an estimate may be too high while no wall is in the way.
    doubt: float = 0.05
    # Prices are linear, so this share of reroutes tries a block that they do not favour.
    blind_reroute: float = 0.2
    # Hours a car by which a reroute's estimate may be too high, and the most that the wall adds to that.
    reroute_doubt: float = 0.3
    reroute_wall_doubt: float = 4.0
    # Cells drawn in search of one that an overloaded station sorts, and such searches in a row.
    relief_draws: int = 20
    reliefs: int = 8
    # Hours a car: the wall from which a relief may open a block.
    relief_wall: float = 5.0
    # Up to this many stations, single flows are large beside limits and critical flows, and get more care.
    few_stations: int = 32
    # There, the share of pickups priced as if the next cars turned them into district trains.
    hopeful_pickups: float = 0.15


class Detours(NamedTuple):
    """The moves and charges that routes add."""

    # Of the moves from an open block, those that give it another route, and of those the ones under noise.
    divert: float = 0.2
    noisy: float = 0.3
    # Under noise, an edge seems dearer by up to this share.
    noise: float = 0.5
    # The same, half the time, for a block whose route a rule bars: the only one allowed may be far dearer.
    wild_noise: float = 20.0
    # The share of new blocks whose route is drawn under noise, among many stations and among few.
    blind: float = 0.03
    blind_small: float = 0.3
    # Hours a car of prices on a new block's route from which a cheaper one is sought.
    priced: float = 0.05
    # The share of the stations drawn from a default path that are swapped for one nearby.
    aside: float = 0.3
    # Hours a car by which a way that the prices do not favour may be dearer, and still be tried.
    blind_doubt: float = 2.0
    # A line's stiffness against a station's, and the cars a day that any less room on it counts as.
    stiffness: float = 1.0
    least_room: float = 10.0
    # Blocks drawn in search of one on an overloaded line, and the share of its cells tried on a block of their own.
    relief_draws: int = 40
    relief_opens: float = 0.2
    # Above this many yards: the share of the effort spent on default paths first, and the early runs in the first plan.
    scouts_above: int = 60
    scouting: float = 0.5
    first_scouting: float = 3.0
    # A new member starts from the best of those plans with this chance, or else likewise from the next, at a phase
    # in this range.
    next_seed: float = 0.6
    seed_phases: tuple[float, float] = (0.5, 0.7)
    # At any size, early runs are this many times as long as without routes.
    longer_runs: float = 10.0
    # Among few yards the MILP recombines the best plan with up to this many of this many others, and then
    # the search goes on for
    # this many times as long. A slow proof begins when this share of the effort is spent.
    refit_others: int = 3
    refit_elite: int = 16
    rest_after_refit: float = 0.4
    before_proof: float = 0.3


class Charges(NamedTuple):
    """What overloads and broken rules add to the cost."""

    # Cars a day. At a station with less room, each car counts for more in proportion, so that a siding which can
    # sort half a car resists as firmly as a yard.
    usual_room: float = 200.0
    # Cars a day: any less room counts as this.
    least_room: float = 1e-4
    # Magnified cars beyond which the charge grows only by the logarithm.
    huge_excess: float = 2e4
    # The share of the stiffness's charge that passes to the multiplier in a tick, and the most hours that can.
    multiplier_rate: float = 0.05
    multiplier_step: float = 0.2
    # The most hours that the wall adds to a station's price.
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
    # The growth applies once for each block or track too many at a station, up to this many.
    far_broken: float = 8.0


class Schedule(NamedTuple):
    """An annealing run goes through phases from 0 (hot, with soft limits) to 1 (frozen, with hard limits)."""

    # The phases at which a new plan starts, a bred one, and a given one.
    fresh: float = 0.1
    reheat: float = 0.52
    given: float = 0.75
    # The phases at which plans are compared, and at which limits stop being priced and start to be enforced.
    settled: float = 0.85
    wall: float = 0.88
    # The temperature as a share at phase 0, where hubs still form and dissolve, and at the wall.
    hot: float = 1.0
    cold: float = 0.035
    # The factor on it from the wall to phase 1.
    freezing: float = 0.03
    # The stiffness at phase 0, and the factor on it up to the wall.
    stiffness: float = 0.0003
    stiffening: float = 20.0
    # The wall when it goes up, in hours a car, and at phase 1, as a share.
    first_wall: float = 0.05
    last_wall: float = 3.0
    # Hours a car that it reaches however little a block costs.
    least_last_wall: float = 5.0
    # Reroutes for each move of blocks. While blocks are being chosen they stay nearly cold; at the wall they fit.
    reroutes: int = 5
    reroutes_at_wall: int = 15
    # Their temperature: against that of the blocks, then as a share at the wall, and the factor on that up to phase 1.
    reroute_heat: float = 0.08
    reroute_heat_at_wall: float = 0.005
    reroute_freezing: float = 0.02
    # A stretch of the schedule has at least this many steps, each of at most this much effort.
    steps: int = 12
    longest_step: float = 0.02


class Breeding(NamedTuple):
    """The annealing runs, and how they are bred."""

    # An early run takes this part of the effort, and no more than the second. The last takes the third.
    runs: int = 250
    least_runs: int = 8
    last_runs: int = 15
    # But for each block that could run, an early run takes effort within this range; the upper end has a little more.
    run_for_each_block: tuple[float, float] = (3.5e-6, 1.2e-5)
    least_run: float = 0.02
    # No late run takes more than this for each.
    last_run_for_each_block: float = 3e-4
    # The first run is shorter, so that there is soon a plan.
    first_run_for_each_block: float = 3e-6
    # It takes at least this part of an early run, and at most this share of the effort.
    least_first_run: float = 1 / 4
    first_run_share: float = 1 / 3
    # Among few stations, long runs that seek the least raise all end alike. Each takes from this part of one to all.
    shortest_raising_run: float = 0.005
    # As parts of a run: improving a given plan, and fitting a child to its limits.
    given_run: float = 1 / 3
    fitting_run: float = 1 / 2
    # Until there is any plan, fitting goes on for up to this many times as long again.
    first_fitting: float = 2.0
    # The least effort that a search, and one run, are planned for.
    least_effort: float = 1e-3
    least_unit: float = 1e-4
    # Workers share what they have found this many times, at intervals of effort within this range.
    rounds: int = 80
    round: tuple[float, float] = (0.01, 0.5)
    # The population is as large as lets it go through this many generations, within this range.
    generations: int = 14
    members: tuple[int, int] = (3, 60)
    # With at most this many flows for each block between two stops, this share of new plans start unsorted.
    few_flows: float = 3.0
    unsorted_starts: float = 0.4
    # Such a start also has this share of the blocks between two stops.
    unsorted_hops: float = 0.5
    # Two plans that differ in less than this share of their blocks compete for one place.
    twins: float = 0.04
    # Of the children, those made by moving a hub, and by grafting a region. The rest have all their parents' blocks.
    move_hub: float = 0.25
    graft: float = 0.2
    # The range of the share of the stations in that region.
    graft_region: tuple[float, float] = (0.2, 0.5)
    # While a hub is being moved: the share of the run, and the factors on its sorting hours and on its rival's.
    hub_share: float = 0.3
    hub_dearer: float = 2.0
    rival_cheaper: float = 0.3
    # The rival is up to this many steps away.
    rival_steps: int = 2
    # A child within this share of the best member is fitted to its limits, and so is this share of the others.
    promising: float = 0.1
    finish_anyway: float = 0.05
    # So is a child within this share of what fitting adds to the cost.
    promising_of_fitting: float = 0.35
    # A best plan that costs this many times as much as a child which broke a rule is improved within the rules.
    far_dearer: float = 1.05
    # The share of the effort left for polishing the best plan, in this many runs, from this range of phases.
    closing_share: float = 0.2
    polishes: int = 6
    polish_phases: tuple[float, float] = (0.6, 0.8)
    # That effort is at least this many early runs. This share of the polishes starts from the best member instead.
    least_closing_runs: int = 2
    polish_member: float = 0.5
    # Under fluctuation: updates of the margins in a run, tries at fitting a plan, and the dearer plans checked.
    margin_updates: int = 6
    margin_tries: int = 4
    check_dearer: float = 0.3
    # Breeding ends while there is still time for this many such checks.
    checks_reserved: int = 2
    # Seconds by which such a check may pass the time limit.
    overrun: float = 0.5
    # The MILP's routing over a few blocks: the effort before the first, for each, and to search for each unit of it.
    first_refit: float = 0.7
    refit: float = 2.0
    rest_after_refit: float = 0.2
    # It gets the blocks of the best plan and, with this chance each, those of this many runners-up.
    refit_elite: int = 8
    refit_others: float = 0.2


class MarginTuning(NamedTuple):
    """The margins that the search leaves under fluctuation. A level is in standard deviations."""

    # The levels that the joint model's risk is shared over: the lowest, the highest, and how many.
    levels: tuple[float, float, int] = (-1, 4.2, 261)
    # The level at which the joint model starts, and the highest at which OMDD does.
    first_level: float = 3.0
    highest_first_level: float = 3.5
    # Blocks seldom all peak on one day, so under whole tracks each starts with this share less than its station needs.
    block_discount: float = 0.4
    # Once a joint plan has passed, this share of the stations with whole tracks get a level in this range.
    daring: float = 0.6
    daring_levels: tuple[float, float] = (1.0, 1.8)
    # The tracks that one level less is taken to free.
    tracks_for_level: float = 0.2
    # The share of the way to its new value that a level moves in one update.
    smoothing: float = 0.5
    # The range of the logarithm of the price of risk, and the halvings that find it.
    log_price: tuple[float, float] = (-5.0, 30.0)
    halvings: int = 30
    # Risk is −log(rate). The least that is allowed, and the share of it that a plan aims at.
    least_risk: float = 1e-5
    aim: float = 0.95
    # After a check the budget of risk moves by a factor in this range, upwards only by this power of what was spare.
    budget_factor: tuple[float, float] = (0.4, 3)
    budget_power: float = 0.6
    # It grows to at most this many times the risk allowed.
    most_budget: float = 60
    # What a limit that failed gains beyond its shortfall, and where the normal curve is plainly wrong.
    step: float = 0.03
    large_step: float = 0.3
    # It is plainly wrong if a limit fails though it seems to have this level to spare.
    seeming_spare: float = 0.2
    # The range of rates from which a shortfall is worked out, and the rate up to which a limit counts as near.
    rates: tuple[float, float] = (0.01, 1 - 1e-12)
    near_rate: float = 0.999


class Division(NamedTuple):
    """How the effort is divided among the search, the bound and the MILP."""

    # The bound gets at most this share of one worker, and this many sweeps: fewer if the MILP is to follow.
    bound_share: float = 0.4
    sweeps: int = 20_000
    sweeps_before_proof: int = 5_000
    # Among few stations, a proof over more than this many rides is slow, and goes faster from the best plan. Its
    # worker then first spends this much effort on searching and refitting.
    slow_proof: int = 2500
    refitting: float = 9.0
    # A single worker searches for this much effort, or this share, before the proof.
    before_proof: float = 4.0
    before_proof_share: float = 0.4
    # It then gives the MILP this share of the rest.
    proof_share: float = 0.6


class Effort(NamedTuple):
    """Seconds on the benchmark machine for each piece of counted work."""

    # Steps counted for copying this many cells, for drawing a move, and for each station on the way to a random stop.
    cells_a_step: int = 8
    move_steps: int = 4
    stop_steps: int = 3
    # In the order of the state's `steps`.
    steps: tuple[float, float, float, float] = (4.6e-9, 2.3e-8, 4.5e-9, 1.5e-8)
    # Calling the compiled code once, and going over one cell of the plan outside it.
    call: float = 3e-5
    cell: float = 5e-8
    # Following a plan's cars in the evaluator: once, and for each cell.
    traffic: float = 5e-4
    traffic_cell: float = 4e-7
    # With routes: the steps for an edge in the search for one, and the factor on all steps.
    edge_steps: int = 4
    routed_steps: float = 1.2
    # Handing over one route, mending one cell, going over one, and following the cars: once, and for each cell.
    route: float = 1e-5
    settled_cell: float = 3e-7
    routed_cell: float = 1e-7
    routed_traffic: float = 1e-3
    routed_traffic_cell: float = 4e-7
    # Picking the legs for the MILP's recombining, for each leg that there is.
    refit_legs: float = 3e-6


MOVES, DETOURS, CHARGES, SCHEDULE, BREEDING = Moves(), Detours(), Charges(), Schedule(), Breeding()
MARGINS, DIVISION, EFFORT = MarginTuning(), Division(), Effort()
# With routes among few yards, one flow is large beside a line's room: limits are stiffer, and single flows move more.
SMALL_SCHEDULE = SCHEDULE._replace(stiffness=0.003, reroutes=15, reroute_heat=0.6)
# Where limits may be raised, the wall ends so high that a trace of a car outweighs a block.
ELASTIC_LAST_WALL = 300.0
# Keeps a divisor, or the argument of a logarithm, above zero.
TINY = 1e-9
