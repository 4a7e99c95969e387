"""The tuned numbers of the runs and of their breeding. A cost given as a share is a share of a typical block's."""

from typing import NamedTuple


class WithRoutes(NamedTuple):
    """How the runs differ where routes are chosen."""

    # Above this many yards: the share of the effort spent on default paths first, and the early runs in the first plan.
    scouts_above: int = 60
    scouting: float = 0.5
    first_scouting: float = 3.0
    # A new member starts from the best of those plans with this chance, or else likewise from the next, at a phase
    # in this range.
    next_seed: float = 0.6
    seed_phases: tuple[float, float] = (0.5, 0.7)
    # At any size, early runs are this many times as long as without routes.
    longer_runs: float = 6.0
    # Among few yards the MILP recombines the best plan with up to this many of this many others, and then the search
    # goes on for this many times as long.
    refit_others: int = 3
    refit_elite: int = 16
    rest_after_refit: float = 0.4
    # The effort before the first time, and for each.
    first_refit: float = 0.7
    refit: float = 2.0
    # A proof over more than this many rides is slow, so its worker first searches for this effort, or this share.
    slow_proof: int = 2500
    before_proof: float = 9.0
    before_proof_share: float = 0.3


class Schedule(NamedTuple):
    """An annealing run goes through phases from 0 (hot, with soft limits) to 1 (frozen, with hard limits)."""

    # The phases at which a new plan starts, a bred one, and a given one.
    fresh: float = 0.1
    reheat: float = 0.52
    given: float = 0.75
    # By the end of the effort a bred one starts this much later, to keep more of its parents.
    later_reheat: float = 0.2
    # The phases at which plans are compared, and at which limits stop being priced and start to be enforced.
    settled: float = 0.85
    wall: float = 0.88
    # The temperature as a share at phase 0, where hubs still form and dissolve, and at the wall.
    hot: float = 1.0
    cold: float = 0.025
    # The factor on it from the wall to phase 1.
    freezing: float = 0.03
    # The stiffness at phase 0, and the factor on it up to the wall.
    stiffness: float = 0.0001
    stiffening: float = 60.0
    # The wall when it goes up, in hours a car, and at phase 1, as a share.
    first_wall: float = 0.05
    last_wall: float = 3.0
    # Hours a car that it reaches however little a block costs.
    least_last_wall: float = 5.0
    # Reroutes for each move of blocks. While blocks are being chosen they stay nearly cold; at the wall they fit.
    reroutes: int = 2
    reroutes_at_wall: int = 5
    # Their temperature against that of the blocks is this over the flows for each yard, within this range. Warm ways
    # let a few large flows trade places, but among very many small ones they blur which plan is the better.
    reroute_heat: float = 4.0
    reroute_heat_range: tuple[float, float] = (0.08, 0.4)
    # At the wall it is this share, with this factor on it up to phase 1.
    reroute_heat_at_wall: float = 0.005
    reroute_freezing: float = 0.02
    # A stretch of the schedule has at least this many steps, each of at most this much effort.
    steps: int = 12
    longest_step: float = 0.02


class Breeding(NamedTuple):
    """The annealing runs, and how they are bred."""

    # An early run takes this part of the effort, and no more than the second.
    runs: int = 350
    least_runs: int = 8
    # For the last, that number is the flows for each yard, within this range: sparse traffic wants long runs.
    last_runs: tuple[int, int] = (15, 80)
    # But for each block that could run, an early run takes effort within this range; the upper end has a little more.
    # A shorter run ends before the prices of tight limits have settled.
    run_for_each_block: tuple[float, float] = (3e-6, 1.2e-5)
    least_run: float = 0.02
    # No late run takes more than this for each.
    last_run_for_each_block: float = 3e-4
    # The first run is shorter, so that there is soon a plan.
    first_run_for_each_block: float = 3e-6
    # It takes at least this part of an early run, and at most this share of the effort.
    least_first_run: float = 1 / 4
    first_run_share: float = 1 / 3
    # Among few yards, long runs that seek the least raise all end alike. Each takes from this part of one to all.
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
    generations: int = 12
    members: tuple[int, int] = (3, 60)
    # With at most this many flows for each block between two stops, this share of new plans start unsorted.
    few_flows: float = 3.0
    unsorted_starts: float = 0.4
    # Such a start also has this share of the blocks between two stops.
    unsorted_hops: float = 0.5
    # Two plans that differ in less than this share of their blocks compete for one place.
    twins: float = 0.1
    # Of the children, those made by moving a hub, and by grafting a region. The rest have all their parents' blocks.
    move_hub: float = 0.15
    graft: float = 0.65
    # The range of the share of the yards in that region.
    graft_region: tuple[float, float] = (0.2, 0.5)
    # A hub moves to a rival up to this many steps away. The logarithm of that one's chance grows by this for each
    # share of the usual hours by which it sorts faster, within this range.
    rival_steps: int = 2
    faster_rival: float = 8.0
    faster_range: tuple[float, float] = (-1.6, 1.6)
    # A child within this share of the best member is fitted to its limits, and so is this share of the others.
    promising: float = 0.1
    finish_anyway: float = 0.05
    # So is a child within this share of what fitting adds to the cost.
    promising_of_fitting: float = 0.35
    # A best plan that costs this many times as much as a child which broke a rule is improved within the rules.
    far_dearer: float = 1.05
    # The share of the effort left for polishing the best plan, in this many runs, from this range of phases.
    closing_share: float = 0.05
    polishes: int = 3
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


class MarginTuning(NamedTuple):
    """The margins that the search leaves under fluctuation. A level is in standard deviations."""

    # The levels that the joint model's risk is shared over: the lowest, the highest, and how many.
    levels: tuple[float, float, int] = (-1, 4.2, 261)
    # The level at which the joint model starts, and the highest at which OMDD does.
    first_level: float = 3.0
    highest_first_level: float = 3.5
    # Blocks seldom all peak on one day, so under whole tracks each starts with this share less than its yard needs.
    block_discount: float = 0.4
    # Once a joint plan has passed, this share of the yards with whole tracks get a level in this range.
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

    # The bound gets at most this share of one worker, and this many sweeps.
    bound_share: float = 0.4
    sweeps: int = 5_000
    # A single worker searches for this much effort, or this share, before the proof.
    before_proof: float = 4.0
    before_proof_share: float = 0.4
    # It then gives the MILP this share of the rest.
    proof_share: float = 0.6


class Effort(NamedTuple):
    """Seconds on the benchmark machine for each piece of counted work."""

    # Calling the compiled code once, and going over one cell of the plan outside it.
    call: float = 3e-5
    cell: float = 5e-8
    # Following a plan's cars in the evaluator: once, and for each cell.
    traffic: float = 5e-4
    traffic_cell: float = 4e-7
    # Handing over one route, and with routes the factor on the work for each cell.
    route: float = 1e-5
    routed_cells: float = 4.0
    # Picking the legs for the MILP's recombining, for each leg that there is.
    refit_legs: float = 3e-6


SCHEDULE, BREEDING, WITH_ROUTES = Schedule(), Breeding(), WithRoutes()
MARGINS, DIVISION, EFFORT = MarginTuning(), Division(), Effort()
# With routes among few yards, one flow is large beside a line's room: limits are stiffer, and single flows move more.
SMALL_SCHEDULE = SCHEDULE._replace(
    stiffness=0.003, stiffening=20.0, reroutes=15, reroutes_at_wall=15, reroute_heat_range=(0.6, 0.6)
)
# Where limits may be raised, the wall ends so high that a trace of a car outweighs a block.
ELASTIC_LAST_WALL = 300.0
# Keeps a divisor, or the argument of a logarithm, above zero.
TINY = 1e-9
