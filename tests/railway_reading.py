"""A reading of docs/railway.md in plain Python, one flow at a time. It shares no code with the engine."""

import itertools
from collections import defaultdict

import networkx as nx
import numpy as np


class RailwayReading:
    def __init__(self, case, rows=None):
        """`rows` of origin, destination, commodity, cars and tonnes stand in for the case's flows."""
        railway, self.train_size = case.railway, case.settings.train_size
        self.yards = {station.name for station in railway.stations if station.kind == "yard"}
        self.graph = nx.DiGraph()
        for s in railway.sections:
            cost = s.district_hours + case.settings.car_km_cost * (s.km or 0)
            self.graph.add_edge(s.start, s.end, weight=cost, section=s, critical=s.critical_flow_forward)
            if s.one_way == "no" and not self.graph.has_edge(s.end, s.start):
                self.graph.add_edge(s.end, s.start, weight=cost, section=s, critical=s.critical_flow_backward)
        self.routes = dict(nx.all_pairs_dijkstra_path(self.graph))
        limits = {(a, b): s.line_capacity for a, b, s in self.graph.edges(data="section")}
        self.capacities = {way: capacity for way, capacity in limits.items() if capacity is not None}

        # Cars by flow, trains by direction and flow, and cars by what becomes of them.
        self.planned, self.others, self.traffic = defaultdict(float), defaultdict(float), defaultdict(float)
        self.trains, self.running_cost = defaultdict(lambda: defaultdict(float)), 0.0
        # By flow, the maximums of its loaded commodities.
        self.max_sorts = defaultdict(list)
        station = {s.long_name: s.name for s in railway.stations} | dict(railway.aliases) | {n: n for n in self.graph}
        goods = {commodity.name: commodity for commodity in railway.commodities}
        for origin, destination, commodity, cars, tonnes in self._rows(case) if rows is None else rows:
            kind, a, b = goods.get(commodity), station.get(origin), station.get(destination)
            cars = cars if cars > 0 else tonnes / kind.tonnes_per_car
            if a is None or b is None or a == b:
                self.traffic["left_out"] += cars
                continue
            key = self._carry(a, b, kind, cars)
            self.max_sorts[key] += [kind.max_sorts] if kind and cars else []
            if kind and kind.empty_return:
                self._carry(b, a, kind, cars * kind.empty_return)
        self.planned, self.others = dict(self.planned), dict(self.others)
        self.trains_for_a_car = {
            way: {key: trains / (self.planned | self.others)[key] for key, trains in self.trains[way].items()}
            for way in self.capacities
        }

    @staticmethod
    def _rows(case):
        if case.shipments:
            return case.shipments.frame().to_numpy().tolist()
        return [(case.stations[i], case.stations[j], "", case.flows[i, j], 0) for i, j in np.argwhere(case.flows)]

    def yards_on(self, route):
        return [name for name in route if name in self.yards]

    def _carry(self, a, b, kind, cars):
        route, size = self.routes[a][b], self.train_size
        yards = self.yards_on(route)
        if kind and kind.unit_train_size:
            fate, key, size = "unit", (a, b, kind.name), kind.unit_train_size
        elif len(yards) < 2:
            fate, key = "local", (a, b, None)
        else:
            fate, key = "planned", (yards[0], yards[-1])
        (self.planned if fate == "planned" else self.others)[key] += cars
        self.traffic[fate] += cars
        for way in itertools.pairwise(route):
            self.trains[way][key] += cars / size
            self.running_cost += cars * self.graph.edges[way]["weight"]
        return key
