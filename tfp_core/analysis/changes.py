"""What differs between two plans, and what each further change is worth."""

from collections import defaultdict
from dataclasses import dataclass

from tfp_core.analysis.points import Point, Task
from tfp_core.analysis.sweep import Executor
from tfp_core.evaluation.evaluator import Block, Evaluation, evaluate
from tfp_core.evaluation.traffic import baseline_blocks
from tfp_core.model.case import Case
from tfp_core.model.column import Model
from tfp_core.model.errors import InputError
from tfp_core.model.plan import Pair
from tfp_core.words import cars_text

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
    return (first.type, first.detour) == (second.type, second.detour) and abs(first.cars - second.cars) < 1e-6


def change_list(before: Evaluation, after: Evaluation) -> list[str]:
    """The changes in a planner's words."""
    lines, rerouted = [], 0
    for difference in differences(before, after):
        name, old, new = "→".join(difference.pair), difference.before, difference.after
        if old and new:
            rerouted += (old.type, old.detour) == (new.type, new.detour)
            if old.detour != new.detour:
                lines.append(
                    f"{name} runs {_by(after, new)} instead of {_by(before, old)}, {cars_text(new.cars)} cars a day"
                )
            if old.type != new.type:
                lines.append(f"{name} goes from a {old.type} to a {new.type} train, {cars_text(new.cars)} cars a day")
        elif block := new or old:
            action = f"Open a {block.type} train" if new else f"Close the {block.type} train"
            effects = _sorting_effects(before, after, block, after if new else before)
            name += f" {_by(after, new)}" if new and new.detour else ""
            lines.append("; ".join([f"{action} {name}, {cars_text(block.cars)} cars a day", *effects]))
    if rerouted:
        lines.append(
            f"{rerouted:,} {'other ' * bool(lines)}{'block carries' if rerouted == 1 else 'blocks carry'} "
            "more or fewer cars"
        )
    return lines


def _by(plan: Evaluation, block: Block) -> str:
    via = plan.route(block.start, block.end)[1:-1]
    return f"via {', '.join(via)}" if via else "straight there"


def against_baseline(evaluation: Evaluation) -> list[str]:
    case = evaluation.case
    try:
        return change_list(evaluate(case, case.baseline), evaluation) if case.baseline else []
    except InputError:
        return ["The baseline plan does not fit this network, so the changes cannot be listed."]


def _sorting_effects(before: Evaluation, after: Evaluation, block: Block, owner: Evaluation) -> list[str]:
    """How the sorting of a block's flows changes at the stations along it."""
    along = [name for name in owner.route(block.start, block.end) if name in owner.case.network.index]
    change: dict[str, float] = defaultdict(float)
    for flow in block.flows:
        for plan, sign in ((before, -1), (after, 1)):
            for station in plan.stops(flow.origin, flow.destination)[1:-1]:
                change[station] += sign * flow.cars
    return [
        f"{station} sorts {cars_text(abs(change[station]))} {'more' if change[station] > 0 else 'fewer'}"
        for station in along
        if abs(change[station]) > 1e-6
    ]


def saving_by_changes(case: Case, model: Model, executor: Executor) -> list[Point]:
    """The best plan within 0, 1, 2, … changes of the baseline, and last the best plan with no such limit."""
    free = executor.run([Task(case.with_settings(max_changes=None), model)])
    plan = free[0].result.plan if free and free[0].result else None
    most = len(plan.blocks ^ baseline_blocks(case)) if plan else 0
    steps = [step for step in STEPS if step < most]
    steps = steps if len(steps) <= 9 else steps[:3] + steps[4::2]
    limited = executor.run([Task(case.with_settings(max_changes=step), model) for step in steps], chained=True)
    return executor.shared(limited + free)
