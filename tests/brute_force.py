"""A reading of docs/model.md in plain Python, which tries every plan. It shares no code with the engine."""

import bisect
import itertools
import math
from collections import defaultdict
from fractions import Fraction
from statistics import NormalDist

import numpy as np

from tests.railway_reading import RailwayReading
from tests.rules.readings import READINGS


class Oracle:
    def __init__(self, case):
        self.case, self.settings, self.railway = case, case.settings, RailwayReading(case)
        self.stations = {station.name: station for station in case.railway.stations if station.kind == "yard"}
        self.routes = self.railway.routes
        self.paths = {
            a: {b: self.railway.yards_on(self.routes[a][b]) for b in self.stations if b in self.routes[a]}
            for a in self.stations
        }
        self.flows, self.others = self.railway.planned, self.railway.others
        share = Fraction(str(case.settings.fluctuation))
        means = {key: round(cars, 9) for key, cars in (self.flows | self.others).items()}
        self.half = {p: min(math.ceil(share * Fraction(str(n))), math.floor(n)) for p, n in means.items()}

    def plans(self):
        """Each plan as the stops of every flow."""
        cells = sorted({(i, d) for o, d in self.flows for i in self.paths[o][d][:-1]})
        seen = set()
        for choice in itertools.product(*(self.paths[i][d][1:] for i, d in cells)):
            stops = self.stops(dict(zip(cells, choice, strict=True)))
            if (key := tuple(stops.values())) not in seen:
                seen.add(key)
                yield stops

    def stops(self, following):
        result = {}
        for origin, destination in self.flows:
            route = [origin]
            while route[-1] != destination:
                route.append(following[route[-1], destination])
            result[origin, destination] = tuple(route)
        return result

    def blocks(self, stops, flows=None):
        cars = defaultdict(float)
        for pair, route in stops.items():
            for block in itertools.pairwise(route):
                cars[block] += (flows or self.flows)[pair]
        return cars

    def ways_of(self, block):
        return [self.railway.graph.edges[way] for way in itertools.pairwise(self.routes[block[0]][block[1]])]

    def own_train(self, block, cars):
        """The least cost of a train of its own, with its trains a week, trying every number of them."""
        c, g, settings = self.stations[block[0]].assembling_parameter, self.settings.train_size, self.settings
        full, least = 7 * cars / g, settings.min_trains_a_week
        options = [(c * g, full)] if full >= least - 1e-7 else []
        if settings.train_hour_cost:
            trip = settings.train_hour_cost * sum(way["section"].district_hours for way in self.ways_of(block))
            first = math.ceil(max(1, least, full) - 1e-7)
            # Each further train costs more than the last and saves less, so the first rise ends it.
            for n in itertools.count(first):
                options.append((7 * c * cars / n + trip * (n / 7 - cars / g), n))
                if n > first and options[-1] > options[-2]:
                    break
        return min(options, key=lambda option: round(option[0], 9))

    def pickup_wait(self, block):
        weekly = (way["section"].pickups_a_week or self.settings.pickups_a_week for way in self.ways_of(block))
        return max([self.stations[block[0]].pickup_assembling_hours, *(84 / each for each in weekly if each)])

    def pickup_hours(self, block, cars):
        """Hours a car if the block is a pickup, else None."""
        ways = self.ways_of(block)
        if self.is_direct(block) or any(way["section"].pickup_hours is None for way in ways):
            return None
        slower = sum(way["section"].pickup_hours - way["section"].district_hours for way in ways)
        hours, critical = round(self.pickup_wait(block) + slower, 9), ways[0]["critical"]
        if critical is None:
            return hours if hours * (cars + 1e-7) < self.own_train(block, cars)[0] or not hours else None
        return hours if cars < critical - 1e-7 else None

    def cost_and_spread(self, stops):
        blocks = self.blocks(stops)
        pickups = {block: self.pickup_hours(block, cars) for block, cars in blocks.items()}
        cost = sum(self.own_train(block, blocks[block])[0] for block, q in pickups.items() if q is None)
        variance = together = 0
        for pair, route in stops.items():
            hours = sum(self.stations[k].reclassification_hours for k in route[1:-1])
            hours += sum(pickups[block] or 0 for block in itertools.pairwise(route))
            hours += self.detour(stops, pair)
            cost += hours * self.flows[pair]
            own = hours**2 * ((2 * self.half[pair] + 1) ** 2 - 1) / 12
            variance, together = variance + own, together + math.sqrt(own)
        rho = self.settings.correlation
        return cost, math.sqrt((1 - rho) * variance + rho * together**2)

    def detour(self, stops, pair):
        return 0

    def limits(self, name):
        s = self.stations[name]
        sorting = math.inf if s.classification_capacity is None else s.classification_capacity * s.capacity_utilization
        return sorting, math.inf if s.tracks is None else s.tracks * s.cars_per_track

    def holds(self, stops, flows=None):
        """Whether each limit holds, for mean flows or for arrays of days."""
        flows, result = flows or self.flows, {}
        blocks = self.blocks(stops, flows)
        for name, station in self.stations.items():
            sorting, tracks = self.limits(name)
            result[name, 0] = sum(flows[p] for p, route in stops.items() if name in route[1:-1]) <= sorting + 1e-7
            leaving = [cars for (i, _), cars in blocks.items() if i == name]
            if self.settings.track_rule == "whole":
                leaving = [np.ceil(cars / station.cars_per_track - 1e-9) * station.cars_per_track for cars in leaving]
            result[name, 1] = sum(leaving) <= tracks + 1e-7
        for way, capacity in self.railway.capacities.items():
            trains = sum(each * (self.others | flows)[key] for key, each in self.railway.trains_for_a_car[way].items())
            result[way, 2] = trains <= capacity + 1e-7
        return result

    def is_direct(self, block):
        return len(self.paths[block[0]][block[1]]) > 2

    def keeps_rules(self, stops):
        blocks = self.blocks(stops)
        bypassed = any((i, route[-1]) in blocks for route in stops.values() for i in route[:-2])
        return not bypassed and all(reading.keeps(self, blocks, stops) for reading in READINGS.values())

    def chance(self, pairs, limit):
        mass = np.ones(1)
        for pair in pairs:
            mass = np.convolve(mass, np.full(2 * self.half[pair] + 1, 1 / (2 * self.half[pair] + 1)))
        loads = sum(self.flows[p] - self.half[p] for p in pairs) + np.arange(len(mass))
        return mass[loads <= limit + 1e-7].sum()

    def meets_levels(self, stops):
        for name in self.stations:
            sorting, tracks = self.limits(name)
            if self.chance([p for p, r in stops.items() if name in r[1:-1]], sorting) < self.settings.gamma - 1e-9:
                return False
            if self.chance([p for p, r in stops.items() if name in r[:-1]], tracks) < self.settings.beta - 1e-9:
                return False
        return all(self.line_chance(way) >= self.settings.gamma - 1e-9 for way in self.railway.capacities)

    def line_chance(self, way):
        mass = {0.0: 1.0}
        for key, each in self.railway.trains_for_a_car[way].items():
            steps, summed = range(-self.half[key], self.half[key] + 1), defaultdict(float)
            for (trains, share), step in itertools.product(mass.items(), steps):
                summed[round(trains + each * ((self.flows | self.others)[key] + step), 3)] += share / len(steps)
            mass = summed
        return sum(share for trains, share in mass.items() if trains <= self.railway.capacities[way])

    def days(self, count, seed):
        rng = np.random.default_rng(seed)
        common, result = rng.random(count), {}
        for pair, half in self.half.items():
            own = rng.integers(-half, half + 1, count)
            shared = np.floor(common * (2 * half + 1)) - half
            result[pair] = (self.flows | self.others)[pair] + np.where(
                rng.random(count) ** 2 < self.settings.correlation, shared, own
            )
        return result

    def rate(self, stops, days):
        held = True
        for holds in self.holds(stops, days).values():
            held = held & holds
        return float(np.mean(held))

    def objective(self, stops, model):
        cost, spread = self.cost_and_spread(stops)
        return cost + NormalDist().inv_cdf(self.settings.alpha) * spread * (model == "omdd")

    def ranked(self, model="omad"):
        """The plans that fit at mean flows, the best first."""
        fitting = [stops for stops in self.plans() if self.keeps_rules(stops) and all(self.holds(stops).values())]
        return sorted(fitting, key=lambda stops: self.objective(stops, model))

    def best(self, model="omad"):
        """The least objective, or None if there is no plan."""
        allowed = (stops for stops in self.ranked(model) if model == "omad" or self.meets_levels(stops))
        stops = next(allowed, None)
        return None if stops is None else self.objective(stops, model)

    def load_at(self, pairs, level):
        """The mean load of some flows or, if it is more, the load that they stay within on this share of days."""
        mean, reach = sum(self.flows[p] for p in pairs), sum(self.half[p] for p in pairs) if level else 0
        return mean + bisect.bisect(
            range(reach), False, key=lambda more: self.chance(pairs, mean + more) >= level - 1e-9
        )

    def shortfalls(self, stops, model="omad"):
        """What each limit lacks: cars a day at a yard, and trains on a line. OMDD's lines carry planned cars alone."""
        settings, blocks, short = self.settings, self.blocks(stops), {}
        beta, gamma = (settings.beta, settings.gamma) if model == "omdd" else (0, 0)
        for name, station in self.stations.items():
            sorting, tracks = self.limits(name)
            load = self.load_at([p for p, route in stops.items() if name in route[:-1]], beta)
            if settings.track_rule == "whole":
                each = station.cars_per_track
                load = sum(math.ceil(cars / each - 1e-9) * each for (i, _), cars in blocks.items() if i == name)
            short["tracks", name, ""] = load - tracks
            sorted_here = [p for p, route in stops.items() if name in route[1:-1]]
            short["classification", name, ""] = self.load_at(sorted_here, gamma) - sorting
        for way, capacity in self.railway.capacities.items():
            each = self.railway.trains_for_a_car[way]
            trains = sum(share * (self.others | self.flows)[key] for key, share in each.items())
            if gamma:
                trains = self.load_at([p for p, share in each.items() if share > 1e-12], gamma) / settings.train_size
            short["line", *way] = trains - capacity
        return {limit: lacking for limit, lacking in short.items() if lacking > 1e-6}

    def total_raise(self, stops, model="omad"):
        short = self.shortfalls(stops, model).items()
        return round(
            sum(lacking * (self.settings.train_size if kind == "line" else 1) for (kind, *_), lacking in short), 5
        )

    def least_raise(self, model="omad"):
        """The least raise of any plan that keeps the rules, and the best objective with it, or None."""
        allowed = (stops for stops in self.plans() if self.keeps_rules(stops))
        return min(((self.total_raise(stops, model), self.objective(stops, model)) for stops in allowed), default=None)

    def of_plan(self, plan):
        return self.stops({(i, j): k for i, j, k in plan.routing})
