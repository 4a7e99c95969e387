"""All that the annealer knows, in groups. It is one record of fixed size, so compiled code passes a single pointer.

A cell [i, j] is the cars at yard i for destination j. Block i→k is open exactly when next[i, k] = k, and costs nothing
while it has no cars. Every cell with cars has a way over open blocks. On default paths so has every other cell, but
with routes an empty cell may point anywhere, so a way is checked before cars are put on it.

Cars are cars a day, costs are car-hours a day, and prices are hours for each car.
"""

from typing import Annotated

import numpy as np

from tfp_core.model.schema import MAX_STATIONS, MAX_YARDS
from tfp_core.solvers.compiling.records import Group, Medium, Short, Table

# Flows are rounded to this grid, so adding and removing them is exact and an emptied block has exactly no cars.
GRID = 2.0**-26
# Cars by which a load may pass its limit: half the evaluator's tolerance.
SLACK = 5e-7
# No yard, or no edge.
NONE = -1
# In the journal, in place of a next yard: the entry is a change of route.
NEW_ROUTE = -2
# In a route's `prescribed`: the block must take its default path.
ON_DEFAULT = -1
# The price of a way that cannot be taken.
NO_WAY = 1e12
# The most changes in one move, neighbours of a yard, and turns of a route off the default path.
JOURNAL, NEIGHBOURS, TURNS = 1 << 16, 8, 10

_YARDS, _PAIRS, _NODES, _EDGES = (MAX_YARDS,), (MAX_YARDS, MAX_YARDS), (MAX_STATIONS + 1,), (100_000,)


# fmt: off
class Load(Group):
    """Some flows together."""

    cars: float                 # Their mean.
    variance: float             # Their variance, were they independent. Kept only where limits need margins.
    reach: float                # The most by which they could be above their mean. Likewise.


class Limit(Group):
    """How far a yard or an edge is overloaded, and what that is charged."""

    excess: float               # Cars too many, margin included; below 0 if there is room.
    magnifier: float            # How many cars of overload one car counts as: more than 1 where the room is small.
    multiplier: float           # The price of each magnified car of excess.
    stiffness: float            # How much each such car raises the price of the next.
    stiffening: float           # What a multiplier as high as the usual sorting hours adds to that, as a factor.
    charge: float               # The cost charged in all.
    is_touched: bool            # Whether the load has changed since then.


class Yard(Group):
    price: float                # What sorting one more car is taken to cost.
    room: float                 # No plan sorts more cars than this.
    sorting_hours: float        # What sorting one car costs.
    accumulation: float         # The cost of a block whose trains leave full.
    sorted: Load
    limit: Limit
    own: Load                   # The cars that start here.
    capacity: float             # The most cars that it may sort.
    spare_track: float          # The cars that its pooled tracks take beyond its own.
    z_capacity: float           # Standard deviations to leave free under the capacity.
    z_track: float              # The same on the tracks.
    pickup_wait: float          # Hours that a car waits for a pickup.
    # Its part in the rules.
    per_track: float            # The cars that one whole track takes.
    tracks: float
    tracks_used: float
    max_blocks: float
    blocks: float               # Those that it makes up.
    shortage: float             # Blocks plus whole tracks too many.
    shortage_weight: float      # The cost charged for each.


class Flow(Group):
    """The cars that start in a cell."""

    load: Load
    max_sorts: float


class Cell(Group):
    load: Load                  # Its cars, wherever they came from.
    smallest: float             # The smallest flow that could stand in it, or 0 if none could.
    allowance: float            # With routes, the most running cost that its way may have.
    # The cells that send their cars here are a linked list of yards.
    first_sender: Short
    next_sender: Short          # The next in the list that this cell is in.
    previous_sender: Short


class Block(Group):
    price: float                # What one more car on it is taken to cost, but for the running.
    load: Load
    critical: float             # With fewer cars than this it is a pickup.
    pickup_hours: float         # What each car costs on that pickup.
    trip_cost: float            # What one run of its own train costs, or 0 if trains leave only when full.
    drained_in: int             # The last move in which it lost cars.
    cars_before: float          # Those that it had when that move began.
    direct: bool                # Whether it passes a yard.
    useful: bool                # Whether any flow could ride it.
    required: bool
    banned: bool                # Whether a rule forbids it on any route.
    forbidden: bool             # Whether a rule forbids it on its present route.
    today: bool                 # Whether today's plan runs it.
    place_out: Short            # While it is open, its place in its start's `out`.
    place_in: Short             # And in its end's `into`.
    place_open: Medium          # And in the plan's `open`.


class Turns(Group):
    """A route follows the default path to its end, but for these edges. Each is stored plus 1, and 0 ends them."""

    edges: Annotated[Table[Medium], (TURNS + 1,)]


class Route(Group):
    """The track that a block takes."""

    price: float                # The running of one car, at the edges' prices.
    length: float               # The running cost that counts against the maximum detour.
    cost: float                 # The running cost that is paid.
    prescribed: Medium          # Where its edges start in `Track.prescribed`, or ON_DEFAULT, or 0 if it is free.
    turns: Turns
    best_turns: Turns           # Those in the best plan.


class Edge(Group):
    """A plain line between two nodes of the `Junctions`, in one direction."""

    start: Medium
    end: Medium
    cost: float                 # The running cost of one car.
    price: float                # What one more car is taken to cost, running included.
    room: float                 # The cars that it takes, less the margin that `z` does not cover.
    z: float                    # Standard deviations to leave free.
    load: Load
    limit: Limit
    slower: float               # Hours that a pickup takes more than a district train, or NaN.
    pickup_wait: float          # Half the hours between two pickups on the section that has fewest.
    trip_cost: float            # What one train's run costs.
    critical: float             # The critical flow given for its first section, or NaN.
    sections: Medium
    first_wider: Medium         # Where its entries start in `Track.wider`.


class Node(Group):
    """A yard or a junction, with what the latest looks at the track found there."""

    first_out: Medium           # The first edge that leaves it.
    came_by: Medium             # The edge by which the search for a route reached it.
    so_far: float               # The price or running cost up to it.
    seen: int                   # The look in which a way, or the search for a route, reached it.
    behind: int                 # The look in which the cars of a cell were found to have passed it.


class Track(Group):
    """The railway between the yards. It is filled in only where routes are chosen."""

    node_count: int
    edge_count: int
    nodes: Annotated[Table[Node], _NODES]
    edges: Annotated[Table[Edge], _EDGES]
    # The running cost from a node to yard k, at k · node_count + node, and likewise the default path's first edge.
    to_go: Annotated[Table[float], (MAX_YARDS * MAX_STATIONS,)]
    first_edge: Annotated[Table[Medium], (MAX_YARDS * MAX_STATIONS,)]
    # The edges of the prescribed routes, one route after another.
    prescribed: Annotated[Table[Medium], (2_000_000,)]
    # Where limits may be raised: the cars that each other section of an edge takes more than its tightest, ascending.
    wider: Annotated[Table[float], _EDGES]
    # Scratch space.
    path: Annotated[Table[Medium], _NODES]      # The edges of the route that was last traced.
    waiting: Annotated[Table[Medium], _NODES]   # The nodes still to be looked at.
    look: int                                   # The number of the latest look at the nodes.
    looked_back: int                            # That of the latest look at where a cell's cars have been.


class Tour(Group):
    """The default paths into each yard j, or out of it, as a tree listed depth first. See `network.Tour`."""

    order: Annotated[Table[Short], _PAIRS]      # `order[j, place]` is the list.
    enter: Annotated[Table[Short], _PAIRS]      # The place of i in it, at [i, j].
    leave: Annotated[Table[Short], _PAIRS]      # The place after the last yard whose path leads through i.


class YardList(Group):
    count: int
    yards: Annotated[Table[Short], _YARDS]


class Paths(Group):
    """The default paths."""

    hop: Annotated[Table[Short], _PAIRS]        # The first yard after i on the path to j.
    stop: Annotated[Table[Short], _PAIRS]       # The first that could sort any cars for j, or j itself.
    inward: Tour
    outward: Tour
    neighbours: Annotated[Table[Short], (MAX_YARDS, NEIGHBOURS)]    # The sorting yards next to each yard.
    degree: Annotated[Table[int], _YARDS]                           # How many there are.


class Pair(Group):
    """A cell, or the ends of a block."""

    first: Short
    second: Short


class PairList(Group):
    count: int
    pairs: Annotated[Table[Pair], (MAX_YARDS**2,)]


class Change(Group):
    """A next yard for a cell."""

    at: Short
    goal: Short
    onward: Short


class ChangeList(Group):
    count: int
    changes: Annotated[Table[Change], (JOURNAL,)]


class Plan(Group):
    next: Annotated[Table[Short], _PAIRS]       # The next yard that sorts a cell's cars.
    best_next: Annotated[Table[Short], _PAIRS]  # The same in the cheapest plan so far that kept every limit and rule.
    out: Annotated[Table[YardList], _YARDS]     # The ends of the open blocks from each yard.
    into: Annotated[Table[YardList], _YARDS]    # The starts of those to it.
    open: PairList                              # All the open blocks.
    cost: float
    best_cost: float            # That of `best_next`, with the price of its raise.
    mean_energy: float          # Over the ticks of the last stretch. That of one tick swings with the prices.
    charges: float              # The sum of the limits' charges.
    overloaded: int             # The yards and edges with an excess, unless limits may be raised.
    short: float                # The sum of the excesses, where limits may be raised.


class Rules(Group):
    """What the rules demand of the whole plan, and how far it breaks them."""

    in_force: bool              # Whether any rule is.
    on_flows: bool              # Whether any looks at where flows are sorted.
    whole_tracks: bool
    min_direct_cars: float
    min_direct_sections: int
    max_changes: float
    changes: float              # Blocks opened plus blocks closed against today's plan.
    faults: int                 # Blocks that break a rule, and what flows do.
    short_yards: int            # The yards with a `shortage`.
    fault_size: float           # The same, with a block that nearly has its minimum of cars counted as less.
    fault_weight: float         # The cost charged for each unit of `fault_size`.
    change_weight: float        # And for each change too many.
    weight_in_cars: float       # A broken rule weighs at least as much as this excess does at the wall.


class Problem(Group):
    size: int                   # The number of yards.
    routed: bool                # Whether blocks have routes, and lines have limits that depend on the plan.
    detours: bool               # Whether next yards and routes may leave the default paths.
    fluctuates: bool            # Whether limits need margins.
    elastic: bool               # Whether limits may be raised.
    scale: float                # The cost of a typical block.
    has_frequencies: bool       # Whether trains may leave short, or pickups are known to be rare.
    train_size: float
    min_trains: float           # The fewest a week for a block with a train of its own.
    usual_hours: float          # What sorting a car costs at a typical yard.
    least_flow: float           # The smallest flow. A yard with less room sorts nothing.
    dearer: float               # What an hour for each car adds to the objective, for each car.
    base_cost: float            # The running on default paths, which is no part of the cost.
    most_multiplier: float
    block_list: PairList        # The blocks that moves are drawn from.
    cell_list: PairList         # And the cells.


class Heat(Group):
    """Where the annealing stands in its schedule."""

    temperature: float          # The cost by which a move of blocks may typically go uphill.
    way_temperature: float      # The same for a move of one cell.
    ways_a_move: int            # The moves of one cell for each move of blocks.
    stiffness: float            # That of a limit with no multiplier.
    wall: float                 # A further price for each such car, once the limits are being enforced.


class Move(Group):
    """Scratch space of the current move."""

    number: int
    proposed: ChangeList        # The changes that it may make.
    journal: ChangeList         # Those that it has made, each with the next yard as it was.
    drained: PairList           # The blocks that have lost cars.
    feeders: YardList           # The yards with an open block to the start of the block in question.
    senders: YardList           # The cells still to be looked at, among those whose cars reach one.
    sorts_of: Annotated[Table[int], _YARDS]         # How often a flow that starts in each of those is sorted.
    sorted_at: YardList         # The yards that sort the flow which the rules are looking at, in no order.
    touched_yards: YardList
    touched_edges: Annotated[Table[Medium], _EDGES]
    touched_edge_count: int
    lifted: Load                # The cars of a block while its route is changed.
    new_turns: Turns            # The route that a block is to take.
    old_turns: Annotated[Table[Turns], (16,)]       # The routes that the move has replaced.
    old_turn_count: int


class Work(Group):
    """The steps taken so far, which are the annealer's effort."""

    scanned: int                # Yards and edges looked at.
    priced: int                 # Ways priced.
    loaded: int                 # Blocks loaded.
    drawn: int                  # Moves drawn.


class State(Group):
    random: np.uint64           # The random generator's state.
    work: Work
    heat: Heat
    rules: Rules
    problem: Problem
    paths: Paths
    plan: Plan
    move: Move
    yards: Annotated[Table[Yard], _YARDS]
    flows: Annotated[Table[Flow], _PAIRS]
    cells: Annotated[Table[Cell], _PAIRS]
    blocks: Annotated[Table[Block], _PAIRS]
    routes: Annotated[Table[Route], _PAIRS]
    track: Track
# fmt: on
