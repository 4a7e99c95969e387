"""What the annealer minimises: the plan's cost, plus charges for overloads and broken rules that keep adapting."""

import math

from tfp_core.model.trains import own_train_cost, own_train_price, surely_full
from tfp_core.solvers.compiling.compiler import inlined, inner, single_use
from tfp_core.solvers.search.annealer.basics import add_yard, margin
from tfp_core.solvers.search.annealer.rules import rules_charge
from tfp_core.solvers.search.annealer.state import SLACK, Block, Limit, State, Yard
from tfp_core.solvers.search.annealer.tuning import CHARGES, STEPS


@inner
def train_cost(s: State, start: Yard, block: Block, cars: float) -> float:
    """What a block's own train, which may leave short, would cost with these cars."""
    return own_train_cost(cars, s.problem.train_size, start.accumulation, block.trip_cost, s.problem.min_trains)


@inner
def train_price(s: State, start: Yard, block: Block, cars: float) -> float:
    """What one more car would add to that. With routes it is never taken to save: a circle could then seem to pay."""
    problem = s.problem
    s.work.loaded += STEPS.for_short_trains
    price = own_train_price(cars, problem.train_size, start.accumulation, block.trip_cost, problem.min_trains)
    return max(price, 0.0) if problem.routed else price


@inlined
def _may_run_short(s: State, start: Yard, block: Block) -> bool:
    if block.trip_cost == 0:
        return False
    return not surely_full(
        block.load.cars, s.problem.train_size, start.accumulation, block.trip_cost, s.problem.min_trains
    )


@inlined
def block_cost(s: State, start: Yard, block: Block) -> float:
    """What a block costs with the cars that it has: by the car as a pickup, and otherwise as a train of its own."""
    cars = block.load.cars
    if cars < block.critical or cars == 0:
        return block.pickup_hours * cars
    return train_cost(s, start, block, cars) if _may_run_short(s, start, block) else start.accumulation


@inlined
def block_price(s: State, start: Yard, block: Block) -> float:
    """What one more car adds to that."""
    if block.load.cars < block.critical:
        return block.pickup_hours
    return train_price(s, start, block, block.load.cars) if _may_run_short(s, start, block) else 0.0


@inlined
def touch_yard(s: State, k: int) -> None:
    """Note that a yard's charge is out of date."""
    if not s.yards[k].limit.is_touched:
        s.yards[k].limit.is_touched = True
        add_yard(s.move.touched_yards, k)


@inlined
def touch_edge(s: State, number: int) -> None:
    """Note that an edge's charge is out of date."""
    edge = s.track.edges[number]
    if not edge.limit.is_touched and edge.room < math.inf:
        edge.limit.is_touched = True
        s.move.touched_edges[s.move.touched_edge_count] = number
        s.move.touched_edge_count += 1


@inlined
def _magnified(limit: Limit, excess: float) -> float:
    """An excess as the charges count it. A huge one grows only slowly, which keeps the running sums precise."""
    cars = excess * limit.magnifier
    return cars if cars < CHARGES.huge_excess else CHARGES.huge_excess * (1 + math.log(cars / CHARGES.huge_excess))


@inlined
def charge_for(s: State, limit: Limit, excess: float) -> float:
    """An excess e is charged λ·e + stiffness·e²/2, and wall·e, which finally forces the plan inside its limits.

    The first is an augmented Lagrangian, which also rewards leaving room at a tight limit. At the wall, a limit that
    must hold is charged one car more for being passed at all.
    """
    over, heat = _magnified(limit, excess), s.heat
    counted = max(over, -limit.multiplier / limit.stiffness)
    charge = counted * (limit.multiplier + 0.5 * limit.stiffness * counted)
    return charge + heat.wall * (over + (not s.problem.elastic)) if excess > SLACK else charge


@inlined
def _recharge(s: State, limit: Limit, excess: float, for_rules: float) -> None:
    """Give a limit its new excess and charge, and keep the plan's totals in step."""
    plan, charge = s.plan, charge_for(s, limit, excess) + for_rules
    if s.problem.elastic:
        plan.short += max(excess, 0.0) - max(limit.excess, 0.0)
    else:
        plan.overloaded += (excess > SLACK) - (limit.excess > SLACK)
    plan.charges += charge - limit.charge
    limit.excess, limit.charge, limit.is_touched = excess, charge, False


@single_use
def _recharge_yard(s: State, yard: Yard) -> None:
    load = yard.sorted
    over_capacity, over_track = load.cars - yard.capacity, load.cars - yard.spare_track
    if s.problem.fluctuates:
        over_capacity += margin(yard.z_capacity, load.variance, load.reach)
        over_track += margin(yard.z_track, load.variance + yard.own.variance, load.reach + yard.own.reach)
    shortage, tracks_short = max(0.0, yard.blocks - yard.max_blocks), yard.tracks_used - yard.tracks
    if s.problem.elastic:
        over_track = tracks_short * yard.per_track if s.rules.whole_tracks else over_track
        # If both limits are passed, both must be raised.
        excess = max(over_capacity, over_track, over_capacity + over_track)
    else:
        # A yard that sorts nothing has done all it can.
        excess, shortage = min(load.cars, max(over_capacity, over_track)), shortage + max(0.0, tracks_short)
    s.rules.short_yards += (shortage > 0) - (yard.shortage > 0)
    yard.shortage = shortage
    _recharge(s, yard.limit, excess, shortage * yard.shortage_weight)


@inner
def excess_on(s: State, number: int, cars: float) -> float:
    """The cars too many on an edge if it had these. Where limits may be raised, each wider section adds its own."""
    track = s.track
    edge = track.edges[number]
    tightest = cars - edge.room
    if s.problem.fluctuates:
        tightest += margin(edge.z, edge.load.variance, edge.load.reach)
    # An edge with no cars has done all it can.
    excess = tightest if s.problem.elastic else min(cars, tightest)
    for section in range(edge.first_wider, track.edges[number + 1].first_wider):
        if tightest <= track.wider[section]:
            break
        excess += tightest - track.wider[section]
    return excess


@inner
def _recharge_touched(s: State) -> None:
    move = s.move
    for entry in range(move.touched_yards.count):
        _recharge_yard(s, s.yards[move.touched_yards.yards[entry]])
    for entry in range(move.touched_edge_count):
        edge = s.track.edges[move.touched_edges[entry]]
        _recharge(s, edge.limit, excess_on(s, move.touched_edges[entry], edge.load.cars), 0.0)
    s.work.scanned += move.touched_edge_count
    move.touched_yards.count = move.touched_edge_count = 0


@inlined
def energy(s: State) -> float:
    """The cost plus all charges, after bringing those of the touched yards and edges up to date."""
    if s.move.touched_yards.count or s.move.touched_edge_count:
        _recharge_touched(s)
    return s.plan.cost + s.plan.charges + (rules_charge(s) if s.rules.in_force else 0.0)


@inner
def surcharge(s: State, limit: Limit) -> float:
    """Raise the multiplier of an overloaded limit, or lower that of one with room. Returns its price for each car.

    A dear limit is also stiffer, or its load would swing far to either side of it.
    """
    limit.stiffness = s.heat.stiffness * (1 + limit.stiffening * limit.multiplier / max(s.problem.usual_hours, 1))
    pressure = limit.stiffness * _magnified(limit, limit.excess)
    step = min(max(CHARGES.multiplier_rate * pressure, -CHARGES.multiplier_step), CHARGES.multiplier_step)
    limit.multiplier = min(max(0.0, limit.multiplier + step), s.problem.most_multiplier)
    at_wall = min(s.heat.wall, CHARGES.wall_price) if limit.excess > 0 else 0.0
    return limit.magnifier * (max(0.0, limit.multiplier + pressure) + at_wall)


@inner
def adapted_weight(s: State, weight: float, broken_by: float) -> float:
    """A rule's weight grows the faster the further it is broken and, until the wall goes up, fades while it is kept."""
    scale, wall = s.problem.scale, s.heat.wall
    if broken_by > 0:
        growth = CHARGES.rule_growth if wall == 0 else CHARGES.rule_growth_at_wall
        growth **= min(broken_by, CHARGES.far_broken)
        weight = min(weight * growth + CHARGES.rule_weight_step * scale, CHARGES.most_rule_weight * scale)
    elif wall == 0:
        weight *= CHARGES.rule_fading
    return max(weight, wall * s.rules.weight_in_cars)
