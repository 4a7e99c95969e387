"""Where routes are chosen among many yards, the hubs are found first on default paths, by the far quicker search."""

from dataclasses import replace

from tfp_core.evaluation.reliability import SCOUT
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.layout import Layout
from tfp_core.solvers.search.parameters import WITH_ROUTES
from tfp_core.solvers.search.population import Population
from tfp_core.solvers.search.worker import Worker


class Scouts:
    """They solve for average flows with no limit on any line, until `keep` of the effort remains."""

    def __init__(self, problem: Problem, workers: int, effort: float) -> None:
        case = problem.case
        sections = tuple(replace(section, line_capacity=None) for section in case.railway.sections)
        plain = replace(case, railway=replace(case.railway, sections=sections), routes=()).with_settings(max_detour=1)
        self.chance = Chance(Problem(plain, "omad", problem.only))
        self.population = Population(Layout(self.chance.problem), [], workers, WITH_ROUTES.scouting * effort)
        self.keep = (1 - WITH_ROUTES.scouting) * effort

    def lead(self, worker: Worker) -> None:
        """Scout on the worker's clock, and give it the plans found. The first worker also makes a plan at once."""
        scout = Worker(self.population, self.chance, worker.lane, SCOUT)
        if worker.lane.number == 0:
            scout.fresh(WITH_ROUTES.first_scouting * self.population.unit)
            worker.seeds = [scout.admit([])]
            worker.open()
        scout.evolve(self.keep, finishing=False)
        worker.seeds = sorted(self.population.members, key=lambda member: member.energy) or worker.seeds
