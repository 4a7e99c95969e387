"""What a planner should know about a plan that is neither a broken limit nor a broken rule."""

import math
from collections.abc import Iterator

import numpy as np

from tfp_core.evaluation.lateness import Late
from tfp_core.evaluation.traffic import Traffic, row_name
from tfp_core.model.accounting import omissions
from tfp_core.model.case import Case
from tfp_core.model.checks.separation import separations
from tfp_core.model.column import TOLERANCE
from tfp_core.model.forecast import SPARE_MONTHS
from tfp_core.model.plan import UNSET, Plan
from tfp_core.model.stretches import stretches_of
from tfp_core.model.trains import WEEK
from tfp_core.words import Message, listed, option_keys, together


def notes_on(traffic: Traffic, given: Plan, late: Late) -> tuple[Message, ...]:
    """`given` is the plan as it was handed in, before its gaps were filled."""
    of_trains = *_rare_trains(traffic), *_overfilled(traffic), *_lateness(late)
    of_plan = (
        *filter(None, [routing_note(traffic, given)]),
        *_pooled_only(traffic),
        *_closed_lines(traffic),
        *of_trains,
        *_prescribed(traffic, given),
    )
    return *of_plan, *horizon_doubts(traffic.case), *omissions(traffic.case), *separations(traffic.case.railway)


def horizon_doubts(case: Case) -> Iterator[Message]:
    """Why a horizon, or the planner's own levels, have no effect."""
    if (horizon := case.settings.horizon) and not case.active_history:
        yield Message("horizon_unused", "The horizon has no effect, because demand is not taken from a history.")
    elif horizon and not case.plans_ahead:
        template = (
            "The history is too short to measure a forecast's errors: a horizon of {horizon} needs {needed} months and "
            "twelve dates within the window. So it is taken as it is, and the plan is not made for the months ahead."
        )
        yield Message("history_too_short", template, horizon=horizon, needed=horizon + SPARE_MONTHS)
    if case.overrules and not case.uses_history:
        yield Message("overrules_unused", "Your own levels have no effect, because demand is not taken from a history.")


def routing_note(traffic: Traffic, given: Plan) -> Message | None:
    """Says so if the program, and not the plan as given, chose the trains of any cars."""
    if given.routed_by_us:
        template = (
            "The plan listed only its blocks, so the program chose the cars for each, at the lowest cost it found. "
            "The plan as it is really run may cost more."
        )
        return Message("blocks_routed", template)
    case = traffic.case
    if not len(silent := np.argwhere((traffic.standing_cars > 0) & (given.aligned(case.stations) == UNSET))):
        return None
    template = (
        "The plan gives no next yard for {count:,} of the pairs that carry cars ({examples}), so the program routed "
        "them. They take the way with the least sorting on its blocks and on trains between neighbours, by yards that "
        "can sort them."
    )
    examples = listed((row_name(case, i, j) for i, j in silent), 5)
    return Message("plan_is_silent", template, count=len(silent), examples=examples)


def _pooled_only(traffic: Traffic) -> Iterator[Message]:
    """A note on the yards whose tracks are enough only because the blocks share them."""
    case, needed = traffic.case, traffic.tracks_needed
    tracks = case.network.column("tracks")
    template = "{station} needs {needed:.0f} and has {tracks:.0f}"
    yards = [
        Message("needs_tracks", template, station=case.stations[k], needed=needed[k], tracks=tracks[k])
        for k in np.flatnonzero(needed > tracks)
    ]
    if yards and case.settings.track_rule == "pooled":
        template = "This plan pools its tracks. It would not fit with whole tracks for each block: {stations}."
        yield Message("pooled_only", template, stations=listed(yards, 5))


def _closed_lines(traffic: Traffic) -> Iterator[Message]:
    """A note on the stretches whose capacity is 0 though trains must pass. A table often has 0 for "not known"."""
    closed = np.flatnonzero((traffic.limits.lines.capacity == 0) & (traffic.section_trains > TOLERANCE))
    if not len(closed):
        return
    stretches = stretches_of(traffic.case.railway)
    number = stretches.number[closed]
    fact = Message(
        "closed_lines",
        "Trains must pass {count:,} stretch whose line capacity is 0 ({lines}).",
        "Trains must pass {count:,} stretches whose line capacity is 0 ({lines}).",
        count=len(np.unique(number)),
        lines=listed((stretches.name(closed[number == each]) for each in np.unique(number)), 5),
    )
    template = "If 0 stands for a capacity that is not known, leave it blank in the sections."
    yield together(fact, Message("closed_lines_remedy", template))


def _rare_trains(traffic: Traffic) -> Iterator[Message]:
    """A note on the trains that seldom leave, unless the planner has said how often they must."""
    facts = [*_rare_own_trains(traffic), *_thin_pickups(traffic)]
    if facts:
        template = (
            "To plan trains that really leave, enter the cost of a train-hour, the minimum of trains a week and how "
            "often pickups run."
        )
        keys = option_keys("train_hour_cost", "min_trains_a_week", "pickups_a_week")
        yield together(*facts, Message("rare_trains_remedy", template), keys)


def _rare_own_trains(traffic: Traffic) -> Iterator[Message]:
    """Where short trains have been priced and are too dear, only less than one a week is worth a word."""
    settings, trains = traffic.case.settings, traffic.departures.trains[traffic.runs & ~traffic.pickup]
    count, weekly = (int(np.count_nonzero(trains < (1 - TOLERANCE) / days)) for days in (1, WEEK))
    if settings.min_trains_a_week:
        return
    if weekly:
        one = "{count:,} train would leave less than once a day, {weekly:,} of them less than once a week."
        many = "{count:,} trains would leave less than once a day, {weekly:,} of them less than once a week."
        yield Message("very_rare_trains", one, many, count=count, weekly=weekly)
    elif count and settings.train_hour_cost is None:
        one = "{count:,} train would leave less than once a day."
        yield Message("rare_trains", one, "{count:,} trains would leave less than once a day.", count=count)


def _thin_pickups(traffic: Traffic) -> Iterator[Message]:
    """The pickups of unknown frequency whose cars would not fill a train in a week, the thinnest first."""
    cars, enough = traffic.block_cars, traffic.case.settings.train_size / WEEK - TOLERANCE
    thin = [
        ends for ends, weekly in traffic.departures.pickups_a_week.items() if weekly == math.inf and cars[ends] < enough
    ]
    if thin:
        yield Message(
            "thin_pickups",
            "{count:,} pickup would not fill a train in a week ({blocks}), yet its cars are taken to wait only the "
            "yard's pickup wait.",
            "{count:,} pickups would not fill a train in a week ({blocks}), yet their cars are taken to wait only the "
            "yard's pickup wait.",
            count=len(thin),
            blocks=listed((traffic.case.network.block_name(*ends) for ends in sorted(thin, key=cars.__getitem__)), 5),
        )


def _overfilled(traffic: Traffic) -> Iterator[Message]:
    """A note on the lines that short trains overfill. Each way along a stretch is named once, by its worst section."""
    railway, capacity, trains = traffic.case.railway, traffic.limits.lines.capacity, traffic.running_trains
    worst: dict[int, int] = {}
    for direction in traffic.overfilled.tolist():
        worst.setdefault(stretches_of(railway).way[direction], direction)
    template = "{section} has {trains:trains} and takes {capacity:trains}"
    lines = [
        Message("overfilled_line", template, section=railway.direction_name(d), trains=trains[d], capacity=capacity[d])
        for d in worst.values()
    ]
    if lines:
        template = (
            "Short trains overfill these lines, in trains a day: {lines}. The rate and the delay count cars in full "
            "trains, and do not show this. Raise the cost of a train-hour, or lower the minimum of trains a week."
        )
        yield Message("short_trains_overfill", template, lines=listed(lines, 8))


def _lateness(late: Late) -> Iterator[Message]:
    if len(late.move):
        yield Message(
            "late_flows",
            "{count:,} loaded flow, of {cars:cars} cars a day, takes longer from door to door than its commodity "
            "allows.",
            "{count:,} loaded flows, of {cars:cars} cars a day, take longer from door to door than their commodities "
            "allow.",
            count=len(late.move),
            cars=late.cars.sum(),
        )


def _prescribed(traffic: Traffic, given: Plan) -> Iterator[Message]:
    case = traffic.case
    if not case.routes:
        return
    prescribed = {(route[0], route[-1]): route for route in case.routes}
    if replaced := [route for route in given.routes if prescribed.get((route[0], route[-1]), route) != route]:
        template = "These blocks take their prescribed routes, and not the plan's own: {blocks}."
        yield Message("routes_replaced", template, blocks=listed(f"{route[0]}→{route[-1]}" for route in replaced))
    taken = set(traffic.demand.prescribed.tolist())
    if idle := [
        ends for place, ends in enumerate(prescribed) if place not in taken and ends not in traffic.plan.blocks
    ]:
        template = "No block, unit train or local car runs between the ends of these prescribed routes: {routes}."
        yield Message("routes_idle", template, routes=listed(map("→".join, idle)))
