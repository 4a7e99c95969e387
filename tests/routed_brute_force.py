"""A reading of docs/routes.md in plain Python, which tries every plan with every route."""

import itertools
import math
import random
from collections import defaultdict
from dataclasses import replace

import networkx as nx
import pandas as pd

from tests.brute_force import Oracle
from tfp_core.model import schema
from tfp_core.model.errors import InputError
from tfp_core.model.unchecked import Tables, table_of
from tfp_core.model.validation import build_case


class Stops(dict):
    """The stops of every flow, with the route of every block."""

    def __init__(self, stops, routes):
        super().__init__(stops)
        self.routes = routes


class RoutedOracle(Oracle):
    def __init__(self, case):
        super().__init__(case)
        self.graph, self.default = self.railway.graph, self.routes
        self.routes = {start: dict(routes) for start, routes in self.default.items()}
        self.prescribed = {(route[0], route[-1]): list(route) for route in case.routes}
        self.usual_trains = self.railway.trains_for_a_car

    def length(self, route):
        return nx.path_weight(self.graph, route, "weight")

    def _routes_of(self, i, k):
        if (i, k) in self.prescribed:
            return [(self.prescribed[i, k], self.length(self.default[i][k]))]
        routes = nx.all_simple_paths(self.graph, i, k) if self.settings.max_detour > 1 else [self.default[i][k]]
        return [(route, self.length(route)) for route in routes]

    def _ways(self, way, goal, left):
        """Each as its blocks with their routes."""
        if (i := way[-1]) == goal:
            yield []
            return
        onward = self.stations if self.settings.max_detour > 1 else self.paths[i][goal]
        for k in (k for k in onward if k not in way and k in self.default[i] and goal in self.default[k]):
            for route, counted in self._routes_of(i, k):
                if counted <= left + 1e-7 and not set(way) & set(route[1:]):
                    for rest in self._ways(way + route[1:], goal, left - counted):
                        yield [((i, k), route), *rest]

    def choices(self):
        limit = self.settings.max_detour
        return {(o, d): list(self._ways([o], d, limit * self.length(self.default[o][d]))) for o, d in self.flows}

    def plans(self):
        choices = self.choices()
        for ways in itertools.product(*choices.values()):
            routes, following = {}, {}
            if all(
                routes.setdefault(block, route) == route and following.setdefault((block[0], goal), block) == block
                for (_, goal), way in zip(choices, ways, strict=True)
                for block, route in way
            ):
                yield Stops(self.stops({cell: block[1] for cell, block in following.items()}), routes)

    def way(self, stops, pair):
        return [pair[0]] + [name for block in itertools.pairwise(stops[pair]) for name in stops.routes[block][1:]]

    def blocks(self, stops, flows=None):
        """From here on, the blocks have this plan's routes."""
        for (i, k), route in stops.routes.items():
            self.routes[i][k] = route
        trains = {way: defaultdict(float, each) for way, each in self.usual_trains.items()}
        for pair in stops:
            for route, sign in ((self.default[pair[0]][pair[1]], -1), (self.way(stops, pair), 1)):
                for way in set(itertools.pairwise(route)) & set(trains):
                    trains[way][pair] += sign / self.settings.train_size
        self.railway.trains_for_a_car = trains
        return super().blocks(stops, flows)

    def is_direct(self, block):
        return len(self.railway.yards_on(self.routes[block[0]][block[1]])) > 2

    def detour(self, stops, pair):
        return self.length(self.way(stops, pair)) - self.length(self.default[pair[0]][pair[1]])

    def meets_levels(self, stops):
        self.blocks(stops)
        return super().meets_levels(stops)

    def line_chance(self, way):
        pairs = [pair for pair, each in self.railway.trains_for_a_car[way].items() if each > 1e-12]
        return self.chance(pairs, self.railway.capacities[way] * self.settings.train_size)

    def of_plan(self, plan):
        own = {(route[0], route[-1]): list(route) for route in plan.routes}
        routes = {(i, k): own.get((i, k), self.default[i][k]) for i, k in plan.blocks}
        stops = Stops(super().of_plan(plan), routes)
        for pair, ways in self.choices().items():
            assert [(block, routes[block]) for block in itertools.pairwise(stops[pair])] in ways
        return stops


def looped_case(seed, prescribed=0, most_plans=4000, **settings):
    """Five yards and two other stations on a ring with chords, some one-way, with lines that default paths overload."""
    rng = random.Random(seed)
    while True:
        try:
            case = build_case(_tables(rng, settings))
        except InputError:
            continue
        oracle = RoutedOracle(case)
        blocks = sorted({block for ways in oracle.choices().values() for way in ways for block, _ in way})
        routes = (rng.choice(list(nx.all_simple_paths(oracle.graph, *block))) for block in blocks)
        case = replace(case, routes=tuple(map(tuple, rng.sample(list(routes), min(prescribed, len(blocks))))))
        if case.is_routed and 30 < math.prod(map(len, RoutedOracle(case).choices().values())) <= most_plans:
            return _with_tight_lines(case, rng)


def _tables(rng, settings):
    yards, names = list("ABCDE"), rng.sample("ABCDEXY", 7)
    stations = table_of(
        schema.STATIONS,
        [
            (
                name,
                rng.randint(6, 12),
                2,
                rng.randint(10, 45) / 10,
                rng.choice([None, None, 60, 150]),
                1,
                rng.randint(3, 9),
                90,
            )
            for name in yards
        ]
        + [("X",), ("Y",)],
    ).assign(kind=["yard"] * 5 + ["station"] * 2)
    pairs = list(itertools.pairwise([*names, names[0]]))
    pairs += rng.sample([pair for pair in itertools.combinations(names, 2) if {pair, pair[::-1]}.isdisjoint(pairs)], 2)
    rows = [(*pair, hours := round(rng.uniform(1, 3), 4), rng.choice([None, hours + 1, hours + 3])) for pair in pairs]
    sections = table_of(schema.SECTIONS, rows).assign(one_way=rng.choices(["no", "yes"], [4, 1], k=len(rows)))
    flows = pd.DataFrame(0.0, yards, yards)
    for origin, destination in rng.sample(list(itertools.permutations(yards, 2)), rng.randint(5, 7)):
        flows.loc[origin, destination] = rng.choice([rng.randint(5, 40), rng.randint(40, 160)])
    return Tables(
        "looped", stations, sections, flows, {"train_size": 50, "max_detour": rng.choice([1.4, 1.8, 2.3])} | settings
    )


def _with_tight_lines(case, rng):
    """Around the loads of some plan, so that there mostly is one."""
    oracle, cars = RoutedOracle(case), defaultdict(float)
    stops = rng.choice(list(oracle.plans()))
    for pair, count in oracle.flows.items():
        for way in itertools.pairwise(oracle.way(stops, pair)):
            cars[way] += count
    sections = [
        replace(
            s, line_capacity=round(max(cars[s.start, s.end], cars[s.end, s.start]) * rng.uniform(0.97, 1.3) / 50, 3)
        )
        if rng.random() < 0.6
        else s
        for s in case.railway.sections
    ]
    return replace(case, railway=replace(case.railway, sections=tuple(sections)))
