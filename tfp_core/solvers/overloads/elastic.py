"""A problem whose limits give way, at a price that outweighs every cost."""

from functools import cached_property, lru_cache

import numpy as np

from tfp_core.evaluation.traffic import Traffic
from tfp_core.model.case import Case
from tfp_core.model.column import Model
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.overloads.needs import needs
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.annealer.tuning import CHARGES


class Elastic(Problem):
    """Any plan that keeps the rules fits, and its objective includes the raise that it needs."""

    elastic = True

    def __init__(self, case: Case, model: Model) -> None:
        super().__init__(case, model)
        self.chance = Chance(self)
        self.cars_short = lru_cache(maxsize=8)(self._cars_short)

    @cached_property
    def room(self) -> np.ndarray:
        """Cars may be sorted anywhere."""
        return np.full(self.size, np.inf)

    def _cars_short(self, traffic: Traffic) -> np.ndarray:
        """The raise that each row of the limits needs, in cars a day."""
        return np.asarray(needs(self.chance, traffic) * self.limits.cars_each)

    def fits(self, traffic: Traffic) -> bool:
        return self.keeps_rules(traffic)

    def objective(self, traffic: Traffic) -> float:
        return super().objective(traffic) + CHARGES.raise_price * float(self.cars_short(traffic).sum())
