"""A plan priced on a case, with every figure that a planner sees."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from tfp_core.evaluation.backlog import Delay, delay_of
from tfp_core.evaluation.lateness import Late, late_flows
from tfp_core.evaluation.limits import Overload
from tfp_core.evaluation.notes import notes_on, routing_note
from tfp_core.evaluation.reliability import COST, Reliability, Tested, Trial, measure, stream
from tfp_core.evaluation.traffic import Traffic, TrainType, follow
from tfp_core.model.case import Case
from tfp_core.model.column import DECIMALS
from tfp_core.model.demand import HistoryDemand
from tfp_core.model.plan import UNSET, Plan
from tfp_core.model.routes import Ends
from tfp_core.model.shortfalls import Shortfall
from tfp_core.model.stretches import stretches_of
from tfp_core.model.study import TrackRecord
from tfp_core.model.trains import WEEK
from tfp_core.words import Message


@dataclass(frozen=True)
class Flow:
    origin: str
    destination: str
    cars: float


@dataclass(frozen=True)
class Block:
    """A block that runs. A pickup block has no `trains` of its own. `detour` is its route, if not the default.

    `short` says that its trains leave before they are full. A pickup has `pickups_a_week` if the case gives them.
    """

    start: str
    end: str
    type: TrainType
    cars: float
    trains: float | None
    flows: tuple[Flow, ...]
    detour: tuple[str, ...] = ()
    short: bool = False
    pickups_a_week: float | None = None

    @property
    def name(self) -> str:
        return f"{self.start}→{self.end}"

    @property
    def days_apart(self) -> float | None:
        """The days from one of its trains to the next."""
        return None if self.trains is None else 1 / max(self.trains, 1e-12)

    @property
    def trains_a_week(self) -> float | None:
        """Those that take its cars, a pickup's too. None for a pickup of unknown frequency."""
        return self.pickups_a_week if self.trains is None else round(WEEK * self.trains, DECIMALS)

    @property
    def cars_a_train(self) -> float | None:
        """Its cars on each of those."""
        return WEEK * self.cars / self.trains_a_week if self.trains_a_week else None


@dataclass(frozen=True)
class Uncarried:
    """A pair for which the plan has no way. `cars` is its mean flow; the rest is about a history's later days."""

    origin: str
    destination: str
    cars: float
    held_out_cars: float
    held_out_days: int


def cost_quantile(traffic: Traffic) -> float:
    """G, the α-quantile of the daily cost, by the normal approximation: mean + z·σ."""
    return traffic.cost + NormalDist().inv_cdf(traffic.case.settings.alpha) * traffic.cost_spread


class Evaluation:
    """A plan priced on a case. Costs are in car-hours a day at mean flows. Each figure is computed when first read."""

    def __init__(
        self, traffic: Traffic, given: Plan, days: int | None = None, record: TrackRecord | None = None
    ) -> None:
        self.traffic, self._given, self._days, self.record = traffic, given, days, record
        self.case = traffic.case
        self.cost = traffic.cost
        self.cost_parts = {
            "accumulation": traffic.accumulation_cost,
            "reclassification": traffic.reclassification_cost,
            "pickup": traffic.pickup_cost,
        }
        if self.case.settings.train_hour_cost:
            self.cost_parts["short_trains"] = traffic.short_trains_cost
        if self.case.allows_detours or self.case.routes or traffic.detour_cost:
            self.cost_parts["detour"] = traffic.detour_cost

    @property
    def plan(self) -> Plan:
        """The plan, with a row for exactly the pairs that carry cars."""
        return self.traffic.plan

    @property
    def cost_quantile(self) -> float:
        return cost_quantile(self.traffic)

    @property
    def overloads(self) -> tuple[Overload, ...]:
        return self.traffic.overloads

    @cached_property
    def shortfalls(self) -> tuple[Shortfall, ...]:
        """By how much the limits would have to be raised for the plan to keep them at mean flows."""
        return self.traffic.limits.shortfalls(self.traffic.shortage)

    @property
    def broken_rules(self) -> tuple[Message, ...]:
        return self.traffic.broken_rules

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        traffic, names, demand = self.traffic, self.case.stations, self.traffic.demand
        ends = zip(demand.origin.tolist(), demand.destination.tolist(), demand.mean.tolist(), strict=True)
        flows = [Flow(names[o], names[d], cars) for o, d, cars in ends]
        riding: dict[tuple[int, int], list[Flow]] = {}
        rides = np.flatnonzero(traffic.ride_cars > 0)
        for pair, i, k in np.array([traffic.ride_pair, traffic.ride_from, traffic.ride_to]).T[rides].tolist():
            riding.setdefault((i, k), []).append(flows[pair])
        return tuple(self._block(ends, tuple(riding[ends])) for ends in sorted(riding))

    def _block(self, ends: Ends, flows: tuple[Flow, ...]) -> Block:
        case, traffic = self.case, self.traffic
        kind, cars = traffic.train_type(*ends), round(float(traffic.block_cars[ends]), 6)
        start, end = (case.stations[yard] for yard in ends)
        detour = case.route_book.names(traffic.routes[ends]) if ends in traffic.routes else ()
        if kind == "pickup":
            weekly = traffic.departures.pickups_a_week[ends]
            return Block(start, end, kind, cars, None, flows, detour, False, weekly if math.isfinite(weekly) else None)
        short = bool(traffic.departures.empty[ends])
        trains = float(traffic.departures.trains[ends]) if short else cars / case.settings.train_size
        return Block(start, end, kind, cars, trains, flows, detour, short)

    def route(self, start: str, end: str) -> list[str]:
        """Every station that a block's trains pass, ends included."""
        ends = self.case.network.ends((start, end))
        own = self.traffic.ways.routes.get(ends)
        return list(self.case.route_book.names(own.places)) if own else self.case.network.route(*ends)

    def way(self, origin: str, destination: str) -> list[str]:
        """Every station that a pair's cars pass. Empty if the plan has no way for them."""
        stops = self.stops(origin, destination)
        return stops[:1] + [name for block in itertools.pairwise(stops) for name in self.route(*block)[1:]]

    @property
    def section_trains(self) -> np.ndarray:
        """Trains a day in each of the railway's `directions`."""
        return self.traffic.section_trains

    @cached_property
    def line_chances(self) -> np.ndarray:
        """The share of days on which each of those is overloaded."""
        outcome, chance = self.outcome, np.zeros(len(self.case.railway.directions))
        chance[outcome.limits.directions] = outcome.chance[outcome.limits.on_line]
        return chance

    @property
    def overloaded_stretches(self) -> list[int]:
        """For each stretch that was overloaded on some day, the direction of a section that was so most often."""
        chances, stretch = self.line_chances, stretches_of(self.case.railway).number
        return list({stretch[d]: d for d in np.argsort(chances).tolist() if chances[d]}.values())

    def stops(self, origin: str, destination: str) -> list[str]:
        """Where the cars of any pair start, are sorted, and end. Empty if the plan has no way for them."""
        index, names, following = self.case.network.index, self.case.stations, self.traffic.following
        stops, goal = [index[origin]], index[destination]
        while stops[-1] not in (goal, UNSET):
            stops.append(following.item(stops[-1], goal))
        return [names[k] for k in stops] if stops[-1] == goal else []

    @cached_property
    def other_routing(self) -> tuple[tuple[str, str, str | None], ...]:
        """Station, destination and next station for each pair that `plan` has no row for. None means no way."""
        traffic = self.traffic
        at, goal = np.nonzero((traffic.standing_cars == 0) & ~np.eye(traffic.size, dtype=bool))
        # UNSET is -1, which picks the last entry.
        names = np.array([*self.case.stations, None], dtype=object)
        return tuple(zip(names[at], names[goal], names[traffic.following[at, goal]], strict=True))

    @cached_property
    def held_out_uncarried(self) -> np.ndarray:
        """The cars of each uncarried pair (rows) on each later day (columns)."""
        demand, left = self.traffic.demand, self.traffic.uncarried
        if not isinstance(demand, HistoryDemand):
            return np.zeros((left.sum(), 0))
        return (demand.held_out[left] + demand.mean[left, None]).round(DECIMALS)

    @cached_property
    def uncarried(self) -> tuple[Uncarried, ...]:
        """The cars that the plan cannot carry, the most first. They load no station and are not in the cost."""
        demand, names = self.traffic.demand, self.case.stations
        rows = [
            Uncarried(
                names[demand.origin[p]],
                names[demand.destination[p]],
                float(demand.mean[p]),
                float(days.sum() / max(len(days), 1)),
                int(np.count_nonzero(days)),
            )
            for p, days in zip(np.flatnonzero(self.traffic.uncarried), self.held_out_uncarried, strict=True)
        ]
        return tuple(sorted(rows, key=lambda row: (-row.cars, -row.held_out_cars)))

    @cached_property
    def reliability(self) -> Reliability | None:
        """The plan on fresh simulated days, or on a history's later days. None if it is too short to keep any."""
        demand = self.traffic.demand
        if not isinstance(demand, HistoryDemand):
            return measure(self.traffic, self._days)
        return Trial(self.traffic).replay("held_out") if demand.held_out.shape[1] else None

    @cached_property
    def seen_reliability(self) -> Reliability | None:
        """The plan on the days of history, or the scenarios, used for planning. This is no forecast."""
        return Trial(self.traffic).replay("seen") if self.case.active_history else None

    @property
    def outcome(self) -> Reliability:
        """On fresh days if there are any. Its `basis` says which days, and whoever shows it must too."""
        outcome = self.reliability or self.seen_reliability
        assert outcome is not None
        return outcome

    @property
    def tested(self) -> Tested | None:
        """On fresh days or, for a plan made for the months ahead, by the `record` of its like in the past."""
        if self.record:
            return Tested(self.record.held / self.record.tested, self.record.tested)
        return Tested(self.reliability.rate, self.reliability.days) if self.reliability else None

    @property
    def satisfying_rate(self) -> float | None:
        """The share of the `tested` days on which every limit, at every yard and on every line, holds."""
        return self.tested.rate if self.tested else None

    @property
    def meets_target(self) -> bool:
        """Whether the lower 95% confidence limit of the satisfying rate reaches the target."""
        return self.tested is not None and self.tested.interval[0] >= self.case.settings.target

    @cached_property
    def _delay(self) -> Delay:
        return delay_of(self.traffic)

    @property
    def delay(self) -> float:
        """Car-hours a day for which cars wait at overloaded yards and lines, on the kind of days of the `outcome`."""
        return self._delay.in_all

    @property
    def unavoidable_delay(self) -> float:
        """The part of the delay that every plan has: of the cars that start at a yard, and of trains with no choice."""
        return self._delay.unavoidable

    @property
    def total(self) -> float:
        """Cost plus delay."""
        return self.cost + self.delay

    @cached_property
    def daily_costs(self) -> np.ndarray:
        """The cost on each day of the history, or on simulated days."""
        demand, hours = self.traffic.demand, self.traffic.hours_per_car
        if isinstance(demand, HistoryDemand):
            return self.cost + np.concatenate([hours @ demand.seen, hours @ demand.held_out])
        pairs = np.flatnonzero(hours)
        days = int(np.clip(2e7 / max(len(pairs), 1), 500, 20_000))
        chunks = demand.simulate(pairs, days, stream(self.case.settings.seed, COST))
        return self.cost + np.concatenate([hours[pairs].astype(np.float32) @ chunk for chunk in chunks]).astype(float)

    @cached_property
    def late(self) -> Late:
        """The loaded flows that take longer from door to door than their commodity allows."""
        return late_flows(self.traffic)

    @cached_property
    def routing_note(self) -> Message | None:
        """To stand beside the cost, if the program routed any cars of a plan that was given."""
        return routing_note(self.traffic, self._given)

    @cached_property
    def notes(self) -> tuple[Message, ...]:
        """What a planner should know that is neither a broken limit nor a broken rule."""
        return notes_on(self.traffic, self._given, self.late)


def evaluate(case: Case, plan: Plan, *, days: int | None = None) -> Evaluation:
    """Price a plan and check its limits. `days` sets how many days are simulated for the satisfying rate."""
    return Evaluation(follow(case, plan), plan, days)
