"""One core's share of the search: short annealing runs, bred with one another.

Annealing settles early on which yards are the hubs, and two runs can differ by 2% for that alone. Grafting a region
of one plan onto another and annealing again can keep the better hubs of each. That takes many short runs, whereas a
network of thin flows is best served by a few long ones, so the runs grow longer as the effort is spent.
"""

import itertools
import math
from functools import partial

import numpy as np

from tfp_core.evaluation.reliability import SEARCH, stream
from tfp_core.evaluation.traffic import Traffic
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.pacing.scoreboard import Scoreboard
from tfp_core.solvers.search.annealer.tuning import MOVES
from tfp_core.solvers.search.breeding import offspring
from tfp_core.solvers.search.chain import Chain
from tfp_core.solvers.search.margins import Margins
from tfp_core.solvers.search.parameters import BREEDING, SCHEDULE, TINY, WITH_ROUTES
from tfp_core.solvers.search.population import Member, Population
from tfp_core.solvers.search.refitting import Refitter
from tfp_core.solvers.search.rounds import Lane


class Worker:
    def __init__(self, population: Population, chance: Chance, lane: Lane, purpose: int = SEARCH) -> None:
        self.population, self.chance, self.lane = population, chance, lane
        self.board, self.problem = lane.rounds.board, chance.problem
        self.rng = stream(self.problem.settings.seed, purpose, lane.number)
        self.chain = Chain(self.problem, population.layout, self.rng)
        self.margins = Margins(chance, self.rng) if self.problem.fluctuates else None
        # The effort of checking one plan's probabilities.
        self.checking = 0.0
        # Among few yards energies say little about which child will fit best, and fitting each one costs little.
        small = self.problem.size <= MOVES.few_yards and self.problem.rides < math.inf
        self.fits_all = small and self.margins is None and not self.problem.elastic
        self.refits = self.fits_all and self.problem.routed
        self.refitter = Refitter(self.problem, lane, self.rng)
        # Plans on default paths, the best first, for new members to start from.
        self.seeds: list[Member] = []

    def run(self, opened: bool = False) -> None:
        lane, unit = self.lane, self.population.unit
        closing = max(BREEDING.closing_share * lane.remaining, BREEDING.least_closing_runs * unit)
        if lane.number == 0 and not opened:
            self.open()
        self.evolve(closing)
        while not lane.over and lane.remaining > self.checking:
            self.polish(min(max(closing / BREEDING.polishes, unit), lane.remaining - self.checking))
            self.refitter.run()

    def evolve(self, keep: float, finishing: bool = True) -> None:
        """Fill the population and then breed from it, until only this much effort remains. Scouts finish no plan."""
        population, lane = self.population, self.lane
        while not lane.over:
            if (spare := lane.remaining - keep - BREEDING.checks_reserved * self.checking) <= population.unit:
                return
            unit, best = min(population.run_length(spare), spare), population.best
            if self.problem.elastic and self.problem.size <= MOVES.few_yards:
                unit *= BREEDING.shortest_raising_run ** self.rng.random()
            if len(population.members) < population.capacity:
                self.fresh(unit)
                child = self.admit([])
            else:
                child = self.admit(self.breed(unit, spare))
            if finishing and (self.fits_all or self.is_promising(child, best)):
                self.finish(BREEDING.fitting_run * unit)
                self.refitter.run()

    def is_promising(self, child: Member, best: Member | None) -> bool:
        """Where enforcing the limits adds much to the cost, energies say less, and more children are promising."""
        if best is None:
            return True
        fitting_adds = self.board.objective - best.energy if self.board.best else 0.0
        margin = max(BREEDING.promising * self.chain.scale, BREEDING.promising_of_fitting * fitting_adds)
        return child.energy < best.energy + margin or self.rng.random() < BREEDING.finish_anyway

    def open(self) -> None:
        """Improve the plans that were given, and make a first one quickly."""
        unit = self.population.unit
        for start in self.population.starts:
            self.chain.load(start.runs, start.following, start.routes)
            self.cool(SCHEDULE.given, SCHEDULE.settled, BREEDING.given_run * unit)
            self.admit([])
            self.finish(BREEDING.given_run * unit)
        quick = BREEDING.first_run_for_each_block * self.population.choices
        quick = max(BREEDING.least_first_run * unit, min(quick, BREEDING.first_run_share * self.lane.remaining))
        self.fresh(quick)
        self.finish(quick)

    def admit(self, parents: list[Member]) -> Member:
        chain = self.chain
        multiplier, sorted_cars = chain.yards.limit.multiplier.copy(), chain.yards.sorted.cars.copy()
        child = Member(chain.energy, chain.following(), multiplier, sorted_cars, chain.routes())
        self.lane.post(partial(self.population.admit, child, parents))
        return child

    def cool(self, begin: float, end: float, effort: float, until_fit: bool = False) -> None:
        """Run a stretch of the schedule. Margins follow the plan as it changes."""
        chain, lane = self.chain, self.lane
        parts = BREEDING.margin_updates if self.margins and end < SCHEDULE.wall else 1
        for start, stop in itertools.pairwise(np.linspace(begin, end, parts + 1)):
            if self.margins:
                self.margins.apply(chain)
            clock, whole = lane.part(effort / parts), max(effort / parts, TINY)
            while not (clock.over or lane.over or (until_fit and math.isfinite(chain.plan.best_cost))):
                phase = stop - (stop - start) * min(max(clock.remaining / whole, 0), 1)
                chain.step(phase, min(SCHEDULE.longest_step, whole / SCHEDULE.steps))
                clock.spend(chain.take_spent())

    def fresh(self, effort: float) -> None:
        """Anneal from the blocks that pay for themselves alone and those between each flow's stops.

        Where flows are few, heat would always melt them into hubs, so some runs start cooler from a block for each.
        """
        problem, chain, hops = self.problem, self.chain, self.population.layout.hops >= 1
        few = np.count_nonzero(problem.flows) <= BREEDING.few_flows * np.count_nonzero(hops)
        if self.seeds:
            seed = self.seeds[min(self.rng.geometric(WITH_ROUTES.next_seed), len(self.seeds)) - 1]
            chain.set_prices(seed.multiplier)
            chain.load(seed.blocks, seed.following)
            self.cool(self.rng.uniform(*WITH_ROUTES.seed_phases), SCHEDULE.settled, effort)
            return
        if math.isfinite(chain.rules.max_changes):
            blocks, phase = chain.blocks.today, SCHEDULE.reheat
        elif few and self.population.members and self.rng.random() < BREEDING.unsorted_starts:
            blocks, phase = (
                (problem.flows > 0) | (hops & (self.rng.random(hops.shape) < BREEDING.unsorted_hops)),
                SCHEDULE.reheat,
            )
        else:
            alone = problem.flows * chain.usual_hours / MOVES.hopeless > problem.case.accumulation[:, None]
            blocks, phase = alone | hops, SCHEDULE.fresh
        chain.load(blocks)
        self.cool(phase, SCHEDULE.settled, effort)

    def breed(self, effort: float, remaining: float) -> list[Member]:
        """Make a child of one or two members, and return them."""
        chain, population = self.chain, self.population
        first, second = population.parents(remaining, self.rng)
        chain.set_prices((first.multiplier + second.multiplier) / 2)
        child = offspring(self.problem, first, second, self.rng)
        chain.load(child.blocks, child.following, child.routes)
        lateness = 1 - remaining / population.effort
        self.cool(SCHEDULE.reheat + SCHEDULE.later_reheat * lateness, SCHEDULE.settled, effort)
        return child.parents

    def polish(self, effort: float) -> None:
        """Anneal the best plan gently, and fit it inside its limits."""
        best, plan = self.population.best, self.board.best
        if best and (plan in (None, self.problem.unsorted) or self.rng.random() < BREEDING.polish_member):
            self.chain.set_prices(best.multiplier)
            self.chain.load(best.blocks, best.following, best.routes)
        elif plan and plan is not self.problem.unsorted:
            self.chain.load(plan.runs, plan.following, plan.routes)
        else:
            self.fresh(0)
        self.cool(self.rng.uniform(*BREEDING.polish_phases), SCHEDULE.settled, effort / 2)
        self.finish(effort / 2)

    def finish(self, effort: float) -> None:
        """Fit the chain's plan to the limits and rules.

        Tight rules can defeat that again and again. The best plan so far is then improved without ever breaking one.
        """
        learnt = self.chain.yards.shortage_weight.copy()
        traffic, best = self._fit(effort), self.board.best
        if traffic.broken_rules and best and best.cost > BREEDING.far_dearer * traffic.cost and not self.lane.over:
            self.chain.load(best.runs, best.following, best.routes)
            self.chain.hold_rules()
            self._fit(effort)
        self.chain.relax_rules(learnt)

    def _fit(self, effort: float) -> Traffic:
        """Raise the wall, and offer the plan if it passes. One that misses a probability gets wider margins."""
        chain, board, lane = self.chain, self.board, self.lane
        for _ in range(BREEDING.margin_tries if self.margins else 1):
            chain.plan.best_cost = math.inf
            self.cool(SCHEDULE.wall, 1.0, min(effort, lane.remaining - self.checking))
            if board.best in (None, self.problem.unsorted):
                self.cool(1.0, 1.0, BREEDING.first_fitting * effort, until_fit=True)
            traffic = chain.traffic(best=math.isfinite(chain.plan.best_cost))
            lane.spend(chain.take_spent())
            if not self.problem.fits(traffic):
                lane.post(partial(_keep_nearest, board, traffic))
                break
            if self.problem.elastic:
                # There is nothing to pass: its objective has the raise that it needs.
                lane.spend(self.problem.fluctuates * self.chance.effort(traffic))
                lane.post(partial(board.offer, traffic))
                break
            if self.refits:
                self.refitter.keep(traffic)
            # A dearer plan is checked only now and then, for what the margins can learn from it.
            if self.problem.objective(traffic) >= board.objective and self.rng.random() > BREEDING.check_dearer:
                break
            if self.passes(traffic):
                lane.post(partial(board.offer, traffic))
                break
            lane.post(partial(_keep_nearest, board, traffic))
            if self.chance.joint:
                self.cool(BREEDING.polish_phases[1], SCHEDULE.settled, effort / 2)
        return traffic

    def passes(self, traffic: Traffic) -> bool:
        if self.margins is None:
            return True
        self.checking = self.chance.effort(traffic)
        if not self.chance.exact and (self.board.stopped or self.checking > self.lane.seconds_left + BREEDING.overrun):
            self.lane.run_out()
            return False
        passed = self.margins.check(traffic)
        self.lane.spend(self.checking)
        return passed


def _keep_nearest(board: Scoreboard, traffic: Traffic) -> None:
    def trouble(plan: Traffic) -> tuple[int, float]:
        return len(plan.broken_rules), sum(overload.cars for overload in plan.overloads)

    board.nearest = min(traffic, board.nearest or traffic, key=trouble)
