"""What differs between two plans, and what each further change is worth."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tfp_core.analysis.points import Point, Task
from tfp_core.analysis.sweep import Executor
from tfp_core.evaluation.evaluator import Block, Evaluation, evaluate
from tfp_core.evaluation.traffic import baseline_blocks
from tfp_core.model.case import Case
from tfp_core.model.column import TOLERANCE, Model
from tfp_core.model.errors import InputError
from tfp_core.model.plan import Pair, Plan
from tfp_core.words import Phrase, Series

STEPS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 512, 1024)


@dataclass(frozen=True)
class Difference:
    """A block that was opened (no `before`), closed (no `after`), or runs with other cars or by another route."""

    pair: Pair
    before: Block | None
    after: Block | None

    @property
    def kind(self) -> str:
        return "opened" if self.before is None else "closed" if self.after is None else "changed"


def differences(before: Evaluation, after: Evaluation) -> list[Difference]:
    """Opened blocks, then closed ones, then those whose cars, route or train type change."""
    old, new = ({(block.start, block.end): block for block in plan.blocks} for plan in (before, after))
    found = [Difference(pair, old.get(pair), new.get(pair)) for pair in old | new]
    changed = [d for d in found if not (d.before and d.after and _same(d.before, d.after))]
    return sorted(changed, key=lambda d: ("opened", "closed", "changed").index(d.kind))


def _same(first: Block, second: Block) -> bool:
    return (first.type, first.detour) == (second.type, second.detour) and abs(first.cars - second.cars) < TOLERANCE


def change_list(before: Evaluation, after: Evaluation) -> list[Phrase]:
    """The changes in a planner's words. The trains that open, close or alter come first, and then each yard's orders.

    If there are no orders, the blocks of which only the cars change are counted in the last line.
    """
    lines, count = [], 0
    for difference in differences(before, after):
        old, new = difference.before, difference.after
        if old and new:
            altered = list(_alterations(before, old, after, new))
            lines += altered
            count += not altered
        elif new:
            lines.append(_line(_opened(new), new, *_detour(new), *_sorting_effects(before, after, new, after)))
        elif old:
            lines.append(_line(_closed(old), old, *_sorting_effects(before, after, old, before)))
    return [*lines, *(orders(before, after) or [_carrying_other_cars(count, bool(lines))][:count])]


def orders(before: Evaluation, after: Evaluation) -> list[Phrase]:
    """For each yard and train, the destinations whose cars did not go in it before."""
    names, traffic = after.case.stations, after.traffic
    earlier = Plan(before.case.stations, before.traffic.following).aligned(names)
    moved: dict[tuple[int, int], list[str]] = defaultdict(list)
    for at, goal in np.argwhere((traffic.standing_cars > 0) & (traffic.following != earlier)).tolist():
        moved[at, int(traffic.following[at, goal])].append(names[goal])
    template = "At {yard}, cars for {destinations:, } now go in the {end} train"
    return [
        Phrase(template, yard=names[at], destinations=Series(moved[at, end]), end=names[end])
        for at, end in sorted(moved)
    ]


def _line(change: Phrase, block: Block, *effects: Phrase) -> Phrase:
    """A change, the block's cars, and what follows from it."""
    cars = Phrase("{count:cars} car a day", "{count:cars} cars a day", count=block.cars)
    return Phrase("{parts:; }", parts=Series([Phrase("{change}, {cars}", change=change, cars=cars), *effects]))


def _opened(block: Block) -> Phrase:
    if block.type == "direct":
        return Phrase("Open a direct train {block}", block=block.name)
    if block.type == "district":
        return Phrase("Open a district train {block}", block=block.name)
    return Phrase("Open a pickup train {block}", block=block.name)


def _closed(block: Block) -> Phrase:
    if block.type == "direct":
        return Phrase("Close the direct train {block}", block=block.name)
    if block.type == "district":
        return Phrase("Close the district train {block}", block=block.name)
    return Phrase("Close the pickup train {block}", block=block.name)


def _detour(block: Block) -> Iterator[Phrase]:
    """The route of a new block, if that is not its default path."""
    if via := block.detour[1:-1]:
        yield Phrase("it runs via {stations:, }", stations=Series(via))
    elif block.detour:
        yield Phrase("it runs straight there")


def _alterations(before: Evaluation, old: Block, after: Evaluation, new: Block) -> Iterator[Phrase]:
    """A line for a block's new route, and one for its new kind of train."""
    if old.detour != new.detour:
        was, now = (Series(plan.route(new.start, new.end)[1:-1]) for plan in (before, after))
        yield _line(_rerouted(new, was, now), new)
    if old.type != new.type:
        yield _line(_retyped(new), new)


def _rerouted(block: Block, was: Series, now: Series) -> Phrase:
    if not was:
        return Phrase("{block} runs via {now:, } instead of straight there", block=block.name, now=now)
    if not now:
        return Phrase("{block} runs straight there instead of via {was:, }", block=block.name, was=was)
    return Phrase("{block} runs via {now:, } instead of via {was:, }", block=block.name, now=now, was=was)


def _retyped(block: Block) -> Phrase:
    if block.type == "direct":
        return Phrase("{block} becomes a direct train", block=block.name)
    if block.type == "district":
        return Phrase("{block} becomes a district train", block=block.name)
    return Phrase("{block} becomes a pickup train", block=block.name)


def _carrying_other_cars(count: int, after_others: bool) -> Phrase:
    if after_others:
        one, many = (
            "{count:,} other block carries more or fewer cars",
            "{count:,} other blocks carry more or fewer cars",
        )
        return Phrase(one, many, count=count)
    return Phrase(
        "{count:,} block carries more or fewer cars", "{count:,} blocks carry more or fewer cars", count=count
    )


def _sorting_effects(before: Evaluation, after: Evaluation, block: Block, owner: Evaluation) -> Iterator[Phrase]:
    """How the sorting of a block's flows changes at the yards along it. `owner` is the plan that runs the block."""
    change: dict[str, float] = defaultdict(float)
    for flow in block.flows:
        for plan, sign in ((before, -1), (after, 1)):
            is_there = {flow.origin, flow.destination} <= plan.case.network.index.keys()
            for yard in plan.stops(flow.origin, flow.destination)[1:-1] if is_there else ():
                change[yard] += sign * flow.cars
    for yard in owner.route(block.start, block.end):
        if change[yard] > TOLERANCE:
            yield Phrase("{yard} sorts {cars:cars} more", yard=yard, cars=change[yard])
        elif change[yard] < -TOLERANCE:
            yield Phrase("{yard} sorts {cars:cars} fewer", yard=yard, cars=-change[yard])


class AgainstToday(NamedTuple):
    """Today's plan, priced on the same case, and the changes from it. `today` is None if it is absent or unfit."""

    today: Evaluation | None
    changes: list[Phrase]


@lru_cache(maxsize=2)
def against_today(evaluation: Evaluation) -> AgainstToday:
    """Today's plan priced on the same case, and what this plan changes. Both are empty if there is none."""
    case = evaluation.case
    if case.baseline is None:
        return AgainstToday(None, [])
    try:
        today = evaluate(case, case.baseline)
    except InputError:
        return AgainstToday(None, [Phrase("Today's plan does not fit this network, so the changes cannot be listed.")])
    return AgainstToday(today, change_list(today, evaluation))


def saving_by_changes(case: Case, model: Model, executor: Executor) -> list[Point]:
    """The best plan within 0, 1, 2, … changes of today's plan, and last the best plan with no such limit."""
    free = executor.run([Task(case.with_settings(max_changes=None), model)])
    plan = free[0].result.plan if free and free[0].result else None
    most = len(plan.blocks ^ baseline_blocks(case)) if plan else 0
    steps = [step for step in STEPS if step < most]
    steps = steps if len(steps) <= 9 else steps[:3] + steps[4::2]
    limited = executor.run([Task(case.with_settings(max_changes=step), model) for step in steps], chained=True)
    return executor.shared(limited + free)
