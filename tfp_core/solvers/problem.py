"""A case and a model, as the arrays that every solver reads."""

import math
from functools import cached_property
from statistics import NormalDist

import numpy as np

from tfp_core.evaluation.evaluator import cost_quantile
from tfp_core.evaluation.limits import limits_of
from tfp_core.evaluation.reliability import load_on_share
from tfp_core.evaluation.routing import completed
from tfp_core.evaluation.traffic import Traffic, rules_of
from tfp_core.model.case import Case
from tfp_core.model.column import TOLERANCE, Model
from tfp_core.model.demand import HistoryDemand, RangeDemand, demand_of
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.plan import UNSET
from tfp_core.rules.forced import Forced
from tfp_core.solvers.search.parameters import WITH_ROUTES
from tfp_core.solvers.ways.junctions import Junctions, junctions_of
from tfp_core.solvers.ways.legs import Legs, leg_count, legs_between, legs_by_any_route
from tfp_core.solvers.ways.stops import Stops, stops_of
from tfp_core.words import Message

# Beyond this many legs the MILP is never built.
MOST_LEGS = 20_000


class Problem:
    """`only` restricts the plan to a set of blocks, beyond what the rules forbid."""

    # Whether the limits may be passed, at a price.
    elastic = False

    def __init__(self, case: Case, model: Model, only: np.ndarray | None = None) -> None:
        settings, network = case.settings, case.network
        if settings.max_changes is not None and case.baseline is None:
            message = Message(
                "changes_need_baseline",
                "A limit on changes needs today's plan to count them against. Give it, or clear the limit.",
            )
            raise InputError(Fault(message, "settings", "max_changes"))
        self.case, self.model, self.network, self.settings = case, model, network, settings
        self.size = len(case.stations)
        self.demand = demand_of(case)
        self.flows = self.demand.matrix(self.demand.mean)
        self.sorting_hours = network.column("reclassification_hours")
        self.rules, self.limits = rules_of(case), limits_of(case, case.is_routed)
        self.routed = case.is_routed
        self.levels = self.limits.levels(model)
        self.only, self.forced = only, Forced(case, self.rules)
        self.required = self.forced.required
        self.forbidden = self.forced.forbidden if only is None else self.forced.forbidden | ~only
        self.cost_z = NormalDist().inv_cdf(settings.alpha) if model == "omdd" else 0.0
        self.fluctuates = model != "omad" and bool(self.limits.flows.variance.any())

    @property
    def independent(self) -> bool:
        return isinstance(self.demand, RangeDemand) and self.demand.correlation == 0

    @cached_property
    def track_level(self) -> float:
        """The share of days on which a station's tracks must be enough."""
        return float(self.levels[self.limits.of("tracks")].max())

    @cached_property
    def stops(self) -> Stops:
        return stops_of(self.network, self.demand, self.room)

    def legs(self, room: np.ndarray | None = None, most: int = MOST_LEGS) -> Legs | None:
        """With this room at each station, or its own. None if there are more than `most`."""
        stops = self.stops if room is None else stops_of(self.network, self.demand, room)
        if stops.rides > most:
            return None
        if self.routed:
            return legs_by_any_route(self.case, tuple((self.room if room is None else room).tolist()), most)
        return legs_between(stops)

    @cached_property
    def rides(self) -> float:
        """How many rides of a flow on a block are possible: the size of the MILP. Infinite if too many to list."""
        if not self.routed:
            return self.stops.rides
        return math.inf if (legs := self.legs()) is None else leg_count(legs)

    @property
    def needs_scouts(self) -> bool:
        """Whether the search looks for hubs on default paths first. Under a maximum of changes they are today's."""
        return self.routed and self.size > WITH_ROUTES.scouts_above and self.settings.max_changes is None

    @cached_property
    def junctions(self) -> Junctions:
        return junctions_of(self.network)

    @cached_property
    def line_room(self) -> np.ndarray:
        """The cars a day of the plan that each edge of the `junctions` takes."""
        lines = self.limits.lines
        return self.junctions.least((lines.capacity - lines.off_plan_trains) * self.settings.train_size).clip(min=0)

    @cached_property
    def limit_places(self) -> np.ndarray:
        """For each limit, its station or, after the stations, its edge. UNSET where no plan changes the load."""
        limits = self.limits
        if not (self.routed and limits.on_line.any()):
            return limits.station
        edge = self.junctions.edge_of[limits.direction]
        return np.where(limits.on_line & (edge != UNSET), self.size + edge, limits.station)

    @property
    def least_cost(self) -> float:
        """What every plan pays."""
        return self.limits.lines.off_plan_detour

    @cached_property
    def weights(self) -> np.ndarray:
        """What an hour for each car of a flow adds to the objective, at the least.

        For G that is the mean plus z times the flow's covariance with the total over the total's spread: by the
        Cauchy–Schwarz inequality, no plan's σ is lower than that makes it.
        """
        with_total = self.demand.covariance_with(np.ones(len(self.demand.mean)))
        return self.demand.mean + self.cost_z * with_total / math.sqrt(max(with_total.sum(), 1e-9))

    @cached_property
    def unsorted(self) -> Traffic:
        """Every flow on a block of its own. No plan loads any station less; one may load a line less."""
        return Traffic(self.case, np.where(self.network.reachable, np.arange(self.size), UNSET))

    @cached_property
    def stopping(self) -> Traffic:
        """Trains between neighbours, and no other that a rule does not require. No plan makes up fewer blocks."""
        return Traffic(self.case, completed(self.case, self.required))

    def own_margin(self, station: int) -> float:
        """The cars above their mean that a station's own flows need on its tracks, at the model's level."""
        pairs, level = np.flatnonzero(self.demand.origin == station), self.track_level
        if isinstance(self.demand, HistoryDemand):
            return load_on_share(self.demand.seen[pairs].sum(axis=0), level)
        return self.demand.margin(pairs, level)

    @cached_property
    def room(self) -> np.ndarray:
        """The most cars that each station sorts, at mean flows, in any plan that the model allows.

        Adding an independent symmetric flow to a sum of uniforms never narrows it (Birnbaum 1948), so a station's
        tracks need at least the margin of its own flows.
        """
        spare = self.network.track_limit - self.flows.sum(axis=1)
        if self.fluctuates and self.independent and self.track_level >= 0.5:
            spare -= [self.own_margin(k) if np.isfinite(spare[k]) else 0 for k in range(self.size)]
        spare[np.abs(spare) < TOLERANCE] = 0
        return np.minimum(self.network.classification_limit, spare)

    def fits(self, traffic: Traffic) -> bool:
        """Whether a plan keeps the rules, and the limits at mean flows."""
        return not traffic.overloads and self.keeps_rules(traffic)

    def keeps_rules(self, traffic: Traffic) -> bool:
        return not (traffic.broken_rules or (traffic.runs & self.forbidden).any())

    def objective(self, traffic: Traffic) -> float:
        return cost_quantile(traffic) if self.model == "omdd" else traffic.cost
