"""Each rule read again in plain Python, for brute force, with a way to impose it at random on a small case.

`keeps(oracle, blocks, stops)` gets the cars on each block that runs, and each flow's stops from origin to destination.
`impose(case, draw)` returns the case under the rule.
"""

import itertools
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from tfp_core import Plan


class Reading(NamedTuple):
    keeps: Callable
    impose: Callable


class Draw:
    """What there is to choose from in a case: its plans, the blocks in any of them, and the direct ones."""

    def __init__(self, oracle, rng):
        self.rng, self.plans = rng, list(oracle.plans())
        self.blocks = sorted({block for stops in self.plans for block in oracle.blocks(stops)})
        self.direct = [block for block in self.blocks if oracle.is_direct(block)]


def _bans(case, draw):
    choice = draw.rng.choice
    return case.with_rules(bans=[choice(draw.direct), choice(choice([draw.direct, draw.direct, draw.blocks]))])


def _keeps_max_blocks(oracle, blocks, stops):
    made_up = Counter(start for start, _ in blocks)
    return all(s.max_blocks is None or made_up[name] <= s.max_blocks for name, s in oracle.stations.items())


def _max_blocks(case, draw):
    possible = Counter(start for start, _ in draw.blocks)
    names = sorted({start for start, _ in draw.direct})
    return case.with_stations({name: {"max_blocks": max(1, possible[name] - draw.rng.randint(0, 2))} for name in names})


def _keeps_max_changes(oracle, blocks, stops):
    maximum = oracle.settings.max_changes
    return maximum is None or len(set(blocks) ^ oracle.case.baseline.blocks) <= maximum


def _max_changes(case, draw):
    stops = draw.rng.choice(draw.plans)
    rows = {(i, route[-1], k) for route in stops.values() for i, k in itertools.pairwise(route)}
    return replace(case, baseline=Plan.from_routing(sorted(rows))).with_settings(max_changes=draw.rng.randint(0, 3))


def _keeps_max_sorts(oracle, blocks, stops):
    maximum = oracle.settings.max_sorts
    tightest = {
        pair: min([each for each in (maximum, *oracle.railway.max_sorts[pair]) if each is not None], default=len(way))
        for pair, way in stops.items()
    }
    return all(len(way[1:-1]) <= tightest[pair] for pair, way in stops.items())


READINGS = {
    "Pins": Reading(
        lambda oracle, blocks, stops: set(oracle.case.pins) <= set(blocks),
        lambda case, draw: case.with_rules(pins=draw.rng.sample(draw.blocks, 2)),
    ),
    "Bans": Reading(lambda oracle, blocks, stops: not set(oracle.case.bans) & set(blocks), _bans),
    "MaxBlocks": Reading(_keeps_max_blocks, _max_blocks),
    "MinDirectCars": Reading(
        lambda oracle, blocks, stops: all(
            cars >= oracle.settings.min_direct_cars for block, cars in blocks.items() if oracle.is_direct(block)
        ),
        lambda case, draw: case.with_settings(min_direct_cars=draw.rng.randint(40, 200)),
    ),
    "MinDirectSections": Reading(
        lambda oracle, blocks, stops: all(
            len(oracle.routes[i][k]) - 1 >= oracle.settings.min_direct_sections
            for i, k in filter(oracle.is_direct, blocks)
        ),
        lambda case, draw: case.with_settings(min_direct_sections=draw.rng.choice([3, 3, 4])),
    ),
    "MaxChanges": Reading(_keeps_max_changes, _max_changes),
    "MaxSorts": Reading(
        _keeps_max_sorts, lambda case, draw: case.with_settings(max_sorts=draw.rng.choice([0, 1, 1, 1, 2]))
    ),
    # The oracle checks whole tracks among its limits.
    "WholeTracks": Reading(
        lambda oracle, blocks, stops: True, lambda case, draw: case.with_settings(track_rule="whole")
    ),
}
