"""The three ways of making a new plan out of the population's. Annealing then mends what they break."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tfp_core.model.plan import UNSET
from tfp_core.model.routes import Ends, Places
from tfp_core.solvers.problem import Problem
from tfp_core.solvers.search.parameters import BREEDING, TINY
from tfp_core.solvers.search.population import Member


class Child(NamedTuple):
    """Where `following` is None or UNSET, cars take their cheapest way over the blocks."""

    parents: list[Member]
    blocks: np.ndarray
    following: np.ndarray | None
    routes: Mapping[Ends, Places]


def offspring(problem: Problem, first: Member, second: Member, rng: np.random.Generator) -> Child:
    """Move a hub of the first plan, graft a region of the second onto it, or else open the blocks of both."""
    kind = rng.random()
    if kind < BREEDING.move_hub:
        return _with_hub_moved(first, *_hub_and_rival(problem, first.sorted_cars, rng))
    if kind > BREEDING.move_hub + BREEDING.graft:
        return Child([first, second], first.blocks | second.blocks, None, _routes(first, second, ~first.blocks))
    reach = problem.network.distance[rng.integers(problem.size)] + rng.random(problem.size)
    inside = reach <= np.quantile(reach, rng.uniform(*BREEDING.graft_region))
    grafted = inside[:, None] | inside
    following = np.where(grafted, second.following, first.following)
    return Child([first, second], following == np.arange(problem.size), following, _routes(first, second, grafted))


def _routes(first: Member, second: Member, of_second: np.ndarray) -> dict[Ends, Places]:
    kept = {ends: places for ends, places in first.routes.items() if not of_second[ends]}
    return kept | {ends: places for ends, places in second.routes.items() if of_second[ends]}


def _hub_and_rival(problem: Problem, sorted_cars: np.ndarray, rng: np.random.Generator) -> tuple[int, int]:
    """Draw a busy yard and one nearby, most likely one that sorts faster and has room for the first one's cars."""
    steps, hours = problem.network.distance, problem.sorting_hours / max(problem.sorting_hours.mean(), TINY)
    fits = ((problem.room - sorted_cars) / (sorted_cars[:, None] + TINY)).clip(0, 1)
    faster = np.exp((BREEDING.faster_rival * (hours[:, None] - hours)).clip(*BREEDING.faster_range))
    near = ((steps > 0) & (steps <= BREEDING.rival_steps)) / steps.clip(min=1)
    weights = (sorted_cars[:, None] * faster * (fits * near) ** 2 + TINY).ravel()
    return divmod(int(rng.choice(len(weights), p=weights / weights.sum())), problem.size)


def _with_hub_moved(member: Member, hub: int, rival: int) -> Child:
    blocks = member.blocks.copy()
    blocks[rival] |= blocks[hub]
    blocks[:, rival] |= blocks[:, hub]
    blocks[hub] = blocks[:, hub] = False
    return Child([member], blocks, np.where(member.following == hub, UNSET, member.following), member.routes)
