"""What a rule is, and what it may use of a plan and of the MILP."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, reduce
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from tfp_core.model.case import Case
from tfp_core.model.demand import demand_of
from tfp_core.model.plan import Pair
from tfp_core.model.routes import Ends
from tfp_core.rules.forced import Forced
from tfp_core.words import Message

# A variable of the MILP, and its weight in a sum.
Term = tuple[Any, float]
Lift = Callable[[Case], Case]


class Sortings(NamedTuple):
    """An entry for each time that a flow is sorted on its way: the flow's ends, and the yard that sorts it."""

    origin: np.ndarray
    destination: np.ndarray
    yard: np.ndarray


class PlanView(Protocol):
    """A plan at mean flows. The arrays are indexed by a block's ends, and the last two follow its route."""

    runs: np.ndarray
    block_cars: np.ndarray
    direct: np.ndarray

    @property
    def section_count(self) -> np.ndarray: ...

    @property
    def sortings(self) -> Sortings:
        """Where each flow with cars is sorted."""


class Train(Protocol):
    """One of the routes that the MILP could give a block. `runs` is the binary variable that is 1 if it takes it."""

    ends: Ends
    direct: bool
    runs: Any

    @property
    def section_count(self) -> int: ...

    @property
    def cars(self) -> list[Term]: ...


class PlanModel(Protocol):
    """The MILP. Only the blocks that some flow could ride are in it."""

    @property
    def blocks(self) -> Iterable[Ends]: ...

    @property
    def trains(self) -> Iterable[Train]: ...

    def runs(self, start: int, end: int) -> Any:
        """The binary variable that is 1 if the block has cars. Unless `need_cars` is called, it may be 1 without."""

    def cars(self, start: int, end: int) -> list[Term]: ...

    def sortings(self) -> Mapping[Ends, Mapping[int, list[Term]]]:
        """For each flow, by its ends, and each yard that could sort it: terms that sum to 1 if it does."""

    def need_cars(self, start: int, end: int) -> None: ...

    def at_most(self, terms: Iterable[Term], limit: float) -> None: ...

    def count(self, in_plan: Callable[[PlanView], float]) -> Any:
        """A new whole-number variable, with the way to find its value in a given plan."""

    def added_tracks(self, station: int) -> list[Term]:
        """Terms that sum to the whole tracks that a yard gains. There are none unless limits may be raised."""


class Rule(ABC):
    """One kind of rule, as it stands in one case.

    A rule that only requires or forbids certain blocks gives those, and every solver honours them. Any other must
    also `constrain` the MILP. `baseline` gives the blocks that today's plan runs.
    """

    # Rules are listed by rank, then by name.
    rank: ClassVar[int] = 100
    # Whether it only changes how a limit is measured. It then stays when the rules are lifted.
    is_limit: ClassVar[bool] = False

    def __init__(self, case: Case, baseline: Callable[[], frozenset[Pair]]) -> None:
        self.case, self.network, self.settings, self.baseline = case, case.network, case.settings, baseline

    @property
    @abstractmethod
    def in_force(self) -> bool: ...

    @abstractmethod
    def describe(self) -> Message:
        """A few words for the list of rules in force."""

    @abstractmethod
    def violations(self, plan: PlanView) -> Iterator[Message]: ...

    @abstractmethod
    def parts(self) -> Mapping[Message, Lift]:
        """Each part that a planner could drop alone, by its name, with the way to drop it."""

    def lifted(self, case: Case) -> Case:
        return reduce(lambda each, lift: lift(each), self.parts().values(), case)

    def required(self) -> np.ndarray:
        """Which blocks must run."""
        return self.network.mask(())

    def forbidden(self) -> np.ndarray:
        """Which blocks must not."""
        return self.network.mask(())

    def most_sorts(self) -> np.ndarray:
        """How often each flow may be sorted, by its ends. The bound then leaves out rides that need more."""
        return np.full(self.flows.shape, np.inf)

    def name_at(self, start: int, end: int) -> Message:
        """The part that requires or forbids this block."""
        return next(iter(self.parts()))

    def constrain(self, model: PlanModel) -> None:  # noqa: B027 - required and forbidden blocks need no constraint
        """Add the rule to the MILP."""

    def obstacles(self, forced: Forced) -> Iterator[Message]:
        """What shows, without solving, that the rule cannot hold. Anything missed here is left to the MILP."""
        return iter(())

    @cached_property
    def flows(self) -> np.ndarray:
        """Mean cars a day, by origin and destination."""
        demand = demand_of(self.case)
        return demand.matrix(demand.mean)
