"""How the search counts each rule. `FILLING` puts a rule's figures into the state, for the functions below.

A rule on blocks is counted in `count_block`, one on a block's route in `is_barred`, and one on where a flow is sorted
in `flow_faults`. The moves pay for all of them, and propose no way that `flow_faults` objects to if there is another.
"""

import math
from collections.abc import Callable
from typing import Any

from tfp_core.rules.bans import Bans
from tfp_core.rules.max_blocks import MaxBlocks
from tfp_core.rules.max_changes import MaxChanges
from tfp_core.rules.max_sorts import MaxSorts
from tfp_core.rules.min_direct_cars import MinDirectCars
from tfp_core.rules.min_direct_sections import MinDirectSections
from tfp_core.rules.pins import Pins
from tfp_core.rules.rule import Rule
from tfp_core.rules.whole_tracks import WholeTracks
from tfp_core.solvers.compiling.compiler import inlined, inner
from tfp_core.solvers.search.annealer.basics import add_yard, margin
from tfp_core.solvers.search.annealer.state import NONE, SLACK, Block, State, Yard, YardList
from tfp_core.solvers.search.annealer.tuning import CHARGES, MOVES

# For each rule, the fields of the state that it sets, by their groups. Required and forbidden blocks need none.
FILLING: dict[type[Rule], Callable[[Any], dict[str, Any]]] = {
    Bans: lambda _: {},
    MaxBlocks: lambda rule: {"yards.max_blocks": rule.maximum},
    MaxChanges: lambda rule: {"rules.max_changes": rule.allowed, "blocks.today": rule.today},
    MinDirectCars: lambda rule: {"rules.min_direct_cars": rule.minimum - SLACK},
    MinDirectSections: lambda rule: {"rules.min_direct_sections": rule.minimum},
    MaxSorts: lambda rule: {"flows.max_sorts": rule.most_sorts(), "rules.on_flows": True},
    Pins: lambda _: {},
    WholeTracks: lambda _: {"rules.whole_tracks": True},
}
# The fields for which 0 does not mean that there is no rule.
UNRULED = {"yards.max_blocks": math.inf, "rules.max_changes": math.inf, "flows.max_sorts": math.inf}


@inner
def count_block(s: State, start: Yard, block: Block, sign: int) -> None:
    """Add a block's part in every rule to the running counts, or with sign −1 take it out."""
    rules, load = s.rules, block.load
    runs = load.cars > 0
    start.blocks += sign * runs
    rules.changes += sign * (runs != block.today)
    if block.forbidden if runs else block.required:
        rules.faults += sign
        rules.fault_size += sign
    elif runs and block.direct and load.cars < rules.min_direct_cars:
        rules.faults += sign
        rules.fault_size += sign * (1 - CHARGES.nearly_enough * load.cars / rules.min_direct_cars)
    if runs and rules.whole_tracks:
        peak = load.cars + margin(start.z_track, load.variance, load.reach)
        start.tracks_used += sign * math.ceil((peak - SLACK) / start.per_track)


@inlined
def is_barred(s: State, direct: bool, sections: int) -> bool:
    """Whether a rule forbids a block to take a route like this."""
    return direct and sections < s.rules.min_direct_sections


@inlined
def flow_faults(s: State, origin: int, goal: int, sorted_at: YardList) -> int:
    """How far a flow breaks the rules if these yards sort it."""
    return int(max(0.0, sorted_at.count - s.flows[origin, goal].max_sorts))


@inlined
def list_sorts(s: State, k: int, j: int) -> None:
    """List in the move's `sorted_at` the yards that sort cars for j, from their arrival at k on."""
    s.move.sorted_at.count = 0
    while k != j:
        add_yard(s.move.sorted_at, k)
        k = s.plan.next[k, j]


@inner
def faults_by_way(s: State, i: int, via: int, k: int, j: int) -> int:
    """The `flow_faults` of all the flows in the cell [i, j], if its cars go to k and follow the plan from there.

    Unless `via` is NONE, that yard sorts them before they reach k.
    """
    waiting, sorted_at, sorts, faults = s.move.senders, s.move.sorted_at, s.move.sorts_of, 0
    list_sorts(s, k, j)
    if via != NONE:
        add_yard(sorted_at, via)
    waiting.count, sorts[i] = 0, sorted_at.count
    add_yard(waiting, i)
    while waiting.count:
        waiting.count -= 1
        at = waiting.yards[waiting.count]
        sorted_at.count = sorts[at]
        # An empty cell is judged for the flows that could come.
        if s.flows[at, j].load.cars > 0 or s.cells[at, j].load.cars == 0:
            faults += flow_faults(s, at, j, sorted_at)
        # The cells are visited depth first, so this entry stands until all that send cars here have been.
        sorted_at.yards[sorts[at]] = at
        sender = s.cells[at, j].first_sender
        while sender != NONE:
            s.work.scanned += 1
            # While a plan is being loaded, its cells may still form a circle.
            if s.cells[sender, j].load.cars > 0 and sender != i:
                sorts[sender] = sorts[at] + 1
                add_yard(waiting, sender)
            sender = s.cells[sender, j].next_sender
    return faults


@inlined
def count_faults(s: State, faults: int) -> None:
    s.rules.faults += faults
    s.rules.fault_size += faults


@inlined
def rule_price(s: State, i: int, k: int, j: int) -> float:
    """What puts the way from the cell [i, j] by k behind every other, if it breaks a rule."""
    if not s.rules.in_force:
        return 0.0
    faults = faults_by_way(s, i, NONE, k, j) if s.rules.on_flows else 0
    return CHARGES.forbidden_price * (faults + s.blocks[i, k].forbidden)


@inlined
def rules_charge(s: State) -> float:
    rules = s.rules
    return rules.fault_weight * rules.fault_size + rules.change_weight * max(0.0, rules.changes - rules.max_changes)


@inlined
def keeps_rules(s: State) -> bool:
    rules = s.rules
    return rules.faults == 0 and rules.short_yards == 0 and rules.changes <= rules.max_changes


@inlined
def rules_press(s: State) -> bool:
    """Whether a move might pay for a reason that prices do not show. Among many yards, only by mending a rule."""
    return s.rules.in_force and (s.problem.size <= MOVES.few_yards or s.problem.elastic or not keeps_rules(s))
